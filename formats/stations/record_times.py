"""From the timestamps on a station's clock to intervals: their length, end in UTC and local day."""

from __future__ import annotations

from datetime import timedelta, timezone, tzinfo
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from .. import dates
from ..dates import DAY, HOUR
from ..schemas.weather_times import SUB_DAILY_HOURS, hours_in_month
from ..tables.date_text import Timestamps

_SECOND = np.timedelta64(1, "s")
_STEADY_RUN = 24  # equal steps in a row that show a new logging interval, and not gaps
_LONGEST_STEP = 6  # h; a few readings further apart than this are single hours
# Hours between midnight UTC and solar midnight beyond which UTC days will not do, where the user
# gave no time zone and where the user asked for UTC.
_UTC_LEEWAY, _CHOSEN_UTC_LEEWAY = 1.5, 4.5


class Clock(NamedTuple):
    """What the user and the file say about the timestamps."""

    source: str
    zone: tzinfo | None
    starts: bool  # a timestamp starts its interval
    closes_day: bool  # a daily timestamp of 00:00 closes the day before
    hours: Array | None  # each row's length, where a column gives it


class Intervals(NamedTuple):
    """`ends` (UTC) and `offsets` are NaT in rows of a day or longer."""

    days: Array
    hours: Array
    ends: Array
    offsets: Array


def is_sub_daily(timestamps: Timestamps, stations: Array) -> bool:
    """Whether the times of day mark intervals, and are not just the hour of a daily reading."""
    timed = np.isfinite(timestamps.seconds)
    if len(np.unique(timestamps.seconds[timed])) < 2:
        return False
    local = _local(timestamps)
    order = np.lexsort((local, stations))
    steps = (np.diff(local[order]) / HOUR)[np.diff(stations[order]) == 0]
    return bool(len(steps[steps > 0]) and np.median(steps[steps > 0]) < SUB_DAILY_HOURS - 3)


def calendar_intervals(
    timestamps: Timestamps, stations: Array, clock: Clock, log: Log
) -> Intervals:
    """Rows of a day or a month."""
    days, hours = timestamps.days, 24 * timestamps.month_days
    at_midnight = (np.nan_to_num(timestamps.seconds) == 0) & np.isnan(hours)
    if at_midnight.any() and clock.closes_day:
        days = np.where(at_midnight, days - DAY, days)
        log.note(
            f"{clock.source}: each 00:00 timestamp closes the day before, as loggers write it."
        )
    elif (timestamps.seconds == 0).all() and not clock.starts:
        log.note(
            f"{clock.source}: each row is the day of its 00:00 timestamp. If the timestamp closes "
            "the day before, add [end] to the date in Columns, as date=NAME[end]."
        )
    elif (
        np.isfinite(timestamps.offsets).all()
        and clock.zone
        and np.isfinite(timestamps.seconds).all()
    ):
        utc = _local(timestamps) - dates.duration(timestamps.offsets / 3600)
        local = utc + dates.offsets_at(utc, clock.zone)
        days = dates.days_of(local) if (dates.hour_of(local) == 0).all() else days
    if ((timestamps.seconds > 1800) & (timestamps.seconds < 84600)).any():
        log.warn(
            f"{clock.source} has at most one time a day, so each row was read as its whole day. If "
            'the rows are shorter, add a column "hours" that holds their length.'
        )
    order = np.lexsort((days, stations))
    steps = (np.diff(days[order]) / DAY)[np.diff(stations[order]) == 0]
    steps = steps[steps > 0]
    if np.isnan(hours).all() and len(steps) > 1 and steps.min() >= 28 and np.median(steps) <= 31:
        log.note(f"{clock.source} has one row a month, so its values were read as monthly.")
        days, hours = dates.days_of(days.astype("datetime64[M]")), hours_in_month(days)
    never = np.full(len(days), "NaT", "datetime64[s]")
    return Intervals(days, np.where(np.isnan(hours), 24, hours), never, never - never)


def clock_intervals(
    timestamps: Timestamps, stations: Array, longitude: Array, clock: Clock, log: Log
) -> Intervals:
    """Rows shorter than a day. Each belongs to the local day that holds its middle."""
    local, stated = _local(timestamps), np.isfinite(timestamps.offsets)
    offsets = dates.duration(np.nan_to_num(timestamps.offsets) / 3600)
    zone = clock.zone
    if not stated.all():
        if zone is None:
            raise InputError(unknown_clock(clock.source))
        offsets = np.where(stated, offsets, _zone_offsets(local, stations, zone, clock.source, log))
    is_at_quarters = (np.nan_to_num(timestamps.seconds) % 1800 == 900).all() and not (
        offsets.astype(int) % 1800
    ).any()
    utc = np.subtract(local, offsets, out=local)
    hours = _lengths(utc, stations, clock, log) if clock.hours is None else clock.hours
    if is_at_quarters and (hours == 0.5).all():
        log.warn(
            f"{clock.source} has half hours at :15 and :45, which may be their middles. They were "
            f"read as their {'starts' if clock.starts else 'ends'}, so they may be 15 minutes off."
        )
    ends = utc + dates.duration(hours) if clock.starts else utc
    if zone and stated.all():
        offsets = dates.offsets_at(ends, zone)
    offsets = _away_from_utc(offsets, longitude, clock, log)
    days = dates.days_of(ends + offsets - dates.duration(hours / 2))
    return Intervals(days, hours, ends, offsets)


