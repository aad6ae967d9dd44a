"""The ground that an observation stands for, and what rasters hold there."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from osgeo import ogr

from ...errors import InputError
from ...feedback import Log
from ...formats.geometry import WGS84, Shapes, transform
from ...formats.products.dated_rasters import DatedRaster, warn_of_impossible, warn_of_zeros
from ...formats.vector.polygons import (
    Outlines,
    PixelSquares,
    buffered,
    flat_geometry,
    valid_polygons,
)
from .zonal import Footprints, Zonal, zonal_statistics


class Places:
    """Polygons as they are; points as `window` by `window` pixels, or a circle of `radius` m."""

    def __init__(self, shapes: Shapes, window: int, radius: float | None, log: Log) -> None:
        if window % 2 == 0:
            raise InputError(
                f"The window is {window} pixels wide, and has no middle pixel. Use 1, 3, 5 and so "
                "on, or give a radius."
            )
        geometries = [flat_geometry(wkb) for wkb in shapes.wkb]
        dimensions = {shape.GetDimension() for shape in geometries if shape is not None}
        if dimensions - {0} and dimensions != {2}:
            raise InputError("The observations must be all points or all polygons, and not lines.")
        self.footprints: Footprints
        if dimensions == {2}:
            geometries, repaired = valid_polygons(shapes, log)
            if repaired.any():
                log.warn(f"{repaired.sum()} polygons are invalid and were repaired for measuring.")
        x, y = np.array([_middle(shape) for shape in geometries]).T
        self.longitude, self.latitude = transform(x, y, shapes.crs, WGS84)
        if dimensions == {2}:
            self.footprints, self.text = Outlines.of(geometries, shapes.crs), "each polygon"
        elif radius:
            circles = buffered(geometries, shapes.crs, radius, log)
            self.footprints = Outlines.of(circles, shapes.crs)
            self.text = f"a circle of radius {radius:g} m"
        else:
            self.footprints = PixelSquares(x, y, shapes.crs, window)
            self.text = f"{window} x {window} pixels" if window > 1 else "one pixel"
        if (radius and dimensions == {2}) or (window > 1 and (radius or dimensions == {2})):
            log.note(f"The maps were averaged over {self.text}, which overrides other settings.")

    def sample(self, rasters: Sequence[DatedRaster], log: Log) -> Zonal:
        zonal = zonal_statistics(rasters, self.footprints, log)
        warn_of_impossible(rasters, zonal.impossible, log)
        warn_of_zeros(rasters, zonal.zeros, log)
        return zonal


def _middle(shape: ogr.Geometry | None) -> tuple[float, float]:
    return (np.nan, np.nan) if shape is None else shape.Centroid().GetPoint_2D()
