"""The directed graph of segments: routes, distances, and the nodes that each site reads."""
