"""CSV files that a spreadsheet cannot mistake for formulas, and that read back unchanged."""

from __future__ import annotations

import csv
import re

import pandas as pd

from ...feedback import Log
from ..staging import PathLike, cannot_write
from .cells import cell_chunks

_FORMULA = re.compile(r"'*(\s*[=+@-]|[\t\r]|of:=)")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def guard(text: str) -> str:
    """Text that a spreadsheet would evaluate, behind the apostrophe that marks it as text."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    """The reverse of `guard`."""
    return text[1:] if text[:1] == "'" and guard(text[1:]) == text else text


def unguarded(table: pd.DataFrame) -> pd.DataFrame:
    """A table that was read from a CSV file, with `unguard` applied to its names and text."""
    table = table.rename(columns=unguard)
    for name, column in table.items():
        if column.dtype.kind == "O":
            texts = (text for text in column.unique() if isinstance(text, str) and text[:1] == "'")
            if changes := {text: unguard(text) for text in texts}:
                table[name] = [changes.get(cell, cell) for cell in column]
    return table


def write_csv(path: PathLike, table: pd.DataFrame, log: Log) -> None:
    """Write UTF-8, with ISO dates, numbers in full precision and empty cells for no data."""
    try:
        with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.writer(file)
            writer.writerow([guard(name) for name in table.columns])
            for columns in cell_chunks(table, log, {"text": guard}):
                writer.writerows(zip(*columns))
    except OSError as error:
        raise cannot_write(path, error) from error
