"""The places at which gridded weather is read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...formats.geometry import WGS84, Extent, transform
from ...formats.gridded.fields import Field, Lattice, position_text
from ...formats.gridded.files import require_weather, visit_fields
from ...formats.raster.dem import HIGHEST, LOWEST
from ...formats.raster.grid import Window
from ...formats.raster.reading import Raster
from ...formats.schemas.weather import SITE_COLUMNS
from ...formats.staging import PathLike
from ...formats.stations.record_sites import layer_coordinates
from ...formats.tables.columns import as_text, with_names
from ...science.arrays import Array

MOST_CELLS = 20_000
_NAMES = ("station", "name", "site", "id")
_NO_ELEVATIONS = ("height", "z")  # at points that are no stations, often a crop's height or 0
# Earth Engine resamples an export to any scale, but no product has cells this small.
_RESAMPLED_BELOW, _THINNED_TO = 0.02, 0.05  # degrees


def places_of_points(points: pd.DataFrame, log: Log) -> pd.DataFrame:
    """SITE_COLUMNS from a table with `latitude` and `longitude`, once for each named position."""
    table = with_names(points, (*_NAMES, *_NO_ELEVATIONS), "The point layer")
    position = layer_coordinates(table.drop(columns=list(_NO_ELEVATIONS), errors="ignore"))
    x, y = position["longitude"], position["latitude"]
    if np.isnan(x).all() or np.isnan(y).all():
        raise InputError(
            "The point layer has no points, or no CRS. Give points, or a table with latitude and "
            "longitude in degrees, or an extent instead."
        )
    if (wrong := ~((np.abs(y) <= 90) & (x >= -180) & (x <= 360))).any():
        raise InputError(
            f"The point layer, row {wrong.argmax() + 1}: latitude {y[wrong][0]:g} and longitude "
            f"{x[wrong][0]:g} are no place on Earth. Give it a position in degrees, or delete it."
        )
    named_by = next((name for name in _NAMES if name in table), None)
    given = as_text(table[named_by]) if named_by else [""] * len(table)
    names = [name or position_text(*place) for name, *place in zip(given, x, y)]
    places = _table(names, np.where(x > 180, x - 360, x), y, _possible(position["elevation"]))
    places = places.drop_duplicates(list(SITE_COLUMNS[:3])).reset_index(drop=True)
    if places["station"].duplicated().any():
        log.note("Points that share a name were numbered, since each is a station of its own.")
    return places.assign(station=_numbered(places["station"].tolist()))


def places_of_extent(files: list[Path], extent: Extent, log: Log) -> tuple[pd.DataFrame, float]:
    """The centres of the cells that reach into an extent, and their size in degrees.

    They are cells of the finest grid that has temperature, or of the finest of all.
    """
    extent = extent.to(WGS84) if extent.crs else Extent(**{**vars(extent), "crs": WGS84})
    if not (-90 <= extent.ymax <= 270 and -270 <= extent.ymin <= 90 and abs(extent.xmin) <= 360):
        raise InputError("The extent is not in degrees and names no CRS. Give it with its CRS.")
    grids: dict[tuple[bool, float, str], Lattice] = {}

    def collect(_: str, field: Field) -> None:
        if field.variable.quantity != "height":
            lacks_temperature = field.variable.quantity not in ("tair", "tmax")
            grids[lacks_temperature, field.lattice.degrees, field.lattice.coverage()] = (
                field.lattice
            )

    passed_over = visit_fields(files, collect, log)
    require_weather(bool(grids), passed_over, files)
    cells = {key: _cells_in(lattice, extent, log) for key, lattice in grids.items()}
    if not (reached := sorted(key for key in cells if cells[key])):
        raise InputError(
            f"The extent ({position_text(extent.xmin, extent.ymin)} to "
            f"{position_text(extent.xmax, extent.ymax)}) lies outside the files, which cover "
            f"{min(grids)[2]}. Download an area that holds it."
        )
    # Files on the same grid may be tiles of it.
    centres = {
        name: at for k in reached if k[:2] == reached[0][:2] for name, at in cells[k].items()
    }
    x, y = np.array(list(centres.values())).T
    degrees = reached[0][1]
    shortfall = extent.xmax - extent.xmin - np.ptp(x), extent.ymax - extent.ymin - np.ptp(y)
    if max(shortfall) > 2 * max(degrees, _THINNED_TO):
        log.warn(f"The files cover only part of the extent: {reached[0][2]}.")
    return _table(list(centres), x, y, np.nan), degrees


def elevations(
    places: pd.DataFrame, dem: PathLike | None, elevation: float | None, log: Log
) -> Array:
    """The DEM's heights, else the given one, else the points' own; NaN where none is known."""
    heights = places["elevation"].to_numpy(float)
    if elevation is not None:
        heights = np.full(len(places), float(elevation))
    elif dem is None and not np.isnan(heights).all():
        log.note("Elevations were taken from the point layer, as metres.")
    if dem is None:
        return heights
    raster = Raster(dem)
    x, y = transform(places["longitude"], places["latitude"], WGS84, raster.grid.crs)
    pixels = np.nan_to_num(np.floor(raster.grid.pixel(x, y)), nan=-1).astype(int).T.tolist()
    found = _possible(np.array([raster.read(Window(r, c, 1, 1))[0, 0] for r, c in pixels], float))
    if count := np.isnan(found).sum():
        log.warn(
            f"{raster.name} has no height at {count} of the {len(found)} stations. They keep the "
            "elevation that was given, or else that of their grid cell."
        )
    return np.where(np.isnan(found), heights, found)


def _cells_in(lattice: Lattice, extent: Extent, log: Log) -> dict[str, tuple[float, float]]:
    rows, columns = lattice.touched(extent)
    if lattice.degrees < _RESAMPLED_BELOW:
        stride = round(_THINNED_TO / lattice.degrees)
        rows, columns = (axis[min(stride, len(axis)) // 2 :: stride] for axis in (rows, columns))
        log.note(f"A grid finer than any product was read only every {_THINNED_TO} degrees.")
    if len(rows) * len(columns) > MOST_CELLS:
        raise InputError(
            f"The extent holds {len(rows) * len(columns):,} cells, and each would become a "
            f"station. Draw it around the study area, with at most {MOST_CELLS:,}."
        )
    x, y = lattice.centres(np.repeat(rows, len(columns)), np.tile(columns, len(rows)))
    return {position_text(*centre): centre for centre in zip(x.tolist(), y.tolist())}


def _table(names: Sequence[str], longitude: Array, latitude: Array, heights: Array) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(SITE_COLUMNS, (names, latitude, longitude, heights))))


def _possible(heights: Array) -> Array:
    return np.where((heights >= LOWEST) & (heights <= HIGHEST), heights, np.nan)


def _numbered(names: list[str]) -> list[str]:
    counts, taken, result = Counter(names), set(names), []
    for name in names:
        free = (f"{name} {n}" for n in range(1, 2 * len(names)) if f"{name} {n}" not in taken)
        result.append(name if counts[name] == 1 else next(free))
        taken.add(result[-1])
    return result
