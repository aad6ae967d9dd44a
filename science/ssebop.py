"""SSEBop: ET by where a pixel lies between a cold and a hot limit (Senay et al. 2013, 2023)."""

from __future__ import annotations

import numpy as np

from . import solar
from .arrays import Array, clamp, replaced
from .atmosphere import WATTS_PER_DAILY_MJ, ZERO_CELSIUS, saturation_vapour_pressure
from .map_settings import SsebopSettings
from .penman_monteith import ASCE_GRASS, daily_longwave
from .pixels import Estimate, Pixels
from .quality import Flag
from .terrain import daily_radiation

OPENET_RA_FACTOR = 1367 / 1440  # openet-ssebop 0.7.1 has 1367 for the minutes in a day
COLD_PERCENTILE = 2.5  # stands for the mean less two standard deviations
LEAST_GREEN_PIXELS = 50
FROZEN = 270  # K


def temperature_difference(
    pixels: Pixels, latitude: float, doy: int, settings: SsebopSettings
) -> Array:
    """dT in K, before its limits: how much warmer dry bare soil is than a wet surface under the
    day's net radiation (Senay et al. 2013).
    """
    weather = pixels.weather
    tmax, tmin = weather["tmax"], weather["tmin"]
    ra = daily_radiation(latitude, doy)
    rso = solar.clear_sky_transmissivity(pixels.elevation) * ra
    rso = rso * OPENET_RA_FACTOR if settings.openet_ra else rso
    rs = weather["rs"] if settings.dt_radiation == "station" else rso
    ea = weather["ea"] if settings.dt_humidity == "station" else saturation_vapour_pressure(tmin)
    albedo = pixels.albedo if settings.dt_albedo == "pixel" else settings.constant_albedo
    longwave = np.float32(daily_longwave(tmax, tmin, ea, rs / rso, ASCE_GRASS))
    net_radiation = ((1 - albedo) * rs - longwave) * WATTS_PER_DAILY_MJ
    density = 3.486 * pixels.pressure / (1.01 * ((tmax + tmin) / 2 + ZERO_CELSIUS))
    return np.float32(settings.resistance / (1013 * density) * net_radiation)


def estimate(lst: Array, cold: Array, dt: Array, settings: SsebopSettings) -> Estimate:
    """The ET fraction of an LST between the `cold` limit and one that is `dt` hotter, all in K
    (Senay et al. 2013).

    As in OpenET, a pixel far below the cold limit is taken for cloud and left empty.
    """
    limited = clamp(dt, settings.dt_min, settings.dt_max)
    fraction = 1 - (lst - cold) / limited
    flags = {
        Flag.DRY_LIMIT: fraction < 0,
        Flag.WET_LIMIT: fraction > settings.etf_max,
        Flag.DT_LIMIT: limited != dt,
    }
    kept = replaced(clamp(fraction, 0, settings.etf_max), fraction > settings.etf_void, np.nan)
    return Estimate(kept, flags, {"dt": limited, "tcold": cold})


def green_ratios(lst: Array, ndvi: Array, tmax: Array, least_ndvi: float) -> Array:
    """LST over the day's maximum air temperature, both in K, at full cover (Senay et al. 2013)."""
    return (lst / tmax)[(ndvi > least_ndvi) & (lst > FROZEN)]


def c_factor(ratios: Array, statistic: str) -> float:
    """The c factor in K/K: the "mean" of `green_ratios` (Senay et al. 2013), or their 2.5th
    "percentile" as in OpenET.
    """
    if statistic == "mean":
        return float(np.mean(ratios, dtype=float))
    return float(np.percentile(ratios, COLD_PERCENTILE))
