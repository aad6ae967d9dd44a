"""The `date`, `hours` and `time` columns of the weather layer."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from .. import dates
from ..tables.columns import as_days, as_text

SUB_DAILY_HOURS = 23  # a day on which summer time begins is still a day

_LAYER = "The weather layer"
_OURS = re.compile(r"\d{4}-\d\d-\d\dT[0-2]\d:\d\d:\d\d[+-]\d\d:\d\d")
_HAS_OFFSET = re.compile(r":\d\d(\.\d*)?\s*(Z|UTC|[+-][\d:]+)$")
_SECOND = np.timedelta64(1, "s")


class Timing(NamedTuple):
    instants: Array  # what rows are sorted by
    columns: dict[str, Array]


def timing(table: pd.DataFrame, stations: Array, known: Mapping[str, Array], log: Log) -> Timing:
    """Read or derive each row's date, length and time. `known` holds the numeric columns."""
    hours = known.get("hours", np.full(len(table), np.nan))
    if (hours <= 0).any():
        raise InputError(f'{_LAYER} has "hours" of 0 or less. Give each row\'s length: 24 a day.')
    texts = as_text(table["time"]) if "time" in table else np.full(len(table), "", object)
    timed = (texts != "") & ~(hours >= SUB_DAILY_HOURS)
    if ((hours < SUB_DAILY_HOURS) & ~timed).any():
        raise InputError(
            f'{_LAYER} has rows shorter than a day without a "time". Give the end of each '
            'interval, as 2013-02-15T11:30-03:00, or run "Import weather" on the file.'
        )
    days = np.full(len(table), "NaT", "datetime64[D]")
    if "date" in table:
        days = _stated_days(table["date"], timed, log)
    instants, hours = days.astype("datetime64[s]"), hours.copy()
    hours[~timed] = _calendar_hours(days[~timed], stations[~timed], hours[~timed], log)
    columns = {"hours": hours}
    if timed.any():
        rows = slice(None) if timed.all() else timed  # a slice copies nothing
        ends, offsets = interval_ends(texts[rows])
        instants[rows] = ends
        hours[rows] = _clock_hours(ends, stations[rows], hours[rows])
        days[rows] = _local_days(ends, offsets, hours[rows], days[rows], stations[rows])
        columns["time"] = np.full(len(table), None, object)
        columns["time"][rows] = dates.iso_times(ends, offsets)
    return Timing(instants, {**columns, "date": dates.as_column(days)})


def interval_ends(times: Array) -> tuple[Array, Array]:
    """The `time` column as UTC instants and their offsets."""
    times = np.asarray(times, object)
    ends, offsets = np.empty(len(times), "datetime64[s]"), np.empty(len(times), "m8[s]")
    for rows in dates.chunks(len(times)):
        ends[rows], offsets[rows] = _instants_of(times[rows])
    return ends, offsets


def _instants_of(times: Array) -> tuple[Array, Array]:
    index, texts = pd.factorize(times)
    texts = [text if _OURS.fullmatch(text) else _respelled(text) for text in texts]
    try:
        local = np.array([text[:19] for text in texts], "datetime64[s]")
    except ValueError as error:
        raise InputError(f'{_LAYER}, column "time": {error}. Correct that row.') from None
    zone_index, zones = pd.factorize(np.array([text[19:] for text in texts], object))
    offsets = np.array([dates.parse_zone(zone).utcoffset(None) for zone in zones], "m8[s]")
    return (local - offsets[zone_index])[index], offsets[zone_index][index]


def hours_in_month(days: Array) -> Array:
    months = days.astype("datetime64[M]")
    return (dates.days_of(months + dates.MONTH) - dates.days_of(months)) / dates.HOUR


def _respelled(text: str) -> str:
    if not _HAS_OFFSET.search(text):
        raise InputError(
            f'{_LAYER}, column "time": "{text}" is not a date and time with its UTC offset, such '
            'as 2013-02-15T11:30-03:00. Run "Import weather" on the table and give its time zone.'
        )
    return dates.parse_instant(text).isoformat()


def _stated_days(column: pd.Series, timed: Array, log: Log) -> Array:
    try:
        return as_days(column, _LAYER, log)
    except InputError:
        if not timed.all():
            raise
        return np.full(len(column), "NaT", "datetime64[D]")  # the times settle it


def _calendar_hours(days: Array, stations: Array, hours: Array, log: Log) -> Array:
    """Rows of unstated length are days, or months where a station has one row in each month."""
    unstated = np.isnan(hours) & ~np.isnat(days)
    for station in np.unique(stations[unstated]):
        rows = np.flatnonzero(unstated & (stations == station))
        gaps = np.diff(np.unique(days[rows])) / dates.DAY
        if len(gaps) and gaps.min() >= 28 and np.median(gaps) <= 31:
            hours[rows] = hours_in_month(days[rows])
            log.note(
                f"{_LAYER} has one row a month, so its values were taken as monthly means. If "
                'they are single days, add a column "hours" that holds 24.'
            )
    return np.where(np.isnan(hours), 24, hours)


def _clock_hours(ends: Array, stations: Array, hours: Array) -> Array:
    """Rows of unstated length get their station's commonest step."""
    for station in np.unique(stations[np.isnan(hours)]):
        rows = stations == station
        steps, counts = np.unique(np.diff(np.unique(ends[rows])), return_counts=True)
        if not len(steps):
            raise InputError(
                f'{_LAYER} has a station with a single time. Add a column "hours" that holds '
                "the length of its interval."
            )
        hours[rows & np.isnan(hours)] = min(steps[counts.argmax()] / dates.HOUR, 24)
    # A spreadsheet rounds ten minutes to 0.17 h.
    minutes = np.round(hours * 60)
    return np.where((minutes > 0) & (np.abs(hours * 60 - minutes) < 0.31), minutes / 60, hours)


def _local_days(ends: Array, offsets: Array, hours: Array, stated: Array, stations: Array) -> Array:
    """The day that holds the middle of each interval. Times in UTC leave it to the stated date."""
    local = ends + offsets
    days = dates.days_of(local - dates.duration(hours / 2))
    stands = (offsets == 0 * _SECOND) & (np.abs((stated - days) / dates.DAY) <= 1)
    days = np.where(stands | ((hours >= SUB_DAILY_HOURS) & ~np.isnat(stated)), stated, days)
    return with_lone_midnights(days, local, stations)


def with_lone_midnights(days: Array, local_ends: Array, stations: Array) -> Array:
    """`days`, changed in place: in a file of one calendar day, from 00:00 to 23:45, the lone first
    timestamp replaces the midnight that the day lacks.
    """
    midnights = np.flatnonzero(local_ends == days + dates.DAY)
    keys = stations * 1_000_000 + days.view(np.int64)
    own, (distinct, counts) = keys[midnights], np.unique(keys, return_counts=True)
    is_lone = counts[np.searchsorted(distinct, own)] == 1
    days[midnights[is_lone & np.isin(own + 1, distinct) & ~np.isin(own + 1, own)]] += dates.DAY
    return days
