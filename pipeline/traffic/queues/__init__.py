"""Queues that spill back, carry over and starve the road beyond: on one day, or on many drawn ones."""
