"""One figure per field from many rasters: a total where they cover a period, else a mean."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from ...feedback import Log
from ...formats import dates
from ...formats.blocks import Engine
from ...formats.products.dated_rasters import DatedRaster
from ...formats.raster.grid import Window
from ...formats.vector.polygons import Outlines
from ...science.arrays import Array
from ...wording import listed
from .zonal import Zonal, zonal_statistics


@dataclass(frozen=True)
class Summary:
    """`depth` is mm from `date` to `end_date`, and NaN unless every day of that is covered."""

    title: str
    quantity: str
    unit: str
    date: dt.date | None
    end_date: dt.date | None
    groups: list[list[int]]  # the numbers of the rasters that it rests on, by period
    count: Array  # of dates or periods with a value
    mean: Array
    sd: Array
    valid_share: Array
    depth: Array

    def columns(self) -> dict[str, Any]:
        first, last = dates.as_column(np.array([self.date, self.end_date], "datetime64[D]"))
        variation = self.sd / np.where(self.mean > 0, self.mean, np.nan)
        return {
            "date": np.full(len(self.mean), first),
            "end_date": np.full(len(self.mean), last),
            "unit": self.unit,
            "n_dates": self.count,
            "mean": self.mean,
            "sd": self.sd,
            "uniformity": np.maximum(1 - variation, 0),
            "valid_share": self.valid_share,
            "et_mm": self.depth,
        }


def summarise(
    layers: Sequence[DatedRaster], zonal: Zonal, fields: Outlines, log: Log, engine: Engine | None
) -> Summary:
    """Sum ET rasters whose periods follow each other without a gap, and average any others."""
    groups = _periods(layers, log)
    leaders = [layers[group[0]] for group in groups]
    first, last = leaders[0], leaders[-1]
    is_et = first.quantity == "eta"
    is_whole = len(groups) == 1 or all(
        one.end_date and other.date == one.end_date + dt.timedelta(1)
        for one, other in zip(leaders, leaders[1:])
    )
    days = np.array([layer.days for layer in leaders])[:, None]
    to_sum = np.array([layer.to_depth if is_et else layer.days for layer in layers])[:, None]
    sums, sds = (
        np.array([_weighted((values * to_sum)[g], zonal.valid_share[g]) for g in groups])
        for values in (zonal.mean, zonal.sd)
    )
    valid = np.array([zonal.valid_share[group].max(axis=0) for group in groups])
    mean, sd, valid_share = (_weighted(values, days) for values in (sums / days, sds / days, valid))
    depth = sums.sum(axis=0) if is_et and is_whole else np.full(len(mean), np.nan)
    title, unit = first.title, "mm/day" if is_et else first.unit
    if is_et and is_whole and (len(groups) > 1 or first.unit == "mm"):
        title, unit, mean, sd = "ETa total", "mm", depth, sd * days.sum()
        if len(groups) > 1:
            total = _PixelTotal([[layers[number] for number in group] for group in groups])
            sd = zonal_statistics([total], fields, log, engine).sd[0]
            sd[np.isnan(depth)] = np.nan
    elif len(groups) > 1:
        title = f"Mean {title} of {len(groups)} dates"
    if is_et and not is_whole:
        log.warn(
            f"The {len(groups)} dates are no unbroken period, so the fields get a mean in mm/day "
            "and no total: a sum of overpass days is not a season's water use. For mm and m3 over "
            "a season, run Seasonal ET on the ET fractions and give its total here."
        )
    period = first.date, last.end_date if first.date else None
    count = np.isfinite(sums).sum(axis=0)
    return Summary(
        title, first.quantity, unit, *period, groups, count, mean, sd, valid_share, depth
    )


def _periods(layers: Sequence[DatedRaster], log: Log) -> list[list[int]]:
    """The numbers of the rasters that the summary rests on, grouped by period and in order."""
    quantities = [layer.quantity for layer in layers]
    quantity = "eta" if "eta" in quantities else quantities[0]
    alike = [layer for layer in layers if layer.quantity == quantity]
    if undated := [layer.name for layer in layers if layer.date is None]:
        log.warn(
            f"{listed(undated)}: no date in the metadata or the name, so the dates are left empty. "
            "A name such as et_2020-06-01.tif gives one."
        )
    alike = [layer for layer in alike if layer.date] or alike
    spans = {(layer.date, layer.end_date) for layer in alike if layer.days > 1}
    outer = {id(layer) for layer in alike if not _lies_within(layer, spans)}
    if others := [layer.name for layer in layers if id(layer) not in outer]:
        log.note(
            f"{listed(others)}: in the series only. The field layer sums up one quantity, and "
            "no period that lies within a longer one."
        )
    numbers = [number for number, layer in enumerate(layers) if id(layer) in outer]
    by_period = groupby(numbers, lambda n: (layers[n].date or n, layers[n].end_date))
    groups = [list(group) for _, group in by_period]
    if shared := [layers[group[0]].date for group in groups if len(group) > 1]:
        log.warn(
            f"Several rasters share the date {listed(shared)}. The field layer holds their mean, "
            "and the series holds each."
        )
    return groups


def _lies_within(layer: DatedRaster, spans: set[tuple[Any, Any]]) -> bool:
    period = layer.date, layer.end_date
    return any(span != period and span[0] <= period[0] and period[1] <= span[1] for span in spans)


def _weighted(values: Array, weights: Array) -> Array:
    """The mean along the first axis, over the values that are known."""
    if len(values) == 1:
        return values[0]
    weights = np.where(np.isnan(values), 0, weights)
    total = weights.sum(axis=0)
    return np.nansum(values * weights, axis=0) / np.where(total > 0, total, np.nan)


class _PixelTotal:
    """Each pixel's sum over the periods, on the finest grid: sd cannot be added up by date."""

    def __init__(self, groups: Sequence[Sequence[DatedRaster]]) -> None:
        self._groups = groups
        grids = dict.fromkeys(layer.grid for group in groups for layer in group)
        self.grid = min(grids, key=lambda grid: grid.pixel_metres())

    def open(self) -> _PixelTotal:
        return self

    def screen(self, values: Array) -> int:
        return 0

    def read_cells(self, window: Window, cells: Array) -> Array:
        total = np.zeros(window.shape)
        for group in self._groups:
            total += _weighted(np.array([self._depth(layer, window) for layer in group]), 1)
        return total.take(cells)

    def _depth(self, layer: DatedRaster, window: Window) -> Array:
        # Opened for each read, since a year of days is more files than a process may hold open.
        values = layer.open().on(self.grid, "near").read(window)
        layer.screen(values)
        return values * layer.to_depth
