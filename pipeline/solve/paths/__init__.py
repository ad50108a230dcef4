"""Costs that add up from each reader to the next along roads, so that a plan is a shortest path."""
