"""Any delimited text file, spreadsheet or ZIP archive as tables of text, however it was saved."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...wording import listed
from ..staging import PathLike
from .header import SEARCHED_ROWS, is_value, unique_names
from .numbers import distinct_texts
from .packed_columns import coded
from .sheet import MAX_COLUMNS, Sheet, sheet_of_rows, too_wide
from .spreadsheets import is_workbook, read_sheets, text_members
from .text_encoding import decode, is_damaged_or_legacy, misspelt_names
from .text_rows import Lines, Rows, each_row, find_delimiter

__all__ = [
    "MAX_BYTES",
    "MAX_COLUMNS",
    "Part",
    "Sheet",
    "fullest_part",
    "part_of_table",
    "read_parts",
    "read_sheet",
    "read_table_file",
    "sheet_of_table",
]

MAX_BYTES = 200_000_000


@dataclass(frozen=True)
class Part:
    """A text file, a sheet of a workbook or a file in an archive, before its table is found."""

    name: str  # of the whole file
    title: str = ""  # of the sheet, or of the file in the archive
    lines: Sequence[str] = ()
    grid: Rows | None = None  # the cells, where there are no lines to split
    may_be_damaged: bool = False

    @cached_property
    def delimiter(self) -> str:
        if self.grid is not None:
            return ""
        delimiter = find_delimiter(self.lines)
        if (width := max(line.count(delimiter) for line in self.lines[:100])) > 20 * MAX_COLUMNS:
            raise too_wide(self.name, width)
        return delimiter

    def rows(self, log: Log) -> Iterator[list[str]]:
        if self.grid is not None:
            return iter(self.grid)
        return each_row(self.lines, self.delimiter, self.name, log)

    def head(self, log: Log) -> Rows:
        return list(islice(self.rows(log), SEARCHED_ROWS))

    def sheet(self, log: Log, *, as_text: bool = False) -> Sheet:
        """The table, in the column types that take least memory unless it is wanted `as_text`."""
        sheet = sheet_of_rows(
            self.name, self.rows(log), self.lines, self.delimiter, log, as_text=as_text
        )
        if self.may_be_damaged:
            _mend_names(sheet, log)
        return replace(sheet, cells=sheet.cells.astype(object)) if as_text else sheet


def read_table_file(path: PathLike, log: Log | None = None) -> pd.DataFrame:
    """The table in a text file or workbook, with every cell as trimmed text ("" where empty).

    Encoding, separator and header row are found. Title, unit, comment and empty rows are left out,
    repeated names get a suffix, and decimal commas become points. Read the columns with
    `numbers.to_numbers` and `date_text.to_days`.
    """
    return read_sheet(path, log or Log()).cells


def read_sheet(path: PathLike, log: Log) -> Sheet:
    """As `read_table_file`, keeping the unit rows and the text above the header."""
    return fullest_part(read_parts(path, log), log).sheet(log, as_text=True)


def read_parts(path: PathLike, log: Log) -> list[Part]:
    """All that a file holds: one part or more."""
    name, content = Path(path).name, _content_of(Path(path))
    if not is_workbook(content):
        return [_text_part(name, "", content, log)]
    if members := text_members(content, name, MAX_BYTES):
        return [_text_part(name, title, text, log) for title, text in members.items()]
    parts = []
    for title, rows in (read_sheets(content, name, log) or {"": []}).items():
        if max(map(len, rows), default=0) > 1:
            parts.append(Part(name, title, grid=rows))
        else:  # a CSV file pasted into one column
            parts.append(Part(name, title, [row[0] if row else "" for row in rows] or [""]))
    return parts


def fullest_part(parts: Sequence[Part], log: Log) -> Part:
    """The part with the most rows of values. The log names the others."""
    if len(parts) == 1:
        return parts[0]
    sizes = [sum(any(map(is_value, row)) for row in part.rows(log)) for part in parts]
    best = parts[sizes.index(max(sizes))]
    if others := {
        part.title: size for part, size in zip(parts, sizes) if size and part is not best
    }:
        tell = log.warn if 10 * max(others.values()) > max(sizes) else log.note
        tell(
            f'{best.name}: only the longest sheet, "{best.title}", was read, and not '
            f"{', '.join(others)}. To read another, add it to QGIS and choose it as the table."
        )
    return best


def sheet_of_table(table: pd.DataFrame, name: str, log: Log) -> Sheet:
    """A table that is already in memory, such as a QGIS layer's."""
    if table.shape[1] > MAX_COLUMNS:
        raise too_wide(name, table.shape[1])
    if table.empty:
        raise InputError(f"{name} has no rows. Choose a table with records.")
    names = _names_of(table)
    if 2 * names.count("") > len(names) or not any(map(is_value, _texts(table.iloc[0]))):
        # QGIS took a title for the header, or left a unit row among the values.
        return part_of_table(table, name).sheet(log, as_text=True)
    cells = table.reset_index(drop=True)
    cells.columns = unique_names([str(column).strip("\ufeff ") for column in table.columns])
    return Sheet(name, cells)


def part_of_table(table: pd.DataFrame, name: str) -> Part:
    """A table in memory as rows of text, of which its column names are the first."""
    rows = zip(*(_texts(column) for _, column in table.items()))
    return Part(name, grid=[_names_of(table), *map(list, rows)])


def _names_of(table: pd.DataFrame) -> list[str]:
    """The column names, without those that QGIS made up."""
    return [re.sub(r"(?i)^field_?\d+$", "", str(name).strip("\ufeff ")) for name in table.columns]


def _text_part(name: str, title: str, content: bytes, log: Log) -> Part:
    is_suspect = is_damaged_or_legacy(content)
    return Part(name, title, Lines(decode(content, title or name, log)), may_be_damaged=is_suspect)


def _mend_names(sheet: Sheet, log: Log) -> None:
    """One stray byte must not split a station or a group in two."""
    for column in sheet.cells:
        is_text = sheet.cells[column].dtype.kind == "O"
        if is_text and (names := misspelt_names(sheet.cells[column].tolist())):
            texts, index = distinct_texts(sheet.cells[column])
            sheet.cells[column] = coded([names.get(text, text) for text in texts], index)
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
