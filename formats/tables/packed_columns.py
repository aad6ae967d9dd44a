"""The cells of a large table, in a tenth of the memory that a Python string for each would take."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator, Sequence
from typing import Callable

import numpy as np
import pandas as pd

from ...science.arrays import Array
from .numbers import is_missing

_SEPARATOR = "\x1f"
_MOST_DISTINCT = 30_000  # cells of a column that is held by category
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,13})(\.\d*)?([eE][+-]?\d\d?)?")


class PackedColumn:
    """A column that is filled some rows at a time. Each such run is held as one text."""

    def __init__(self, empty_rows: int = 0) -> None:
        self._runs = [_SEPARATOR * (empty_rows - 1)] if empty_rows else []

    def add(self, cells: Sequence[str]) -> None:
        text = _SEPARATOR.join(cells)
        if text.count(_SEPARATOR) >= len(cells):
            text = _SEPARATOR.join(cell.replace(_SEPARATOR, " ") for cell in cells)
        self._runs.append(text)

    def drop_last(self) -> None:
        rest, separator, _ = self._runs.pop().rpartition(_SEPARATOR)
        self._runs += [rest] if separator else []

    def holds(self, text: str) -> bool:
        return any(text in run for run in self._runs)

    def is_empty(self) -> bool:
        return not any(run.strip(_SEPARATOR) for run in self._runs)

    def runs(self) -> Iterator[list[str]]:
        return (run.split(_SEPARATOR) for run in self._runs)

    def distinct(self) -> Iterator[str]:
        """The cells without their repeats in each run."""
        return (cell for run in self.runs() for cell in dict.fromkeys(run))

    def rewrite(self, change: Callable[[str], str]) -> None:
        for i, run in enumerate(self.runs()):
            changed = {cell: change(cell) for cell in set(run)}
            self._runs[i] = _SEPARATOR.join(map(changed.__getitem__, run))

    def series(self, *, as_text: bool) -> pd.Series:
        """The column by category. With too many distinct cells it is numbers, or else text."""
        positions: dict[str, int] = {}
        index = array("i")
        for run in self.runs():
            index.extend([positions.setdefault(cell, len(positions)) for cell in run])
            if len(positions) > _MOST_DISTINCT:
                break
        else:
            return coded(list(positions), np.frombuffer(index, np.intc))
        positions.clear()
        if not as_text and all(
            _PLAIN_NUMBER.fullmatch(c) or is_missing(c) for c in self.distinct()
        ):
            return pd.Series(np.concatenate([_numbers(run) for run in self.runs()]))
        return pd.Series(
            np.concatenate([np.array(run, object) for run in self.runs()]), dtype=object
        )


def coded(texts: Sequence[str], index: Array) -> pd.Series:
    """The column whose row i holds `texts[index[i]]`, with each text stored once."""
    merged, distinct = pd.factorize(np.array(texts, object))
    kind = pd.CategoricalDtype(pd.Index(distinct, dtype=object))
    return pd.Series(pd.Categorical.from_codes(merged.astype(np.int32)[index], dtype=kind))


def _numbers(cells: list[str]) -> Array:
    return np.array([float(c) if _PLAIN_NUMBER.fullmatch(c) else np.nan for c in cells])