def unknown_clock(source: str) -> str:
    return (
        f"{source} has records shorter than a day and does not say which clock they follow. Set "
        "the time zone (TIME_ZONE) to an offset such as -03:00 or, if the clock changes for summer "
        "time, to a name such as America/Santiago."
    )


def zone_name(offset: Array) -> str:
    """UTC-03:00."""
    return str(timezone(timedelta(seconds=int(offset / _SECOND))))


def _local(timestamps: Timestamps) -> Array:
    """Spreadsheets write midnight as a bare date, and loggers drift by seconds."""
    seconds = np.nan_to_num(timestamps.seconds)
    is_coarse = len(np.unique(seconds // 60)) * 2 > len(np.unique(seconds // 5))
    return timestamps.days + dates.duration(
        (np.round(seconds / 60) * 60 if is_coarse else seconds) / 3600
    )


def _zone_offsets(local: Array, stations: Array, zone: tzinfo, source: str, log: Log) -> Array:
    """The offset of each wall-clock time. A repeated hour is summer time first, then winter."""
    before, after = dates.offsets_at(local - DAY, zone), dates.offsets_at(local + DAY, zone)
    fits_before = dates.offsets_at(local - before, zone) == before
    fits_after = dates.offsets_at(local - after, zone) == after
    offsets = np.where(fits_after & ~fits_before, after, before)
    skipped = ~fits_before & ~fits_after
    keys = stations * 10**11 + (local - offsets).astype(np.int64)
    clashes = skipped & np.isin(keys, keys[~skipped])
    springs = len(np.unique(local[after > before].astype("datetime64[Y]")))
    if clashes.any() and 2 * len(np.unique(dates.days_of(local[clashes]))) >= springs:
        standard = before[clashes][0]
        log.warn(
            f"{source} has a record at {local[clashes][0]}, a time that {zone} skips, so its clock "
            f"does not follow summer time. It was read as {zone_name(standard)} throughout."
        )
        return np.full(len(local), standard)
    seen = set()
    is_descending = np.mean(np.diff(local) < 0 * _SECOND) > 0.5
    for row in np.flatnonzero(fits_before & fits_after & (before != after))[
        :: -1 if is_descending else 1
    ]:
        if keys[row] in seen:
            offsets[row] = after[row]
        seen.add(keys[row])
    return offsets


def _lengths(utc: Array, stations: Array, clock: Clock, log: Log) -> Array:
    """Each row's length in hours. A gap never lengthens the row beside it."""
    keys = stations * 10**11 + utc.astype(np.int64)
    index: Array = slice(None)
    if not (keys[1:] > keys[:-1]).all():
        keys, index = np.unique(keys, return_inverse=True)
    within = np.diff(keys) < 3600 * 10**6
    usual = _commonest(np.diff(keys)[within]) / 3600
    if usual > _LONGEST_STEP and within.sum() < 4:
        log.warn(f"{clock.source} has too few rows to show their length. Each was taken as 1 h.")
        return np.ones(len(utc))
    lengths = [
        _station_lengths(np.diff(part) / 3600, usual, clock.starts)
        for part in np.split(keys, np.flatnonzero(~within) + 1)
    ]
    return np.concatenate(lengths)[index]


def _station_lengths(steps: Array, usual: float, starts: bool) -> Array:
    if len(steps) < 2:
        return np.full(len(steps) + 1, min([usual, *steps]))
    edges = np.flatnonzero(np.concatenate([[True], steps[1:] != steps[:-1], [True]]))
    runs, counts = steps[edges[:-1]], np.diff(edges)
    is_steady = (counts >= _STEADY_RUN) & (runs <= max(_LONGEST_STEP, usual))
    if is_steady.any():
        regular = runs[
            np.maximum.accumulate(np.where(is_steady, np.arange(len(runs)), is_steady.argmax()))
        ]
    else:
        own = _commonest(steps)
        regular = np.full(len(runs), own if own <= _LONGEST_STEP else usual)
    hours = np.where(runs < 1.5 * regular, runs, regular)
    if starts:
        return np.repeat(np.append(hours, regular[-1]), np.append(counts, 1))
    return np.repeat(np.append(regular[0], hours), np.append(1, counts))


def _commonest(steps: Array) -> float:
    values, counts = np.unique(steps, return_counts=True)
    return float(values[counts.argmax()])


def _away_from_utc(offsets: Array, longitude: Array, clock: Clock, log: Log) -> Array:
    """Far from Greenwich a UTC day would split the daylight, so the longitude's zone is used."""
    if (offsets != 0 * _SECOND).any():
        return offsets
    solar = np.nan_to_num(longitude) / 15
    is_far = np.abs(solar) > (_CHOSEN_UTC_LEEWAY if clock.zone else _UTC_LEEWAY)
    if is_far.any():
        offsets = dates.duration(np.where(is_far, np.round(solar), 0))
        log.warn(
            f"{clock.source} has timestamps in UTC. Its days were cut at midnight in "
            f"{zone_name(offsets[is_far][0])}, the zone of its longitude. For civil days, set the "
            "time zone to the station's, and add [utc] to the time in Columns if the file does "
            "not say UTC."
        )
    return offsets
