"""Finds the columns that date a table's rows, and reads them as the file's own clock shows them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ..dates import DAY
from ..tables.calendars import days_from, full_year, month_start
from ..tables.clock_text import has_digits, to_clock
from ..tables.date_text import AmbiguousDates, Timestamps, month_number, to_timestamps
from ..tables.file import Sheet
from ..tables.numbers import distinct_texts, is_missing, parse_numbers, place_of
from ..tables.units import fold
from .column_setting import Choice, detail_words
from .open_questions import UncertainColumn
from .preamble import offset_in
from .recognition import Heading, names_quantity
from .two_digit_years import order_of_years
from .variables import CALENDAR, CLOCK_WORDS, DATE_ORDERS

NORMAL_YEAR = 2001  # given to monthly normals, which have none

_DATE = re.compile(
    r".*(\d[-/. ]\d\d?[-/. ]\d|\d[- /]?[^\W\d]{3,}\.?[- /,]*(de )?\d|[^\W\d]{3,}[- ./]+\d\d).*"
    r"|(1[3489]|20)\d\d([-/ ]?\d\d\d?|[01]\d[0-3]\d.*)|\d\d?[-/]\d{4}|[1-6]\d{4}([.,]\d+)?"
    r"|\d{8,10}(000)?"
)
_SPELT_DATE = re.compile(r"\d[-/]\d\d?[-/]\d|^\d\d?[- ][A-Za-z]{3,9}[- ](19|20)\d\d\b")
_PARTS = ("year", "month", "day", "doy")
_ABBREVIATIONS = {
    "month": (("mm", "m"), 12),
    "day": (("dd", "d"), 31),
    "hour": (("hr", "h"), 24),
    "minute": (("min", "mm", "mn"), 59),
}


class Dating(NamedTuple):
    timestamps: Timestamps
    choices: dict[str, Choice]  # the columns that were used
    stamp: str | None  # "end" or "start", where the columns say


def find_calendar(
    sheet: Sheet, headings: Mapping[str, Heading], given: Mapping[str, Choice]
) -> dict[str, Choice]:
    """The date and time columns: those given, completed by headers and by what the cells hold."""
    taken = {choice.column for choice in given.values()}
    found: dict[str, Choice] = {}
    for heading in sorted(headings.values(), key=_penalty):
        role = None if heading.column in taken else _role_of(heading, sheet.cells[heading.column])
        if role:
            found.setdefault(role, Choice(heading.column))
    _add_by_position(found, sheet, taken)
    chosen = {name: given[name] for name in CALENDAR if name in given}
    if any(chosen.get(name, Choice(None)).column for name in ("year", "month", "day")):
        found.pop("date", None)
    for name in ("time", "hour", "doy", "day"):
        column = chosen.get(name, Choice(None)).column
        if column and _holds_dates(sheet.cells[column]) and "date" not in chosen:
            chosen["date"] = chosen.pop(name)
    for one, other in (("time", "hour"), ("hour", "time"), ("doy", "day"), ("day", "doy")):
        if one in chosen:
            found.pop(other, None)
    return _needed({name: choice for name, choice in (found | chosen).items() if choice.column})


def read_stamps(
    sheet: Sheet,
    headings: Mapping[str, Heading],
    choices: dict[str, Choice],
    log: Log,
    *,
    is_jalali_land: bool = False,
) -> Dating:
    """Each row's day, time of day and stated offset, from the columns of `find_calendar`."""
    columns = {name: sheet.cells[choice.column] for name, choice in choices.items()}
    words = [word for choice in choices.values() for word in detail_words(choice.detail)]
    order = next((word for word in words if word in DATE_ORDERS), None)

    def read(order: str | None, log: Log) -> Timestamps:
        if "date" in columns:
            return _from_text(columns["date"], headings, order, sheet.name, log)
        return _from_parts(columns, order == "jalali", sheet, log)

    order = order or order_of_years(
        sheet,
        headings,
        choices,
        lambda order: read(order, Log()).days,
        log,
        is_jalali_land=is_jalali_land,
    )
    try:
        timestamps = read(order, log)
    except AmbiguousDates as error:
        column, detail = choices["date"]
        first, other = ("day", "mdy") if error.likelier == "dmy" else ("month", "dmy")
        raise UncertainColumn(
            f"{error} The {first} first is likelier. If that is wrong, write {other} in the "
            "brackets.",
            "date",
            Choice(column, f"{error.likelier} {detail}".strip()),
        ) from None
    clock = columns.get("time", columns.get("hour"))
    if (
        clock is not None
        and len(np.unique(timestamps.seconds[np.isfinite(timestamps.seconds)])) <= 1
    ):
        seconds, offsets = to_clock(clock, sheet.name)
        if "minute" in columns:
            seconds = seconds + 60 * parse_numbers(columns["minute"]).values
        timestamps = timestamps._replace(
            days=_carried_down(timestamps.days, seconds), seconds=seconds, offsets=offsets
        )
    said = [headings[str(choice.column)] for choice in choices.values()]
    stated = [offset_in(f"{heading.label} {heading.meaning}") for heading in said]
    offset = 0 if "utc" in words else next((o for o in stated if o is not None), np.nan)
    timestamps = timestamps._replace(
        offsets=np.where(np.isnan(timestamps.offsets), offset, timestamps.offsets)
    )
    if np.isfinite(timestamps.seconds).any():
        words += [idea for heading in said for idea in heading.wording.ideas]
    stamp = next((word for word in words if word in CLOCK_WORDS and word != "utc"), None)
    return Dating(timestamps, choices, stamp)


