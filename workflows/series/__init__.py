"""Parts of `landsat_series`: many scenes on one grid, resumed after a stop, here or on Dask."""
