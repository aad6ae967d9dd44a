"""The hourly record of the simulated sample's station: a dry, high, subtropical plain."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...formats import dates
from ...science import atmosphere, solar
from ...science.arrays import Array

UTC_OFFSET = np.timedelta64(12600, "s")
_STORMS = {18: 7.0, 34: 3.5}  # mm of rain by day of the record
_STORM_HOURS = 16, 17, 18, 19
_DRYING_DAYS = 1.5


class Site(NamedTuple):
    station: str
    latitude: float
    longitude: float
    elevation: float


def simulate_weather(
    site: Site, days: Array, cloudiness: Mapping[int, float], rng: np.random.Generator
) -> pd.DataFrame:
    """A weather layer for `days`. `cloudiness` fixes the sky (0 to 1) on some, by position."""
    day, hour = np.divmod(np.arange(24 * len(days)), 24)
    start = days[day] + dates.duration(hour) - UTC_OFFSET
    doy = dates.day_of_year(days)[day]
    middle = hour + 0.5

    def spells(spread: float) -> Array:
        """Departures from the season's normal that last a few days."""
        daily = np.convolve(rng.standard_normal(len(days) + 2), (0.5, 0.7, 0.5), "valid")
        return spread * np.interp(day + middle / 24, np.arange(len(days)) + 0.5, daily)

    cloud = np.clip(rng.normal(-0.1, 0.25, len(days)), 0, 0.8)
    cloud[list(_STORMS)] = 0.9
    cloud[list(cloudiness)] = list(cloudiness.values())
    cloud = cloud[day]

    warmth = np.cos(2 * np.pi * (middle - 15) / 24) + 0.15 * np.cos(4 * np.pi * (middle - 13) / 24)
    normal = 17.5 + 12 * np.cos(2 * np.pi * (doy - 198) / 365)
    tair = normal + spells(1.6) + (7.5 - 3.5 * cloud) * warmth + rng.normal(0, 0.25, day.size)
    dew_point = 0.3 * normal - 3 + spells(1.8) + 6 * cloud
    saturation = atmosphere.saturation_vapour_pressure
    rh = np.minimum(100 * saturation(dew_point) / saturation(tair), 98)
    wind = (2.1 + 0.7 * warmth) * np.exp(spells(0.2) + rng.normal(0, 0.12, day.size))

    angle = solar.hour_angle(middle - UTC_OFFSET / dates.HOUR, site.longitude, doy)
    top = solar.interval_extraterrestrial_radiation(site.latitude, doy, angle, 1)
    clear = top * solar.beam_and_diffuse_transmissivity(
        solar.sine_of_sun_elevation(site.latitude, doy, angle),
        atmosphere.air_pressure(site.elevation),
        saturation(dew_point),
    )
    storm = np.array([_STORMS.get(number, 0) for number in range(len(days))])[day]
    return pd.DataFrame(
        {
            **site._asdict(),
            "date": dates.as_column(days[day]),
            "hours": 1.0,
            "time": dates.iso_times(start + dates.HOUR, np.full(day.size, UTC_OFFSET)),
            "tair": tair.round(1),
            "rh": rh.round(),
            "wind": wind.round(1),
            "rs": (0.97 * clear * (1 - cloud**2 * rng.uniform(0.55, 0.85, day.size))).round(3),
            "rain": (storm * np.isin(hour, _STORM_HOURS) / len(_STORM_HOURS)).round(1),
        }
    )


def rain_wetness(daily_rain: Array) -> Array:
    """How wet the soil's surface is (0 to 1) on each day, from the rain of the days before."""
    drying = np.append(0, np.exp(-np.arange(10) / _DRYING_DAYS))
    return np.minimum(np.convolve(daily_rain, drying)[: len(daily_rain)] / 10, 1)
