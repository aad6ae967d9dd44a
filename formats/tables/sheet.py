"""From rows of cells to a table: the header, the values under it, and the text around them."""

from __future__ import annotations

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice, zip_longest

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from .fixed_width import RULE, aligned_body, with_aligned_header
from .header import SEARCHED_ROWS, Header, find_header, is_value, unique_names
from .numbers import decimal_mark, with_decimal_point
from .packed_columns import PackedColumn
from .text_rows import SPACES, Rows

MAX_COLUMNS = 1500  # a GeoPackage holds 2000, and ours are added

_CHUNK = 2000  # rows that are held as lists at a time
_MOST_REMARKS = 300
_COMMENT = re.compile(r"#(\s|$)|#[^\W\d]\w+ ")


@dataclass(frozen=True)
class Sheet:
    """A table with what stands around it."""

    name: str
    cells: pd.DataFrame
    labels: dict[str, str] = field(default_factory=dict)  # each name with its unit row, if any
    preamble: Rows = field(default_factory=list)  # the title and legend rows
    remarks: Rows = field(default_factory=list)  # text among the values and below them
    layout: str = ""  # how the file was arranged, if it had to be rearranged


class _Body:
    """The rows of values, column by column."""

    def __init__(self, rows: Iterator[tuple[int, list[str]]], named: int) -> None:
        self.lines, self.lengths = array("i"), array("i")
        self.first_long: tuple[int, int] | None = None  # its line and its length
        self.columns: list[PackedColumn] = []
        while chunk := dict(islice(rows, _CHUNK)):
            long = ((line, len(row)) for line, row in chunk.items() if any(row[named:]))
            self.first_long = self.first_long or next(long, None)
            width = min(max(named, len(self.columns), *map(len, chunk.values())), 2 * MAX_COLUMNS)
            self.columns += [PackedColumn(len(self.lines)) for _ in range(len(self.columns), width)]
            transposed = zip_longest([""] * width, *chunk.values(), fillvalue="")
            for column, cells in zip(self.columns, transposed):
                column.add(cells[1:])
            self.lines.extend(chunk)
            self.lengths.extend(map(len, chunk.values()))

    def drop_last(self) -> None:
        self.lines.pop()
        for column in self.columns:
            column.drop_last()


def sheet_of_rows(
    name: str,
    rows: Iterable[list[str]],
    lines: Sequence[str],
    delimiter: str,
    log: Log,
    *,
    as_text: bool,
) -> Sheet:
    """The table among some rows. `lines` are their text, if any. See `PackedColumn.series`."""
    rest = iter(rows)
    head = list(islice(rest, SEARCHED_ROWS))
    if delimiter == SPACES:
        head = with_aligned_header(head, lines)
    header = find_header(head, spaced=delimiter == SPACES)
    if header is None:
        raise InputError(
            f"{name} has no row of column names above its values, or is empty. Add a first row "
            "that names each column."
        )
    if (width := sum(map(bool, header.labels))) > MAX_COLUMNS:
        raise too_wide(name, width)
    remarks: dict[int, list[str]] = {}
    below = enumerate(chain(head[header.end :], rest), header.end + 1)
    values = _without_remarks(below, head, header, remarks, spaced=delimiter == SPACES)
    if delimiter == SPACES:
        values = aligned_body(values, lines, len(header.names), name, remarks)
    body = _Body(values, len(header.names))
    if remarks:
        log.note(f"{name}: {len(remarks)} comment lines, from line {min(remarks)}, were left out.")
    if not body.lines:
        raise InputError(f"{name} has column names but no rows of values. Check the export.")
    if delimiter not in ("", SPACES):
        header = _checked_widths(body, header, name, log, is_cut=bool(lines[-1].strip()))
    cells, labels = _columns(body, header, delimiter, as_text)
    return Sheet(name, cells, labels, head[: header.start], list(remarks.values())[:_MOST_REMARKS])


def too_wide(name: str, width: int) -> InputError:
    return InputError(
        f"{name} has {width} columns, and the limit is {MAX_COLUMNS}. Keep those that you need."
    )


