"""A corridor's settings and geometry as a Problem of arrays: where roads end and solving begins."""
