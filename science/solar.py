"""The sun's position and the radiation it could deliver (FAO-56 chapter 3, ASCE-EWRI 2005).

Latitude and longitude are in degrees, north and east positive; other angles are in radians.
`doy` is the day of the year. Radiation is in MJ/m2 over the day or the stated interval.
"""

from __future__ import annotations

import numpy as np

from .arrays import Array

SOLAR_CONSTANT = 4.92  # MJ/m2 per hour


def inverse_relative_distance(doy: Array) -> Array:
    """Inverse relative Earth-Sun distance dr, which has no unit (FAO-56 eq. 23)."""
    return 1 + 0.033 * np.cos(2 * np.pi * doy / 365)


def declination(doy: Array) -> Array:
    """Solar declination in radians (FAO-56 eq. 24)."""
    return 0.409 * np.sin(2 * np.pi * doy / 365 - 1.39)


def sunset_hour_angle(latitude: Array, doy: Array) -> Array:
    """Sunset hour angle in radians: 0 in polar night, pi under the midnight sun (FAO-56 eq. 25)."""
    return np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(declination(doy)), -1, 1))


def day_length(latitude: Array, doy: Array) -> Array:
    """Daylight hours N (FAO-56 eq. 34)."""
    return 24 / np.pi * sunset_hour_angle(latitude, doy)


def seasonal_correction(doy: Array) -> Array:
    """Solar time minus mean solar time, in hours (FAO-56 eqs. 32 and 33)."""
    b = 2 * np.pi * (doy - 81) / 364
    return 0.1645 * np.sin(2 * b) - 0.1255 * np.cos(b) - 0.025 * np.sin(b)


def hour_angle(utc_hour: Array, longitude: Array, doy: Array) -> Array:
    """Solar hour angle in radians, from -pi to pi with 0 at solar noon (FAO-56 eq. 31)."""
    solar_time = utc_hour + longitude / 15 + seasonal_correction(doy)
    return np.pi / 12 * (solar_time % 24 - 12)


def sine_of_sun_elevation(latitude: Array, doy: Array, angle: Array) -> Array:
    """Sine of the sun's elevation at an hour angle in radians (ASCE-EWRI 2005, eq. 62)."""
    phi, delta = np.radians(latitude), declination(doy)
    return np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.cos(angle)


def extraterrestrial_radiation(latitude: Array, doy: Array) -> Array:
    """Extraterrestrial radiation Ra in MJ/m2 per day (FAO-56 eq. 21)."""
    sunset = sunset_hour_angle(latitude, doy)
    return _radiation_between(latitude, doy, -sunset, sunset)


def interval_extraterrestrial_radiation(
    latitude: Array, doy: Array, angle: Array, hours: Array
) -> Array:
    """Ra in MJ/m2 over `hours` (under 24), centred on an hour angle in radians (FAO-56 eq. 28).

    An interval that spans solar midnight takes in the daylight on both sides of it.
    """
    sunset = sunset_hour_angle(latitude, doy)
    start, end = angle - np.pi * hours / 24, angle + np.pi * hours / 24
    return sum(
        _radiation_between(
            latitude,
            doy,
            np.clip(start + turn, -sunset, sunset),
            np.clip(end + turn, -sunset, sunset),
        )
        for turn in (-2 * np.pi, 0, 2 * np.pi)
    )


def clear_sky_transmissivity(elevation: Array) -> Array:
    """Clear-sky transmissivity Rso/Ra at an elevation in m (FAO-56 eq. 37)."""
    return 0.75 + 2e-5 * elevation


def beam_and_diffuse_transmissivity(sine_of_elevation: Array, pressure: Array, ea: Array) -> Array:
    """Clear-sky transmissivity Rso/Ra in clean air, from air and vapour pressure in kPa (ASCE-EWRI
    2005, appendix D).
    """
    sine = np.maximum(sine_of_elevation, 0.01)
    precipitable_water = 0.14 * ea * pressure + 2.1
    beam = 0.98 * np.exp(-0.00146 * pressure / sine - 0.075 * (precipitable_water / sine) ** 0.4)
    return beam + np.where(beam >= 0.15, 0.35 - 0.36 * beam, 0.18 + 0.82 * beam)


def daily_sine_of_sun_elevation(latitude: Array, doy: Array) -> Array:
    """A day's mean sine of the sun's elevation, weighted by Ra (ASCE-EWRI 2005, eq. D.5)."""
    phi = np.radians(latitude)
    season = np.sin(2 * np.pi * doy / 365 - 1.39)
    return np.maximum(np.sin(0.85 + 0.3 * phi * season - 0.42 * phi**2), 0.1)


def daytime_percentage(latitude: Array, doy: Array) -> Array:
    """Blaney and Criddle's p: the day's share of the year's daylight hours in % (FAO-24)."""
    latitudes, index = np.unique(latitude, return_inverse=True)
    yearly = day_length(latitudes[:, None], np.arange(1, 366)).sum(axis=1)
    return 100 * day_length(latitude, doy) / yearly[index].reshape(np.shape(latitude))


def _radiation_between(latitude: Array, doy: Array, start: Array, end: Array) -> Array:
    phi, delta = np.radians(latitude), declination(doy)
    exposure = (end - start) * np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * (
        np.sin(end) - np.sin(start)
    )
    return 12 / np.pi * SOLAR_CONSTANT * inverse_relative_distance(doy) * exposure
