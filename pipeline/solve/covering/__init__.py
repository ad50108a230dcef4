"""An objective that pays for each reader, and for each route that passes two of them."""
