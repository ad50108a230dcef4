"""What the flows run on: a Prefect server of our own, this machine's cores, or a Dask cluster."""