def closes_previous_day(sheet: Sheet, dating: Dating, headings: Mapping[str, Heading]) -> bool:
    """Whether the times of a logger's daily extremes fall on the day before the timestamp."""
    for name, heading in headings.items():
        is_free = Choice(name) not in dating.choices.values()
        if is_free and names_quantity(heading) and re.search(r"\d:\d\d", _first(sheet.cells[name])):
            for order in ("dmy", "mdy"):
                try:
                    days = to_timestamps(sheet.cells[name], "", None, order=order, remedy="").days
                except InputError:
                    continue
                if np.mean(dating.timestamps.days - days == DAY) > 0.5:
                    return True
    return False


def _carried_down(days: Array, seconds: Array) -> Array:
    """A date that is typed once stands for the later times below it."""
    follows = np.isnat(days) & (np.diff(seconds, prepend=np.inf) > 0)
    return days[np.maximum.accumulate(np.where(follows, 0, np.arange(len(days))))]


def _penalty(heading: Heading) -> tuple[int, bool, bool]:
    ideas, unknown = heading.wording
    return unknown + 3 * ("other" in ideas), "start" in ideas, "time" not in ideas


def _add_by_position(found: dict[str, Choice], sheet: Sheet, taken: set[str | None]) -> None:
    """MM, DD, HR and MIN mean many things, but are parts of the date when they count beside it."""
    names = list(sheet.cells.columns)
    for role, (spellings, most) in _ABBREVIATIONS.items():
        if role in found or (role in ("month", "day") and "year" not in found):
            continue
        placed = [names.index(choice.column) for choice in found.values()]
        for i, name in enumerate(names):
            is_beside = i not in placed and any(
                abs(i - other) <= 1 + (role == "month") for other in placed
            )
            if is_beside and name not in taken and fold(name) in spellings:
                numbers = parse_numbers(sheet.cells[name]).values
                is_count = np.isin(numbers[np.isfinite(numbers)], np.arange(most + 1)).all()
                if is_count and (role != "minute" or "hour" in found):
                    found.setdefault(role, Choice(name))


def _first(column: pd.Series) -> str:
    return next((text for text in distinct_texts(column[:500])[0] if not is_missing(text)), "")


def _holds_dates(column: pd.Series) -> bool:
    if column.dtype.kind == "M":
        return True
    texts = [text for text in distinct_texts(column[:500])[0] if not is_missing(text)]
    dates = [text for text in texts if _DATE.fullmatch(text[:120]) and not text.startswith("1899")]
    return 2 * len(dates) > len(texts)


def _counts_hours(column: pd.Series) -> bool:
    numbers = parse_numbers(column[:500]).values
    is_counting = len(numbers) > 12 and np.isin(np.diff(numbers), (1, -23)).mean() > 0.9
    return bool(is_counting and np.nanmax(numbers) <= 24)


def _role_of(heading: Heading, column: pd.Series) -> str | None:
    ideas = heading.wording.ideas
    if names_quantity(heading) or ideas & {"max", "min", "station", "id"}:
        return None
    if "other" in ideas:
        if ideas & {"date", "time"} and _holds_dates(column):
            return "date"
        return "hour" if ideas & {"time", "hour"} and _counts_hours(column) else None
    if not ideas & set(CALENDAR):
        is_spelt = column.dtype.kind == "M" or _SPELT_DATE.search(_first(column))
        return "date" if is_spelt and _holds_dates(column) else None
    if _holds_dates(column):
        return "date"
    if heading.wording.unknown > 2 or not _first(column):
        return None
    if ideas & {"day", "date", "doy"}:
        is_doy = bool(ideas & {"doy", "year"}) or bool((parse_numbers(column).values > 31).any())
        is_number = np.isfinite(parse_numbers(column[:500]).values).any()
        is_date = "date" in ideas and has_digits(_first(column))
        return ("doy" if is_doy else "day") if is_number else "date" if is_date else None
    return next(role for role in ("hour", "time", "minute", "month", "year") if role in ideas)


def _needed(choices: dict[str, Choice]) -> dict[str, Choice]:
    if "date" in choices:
        spare = ["year", "month", "day", "doy"]
    elif "doy" in choices and not ("month" in choices and "day" in choices):
        spare = ["month", "day"]
    elif "day" in choices and "month" not in choices:
        choices = {**choices, "doy": choices["day"]}
        spare = ["day"]
    else:
        spare = ["doy"]
    spare += ["hour", "minute"] if "time" in choices else [] if "hour" in choices else ["minute"]
    return {name: choices[name] for name in CALENDAR if name in choices and name not in spare}


