"""A memetic GA for any objective that can track its gains: children are rebuilt reader by reader."""
