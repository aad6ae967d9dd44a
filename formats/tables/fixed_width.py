"""Tables that spaces line up, where a word's place on the line tells its column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from ...errors import InputError
from ...science.arrays import Array
from .header import SEARCHED_ROWS, is_value
from .numbers import plain
from .text_rows import Rows, align_words, word_spans

RULE = re.compile(r"[-=_*]{3,}")

_MOST_HEADER_ROWS = 4
_FARTHEST = 6  # characters between a name and its values


def with_aligned_header(rows: Rows, lines: Sequence[str]) -> Rows:
    """The first rows of a table, with each word of the header in the column that it stands over.

    A header row that has a word for each column is left as it is.
    """
    rows = [row[1:] if row[:1] == ["#"] and not any(map(is_value, row)) else row for row in rows]
    valued = [i for i, row in enumerate(rows) if 2 * sum(map(is_value, row)) > max(len(row), 2)]
    if not valued:
        return rows
    width = Counter(len(rows[i]) for i in valued).most_common(1)[0][0]
    full = [i for i in valued if len(rows[i]) == width]
    spans = np.array([word_spans(lines[i]) for i in full if len(word_spans(lines[i])) == width])
    if not len(spans):
        return rows
    starts, ends = spans[:, :, 0].min(axis=0), spans[:, :, 1].max(axis=0)
    if (starts[1:] < ends[:-1]).any():
        return rows
    above = [i for i in range(full[0]) if i not in valued and not RULE.match(lines[i].strip())]
    while above and len(rows[above[-1]]) < 2:
        above.pop()
    for count, i in enumerate(above[: -_MOST_HEADER_ROWS - 1 : -1]):
        if len(rows[i]) == width:
            continue
        is_header = "  " in lines[i].strip() and not re.search(r"[:=!]|^\s*[#*]", lines[i])
        cells = _under_columns(lines[i], starts, ends) if is_header else None
        if cells is None or (not count and cells[0] and not all(cells)):
            break
        rows[i] = cells
    return rows


def aligned_body(
    rows: Iterator[tuple[int, list[str]]],
    lines: Sequence[str],
    named: int,
    name: str,
    remarks: dict[int, list[str]],
) -> Iterator[tuple[int, list[str]]]:
    """Space-separated rows, where a blank cell or a space inside one would shift the rest."""
    first = list(islice(rows, 20 * SEARCHED_ROWS))
    if not first:
        return
    sizes = Counter(len(row) for _, row in first)
    width = named if named in sizes else sizes.most_common(1)[0][0]
    model = next(lines[line - 1] for line, row in first if len(row) == width)
    for line, row in chain(first, rows):
        cells = row if len(row) == width else align_words(lines[line - 1], model)
        if cells is None and 2 * sum(map(is_value, row)) < len(row):
            remarks[line] = row
            continue
        if cells and width > named and re.fullmatch(r"\d\d?:\d\d.*", cells[1]):
            cells = [f"{cells[0]} {cells[1]}", *cells[2:]]
        if cells is None or not 0 <= len(cells) - named <= 1:
            raise InputError(
                f"{name}, line {line} has {len(row)} values under {named} names, and spaces do not "
                "show which is which. Separate the columns with commas or tabs."
            )
        yield line, cells


def _under_columns(line: str, starts: Array, ends: Array) -> list[str] | None:
    """Each name in the column that it overlaps most or is nearest to; None if one is far off."""
    cells = [""] * len(starts)
    for phrase in re.finditer(r"\S+(?: \S+)*", line):
        spans = [phrase.span()]
        if np.sum(np.minimum(ends, phrase.end()) > np.maximum(starts, phrase.start())) > 1:
            spans = [(phrase.start() + a, phrase.start() + b) for a, b in word_spans(phrase[0])]
        for start, end in spans:
            overlaps = np.minimum(ends, end) - np.maximum(starts, start)
            if overlaps.max() < -_FARTHEST:
                return None
            column = int(overlaps.argmax())
            cells[column] = f"{cells[column]} {plain(line[start:end])}".strip()
    return cells
