"""Dask's profiler keeps the frames of running functions, and with them GDAL's datasets."""

import sys

import numpy as np
from etkit.formats.raster.info import RasterInfo, read_info
from etkit.formats.raster.writing import store_warnings, write_rasters
from etkit.formats.staging import Staging
from etkit.tests.rasters import read
from etkit.tests.scenes import utm_grid


def test_a_raster_is_finished_although_a_profiler_holds_its_dataset(tmp_path):
    grid, path, frames = utm_grid(300, 300), tmp_path / "eta.tif", []
    values = np.random.default_rng(0).random(grid.window.shape, np.float32)
    targets = {"eta": (path, RasterInfo("eta"))}
    sys.setprofile(lambda frame, *_: frames.append(frame))
    try:
        with Staging() as staging, write_rasters(staging, grid, targets, 2) as write:
            write(grid.window, {"eta": values})
        store_warnings([path], ["Check the wind."])
    finally:
        sys.setprofile(None)
    np.testing.assert_array_equal(read(path), values)
    assert list(read_info(path).warnings) == ["Check the wind."]
