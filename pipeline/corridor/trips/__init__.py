"""The trip table: who drives from where to where."""
