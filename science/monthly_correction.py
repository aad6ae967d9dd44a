"""Month-by-month corrections that bring a grid's daily values to a station's.

The least numbers of days and the way of holding days out are ETkit's own rules.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Array

LEAST_DAYS = 5  # in all, so that some can be held out
LEAST_MONTH_DAYS = 7  # for a month to have its own correction
_PARTS = 3


class Fit(NamedTuple):
    """By calendar month: the shift or factor, and the number of days that both records have.

    A month with too few of them has the correction of the whole overlap.
    """

    corrections: Array
    days: Array


def fit(grid: Array, station: Array, months: Array, is_shift: bool) -> Fit:
    """By month (1 to 12), the difference of the means in the values' unit, or their ratio.

    The values must be complete pairs.
    """
    days, of_grid, of_station = (np.bincount(months - 1, w, 12) for w in (None, grid, station))
    own = (days >= LEAST_MONTH_DAYS) & (is_shift | (of_grid > 0))
    count, of_grid, of_station = (np.where(own, v, v.sum()) for v in (days, of_grid, of_station))
    if is_shift:
        return Fit((of_station - of_grid) / count, days)
    return Fit(np.divide(of_station, of_grid, out=np.ones(12), where=of_grid > 0), days)


def held_out(grid: Array, station: Array, months: Array, is_shift: bool) -> Array:
    """Each day's correction as fitted without it, from complete pairs in order of date.

    Each month's days are cut into three runs, and each run gets the fit to the other two. Days
    picked at random would flatter the result, since neighbouring days are alike.
    """
    parts = np.zeros(len(months), int)
    for month in np.unique(months):
        rows = np.flatnonzero(months == month)
        parts[rows] = (np.arange(len(rows)) * _PARTS // len(rows) + month) % _PARTS
    corrections = np.full(len(months), np.nan)
    for left_out in (parts == part for part in np.unique(parts)):
        if not left_out.all():
            found = fit(grid[~left_out], station[~left_out], months[~left_out], is_shift)
            corrections[left_out] = found.corrections[months[left_out] - 1]
    return corrections
