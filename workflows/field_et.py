"""Water use per field: polygons by rasters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Log
from ..formats import dates
from ..formats.blocks import Engine
from ..formats.geometry import Shapes, read_shapes
from ..formats.products.dated_rasters import (
    DatedRaster,
    dated_rasters,
    repeat_stored,
    warn_of_impossible,
    warn_of_zeros,
)
from ..formats.staging import PathLike
from ..formats.vector.overlaps import repeated_shares
from ..formats.vector.polygons import Outlines, buffered, valid_polygons
from ..science.arrays import Array
from ..science.settings import checked
from ..wording import listed
from .fields.summary import Summary, summarise
from .fields.zonal import Zonal, zonal_statistics
from .settings import INNER_BUFFER, MIN_VALID_FIELD, RASTER_SCALE, RASTER_UNIT, ZERO_IS_NODATA

SQUARE_METRES_PER_HA = 10_000
LOW_SHARE = 0.5
MOST_SHARED = 0.05  # of a field, which a roughly drawn border explains


@dataclass(frozen=True)
class FieldEt:
    """`fields` has a row per polygon, in their order; `series` a row per polygon and raster."""

    fields: pd.DataFrame
    series: pd.DataFrame
    rasters: list[DatedRaster]
    zonal: Zonal
    summary: Summary
    outlines: Outlines
    inner_buffer: float
    min_valid_share: float


@checked(INNER_BUFFER, MIN_VALID_FIELD, RASTER_UNIT, RASTER_SCALE, ZERO_IS_NODATA)
def field_et(
    rasters: Sequence[PathLike],
    fields: Shapes | PathLike,
    *,
    ids: Sequence[object] | None = None,
    inner_buffer: float = INNER_BUFFER.default,
    min_valid_share: float = MIN_VALID_FIELD.default,
    unit: str | None = None,
    scale: float | None = None,
    zero_is_nodata: bool = ZERO_IS_NODATA.default,
    engine: Engine | None = None,
    log: Log | None = None,
) -> FieldEt:
    """The mean, spread, depth and volume of ET in each polygon, from each raster and over all.

    Pixels count by the share of them that a polygon covers. `inner_buffer` (m) keeps edge pixels
    out of the statistics, while area and volume remain those of the whole field. A field with
    less than `min_valid_share` of valid pixels, or none, is NaN. `ids` default to 1, 2, 3 and so
    on. `unit`, `scale` and `zero_is_nodata` describe external rasters, as in `dated_rasters`.
    """
    log = log or Log()
    shapes = fields if isinstance(fields, Shapes) else read_shapes(fields, log)
    names = _names(ids, len(shapes.wkb), log)
    layers = dated_rasters(rasters, unit=unit, scale=scale, zero_is_nodata=zero_is_nodata, log=log)
    whole, measured, flags = _outlines(shapes, names, inner_buffer, log)
    areas = whole.areas()
    _require_places(areas)
    areas[areas == 0] = np.nan
    zonal = zonal_statistics(layers, measured, log.part(0.1, 0.7), engine)
    _require_overlap(layers, zonal, log)
    warn_of_impossible(layers, zonal.impossible, log)
    warn_of_zeros(layers, zonal.zeros, log)
    repeat_stored(list(compress(layers, zonal.valid_share.any(axis=1))), log)
    summary = summarise(layers, zonal, measured, log.part(0.7, 1), engine, min_valid_share)
    zonal = zonal.with_at_least(min_valid_share)
    flags |= _coverage_flags(summary, flags["no_polygon"], min_valid_share)
    _report_flags(flags, names, log)
    table = pd.DataFrame({"id": names, **summary.columns()})
    table["area_ha"] = areas / SQUARE_METRES_PER_HA
    table["volume_m3"] = summary.depth * areas / 1000
    table["flags"] = [" ".join(compress(flags, row)) for row in zip(*flags.values())]
    series = _series(layers, zonal, names, areas)
    return FieldEt(table, series, layers, zonal, summary, whole, inner_buffer, min_valid_share)


def _names(ids: Sequence[object] | None, count: int, log: Log) -> Array:
    if not count:
        raise InputError("The field layer has no features. Check its filter and its selection.")
    if ids is None:
        return np.arange(1, count + 1)
    names = pd.Series(ids)
    if len(names) != count:
        raise InputError(f"There are {len(names)} ids for {count} fields. Give one for each.")
    if unclear := int((names.duplicated(keep=False) | names.isna()).sum()):
        log.warn(
            f"{unclear} fields share an id or have none. Each keeps its own rows, which the series "
            "cannot tell apart: choose an id column that is unique."
        )
    return names.to_numpy()


def _outlines(
    shapes: Shapes, names: Array, inner_buffer: float, log: Log
) -> tuple[Outlines, Outlines, dict[str, Array]]:
    """The whole fields, the parts of them to measure, and what had to be done to which."""
    polygons, repaired = valid_polygons(shapes, log)
    whole = Outlines.of(polygons, shapes.crs)
    _warn_of_overlaps(polygons, whole, names, log)
    absent = np.array([polygon is None for polygon in polygons])
    flags = {"no_polygon": absent, "repaired": repaired}
    if not inner_buffer:
        return whole, whole, flags
    inner = buffered(polygons, shapes.crs, -inner_buffer, log)
    flags["not_buffered"] = np.array([polygon is None for polygon in inner]) & ~absent
    kept = [field if core is None else core for field, core in zip(polygons, inner)]
    return whole, Outlines.of(kept, shapes.crs), flags


def _warn_of_overlaps(polygons: Sequence[Any], whole: Outlines, names: Array, log: Log) -> None:
    shares = repeated_shares(polygons, log)
    if (is_shared := shares > MOST_SHARED).any():
        hectares = np.nansum(shares * whole.areas()) / SQUARE_METRES_PER_HA
        log.warn(
            f"{is_shared.sum()} fields overlap others ({listed(names[is_shared].tolist())}), so "
            f"about {hectares:,.1f} ha are counted twice. Each field's own result is right, but "
            "the sum of their volumes is too high. Remove copies, and any outline of the whole "
            "farm."
        )


def _require_places(areas: Array) -> None:
    if not (areas > 0).any():
        raise InputError(
            "The field layer holds no polygon that has an area and a place on the Earth. Choose a "
            "polygon layer, and check that its CRS is the one that its coordinates are in."
        )


def _require_overlap(layers: Sequence[DatedRaster], zonal: Zonal, log: Log) -> None:
    apart = [layer.name for layer, inside in zip(layers, zonal.inside_share) if not inside.any()]
    if len(apart) == len(layers):
        longitude, latitude = layers[0].grid.centre()
        raise InputError(
            f"No field overlaps {listed(apart)}, at latitude {latitude:.2f}, longitude "
            f"{longitude:.2f}. Check that these are the right layers, each with its true CRS."
        )
    if apart:
        log.warn(f"No field overlaps {listed(apart)}.")
    is_blank = zonal.inside_share.any(axis=1) & ~zonal.valid_share.any(axis=1)
    if blank := [layer.name for layer, empty in zip(layers, is_blank) if empty]:
        log.warn(f"No field has a valid pixel in {listed(blank)}.")


def _coverage_flags(summary: Summary, absent: Array, least: float) -> dict[str, Array]:
    valid, inside = summary.period_shares[0], summary.period_shares[1].max(axis=0)
    return {
        "outside": (inside == 0) & ~absent,
        "partly_outside": (inside > 0) & (inside < 1),
        "empty": (inside > 0) & ((valid == 0) | (valid < least)).any(axis=0),
        "few_pixels": ((valid > 0) & (valid >= least) & (valid < LOW_SHARE)).any(axis=0),
    }


_FLAG_MEANINGS = {
    "no_polygon": "have no polygon, and are empty",
    "repaired": "have invalid outlines, which were repaired for measuring",
    "not_buffered": "are too narrow for the inner buffer, and were measured whole",
    "outside": "lie outside the rasters, and are empty",
    "partly_outside": "lie partly outside the rasters, and the part inside stands for the whole",
    "empty": "have too few valid pixels on at least one date, and are empty then",
    "few_pixels": "are less than half valid on at least one date, and that part stands for all",
}


def _report_flags(flags: dict[str, Array], names: Array, log: Log) -> None:
    for flag, rows in flags.items():
        if rows.any():
            log.warn(
                f"{rows.sum()} of {len(rows)} fields {_FLAG_MEANINGS[flag]} "
                f"(flag {flag}: {listed(names[rows].tolist())})."
            )


def _series(
    layers: Sequence[DatedRaster], zonal: Zonal, names: Array, areas: Array
) -> pd.DataFrame:
    """Field by field. `raster` and `model` are added where the dates do not tell rows apart."""

    def by_raster(values: Array) -> Array:
        return np.tile(values, len(names))

    def text(attribute: str) -> Array:
        return by_raster(np.array([getattr(layer, attribute) for layer in layers], object))

    periods = [(layer.date, layer.end_date) for layer in layers]
    first, last = dates.as_column(np.array(periods, "datetime64[D]").T)
    depth = zonal.mean.T * [layer.to_depth for layer in layers]
    statistics = ("mean", "sd", "min", "max", "valid_share")
    columns = {
        "id": np.repeat(names, len(layers)),
        "date": by_raster(first),
        "end_date": by_raster(last),
        "unit": text("unit"),
        **{name: getattr(zonal, name).T.ravel() for name in statistics},
        "area_ha": np.repeat(areas / SQUARE_METRES_PER_HA, len(layers)),
        "volume_m3": (depth * areas[:, None] / 1000).ravel(),
    }
    if len(set(periods)) < len(periods) or np.isnat(first).any():
        columns |= {"raster": text("name"), "model": text("model")}
    return pd.DataFrame(columns)
