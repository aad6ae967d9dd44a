"""Coordinates and times of a NetCDF file, through GDAL's multidimensional interface."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from osgeo import gdal

from ..science.arrays import Array
from .gdal_calls import GdalError, call

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
_TIME_UNIT = re.compile(
    r"(second|minute|hour|day)s? since (\d{4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?)(?::(\d\d?))?)?"
    r"[:.\d]*\s*(?:Z|UTC|[+-]0?0:?(?:00)?)?"
)
_CALENDARS = ("", "standard", "gregorian", "proleptic_gregorian")


def attribute(owner: Any, name: str) -> str:
    """An attribute of a group or an array as text; empty if there is none."""
    try:
        return str(call(owner.GetAttribute, name).Read())
    except GdalError:
        return ""


def numbers_of(array: Any) -> Array:
    """All the values of a small array, in one row."""
    doubles = gdal.ExtendedDataType.Create(gdal.GDT_Float64)
    return np.frombuffer(call(array.Read, buffer_datatype=doubles), float)


def times_of(axis: Any, numbers: Array) -> Array:
    """Numbers in the unit of a time axis as datetime64. ValueError says why they cannot be."""
    unit, calendar = axis.GetUnit() or "", attribute(axis, "calendar")
    match = _TIME_UNIT.fullmatch(unit.strip())
    if not match or calendar.lower() not in _CALENDARS or not (np.abs(numbers) < 1e11).all():
        raise ValueError(f'counts time in a way that ETkit cannot read ("{unit}" {calendar})')
    year, month, day, hour, minute = (int(part or 0) for part in match.groups()[1:])
    origin = np.datetime64(f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}", "s")
    return origin + np.round(numbers * _SECONDS[match[1]] / 60).astype("timedelta64[m]")
