"""Checks on input that can be read but may be wrong: flows, unit slips, readings and edited tables."""
