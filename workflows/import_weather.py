"""From a station file, as people have it, to the weather layer."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError, within_memory
from ..feedback import Log
from ..formats import dates
from ..formats.schemas.weather import VARIABLES, WEATHER_COLUMNS, add_flags, as_weather
from ..formats.stations.column_setting import Choice
from ..formats.stations.column_values import Reading
from ..formats.stations.readings import possible_values, read_variable
from ..formats.stations.recognition import is_wind_extreme
from ..formats.stations.record_sites import COORDINATES, Site
from ..formats.stations.records import (
    Records,
    Source,
    describe,
    distinct_rows,
    open_table,
    read_records,
)
from ..formats.stations.variables import STAMPS, WEATHER
from ..formats.tables.columns import as_text
from ..formats.tables.file import Sheet
from ..formats.tables.header import unique_names
from ..formats.tables.numbers import missing_codes, parse_numbers
from ..science.arrays import Array
from ..science.settings import checked
from .settings import STAMP, WIND_HEIGHT
from .stations.import_checks import (
    HUMIDITY,
    NEEDS,
    Gap,
    find_gaps,
    warn_about_empty_values,
    warn_about_place_and_clock,
)
from .stations.import_repairs import repair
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

    Raises InputError, with the remedy, where a date order, column or unit is unclear.
    """
    log = log or Log()
    sheet = open_table(source, name, log)
    log.progress(0.3)
    site = Site(latitude, longitude, elevation, stations, station_field)
    settings: dict[str, object] = {"Columns": columns, "Wind height (m)": wind_height}
    settings |= {"Time zone": time_zone, "Meaning of a timestamp": STAMPS.get(stamp)}
    readings: dict[str, Reading] = {}
    choices: dict[str, Choice] = {}
    if _is_weather_layer(sheet) and not columns:
        weather = _reread(sheet, site, wind_height, log)
    else:
        records = read_records(describe(sheet, columns, WEATHER), site, time_zone, stamp, log)
        log.progress(0.5)
        _require_position(records)
        readings, choices = read_weather_columns(records, log), records.choices
        _require_weather(records, readings, log)
        weather = _layer_of(records, readings, wind_height, log)
    log.progress(0.8)
    weather = check_weather(weather, log).weather
    warn_about_place_and_clock(weather, log)
    warn_about_empty_values(weather, log)
    gaps = find_gaps(weather, log)
    return WeatherImport(weather, sheet.name, list(readings.values()), choices, gaps, settings)


def read_weather_columns(records: Records, log: Log) -> dict[str, Reading]:
    """Every weather variable that the records hold."""
    readings: dict[str, Reading] = {}
    given = records.table.given
    for name in WEATHER:
        is_spare = any(other in readings for other in _SUBSTITUTES.get(name, ()))
        if name == "supplied_eto" and records.is_sub_daily:
            if given.get(name, Choice(None)).column:
                raise InputError("supplied_eto is a daily value. Take it out of Columns.")
        elif name in given or not is_spare:
            is_minor = name == "sunshine" and "rs" in readings
            if reading := read_variable(name, records, readings, log, minor=is_minor):
                readings[name] = reading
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


def _require_position(records: Records) -> None:
    for name in COORDINATES:
        unknown = records.sites["station"][records.sites[name].isna()]
        if len(unknown):
            raise InputError(
                f'{records.name} does not give the {name} of station "{unknown.iloc[0]}". Set the '
                f"{name} ({name.upper()}), or give a station layer (STATIONS) that has it."
            )


def _require_weather(records: Records, readings: dict[str, Reading], log: Log) -> None:
    """Name what reference ET will lack, and refuse a table that no equation could use."""
    found = set(readings) | ({"ea"} if set(readings) & set(_SUBSTITUTES) else set())
    lacking = [need for need, names in NEEDS.items() if not found & set(names)]
    is_usable = "air temperature" not in lacking
    if is_usable and not records.is_sub_daily and not {"tmax", "tmin"} <= found:
        lacking.insert(0, "maximum and minimum temperature")
        is_usable = bool(found & {*HUMIDITY, "rs", "sunshine"})
    if not lacking:
        return
    text = f"{records.name}: no {', no '.join(lacking)} was found"
    advice = _advice(records, readings, lacks_wind="wind" in lacking)
    if not is_usable and not found & {"supplied_eto", *records.table.given}:
        raise InputError(f"{text}, so it cannot give reference ET.{advice}")
    log.warn(f"{text}, so reference ET will rest on estimates or be empty.{advice}")


def _advice(records: Records, readings: dict[str, Reading], *, lacks_wind: bool) -> str:
    used = {choice.column for choice in records.choices.values()}
    used |= {reading.column for reading in readings.values()}
    unused = [name for name in records.cells if name not in used]
    peaks = [name for name in unused if is_wind_extreme(records.table.headings[name])]
    advice = f' "{peaks[0]}" is a maximum, not a mean wind.' if peaks and lacks_wind else ""
    if unused:
        advice += " If a column holds it, name it in Columns, as in tmax=MX[degF]; wind=UA[mph]."
        advice += f" Not used: {', '.join(unused[:30])}."
    return advice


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
    has_words = len(set(suffixes)) > 3 or unreadable.sum() > 0.02 * np.isfinite(numbers).sum()
    if cells.dtype.kind == "M" or has_codes or has_words:
        return as_text(cells)
    return np.where(missing_codes(numbers), np.nan, numbers)