def _without_remarks(
    rows: Iterable[tuple[int, list[str]]],
    head: Rows,
    header: Header,
    remarks: dict[int, list[str]],
    *,
    spaced: bool,
) -> Iterator[tuple[int, list[str]]]:
    """The rows of values with their line numbers, without comments and repeats of the header."""
    above = {tuple(row) for row in head[header.start : header.end]}
    starts = {row[0] for row in above if row}
    is_wide = sum(map(bool, header.names)) > 1
    has_begun = is_footer = False
    for line, row in rows:
        if not any(row) or (row[0] in starts and tuple(row) in above):
            continue
        is_rule = bool(RULE.fullmatch(row[0]))
        is_footer = (is_footer or (is_rule and has_begun)) and len(row) != len(header.names)
        is_alone = is_wide and not any(row[1:]) and (spaced or not is_value(row[0]))
        if is_alone or is_rule or (spaced and is_footer) or _COMMENT.match(row[0]):
            remarks[line] = row
        else:
            has_begun = True
            yield line, row


def _checked_widths(body: _Body, header: Header, name: str, log: Log, *, is_cut: bool) -> Header:
    """Refuse rows whose cells cannot be matched to the names, and drop a truncated last one."""
    width, lengths = len(header.names), np.array(body.lengths)
    if body.first_long:
        numbers = [cell for run in body.columns[0].runs() for cell in run]
        counts = ([str(i + first) for i in range(len(lengths))] for first in (0, 1))
        if (lengths == width + 1).all() and numbers in counts:
            return header._replace(names=["", *header.names], labels=["", *header.labels])  # from R
        line, length = body.first_long
        cause = (
            "The header has two rows of names, whose merged cells were lost. Write one name above "
            "each column."
            if header.end - header.start > 1 and lengths.min() == lengths.max()
            else "A decimal comma or a separator inside a cell may have split it. Correct the "
            "line, or save the file with semicolons between the columns."
        )
        raise InputError(
            f"{name}, line {line} has {length} cells under {width} column names. {cause}"
        )
    short = np.array(body.lines)[lengths < min(np.bincount(lengths).argmax(), width)]
    if is_cut and short.tolist() == [body.lines[-1]]:
        body.drop_last()
        log.warn(f"{name} ends in the middle of line {short[0]}, which was left out.")
    elif len(short):
        log.warn(
            f"{name}: {len(short)} lines, from line {short[0]}, have too few cells. Their last "
            "columns were read as empty; check that no cell is missing further left."
        )
    return header


def _columns(
    body: _Body, header: Header, delimiter: str, as_text: bool
) -> tuple[pd.DataFrame, dict[str, str]]:
    padding = [""] * len(body.columns)
    names, labels = header.names + padding, header.labels + padding
    kept = {i: column for i, column in enumerate(body.columns) if names[i] or not column.is_empty()}
    body.columns.clear()
    unique = {i: " ".join(names[i].split()) or f"column_{i + 1}" for i in kept}
    unique = dict(zip(unique, unique_names(list(unique.values()))))
    _write_decimal_points(list(kept.values()), delimiter)
    series = {name: kept.pop(i).series(as_text=as_text) for i, name in unique.items()}
    return pd.DataFrame(series, copy=False), {name: labels[i] for i, name in unique.items()}


def _write_decimal_points(columns: list[PackedColumn], delimiter: str) -> None:
    """A column that leaves the meaning of 1,234 open follows the other columns."""
    if not any(column.holds(",") for column in columns):
        return
    marks = [
        decimal_mark(column.distinct()) if column.holds(",") or column.holds(".") else None
        for column in columns
    ]
    proven = Counter(filter(None, marks)).most_common(1)
    for column, own in zip(columns, marks):
        fallback = "," if column.holds(",") and delimiter != "," else "."
        mark = own or (proven[0][0] if proven else fallback)
        if column.holds(",") or mark == ",":
            column.rewrite(partial(with_decimal_point, mark=mark))
