"""Several rasters as one layer for `zonal_statistics`, on the finest of their grids."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...formats.products.dated_raster import DatedRaster
from ...formats.raster.grid import Window, grid_around
from ...science.arrays import Array


def weighted_mean(values: Array, weights: Array) -> Array:
    """The mean along the first axis, over the values that are known."""
    if len(values) == 1:
        return values[0]
    weights = np.where(np.isnan(values), 0, weights)
    total = weights.sum(axis=0)
    return np.nansum(values * weights, axis=0) / np.where(total > 0, total, np.nan)


class PixelTotal:
    """Each pixel's sum over the periods, in each of which it has the mean of the rasters."""

    def __init__(self, groups: Sequence[Sequence[DatedRaster]]) -> None:
        self._groups = groups
        grids = dict.fromkeys(layer.grid for group in groups for layer in group)
        finest = min(grids, key=lambda grid: grid.pixel_metres())
        fine = [one for one in grids if one.pixel_metres()[0] < 2 * finest.pixel_metres()[0]]
        self.grid = grid_around(finest, fine)

    def open(self) -> PixelTotal:
        return self

    def zeros(self, values: Array) -> int:
        return 0

    def screen(self, values: Array) -> int:
        return 0

    def read_cells(self, window: Window, cells: Array) -> Array:
        total = np.zeros(window.shape)
        for group in self._groups:
            total += weighted_mean(np.array([self._read(layer, window) for layer in group]), 1)
        return total.take(cells)

    def _read(self, layer: DatedRaster, window: Window) -> Array:
        # Opened for each read, since a year of days is more files than a process may hold open.
        values = layer.open().on(self.grid, "near").read(window)
        layer.screen(values)
        return values * layer.to_sum


class Inside(PixelTotal):
    """Valid wherever a pixel lies within one of the rasters, under cloud or not."""

    def _read(self, layer: DatedRaster, window: Window) -> Array:
        inside = np.full(window.shape, np.nan)
        around = self.grid.window_around(layer.grid.extent)
        if around and (part := around.overlap(window)):
            inside[part.within(window)] = 1
        return inside
