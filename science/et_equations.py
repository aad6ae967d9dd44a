"""The daily reference ET equations, in mm/day.

Keyword arguments are an equation's coefficients, and their defaults the standard values. Their
names follow Safari et al. (2022) where that study has the equation.
"""

from __future__ import annotations

import numpy as np

from . import penman_monteith as pm
from .arrays import Array
from .atmosphere import LATENT_HEAT, air_pressure, psychrometric_constant, saturation_slope
from .atmosphere import saturation_vapour_pressure as e0
from .daily_terms import DailyTerms, first_known
from .radiation_models import ANGSTROM, angstrom

CALORIES_PER_MJ = 23.89  # cal/cm2 in 1 MJ/m2
ALFALFA_OVER_GRASS = 1.15  # Mousavi-Baygi et al. (2010)


def fao56(
    day: DailyTerms, *, cn: float = pm.FAO56.daily_cn, cd: float = pm.FAO56.daily_cd
) -> Array:
    """Grass reference ET (ETo) in mm/day by Penman-Monteith (FAO-56 eq. 6)."""
    return _combination(day, day.rn, day.ea, cn, cd)


def asce_grass(
    day: DailyTerms, *, cn: float = pm.ASCE_GRASS.daily_cn, cd: float = pm.ASCE_GRASS.daily_cd
) -> Array:
    """Short reference ET (ETo) in mm/day (ASCE-EWRI 2005, eq. 1)."""
    return _combination(day, day.asce_rn, day.asce_ea, cn, cd)


def asce_alfalfa(
    day: DailyTerms, *, cn: float = pm.ASCE_ALFALFA.daily_cn, cd: float = pm.ASCE_ALFALFA.daily_cd
) -> Array:
    """Tall reference ET (ETr) in mm/day (ASCE-EWRI 2005, eq. 1)."""
    return asce_grass(day, cn=cn, cd=cd)


def hargreaves(day: DailyTerms, *, a: float = 0.0023, b: float = 17.8, c: float = 0.5) -> Array:
    """ETo in mm/day from temperature (Hargreaves and Samani 1985; FAO-56 eq. 52)."""
    return a * pm.MM_PER_MJ * day.ra * (day.temperature + b) * day.temperature_range**c


def blaney_criddle(
    day: DailyTerms,
    *,
    a: float = 0.0043,
    b: float = 1.41,
    c: float = 0.82,
    d: float = 0.0041,
    e: float = 1.07,
    f: float = 0.066,
    g: float = 0.006,
    h: float = 0.0006,
    i: float = 0.46,
    j: float = 8.13,
) -> Array:
    """ETo in mm/day by FAO-24 Blaney-Criddle (Doorenbos and Pruitt 1977), in the regression of
    Frevert et al. (1983).
    """
    ratio, rhmin, sun = day.procedures.wind_ratio, day.rhmin, day.sunshine_share
    day_wind = day.wind * 2 * ratio / (1 + ratio)
    intercept = a * rhmin - sun - b
    slope = c - d * rhmin + e * sun + f * day_wind - g * rhmin * sun - h * rhmin * day_wind
    return intercept + slope * day.daytime_percentage * (i * day.temperature + j)


def priestley_taylor(
    day: DailyTerms,
    *,
    a: float = 1.26,
    b: float = 0.6108,
    c: float = 17.27,
    d: float = 2,
    e: float = 101.3,
    f: float = 0.0065,
    g: float = 5.26,
) -> Array:
    """ET in mm/day from net radiation (Priestley and Taylor 1972).

    b to g are the physical constants in D/(D + gamma).
    """
    return a * _weight(day, b, c, d, e, f, g) * (day.rn - day.records.soil_heat) / LATENT_HEAT


def makkink(
    day: DailyTerms,
    *,
    a: float = 0.61,
    b: float = 0.6108,
    c: float = 17.27,
    d: float = 2,
    e: float = 101.3,
    f: float = 0.0065,
    g: float = 5.26,
    h: float = ANGSTROM[0],
    i: float = ANGSTROM[1],
    j: float = 0.12,
) -> Array:
    """ETo in mm/day from solar radiation (Makkink 1957).

    b to g are as in Priestley-Taylor, and h and i are Angstrom's coefficients.
    """
    return a * _weight(day, b, c, d, e, f, g) * _own_radiation(day, h, i) / LATENT_HEAT - j


