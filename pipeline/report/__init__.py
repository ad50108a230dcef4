"""A Plan to the terminal, JSON, CSV, GeoJSON and HTML."""
