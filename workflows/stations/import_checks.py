"""Warnings about an imported weather layer: stuck sensors, gaps, and a wrong place or clock."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import (
    is_sub_daily,
    place_of,
    station_numbers,
    station_rows,
    values,
)
from ...formats.schemas.weather_times import interval_ends
from ...formats.tables.columns import some_rows
from ...science import solar
from ...science.arrays import Array
from ..weather.checks import day_numbers

HUMIDITY = ("tdew", "rh", "rhmax", "rhmin", "ea")
# What Penman-Monteith needs, and the variables of which any one gives it.
NEEDS = {
    "air temperature": ("tmax", "tmin", "tair"),
    "humidity": HUMIDITY,
    "wind": ("wind",),
    "radiation or sunshine": ("rs", "sunshine"),
}

_OFTEN = 0.05  # of the rows
_CLOCK_TOLERANCE = 0.7  # h between the radiation's centre and solar noon
_MOST_CLOCK_ROWS = 20_000
_CLEAR_DAY = 0.55  # Rs/Ra


class Gap(NamedTuple):
    """Rows that are absent between two others."""

    station: str
    after: str
    hours: float


def find_gaps(weather: pd.DataFrame, log: Log) -> list[Gap]:
    """Every gap in time, longest first."""
    hours, short = values(weather, "hours"), is_sub_daily(weather)
    ends = weather["date"].to_numpy().astype("datetime64[s]") + dates.duration(hours)
    if short.all():
        ends, _ = interval_ends(weather["time"])
    elif short.any():
        ends[short], _ = interval_ends(weather["time"].to_numpy()[short])
    absent = np.diff(ends) / dates.HOUR - hours[1:]
    rows = np.flatnonzero((absent > hours[1:] / 4) & (np.diff(station_numbers(weather)) == 0))
    names = weather["station"].to_numpy()
    rows = rows[np.argsort(-absent[rows])]
    when = dates.days_of(weather["date"].to_numpy()[rows]).astype(str).astype(object)
    if short.any():
        when = np.where(short[rows], weather["time"].to_numpy()[rows], when)
    gaps = [Gap(names[row], after, absent[row]) for row, after in zip(rows, when)]
    if len(gaps) == 1:
        station, after, length = gaps[0]
        log.warn(f"The record has a gap of {span_of(length)} at {station} after {after}.")
    elif gaps:
        log.warn(
            f"The record has {len(gaps)} gaps, {span_of(absent[rows].sum())} in all. The longest, "
            f"{span_of(gaps[0].hours)}, is at {gaps[0].station} after {gaps[0].after}."
        )
    return gaps


def warn_about_empty_values(weather: pd.DataFrame, log: Log) -> None:
    """A sensor that was out leaves no gap in time, but a gap all the same."""
    for quantity, names in NEEDS.items():
        empty = np.all([np.isnan(values(weather, name)) for name in names], axis=0)
        if _OFTEN < empty.mean() < 1:
            log.warn(
                f"{empty.sum()} of {len(empty)} rows have no {quantity}, first at "
                f"{place_of(weather, int(empty.argmax()))}."
            )


def span_of(hours: float) -> str:
    """A length of time in words."""
    if hours >= 48:
        return f"{hours / 24:.0f} days"
    return f"{hours:.3g} h" if hours >= 1 else f"{hours * 60:.0f} min"


def warn_about_place_and_clock(weather: pd.DataFrame, log: Log) -> None:
    """Compare each station's records with where the sun is at its stated place and time."""
    for station, rows in station_rows(weather).items():
        records = weather.iloc[rows]
        _check_seasons(station, records, log)
        if (short := is_sub_daily(records)).any():
            _check_clock(station, _sample_of_days(records, short), log)


def solar_hours(weather: pd.DataFrame) -> Array:
    """The middle of each sub-daily row, in hours after solar noon."""
    ends, _ = interval_ends(weather["time"])
    middles = ends - dates.duration(values(weather, "hours") / 2)
    angle = solar.hour_angle(
        dates.hour_of(middles), values(weather, "longitude"), day_numbers(weather)
    )
    return angle * 12 / np.pi


def _sample_of_days(records: pd.DataFrame, rows: Array) -> pd.DataFrame:
    """Some rows; of a very long record, only those of some whole weeks in every season."""
    step = len(records) // _MOST_CLOCK_ROWS + 1
    weeks = dates.days_of(records["date"].to_numpy()).astype(np.int64) // 7
    return some_rows(records, rows & ((weeks - weeks[0]) % step == 0))


