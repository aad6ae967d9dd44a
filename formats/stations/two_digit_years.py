"""Whether a year such as 95 is 1995, or 1395 of the Jalali calendar."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Callable

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from .. import dates
from ..tables.date_text import is_jalali_month, month_number
from ..tables.file import Sheet
from ..tables.numbers import distinct_texts, is_persian, parse_numbers
from .column_setting import Choice
from .open_questions import UncertainColumn
from .recognition import Heading

_EARLIEST = np.datetime64("1951-03-21")  # 1330, when Iran's synoptic records begin
_WARMEST_DAY = 202  # of the year, in Iran and Afghanistan
_LONG_ENOUGH = 6  # months in which the seasons show
_CLEARLY_BETTER = 0.25  # in correlation with the seasons


def uses_jalali(latitude: float | None, longitude: float | None) -> bool:
    """Whether a place is in or near Iran or Afghanistan."""
    return 25 <= (latitude or 0) <= 40 and 44 <= (longitude or 0) <= 75


def order_of_years(
    sheet: Sheet,
    headings: Mapping[str, Heading],
    choices: Mapping[str, Choice],
    read: Callable[[str | None], Array],
    log: Log,
    *,
    is_jalali_land: bool,
) -> str | None:
    """The order "jalali" where two-digit years are that. `read` gives the days under an order."""
    role = "date" if "date" in choices else "year"
    if role not in choices or not _has_short_years(sheet.cells[choices[role].column], role):
        return None
    months = sheet.cells[choices["month"].column] if "month" in choices else pd.Series([""])
    if any(map(is_jalali_month, distinct_texts(months)[0])):
        return "jalali"
    is_in_persian = is_persian(" ".join(sheet.cells.columns))
    if not (is_in_persian or is_jalali_land) or month_number(str(months.iloc[0])) > 0:
        return None
    jalali, gregorian = (_days_or_none(read, order) for order in ("jalali", None))
    if jalali is None or np.nanmin(jalali) < _EARLIEST:
        return None
    column = choices[role].column
    place = f'{sheet.name}, column "{column}" has two-digit years'
    lead = _seasonality(jalali, sheet, headings) - _seasonality(gregorian, sheet, headings)
    if is_in_persian and gregorian is not None and lead < -_CLEARLY_BETTER:
        raise UncertainColumn(
            f"{place} under Persian names, but the seasons fit Gregorian dates and not Jalali "
            "ones. If they are Jalali all the same, write jalali in the brackets.",
            role,
            Choice(column, "ymd"),
        )
    follows_seasons = gregorian is None and _seasonality(jalali, sheet, headings) > 0.8
    if is_in_persian or follows_seasons or lead > _CLEARLY_BETTER:
        (log.note if lead > _CLEARLY_BETTER else log.warn)(
            f"{place}, which were read as Jalali: the first day is {np.nanmin(jalali)}. If they "
            f"are Gregorian, set Columns to {role}={column}[ymd]."
        )
        return "jalali"
    if not lead < -_CLEARLY_BETTER:
        log.warn(f"{place}, read as Gregorian. If not, set Columns to {role}={column}[jalali].")
    return None


def _has_short_years(column: pd.Series, role: str) -> bool:
    pattern = r"\d\d?(\.0)?" if role == "year" else r"\d\d?[-/.]\d\d?[-/.]\d\d?(?!\d).*"
    return any(re.fullmatch(pattern, text) for text in distinct_texts(column[:500])[0])


def _days_or_none(read: Callable[[str | None], Array], order: str | None) -> Array | None:
    try:
        return read(order)
    except InputError:
        return None


def _seasonality(days: Array | None, sheet: Sheet, headings: Mapping[str, Heading]) -> float:
    """How well the temperature follows the northern seasons; NaN where that cannot be told."""
    names = [h.column for h in headings.values() if h.variable in ("tmax", "tair", "tmin")]
    if days is None or not names:
        return np.nan
    warmth = parse_numbers(sheet.cells[names[0]]).values
    known = (np.abs(warmth) < 98) & ~np.isnat(days)
    if len(set(dates.month_of(days[known]).tolist())) < _LONG_ENOUGH or not np.ptp(warmth[known]):
        return np.nan
    season = np.cos(2 * np.pi * (dates.day_of_year(days[known]) - _WARMEST_DAY) / 365)
    return float(np.corrcoef(season, warmth[known])[0, 1])
