"""Which pixels have their centre inside a set of polygons."""

from __future__ import annotations

import threading

import numpy as np
from osgeo import gdal, ogr

from ...science.arrays import Array
from ..gdal_calls import GdalError, call, memory_vector, perform, spatial_reference
from ..geometry import Extent, Shapes, transformation
from ..raster.grid import Grid, Window


class PolygonMask:
    """`window` holds all the polygons that lie on the grid, and is None where none does."""

    def __init__(self, shapes: Shapes, grid: Grid) -> None:
        self._grid = grid
        self._lock = threading.Lock()
        self._source = memory_vector()
        self._layer = self._source.CreateLayer("area", spatial_reference(grid.crs))
        to_grid = transformation(shapes.crs, grid.crs)
        for wkb in filter(None, shapes.wkb):
            try:
                polygon = call(ogr.CreateGeometryFromWkb, wkb).GetLinearGeometry()
                perform(polygon.Transform, to_grid)
            except GdalError:  # it has no place in this CRS, so it is far off the grid
                continue
            feature = ogr.Feature(self._layer.GetLayerDefn())
            feature.SetGeometry(polygon)
            self._layer.CreateFeature(feature)
        self.window: Window | None = None
        if self._layer.GetFeatureCount():
            xmin, xmax, ymin, ymax = self._layer.GetExtent()
            self.window = grid.window_of(Extent(xmin, ymin, xmax, ymax))

    def read(self, window: Window) -> Array:
        if self.window is None or self.window.overlap(window) is None:
            return np.zeros(window.shape, bool)
        part = self._grid.part(window)
        canvas = gdal.GetDriverByName("MEM").Create("", part.width, part.height)
        canvas.SetGeoTransform(part.geotransform)
        canvas.SetProjection(part.crs)
        box = part.extent
        with self._lock:
            self._layer.SetSpatialFilterRect(box.xmin, box.ymin, box.xmax, box.ymax)
            perform(gdal.RasterizeLayer, canvas, [1], self._layer, burn_values=[1])
        return canvas.ReadAsArray() != 0
