"""Where a raster's pixels lie."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...science.arrays import Array
from ..gdal_calls import spatial_reference
from ..geometry import WGS84, Extent, transform

TILE = 256  # pixels; the side of a tile in our rasters and in USGS's
METRES_PER_DEGREE = 111_195.0
_TOLERANCE = 1e-3  # pixels


class Window(NamedTuple):
    """A rectangle of pixels. It may reach beyond its grid."""

    row: int
    column: int
    height: int
    width: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    def shifted(self, rows: int, columns: int) -> Window:
        return self._replace(row=self.row + rows, column=self.column + columns)

    def grown(self, margin: int) -> Window:
        return Window(
            self.row - margin,
            self.column - margin,
            self.height + 2 * margin,
            self.width + 2 * margin,
        )

    def overlap(self, other: Window) -> Window | None:
        row, column = max(self.row, other.row), max(self.column, other.column)
        height = min(self.row + self.height, other.row + other.height) - row
        width = min(self.column + self.width, other.column + other.width) - column
        return Window(row, column, height, width) if height > 0 and width > 0 else None

    def within(self, outer: Window) -> tuple[slice, slice]:
        """The index of this window in an array that holds `outer`."""
        row, column = self.row - outer.row, self.column - outer.column
        return slice(row, row + self.height), slice(column, column + self.width)

    def split(self, height: int, width: int) -> Iterator[Window]:
        """Blocks that tile the window, row by row."""
        for row in range(0, self.height, height):
            for column in range(0, self.width, width):
                size = min(height, self.height - row), min(width, self.width - column)
                yield Window(self.row + row, self.column + column, *size)

    def tiles(self, height: int, width: int) -> list[Window]:
        """Like `split`, but cut where the grid's own tiles of that size end."""
        up, left = self.row % height, self.column % width
        aligned = Window(self.row - up, self.column - left, self.height + up, self.width + left)
        return [tile for part in aligned.split(height, width) if (tile := part.overlap(self))]


@dataclass(frozen=True)
class Grid:
    """A north-up grid: its CRS as WKT, its top left corner, its pixel size and its size."""

    crs: str
    left: float
    top: float
    pixel_width: float
    pixel_height: float
    width: int
    height: int

    @property
    def window(self) -> Window:
        return Window(0, 0, self.height, self.width)

    @property
    def geotransform(self) -> tuple[float, ...]:
        return self.left, self.pixel_width, 0, self.top, 0, -self.pixel_height

    @property
    def extent(self) -> Extent:
        right, bottom = self.position(self.height - 0.5, self.width - 0.5)
        return Extent(self.left, bottom, right, self.top, self.crs)

    def position(self, row: Array, column: Array) -> tuple[Array, Array]:
        """x and y of pixel centres."""
        x = self.left + (column + 0.5) * self.pixel_width
        return x, self.top - (row + 0.5) * self.pixel_height

    def pixel(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Row and column as fractions, counted from the top left corner; floor them to index."""
        return (self.top - y) / self.pixel_height, (x - self.left) / self.pixel_width

    def longitude_latitude(self, row: Array, column: Array) -> tuple[Array, Array]:
        return transform(*self.position(row, column), self.crs, WGS84)

    def centre(self) -> tuple[float, float]:
        """Longitude and latitude."""
        return _centre(self)

    def pixel_metres(self) -> tuple[float, float]:
        """A pixel's width and height on the ground at the centre, to within about 0.5 %."""
        width, height = np.hypot(*self.ground_steps().T)
        return float(width), float(height)

    def ground_steps(self) -> Array:
        """Metres east and north, at the centre, of one step to the right and of one step down."""
        rows, columns = self.height / 2 + np.array([0, 0, 1]), self.width / 2 + np.array([0, 1, 0])
        longitude, latitude = self.longitude_latitude(rows, columns)
        east = ((longitude[1:] - longitude[0] + 180) % 360 - 180) * np.cos(np.radians(latitude[0]))
        return METRES_PER_DEGREE * np.column_stack([east, latitude[1:] - latitude[0]])

    def part(self, window: Window) -> Grid:
        left, top = self.position(window.row - 0.5, window.column - 0.5)
        return replace(self, left=left, top=top, width=window.width, height=window.height)

    def window_around(self, extent: Extent) -> Window | None:
        """The pixels, inside the grid or not, that an extent in any CRS touches."""
        box = extent.to(self.crs)
        top, left = self.pixel(box.xmin, box.ymax)
        bottom, right = self.pixel(box.xmax, box.ymin)
        if not math.isfinite(top + left + bottom + right):
            return None
        row, column = math.floor(top + _TOLERANCE), math.floor(left + _TOLERANCE)
        height, width = math.ceil(bottom - _TOLERANCE) - row, math.ceil(right - _TOLERANCE) - column
        return Window(row, column, max(height, 1), max(width, 1))

    def window_of(self, extent: Extent) -> Window | None:
        """The grid's own pixels that an extent touches, or None."""
        around = self.window_around(extent)
        return around and around.overlap(self.window)

    def offset_of(self, other: Grid) -> tuple[int, int] | None:
        """The row and column at which `other` starts, if its pixels coincide with ours."""
        corner = np.array(self.pixel(other.left, other.top))
        far = np.array(self.pixel(other.extent.xmax, other.extent.ymin))
        start = np.round(corner)
        misfit = np.abs([corner - start, far - start - (other.height, other.width)]).max()
        if misfit > _TOLERANCE or not same_crs(self.crs, other.crs):
            return None
        return int(start[0]), int(start[1])


@lru_cache(maxsize=64)
def _centre(grid: Grid) -> tuple[float, float]:
    longitude, latitude = grid.longitude_latitude((grid.height - 1) / 2, (grid.width - 1) / 2)
    return float(longitude), float(latitude)


def same_crs(one: str, other: str) -> bool:
    return one == other or bool(spatial_reference(one).IsSame(spatial_reference(other)))


def spread_order(count: int) -> Array:
    """0 to count - 1, in an order of which every beginning is spread evenly over the range."""
    return np.argsort(np.arange(count) * (math.sqrt(5) - 1) / 2 % 1)


def grid_around(base: Grid, grids: Iterable[Grid]) -> Grid:
    """The pixels of `base`, over an extent that holds all the grids."""
    windows = np.array([w for grid in grids if (w := base.window_around(grid.extent))])
    first, after = windows[:, :2].min(axis=0), (windows[:, :2] + windows[:, 2:]).max(axis=0)
    return base.part(Window(*first.tolist(), *(after - first).tolist()))
