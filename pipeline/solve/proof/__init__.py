"""Upper bounds on a sum over pairs, and the branch and bound that closes the gap. Start at `proving.py`."""
