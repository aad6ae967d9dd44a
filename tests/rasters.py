"""Small rasters for tests."""

from pathlib import Path

import numpy as np
from etkit.formats.gdal_calls import spatial_reference
from etkit.formats.raster.grid import Grid
from etkit.formats.raster.reading import Raster
from osgeo import gdal, gdal_array


def utm_grid(height, width, left=240_000, top=3_530_000, pixel=30, crs="EPSG:32640"):
    return Grid(spatial_reference(crs).ExportToWkt(), left, top, pixel, pixel, width, height)


def save(path, values, grid=None, nodata=None, scale=None, offset=None, info=None):
    """Write an array as it is, with plain GDAL. `info` makes it pass for one of our rasters."""
    values = np.asarray(values)
    grid = grid or utm_grid(*values.shape)
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(values.dtype)
    Path(path).unlink(missing_ok=True)  # GDAL would delete a band's MTL file along with it
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), grid.width, grid.height, 1, kind)
    dataset.SetGeoTransform(grid.geotransform)
    dataset.SetProjection(grid.crs)
    if info:
        dataset.SetMetadata(info.tags())
    band = dataset.GetRasterBand(1)
    for setter, value in (("NoDataValue", nodata), ("Scale", scale), ("Offset", offset)):
        if value is not None:
            getattr(band, f"Set{setter}")(value)
    band.WriteArray(values)
    dataset.FlushCache()
    return path


def read(path):
    """A whole raster as float32, with NaN for no-data."""
    raster = Raster(path)
    return raster.read(raster.grid.window)
