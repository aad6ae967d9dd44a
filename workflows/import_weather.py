"""From a station file, as people have it, to the weather layer."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Callable, NamedTuple

import pandas as pd

from ..errors import InputError, within_memory
from ..feedback import Log
from ..formats.schemas.weather import as_weather
from ..formats.stations.column_setting import Choice
from ..formats.stations.column_values import Reading
from ..formats.stations.open_questions import Questions
from ..formats.stations.readings import read_variable, with_extremes_by_value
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
from .stations.import_repairs import ask_about_swapped
from .stations.imported_layer import layer_maker, with_every_variable
from .stations.left_out import require_weather
from .weather.checks import check_weather

_SUBSTITUTES = {"twet": HUMIDITY, "vpd": HUMIDITY, "q": ("ea", "tdew")}  # read only without these
_OUR_MARKS = {"station", "latitude", "longitude", "elevation", "date", "hours"}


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


class _Draft(NamedTuple):
    name: str
    layer: Callable[[], pd.DataFrame]
    readings: list[Reading]
    choices: dict[str, Choice]
    own_eto: OwnEto | None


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
    site = Site(latitude, longitude, elevation, stations, station_field)
    settings: dict[str, object] = {"Columns": columns, "Wind height (m)": wind_height}
    settings |= {"Time zone": time_zone, "Meaning of a timestamp": STAMPS.get(stamp)}
    # The file's cells are let go here, before the layer takes their memory.
    draft = _read(open_table(source, name, log), columns, site, wind_height, time_zone, stamp, log)
    log.progress(0.8)
    weather = check_weather(draft.layer(), log).weather
    warn_about_place_and_clock(weather, log)
    warn_about_empty_values(weather, log)
    gaps = find_gaps(weather, log)
    equations = check_days(weather, draft.own_eto, log)
    weather = with_every_variable(weather) if draft.readings else weather
    return WeatherImport(
        weather, draft.name, draft.readings, draft.choices, gaps, settings, equations
    )


def _read(
    sheet: Sheet,
    columns: str | None,
    site: Site,
    wind_height: float | None,
    time_zone: str | None,
    stamp: str,
    log: Log,
) -> _Draft:
    log.progress(0.3)
    if _is_weather_layer(sheet) and not columns:
        return _Draft(sheet.name, partial(_reread, sheet, site, wind_height, log), [], {}, None)
    questions, table = Questions(), replace(describe(sheet, columns, WEATHER), is_disposable=True)
    records = records_with_questions(table, site, time_zone, stamp, questions, log)
    records = replace(records, wind_height=wind_height)
    log.progress(0.5)
    questions.causes += _unknown_position(records)
    readings = questions.read_on(
        lambda assumed, log: read_weather_columns(records.with_given(assumed), log), log
    )
    if readings and questions.assumed and set(questions.assumed) <= set(WEATHER):
        # Hours that are taken for days make a unit look wrong, so that cause comes first.
        distinct_rows(records, {name: reading.values for name, reading in readings.items()}, Log())
    questions.refuse_if_any(columns)
    require_weather(records, readings, log)
    in_order = [readings[name] for name in WEATHER if name in readings]
    layer = layer_maker(records, readings, log)
    return _Draft(sheet.name, layer, in_order, records.choices, _own_eto(records, readings))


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
