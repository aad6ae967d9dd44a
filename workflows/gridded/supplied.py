"""A product's own reference ET as mm for each day."""

from __future__ import annotations

import numpy as np

from ...feedback import Log
from ...formats import dates
from ...science import solar
from ...science.arrays import Array
from ...science.atmosphere import LATENT_HEAT
from ...science.grid_series import Series

# Reference ET lies between about 0.15 and 1 times the evaporation that Ra could drive, so one
# threshold parts millimetres from numbers that are ten times as large.
_TENFOLD_ABOVE = 1.2


def daily_supplied_eto(
    stored: Series, unit: str, is_dekadal: bool, latitude: Array, log: Log
) -> Series:
    """Each day gets its dekad's mean. `unit` is one of ETO_UNITS, or "" if it is not known."""
    first = dates.days_of(stored.times)
    lengths = np.ones(len(first), int)
    if is_dekadal:
        months = first.astype("datetime64[M]")
        thirds = np.minimum((first - dates.days_of(months)).astype(int) // 10, 2)
        first, kept = np.unique(dates.days_of(months) + 10 * thirds, return_index=True)
        stored = Series(first, stored.values[kept])
        lengths = np.where(
            thirds[kept] == 2, (dates.days_of(months[kept] + dates.MONTH) - first).astype(int), 10
        )
    unit = unit or _likely_unit(stored, lengths, latitude, log)
    divisor = {"mm/day": 1, "0.1 mm/day": 10, "mm/dekad": lengths[:, None]}[unit]
    days = np.concatenate([start + np.arange(length) for start, length in zip(first, lengths)])
    return Series(days.astype("datetime64[s]"), np.repeat(stored.values / divisor, lengths, axis=0))


def _likely_unit(stored: Series, lengths: Array, latitude: Array, log: Log) -> str:
    """Download scripts save floats in any of the units, and do not record which."""
    known = ~np.isnan(stored.values)
    if not known.any():
        return "mm/day"
    ra = solar.extraterrestrial_radiation(latitude, dates.day_of_year(stored.times)[:, None])
    if stored.values[known].sum() <= _TENFOLD_ABOVE * ra[known].sum() / LATENT_HEAT:
        unit = "mm/day"
    else:
        # WaPOR counts in tenths of a mm/day, so a dekad's total is a whole number of those.
        tenths = (10 * stored.values / lengths[:, None])[known]
        is_total = lengths[0] > 1 and (_whole(tenths) or not _whole(stored.values[known]))
        unit = "mm/dekad" if is_total else "0.1 mm/day"
    log.warn(
        f"The WaPOR files do not state their unit. From their values (mean "
        f'{stored.values[known].mean():.1f}) it was taken as {unit}. If that is wrong, set "Unit '
        'of WaPOR files".'
    )
    return unit


def _whole(numbers: Array) -> bool:
    return bool(np.allclose(numbers, np.round(numbers), rtol=0, atol=1e-3))
