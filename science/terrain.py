"""Sunlight and roughness on slopes (Duffie and Beckman 1991; Allen et al. 2007)."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from . import solar
from .arrays import Array, clamp

LEAST_SUNLIGHT = 0.1  # stands for diffuse light on a slope in shade


class Sun(NamedTuple):
    """The sun over a map's centre at the overpass. Angles are in degrees, azimuth from north."""

    elevation: float
    azimuth: float
    latitude: float
    doy: int
    inverse_distance: float

    @property
    def sine(self) -> float:
        """The sine of the sun's elevation."""
        return math.sin(math.radians(self.elevation))


@lru_cache(maxsize=16)
def daily_radiation(latitude: float, doy: int) -> float:
    """Extraterrestrial radiation Ra in MJ/m2 per day, which every block of a map asks for (FAO-56
    eq. 21).
    """
    return float(solar.extraterrestrial_radiation(latitude, doy))


class Slope(NamedTuple):
    """How the ground rises eastward and northward, in m/m."""

    east: Array
    north: Array

    @property
    def degrees(self) -> Array:
        """The steepness in degrees."""
        return np.arctan(np.sqrt(np.square(self.east) + np.square(self.north))) * (180 / math.pi)


def sun_at(latitude: float, longitude: float, doy: int, utc_hour: float) -> Sun:
    """The sun's position in degrees at a place in degrees and an hour in UTC (Duffie and Beckman
    1991).
    """
    angle = solar.hour_angle(utc_hour, longitude, doy)
    phi, delta = math.radians(latitude), solar.declination(doy)
    east = -math.cos(delta) * math.sin(angle)
    north = math.sin(delta) * math.cos(phi) - math.cos(delta) * math.sin(phi) * math.cos(angle)
    return Sun(
        elevation=math.degrees(math.asin(solar.sine_of_sun_elevation(latitude, doy, angle))),
        azimuth=math.degrees(math.atan2(east, north)) % 360,
        latitude=latitude,
        doy=doy,
        inverse_distance=float(solar.inverse_relative_distance(doy)),
    )


def slope_of(elevation: Array, steps: Array) -> Slope:
    """The gradient in m/m of an elevation in m, inside a margin of one pixel (Horn 1981).

    It is level beside missing heights (ETkit's own rule). `steps` holds the metres east and north
    of one step to the right, and of one step down. They need not be square to the compass, as on
    MODIS's sinusoidal grid.
    """
    columns = elevation[:-2] + 2 * elevation[1:-1] + elevation[2:]
    rows = elevation[:, :-2] + 2 * elevation[:, 1:-1] + elevation[:, 2:]
    rightward, downward = columns[:, 2:] - columns[:, :-2], rows[2:] - rows[:-2]
    unknown = np.isnan(rightward + downward)
    rightward[unknown] = downward[unknown] = 0
    return Slope(*(a * rightward + b * downward for a, b in (np.linalg.inv(steps) / 8).tolist()))


def incidence(sun: Sun, slope: Slope) -> Array:
    """The cosine of the sun's angle to the slope's normal, per unit of level area, and at least
    LEAST_SUNLIGHT (Duffie and Beckman 1991; Allen et al. 2007).
    """
    level, azimuth = math.cos(math.radians(sun.elevation)), math.radians(sun.azimuth)
    away = level * math.sin(azimuth) * slope.east + level * math.cos(azimuth) * slope.north
    return clamp(sun.sine - away, LEAST_SUNLIGHT)


def daily_exposure(sun: Sun, slope: Slope) -> Array:
    """A day's sunlight on a slope as a ratio to that on level ground, without shadows.

    It is ETkit's own integral of `incidence` from sunrise to sunset, in which the eastward part
    cancels.
    """
    phi, delta = math.radians(sun.latitude), solar.declination(sun.doy)
    sunset = solar.sunset_hour_angle(sun.latitude, sun.doy)
    steady, turning = sunset * math.sin(delta), math.sin(sunset) * math.cos(delta)
    northward = steady * math.cos(phi) - turning * math.sin(phi)
    upward = steady * math.sin(phi) + turning * math.cos(phi)
    return clamp(1 - float(northward / upward) * slope.north, LEAST_SUNLIGHT)


def roughness_factor(slope: Slope) -> Array:
    """The factor on the roughness length for slopes over 5 degrees (Allen et al. 2007, eq. 35)."""
    return clamp(1 + (slope.degrees - 5) / 20, 1)


def wind_factor(height_above_station: Array) -> Array:
    """The factor on the wind at the blending height, for ground that lies so many m above the
    station (Allen et al. 2007).
    """
    return 1 + 0.1 / 1000 * height_above_station
