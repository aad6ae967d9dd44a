"""Calendar and clock arithmetic, on numpy datetime64 arrays.

pandas' own date operations are reported to crash QGIS 4.2 on macOS (QGIS issue 66812), so
ETkit uses none: no `.dt`, `to_datetime`, `date_range` or `resample` outside the tests.
Days are datetime64[D], instants datetime64[s] and UTC offsets timedelta64[s].
"""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from importlib import import_module
from importlib.util import find_spec
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np

from ..errors import InputError
from ..science.arrays import Array

MONTH = np.timedelta64(1, "M")
DAY = np.timedelta64(1, "D")
HOUR = np.timedelta64(3600, "s")

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-]?)(\d{1,2})(?::?([0-5]\d)|(\.\d+))?", re.IGNORECASE)
_CHUNK = 5000


def days_of(times: Array) -> Array:
    """The calendar day of each datetime64, `date` or ISO date."""
    return np.asarray(times).astype("datetime64[D]")


def as_column(days: Array) -> Array:
    """Days in the one resolution that every supported pandas holds unchanged."""
    return np.asarray(days).astype("datetime64[ns]")


def day_of_year(times: Array) -> Array:
    days = days_of(times)
    return (days - days.astype("datetime64[Y]")) / DAY + 1


def month_of(times: Array) -> Array:
    """1 to 12."""
    return days_of(times).astype("datetime64[M]").astype(int) % 12 + 1


def year_of(times: Array) -> Array:
    return days_of(times).astype("datetime64[Y]").astype(int) + 1970


def hour_of(times: Array) -> Array:
    """Hours since midnight, with their fraction."""
    return (np.asarray(times) - days_of(times)) / HOUR


def duration(hours: Array) -> Array:
    """Hours as timedelta64, to the nearest second."""
    return np.round(np.asarray(hours) * 3600).astype("timedelta64[s]")


def parse_zone(text: str) -> tzinfo:
    """A time zone from an offset (-03:00, +3.5, UTC+0330) or a name (Asia/Tehran)."""
    name = text.strip().replace("\N{MINUS SIGN}", "-")
    if name.upper() in ("UTC", "GMT", "Z"):
        return timezone.utc
    if match := _OFFSET.fullmatch(name):
        sign, hours, minutes, fraction = match.groups()
        offset = timedelta(hours=int(hours) + float(fraction or 0), minutes=int(minutes or 0))
        if offset <= timedelta(hours=14) and not offset % timedelta(minutes=15):
            return timezone(-offset if sign == "-" else offset)
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(name)
    with suppress(ImportError, LookupError):  # Windows has no zones, but its QGIS brings pytz
        return import_module("pytz").timezone(name)
    remedy = (
        "a name such as Asia/Tehran"
        if available_timezones() or find_spec("pytz")
        else "install the Python package tzdata, without which no name is known"
    )
    raise InputError(
        f'The time zone "{text}" is not known on this computer. Give an offset from UTC such '
        f"as -03:00 or +03:30, or {remedy}."
    )


def offsets_at(utc: Array, zone: tzinfo) -> Array:
    """The zone's offset at each UTC instant."""
    if (fixed := zone.utcoffset(None)) is not None:
        return np.full(np.shape(utc), fixed, "timedelta64[s]")
    seconds = np.asarray(utc).astype("datetime64[s]").astype(np.int64)
    quarter_hours, index = np.unique(seconds // 900, return_inverse=True)
    epoch = datetime(1970, 1, 1, tzinfo=timezone.utc)
    instants = (epoch + timedelta(seconds=900 * step) for step in quarter_hours.tolist())
    offsets = [instant.astimezone(zone).utcoffset() for instant in instants]
    return np.array(offsets, "timedelta64[s]")[index]


def iso_times(utc: Array, offsets: Array) -> Array:
    """Instants as local ISO text with their offset: 2013-02-15T11:30:00-03:00."""
    texts = np.empty(len(utc), object)
    for rows in chunks(len(utc)):
        local = np.datetime_as_string((utc[rows] + offsets[rows]).astype("datetime64[s]"))
        seconds, index = np.unique(offsets[rows].astype("m8[s]").astype(int), return_inverse=True)
        suffixes = [
            f"{'-' if s < 0 else '+'}{abs(s) // 3600:02}:{abs(s) // 60 % 60:02}" for s in seconds
        ]
        texts[rows] = local.astype(object) + np.array(suffixes, object)[index]
    return texts


def chunks(count: int) -> list[slice]:
    """Rows some thousands at a time, since times take far more memory as text than as numbers."""
    return [slice(start, start + _CHUNK) for start in range(0, count, _CHUNK)]


def parse_instant(text: str) -> datetime:
    """ISO text as a datetime that knows its offset, which is UTC unless the text says otherwise."""
    match = re.fullmatch(
        r"(\d{4})[-/](\d\d)[-/](\d\d)[T ]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d*)?)?\s*(Z|UTC|[+-].+)?",
        text.strip(),
    )
    try:
        if match:
            year, month, day, hour, minute, second = (int(n or 0) for n in match.groups()[:6])
            return datetime(year, month, day, hour, minute, second, 0, parse_zone(match[7] or "Z"))
    except ValueError:
        pass
    raise InputError(
        f'"{text}" is not a date with a time. Write it as 2013-02-15T14:30 (UTC) or '
        "2013-02-15T11:30-03:00."
    )


def as_utc(instant: datetime) -> np.datetime64:
    return np.datetime64(instant.astimezone(timezone.utc).replace(tzinfo=None), "s")
