"""The coefficient table that calibration writes and reference ET applies.

One row per station, method and fit. Users keep these files, so a change that an older ETkit
would misread needs a new VERSION, and every earlier version must stay readable.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.et_methods import ANGSTROM_FIT, METHODS, CoefficientSet
from ...science.procedures import FOR_OUTPUT_ONLY, Procedures
from ...science.settings import settings_of
from ..tables.columns import as_text, with_names, without_summary_rows
from ..tables.numbers import parse_numbers

VERSION = 2  # version 1 lacks step, inputs and the SETTINGS
POOLED = "all"  # the station of a fit to all stations
LINEAR, REFIT = "linear", "refit"

_TABLE = "The coefficient table"
_COEFFICIENTS = sorted({name for method in METHODS.values() for name in method.standard})
SETTINGS = tuple(
    name for name in settings_of(Procedures) if name not in ("radiation", *FOR_OUTPUT_ONLY)
)
_TEXTS = ("station", "method", "fit", "radiation", "use", "reference", "step", "inputs")
_NUMBERS = ("version", "latitude", "longitude", "slope", "intercept", *_COEFFICIENTS, *SETTINGS)
_COLUMNS = (
    *("version", "station", "latitude", "longitude", "method", "fit", "use", "slope", "intercept"),
    *_COEFFICIENTS,
    *("radiation", "reference", "n_train", "rmse_test", "on_bound", "step", "inputs"),
    *SETTINGS,
)
_NO = ("0", "no", "n", "false", "f")
_YES = ("1", "yes", "y", "true", "t", "x")


def coefficient_row(fitted: CoefficientSet, fit: str, use: bool, **record: Any) -> dict[str, Any]:
    """One row. `record` tells how the fit was made and how well it did."""
    line = {"slope": fitted.slope, "intercept": fitted.intercept}
    return {
        "version": VERSION,
        **{name: getattr(fitted, name) for name in ("station", "latitude", "longitude", "method")},
        **(line if fit == LINEAR else fitted.coefficients),
        "fit": fit,
        "use": int(use),
        **{name: getattr(fitted, name) for name in ("radiation", "step", "inputs")},
        **fitted.settings,
        **record,
    }


def coefficient_table(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """The rows as a table, without the columns of coefficients that none of them has."""
    table = pd.DataFrame(list(rows), columns=_COLUMNS)
    return table.drop(columns=[name for name in _COEFFICIENTS if table[name].isna().all()])


def read_coefficients(
    table: pd.DataFrame, fit: str | None = None, log: Log | None = None
) -> list[CoefficientSet]:
    """The sets marked in `use`, or else all of one `fit`, however the table was saved."""
    log = log or Log()
    table = with_names(without_summary_rows(table, _TABLE, log), (*_TEXTS, *_NUMBERS), _TABLE)
    if lacking := [name for name in ("version", "station", "method") if name not in table]:
        raise InputError(
            f'{_TABLE} has no "{lacking[0]}" column. Choose the Coefficients output of '
            '"Calibrate ET equations".'
        )
    columns = {name: as_text(table[name]) for name in _TEXTS if name in table}
    columns.update({name: _numbers(table[name]) for name in _NUMBERS if name in table})
    rows = [dict(zip(columns, cells)) for cells in zip(*columns.values())]
    sets: dict[tuple[str, str], CoefficientSet] = {}
    for number, row in enumerate(rows, 1):
        place = f"{_TABLE}, row {number}"
        if row["method"] and _is_chosen(row, fit, place):
            found = _set_of(row, place, log)
            if sets.setdefault((found.station, found.method), found)[:5] != found[:5]:
                raise InputError(
                    f'{place}: station "{found.station}" has a second set for {found.method}. '
                    'Put 1 in the "use" column of one and 0 in the other.'
                )
    if not sets:
        raise InputError(f'{_TABLE} has no row to apply. Put 1 in the "use" column of some.')
    return list(sets.values())


def _numbers(column: pd.Series) -> Any:
    """Unlike in weather, an unreadable cell cannot pass as missing: the standard would be used."""
    found = parse_numbers(column)
    if (wrong := found.unreadable | (found.suffixes != "")).any():
        raise InputError(
            f'{_TABLE}, row {wrong.argmax() + 1}, column "{column.name}": '
            f'"{column.iloc[wrong.argmax()]}" is not a number. Correct the cell.'
        )
    return found.values


def _is_chosen(row: Mapping[str, Any], fit: str | None, place: str) -> bool:
    if row["version"] not in range(1, VERSION + 1):
        raise InputError(
            f"{place} has version {row['version']:g}, and this ETkit reads up to version "
            f"{VERSION}. Update ETkit, or calibrate again."
        )
    if fit and row["method"].lower() != ANGSTROM_FIT:
        return bool(row.get("fit", "").lower() == fit)
    use = row.get("use", "1").lower().split(".")[0] or "0"
    if use not in (*_YES, *_NO):
        raise InputError(f'{place}: "{use}" in the column "use" must be 1 or 0.')
    return use in _YES


def _set_of(row: Mapping[str, Any], place: str, log: Log) -> CoefficientSet:
    method = row["method"].lower().removeprefix("eto_")
    if method not in (*METHODS, ANGSTROM_FIT):
        raise InputError(f'{place}: "{method}" is not one of the methods {", ".join(METHODS)}.')
    numbers = {name: row[name] for name in _NUMBERS if np.isfinite(row.get(name, np.nan))}
    own = list(METHODS[method].standard) if method in METHODS else ["a", "b"]
    coefficients = {name: numbers[name] for name in _COEFFICIENTS if name in numbers}
    if unknown := [name for name in coefficients if name not in own]:
        raise InputError(f'{place}: {method} has no coefficient "{unknown[0]}". Empty that cell.')
    if not coefficients and "slope" not in numbers:
        raise InputError(f"{place} has neither a slope nor a coefficient. Fill or delete it.")
    expected = METHODS[method].free.split() if method in METHODS else own
    expected = expected if coefficients else ["slope", "intercept"]
    if lacking := [name for name in expected if name not in numbers]:
        log.warn(f"{place} has no {', '.join(lacking)}, so the standard value was used.")
    if row["station"].lower() != POOLED and not {"latitude", "longitude"} <= set(numbers):
        log.warn(f'{place} has no position, so it cannot serve a neighbour of "{row["station"]}".')
    given: dict[str, Any]
    given = {k: numbers[k] for k in ("slope", "intercept", "latitude", "longitude") if k in numbers}
    given |= {name: row.get(name, "").lower() for name in ("radiation", "step")}
    return CoefficientSet(
        row["station"],
        method,
        coefficients,
        settings={name: numbers[name] for name in SETTINGS if name in numbers},
        reference=row.get("reference", ""),
        inputs=row.get("inputs") if row["version"] > 1 else None,
        **given,
    )
