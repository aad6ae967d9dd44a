"""From a station file, as people have it, to the weather layer."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..errors import InputError, within_memory
from ..feedback import Log
from ..formats import dates
from ..formats.schemas.weather import VARIABLES, WEATHER_COLUMNS, add_flags, as_weather
from ..formats.stations.column_setting import Choice
from ..formats.stations.column_values import Reading
from ..formats.stations.open_questions import Questions
from ..formats.stations.readings import possible_values, read_variable, with_extremes_by_value
from ..formats.stations.recognition import is_reference_et
from ..formats.stations.record_sites import COORDINATES, Site
from ..formats.stations.records import (
    Records,
    Source,
    describe,
    distinct_rows,
    open_table,
    records_with_questions,
)
from ..formats.stations.variables import STAMPS, WEATHER
from ..formats.tables.columns import as_text
from ..formats.tables.file import Sheet
from ..formats.tables.header import unique_names
from ..formats.tables.numbers import missing_codes, parse_numbers
from ..science.arrays import Array
from ..science.settings import checked
from ..wording import listed
from .settings import STAMP, WIND_HEIGHT
from .stations.finished_days import Equation, OwnEto, check_days
from .stations.import_checks import (
    HUMIDITY,
    Gap,
    find_gaps,
    warn_about_empty_values,
    warn_about_place_and_clock,
)
from .stations.import_repairs import ask_about_swapped, repair
from .stations.left_out import require_weather
from .weather.checks import check_weather

_SUBSTITUTES = {"twet": HUMIDITY, "vpd": HUMIDITY, "q": ("ea", "tdew")}  # read only without these
_OUR_MARKS = {"station", "latitude", "longitude", "elevation", "date", "hours"}
_RESERVED = ("fid", "geom")  # by GeoPackage


@dataclass(frozen=True)
class WeatherImport:
    """The weather layer, and how it was read."""

    weather: pd.DataFrame
    source: str
    readings: list[Reading]
    choices: dict[str, Choice]  # the columns that gave place and time
    gaps: list[Gap]
    settings: dict[str, object]
    equations: list[Equation] = field(default_factory=list)


@checked(WIND_HEIGHT, STAMP)
@within_memory()
def import_weather(
    source: Source,
    *,
    columns: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    elevation: float | None = None,
    stations: pd.DataFrame | None = None,
    station_field: str | None = None,
    wind_height: float | None = None,
    time_zone: str | None = None,
    stamp: str = STAMP.default,
    name: str = "table",
    log: Log | None = None,
) -> WeatherImport:
    """Read a text file, a spreadsheet or a pandas table (called `name`) as the weather layer.

    `columns` overrides what is recognised: "tmax=MX[degF]; wind=UA[mph]; date=Day[dmy]". Give
    only what the file does not say: the position in degrees and metres, or a `stations` table with
    latitude, longitude and elevation that is joined by `station_field`; the anemometer's height in
    m; and for records shorter than a day the `time_zone` ("-03:00", "Asia/Tehran") and whether a
    `stamp` marks the "end" or the "start" of its interval.

    Where a date order, column or unit is unclear, it raises one InputError that names every such
    point. The error's `columns` is the likely answer, as a text for the argument `columns`.
    """
    log = log or Log()
    sheet = open_table(source, name, log)
    log.progress(0.3)
    site = Site(latitude, longitude, elevation, stations, station_field)
    settings: dict[str, object] = {"Columns": columns, "Wind height (m)": wind_height}
    settings |= {"Time zone": time_zone, "Meaning of a timestamp": STAMPS.get(stamp)}
    readings: dict[str, Reading] = {}
    choices: dict[str, Choice] = {}
    own_eto, source_name = None, sheet.name
    if _is_weather_layer(sheet) and not columns:
        weather = _reread(sheet, site, wind_height, log)
    else:
        questions, table = Questions(), describe(sheet, columns, WEATHER)
        records = records_with_questions(table, site, time_zone, stamp, questions, log)
        records = replace(records, wind_height=wind_height)
        log.progress(0.5)
        questions.causes += _unknown_position(records)
        readings = questions.read_on(
            lambda assumed, log: read_weather_columns(records.with_given(assumed), log), log
        )
        questions.refuse_if_any(columns)
        require_weather(records, readings, log)
        choices, own_eto = records.choices, _own_eto(records, readings)
        weather = _layer_of(records, readings, wind_height, log)
    log.progress(0.8)
    weather = check_weather(weather, log).weather
    warn_about_place_and_clock(weather, log)
    warn_about_empty_values(weather, log)
    gaps = find_gaps(weather, log)
    equations = check_days(weather, own_eto, log)
    in_order = [readings[name] for name in WEATHER if name in readings]
    return WeatherImport(weather, source_name, in_order, choices, gaps, settings, equations)


def read_weather_columns(records: Records, log: Log) -> dict[str, Reading]:
    """Every weather variable that the records hold."""
    readings: dict[str, Reading] = {}
    given, records = records.table.given, with_extremes_by_value(records, log)
    for name in sorted(WEATHER, key="wind".__eq__):  # the others help to find the wind's unit
        is_spare = any(other in readings for other in _SUBSTITUTES.get(name, ()))
        if name == "supplied_eto" and records.is_sub_daily:
            if given.get(name, Choice(None)).column:
                raise InputError("supplied_eto is a daily value. Take it out of Columns.")
        elif name in given or not is_spare:
            is_minor = name == "sunshine" and "rs" in readings
            if reading := read_variable(name, records, readings, log, minor=is_minor):
                readings[name] = reading
    ask_about_swapped(readings, records.name)
    return readings


def _is_weather_layer(sheet: Sheet) -> bool:
    """Whether a table is already a weather layer, which has settled every question."""
    names = {name.lower(): name for name in sheet.cells}
    times = as_text(sheet.cells[names["time"]][:100]) if "time" in names else []
    has_offsets = all(re.search(r"^$|:\d\d(\.\d+)?(Z|[+-][\d:]+)$", time) for time in times)
    return set(names) >= _OUR_MARKS and has_offsets


def _reread(sheet: Sheet, site: Site, wind_height: float | None, log: Log) -> pd.DataFrame:
    log.note(f"{sheet.name} is a weather layer already, so its names and units were kept.")
    if wind_height not in (None, 2):
        log.warn("The wind of a weather layer is at 2 m already, so the wind height was not used.")
    weather = as_weather(sheet.cells, log)
    for name in COORDINATES:
        if (value := getattr(site, name)) is not None:
            if weather["station"].nunique() > 1:
                raise InputError(f"{sheet.name} holds several stations. Leave the {name} empty.")
            weather[name] = float(value)
    return weather


def _unknown_position(records: Records) -> list[str]:
    unknown = records.sites[list(COORDINATES)].isna()
    names = [name for name in COORDINATES if unknown[name].any()]
    if not names:
        return []
    station = records.sites["station"][unknown[names[0]]].iloc[0]
    settings = listed([f"{name} ({name.upper()})" for name in names])
    cause = (
        f'{records.name} does not give the {listed(names)} of station "{station}". Set the '
        f"{settings}, or give a station layer (STATIONS)."
    )
    return [cause]


def _own_eto(records: Records, readings: dict[str, Reading]) -> OwnEto | None:
    if "supplied_eto" in readings:
        return None  # every job compares that one
    heading = next(filter(is_reference_et, records.table.headings.values()), None)
    return OwnEto(heading.column, heading.unit("daily depth")[0]) if heading else None


def _layer_of(
    records: Records, readings: dict[str, Reading], wind_height: float | None, log: Log
) -> pd.DataFrame:
    values, flags = possible_values(readings.values(), records, log)
    rows, contested = distinct_rows(records, values, log)
    records = records.take(rows)
    values = {name: column[rows] for name, column in values.items()}
    flags = {name: marked[rows] for name, marked in flags.items()} | {"duplicate": contested}
    flags |= repair(values, records, readings, wind_height, log)
    when = records.when
    layer = {**dict(records.sites.items()), "date": dates.as_column(when.days), "hours": when.hours}
    if records.is_sub_daily:
        layer["time"] = dates.iso_times(when.ends, when.offsets)
    layer |= {name: values.get(name, np.full(len(rows), np.nan)) for name in VARIABLES}
    earlier = records.cells.get("flags", pd.Series([""] * len(rows)))
    layer["flags"] = add_flags(as_text(earlier), flags)
    return as_weather(pd.DataFrame(layer | _carried(records, readings)), log)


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
        re.match(r"0\d+$|\d{16}", text) for text in set(as_text(cells))
    )
    has_words = len(set(suffixes)) > 3 or bool({"/8", "/10"} & set(suffixes))
    has_words |= unreadable.sum() > 0.02 * np.isfinite(numbers).sum()
    if cells.dtype.kind == "M" or has_codes or has_words:
        return as_text(cells)
    return np.where(missing_codes(numbers), np.nan, numbers)
