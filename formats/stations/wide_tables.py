"""Tables with a column for each month or each day, turned into one row for each date."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...wording import listed
from ..tables.calendars import days_from, full_year
from ..tables.date_text import is_jalali_month, month_number
from ..tables.file import Part, Sheet
from ..tables.header import filled_cells, is_value
from ..tables.numbers import is_missing, is_persian, parse_numbers, with_decimal_point
from ..tables.text_rows import Rows
from ..tables.units import fold
from .header_words import wording_of
from .recognition import variable_named
from .record_timestamps import NORMAL_YEAR

_KEYS = ("latitude", "longitude", "elevation", "year", "month", "day", "station")
_NUMBERED = re.compile(r"\D{0,8}?0?(\d\d?)(?:\.0)?(?:st|nd|rd|th)?")
_YEAR = re.compile(r"(\d{4})(?:\.0)?(?:[-/]\d\d(?:\d\d)?)?")
_IN_TITLE = re.compile(r"(?<![\d.,/-])(?:1[349]|20)\d\d(?![.,/-]?\d)")
_NORMALS = (
    "normal",
    "normals",
    "mean",
    "media",
    "average",
    "promedio",
)  # what such a row is called


class Across(NamedTuple):
    """The header cells that count months or days: `numbers` of them from the column `first`."""

    period: str
    first: int
    numbers: list[int]


class _Block(NamedTuple):
    title: str  # which names the variable, unless a column does
    year: str  # that a title gives, or ""
    header: list[str]
    across: Across
    rows: Rows


def across_in(row: Sequence[str]) -> Across | None:
    """Where a header row has the twelve months, or the days of a month, side by side."""
    if filled_cells(list(row)) < 12 or is_value(row[0]):
        return None
    if "." in "".join(row[6:10]).replace(".0", "") and any(map(is_value, row[6:10])):
        return None  # measurements, which need no closer look
    cells = [*row[:80], ""]
    counted = [int(match[1]) if (match := _NUMBERED.fullmatch(c)) else 0 for c in cells]
    named = [month_number(c) if len(c) < 14 and not is_value(c) else 0 for c in cells]
    for first in range(len(cells) - 12):
        if counted[first : first + 31] == list(range(1, 32)) and counted[first + 31] != 32:
            return Across("day", first, list(range(1, 32)))
        is_twelve = counted[first : first + 12] == list(range(1, 13)) and counted[first + 12] != 13
        if is_twelve and not any(map(variable_named, row)):  # twelve probes are no months
            return Across("month", first, list(range(1, 13)))
        months = np.array(named[first : first + 12], float)
        if (months > 0).all() and (np.diff(months) % 12 == 1).all():
            return Across("month", first, months.astype(int).tolist())
    return None


def is_wide(part: Part, log: Log) -> bool:
    """Whether a header of months or days comes before any row of values as wide as that."""
    for row in part.head(log)[:200]:
        if across_in(row):
            return True
        if sum(map(is_value, row[:40])) >= 12:
            break
    return False


def unfolded(parts: Sequence[Part], log: Log) -> Sheet:
    """One table from all the wide tables in some parts, with a column for each variable."""
    name, preamble = parts[0].name, []
    columns: dict[str, dict[tuple[tuple[str, str], ...], str]] = {}
    counts: Counter[str] = Counter()
    for part in parts:
        rows = list(part.rows(log))
        preamble += rows[: next(i for i, row in enumerate(rows) if across_in(row))]
        for block in _blocks(part, rows):
            counts[block.across.period] += 1
            for label, keys, cell in _cells_of(block, name, counts):
                column = columns.setdefault(label, {})
                if column.setdefault(keys, cell) != cell:
                    when = ", ".join(" ".join(key) for key in keys)
                    raise InputError(
                        f'{name} has a column for each {block.across.period}, and gives "{label}" '
                        f"twice for {when}. Keep one station in the file, and write each "
                        "variable's name above its table or in the first column."
                    )
    if not columns:
        raise InputError(f"{name} has a column for each month or day, but no values under them.")
    places = list(dict.fromkeys(keys for column in columns.values() for keys in column))
    table = pd.DataFrame([dict(keys) for keys in places], dtype=object).fillna("")
    for label, column in columns.items():
        table[label] = pd.Series([column.get(keys, "") for keys in places], dtype=object)
    layout = f"a column for each {'day' if counts['day'] else 'month'}"
    log.note(
        f"{name} has {layout}. It was turned into "
        f"one row for each date, with the columns {listed(columns, 8, quote=True)}."
    )
    if counts["summary"]:
        log.note(f"{name}: {counts['summary']} rows of totals, means or text were left out.")
    return Sheet(name, _existing_days(table, name, log), {}, preamble, layout=layout)


def _blocks(part: Part, rows: Rows) -> Iterator[_Block]:
    """Each table of a part. Several may stand one below the other, each under its title."""
    block: _Block | None = None
    titles: list[str] = []
    is_padded = False
    for row in rows:
        if across := across_in(row):
            if block:
                yield block
            header, padding = row, row[1 : across.first]
            if is_padded := part.delimiter == "\t" and len(padding) > 1 and not any(padding):
                header, across = _without_padding(row), across._replace(first=1)
            after = [cell for cell in header[across.first + len(across.numbers) :] if cell]
            own = [*reversed(titles[-6:]), *header[: across.first]]
            years = (_IN_TITLE.findall(text) for text in (*titles[:-3:-1], header[0], part.title))
            year = next((found[0] for found in years if len(found) == 1), "")
            if block is None:
                names = [*own, Path(part.title).stem, *after, Path(part.name).stem]
            elif titles and not _IN_TITLE.search(titles[-1]):
                names = [*own, titles[-1]]  # another quantity, even if we do not know it
            else:
                names = [*own, block.title]
            title = next(filter(variable_named, names), names[-1])
            block, titles = _Block(title, year, header, across, []), []
        elif block and any(map(is_value, row[block.across.first :])) and len(row) > 3:
            block.rows.append(_without_padding(row) if is_padded else row)
        elif any(row):
            titles.append(" ".join(filter(None, row)))
    if block:
        yield block


def _without_padding(row: list[str]) -> list[str]:
    """A row without the extra tabs after its first cell, which only line the table up."""
    return [row[0], *dropwhile(lambda cell: not cell, row[1:])]


def _cells_of(
    block: _Block, name: str, counts: Counter[str]
) -> Iterator[tuple[str, tuple[tuple[str, str], ...], str]]:
    """Each value with the name of its variable, and its place and date."""
    period, first, numbers = block.across
    roles = _roles(block)
    has_normals = list(roles.values()) == ["variable"] and any(
        fold(r[0]) in _NORMALS for r in block.rows
    )
    is_jalali = is_jalali_month(block.header[first])
    above = {"year": block.year} if block.year and {"day", "month"} & set(roles.values()) else {}
    for row in block.rows:
        own = {role: row[i] for i, role in roles.items() if i < len(row) and row[i]}
        if "day" in roles.values() and "day" not in own:
            own["day"] = "total"
        above |= own  # what is typed once stands for the rows below it
        keys = {role: above[role] for role in _KEYS if role in above}
        label = _label_of(above.get("variable", ""), block.title, has_normals)
        if not label or not _tidy_date(keys, is_jalali):
            counts["summary"] += 1
            continue
        label += f" ({above['unit']})" if "unit" in above else ""
        year = keys.get("year", "")
        if numbers[0] != 1 and year and _YEAR.sub(r"\1", year) == year:
            raise InputError(
                f"{name} has a column for each month, from {block.header[first]}, so each row "
                f"covers two years. Write both, as {year}-{int(year) + 1}."
            )
        for number, cell in zip(numbers, row[first:]):
            if year:
                keys["year"] = str(int(year[:4]) + (number < numbers[0]))
            if cell:
                yield (
                    label,
                    (*keys.items(), (period, str(number))),
                    with_decimal_point(cell, _mark(cell)),
                )


def _mark(cell: str) -> str:
    return "," if "," in cell and "." not in cell else "."


def _roles(block: _Block) -> dict[int, str]:
    """What each column before the months or days holds."""
    roles: dict[int, str] = {}
    for i, label in enumerate(block.header[: block.across.first]):
        cells = {row[i] for row in block.rows if i < len(row)} - {""}
        ideas = wording_of(label).ideas - {block.across.period}
        ideas |= {"station"} if ideas & {"name", "id"} else set()
        role = next((role for role in (*_KEYS, "unit") if role in ideas), None)
        if role not in ("station", "unit") and any(map(variable_named, cells)):
            role = "variable"
        elif role is None and cells:
            if 2 * sum(bool(_YEAR.fullmatch(cell)) for cell in cells) > len(cells):
                role = "year"
            elif block.across.period == "day" and any(month_number(cell) > 0 for cell in cells):
                role = "month"
            elif {"1", "28"} <= cells:
                role = "day"
            elif {fold(cell) for cell in cells} & set(_NORMALS):
                role = "variable"
        if role and role not in roles.values():
            roles[i] = role
    return roles


def _label_of(cell: str, title: str, has_normals: bool) -> str:
    """A row's variable. Under a title, the row of normals is that, and other rows are extras."""
    if not cell or fold(cell) in _NORMALS:
        return title
    return "" if has_normals else cell


