"""A user's table of daily ET at places: a layer of points or polygons, or a plain table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from osgeo import ogr

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from .. import dates
from ..geometry import WGS84, Shapes
from ..products.dated_raster import MOST_ET
from ..tables.columns import as_days, as_text, find_column
from ..tables.numbers import to_numbers

NO_DATE, NO_POSITION = "the row has no date", "the row has no position"
SOURCE = "The observation table"
LEAST_ET = -3.0  # mm/day; dew and noise stay well above it
_POSITION_NAMES = {
    "longitude": ("longitude", "lon", "long", "lng", "longitud"),
    "latitude": ("latitude", "lat", "latitud"),
}
_SITE_NAMES = ("station", "site")


@dataclass(frozen=True)
class Observations:
    """`rows` has `site`, `place`, `date`, `days`, `observed` (mm/day) and `problem`.

    `place` indexes `places`, which holds each distinct geometry once. `problem` says why a row
    cannot be used, and is empty where it can.
    """

    rows: pd.DataFrame
    places: Shapes
    column: str


def read_observations(
    table: pd.DataFrame,
    date: str,
    value: str,
    site: str | None = None,
    shapes: Shapes | None = None,
    log: Log | None = None,
) -> Observations:
    """Without `shapes`, one per row, the table's own latitude and longitude place the rows."""
    log = log or Log()
    if table.empty:
        raise InputError(f"{SOURCE} has no rows. Check its filter and its selection.")
    column = find_column(table, value, SOURCE)
    days = as_days(find_column(table, date, SOURCE), SOURCE, log)
    shapes = shapes or _points(table, ~np.isnat(days), log)
    if len(shapes.wkb) != len(table):
        raise InputError(f"{SOURCE} has {len(table)} rows and {len(shapes.wkb)} geometries.")
    numbers = {wkb: number for number, wkb in enumerate(dict.fromkeys(shapes.wkb))}
    place = np.array([numbers[wkb] for wkb in shapes.wkb])
    rows = pd.DataFrame(
        {
            "site": _sites(table, site, place),
            "place": place,
            "date": dates.as_column(days),
            "days": _lengths(table, log),
            "observed": _daily_et(column, log),
        }
    )
    rows["problem"] = _problems(rows, place == numbers.get(b""))
    return Observations(rows, Shapes(list(numbers), shapes.crs), str(column.name))


def _named(table: pd.DataFrame, names: tuple[str, ...]) -> pd.Series | None:
    spelled = {str(name).strip().lower(): name for name in table}
    return next((table[spelled[name]] for name in names if name in spelled), None)


def _points(table: pd.DataFrame, is_dated: Array, log: Log) -> Shapes:
    columns = [_named(table, names) for names in _POSITION_NAMES.values()]
    if any(column is None for column in columns):
        raise InputError(
            f'{SOURCE} has no geometry, and no columns "latitude" and "longitude". Add them in '
            "degrees, or choose a layer of points or polygons."
        )
    # A row without a date may be a spreadsheet's row of sums.
    longitude, latitude = (np.where(is_dated, to_numbers(c, SOURCE, log), np.nan) for c in columns)
    if (np.abs(latitude) > 90).any() or (np.abs(longitude) > 360).any():
        raise InputError(
            f"{SOURCE}: latitudes reach {np.nanmax(np.abs(latitude)):g} and longitudes "
            f"{np.nanmax(np.abs(longitude)):g}. Give both in decimal degrees, and not swapped."
        )
    positions = [(x, y) if np.isfinite(x + y) else None for x, y in zip(longitude, latitude)]
    known = {position: _point(*position) if position else b"" for position in set(positions)}
    return Shapes([known[position] for position in positions], WGS84)


def _point(x: float, y: float) -> bytes:
    point = ogr.Geometry(ogr.wkbPoint)
    point.AddPoint_2D(float(x), float(y))
    return bytes(point.ExportToWkb())


def _sites(table: pd.DataFrame, name: str | None, place: Array) -> Array:
    column = find_column(table, name, SOURCE) if name else _named(table, _SITE_NAMES)
    numbered = np.array([f"site {number + 1}" for number in range(place.max() + 1)], object)[place]
    return numbered if column is None else np.where((t := as_text(column)) == "", numbered, t)


def _lengths(table: pd.DataFrame, log: Log) -> Array:
    """Days per row. Our station layers say it in `hours`; any other table is daily."""
    is_station_layer = _named(table, ("station",)) is not None
    if not is_station_layer or (column := _named(table, ("hours",))) is None:
        return np.ones(len(table), int)
    hours = np.nan_to_num(to_numbers(column, SOURCE, log), nan=24)
    if np.median(hours) < 12:
        raise InputError(
            f"{SOURCE} has rows of {np.median(hours):g} h, and maps hold whole days. Run Reference "
            "ET with Step set to Daily, or Measured ET, and give the result here."
        )
    return np.round(hours / 24).astype(int)


def _daily_et(column: pd.Series, log: Log) -> Array:
    values = to_numbers(column, SOURCE, log)
    known = values[np.isfinite(values)]
    if not len(known):
        raise InputError(f'{SOURCE}, column "{column.name}" is empty. Choose another column.')
    if np.mean(known > MOST_ET) > 0.25:
        raise InputError(
            f'{SOURCE}, column "{column.name}": values reach {known.max():g}, too high for ET in '
            "mm/day. If they are W/m2 or running totals, convert them with Measured ET first."
        )
    return values


def _problems(rows: pd.DataFrame, is_unplaced: Array) -> Array:
    observed = rows["observed"]
    reasons = {
        NO_DATE: np.isnat(rows["date"].to_numpy()),
        NO_POSITION: is_unplaced,
        "the observation is empty": observed.isna(),
        "the row is shorter than a day": rows["days"] < 1,
        "the observation is impossible as mm/day": (observed < LEAST_ET) | (observed > MOST_ET),
    }
    problem = np.select(list(reasons.values()), list(reasons), "").astype(object)
    usable = np.flatnonzero(problem == "")
    keys = rows.iloc[usable].assign(date=dates.days_of(rows["date"])[usable].astype(int))
    is_repeat = keys.duplicated(["site", "place", "date", "observed"]).to_numpy()
    problem[usable[is_repeat]] = "the row repeats another"
    differs = keys[~is_repeat].duplicated(["site", "place", "date"], keep=False).to_numpy()
    problem[usable[~is_repeat][differs]] = "the site has several different values for that day"
    return problem
