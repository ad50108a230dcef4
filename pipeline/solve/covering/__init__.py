"""An objective that pays for each reader, and for each route that passes two of them.

No worth may be negative: the bounds take it that one more reader never does harm.
"""
