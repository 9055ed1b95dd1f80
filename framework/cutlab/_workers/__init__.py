"""Running one task under limits, here or on Dask. It knows nothing of specs."""
