"""Values in the weather layer that cannot be true."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import add_flags, is_monthly, is_sub_daily, place_of, values
from ...formats.schemas.weather_times import interval_ends
from ...formats.tables.columns import with_columns
from ...science import solar
from ...science.arrays import Array

_TEMPERATURE = (-90, 60, "degC")
_HUMIDITY = (0, 105, "%")  # sensors overshoot in fog
_LIMITS = {
    **dict.fromkeys(("tmax", "tmin", "tair", "tdew"), _TEMPERATURE),
    **dict.fromkeys(("rh", "rhmax", "rhmin"), _HUMIDITY),
    "ea": (0, 8, "kPa"),
    "wind": (0, 75, "m/s"),
    "cloud": (0, 1, "a fraction"),
    "rain": (0, 10_000, "mm"),
    "supplied_eto": (-2, 30, "mm/day"),
}
_CLAMPS = {"rs": (0, np.inf), "rh": (0, 100), "rhmax": (0, 100), "rhmin": (0, 100)}
_NIGHT_OFFSET = 0.05  # MJ/m2 per hour that a pyranometer may read below zero
_SUNSHINE_MARGIN = 1  # h beyond the day's length
# A row stays usable with these wrong, since the equations seldom or never read them.
_HARMLESS = ("cloud", "rain", "supplied_eto")


class Checked(NamedTuple):
    weather: pd.DataFrame  # with impossible values emptied and flagged
    void: Array  # the rows that held one, and so get no ET


class Sun(NamedTuple):
    """The sun at the middle of each sub-daily row, and Ra over the row."""

    sine: Array
    ra: Array


def check_weather(weather: pd.DataFrame, log: Log) -> Checked:
    """Empty, flag and report every impossible value of a table from `as_weather`."""
    void, flags = np.zeros(len(weather), bool), {}
    changed: dict[str, Array] = {}

    def current(name: str) -> Array:
        return changed[name] if name in changed else values(weather, name)

    for flag, (names, rows, cause) in _faults(weather).items():
        if rows.any():
            log.warn(
                f"{rows.sum()} of {len(rows)} weather rows have {cause}, first at "
                f"{place_of(weather, int(rows.argmax()))}. They were not used (flag {flag})."
            )
            flags[flag] = rows
            void |= rows & (names[0] not in _HARMLESS)
            for name in names:
                changed[name] = np.where(rows, np.nan, current(name))
    for name, (low, high) in _CLAMPS.items():
        column = current(name)
        if (rows := (column < low) | (column > high)).any():
            log.note(f"{rows.sum()} values of {name} just beyond its range were set to the limit.")
            changed[name], flags[f"{name}_limited"] = np.clip(column, low, high), rows
    if flags:
        weather = with_columns(weather, flags=add_flags(weather["flags"], flags), **changed)
    return Checked(weather, void)


def day_numbers(weather: pd.DataFrame) -> Array:
    """Each row's day of the year; for a longer row, that of its middle (FAO-56 annex 2)."""
    days = weather["date"].to_numpy()
    middle = dates.day_of_year(days) + np.maximum(weather["hours"].to_numpy() / 24 - 1, 0) // 2
    if (monthly := is_monthly(weather)).any():
        middle[monthly] = np.floor(30.4 * dates.month_of(days[monthly]) - 15)
    return middle


def sun_during(weather: pd.DataFrame) -> Sun:
    """The sun's part in a table of sub-daily rows."""
    ends, offsets = interval_ends(weather["time"])
    hours, latitude = values(weather, "hours"), values(weather, "latitude")
    middles = ends - dates.duration(hours / 2)
    doy = dates.day_of_year(middles + offsets)
    angle = solar.hour_angle(dates.hour_of(middles), values(weather, "longitude"), doy)
    return Sun(
        solar.sine_of_sun_elevation(latitude, doy, angle),
        solar.interval_extraterrestrial_radiation(latitude, doy, angle, hours),
    )


def _faults(weather: pd.DataFrame) -> dict[str, tuple[tuple[str, ...], Array, str]]:
    """By flag: the columns at fault, the rows, and the cause in words."""
    faults: dict[str, tuple[tuple[str, ...], Array, str]] = {}
    for name, (low, high, unit) in _LIMITS.items():
        rows = (values(weather, name) < low) | (values(weather, name) > high)
        faults[f"impossible_{name}"] = (name,), rows, f"{name} outside {low} to {high} ({unit})"
    swapped = values(weather, "tmin") > values(weather, "tmax")
    swapped &= ~faults["impossible_tmax"][1] & ~faults["impossible_tmin"][1]
    faults["tmin_above_tmax"] = ("tmax", "tmin"), swapped, "tmin above tmax"

    short, hours = is_sub_daily(weather), values(weather, "hours")
    latitude, doy = values(weather, "latitude"), day_numbers(weather)
    if "rs" in weather:
        rs = values(weather, "rs")
        whole_day = 1.05 * solar.extraterrestrial_radiation(latitude, doy) + 1  # twilight
        most = np.where(short, 1.2 * solar.SOLAR_CONSTANT * hours, whole_day)
        rows = (rs < np.where(short, -_NIGHT_OFFSET * hours, 0)) | (rs > most)
        cause = "rs below 0 or above what the sun gives (check its unit, MJ/m2, and the latitude)"
        faults["impossible_rs"] = ("rs",), rows, cause
    if "sunshine" in weather:
        sunshine = values(weather, "sunshine")
        most = np.where(short, 1.05 * hours, solar.day_length(latitude, doy) + _SUNSHINE_MARGIN)
        cause = "sunshine below 0 or longer than the daylight (check its unit, h, and the latitude)"
        faults["impossible_sunshine"] = ("sunshine",), (sunshine < 0) | (sunshine > most), cause
    return faults
