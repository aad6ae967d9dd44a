"""The weather layer: one row per station and time, in fixed names and units."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from .. import dates
from ..tables.columns import as_text, numbers_where_possible, with_names, without_summary_rows
from ..tables.numbers import parse_numbers, to_numbers
from .weather_times import SUB_DAILY_HOURS, timing

SITE_COLUMNS = ("station", "latitude", "longitude", "elevation")
VARIABLES = (
    *("tmax", "tmin", "tair", "tdew", "rh", "rhmax", "rhmin", "ea", "pressure"),
    *("wind", "rs", "sunshine", "cloud", "rain", "supplied_eto"),
)
WEATHER_COLUMNS = (*SITE_COLUMNS, "date", "hours", "time", *VARIABLES, "flags")
FLAG_SEPARATOR = ";"

_LAYER = "The weather layer"
_SITE_LIMITS = {"latitude": (-90, 90), "longitude": (-180, 360), "elevation": (-450, 9000)}


def as_weather(table: pd.DataFrame, log: Log | None = None) -> pd.DataFrame:
    """Check and type a weather layer: ours, a user's own, or one re-saved as text.

    The result is sorted by station and time. It always has the site columns, `date`, `hours` and
    `flags`, has `time` if any row is shorter than a day, and keeps the variables and other columns
    that it was given. `values` reads a variable that may be absent.
    """
    log = log or Log()
    table = with_names(without_summary_rows(table, _LAYER, log), WEATHER_COLUMNS, _LAYER)
    _require_columns(table)
    columns = {name: to_numbers(table[name], _LAYER, log) for name in VARIABLES if name in table}
    # 999 m and -99 degrees are places, not missing-value codes.
    exact = [name for name in (*SITE_COLUMNS[1:], "hours") if name in table]
    columns.update({name: parse_numbers(table[name]).values for name in exact})
    columns.setdefault("longitude", np.full(len(table), np.nan))
    columns["station"] = _station_names(table, columns)
    columns["flags"] = as_text(table["flags"]) if "flags" in table else np.full(len(table), "", "O")
    others = [name for name in table if name not in WEATHER_COLUMNS and name.lower() != "fid"]
    columns.update({name: numbers_where_possible(table[name]) for name in others})

    stations = pd.factorize(columns["station"], sort=True)[0]
    when = timing(table, stations, columns, log)
    columns.update(when.columns)
    rows = _distinct_rows(columns, stations, when.instants, log)
    order = [name for name in (*WEATHER_COLUMNS, *others) if name in columns]
    weather = pd.DataFrame({name: columns.pop(name)[rows] for name in order}, copy=False)
    _complete_sites(weather)
    return weather


def values(weather: pd.DataFrame, name: str) -> Array:
    """A variable as floats, all NaN where the layer lacks it."""
    if name in weather:
        return weather[name].to_numpy(float)
    return np.broadcast_to(np.nan, len(weather))


def is_sub_daily(weather: pd.DataFrame) -> Array:
    return weather["hours"].to_numpy() < SUB_DAILY_HOURS


def is_monthly(weather: pd.DataFrame) -> Array:
    return weather["hours"].to_numpy() >= 28 * 24 - 1


def station_rows(weather: pd.DataFrame) -> dict[str, slice]:
    """Where each station's rows are, in a table that is sorted by station."""
    names = weather["station"].to_numpy()
    edges = [*run_starts(names).tolist(), len(names)]
    return {names[start]: slice(start, end) for start, end in zip(edges, edges[1:])}


def station_numbers(weather: pd.DataFrame) -> Array:
    """Each row's station as 0, 1, 2 and so on."""
    return pd.factorize(weather["station"].to_numpy())[0]


def run_starts(*keys: Array) -> Array:
    """The first row of each run of rows that agree in all `keys`."""
    changes = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return np.flatnonzero(np.append(len(keys[0]) > 0, changes))


def add_flags(flags: Array, new: Mapping[str, Array]) -> Array:
    """The `flags` column with each name in `new` added to the rows that its mask marks."""
    keys, texts = pd.factorize(np.asarray(flags, object))
    names = [name for name, rows in new.items() if np.any(rows)]
    keys = keys.astype(np.int64, copy=False)
    keys <<= len(names)
    for bit, name in enumerate(names):
        keys |= np.asarray(new[name], np.int64) << bit
    index, combinations = pd.factorize(keys)
    joined = [
        join_flags(texts[key >> len(names)], *(n for bit, n in enumerate(names) if key >> bit & 1))
        for key in combinations.tolist()
    ]
    return np.array(joined, object)[index]


