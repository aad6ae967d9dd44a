"""The weather layer from the readings of a station file, with no needless copy of a column."""

from __future__ import annotations

import re
from functools import partial
from typing import Callable

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import SITE_COLUMNS, VARIABLES, WEATHER_COLUMNS, add_flags
from ...formats.schemas.weather_times import with_lone_midnights
from ...formats.stations.column_values import Reading
from ...formats.stations.readings import possible_values
from ...formats.stations.records import Records, distinct_rows
from ...formats.tables.columns import as_text, numbers_where_possible
from ...formats.tables.header import unique_names
from ...formats.tables.numbers import distinct_texts, missing_codes, parse_numbers
from ...science.arrays import Array
from .import_repairs import repair

_RESERVED = ("fid", "geom")  # by GeoPackage


def layer_maker(
    records: Records, readings: dict[str, Reading], log: Log
) -> Callable[[], pd.DataFrame]:
    """A function that gives the layer, without its empty variables, and holds none of the file."""
    values, flags = possible_values(readings.values(), records, log)
    rows, contested = distinct_rows(records, values, log)
    if len(rows) < len(records.cells):
        records = records.take(rows)
        values = {name: column[rows] for name, column in values.items()}
        flags = {name: marked[rows] for name, marked in flags.items()}
    flags |= {"duplicate": contested} | repair(values, records, readings, records.wind_height, log)
    when = records.when
    texts = np.full(len(rows), "", object)
    if "flags" in records.cells:  # from an earlier import
        texts = as_text(records.cells["flags"])
    marked = np.any([texts != "", *flags.values()], axis=0)
    texts[marked] = add_flags(texts[marked], {flag: own[marked] for flag, own in flags.items()})
    layer = {name: column.to_numpy() for name, column in records.sites.items()}
    layer |= {name: values[name] for name in VARIABLES if name in values}
    layer |= {"hours": when.hours, "flags": texts, "date": when.days}
    layer |= _carried(records, readings)
    if not records.is_sub_daily:
        return partial(_table_of, layer, None)
    with_lone_midnights(when.days, when.ends + when.offsets, records.stations)
    return partial(_table_of, layer, [when.ends, when.offsets])


def with_every_variable(weather: pd.DataFrame) -> pd.DataFrame:
    """The layer with an empty column for each variable that it lacks, and every column writable."""
    empty = {name: np.full(len(weather), np.nan) for name in VARIABLES if name not in weather}
    own = {name: column.to_numpy() for name, column in weather.items()}
    own |= {name: own[name].copy() for name in SITE_COLUMNS}  # each may be one value, repeated
    return _in_order(own | empty)


def _table_of(layer: dict[str, Array], times: list[Array] | None) -> pd.DataFrame:
    layer["date"] = dates.as_column(layer["date"])
    if times:
        layer["time"] = dates.iso_times(*times)
        times.clear()
    return _in_order(layer)


def _in_order(columns: dict[str, Array]) -> pd.DataFrame:
    names = dict.fromkeys([*(name for name in WEATHER_COLUMNS if name in columns), *columns])
    return pd.DataFrame({name: columns[name] for name in names}, copy=False)


def _carried(records: Records, readings: dict[str, Reading]) -> dict[str, Array]:
    """The other columns. One named like a variable that it is not stays too, to be checked."""
    used = {choice.column for choice in records.choices.values()}
    for name, reading in readings.items():
        is_misnamed = reading.column.lower() in set(VARIABLES) - {name}
        if name in VARIABLES and not is_misnamed:
            used.add(reading.column)
    ours = [name for name in WEATHER_COLUMNS if name in records.cells]  # from an earlier import
    used |= {
        name for name in ours if name not in VARIABLES or not as_text(records.cells[name]).any()
    }
    others = [name for name in records.cells if name not in used]
    names = unique_names([*WEATHER_COLUMNS, *_RESERVED, *others])[-len(others) :]
    return {name: _typed(records.cells[column]) for name, column in zip(names, others)}


def _typed(cells: pd.Series) -> Array:
    """Numbers where a column holds numbers. Dates, and codes such as 007, stay text."""
    numbers, suffixes, unreadable = parse_numbers(cells)
    has_codes = cells.dtype.kind != "f" and any(
        re.match(r"0\d+$|\d{16}", text) for text in distinct_texts(cells)[0]
    )
    has_words = len(set(suffixes)) > 3 or bool({"/8", "/10"} & set(suffixes))
    has_words |= unreadable.sum() > 0.02 * np.isfinite(numbers).sum()
    if cells.dtype.kind == "M" or has_codes or has_words:
        return numbers_where_possible(pd.Series(as_text(cells), dtype=object))
    return np.where(missing_codes(numbers), np.nan, numbers)
