"""The page. It calls only the names in `pipeline.__all__`."""
