"""Statistics tables: estimates against observations, overall and by group."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Log
from ..formats import dates
from ..formats.tables.columns import (
    as_days,
    as_text,
    find_column,
    numbers_where_possible,
    without_summary_rows,
)
from ..formats.tables.numbers import to_numbers
from ..science.arrays import Array
from ..science.statistics import DESCRIPTIVES, INDICES, describe, indices

ALL = "all"

_TABLE = "The table"


@dataclass(frozen=True)
class Comparison:
    """The statistics of `compare_columns`, and the columns as they were read."""

    statistics: pd.DataFrame
    descriptive: pd.DataFrame
    observed: pd.Series
    estimates: dict[str, Array]
    groups: pd.Series | None
    days: Array | None


def compare_columns(
    table: pd.DataFrame,
    observed: str,
    estimated: Sequence[str],
    *,
    group: str | None = None,
    date: str | None = None,
    log: Log | None = None,
) -> Comparison:
    """Score each of the columns `estimated` against the column `observed`.

    The statistics name the estimate in `method`. They are given overall, for each value of the
    column `group`, and for each calendar `month` of the column `date`. Each estimate is scored on
    the rows in which it and the observation are both known.
    """
    log = log or Log()
    names = [estimated] if isinstance(estimated, str) else list(estimated)
    if not names:
        raise InputError("No estimated column is chosen. Choose at least one.")
    table = without_summary_rows(table, _TABLE, log)
    reference, *others = (_numbers(table, name, log) for name in (observed, *names))
    days = as_days(find_column(table, date, _TABLE), _TABLE, log) if date else None
    keys = _group_keys(table, group, days, log)
    estimates = {str(column.name): column.to_numpy() for column in others}
    groups = list(groups_of(keys, list(keys)))
    scores, described = [], []
    for name, column in {str(reference.name): reference.to_numpy(), **estimates}.items():
        log.check()
        described += [{"column": name, **labels, **describe(column[i])} for labels, i in groups]
        if name in estimates:
            _report_pairs(reference, name, column, log)
            scores += [
                {"method": name, **labels, **indices(reference.to_numpy()[i], column[i])}
                for labels, i in groups
            ]
    if not any(row["n"] for row in scores):
        raise InputError(
            f'{_TABLE} has no row with numbers in both "{reference.name}" and an estimated column.'
        )
    labels = keys.iloc[:, 0] if group else None
    return Comparison(
        pd.DataFrame(scores), pd.DataFrame(described), reference, estimates, labels, days
    )


def statistics_table(
    pairs: pd.DataFrame,
    observed: str,
    estimated: str,
    by: Sequence[str] = (),
    *,
    within: Sequence[str] = (),
) -> pd.DataFrame:
    """Every index of the column `estimated` against `observed`, one row per group.

    A pooled row comes first, with "all" in every `by` column. Then come the groups of each `by`
    column in turn, with "all" in the others. Columns in `within`, such as the model, are never
    pooled: all of this is repeated for each of their values. Grouping columns hold text.
    """
    reference, estimate = pairs[observed].to_numpy(float), pairs[estimated].to_numpy(float)
    rows = [
        {**labels, **indices(reference[members], estimate[members])}
        for labels, members in groups_of(pairs, by, within)
    ]
    return pd.DataFrame(rows, columns=[*within, *by, *INDICES])


def groups_of(
    table: pd.DataFrame, by: Sequence[str], within: Sequence[str] = ()
) -> Iterator[tuple[dict[str, str], Array]]:
    """The labels and row numbers of each group of a statistics table."""
    blocks: list[tuple[dict[str, str], Array]] = [({}, np.arange(len(table)))]
    for name in within:
        blocks = [
            ({**labels, name: label}, members)
            for labels, rows in blocks
            for label, members in _split(table[name], rows, sort=False)
        ]
    for labels, rows in blocks:
        pooled = {**labels, **dict.fromkeys(by, ALL)}
        yield pooled, rows
        for name in by:
            for label, members in _split(table[name], rows, sort=True):
                yield {**pooled, name: label}, members


def group_label(value: Any) -> str:
    """A group's name as text. One that is itself called "all" must not pass for the pool."""
    text = f"{value:.0f}" if isinstance(value, float) and value.is_integer() else str(value)
    return f"{text} (group)" if text == ALL else text


def _split(column: pd.Series, rows: Array, sort: bool) -> Iterator[tuple[str, Array]]:
    codes, found = pd.factorize(column.iloc[rows], sort=sort)
    order = np.argsort(codes, kind="stable")
    edges = np.searchsorted(codes[order], np.arange(len(found) + 1))
    for value, start, end in zip(found, edges, edges[1:]):
        yield group_label(value), rows[order[start:end]]


def _numbers(table: pd.DataFrame, name: str, log: Log) -> pd.Series:
    column = find_column(table, name, _TABLE)
    return pd.Series(to_numbers(column, _TABLE, log), name=column.name)


def _group_keys(
    table: pd.DataFrame, group: str | None, days: Array | None, log: Log
) -> pd.DataFrame:
    """The grouping columns. The user's keeps its name unless the statistics need that."""
    keys = pd.DataFrame(index=range(len(table)))
    if group:
        column = find_column(table, group, _TABLE)
        taken = {"method", "column", *INDICES, *DESCRIPTIVES, *([] if days is None else ["month"])}
        name = "group" if str(column.name).lower() in taken else str(column.name)
        texts = as_text(column)
        keys[name] = numbers_where_possible(pd.Series(texts).mask(texts == ""))
        _check_spelling(set(texts), name, log)
    if days is not None:
        keys["month"] = np.where(np.isnat(days), np.nan, dates.month_of(days))
    for name, count in keys.isna().sum().items():
        if count:
            log.note(f"{count} rows have no {name} and count only in the pooled rows.")
    return keys


def _check_spelling(groups: set[str], name: str, log: Log) -> None:
    seen: dict[str, str] = {}
    for group in sorted(groups):
        if (twin := seen.setdefault(group.casefold().rstrip(". "), group)) != group:
            log.warn(f'"{twin}" and "{group}" in {name} count as two groups. Is one a misspelling?')


def _report_pairs(reference: pd.Series, name: str, estimate: Array, log: Log) -> None:
    paired = np.count_nonzero(np.isfinite(reference.to_numpy() + estimate))
    if paired < len(reference):
        tell = log.note if paired else log.warn
        tell(f'{paired} of {len(reference)} rows have both "{reference.name}" and "{name}".')
