"""Between pandas tables and the rows of plain values that files and layers hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Callable

import numpy as np
import pandas as pd

from ...feedback import Log
from ...science.arrays import Array

CHUNK = 10_000  # rows that are held as Python objects at a time
RESERVED_NAMES = ("fid", "geom")  # GeoPackage's own columns

_DTYPES = {"f": "number", "i": "integer", "u": "integer", "b": "boolean", "M": "date"}
_CONTENTS = {
    "floating": "number",
    "mixed-integer-float": "number",
    "integer": "integer",
    "boolean": "boolean",
}


def kinds_of(table: pd.DataFrame) -> dict[str, str]:
    """Each column as "number", "integer", "boolean", "date" (datetime64) or "text"."""
    return {
        str(name): _DTYPES.get(column.dtype.kind)
        or _CONTENTS.get(pd.api.types.infer_dtype(column), "text")
        for name, column in table.items()
    }


def with_distinct_names(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """The table with a suffix on each name that is reserved or repeats another in any case."""
    wanted = [str(name).strip() or "column" for name in table.columns]
    later, taken, names = {name.lower() for name in wanted}, set(RESERVED_NAMES), []
    for name in wanted:
        distinct, count = name, 0
        while distinct.lower() in taken or (count and distinct.lower() in later):
            count += 1
            distinct = f"{name}_{count}"
        if count:
            log.note(f'The column "{name}" is saved as "{distinct}", since its name is taken.')
        taken.add(distinct.lower())
        names.append(distinct)
    table = table.copy(deep=False)
    table.columns = names
    return table


def cell_chunks(
    table: pd.DataFrame, log: Log, converters: Mapping[str, Callable[[str], Any]] | None = None
) -> Iterator[list[list[Any]]]:
    """The columns as lists, CHUNK rows at a time, with None for no data and dates as ISO text.

    `converters` maps "text" or "date" to a function that is applied to each such value.
    """
    kinds, converters = kinds_of(table), converters or {}
    for start in range(0, len(table), CHUNK):
        log.progress(start / len(table))
        chunk = table.iloc[start : start + CHUNK]
        yield [
            _cells(column, kind, converters.get(kind, str))
            for (_, column), kind in zip(chunk.items(), kinds.values())
        ]


def table_of_chunks(kinds: Mapping[str, str], chunks: Iterable[Sequence[Array]]) -> pd.DataFrame:
    """A table from chunks of columns, each an object array with None for no data."""
    parts: dict[str, list[Array]] = {name: [] for name in kinds}
    for columns in chunks:
        for (name, kind), column in zip(kinds.items(), columns):
            parts[name].append(_compact(column, kind))
    return pd.DataFrame(
        {name: np.concatenate(parts.pop(name) or [np.empty(0, object)]) for name in kinds},
        copy=False,
    )


def _cells(column: pd.Series, kind: str, convert: Callable[[str], Any]) -> list[Any]:
    if kind == "number":
        numbers = column.astype(float).to_numpy()
        cells = numbers.astype(object)
        cells[~np.isfinite(numbers)] = None
        return list(cells.tolist())
    if kind == "integer" and isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu":
        return list(column.tolist())
    if kind in ("integer", "boolean"):
        plain = int if kind == "integer" else bool
        return [
            None if gap else plain(v) for v, gap in zip(column.tolist(), column.isna().tolist())
        ]
    if kind == "date":
        index, days = pd.factorize(column.to_numpy())
        found = days.astype("datetime64[D]").astype(str).tolist()
    elif pd.api.types.infer_dtype(column, skipna=True) == "string":
        index, found = pd.factorize(column.to_numpy(object))
    else:
        index, found = pd.factorize(column.astype(str).where(column.notna()))
    values = np.empty(len(found) + 1, object)  # the last is for no data, whose index is -1
    values[:-1] = [convert(text) for text in found]
    return list(values[index].tolist())


def _compact(column: Array, kind: str) -> Array:
    """Numbers as a typed array; equal texts as one object."""
    if kind == "text":
        index, found = pd.factorize(column)
        return np.array([*found, None], object)[index]
    if kind == "integer" and not pd.isna(column).any():
        return column.astype(np.int64)
    return column.astype(float) if kind in ("number", "integer") else column.copy()