def makkink_knmi(day: DailyTerms, *, a: float = 0.65) -> Array:
    """ETo in mm/day by KNMI's Makkink (de Bruin 1987), on any measured mean temperature."""
    temperature = first_known(day.records.tair, day.temperature)
    slope = saturation_slope(temperature)
    gamma = psychrometric_constant(air_pressure(day.records.elevation))
    return a * slope / (slope + gamma) * day.rs / LATENT_HEAT


def turc(
    day: DailyTerms,
    *,
    a: float = 0.013,
    b: float = ANGSTROM[0],
    c: float = ANGSTROM[1],
    d: float = 50,
    e: float = 15,
    dry_air: float = 1,
) -> Array:
    """ETo in mm/day from solar radiation and temperature (Turc 1961).

    b and c are Angstrom's coefficients. `dry_air` = 0 drops the correction below 50 % RH.
    """
    warmth = np.maximum(day.temperature, 0)
    correction = 1 + dry_air * np.maximum(50 - day.rh, 0) / 70
    radiation = CALORIES_PER_MJ * _own_radiation(day, b, c)
    return correction * a * (radiation + d) * warmth / np.maximum(warmth + e, 1e-9)


def dalton(day: DailyTerms, *, a: float = 0.3648, b: float = 0.07223) -> Array:
    """Evaporation in mm/day from wind and the vapour pressure deficit in kPa (Dalton 1802).

    Until it is calibrated it gives about a fifth of Penman-Monteith.
    """
    return (a + b * day.wind) * np.maximum(day.es - day.ea, 0)


def jensen_haise_1(day: DailyTerms, *, a: float = 45, b: float = 2.5) -> Array:
    """ET in mm/day, with site constants from the warmest month (Jensen et al. 1970)."""
    site = day.records
    span = 10 * (e0(site.warm_tmax) - e0(site.warm_tmin))  # hPa
    span = np.where(span > 0, span, np.nan)
    inverse_ct = a - site.elevation / 137 + 365 / span
    tx = -b - 0.14 * span - site.elevation / 550
    ct = 1 / np.where(inverse_ct > 0, inverse_ct, np.nan)
    return ct * (day.temperature - tx) * day.rs / LATENT_HEAT


def jensen_haise_2(day: DailyTerms, *, a: float = 0.025, b: float = 0.08) -> Array:
    """ETo in mm/day: the ETr of Jensen and Haise (1963) over 1.15 (Mousavi-Baygi et al. 2010)."""
    return (a * day.temperature + b) * day.rs / LATENT_HEAT / ALFALFA_OVER_GRASS


def irmak(
    day: DailyTerms,
    *,
    a: float = 0.09,
    b: float = 0.203,
    c: float = 0.101,
    d: float = 0.687,
    e: float = 3.97,
) -> Array:
    """ETo in mm/day by FAO-56 eq. 6, with the net radiation of Irmak et al. (2003)."""
    rn = -a * day.tmax + b * day.tmin - c * day.rh + d * day.rs + e
    return _combination(day, rn, day.ea, pm.FAO56.daily_cn, pm.FAO56.daily_cd)


def _combination(day: DailyTerms, rn: Array, ea: Array, cn: float, cd: float) -> Array:
    return pm.combination(
        energy=rn - day.records.soil_heat,
        temperature=day.temperature,
        deficit=day.es - ea,
        wind=day.wind,
        elevation=day.records.elevation,
        cn=cn,
        cd=cd,
    )


def _weight(day: DailyTerms, b: float, c: float, d: float, e: float, f: float, g: float) -> Array:
    """D/(D + gamma), with the constants of FAO-56 eqs. 7 and 13 open to refitting."""
    shifted = day.temperature + 237.3
    slope = 4098 * b * np.exp(c * day.temperature / shifted) / shifted**d
    pressure = e * (np.maximum(293 - f * day.records.elevation, 0) / 293) ** g
    return slope / (slope + psychrometric_constant(pressure))


def _own_radiation(day: DailyTerms, a: float, b: float) -> Array:
    """Rs, moved by an equation's own Angstrom coefficients in the rows that rest on sunshine."""
    shift = angstrom(day.ra, day.observed_sunshine_share, a - ANGSTROM[0], b - ANGSTROM[1])
    return day.rs + np.where(day.radiation_from("angstrom"), shift, 0)
