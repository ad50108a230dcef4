"""Travel times that were measured: samples, and their means and covariances."""
