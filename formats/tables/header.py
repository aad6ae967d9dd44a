"""Finds a table's header among title, legend, unit and comment rows."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from .numbers import is_missing
from .text_rows import Rows
from .units import fold
from .word_lists import cached_until_edited, words_for

SEARCHED_ROWS = 1000

_VALUE = re.compile(
    r"""['="(]*[+-]?[.,]?\d[\d.,:/ T+-]*(e[+-]?\d+)?[")]*( ?[^\d\s_(]{1,6}\d?)?"""
    r"|(?!\D*(gmt|utc) ?[+-]).{0,16}(\d[-/.]\d+[-/.]\d|\d\d:\d\d|\d, \d{4}).{0,24}"
    r"|\d\d?[- ]\w{3,10}[- ]\d{2,4}",
    re.IGNORECASE,
)
_HAS_EXTREMES = re.compile("temp|hum|umid|دما|رطوبت")


class Header(NamedTuple):
    """`labels` holds all that the header rows say about each column, its unit included."""

    start: int
    end: int
    names: list[str]
    labels: list[str]


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time, with or without a unit."""
    return len(cell) < 120 and bool(_VALUE.fullmatch(" ".join(cell.split())))


def find_header(rows: Rows, *, spaced: bool) -> Header | None:
    """The header that most rows of values stand under, or None if there is none."""
    rows = rows[:SEARCHED_ROWS]
    kinds, width = _kinds_of(rows, spaced)
    blocks: dict[tuple[str, ...], list[int]] = {}
    followers: Counter[tuple[str, ...]] = Counter()
    block: list[int] = []
    key: tuple[str, ...] = ()
    for i, kind in enumerate(kinds):
        if kind == "values":
            if block:
                key = tuple(rows[block[-1]])
                blocks.setdefault(key, block)
            followers[key] += 1
            block = []
        elif kind == "names":
            block = [*block, i] if block and i - block[-1] == 1 else [i]
        elif kind == "part" and block and i - block[-1] == 1:
            block.append(i)
    if not blocks:
        first = next((i for i, row in enumerate(rows) if filled_cells(row) >= max(width, 1)), None)
        is_names = first is not None and kinds[first] != "values"
        return _header_of(rows, kinds, [first]) if first is not None and is_names else None
    return _header_of(rows, kinds, blocks[max(blocks, key=followers.__getitem__)])


def unique_names(names: list[str]) -> list[str]:
    """Names that differ in every letter case: a second RH becomes RH_1."""
    taken: set[str] = set()
    given = {name.lower() for name in names}
    result = []
    for name in names:
        candidate, count = name, 0
        while candidate.lower() in taken or (count and candidate.lower() in given):
            count += 1
            candidate = f"{name}_{count}"
        taken.add(candidate.lower())
        result.append(candidate)
    return result


def filled_cells(row: list[str]) -> int:
    return len(row) - row.count("")


def _kinds_of(rows: Rows, spaced: bool) -> tuple[list[str], int]:
    """Each row as "values", "names", "part" (of a header) or "other", and the table's width."""
    known = {cell: is_value(cell) for cell in {cell for row in rows for cell in row}}
    valued = [row for row in rows if any(known[cell] for cell in row)]
    values = Counter(i for row in valued for i, cell in enumerate(row) if known[cell])
    most = max(values.values(), default=0)
    numeric = {i for i, count in values.items() if 4 * count >= most}
    sizes = sorted(map(len if spaced else filled_cells, valued or rows))
    width = max(Counter(sizes).most_common(), key=lambda size: size[::-1])[0] if sizes else 0
    kinds = []
    for row in rows:
        cells = [cell for i, cell in enumerate(row) if i in numeric and cell]
        numbers = sum(known[cell] for cell in cells)
        words = sum(not known[cell] and not is_missing(cell) for cell in cells)
        fits = not spaced or -3 <= len(row) - width <= 1
        if row[:1] == ["TOA5"] or not cells or not fits:
            kinds.append("other")
        elif numbers and not (words >= 4 * numbers and _is_distinct(row)):
            kinds.append("values" if numbers >= words or known[row[0]] else "other")
        elif words and filled_cells(row) >= max(0.6 * width, min(2, width)):
            kinds.append("names")
        else:
            kinds.append("part" if words > 1 or (words and not row[0]) else "other")
    return kinds, width


