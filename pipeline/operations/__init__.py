"""Scheduled re-optimization: history, timetables, servers and workers."""
