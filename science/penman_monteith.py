"""Penman-Monteith reference ET: FAO-56 (Allen et al. 1998) and ASCE-EWRI (2005).

Temperatures are in degC, vapour pressure in kPa, wind in m/s at 2 m, elevation in m, latitude in
degrees, and radiation in MJ/m2 over the day or interval.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from . import solar
from .arrays import Array, clamp
from .atmosphere import (
    air_pressure,
    psychrometric_constant,
    saturation_slope,
    saturation_vapour_pressure,
)

ALBEDO = 0.23
MM_PER_MJ = 0.408


class Surface(NamedTuple):
    """The constants of a reference crop. Pairs are for hours with Rn >= 0 and with Rn < 0."""

    daily_cn: float
    daily_cd: float
    hourly_cn: float
    hourly_cd: tuple[float, float]
    hourly_soil_heat: tuple[float, float]  # G/Rn
    stefan_boltzmann: float  # MJ/m2/K4 per day


FAO56 = Surface(900, 0.34, 37, (0.34, 0.34), (0.1, 0.5), 4.903e-9)
ASCE_GRASS = Surface(900, 0.34, 37, (0.24, 0.96), (0.1, 0.5), 4.901e-9)
ASCE_ALFALFA = Surface(1600, 0.38, 66, (0.25, 1.7), (0.04, 0.2), 4.901e-9)


def daily_et(
    *,
    tmax: Array,
    tmin: Array,
    ea: Array,
    wind: Array,
    rs: Array,
    latitude: Array,
    elevation: Array,
    doy: Array,
    surface: Surface = FAO56,
) -> Array:
    """Reference ET in mm/day, from one day's complete weather (FAO-56 eq. 6)."""
    ra = solar.extraterrestrial_radiation(latitude, doy)
    ratio = relative_radiation(rs, solar.clear_sky_transmissivity(elevation) * ra)
    return combination(
        energy=net_radiation(rs, daily_longwave(tmax, tmin, ea, ratio, surface)),
        temperature=(tmax + tmin) / 2,
        deficit=mean_saturation_vapour_pressure(tmax, tmin) - ea,
        wind=wind,
        elevation=elevation,
        cn=surface.daily_cn,
        cd=surface.daily_cd,
    )


def hourly_et(
    *,
    tair: Array,
    ea: Array,
    wind: Array,
    rs: Array,
    ratio: Array,
    elevation: Array,
    hours: Array = 1,
    surface: Surface = FAO56,
) -> Array:
    """Reference ET in mm over an interval of `hours` (FAO-56 eq. 53).

    `ratio` is Rs/Rso, which at night and at low sun must come from a daytime interval.
    """
    longwave = _longwave((tair + 273.16) ** 4, ea, ratio, surface) / 24
    rn = net_radiation(rs / hours, longwave)
    return hours * combination(
        energy=rn * (1 - np.where(rn >= 0, *surface.hourly_soil_heat)),
        temperature=tair,
        deficit=saturation_vapour_pressure(tair) - ea,
        wind=wind,
        elevation=elevation,
        cn=surface.hourly_cn,
        cd=np.where(rn >= 0, *surface.hourly_cd),
    )


def combination(
    *,
    energy: Array,
    temperature: Array,
    deficit: Array,
    wind: Array,
    elevation: Array,
    cn: Array,
    cd: Array,
) -> Array:
    """Reference ET in mm over the step that `cn` and `cd` are for, from the available energy Rn - G
    in MJ/m2 and the vapour pressure deficit in kPa (ASCE-EWRI 2005, eq. 1).
    """
    slope = saturation_slope(temperature)
    gamma = psychrometric_constant(air_pressure(elevation))
    aerodynamic = gamma * cn / (temperature + 273) * wind * np.maximum(deficit, 0)
    return (MM_PER_MJ * slope * energy + aerodynamic) / (slope + gamma * (1 + cd * wind))


def mean_saturation_vapour_pressure(tmax: Array, tmin: Array) -> Array:
    """A day's mean saturation vapour pressure in kPa, from its extremes in degC (FAO-56 eq. 12)."""
    return (saturation_vapour_pressure(tmax) + saturation_vapour_pressure(tmin)) / 2


def relative_radiation(rs: Array, rso: Array) -> Array:
    """Relative shortwave radiation Rs/Rso (FAO-56 eq. 39). ETkit's own rule: 1 without sunrise."""
    if np.all(rso > 0):
        return rs / rso
    return np.where(rso > 0, rs / np.where(rso > 0, rso, 1), 1)


def daily_longwave(
    tmax: Array, tmin: Array, ea: Array, ratio: Array, surface: Surface = FAO56
) -> Array:
    """Net longwave radiation Rnl in MJ/m2 per day, with `ratio` = Rs/Rso (FAO-56 eq. 39)."""
    kelvin4 = (((tmax + 273.16) ** 2) ** 2 + ((tmin + 273.16) ** 2) ** 2) / 2  # faster than ** 4
    return _longwave(kelvin4, ea, ratio, surface)


def net_radiation(rs: Array, longwave: Array) -> Array:
    """Net radiation of the reference crop in MJ/m2, from Rs and Rnl (FAO-56 eqs. 38 and 40)."""
    return (1 - ALBEDO) * rs - longwave


def monthly_soil_heat(previous: Array, current: Array, following: Array) -> Array:
    """Soil heat flux G in MJ/m2 per day, from monthly mean temperatures in degC (FAO-56 eqs. 43 and
    44). `following` may be NaN.
    """
    return np.where(np.isnan(following), 0.14 * (current - previous), 0.07 * (following - previous))


def _longwave(kelvin4: Array, ea: Array, ratio: Array, surface: Surface) -> Array:
    cloudiness = 1.35 * clamp(ratio, 0.3, 1) - 0.35
    return surface.stefan_boltzmann * kelvin4 * (0.34 - 0.14 * np.sqrt(ea)) * cloudiness