def join_flags(*texts: str) -> str:
    """Several rows' flags as one text, each flag once."""
    flags = (flag.strip() for text in texts for flag in text.split(FLAG_SEPARATOR))
    return FLAG_SEPARATOR.join(dict.fromkeys(flag for flag in flags if flag))


def place_of(weather: pd.DataFrame | Mapping[str, Array], row: int) -> str:
    """A row as a message names it: station "Yazd", 2014-07-15."""
    time = np.asarray(weather["time"])[row] if "time" in weather else None
    when = time if isinstance(time, str) else dates.days_of(np.asarray(weather["date"])[row])
    return f'station "{np.asarray(weather["station"])[row]}", {when}'


def _require_columns(table: pd.DataFrame) -> None:
    remedy = 'Run "Import weather" on the station file and use its result.'
    if table.empty:
        raise InputError(f"{_LAYER} has no rows. Check its filter and selection.")
    if "date" not in table and "time" not in table:
        raise InputError(f'{_LAYER} has no "date" column. {remedy}')
    if not set(VARIABLES) & set(table):
        raise InputError(f"{_LAYER} has no column such as tmax, tmin, rh, wind or rs. {remedy}")
    for name in ("latitude", "elevation"):
        if name not in table:
            raise InputError(f'{_LAYER} has no "{name}" column. Add one. Or: {remedy}')


def _station_names(table: pd.DataFrame, columns: Mapping[str, Array]) -> Array:
    """Rows without a name are named after their position."""
    names = as_text(table["station"]) if "station" in table else np.full(len(table), "", object)
    if (nameless := names == "").any():
        positions = zip(columns["latitude"][nameless], columns["longitude"][nameless])
        names[nameless] = [f"{y:.4f} {x:.4f}".removesuffix(" nan") for y, x in positions]
    return names


def _distinct_rows(
    columns: Mapping[str, Array], stations: Array, instants: Array, log: Log
) -> Array | slice:
    """The rows in order, without those that have no date or that repeat another."""
    dated = np.flatnonzero(~np.isnat(instants))
    if not len(dated):
        raise InputError(f'{_LAYER} has no dates. Fill its "date" column, as 2014-07-15.')
    if undated := len(instants) - len(dated):
        log.warn(f"{_LAYER} has {undated} rows without a date, which were left out.")
    keys = (columns["hours"], instants, stations)
    rows = dated[np.lexsort([key[dated] for key in keys])]
    repeats = np.flatnonzero(np.all([key[rows[1:]] == key[rows[:-1]] for key in keys], axis=0))
    for name in (name for name in (*SITE_COLUMNS[1:], *VARIABLES) if name in columns):
        first, second = columns[name][rows[repeats]], columns[name][rows[repeats + 1]]
        if (differ := (first != second) & ~(np.isnan(first) & np.isnan(second))).any():
            raise InputError(
                f"{_LAYER}, {place_of(columns, rows[repeats[differ][0]])}: two rows differ in "
                f'"{name}". Delete the wrong one, or give each station its own name. Records '
                'shorter than a day need a "time" column.'
            )
    if len(repeats):
        log.note(f"{_LAYER} repeats {len(repeats)} rows, which were used once.")
    rows = np.delete(rows, repeats + 1)
    return slice(None) if np.array_equal(rows, np.arange(len(instants))) else rows


def _complete_sites(weather: pd.DataFrame) -> None:
    """Fill gaps in a station's position from its other rows, and refuse an impossible one."""
    for name, (low, high) in _SITE_LIMITS.items():
        if weather[name].isna().any():
            known = weather.groupby("station")[name].transform("first")
            weather[name] = weather[name].fillna(known)
        column = weather[name].to_numpy()
        needed = is_sub_daily(weather) if name == "longitude" else True
        if (wrong := (np.isnan(column) & needed) | (column < low) | (column > high)).any():
            row = int(wrong.argmax())
            found = "is empty" if np.isnan(column[row]) else f"{column[row]:g} is impossible"
            raise InputError(
                f'{_LAYER}, station "{weather["station"].iloc[row]}": the {name} {found}. Give '
                "latitude and longitude in degrees, not swapped, and elevation in m."
            )
