"""Dates in any spelling. An order that the cells do not prove is never guessed."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ..dates import DAY, as_column, days_of
from .calendars import NO_DAY, days_from, full_year, is_jalali, month_start
from .clock_text import has_digits, split_stamp, stamp_texts
from .numbers import is_missing, place_of
from .units import fold

_MONTHS = (
    *("jan|ene|gen|oca|янв|ژانویه", "feb|fev|sub|фев|فوریه", "mar|mrz|mrt|мар|مارس"),
    *("apr|abr|avr|nis|апр|اوریل", "may|mai|mei|mag|ма[ия]|مه$|می$", "jun|juin|giu|haz|июн|ژوین"),
    *("jul|juil|lug|tem(muz)?$|июл|ژوییه|جولای", "aug|ago|aou|agu|авг|اوت|اگوست"),
    *("sep|set|eyl|сен|سپتامبر", "oct|out|okt|ott|eki|окт|اکتبر", "nov|kas|ноя|نوامبر"),
    "dec|dic|dez|des|ara|дек|دسامبر",
)
_JALALI_MONTHS = (
    *("فروردین", "اردیبهشت", "خرداد", "تیر", "مرداد|امرداد", "شهریور"),
    *("مهر", "ابان", "اذر", "دی", "بهمن", "اسفند"),
)
_SERIAL_ZERO = np.datetime64("1899-12-30")
_NOTHING = (np.nan, np.nan, np.nan)


class AmbiguousDates(InputError):
    """The cells fit both d/m/y and m/d/y. `likelier` is the order that leaves smaller gaps."""

    def __init__(self, message: str, likelier: str = "dmy") -> None:
        super().__init__(message)
        self.likelier = likelier


class Timestamps(NamedTuple):
    """A column as written. What a cell does not say is NaT or NaN."""

    days: Array
    seconds: Array  # since midnight; 24:00 is 86400
    offsets: Array  # seconds ahead of UTC
    month_days: Array  # the month's length where a cell names no day, or else NaN


def to_days(
    column: Any, source: object = None, log: Log | None = None, *, order: str | None = None
) -> Array:
    """A column of dates as datetime64 at midnight, ready for a table; NaT where a cell is blank.

    It reads ISO, d/m/y, m/d/y, month names, YYYYMMDD, year with day of year, spreadsheet serials
    and Jalali dates, and drops any time of day. `order` is dmy, mdy, ymd or jalali. Where the
    cells fit both d/m/y and m/d/y and no order is given, it raises InputError.
    """
    remedy = "Write the dates as 2024-02-01 (year, month, day)."
    return as_column(to_timestamps(column, source, log, order=order, remedy=remedy).days)


def to_timestamps(
    column: Any, source: object, log: Log | None, *, order: str | None, remedy: str
) -> Timestamps:
    """Dates with their times and offsets. `remedy` tells the user how to settle the order."""
    series, place = pd.Series(column), place_of(column, source)
    if series.dtype.kind == "M" and series.to_numpy().dtype.kind == "M":
        series = pd.Series(np.datetime_as_string(series.to_numpy().astype("datetime64[s]")))
    texts, index = stamp_texts(series)
    spellings, which, seconds, offsets = _split(texts)
    fields = [_fields(spelling) for spelling in spellings]
    numbers = np.array([field[1] for field in fields], float)
    layouts = np.array([field[0] for field in fields])
    readings = {key: days[which] for key, days in _readings(numbers, layouts, order).items()}
    dated = np.fromiter(map(has_digits, texts), bool, len(texts))
    days = _choose(readings, dated, seconds, texts, f"{place}: ", remedy)
    readings.clear()
    spelt = np.full(len(spellings), NO_DAY)
    spelt[which] = days
    _refuse_half_converted(spelt, layouts, place)
    _refuse_unlikely_serials(numbers[layouts == "serial", 0], place)
    words = ~dated & np.array([is_dated or not is_missing(t) for t, is_dated in zip(texts, dated)])
    if words[index].sum() > dated[index].sum():
        raise _not_a_date(f"{place}: ", texts[words.argmax()])
    if words.any() and log:
        log.warn(
            f'{place}: {words[index].sum()} cells such as "{texts[words.argmax()]}" hold no date.'
        )
    month_days = np.full(len(spellings), np.nan)
    monthly = (layouts == "ym") & ~np.isnat(spelt)
    year, month = numbers[monthly, :2].T.astype(int)
    month_days[monthly] = (month_start(year, month + 1) - spelt[monthly]) / DAY
    return Timestamps(days[index], seconds[index], offsets[index], month_days[which[index]])


def month_number(text: str) -> float:
    """1 to 12 for the name of a Gregorian or a Jalali month, or else NaN."""
    name, months = fold(text), map("|".join, zip(_JALALI_MONTHS, _MONTHS))
    return next((i for i, month in enumerate(months, 1) if re.match(month, name)), np.nan)


def is_jalali_month(text: str) -> bool:
    return any(re.match(month, fold(text)) for month in _JALALI_MONTHS)


def _split(texts: list[str]) -> tuple[list[str], Array, Array, Array]:
    """The distinct date parts, and for each text its date part's position, seconds and offset."""
    positions: dict[str, int] = {}
    which, (seconds, offsets) = np.empty(len(texts), np.int32), np.empty((2, len(texts)))
    for i, text in enumerate(texts):
        date, seconds[i], offsets[i] = split_stamp(text)
        which[i] = positions.setdefault(date.strip(), len(positions))
    return list(positions), which, seconds, offsets


