"""A user's table to floats and back, in memory or on Dask."""
