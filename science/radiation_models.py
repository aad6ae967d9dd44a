"""Daily solar radiation Rs in MJ/m2 where it was not measured.

`ra` is extraterrestrial radiation, `sunshine_share` is n/N and latitude is in degrees.
"""

from __future__ import annotations

import numpy as np

from .arrays import Array

ANGSTROM = (0.25, 0.50)
BLACK_CLOUD_LIMIT = 0.8

# Reddy (1971): the seasonal factor for inland stations, January to December.
_SEASONAL_FACTOR = np.array([1.28, 1.38, 1.54, 1.77, 2.05, 2.3, 2.48, 2.41, 2.36, 1.73, 1.38, 1.17])


def angstrom(ra: Array, sunshine_share: Array, a: Array, b: Array) -> Array:
    """Solar radiation in MJ/m2 from sunshine (Angstrom 1924; Prescott 1940; FAO-56 eq. 35)."""
    return (a + b * sunshine_share) * ra


def glover_mcculloch(ra: Array, sunshine_share: Array, latitude: Array) -> Array:
    """Solar radiation in MJ/m2 from sunshine, below 60 degrees (Glover and McCulloch 1958)."""
    rs = angstrom(ra, sunshine_share, 0.29 * np.cos(np.radians(latitude)), 0.52)
    return np.where(np.abs(latitude) < 60, rs, np.nan)


def black(ra: Array, cloud: Array) -> Array:
    """Solar radiation in MJ/m2 from the cloud fraction (Black 1956).

    The curve nears 0 under overcast, so the fraction is limited to BLACK_CLOUD_LIMIT.
    """
    cover = np.minimum(cloud, BLACK_CLOUD_LIMIT)
    return (0.803 - 0.340 * cover - 0.458 * cover**2) * ra


def temperature_range(ra: Array, spread: Array, rso: Array, krs: float) -> Array:
    """Solar radiation in MJ/m2, at most the clear-sky value, from the diurnal temperature range
    `spread` in degC (Hargreaves' formula, FAO-56 eq. 50).
    """
    return np.minimum(krs * np.sqrt(spread) * ra, rso)


def sabbagh(
    ra: Array,
    sunshine: Array,
    day_length: Array,
    rh: Array,
    tmax: Array,
    latitude: Array,
    month: Array,
) -> Array:
    """Solar radiation in MJ/m2 in the northern subtropics, from sunshine and daylight in hours,
    humidity in % and Tmax in degC (Sabbagh et al. 1977).

    ETkit's own rules: it is at most Ra, and no-data south of the equator or below 5 degC.
    """
    north = np.where(latitude > 0, latitude, np.nan)
    warm = np.where(tmax >= 5, tmax, np.nan)
    phi = np.radians(north)
    k = 100 * (0.2 * day_length / (1 + 0.1 * north) + _SEASONAL_FACTOR[month - 1] * np.cos(phi))
    langleys = 1.53 * k * np.exp(phi * (sunshine / 12 - np.cbrt(rh) / 100 - 1 / warm))
    return np.minimum(0.041868 * langleys, ra)
