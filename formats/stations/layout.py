"""The first step of an import: whatever a file's layout, one table with a row for each time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...wording import listed
from ..staging import PathLike
from ..tables.columns import as_text
from ..tables.file import Part, Sheet, fullest_part, part_of_table, read_parts, sheet_of_table
from ..tables.header import unique_names
from ..tables.numbers import distinct_texts, parse_numbers
from .column_setting import Choice
from .header_words import wording_of
from .model_files import as_plain_table
from .preamble import preamble_of
from .recognition import Heading, headings_of, is_wind_component, variable_named
from .record_sites import find_place_columns
from .record_timestamps import find_calendar
from .wide_tables import is_wide, unfolded

_MOST_VARIABLES = 200  # in a column of variable names
_MOST_JOINED = 30  # parts


def sheet_of_file(path: PathLike, log: Log) -> Sheet:
    """The table of a text file, a workbook or a ZIP archive."""
    parts = [as_plain_table(part, log) for part in read_parts(path, log)]
    if (wide := [part for part in parts if is_wide(part, log)]) == parts:
        return unfolded(wide, log)
    if 1 < len(parts) <= _MOST_JOINED and (joined := _joined(parts, log)):
        return joined
    part = fullest_part(parts, log)
    if part in wide:
        return unfolded([part], log)
    return _with_named_values(part.sheet(log), part.title, log)


def sheet_of_frame(table: pd.DataFrame, name: str, log: Log) -> Sheet:
    """The table of a layer, or of any table in memory."""
    if len(table) and is_wide(part_of_table(table.iloc[:30], name), log):
        return unfolded([part_of_table(table, name)], log)
    return _with_named_values(sheet_of_table(table, name, log), "", log)


def _described(sheet: Sheet) -> tuple[dict[str, Heading], dict[str, Choice]]:
    """A sheet's headings, and the columns that give each row's time and place."""
    headings = headings_of(sheet, preamble_of(sheet))
    calendar = find_calendar(sheet, headings, {})
    return headings, calendar | find_place_columns(sheet.cells, calendar)


def _with_named_values(sheet: Sheet, title: str, log: Log) -> Sheet:
    """A table whose only values stand under a word such as "Value", with a column per variable.

    Another column may name the variable row by row. Otherwise a title names it.
    """
    names = [name for name in sheet.cells if "value" in wording_of(name).ideas]
    if (not names and not title) or len(names) > 1:
        return sheet
    headings, keys = _described(sheet)
    used = list(dict.fromkeys(str(choice.column) for choice in keys.values()))
    others = [name for name in sheet.cells if name not in used]
    if any(headings[name].variable for name in others) or len(names or others) != 1:
        return sheet
    (value,) = names or others
    labels = _labels_in(sheet.cells[[name for name in others if name != value]])
    if labels is None:
        lines = [" ".join(filter(None, row)) for row in reversed(sheet.preamble)]
        label = next(filter(variable_named, [*lines, title, Path(sheet.name).stem]), "")
        own = sheet.labels.get(value, value)
        return replace(sheet, labels=sheet.labels | {value: f"{label} {own}"}) if label else sheet
    cells = pd.DataFrame({name: as_text(sheet.cells[name]) for name in used})
    columns = {
        label: cells[labels == label].assign(
            **{label: as_text(sheet.cells[value])[labels == label]}
        )
        for label in pd.unique(labels)
        if label
    }
    log.note(f"{sheet.name} names a variable in each row: {listed(columns, 8, quote=True)}.")
    kept = {name: label for name, label in sheet.labels.items() if name in used}
    return replace(sheet, cells=_side_by_side(list(columns.values()), used), labels=kept)


def _labels_in(cells: pd.DataFrame) -> np.ndarray | None:
    """Each row's variable with its unit, from the column that tells the most variables apart."""
    merits = {}
    for name, column in cells.items():
        if len(texts := distinct_texts(column)[0]) <= _MOST_VARIABLES:
            variables = set(map(variable_named, texts)) - {None}
            if variables and not np.isfinite(parse_numbers(column[:100]).values).any():
                merits[name] = (len(variables), max(map(len, texts)))
    if not merits:
        return None
    labels = as_text(cells[max(merits, key=merits.__getitem__)])
    unit = next((name for name in cells if "unit" in wording_of(name).ideas), None)
    return labels if unit is None else labels + " (" + as_text(cells[unit]) + ")"


def _joined(parts: Sequence[Part], log: Log) -> Sheet | None:
    """Parts that hold different variables for the same times, as one table."""
    found = []
    for part in parts:
        own = Log(is_cancelled=log.is_cancelled)
        try:
            sheet = _with_named_values(part.sheet(own), part.title, own)
        except InputError:
            continue  # notes or a legend
        headings, keys = _described(sheet)
        variables = {
            heading.variable or "wind"
            for heading in headings.values()
            if heading.variable or is_wind_component(heading)
        }
        if variables and {"date", "year", "month"} & set(keys):
            found.append((part.title, sheet, keys, variables, own))
    if len(found) < 2 or len({frozenset(keys) for _, _, keys, _, _ in found}) > 1:
        return None
    if sum(len(entry[3]) for entry in found) > len(set().union(*(entry[3] for entry in found))):
        return None  # the parts are years or stations, or copies
    _, first, shared, _, _ = found[0]
    used = [str(choice.column) for choice in shared.values()]
    tables, labels, names = [], {name: first.labels.get(name, name) for name in used}, list(used)
    for _, sheet, keys, _, _ in found:
        renaming = {keys[role].column: choice.column for role, choice in shared.items()}
        others = [name for name in sheet.cells if name not in renaming]
        names = unique_names([*names, *others])
        renaming |= dict(zip(others, names[-len(others) :]))
        labels |= {str(renaming[name]): sheet.labels.get(name, name) for name in others}
        tables.append(sheet.cells.astype(object).rename(columns=renaming))
    cells = _side_by_side(tables, used)
    if len(cells) > 0.75 * sum(map(len, tables)):
        return None  # they have few times in common
    for *_, own in found:
        log.repeat(own)
    titles = [title for title, *_ in found]
    log.note(f"{first.name}: {listed(titles, 8, quote=True)} were joined on {listed(used, 8)}.")
    if left := [part.title for part in parts if part.title not in titles]:
        log.note(f"{first.name}: no dated weather was found in {listed(left, 8, quote=True)}.")
    preamble = [row for _, sheet, *_ in found for row in sheet.preamble]
    return Sheet(first.name, cells, labels, preamble, first.remarks)


def _side_by_side(tables: Sequence[pd.DataFrame], keys: list[str]) -> pd.DataFrame:
    """Tables joined on their keys. Rows that repeat a key stay, to be counted later."""
    if not keys:
        raise InputError("No date was recognised beside the values. Name its column Date.")
    indexed = [table.set_index([*keys, table.groupby(keys).cumcount()]) for table in tables]
    joined = pd.concat(indexed, axis=1, sort=False).droplevel(-1).reset_index()
    return joined.astype(object).where(joined.notna(), "")
