"""Stored runs of re-optimization, and the differences between them. docs/scheduling.md has the format."""
