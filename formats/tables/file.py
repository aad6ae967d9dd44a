"""Any delimited text file or spreadsheet as a table of text, however it was saved."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...wording import listed
from ..staging import PathLike
from .header import Header, find_header, is_value, unique_names
from .numbers import decimal_mark, distinct_texts, with_decimal_point
from .spreadsheets import is_workbook, read_sheets
from .text_encoding import decode, is_damaged_or_legacy, misspelt_names
from .text_rows import SPACES, Rows, align_words, find_delimiter, split_lines, split_rows

MAX_BYTES = 200_000_000
MAX_COLUMNS = 1500  # a GeoPackage holds 2000, and ours are added


@dataclass(frozen=True)
class Sheet:
    """A table with what stands around it."""

    name: str
    cells: pd.DataFrame
    labels: dict[str, str] = field(default_factory=dict)  # each name with its unit row, if any
    preamble: Rows = field(default_factory=list)  # the title and legend rows


def read_table_file(path: PathLike, log: Log | None = None) -> pd.DataFrame:
    """The table in a text file or workbook, with every cell as trimmed text ("" where empty).

    Encoding, separator and header row are found. Title, unit, comment and empty rows are left out,
    repeated names get a suffix, and decimal commas become points. Read the columns with
    `numbers.to_numbers` and `date_text.to_days`.
    """
    return read_sheet(path, log or Log()).cells


def read_sheet(path: PathLike, log: Log) -> Sheet:
    """As `read_table_file`, keeping the unit rows and the text above the header."""
    path = Path(path)
    content = _content_of(path)
    if is_workbook(content):
        rows = _fullest_sheet(read_sheets(content, path.name, log), path.name, log)
        if max(map(len, rows), default=0) > 1:
            return _sheet_of(path.name, rows, [], "", log)
        lines = [row[0] if row else "" for row in rows]  # a CSV file pasted into one column
    else:
        lines = split_lines(decode(content, path.name, log))
    delimiter = find_delimiter(lines)
    if (width := max(line.count(delimiter) for line in lines[:100] or [""])) > 20 * MAX_COLUMNS:
        raise _too_wide(path.name, width)
    rows = split_rows(lines, delimiter, path.name, log)
    sheet = _sheet_of(path.name, rows, lines, delimiter, log)
    if not is_workbook(content) and is_damaged_or_legacy(content):
        _mend_names(sheet, log)
    return sheet


def sheet_of_table(table: pd.DataFrame, name: str, log: Log) -> Sheet:
    """A table that is already in memory, such as a QGIS layer's."""
    if table.shape[1] > MAX_COLUMNS:
        raise _too_wide(name, table.shape[1])
    if table.empty:
        raise InputError(f"{name} has no rows. Choose a table with records.")
    names = [str(column).strip("\ufeff ") for column in table.columns]
    unnamed = [bool(re.fullmatch(r"field_?\d+", column, re.IGNORECASE)) for column in names]
    if 2 * sum(unnamed) > len(names) or not any(map(is_value, _texts(table.iloc[0]))):
        # QGIS took a title for the header, or left a unit row among the values.
        top = ["" if is_unnamed else column for column, is_unnamed in zip(names, unnamed)]
        rows = zip(*(_texts(column) for _, column in table.items()))
        return _sheet_of(name, [top, *map(list, rows)], [], "", log)
    cells = table.reset_index(drop=True)
    cells.columns = unique_names(names)
    return Sheet(name, cells)


def _mend_names(sheet: Sheet, log: Log) -> None:
    """One stray byte must not split a station or a group in two."""
    for column in sheet.cells:
        cells = sheet.cells[column].tolist()
        if names := misspelt_names(cells):
            sheet.cells[column] = pd.Series([names.get(cell, cell) for cell in cells], dtype=object)
            changes = [f'"{cell}" as "{name}"' for cell, name in names.items()]
            log.warn(f'{sheet.name}, column "{column}" looks damaged. Read {listed(changes)}.')


def _texts(cells: pd.Series) -> list[str]:
    texts, index = distinct_texts(cells)
    return [texts[i] for i in index]


