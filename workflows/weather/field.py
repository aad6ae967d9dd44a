"""Station values spread over a grid, in one way for a day's map and for a season."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...formats.geometry import WGS84, transform
from ...formats.raster.grid import Grid, Window
from ...science.arrays import Array
from ...science.geodesy import kilometres
from ...science.lattice import bilinear, inverse_distance

if TYPE_CHECKING:
    import pandas as pd

NODE_SPACING = 32  # pixels
FAR_KM = 50
TOO_FAR_KM = 500


class WeatherField:
    """Inverse-distance interpolation between stations at `longitudes` and `latitudes`.

    The lattice is tied to the CRS, so a part of a grid gets the same values as the whole.
    """

    def __init__(self, grid: Grid, longitudes: Array, latitudes: Array) -> None:
        self._grid = grid
        x, y = transform(longitudes, latitudes, WGS84, grid.crs)
        self._rows, self._columns = grid.pixel(x, y)
        self._metres = grid.pixel_metres()
        self._origin = grid.pixel(0, 0)

    def patch(self, window: Window) -> Patch:
        """The part of the lattice that covers a window."""
        node_rows, rows = _nodes(window.row, window.height, self._origin[0])
        node_columns, columns = _nodes(window.column, window.width, self._origin[1])
        return Patch(self.distances(node_rows[:, None], node_columns[None, :]), rows, columns)

    def distances(self, row: Array, column: Array) -> Array:
        """Metres from places on the grid to each station, which is the last axis."""
        east = (np.asarray(column)[..., None] - self._columns) * self._metres[0]
        south = (np.asarray(row)[..., None] - self._rows) * self._metres[1]
        return np.nan_to_num(np.hypot(east, south), nan=1e9)


@dataclass(frozen=True)
class Patch:
    """Interpolation for one window. Sums over days can be taken between the two steps."""

    distances: Array
    rows: Array
    columns: Array

    def at_nodes(self, values: Array) -> Array:
        """Values[..., station] at the lattice's nodes. A station that holds NaN is left out."""
        values = np.asarray(values, float)
        flat = values.reshape(-1, values.shape[-1])
        nodes = np.full((len(flat), *self.distances.shape[:2]), np.nan)
        patterns, index = np.unique(np.isfinite(flat), axis=0, return_inverse=True)
        for number, known in enumerate(patterns):
            if known.any():
                alike = index.ravel() == number
                nodes[alike] = inverse_distance(self.distances[..., known], flat[alike][:, known])
        return nodes.reshape(*values.shape[:-1], *nodes.shape[1:])

    def at_pixels(self, nodes: Array) -> Array:
        """What `at_nodes` gave, as float32 for each pixel of the window."""
        return bilinear(nodes, self.rows, self.columns)


def kilometres_from(grid: Grid, longitudes: Array, latitudes: Array) -> Array:
    """How far each place lies outside the circle that just holds the grid."""
    radius = np.hypot(*np.multiply(grid.pixel_metres(), (grid.width, grid.height))) / 2000
    return np.maximum(kilometres(longitudes, latitudes, *grid.centre()) - radius, 0)


def stations_in_reach(grid: Grid, longitudes: Array, latitudes: Array, log: Log) -> Array:
    """Which stations are near enough to speak for the grid. It is an error if none is."""
    distance = kilometres_from(grid, longitudes, latitudes)
    nearest = np.nanmin(np.append(distance, np.inf))
    if nearest > TOO_FAR_KM:
        longitude, latitude = grid.centre()
        swapped = np.any(kilometres_from(grid, latitudes, longitudes) <= TOO_FAR_KM)
        raise InputError(
            f"No weather station lies within {TOO_FAR_KM} km of the map, which is at latitude "
            f"{latitude:.2f}, longitude {longitude:.2f}. "
            + (
                "Latitude and longitude look swapped: import the weather again."
                if swapped
                else "Check the stations' coordinates and their signs, or use nearer weather."
            )
        )
    if nearest > FAR_KM:
        log.warn(f"The nearest weather station is {nearest:.0f} km from the map.")
    return distance <= TOO_FAR_KM


def warn_of_far_stand_ins(
    grid: Grid, sites: pd.DataFrame, has_value: Array, when: str, log: Log
) -> None:
    """Warn of days on which only far stations have a value. `has_value` is days by `sites`."""
    distance = kilometres_from(grid, sites["longitude"].to_numpy(), sites["latitude"].to_numpy())
    by_day = np.where(has_value, distance, np.inf)
    nearest = by_day.min(axis=1)
    is_far = np.isfinite(nearest) & (nearest > max(FAR_KM, 1.5 * distance.min()))
    if is_far.any():
        day, names = int(np.argmax(np.where(is_far, nearest, 0))), sites["station"].to_numpy()
        log.warn(
            f'"{names[distance.argmin()]}" has no weather {when.format(days=is_far.sum())}, and '
            f'"{names[by_day[day].argmin()]}", {nearest[day]:.0f} km away, stands in for it. Its '
            "weather may be quite different. Fill the gap, or leave that station out."
        )


def _nodes(start: int, count: int, origin: float) -> tuple[Array, Array]:
    """The nodes around a run of pixels as grid positions, and the pixels counted in nodes."""
    pixels = (start + np.arange(count) + 0.5 - origin) / NODE_SPACING
    first = np.floor(pixels[0])
    return np.arange(first, np.floor(pixels[-1]) + 2) * NODE_SPACING + origin, pixels - first