def _fields(text: str) -> tuple[str, tuple[float, float, float]]:
    """A date's layout and its three numbers. "??y" and "???" leave the order open."""
    digits = re.findall(r"\d{1,9}", text)
    words = re.findall(r"[^\W\d_]{2,}", text)
    months = [month for month in map(month_number, words) if month > 0]
    jalali = any(map(is_jalali_month, words))
    if len(digits) == 1 and not months:
        return _packed_fields(digits[0]) if text == digits[0] else ("", _NOTHING)
    sizes, numbers = [len(part) for part in digits], [float(part) for part in digits]
    if months and sizes in ([4], [2]):
        return "ym", (float(full_year(numbers[0], jalali=jalali)), months[-1], 1)
    if months and len(digits) == 2:
        day, year = numbers[::-1] if sizes[0] == 4 or numbers[0] > 31 else numbers
        return "named", (float(full_year(year, jalali=jalali)), months[-1], day)
    if len(digits) == 2 and sizes[0] == 4:
        return (
            ("yj", (numbers[0], 1, numbers[1]))
            if sizes[1] == 3
            else ("ym", (numbers[0], numbers[1], 1))
        )
    if len(digits) == 2 and sizes[1] == 4:
        return "ym", (numbers[1], numbers[0], 1)
    if len(digits) != 3:
        return "", _NOTHING
    layout = "ymd" if sizes[0] == 4 else "??y" if sizes[2] == 4 else "???"
    return layout, (numbers[0], numbers[1], numbers[2])


