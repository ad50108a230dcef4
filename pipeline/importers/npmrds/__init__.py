"""NPMRDS and other RITIS downloads: TMCs, their order along the road, and their readings."""

from pipeline.importers.npmrds.tmcs import directions, read

__all__ = ["directions", "read"]
