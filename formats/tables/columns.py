"""The columns of a user's layer or table, found in any letter case and given their types."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from .. import dates
from .date_text import to_days
from .numbers import distinct_texts, parse_numbers

_MOST_SUMMARY_ROWS = 5
_SUMMARY = re.compile(
    r"((grand )?totals?|sum|suma|soma|mean|average|m[eé]dia|promedio|جمع|مجموع|میانگین):?", re.I
)


def with_names(table: pd.DataFrame, names: Iterable[str], source: str) -> pd.DataFrame:
    """The table with any of `names` that it has in another letter case spelled as given."""
    spelled = [str(name) for name in table.columns]
    for name in names:
        matches = [i for i, found in enumerate(spelled) if found.strip().lower() == name]
        if spelled.count(name) > 1 or (len(matches) > 1 and name not in spelled):
            raise InputError(f'{source} has {len(matches)} columns named "{name}". Keep one.')
        if matches and name not in spelled:
            spelled[matches[0]] = name
    table = table.copy(deep=False)
    table.columns = spelled
    return table


def without_summary_rows(table: pd.DataFrame, source: str, log: Log) -> pd.DataFrame:
    """The table without the rows of totals or means that people add at its foot."""
    for _ in range(min(_MOST_SUMMARY_ROWS, len(table) - 1)):
        texts = (
            str(cell).strip() for name, cell in table.iloc[-1].dropna().items() if name != "fid"
        )
        label = next(filter(None, texts), "")
        if not _SUMMARY.fullmatch(label) or (table.iloc[-2] == label).any():
            break
        log.note(f'{source} ends in a row "{label}", which was left out.')
        table = table.iloc[:-1]
    return table


def with_columns(table: pd.DataFrame, **columns: Array) -> pd.DataFrame:
    """As `assign`, but the other columns are shared with `table`, not copied."""
    return pd.DataFrame({**dict(table.items()), **columns}, copy=False)


def some_rows(table: pd.DataFrame, rows: Array) -> pd.DataFrame:
    """As `iloc`, which would first copy a whole table whose columns are separate arrays."""
    return pd.DataFrame({name: column.to_numpy()[rows] for name, column in table.items()})


def find_column(table: pd.DataFrame, name: str, source: str) -> pd.Series:
    """The column that the user named."""
    matches = [found for found in table if str(found).strip().lower() == name.strip().lower()]
    if not matches:
        present = ", ".join(str(found) for found in table.columns)
        raise InputError(f'{source} has no column "{name}". Its columns are: {present}.')
    return table[name if name in matches else matches[0]]


def as_text(column: pd.Series) -> Array:
    """Trimmed text, "" where there is none. A whole number has no decimals."""
    index, found = pd.factorize(column)
    texts = [f"{v:.0f}" if isinstance(v, float) and v.is_integer() else str(v) for v in found]
    return np.array([*(text.strip() for text in texts), ""], object)[index]


def numbers_where_possible(column: pd.Series) -> Array:
    """A column of unknown meaning: numbers if that is all it holds, else as it is."""
    if column.dtype.kind != "O":
        return column.to_numpy()
    found = parse_numbers(column)
    is_code = any(re.match(r"0\d|\d{16}", text) for text in distinct_texts(column)[0])
    if is_code or found.unreadable.any() or (found.suffixes != "").any():
        return column.to_numpy()
    return found.values


def as_days(column: pd.Series, source: str, log: Log) -> Array:
    """A column of dates in any spelling, as datetime64[D]."""
    if getattr(column.dtype, "tz", None):  # numpy would take the day in UTC
        return np.array([text[:10] or "NaT" for text in as_text(column)], "datetime64[D]")
    return dates.days_of(column if column.dtype.kind == "M" else to_days(column, source, log))