def _is_distinct(row: list[str]) -> bool:
    return 2 * len(set(row)) > filled_cells(row)


def _header_of(rows: Rows, kinds: list[str], block: list[int]) -> Header:
    def merit(i: int) -> float:
        return len(set(rows[i]) - {""}) - sum(bool(re.search(r": |=", cell)) for cell in rows[i])

    best = max(block, key=merit)
    names = list(rows[best])
    names[0] = names[0].lstrip("#%!/ ") or names[0].lstrip("# ")
    counts = Counter(names)
    repeated = [name for name in names if name and counts[name] > 1]
    is_split = any(map(_is_statistic, names)) or len(set(repeated)) > 1
    start = best
    while is_split and best - start < 2 and start > 0 and kinds[start - 1] in ("names", "part"):
        if merit(start - 1) <= 1 or "=" in rows[start - 1][0]:
            break
        start -= 1
    stack = [rows[i] if i != best else names for i in range(start, block[-1] + 1)]
    lengths = Counter(len(row) for row, kind in zip(rows, kinds) if kind == "values")
    named_rows = best - start + 1
    if (
        len(lengths) == 1
        and len(stack) == 2
        and (whole := _widened(stack[0], stack[1], min(lengths)))
    ):
        stack, named_rows = whole, 2
    if len(stack) == 1 and len(names) < min(lengths, default=0):  # spaces in place of a tab
        parted = [word for name in names for word in re.split(" {2,}", name)]
        stack = [parted] if len(parted) in lengths else stack
    width = max(map(len, stack))
    columns = list(zip(*(row + [""] * (width - len(row)) for row in stack)))
    if lengths and sum(map(any, columns)) == max(lengths) < len(columns) and any(columns[-1]):
        columns = list(filter(any, columns))  # extra tabs line the names up with the values
    if len(stack) > 1 and "" in [column[0] for column in columns[1:]]:
        is_grouped = any(_is_statistic(column[1]) for column in columns)
        named_rows = max(named_rows, 1 + (is_grouped and "" in names[1:-1]))
        columns = _spread_over_merged(columns)
    return Header(
        start,
        block[-1] + 1,
        [" ".join(filter(None, cells[:named_rows])) for cells in columns],
        [" ".join(filter(None, cells)) for cells in columns],
    )


def _is_statistic(cell: str) -> bool:
    return bool(_statistics().fullmatch(fold(cell)))


@cached_until_edited
def _statistics() -> re.Pattern[str]:
    words = (fold(word) for idea in ("max", "min", "mean", "total") for word in words_for(idea))
    stems = "|".join(re.escape(word).replace(r"\*", r"\w*") for word in words)
    return re.compile(rf"({stems})\.?( .*)?")


def _spread_over_merged(columns: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """A merged "Temperature" above "Max" and "Min" belongs to both, and so does a merged unit."""
    spread = columns[:1]
    for cells in columns[1:]:
        is_merged = not cells[0] and _is_statistic(cells[1]) and spread[-1][0]
        filled = tuple(own or left for own, left in zip(cells, spread[-1]))
        spread.append(filled if is_merged else cells)
    return spread


def _widened(upper: list[str], lower: list[str], width: int) -> Rows | None:
    """Two header rows from a web page, which lack the empty cells beside the merged ones."""
    if max(len(upper), len(lower)) >= width or not all(map(_is_statistic, lower)):
        return None
    groups: Rows = []
    for cell in lower:
        if not groups or cell in groups[-1] or fold(cell) in words_for("total"):
            groups.append([])
        groups[-1].append(cell)
    groups = [group for group in groups if len(group) > 1]
    columns: list[tuple[str, str]] = []
    for name in upper:
        below = groups.pop(0) if groups and _HAS_EXTREMES.search(fold(name)) else [""]
        columns += [(name, cell) for cell in below]
    return [list(row) for row in zip(*columns)] if len(columns) == width else None
