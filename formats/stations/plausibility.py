"""What values can be true at a place and season, and so which unit a column can be in."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from ...science import solar
from ...science.arrays import Array, per_run
from ...science.atmosphere import air_pressure, saturation_vapour_pressure, warmest_air
from ..tables.units import KINDS, Unit
from .records import Records
from .variables import VARIABLES

_MOST_RA = 45  # MJ/m2 a day, for a latitude that is not known
_SOME_RA = 20  # MJ/m2 a day, which most latitudes exceed for most of the year
_DARK = 8  # MJ/m2 a day, below which the share of it that arrives says little
_NOON_HOURS = 8  # a day's radiation is about that of this many noon hours
_HOT_DAY = 40  # degC; below this, no season is reason enough to refuse a column
_COLD_SPELL = 12  # degC below the normal
_ABOVE_MEAN = {"tmax": 3, "tair": -2, "tmin": -12}  # degC
_DAILY_FLUX = 450  # W/m2, beyond any day's mean
_LONG_RECORD = 20  # days, among which one is sure to be fairly clear
# Units tried for a column that states none, likeliest first. The first group is taken when it
# fits; the second is only ever suggested.
_GUESSES = {
    "temperature": (("degC", "K", "degF"), ("0.1 degC",)),
    "humidity": (("%", "fraction"), ("0.1 %",)),
    "pressure": (("kPa", "hPa", "Pa", "0.1 hPa", "inHg", "mmHg"), ("0.01 hPa",)),
    "speed": (("m/s",), ("km/h", "km/day", "0.1 m/s")),
    "energy": (
        ("MJ/m2", "W/m2"),
        ("kWh/m2", "langley", "J/cm2", "Wh/m2", "kJ/m2", "J/m2", "kW/m2"),
    ),
    "flux": (("W/m2",), ("MJ/m2",)),
    "duration": (("h",), ("0.1 h", "min", "s")),
    "cover": (("fraction", "okta", "tenths", "%"), ()),
    "depth": (("mm",), ("0.1 mm",)),
    "daily depth": (("mm",), ("0.1 mm",)),
    "mass ratio": (("kg/kg", "g/kg"), ()),
}


def guesses(name: str, records: Records) -> tuple[list[Unit], list[Unit]]:
    """The units that may be assumed for a variable, and those that may be suggested."""
    kind = VARIABLES[name].kind
    assumed, suggested = ([_unit(text) for text in texts] for texts in _GUESSES[kind])
    if kind in ("energy", "duration", "daily depth") and records.when.hours[0] > 24:
        suggested.insert(0, Unit(KINDS[kind][0], manner="monthly"))
    return assumed, suggested


def impossible(name: str, values: Array, records: Records) -> Array:
    """The values, in our unit, that cannot have been measured there and then."""
    _, kind, low, high = VARIABLES[name]
    hours = np.minimum(records.when.hours, 24)
    latitude = records.sites["latitude"].to_numpy()
    if name == "rs" and records.is_sub_daily:
        # No bound by the hour, which a wrong time zone would turn against good values.
        noon = per_run(partial(solar.sine_of_sun_elevation, angle=0), latitude, records.doy)
        peak = np.fmin(1.25 * np.maximum(noon, 0) + 0.1, 1.15)
        low, high = -0.18 * hours, np.minimum(solar.SOLAR_CONSTANT * peak * hours, _MOST_RA)
    elif name == "rs":
        high = np.fmin(records.daily_ra + 0.5, _MOST_RA)
    elif name == "sunshine":
        high = np.fmin(per_run(solar.day_length, latitude, records.doy) + 1, 1.05 * hours)
    elif name == "rain":
        high = np.minimum(310 * np.sqrt(records.when.hours), 9300)  # near the world's records
    elif kind == "daily depth" and records.is_sub_daily:
        low, high = -1 - hours / 6, 1 + hours
    elif kind == "flux" and not records.is_sub_daily:
        high = np.minimum(high, _DAILY_FLUX + 250 * (name == "le"))
    return (values < low) | (values > high)


def misfit(name: str, values: Array, records: Records, known: Mapping[str, Array]) -> str:
    """Why a column as a whole is unlikely to be in the unit tried: "high", "low" or "".

    This is stricter than `impossible`, and serves only to judge a unit that nobody stated.
    """
    present = np.isfinite(values)
    kind = VARIABLES[name].kind
    beyond = impossible(name, values, records) | (values > _likely_limit(name, records, known))
    # Zeros and negative values are faults in any unit.
    beyond &= (values > 0) | (kind == "temperature")
    if beyond.sum() > max(0.02 * present.sum(), present.sum() >= 10):
        return "high" if np.median(values[beyond]) > max(VARIABLES[name].low, 0.5) else "low"
    if name == "wind" and np.median(values[present]) > 8:
        return "high"
    if _contradicts(name, values, known):
        return "high" if np.nanmean(values) > np.nanmean(known["tmax"]) else "low"
    if name == "pressure":
        expected = air_pressure(records.sites["elevation"].to_numpy()[present])
        ratio = np.median(values[present] / np.where(np.isnan(expected), 90, expected))
        return "low" if ratio < 0.8 else ""
    return "low" if is_too_low(name, values, records) else ""


def is_too_low(name: str, values: Array, records: Records) -> bool:
    """Whether even a column's highest values are too small for the variable."""
    present = np.isfinite(values)
    top = _high(values[present])
    if VARIABLES[name].kind == "humidity":
        return top <= 1.1
    if name == "sunshine":
        bright_days = np.sum(present & (records.daily_ra > 15) & (records.when.hours >= 24))
        return top < 1.5 and bool(bright_days >= _LONG_RECORD)
    if name == "le":
        return top < 15 and not records.is_sub_daily
    if name != "rs":
        return False
    hours = np.bincount(records.stations, np.minimum(records.when.hours, 24) * present).max()
    is_long = hours >= 24 * _LONG_RECORD
    if not records.is_sub_daily and (records.daily_ra[present] <= _DARK).all():
        return top < 0.1 * records.daily_ra[present].max() - 0.1
    if not records.is_sub_daily:
        return clearness(values, records) < (0.42 if is_long else 0.25)
    return hours >= 20 and clearness(values, records) < (0.3 if is_long else 0.12)