def _packed_fields(digits: str) -> tuple[str, tuple[float, float, float]]:
    number = int(digits)
    if len(digits) == 5:
        return ("serial", (number, 0, 0)) if number < 80000 else ("", _NOTHING)
    if len(digits) == 6:
        return "ym", (number // 100, number % 100, 1)
    if len(digits) == 7:
        return "yj", (number // 1000, 1, number % 1000)
    if len(digits) == 8 and int(digits[4:6]) > 12:
        return "??y", (number // 10**6, number // 10**4 % 100, number % 10**4)
    if len(digits) == 8:
        return "ymd", (number // 10**4, number // 100 % 100, number % 100)
    return "", _NOTHING


def _readings(numbers: Array, layouts: Array, order: str | None) -> dict[str, Array]:
    """The days under each order that is still open."""
    a, b, c = numbers.T
    jalali = order == "jalali"
    settled = days_from(full_year(a, jalali=jalali), b, c)
    settled = np.where(layouts == "yj", days_from(a, None, c), settled)
    serials = _SERIAL_ZERO + np.nan_to_num(a).astype(np.int64) * DAY
    settled = np.where(layouts == "serial", serials, settled)
    is_open = (layouts == "??y") | (layouts == "???")
    year = full_year(c, jalali=jalali)
    readings = {
        "dmy": np.where(is_open, days_from(year, b, a), settled),
        "mdy": np.where(is_open, days_from(year, a, b), settled),
        "ymd": np.where(layouts == "??y", NO_DAY, settled),
    }
    if order in readings:
        return {order: readings[order]}
    if jalali and (layouts == "???").any():
        order = "dmy" if (c[is_open] > 31).any() else "ymd"
        return {order: readings[order]}
    return {"dmy": readings["dmy"]} if is_jalali(year[is_open]).any() else readings


def _choose(
    readings: dict[str, Array],
    dated: Array,
    seconds: Array,
    texts: list[str],
    place: str,
    remedy: str,
) -> Array:
    failures = {order: np.isnat(days) & dated for order, days in readings.items()}
    valid = {order: readings[order] for order in readings if not failures[order].any()}
    if not valid:
        raise _not_a_date(place, texts[min(failures.values(), key=np.sum).argmax()])
    if not dated.any():
        return next(iter(valid.values()))
    spans = {order: np.ptp(days[dated]) / DAY for order, days in valid.items()}
    if "ymd" in valid and len(valid) > 1:  # 20/01/31: the year is the number that changes least
        if 10 * spans["ymd"] < min(span for order, span in spans.items() if order != "ymd"):
            return valid["ymd"]
        del valid["ymd"]
    first, *others = valid.values()
    differs = (first != others[0]) & dated if others else np.zeros(1, bool)
    if not differs.any():
        return first
    continuous = [days for days in valid.values() if _runs_through_midnight(days, seconds, dated)]
    if len(continuous) == 1:
        return continuous[0]
    row = differs.argmax()
    raise AmbiguousDates(
        f'{place}"{texts[row]}" may be {first[row]} (day first) or {others[0][row]} (month first), '
        f"and no date in the column settles the order. {remedy}".strip(),
        min(valid, key=spans.__getitem__),
    )


def _runs_through_midnight(days: Array, seconds: Array, dated: Array) -> bool:
    """Whether these are round-the-clock records with no day left out."""
    distinct = np.unique(days[dated])
    sub_daily = len(np.unique(seconds[np.isfinite(seconds)])) >= 4
    return sub_daily and len(distinct) > 1 and bool((np.diff(distinct) == DAY).all())


def _refuse_half_converted(days: Array, layouts: Array, place: str) -> None:
    """A spreadsheet set to the other order converts days 1 to 12, wrongly, and leaves the rest."""
    day = (days - days_of(days.astype("datetime64[M]"))) / DAY + 1
    converted, left = np.isin(layouts, ("ymd", "serial")), np.isin(layouts, ("??y", "???"))
    if converted.sum() < 3 or left.sum() < 3 or day[converted].max() > 12 or day[left].min() <= 12:
        return
    if len(np.unique(days[converted].astype("datetime64[M]"))) > len(np.unique(day[converted])):
        raise InputError(
            f"{place}: days 1 to 12 are spelt one way and the others another. A spreadsheet has "
            "probably swapped their day and month. Go back to the original file, or write all "
            "dates as 2024-02-01."
        )


def _refuse_unlikely_serials(serials: Array, place: str) -> None:
    is_unlikely = (serials < 25569) | (serials > 60000)  # before 1970 or after 2063
    if len(serials) and (is_unlikely & (serials % 1000 <= 366)).all():
        raise InputError(
            f'{place}: "{serials[0]:.0f}" may be a spreadsheet serial, or a year (YY) with its '
            "day. Write the dates as 2024-02-01."
        )


def _not_a_date(place: str, text: str) -> InputError:
    return InputError(
        f'{place}"{text[:60]}" is not a date, or does not fit the order of the others. Correct it, '
        "or choose another column. Dates such as 2024-02-01 are always understood."
    )
