"""Lookup tables: each segment's travel-time mean and standard deviation, and making the tables."""