def _content_of(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(
                f"{path.name} has {size // 10**6} MB, and the limit is {MAX_BYTES // 10**6} MB. "
                "Split it by station or by year."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the name, and close any program that "
            "has the file open."
        ) from None


def _too_wide(name: str, width: int) -> InputError:
    return InputError(
        f"{name} has {width} columns, and the limit is {MAX_COLUMNS}. Keep those that you need."
    )


def _fullest_sheet(sheets: dict[str, Rows], name: str, log: Log) -> Rows:
    sizes = {title: sum(any(map(is_value, row)) for row in rows) for title, rows in sheets.items()}
    if not sizes:
        return [[]]
    title = max(sizes, key=sizes.__getitem__)
    if others := [other for other in sizes if other != title and sizes[other]]:
        tell = log.warn if any(10 * sizes[other] > sizes[title] for other in others) else log.note
        tell(
            f'{name}: only the longest sheet, "{title}", was read, and not {", ".join(others)}. '
            "To read another, add it to QGIS and choose it as the table."
        )
    return sheets[title] or [[]]


def _sheet_of(name: str, rows: Rows, lines: list[str], delimiter: str, log: Log) -> Sheet:
    if delimiter == SPACES:
        rows = [
            row[1:] if row[:1] == ["#"] and not any(map(is_value, row)) else row for row in rows
        ]
    header = find_header(rows, spaced=delimiter == SPACES)
    if header is None:
        raise InputError(
            f"{name} has no row of column names above its values, or is empty. Add a first row "
            "that names each column."
        )
    if (width := sum(map(bool, header.labels))) > MAX_COLUMNS:
        raise _too_wide(name, width)
    body = _body(rows, header, name, log)
    if not body:
        raise InputError(f"{name} has column names but no rows of values. Check the export.")
    if delimiter == SPACES:
        body = _aligned(body, lines, len(header.names), name)
    elif delimiter:
        header = _checked_widths(body, header, name, log, is_cut=bool(lines[-1].strip()))
    cells, labels = _columns(list(body.values()), header)
    return Sheet(name, _with_decimal_points(cells, delimiter), labels, rows[: header.start])


def _body(rows: Rows, header: Header, name: str, log: Log) -> dict[int, list[str]]:
    """The rows of values by line number, without comments and repeats of the header."""
    above = {tuple(row) for row in rows[header.start : header.end]}
    starts = {row[0] for row in above if row}
    is_wide = sum(map(bool, header.names)) > 1
    body, remarks = {}, []
    for line, row in enumerate(rows[header.end :], header.end + 1):
        if not any(row) or (row[0] in starts and tuple(row) in above):
            continue
        is_alone = is_wide and not any(row[1:]) and not is_value(row[0])
        if is_alone or re.match(r"#(\s|$)|#[^\W\d]\w+ |[-=_*]{3,}$", row[0]):
            remarks.append(line)
        else:
            body[line] = row
    if remarks:
        log.note(f"{name}: {len(remarks)} comment lines, from line {remarks[0]}, were left out.")
    return body


def _aligned(
    body: dict[int, list[str]], lines: list[str], named: int, name: str
) -> dict[int, list[str]]:
    """Space-separated rows, where a blank cell or a space inside one would shift the rest."""
    sizes = Counter(map(len, body.values()))
    width = named if named in sizes else sizes.most_common(1)[0][0]
    model = next(lines[line - 1] for line, row in body.items() if len(row) == width)
    aligned = {}
    for line, row in body.items():
        cells = row if len(row) == width else align_words(lines[line - 1], model)
        if cells is None and 2 * sum(map(is_value, row)) < len(row):
            continue  # a remark
        if cells and width > named and re.fullmatch(r"\d\d?:\d\d.*", cells[1]):
            cells = [f"{cells[0]} {cells[1]}", *cells[2:]]
        if cells is None or not 0 <= len(cells) - named <= 1:
            raise InputError(
                f"{name}, line {line} has {len(row)} values under {named} names, and spaces do not "
                "show which is which. Separate the columns with commas or tabs."
            )
        aligned[line] = cells
    return aligned


def _checked_widths(
    body: dict[int, list[str]], header: Header, name: str, log: Log, *, is_cut: bool
) -> Header:
    """Refuse rows whose cells cannot be matched to the names, and drop a truncated last one."""
    width = len(header.names)
    long = [line for line, row in body.items() if any(row[width:])]
    if long and all(len(row) == width + 1 and row[0].isdigit() for row in body.values()):
        numbers = [int(row[0]) for row in body.values()]
        if numbers == list(range(numbers[0], numbers[0] + len(numbers))) and numbers[0] <= 1:
            return header._replace(names=["", *header.names], labels=["", *header.labels])  # from R
    if long:
        raise InputError(
            f"{name}, line {long[0]} has {len(body[long[0]])} cells under {width} column names. A "
            "decimal comma or a separator inside a cell may have split it. Correct the line, or "
            "save the file with semicolons between the columns."
        )
    usual = Counter(map(len, body.values())).most_common(1)[0][0]
    short = [line for line, row in body.items() if len(row) < min(usual, width)]
    if is_cut and short == [max(body)]:
        del body[short[0]]
        log.warn(f"{name} ends in the middle of line {short[0]}, which was left out.")
    elif short:
        log.warn(
            f"{name}: {len(short)} lines, from line {short[0]}, have too few cells. Their last "
            "columns were read as empty; check that no cell is missing further left."
        )
    return header


def _columns(rows: Rows, header: Header) -> tuple[pd.DataFrame, dict[str, str]]:
    width = min(max(len(header.names), *map(len, rows)), 2 * MAX_COLUMNS)
    grid = np.full((len(rows), width), "", object)
    for i, row in enumerate(rows):
        grid[i, : len(row)] = row[:width]
    padding = [""] * width
    names, labels = header.names + padding, header.labels + padding
    kept = [i for i in range(width) if names[i] or grid[:, i].any()]
    unique = unique_names([" ".join(names[i].split()) or f"column_{i + 1}" for i in kept])
    cells = pd.DataFrame(grid[:, kept], columns=unique, dtype=object)
    return cells, {name: labels[i] for name, i in zip(unique, kept)}


def _with_decimal_points(cells: pd.DataFrame, delimiter: str) -> pd.DataFrame:
    """A column that leaves the meaning of 1,234 open follows the other columns."""
    if not any("," in "".join(column) for _, column in cells.items()):
        return cells
    distinct = {name: distinct_texts(column) for name, column in cells.items()}
    marks = {name: decimal_mark(texts) for name, (texts, _) in distinct.items()}
    proven = Counter(filter(None, marks.values())).most_common(1)
    for name, (texts, index) in distinct.items():
        has_comma = any("," in text for text in texts)
        fallback = "," if has_comma and delimiter != "," else "."
        mark = marks[name] or (proven[0][0] if proven else fallback)
        if has_comma or mark == ",":
            pointed = [with_decimal_point(text, mark) for text in texts]
            cells[name] = pd.Series(np.array(pointed, object)[index], dtype=object)
    return cells
