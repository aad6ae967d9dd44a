"""One variable of one file, whatever the format, and the reading of chosen cells from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, NamedTuple

import numpy as np

from ...feedback import Log
from ...science.arrays import Array
from ...science.geodesy import kilometres
from ..geometry import WGS84, Extent, transform
from ..raster.grid import METRES_PER_DEGREE, Window
from .products import Product, Variable

_VALUES_PER_READ = 2_000_000
_AROUND = np.array([(r, c) for r in (-1, 0, 1) for c in (-1, 0, 1) if r or c])
_ROUNDING = 1e-3  # cells; coordinates are often stored in single precision


class Unusable(Exception):
    """A sound file that gives no weather. The text continues a sentence about the file."""


@dataclass(frozen=True)
class Lattice:
    """Cell centres along each axis, in the order stored, and the size of a cell.

    They are longitudes (from -180 or from 0) and latitudes, unless a projected `crs` is given.
    """

    x: Array
    y: Array
    width: float
    height: float
    crs: str | None = None

    @property
    def degrees(self) -> float:
        """The cell size, rounded so that files on the same grid agree."""
        return float(f"{self.height / (METRES_PER_DEGREE if self.crs else 1):.2g}")

    def locate(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """Row and column of the cell that holds each point; both -1 where none does."""
        x, y = transform(longitude, latitude, WGS84, self.crs or WGS84)
        rows = _nearest(np.abs(y[:, None] - self.y) / self.height)
        columns = _nearest(np.abs(self._east_of(x[:, None], self.x)) / self.width)
        outside = (rows < 0) | (columns < 0)
        return np.where(outside, -1, rows), np.where(outside, -1, columns)

    def centres(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Longitude (-180 to 180) and latitude."""
        x, y = transform(self.x[columns], self.y[rows], self.crs or WGS84, WGS84)
        return np.round((x + 180) % 360 - 180, 5), np.round(y, 5)

    def touched(self, extent: Extent) -> tuple[Array, Array]:
        """The rows and the columns that reach into an extent."""
        box = extent.to(self.crs or WGS84)
        east = self._east_of(self.x, (box.xmin + box.xmax) / 2)
        north = self.y - (box.ymin + box.ymax) / 2
        reach = 0.5 - _ROUNDING
        rows = np.abs(north) <= max(
            (box.ymax - box.ymin) / 2 + reach * self.height, self.height / 2
        )
        columns = np.abs(east) <= max(
            (box.xmax - box.xmin) / 2 + reach * self.width, self.width / 2
        )
        return np.flatnonzero(rows), np.flatnonzero(columns)

    def coverage(self) -> str:
        """The outermost cell centres, in words."""
        (west, east), (south, north) = self.centres(
            np.array([self.y.argmin(), self.y.argmax()]), np.array([0, -1])
        )
        if self.x.size * self.y.size == 1:
            return f"one cell at {position_text(west, south)}"
        return f"{position_text(west, south)} to {position_text(east, north)}"

    def _east_of(self, x: Array, origin: Array) -> Array:
        return x - origin if self.crs else (x - origin + 180) % 360 - 180


@dataclass(frozen=True)
class Field:
    """`read(steps, window)` gives floats by time, row and column, with NaN for no-data.

    `times` are UTC instants, or the first midnights of days or dekads. `tile` is the rows and
    columns that are cheapest to read together.
    """

    product: Product
    variable: Variable
    lattice: Lattice
    times: Array
    read: Callable[[slice, Window], Array]
    tile: tuple[int, int] = (64, 64)
    day_offset: float = 0  # hours from UTC at which daily statistics were cut
    unit: str = ""  # of supplied reference ET: one of ETO_UNITS, or "" if the file does not say
    zero_may_be_fill: bool = False  # whether a cell that is 0 throughout has no data


class Sample(NamedTuple):
    """A field at some points: values by time and point, and the centre of the cell read."""

    values: Array
    longitude: Array  # NaN where the point is outside the grid
    latitude: Array
    distance: Array  # km to it; infinite where no cell has data
    borrowed: Array  # whether a neighbour is used for a cell without data