def _check_seasons(station: str, records: pd.DataFrame, log: Log) -> None:
    latitude, longitude = records["latitude"].iloc[0], records["longitude"].iloc[0]
    doy = day_numbers(records)
    warmth = np.fmax(values(records, "tmax"), values(records, "tair"))
    known = np.isfinite(warmth)
    if abs(latitude) > 20 and len(np.unique(doy[known] // 31)) >= 9 and np.ptp(warmth[known]) > 0:
        sun = solar.extraterrestrial_radiation(latitude, doy[known] - 25)  # warmth lags the sun
        if np.corrcoef(sun, warmth[known])[0, 1] < -0.4:
            log.warn(
                f"{station} is warmest in the winter of latitude {latitude:g}. Check its "
                "sign (south is negative), and that latitude and longitude are not swapped."
            )
    if abs(longitude) <= 90 and not is_sub_daily(records).any():
        here, swapped = (_share_beyond_sun(records, place, doy) for place in (latitude, longitude))
        if here > 0.03 and swapped < here / 5:
            log.warn(
                f"The sun at {station} is too strong for latitude {latitude:g} but fits latitude "
                f"{longitude:g}. Check that latitude and longitude are not swapped."
            )


def _share_beyond_sun(records: pd.DataFrame, latitude: float, doy: Array) -> float:
    beyond = values(records, "rs") > 0.88 * solar.extraterrestrial_radiation(latitude, doy) + 0.5
    beyond |= values(records, "sunshine") > solar.day_length(latitude, doy) + 0.2
    return float(beyond.mean())


def _check_clock(station: str, records: pd.DataFrame, log: Log) -> None:
    _, offsets = interval_ends(records["time"].iloc[:1])
    longitude, zone = records["longitude"].iloc[0], offsets[0] / dates.HOUR
    if zone and abs((zone - longitude / 15 + 12) % 24 - 12) > 3.2:
        log.warn(
            f"The time zone of {station}, UTC{zone:+g}, is far from its longitude, {longitude:g}. "
            "Check both signs (west is negative), and that latitude and longitude are not swapped."
        )
    days, lags = _noon_lags(records)
    if not len(lags):
        return
    months = dates.month_of(days)
    monthly = [np.median(lags[months == m]) for m in np.unique(months) if np.sum(months == m) > 4]
    lag = float(np.median(lags))
    if len(monthly) > 5 and 0.75 < np.diff(np.sort(monthly)[[1, -2]])[0] < 1.6:
        log.warn(
            f"The radiation peak at {station} moves by about an hour between seasons. If the clock "
            "follows summer time, give the time zone as a name such as America/Los_Angeles; if it "
            "does not, give an offset."
        )
    elif abs(lag) > _CLOCK_TOLERANCE + 0.5 * (len(lags) < 3):
        log.warn(
            f"The radiation at {station} peaks {abs(lag):.1f} h {'after' if lag > 0 else 'before'} "
            "solar noon. Check the time zone, the longitude, and whether a time ends or starts its "
            "interval: the weather at a satellite overpass depends on them."
        )


def _noon_lags(records: pd.DataFrame) -> tuple[Array, Array]:
    """For each whole and fairly clear 24 h, the hours from solar noon to its radiation's centre."""
    rs, hours = values(records, "rs"), values(records, "hours")
    ends, _ = interval_ends(records["time"])
    _, first, day = np.unique((ends - ends[0]) // dates.DAY, return_index=True, return_inverse=True)
    turn, energy = solar_hours(records) * np.pi / 12, np.nan_to_num(rs)
    across, along = (np.bincount(day, energy * wave(turn)) for wave in (np.sin, np.cos))
    ra = solar.extraterrestrial_radiation(values(records, "latitude"), day_numbers(records))[first]
    # Empty nights may still be empty here: that is what a wrong clock does to them.
    is_whole = (np.bincount(day, hours) > 22) & (np.bincount(day, hours * np.isfinite(rs)) > 10)
    usable = (
        is_whole & (np.bincount(day, energy) > _CLEAR_DAY * ra) & (ra > 5) & (hours[first] <= 3)
    )
    return ends[first][usable], (np.arctan2(across, along) * 12 / np.pi)[usable]
