"""Running tasks on several processes or on a Dask cluster."""
