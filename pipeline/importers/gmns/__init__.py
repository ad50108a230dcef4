"""GMNS, the General Modeling Network Specification: links and nodes, their units, and their demand."""

from pipeline.importers.gmns.links import read

__all__ = ["read"]
