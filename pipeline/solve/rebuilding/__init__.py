"""The rebuilding GA: a memetic algorithm for any objective that can track its gains.

Its operators and its local search are all "ruin and recreate" (Schrimpf et al., 2000): take some readers out,
and put others back greedily. Every plan that it keeps is within the rules.
"""