def _from_text(
    column: pd.Series, headings: Mapping[str, Heading], order: str | None, source: str, log: Log
) -> Timestamps:
    label = fold(headings[str(column.name)].label)
    if order is None and re.search(r"\bdd?[-/.]mm?[-/.][ya]{2}|\bmm?[-/.]dd?[-/.][ya]{2}", label):
        stated = "dmy" if re.search(r"\bdd?[-/.]m", label) else "mdy"
        try:
            return to_timestamps(column, source, log, order=stated, remedy="")
        except InputError:
            log.note(f"{place_of(column, source)}: the dates do not follow the header's order.")
    try:
        return to_timestamps(column, source, log, order=order, remedy="")
    except AmbiguousDates:
        order = _order_in_name(column, source)
        if order is None:
            raise
    log.note(f"{source}: the date in its name shows that the order is {DATE_ORDERS[order]}.")
    return to_timestamps(column, source, log, order=order, remedy="")


def _order_in_name(column: pd.Series, source: str) -> str | None:
    """The one order under which a file called 2016-07-01.csv begins or ends on that day."""
    named = {"-".join(parts) for parts in re.findall(r"(\d{4})[-_]?(\d\d)[-_]?(\d\d)", source)}
    orders = []
    for order in ("dmy", "mdy"):
        days = to_timestamps(column, source, None, order=order, remedy="").days
        if named & set(np.sort(days[~np.isnat(days)])[[0, -1]].astype(str)):
            orders.append(order)
    return orders[0] if len(orders) == 1 else None


def _from_parts(
    columns: Mapping[str, pd.Series], jalali: bool, sheet: Sheet, log: Log
) -> Timestamps:
    source = sheet.name
    parts = {name: parse_numbers(columns[name]).values for name in _PARTS if name in columns}
    if "month" in parts:
        texts, index = distinct_texts(columns["month"])
        named = np.array([month_number(text) for text in texts])[index]
        parts["month"] = np.where(np.isnan(parts["month"]), named, parts["month"])
    if "year" not in parts and {"day", "doy"} & set(parts):
        parts = _completed_by_title(parts, sheet, log)
    if list(parts) == ["month"]:
        log.warn(f"{source} has months but no year. They were dated {NORMAL_YEAR}.")
        parts["year"] = np.full(len(parts["month"]), float(NORMAL_YEAR))
    if "year" not in parts and {"day", "doy"} & set(parts):
        raise InputError(f'{source} has days but no year. Add a column "Year", or a full date.')
    if "year" not in parts or len(parts) < 2:
        raise InputError(
            f"{source}: no date was recognised. Name its column in Columns, as date=NAME, or as "
            "year=NAME; month=NAME; day=NAME, or as year=NAME; doy=NAME."
        )
    year = full_year(parts["year"], jalali=jalali)
    fraction = parts.get("doy", 0 * year) % 1  # 194.5 is noon
    days = days_from(year, parts.get("month"), parts.get("doy", parts.get("day", 1)) - fraction)
    wrong = np.isnat(days) & np.isfinite(list(parts.values())).all(axis=0)
    if wrong.any():
        cells = (f"{columns[name].name} {columns[name].iloc[wrong.argmax()]}" for name in columns)
        raise InputError(
            f"{source}: {', '.join(cells)} is not a date. Correct the row, or name the right "
            "columns in Columns, as year=NAME; month=NAME; day=NAME."
        )
    unstated, month_days = np.full(len(days), np.nan), np.full(len(days), np.nan)
    if not {"day", "doy"} & set(parts):
        dated = ~np.isnat(days)
        following = month_start(year[dated].astype(int), parts["month"][dated].astype(int) + 1)
        month_days[dated] = (following - days[dated]) / DAY
    has_clock = (fraction > 0).any() and not {"time", "hour"} & set(columns)
    return Timestamps(
        days, np.round(fraction * 1440) * 60 if has_clock else unstated, unstated, month_days
    )


def _completed_by_title(parts: dict[str, Array], sheet: Sheet, log: Log) -> dict[str, Array]:
    """The year, and for the days of one month that too, from a title or else the file's name."""
    days = parts["doy"] if "doy" in parts else parts["day"]
    largest = {"month": days, **parts}["month"]
    if (np.diff(largest[np.isfinite(days)]) < 0).any():
        return parts  # several years, or months
    for text in (" ".join(cell for row in sheet.preamble for cell in row), sheet.name):
        years = set(re.findall(r"(?<![\d.,])(?:19|20)\d\d(?![.,]?\d)", text))
        named = re.findall(r"([^\W\d_]{3,10})[\W_]{1,3}(?:de )?(?:19|20)\d\d\b", text)
        months = {month for month in map(month_number, named) if month > 0}
        needs_month = "month" not in parts and np.nanmax(days) <= 31
        if len(years) == 1 and (len(months) == 1 or not needs_month):
            (year,), found = years, {}
            if needs_month:
                found, parts = {"month": np.full(len(days), months.pop())}, {"day": days}
            log.warn(f"{sheet.name} has no column of years. Its title or name gave {year}.")
            return {"year": np.full(len(days), float(year)), **found, **parts}
    return parts
