"""What Landsat 8 would see of the simulated sample: reflectance, temperature and cloud."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...science.arrays import Array
from ...science.atmosphere import LAPSE_RATE, ZERO_CELSIUS, latent_heat
from .landscape import PIXEL, PLAIN_ELEVATION, Ground, Landscape, blur, patches

# Typical surface reflectance in bands 1 to 7.
_SOIL, _LEAVES, _WATER, _CLOUD = np.array(
    [
        (0.120, 0.150, 0.225, 0.290, 0.360, 0.440, 0.380),
        (0.018, 0.024, 0.062, 0.026, 0.500, 0.180, 0.070),
        (0.050, 0.075, 0.065, 0.022, 0.010, 0.006, 0.004),
        (0.720, 0.720, 0.720, 0.720, 0.740, 0.560, 0.420),
    ]
)[:, :, None, None]
_SOLAR_SHARES = np.array([0, 0.254, 0.149, 0.147, 0.311, 0.103, 0.036])  # Tasumi et al. 2008

# QA_PIXEL values, with the confidence bits that real products carry.
_CLEAR_QA, _WATER_QA, _DILATED_QA, _CLOUD_QA, _SHADOW_QA = 21824, 21952, 21762, 22280, 23888
_CLOUD_HEIGHT = 1200.0  # m above the ground
_CLOUD_TOP = 278.0  # K

_AIR_HEAT_CAPACITY = 1020.0  # J/m3/K
_LONGWAVE_LOSS = 90.0  # W/m2 from a surface at air temperature under a dry sky
_LONGWAVE_SLOPE = 6.5  # W/m2 more for each K above it
_THERMAL_BLUR = 0.9  # pixels: the thermal sensor is coarser than the grid


class Overpass(NamedTuple):
    """The sun (degrees), air (degC), wind (m/s), clear sunshine (W/m2) and ETr (mm/h)."""

    sun_elevation: float
    sun_azimuth: float
    tair: float
    wind: float
    sunshine: float
    reference_et: float


class Image(NamedTuple):
    """Reflectance of bands 1 to 7, surface temperature in K, QA_PIXEL, and the cloud's share."""

    reflectance: Array
    temperature: Array
    quality: Array
    cloud_share: float


def simulate_image(
    land: Landscape, ground: Ground, sky: Overpass, cloud_share: float, rng: np.random.Generator
) -> Image:
    """A scene in which clouds hide about `cloud_share` of the ground."""
    soil = _SOIL * land.soil_brightness * (1 - 0.55 * ground.wetness)
    visible_soil = (1 - ground.cover) ** 1.25  # leaves shade some of the soil between them
    reflectance = _mix(_mix(_LEAVES, soil, visible_soil), _WATER, land.water)
    light = _illumination(land.elevation, sky)
    albedo = np.tensordot(_SOLAR_SHARES, reflectance, 1)
    temperature = blur(_surface_temperature(land, ground, sky, albedo, light), _THERMAL_BLUR)

    cloud = _clouds(cloud_share, rng)
    shadow = _shadow_of(cloud, sky)
    reflectance = _mix(reflectance * light * (1 - 0.6 * shadow), _CLOUD, cloud)
    temperature = _mix(_mix(temperature, sky.tair + ZERO_CELSIUS, 0.6 * shadow), _CLOUD_TOP, cloud)
    quality = np.select(
        [cloud > 0, shadow > 0, blur(cloud > 0, 2) > 0.05, land.water > 0.5],
        [_CLOUD_QA, _SHADOW_QA, _DILATED_QA, _WATER_QA],
        _CLEAR_QA,
    )
    return Image(
        reflectance * (0.99 + 0.02 * rng.random(reflectance.shape)),
        temperature + rng.normal(0, 0.08, albedo.shape),
        quality,
        float(np.mean(cloud > 0)),
    )


def _surface_temperature(
    land: Landscape, ground: Ground, sky: Overpass, albedo: Array, light: Array
) -> Array:
    """The temperature at which the energy that evaporation leaves over is carried off."""
    net_radiation = (1 - albedo) * sky.sunshine * light - _LONGWAVE_LOSS
    kept = 1 - _mix(_mix(0.27, 0.05, ground.cover), 0.55, land.water)  # the rest goes downward
    evaporation = ground.et_fraction * sky.reference_et * latent_heat(sky.tair) / 3600
    resistance = _mix(62, 34, ground.cover) * (2.5 / sky.wind) ** 0.25  # s/m
    excess = (kept * net_radiation - evaporation) / (
        _AIR_HEAT_CAPACITY / resistance + kept * _LONGWAVE_SLOPE
    )
    return sky.tair + ZERO_CELSIUS - LAPSE_RATE * (land.elevation - PLAIN_ELEVATION) + excess


def _illumination(elevation: Array, sky: Overpass) -> Array:
    """Sunshine on the slope over that on flat ground."""
    rise_south, rise_east = np.gradient(elevation, PIXEL)
    south, east = _toward_sun(sky)
    return np.maximum(1 - rise_south * south - rise_east * east, 0.2)


def _toward_sun(sky: Overpass) -> tuple[float, float]:
    """The distance south and east for each unit of height on the way to the sun."""
    azimuth, reach = np.radians(sky.sun_azimuth), 1 / np.tan(np.radians(sky.sun_elevation))
    return -reach * np.cos(azimuth), reach * np.sin(azimuth)


def _clouds(share: float, rng: np.random.Generator) -> Array:
    """Opacity from 0 to 1."""
    depth = patches(rng, 13) + 0.25 * patches(rng, 3)
    return np.clip(2.5 * (depth - np.quantile(depth, 1 - share)), 0, 1)


def _shadow_of(cloud: Array, sky: Overpass) -> Array:
    source = [
        np.clip(np.arange(size) + round(step * _CLOUD_HEIGHT / PIXEL), 0, size - 1)
        for size, step in zip(cloud.shape, _toward_sun(sky))
    ]
    return cloud[np.ix_(*source)]


def _mix(one: Array, other: Array, share_of_other: Array) -> Array:
    return one + (other - one) * share_of_other
