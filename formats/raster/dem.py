"""An elevation model on a map's grid."""

from __future__ import annotations

import math
import re

import numpy as np

from ...errors import InputError
from ...science.arrays import Array
from ...science.geodesy import ELEVATION_RANGE
from ...science.lattice import bilinear
from ...science.terrain import slope_of
from ..geometry import transform
from ..staging import PathLike
from .grid import Grid, Window
from .reading import GroundRaster, Raster

LOWEST, HIGHEST = ELEVATION_RANGE  # what lies beyond is an undeclared no-data value
FOOT = 0.3048
NODE_SPACING = 64  # pixels between the places that are transformed exactly


class Dem:
    """`typical` is a height from within `window`, the part of the grid that will be mapped."""

    def __init__(self, path: PathLike, grid: Grid, window: Window) -> None:
        raster = GroundRaster(path)
        raster.on(grid.part(window)).require_overlap()
        self.files = raster.files
        if re.search(r"\b(ft|foot|feet)\b", raster.unit, re.IGNORECASE):
            raster.scale, raster.offset = raster.scale * FOOT, raster.offset * FOOT
        if raster.nodata is None and raster.is_finer_than(grid):  # or its gaps would be averaged in
            stored = raster.unscaled(raster.sample(tiles=12))
            raster.nodata = float(stored.min()) if (stored < LOWEST).any() else None
        view = raster.on(grid, "average")
        is_plain = not view.is_resampled or raster.is_finer_than(grid)
        self._heights = (
            (lambda part: _possible(view.read(part))) if is_plain else _Drape(raster, grid)
        )
        self._steps = grid.ground_steps()
        spots = [
            Window(window.row + window.height * i // 4, window.column + window.width * j // 4, 1, 1)
            for i in (1, 2, 3)
            for j in (1, 2, 3)
        ]
        heights = np.concatenate([self._heights(spot).ravel() for spot in spots])
        if np.isnan(heights).all():
            heights = _possible(raster.sample(tiles=4))
        if np.isnan(heights).all():
            raise InputError(f"{raster.path} holds no heights in metres. Choose another DEM.")
        self.typical = float(np.nanmedian(heights))

    def read(self, window: Window, with_slope: bool) -> dict[str, Array]:
        """The "elevation", NaN where unknown, and the "east" and "north" parts of the slope."""
        if not with_slope:
            return {"elevation": self._heights(window)}
        heights = self._heights(window.grown(1))
        return {"elevation": heights[1:-1, 1:-1], **slope_of(heights, self._steps)._asdict()}


class _Drape:
    """Bilinear heights from a DEM on another grid.

    GDAL's warper is several times slower on a DEM with a no-data value, places pixels only to an
    eighth of their size, which shows in slopes, and blends undeclared no-data into its neighbours.
    """

    def __init__(self, raster: Raster, grid: Grid) -> None:
        self._raster = raster
        rows, columns = (
            np.arange(-1, math.ceil(size / NODE_SPACING) + 2) * NODE_SPACING
            for size in (grid.height, grid.width)
        )
        x, y = transform(*grid.position(rows[:, None], columns), grid.crs, raster.grid.crs)
        places = np.stack(raster.grid.pixel(x, y)) - 0.5
        places = np.nan_to_num(places, nan=-1)
        self._corner = np.floor(places.min(axis=(1, 2))).astype(int)  # keeps float32 precise
        self._nodes = places - self._corner[:, None, None]

    def __call__(self, window: Window) -> Array:
        rows, columns = (
            (start + np.arange(size)) / NODE_SPACING + 1
            for start, size in zip(window, window.shape)
        )
        top = int(rows[0])
        places = bilinear(self._nodes[:, top : int(rows[-1]) + 2], rows - top, columns)
        outside = np.zeros(window.shape, bool)
        for place, corner, size in zip(
            places, self._corner.tolist(), self._raster.grid.window.shape
        ):
            first, last = -corner, size - 1 - corner
            if place.min() < first or place.max() > last:
                outside |= (place < first - 0.5) | (place > last + 0.5)
                np.clip(place, first, last - 0.01, out=place)
        before = np.floor(places)
        down, across = places - before
        start, end = before.min(axis=(1, 2)).astype(int), before.max(axis=(1, 2)).astype(int)
        source = Window(*(start + self._corner).tolist(), *(end - start + 2).tolist())
        heights = _possible(self._raster.read(source)).ravel()
        row, column = (before[axis].astype(np.intp) - start[axis] for axis in (0, 1))
        index = row * source.width + column
        corners = [heights[step:].take(index) for step in (0, 1, source.width, source.width + 1)]
        upper, lower = (
            left + (right - left) * across for left, right in (corners[:2], corners[2:])
        )
        draped = upper + (lower - upper) * down
        draped[outside] = np.nan
        return draped


def _possible(heights: Array) -> Array:
    heights[(heights < LOWEST) | (heights > HIGHEST)] = np.nan
    return heights
