"""Work spread over a Dask cluster, which needs the `dask` extra."""
