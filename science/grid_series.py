"""Arithmetic on the time series of grid cells. Values are by time and place.

Times are datetime64, sorted and distinct, and may have gaps; nothing is bridged across one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .atmosphere import LAPSE_RATE

_HOUR = np.timedelta64(1, "h")
_LEAST_PAIRS = 22  # of hours, to be sure of seeing an afternoon
_MOST_FALL = 0.1  # of the rises; packing makes running totals dip, but by far less


class Series(NamedTuple):
    """Values by time and place, with their timestamps."""

    times: Array
    values: Array

    def at(self, times: Array) -> Array:
        """The values with exactly these timestamps; NaN where there is none."""
        if np.array_equal(times, self.times):
            return self.values
        index = self.next_index(times)
        return np.where((self.times[index] == times)[:, None], self.values[index], np.nan)

    def between(self, times: Array, step: np.timedelta64) -> Array:
        """Linear interpolation between timestamps that are `step` apart."""
        index = self.next_index(times)
        ahead, later = self.times[index] - times, self.values[index]
        is_bracketed = (self.times[index] - self.times[index - 1] == step) & (
            times < self.times[-1]
        )
        share = np.where(is_bracketed, ahead / step, np.nan)[:, None]
        inside = later + share * (self.values[index - 1] - later)
        return np.where((self.times[index] == times)[:, None], later, inside)

    def next_index(self, times: Array) -> Array:
        """The index of the first timestamp at or after each time, or else of the last."""
        # numpy searches integers several times as fast as times.
        found = np.searchsorted(
            self.times.view(np.int64), times.astype(self.times.dtype).view(np.int64)
        )
        return np.minimum(found, len(self.times) - 1)


def distinct_times(times: Array) -> Array:
    """The sorted times without repeats. numpy's unique is slow on times."""
    return np.unique(times.view(np.int64)).view(times.dtype)


def is_running_total(series: Series) -> bool | None:
    """Whether hourly amounts accumulate until 00 UTC, or None if that is unclear (ETkit's own
    rule).

    Amounts of single hours fall as much as they rise. A running total falls only at 01 UTC.
    """
    pairs = (np.diff(series.times) == _HOUR) & ~_opens_day(series.times[1:])
    changes = np.diff(series.values, axis=0)[pairs]
    rises, falls = changes[changes > 0].sum(), -changes[changes < 0].sum()
    if len(changes) < _LEAST_PAIRS or rises + falls == 0:
        return None
    return bool(falls < _MOST_FALL * rises)


def hourly_amounts(totals: Series) -> Series:
    """Each hour's amount, in the unit of totals that accumulate from 00 UTC as in ERA5-Land.

    The timestamp 00:00 closes the day before.
    """
    earlier = np.where(_opens_day(totals.times)[:, None], 0, totals.at(totals.times - _HOUR))
    return Series(totals.times, totals.values - earlier)


def dew_point(ea: Array) -> Array:
    """Dew point in degC, from the actual vapour pressure in kPa (FAO-56 eq. 14, solved for it)."""
    logarithm = np.log(np.where(ea > 0, ea, np.nan) / 0.6108)
    return 237.3 * logarithm / (17.27 - logarithm)


def elevation_of(pressure: Array) -> Array:
    """Elevation in m, from the mean air pressure in kPa (FAO-56 eq. 7, solved for it)."""
    return 293 * (1 - (pressure / 101.3) ** (1 / 5.26)) / LAPSE_RATE


def _opens_day(times: Array) -> Array:
    return times - times.astype("datetime64[D]") == _HOUR