def position_text(longitude: float, latitude: float) -> str:
    north, east = "NS"[int(latitude <= -0.005)], "EW"[int(longitude <= -0.005)]
    return f"{abs(latitude):.2f}{north} {abs(longitude):.2f}{east}"


class Sampler:
    """Reads fields at fixed points, whose cells it finds once for each run of files on a grid.

    A point gets its own cell, or where that is sea and it `may_borrow`, the nearest next to it.
    """

    def __init__(self, longitude: Array, latitude: Array, may_borrow: Array) -> None:
        self._longitude, self._latitude, self._may_borrow = longitude, latitude, may_borrow
        self._grid: tuple[object, ...] = ()
        self._cells: tuple[Array, ...] = ()

    def sample(self, field: Field, log: Log) -> Sample:
        rows, columns, x, y, distance = (array.copy() for array in self._cells_of(field.lattice))
        values = _read_cells(field, rows, columns, log)
        empty = np.isnan(values).all(axis=0)
        distance[empty] = np.inf
        for point in np.flatnonzero(self._may_borrow & (rows >= 0) & empty):
            cells = _neighbours(field.lattice, rows[point], columns[point])
            near = _read_cells(field, *cells, log)
            near_x, near_y = field.lattice.centres(*cells)
            apart = kilometres(near_x, near_y, self._longitude[point], self._latitude[point])
            apart[np.isnan(near).all(axis=0)] = np.inf
            if np.isfinite(apart).any():
                best = apart.argmin()
                values[:, point], distance[point] = near[:, best], apart[best]
                x[point], y[point] = near_x[best], near_y[best]
        return Sample(values, x, y, distance, borrowed=empty & (distance < np.inf))

    def _cells_of(self, lattice: Lattice) -> tuple[Array, ...]:
        grid = lattice.x.tobytes(), lattice.y.tobytes(), lattice.width, lattice.crs
        if grid != self._grid:
            rows, columns = lattice.locate(self._longitude, self._latitude)
            x, y = (np.where(rows < 0, np.nan, axis) for axis in lattice.centres(rows, columns))
            distance = kilometres(x, y, self._longitude, self._latitude)
            self._grid, self._cells = grid, (rows, columns, x, y, distance)
        return self._cells


def _nearest(distances: Array) -> Array:
    distances = np.nan_to_num(distances, nan=np.inf)
    return np.where(distances.min(axis=1) <= 0.5 + _ROUNDING, distances.argmin(axis=1), -1)


def _neighbours(lattice: Lattice, row: int, column: int) -> tuple[Array, Array]:
    rows, columns = (_AROUND + np.array([row, column])).T
    inside = (rows >= 0) & (rows < lattice.y.size) & (columns >= 0) & (columns < lattice.x.size)
    return rows[inside], columns[inside]


def _read_cells(field: Field, rows: Array, columns: Array, log: Log) -> Array:
    """Reads tile by tile and a bounded number of steps at a time, however large the grid."""
    values = np.full((len(field.times), len(rows)), np.nan)
    tiles = rows // field.tile[0] * field.lattice.x.size + columns // field.tile[1]
    for tile in set(tiles[rows >= 0].tolist()):
        points = np.flatnonzero(tiles == tile)
        top, left = int(rows[points].min()), int(columns[points].min())
        down, across = rows[points] - top, columns[points] - left
        window = Window(top, left, int(down.max()) + 1, int(across.max()) + 1)
        length = max(_VALUES_PER_READ // (window.height * window.width), 1)
        for start in range(0, len(values), length):
            log.check()
            steps = slice(start, min(start + length, len(values)))
            values[steps, points] = field.read(steps, window)[:, down, across]
    if field.zero_may_be_fill:
        values[:, ~np.nan_to_num(values).any(axis=0)] = np.nan
    return values


def without_fill(stored: Array, fill: float | None) -> Array:
    """Stored numbers as float64, with NaN for the declared fill and for the usual undeclared."""
    values = stored.astype(float)
    values[(np.abs(values) > 1e30) | (values == fill)] = np.nan
    if stored.dtype.kind == "f":
        values[values == -9999] = np.nan
    return values
