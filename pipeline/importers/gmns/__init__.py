"""GMNS, the General Modeling Network Specification: links and nodes, their units, and their demand."""
