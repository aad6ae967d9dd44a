"""The periods that ET products cover: days, eight days, dekads, months and years."""

from __future__ import annotations

import calendar
import datetime as dt
from collections.abc import Sequence

Period = tuple[dt.date, dt.date]  # both days are included


def period_around(day: dt.date, kind: str) -> Period:
    """The "8 days", "dekad", "month" or "year" that holds a day. Any other kind is the day."""
    month_end = day.replace(day=calendar.monthrange(day.year, day.month)[1])
    new_year, year_end = dt.date(day.year, 1, 1), dt.date(day.year, 12, 31)
    if kind == "8 days":  # they start again each year
        first = day - dt.timedelta((day - new_year).days % 8)
        return first, min(first + dt.timedelta(7), year_end)
    if kind == "dekad":
        first = day.replace(day=min((day.day - 1) // 10, 2) * 10 + 1)
        return first, month_end if first.day == 21 else first + dt.timedelta(9)
    periods = {"month": (day.replace(day=1), month_end), "year": (new_year, year_end)}
    return periods.get(kind, (day, day))


def step_of(days: Sequence[dt.date]) -> str:
    """The kind of period of which the dates mark one after another, or "" if there is none."""
    ordered = sorted(set(days))
    for kind in ("day", "8 days", "dekad", "month", "year") if len(ordered) > 1 else ():
        periods = [period_around(day, kind) for day in ordered]
        is_unbroken = all((b[0] - a[1]).days == 1 for a, b in zip(periods, periods[1:]))
        starts = all(day == period[0] for day, period in zip(ordered, periods))
        places = [(day - period[0]).days for day, period in zip(ordered, periods)]
        if is_unbroken and (
            starts or (kind in ("month", "year") and max(places) - min(places) < 4)
        ):
            return kind
    return ""
