"""The stages joined up: the public functions, and the results they return."""
