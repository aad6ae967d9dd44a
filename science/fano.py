"""SSEBop's cold limit by FANO, forcing and normalising operation (Senay et al. 2023).

Each cell's mean temperature is carried along a fixed line to what it would be at full cover.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .map_settings import SsebopSettings

COARSE_CELLS = 20  # 100 km, in cells of 5 km
LAND_SHARE = 0.9


class Sums(NamedTuple):
    """Sums over some of each cell's pixels. Temperatures are in K."""

    pixels: Array
    ndvi: Array
    lst: Array
    dt: Array
    tmax: Array


def cold_limit(lst: Array, ndvi: Array, dt: Array, settings: SsebopSettings) -> Array:
    """Cold limit Tc in K, from the means of a cell's LST and dT in K and its NDVI (Senay et al.
    2023).

    Beyond full cover, and on water, it is the mean LST itself.
    """
    shortfall = np.where(ndvi < 0, 0, np.maximum(settings.fano_ndvi - ndvi, 0))
    return lst - settings.fano_slope * dt * shortfall


def c_factors(
    everything: Sums,
    land: Sums,
    chosen: Sums,
    first_cell: tuple[int, int],
    settings: SsebopSettings,
) -> Array:
    """The c factor, cold limit over Tmax in K/K, in each cell of a lattice that starts at
    `first_cell` (Senay et al. 2023).

    `chosen` is the land on which the limit may be sought. A cell of open water takes its own
    temperature, and one that is partly wet takes the limit of its coarse cell. ETkit's own rules:
    so does a cell without chosen land, and the last resort is the limit of the whole lattice.
    """

    def ratio(sums: Sums) -> Array:
        _, ndvi, lst, dt, tmax = (total / sums.pixels for total in sums)
        return cold_limit(lst, ndvi, dt, settings) / tmax

    with np.errstate(invalid="ignore", divide="ignore"):
        c = np.where(land.pixels > LAND_SHARE * everything.pixels, ratio(chosen), np.nan)
        c = np.where(everything.ndvi < 0, everything.lst / everything.tmax, c)
        for wider in (_coarse(chosen, first_cell), Sums(*map(np.sum, chosen))):
            c = np.where(np.isnan(c), ratio(wider), c)
    return c


def _coarse(sums: Sums, first_cell: tuple[int, int]) -> Sums:
    """Each cell's sums replaced by those of the coarse cell that holds it."""
    rows, columns = (
        (first + np.arange(count)) // COARSE_CELLS - first // COARSE_CELLS
        for first, count in zip(first_cell, sums.pixels.shape)
    )
    cell = rows[:, None] * (columns[-1] + 1) + columns
    return Sums(*(np.bincount(cell.ravel(), total.ravel())[cell] for total in sums))
