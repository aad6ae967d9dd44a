"""The state of the air and the soil at the overpass, where only daily records exist."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from . import solar
from .arrays import Array


def diurnal_temperature_fraction(latitude: Array, doy: Array, angle: Array) -> Array:
    """The share, 0 to 1, of the rise from Tmin to Tmax that the air has reached at a daytime hour
    angle in radians (Parton and Logan 1981, with their lags for screen height).
    """
    daylight = solar.day_length(latitude, doy)
    since_minimum = angle * 12 / np.pi + daylight / 2 + 0.17
    return np.clip(np.sin(np.pi * since_minimum / (daylight + 2 * 1.86)), 0, 1)


def soil_evaporation(
    rain: Iterable[float], alfalfa: Iterable[float], total: float, readily: float
) -> float:
    """Bare soil's evaporation as a fraction of ETr on the last of a run of days (FAO-56 eq. 74)."""
    return [0.0, *daily_soil_evaporation(rain, alfalfa, total, readily)][-1]


def daily_soil_evaporation(
    rain: Iterable[float], alfalfa: Iterable[float], total: float, readily: float
) -> Iterator[float]:
    """Bare soil's evaporation as a fraction of ETr on each of a run of days, from their rain and
    ETr in mm (FAO-56 eqs. 74 and 77).

    The topsoil holds `total` mm of evaporable water and gives up the first `readily` mm at the full
    rate. ETkit's own rules: it starts dry, and rain falls at the start of its day.
    """
    depletion = total
    for wetting, etr in zip(rain, alfalfa):
        depletion = max(depletion - wetting, 0)
        coefficient = min((total - depletion) / (total - readily), 1)
        depletion = min(depletion + coefficient * etr, total)
        yield coefficient


warming = diurnal_temperature_fraction  # its name in version 0.1.0
