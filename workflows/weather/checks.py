"""Values in the weather layer that cannot be true."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import add_flags, is_monthly, is_sub_daily, place_of, values
from ...formats.schemas.weather_times import interval_ends
from ...formats.tables.columns import with_columns
from ...science import solar
from ...science.arrays import Array, per_run
from .suspects import SUSPECTS, find_suspects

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


class _Fault(NamedTuple):
    columns: tuple[str, ...]
    cause: str


_FAULTS = {
    **{
        f"impossible_{name}": _Fault((name,), f"{name} outside {low} to {high} ({unit})")
        for name, (low, high, unit) in _LIMITS.items()
    },
    "tmin_above_tmax": _Fault(("tmax", "tmin"), "tmin above tmax"),
    "impossible_rs": _Fault(
        ("rs",), "rs below 0 or above what the sun gives (check its unit, MJ/m2, and the latitude)"
    ),
    "impossible_sunshine": _Fault(
        ("sunshine",),
        "sunshine below 0 or longer than the daylight (check its unit, h, and the latitude)",
    ),
}

# By flag, the rows that a check has marked.
Faults = Mapping[str, Array]


class Checked(NamedTuple):
    weather: pd.DataFrame  # with impossible values emptied and flagged
    invalid: Array  # the rows that held one, and so get no ET


class Sun(NamedTuple):
    """The sun at the middle of each sub-daily row, and Ra over the row."""

    sine: Array
    ra: Array


def find_faults(weather: pd.DataFrame) -> Faults:
    """The rows of a table from `as_weather` that are impossible, or just beyond their range."""
    faults = {flag: rows for flag, rows in _impossible(weather).items() if rows.any()}
    for name, (low, high) in _CLAMPS.items():
        column = values(weather, name)
        if (rows := ((column < low) | (column > high)) & ~_emptied(faults, name)).any():
            faults[f"{name}_limited"] = rows
    return faults


def find_all_faults(weather: pd.DataFrame, *, is_measured: bool = False) -> Faults:
    """The rows of `find_faults`, and those that are only suspect. Give it the whole record."""
    return {
        **find_faults(weather),
        **find_suspects(weather, day_numbers(weather), is_measured=is_measured),
    }


def without_faults(weather: pd.DataFrame, faults: Faults) -> Checked:
    """The table with impossible values emptied, the others brought into range, and both flagged."""
    invalid = np.zeros(len(weather), bool)
    changed: dict[str, Array] = {}
    flags = {flag: faults[flag] for flag in _FAULTS if flag in faults}
    for flag, rows in flags.items():
        invalid |= rows & (_FAULTS[flag].columns[0] not in _HARMLESS)
        for name in _FAULTS[flag].columns:
            changed[name] = np.where(_emptied(faults, name), np.nan, values(weather, name))
    for name, limits in _CLAMPS.items():
        if (flag := f"{name}_limited") in faults:
            changed[name] = np.clip(
                changed[name] if name in changed else values(weather, name), *limits
            )
            flags[flag] = faults[flag]
    flags |= {flag: rows for flag, rows in faults.items() if flag in SUSPECTS}
    if flags:
        weather = with_columns(weather, flags=add_flags(weather["flags"], flags), **changed)
    return Checked(weather, invalid)


def report_faults(weather: pd.DataFrame, faults: Faults, log: Log) -> None:
    for flag, rows in faults.items():
        if flag in _FAULTS:
            log.warn(
                f"{rows.sum()} of {len(rows)} weather rows have {_FAULTS[flag].cause}, first at "
                f"{place_of(weather, int(rows.argmax()))}. They were not used (flag {flag})."
            )
        elif flag in SUSPECTS:
            seen, advice = SUSPECTS[flag]
            log.warn(
                f"{seen} in {rows.sum()} of {len(rows)} weather rows, first at "
                f"{place_of(weather, int(rows.argmax()))}. {advice}. The values were kept (flag "
                f"{flag})."
            )
        else:
            name = flag.removesuffix("_limited")
            log.note(f"{rows.sum()} values of {name} just beyond its range were set to the limit.")


def check_weather(weather: pd.DataFrame, log: Log) -> Checked:
    """Empty, flag and report every impossible value of a table from `as_weather`, and flag the
    suspect ones.
    """
    faults = find_all_faults(weather, is_measured=True)
    report_faults(weather, faults, log)
    return without_faults(weather, faults)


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


def _emptied(faults: Faults, name: str) -> Array:
    own = (rows for flag, rows in faults.items() if flag in _FAULTS and name in _FAULTS[flag][0])
    return reduce(np.logical_or, own, np.False_)


def _impossible(weather: pd.DataFrame) -> dict[str, Array]:
    faults = {
        f"impossible_{name}": (values(weather, name) < low) | (values(weather, name) > high)
        for name, (low, high, _) in _LIMITS.items()
    }
    swapped = values(weather, "tmin") > values(weather, "tmax")
    faults["tmin_above_tmax"] = swapped & ~faults["impossible_tmax"] & ~faults["impossible_tmin"]

    short, hours = is_sub_daily(weather), values(weather, "hours")
    latitude, doy = values(weather, "latitude"), day_numbers(weather)
    if "rs" in weather:
        rs = values(weather, "rs")
        whole_day = 1.05 * per_run(solar.extraterrestrial_radiation, latitude, doy) + 1  # twilight
        most = np.where(short, 1.2 * solar.SOLAR_CONSTANT * hours, whole_day)
        faults["impossible_rs"] = (rs < np.where(short, -_NIGHT_OFFSET * hours, 0)) | (rs > most)
    if "sunshine" in weather:
        sunshine = values(weather, "sunshine")
        most = np.where(
            short, 1.05 * hours, per_run(solar.day_length, latitude, doy) + _SUNSHINE_MARGIN
        )
        faults["impossible_sunshine"] = (sunshine < 0) | (sunshine > most)
    return faults