def is_too_cold(name: str, values: Array, records: Records) -> bool:
    """Whether most air temperatures are far below the normal of their place and season.

    The normal is ETkit's own rough rule, and is meant to be on the cold side.
    """
    if name not in _ABOVE_MEAN:
        return False
    latitude = records.sites["latitude"].to_numpy()
    summer = np.sign(latitude) * np.cos(2 * np.pi * (records.doy - 200) / 365)
    normal = 27 - 0.72 * np.maximum(np.abs(latitude) - 18, 0) + _ABOVE_MEAN[name]
    normal += np.abs(latitude) * summer * np.where(summer > 0, 0.15, 0.6)
    normal -= 0.005 * np.nan_to_num(records.sites["elevation"].to_numpy())
    return bool(np.sum(values < normal - _COLD_SPELL) > 0.7 * np.isfinite(values).sum())


def clearness(rs: Array, records: Records) -> float:
    """The share of the sun's radiation that the brightest rows got; NaN where it is too dark."""
    ra = np.where(np.isnan(records.daily_ra), _SOME_RA, records.daily_ra)
    most = ra / _NOON_HOURS * records.when.hours if records.is_sub_daily else ra
    usable = np.isfinite(rs) & (ra > _DARK)
    return _high(rs[usable] / most[usable]) if usable.any() else np.nan


def _contradicts(name: str, values: Array, known: Mapping[str, Array]) -> bool:
    """Whether a mean temperature lies outside the extremes in most rows."""
    if name != "tair" or not {"tmax", "tmin"} <= set(known):
        return False
    high, low = np.fmax(known["tmax"], known["tmin"]), np.fmin(known["tmax"], known["tmin"])
    return bool(np.sum((values > high + 8) | (values < low - 8)) > np.isfinite(values).sum() / 2)


def _high(values: Array) -> float:
    """Nearly the highest, so that a few spikes do not count."""
    return float(np.sort(values)[len(values) - 1 - len(values) // 100])


def _likely_limit(name: str, records: Records, known: Mapping[str, Array]) -> Array:
    if name in ("tmax", "tair", "tmin"):
        most = np.fmin(np.maximum(warmest_air(records.daily_ra), _HOT_DAY), 54)
        return most if records.is_sub_daily or name == "tmax" else np.minimum(most - 3, 44)
    warmest = next((known[other] for other in ("tmax", "tair") if other in known), None)
    if name in ("ea", "vpd") and warmest is not None:
        return 1.3 * saturation_vapour_pressure(warmest)
    return np.inf


def _unit(text: str) -> Unit:
    factor, _, name = text.rpartition(" ")
    return Unit(name, float(factor or 1))
