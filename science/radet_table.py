"""RADET from a table, for a large image of level ground under one station's weather.

ET of land then depends on LST, albedo and LAI alone. What the table lacks is left to `radet`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from . import radet, solar
from .arrays import Array, clamp
from .atmosphere import ZERO_CELSIUS
from .lookup import Axis, Table
from .pixels import Pixels
from .surface import is_water
from .terrain import Sun

TOLERANCE = 0.003  # mm/day
# ET changes fastest where LST begins to count and where LAI is near 0, hence the roots.
_ROOT_OF_WARMTH = Axis(-0.05, 0.05, 150)  # of the kelvins above `radet.coolest_lst`
_ALBEDO = Axis(0, 0.02, 32)
_ROOT_OF_LAI = Axis(-0.025, 0.025, 102)


def is_uniform(pixels: Pixels) -> bool:
    """Whether the pixels share all that RADET needs but their surface."""
    weather = (pixels.weather[name] for name in radet.DAY_WEATHER)
    shared = (*weather, pixels.elevation, pixels.pressure, pixels.is_farmland)
    return pixels.slope is None and not any(map(np.ndim, shared)) and bool(pixels.is_farmland)


class RadetTable:
    """For the weather and the elevation of some pixels that are `is_uniform`."""

    def __init__(self, pixels: Pixels, sun: Sun, hour: float) -> None:
        self._sun, self._hour = sun, hour
        tmax, tmin = (pixels.weather[name] + ZERO_CELSIUS for name in ("tmax", "tmin"))
        daylight = float(solar.day_length(sun.latitude, sun.doy))
        self._coolest = float(radet.coolest_lst(tmin, (tmax + tmin) / 2, hour, daylight))

        def of_land(warmth: Array, albedo: Array, lai: Array) -> Array:
            lst = self._coolest + warmth**2
            return self._plain(replace(pixels, ndvi=1.0, lst=lst, albedo=albedo, lai=lai**2))

        self._table = Table(of_land, (_ROOT_OF_WARMTH, _ALBEDO, _ROOT_OF_LAI), TOLERANCE)

    def daily_et(self, pixels: Pixels) -> Array:
        """The sum of the two parts of `radet.daily_et`, in mm, wherever the pixels are valid."""
        warmth = np.sqrt(clamp(pixels.lst - self._coolest, 0))
        et = self._table.read(warmth, pixels.albedo, np.sqrt(pixels.lai))
        rest = np.flatnonzero((np.isnan(et) | is_water(pixels.ndvi)) & pixels.valid)
        if len(rest):
            et.put(rest, self._plain(pixels.at(rest)))
        return et

    def _plain(self, pixels: Pixels) -> Array:
        return np.add(*radet.daily_et(pixels, self._sun, self._hour))
