"""RADET: daily ET of a canopy and its soil, from one surface temperature (Kim et al. 2026).

Energy is in MJ/m2 per day, and temperatures are in K.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from . import solar, terrain
from .arrays import Array, clamp, replaced
from .atmosphere import (
    LATENT_HEAT,
    ZERO_CELSIUS,
    psychrometric_constant,
    saturation_slope,
    saturation_vapour_pressure,
)
from .penman_monteith import relative_radiation
from .pixels import Pixels, emissivity_of
from .surface import is_water
from .terrain import Sun

LANDSAT_HOUR = 10.0  # the solar time that the authors take for Landsat
HOURS = (9, 15)  # between which one image can stand for the day (ETkit's own rule)
DAY_WEATHER = ("tmax", "tmin", "ea", "rs", "wind")

_STEFAN_BOLTZMANN = 4.901e-9
_SOIL_CONDUCTANCE = 0.521  # MJ/m2 per day and K
_LEAST_SHARE = 0.01


class Parts(NamedTuple):
    """Daily ET in mm: what radiation drives, and what dry wind adds where there is advection."""

    radiative: Array
    advective: Array


def daily_temperature(lst: Array, tmin: Array, air: Array, hour: float, daylight: float) -> Array:
    """The day's mean surface temperature in K, from the LST at a solar `hour` (Kim et al. 2026).

    The surface starts 1 K below `tmin`, in K, and peaks at 12:30. It is never below the `air`.
    """
    coolest = coolest_lst(tmin, air, hour, daylight)
    return air + clamp((lst - coolest) / (2 * _phase(hour, daylight)), 0)


def coolest_lst(tmin: Array, air: Array, hour: float, daylight: float) -> Array:
    """The LST in K at and below which the day's mean is that of the `air` (Kim et al. 2026)."""
    start = tmin - 1
    return start + 2 * _phase(hour, daylight) * (air - start)


def daily_et(pixels: Pixels, sun: Sun, hour: float = LANDSAT_HOUR) -> Parts:
    """Daily ET in mm, by two passes over the energy of canopy and soil (Kim et al. 2026).

    ETkit's own rules: vapour pressure is at most saturation, and slopes get their day's sunlight.
    """
    weather = {name: np.float32(pixels.weather[name]) for name in ("tmax", "tmin", "ea", "rs")}
    celsius = (weather["tmax"] + weather["tmin"]) / 2
    air, es = np.float32(celsius + ZERO_CELSIUS), np.float32(saturation_vapour_pressure(celsius))
    ea, slope = np.minimum(weather["ea"], es), np.float32(saturation_slope(celsius))
    gamma = np.float32(psychrometric_constant(pixels.pressure))
    k = _STEFAN_BOLTZMANN * emissivity_of(pixels)
    shortwave, longwave = _absorbed(pixels, sun, k * _fourth(air), ea)
    to_soil = clamp(np.exp(-0.56 * pixels.lai), _LEAST_SHARE)
    open_sky = clamp(np.exp(-0.95 * pixels.lai), _LEAST_SHARE)
    cover, leaves = clamp(1 - np.exp(-0.4 * pixels.lai), _LEAST_SHARE), 1 - open_sky
    daylight = float(solar.day_length(sun.latitude, sun.doy))
    mean = daily_temperature(pixels.lst, weather["tmin"] + ZERO_CELSIUS, air, hour, daylight)
    mean = np.float32(mean)

    per_kelvin = k * np.float32(4 * air * air * air)
    from_sky = to_soil * shortwave + open_sky * longwave
    on_leaves = shortwave + longwave - from_sky
    canopy_conductance, soil_conductance = 2 * leaves * per_kelvin, per_kelvin + _SOIL_CONDUCTANCE
    emitted, excess = k * _fourth(mean), mean - air
    leaves_k, bare_per_cover, s = leaves * k, 1 / cover - 1, slope / gamma
    canopy_mu: Array = 1.0
    soil_mu: Array = 1.0
    humidity = ea / es
    for is_first in (True, False):
        soil_s = humidity * s
        ratio = (s / canopy_mu + 1) / (soil_s / soil_mu + 1)
        canopy_excess = excess / (1 + bare_per_cover * ratio)
        from_canopy = leaves_k * _fourth(air + canopy_excess)
        reaching = from_sky + from_canopy
        from_soil = np.minimum((emitted - from_canopy) / open_sky, reaching)
        soil_excess = np.sqrt(np.sqrt(from_soil / k)) - air
        canopy_rn = clamp(on_leaves + leaves * from_soil - 2 * from_canopy, 0)
        soil_energy = 0.65 * (reaching - from_soil) + 1.5
        canopy_mu = _mu(canopy_conductance * canopy_excess / clamp(canopy_rn, 0.001), s)
        soil_mu = _mu(clamp(soil_conductance * soil_excess, 0) / soil_energy, soil_s)
        if is_first:
            at_soil = ea / (es + slope * (soil_excess - soil_excess / soil_mu))
            humidity = replaced(at_soil, is_water(pixels.ndvi), np.float32(1))

    latent = s * canopy_rn / (s + canopy_mu) + soil_s * soil_energy / (soil_s + soil_mu)
    soil = soil_excess + celsius
    wet_soil = humidity ** (saturation_vapour_pressure(soil) * (1 - humidity))
    wetness = cover + (1 - cover) * wet_soil / (1 + np.exp(clamp(10 - soil, -np.inf, 80)))
    drying = 2.6 * (1 + 0.54 * pixels.weather["wind"]) * (es - ea) / (s + 1)
    return Parts(latent / LATENT_HEAT, wetness * np.float32(drying))


def _phase(hour: float, daylight: float) -> float:
    return math.cos(math.pi * (12.5 - hour) / (daylight + 1))


def _absorbed(pixels: Pixels, sun: Sun, emitted_by_air: Array, ea: Array) -> tuple[Array, Array]:
    """The sunlight and the sky's radiation that the surface absorbs."""
    rs, ra = pixels.weather["rs"], terrain.daily_radiation(sun.latitude, sun.doy)
    clearness = relative_radiation(rs, solar.clear_sky_transmissivity(pixels.elevation) * ra)
    sky = 1 - (1.35 * clearness - 0.35) * (0.34 - 0.14 * np.sqrt(ea))
    exposure = terrain.daily_exposure(sun, pixels.slope) if pixels.slope else 1
    return (1 - pixels.albedo) * np.float32(rs * exposure), emitted_by_air * np.float32(sky)


def _fourth(value: Array) -> Array:
    return np.square(np.square(value))


def _mu(heat_share: Array, s: Array) -> Array:
    """The factor mu, from the heat lost as a share of the energy, and `s`, the slope over gamma."""
    half = 0.5 + 0.5 * heat_share
    return half + np.sqrt(half * half + s * heat_share)
