"""NPMRDS and other RITIS downloads: TMCs, their order along the road, and their readings."""