def _tidy_date(keys: dict[str, str], is_jalali: bool) -> bool:
    """Write a row's year, month and day as plain numbers. False if they are none, as in "Mean"."""
    for role in ("year", "month", "day"):
        if role in keys:
            text = keys[role].removesuffix(".0")
            if role == "month" and month_number(text) > 0:
                is_jalali, text = is_jalali_month(text), str(month_number(text))
            if not (text.isdigit() or (role == "year" and _YEAR.fullmatch(text))):
                return False
            keys[role] = text
    if is_jalali and len(keys.get("year", "")) == 2:
        keys["year"] = str(full_year(int(keys["year"]), jalali=True))
    return True


def _existing_days(table: pd.DataFrame, name: str, log: Log) -> pd.DataFrame:
    """The table without days such as 30 February, which a wide table has a cell for."""
    if not {"month", "day"} <= set(table):
        return table
    year = parse_numbers(table["year"]).values if "year" in table else NORMAL_YEAR + 3
    year = full_year(year, jalali=is_persian(" ".join(table.columns)))
    month, day = (parse_numbers(table[role]).values for role in ("month", "day"))
    is_absent = np.isnat(days_from(year, month, day)) & (day > 28) & (day <= 31)
    values = table.loc[is_absent, [column for column in table if column not in _KEYS]]
    if filled := sum(not is_missing(cell) for cell in values.to_numpy().ravel()):
        log.note(f"{name}: {filled} values of days such as 30 February were left out.")
    return table[~is_absent].reset_index(drop=True)
