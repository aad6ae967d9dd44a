"""Statistics of rasters over polygons or pixel windows, each pixel weighted by its covered area."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, Union

import numpy as np

from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.gdal_calls import spatial_reference
from ...formats.raster.grid import Grid, Window, same_crs
from ...formats.vector.polygons import Outlines, PixelSquares
from ...science.arrays import Array
from ...science.coverage import Boxes, covered_pixels, ragged_range

Footprints = Union[Outlines, PixelSquares]

_MOST_CELLS = 1_000_000  # of bounding boxes in one task, which bounds memory where fields overlap
_MOST_OPEN = 40  # rasters at a time, since every thread holds each one open
# A border that follows the pixels' edges strays across them by rounding, and more by reprojection.
_SLIVER, _REPROJECTED_SLIVER = 1e-6, 1e-3  # of a pixel


class Layer(Protocol):
    """What `zonal_statistics` needs of a DatedRaster."""

    @property
    def grid(self) -> Grid: ...
    def open(self) -> Any: ...
    def zeros(self, values: Array) -> int: ...
    def screen(self, values: Array) -> int: ...


@dataclass(frozen=True)
class Zonal:
    """Arrays of layers by footprints. The statistics are NaN where no pixel is valid."""

    mean: Array
    sd: Array
    min: Array
    max: Array
    valid_share: Array
    inside_share: Array  # the share of the footprint that lies within the raster's extent
    impossible: Array  # per layer, the pixels that it screened out
    zeros: Array = ()  # per layer, the zeros that may stand for no data

    def with_at_least(self, valid_share: float) -> Zonal:
        """Without the statistics of footprints that are less valid than that."""
        blank = np.where(self.valid_share < valid_share, np.nan, 0)
        names = "mean", "sd", "min", "max"
        return replace(self, **{name: getattr(self, name) + blank for name in names})


def zonal_statistics(
    layers: Sequence[Layer], footprints: Footprints, log: Log, engine: Engine | None = None
) -> Zonal:
    """Read each layer once, and only where there are footprints. Grids may differ."""
    statistics = np.empty((6, len(layers), footprints.count))
    counts = np.zeros((2, len(layers)), int)
    done = 0
    for grid in dict.fromkeys(layer.grid for layer in layers):
        placed = _Placed(footprints, grid)
        numbers = [number for number, layer in enumerate(layers) if layer.grid == grid]
        for start in range(0, len(numbers), _MOST_OPEN):
            some = numbers[start : start + _MOST_OPEN]
            step = log.part(done / len(layers), (done + len(some)) / len(layers))
            statistics[:, some], counts[:, some] = placed.measure(
                [layers[number] for number in some], engine or Engine(), step
            )
            done += len(some)
    mean, sd, low, high, valid_share, inside_share = statistics
    return Zonal(mean, sd, low, high, valid_share, inside_share, counts[0], counts[1])


class _Task(NamedTuple):
    features: Array
    boxes: Boxes


class _Sums(NamedTuple):
    features: Array
    cover: Array  # pixels and weight, by feature
    moments: Array  # valid weight and its products with value and value squared
    low: Array
    high: Array
    counts: Array  # of impossible values and of zeros, by layer


class _Placed:
    """Footprints on one grid."""

    def __init__(self, footprints: Footprints, grid: Grid) -> None:
        self._grid = grid
        self._sliver = _SLIVER if same_crs(footprints.crs, grid.crs) else _REPROJECTED_SLIVER
        outlines = footprints.on(grid)
        self._pixels = outlines.plane_areas()
        self._edges = edges = outlines.edges()
        self._edge_counts = np.bincount(edges.owner, minlength=outlines.count)
        self._edge_starts = np.cumsum(self._edge_counts) - self._edge_counts
        self._features = np.flatnonzero(self._edge_counts)
        starts = self._edge_starts[self._features]
        self._boxes = Boxes(
            *(np.floor(np.minimum.reduceat(values, starts)) for values in (edges.y0, edges.x0)),
            *(np.ceil(np.maximum.reduceat(values, starts)) for values in (edges.y0, edges.x0)),
        )
        self._row_areas = np.ones(grid.height)
        if spatial_reference(grid.crs).IsGeographic():
            self._row_areas = np.abs(
                np.cos(np.radians(grid.position(np.arange(grid.height), 0)[1]))
            )

    def measure(self, layers: Sequence[Layer], engine: Engine, log: Log) -> tuple[Array, Array]:
        """Zonal's first six arrays, stacked, and its last two."""
        readers = [(layer.open(), layer) for layer in layers]
        shape = len(layers), len(self._pixels)
        cover, moments = np.zeros((2, shape[1])), np.zeros((3, *shape))
        low, high = np.full(shape, np.nan), np.full(shape, np.nan)
        counts = np.zeros((2, len(layers)), int)
        for _, sums in engine.map(lambda task: self._sum(task, readers), self._tasks(engine), log):
            cover[:, sums.features] += sums.cover
            moments[..., sums.features] += sums.moments
            low[:, sums.features] = np.fmin(low[:, sums.features], sums.low)
            high[:, sums.features] = np.fmax(high[:, sums.features], sums.high)
            counts += sums.counts
        with np.errstate(all="ignore"):
            mean = np.clip(moments[1] / moments[0], low, high)
            sd = np.sqrt(np.maximum(moments[2] / moments[0] - mean**2, 0)) * (high > low)
            inside = np.nan_to_num(cover[0] / self._pixels)
            inside[inside > 1 - 10 * self._sliver] = 1
            valid = np.round(np.nan_to_num(moments[0] / cover[1]) * inside, 9)
        return np.array([mean, sd, low, high, valid, np.broadcast_to(inside, shape)]), counts

    def _tasks(self, engine: Engine) -> Iterator[_Task]:
        top, left, bottom, right = self._boxes
        for block in engine.blocks(self._grid):
            rows = block.row, block.row + block.height
            columns = block.column, block.column + block.width
            near = np.flatnonzero(
                (top < rows[1]) & (bottom > rows[0]) & (left < columns[1]) & (right > columns[0])
            )
            sides = zip(self._boxes.take(near), (rows, columns, rows, columns))
            boxes = Boxes(*(np.clip(side, *limits).astype(np.int64) for side, limits in sides))
            batch = (
                np.cumsum((boxes.bottom - boxes.top) * (boxes.right - boxes.left)) // _MOST_CELLS
            )
            for number in np.unique(batch):
                yield _Task(self._features[near[batch == number]], boxes.take(batch == number))

    def _sum(self, task: _Task, readers: Sequence[tuple[Any, Layer]]) -> _Sums:
        features, boxes = task
        owner, index = ragged_range(self._edge_starts[features], self._edge_counts[features])
        owner, row, column, share = covered_pixels(
            self._edges.take(index)._replace(owner=owner), boxes
        )
        kept = share > self._sliver * np.minimum(self._pixels[features], 1)[owner]
        owner, row, column, share = owner[kept], row[kept], column[kept], share[kept]
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        weights = share * self._row_areas[row]

        top, left = int(boxes.top.min()), int(boxes.left.min())
        window = Window(top, left, int(boxes.bottom.max()) - top, int(boxes.right.max()) - left)
        cells = (row - top) * window.width + column - left
        results = np.empty((5, len(readers), len(starts)))
        counts = np.zeros((2, len(readers)), int)
        for number, (reader, layer) in enumerate(readers if len(starts) else ()):
            values = reader.read_cells(window, cells)
            counts[1, number] = layer.zeros(values)
            counts[0, number] = layer.screen(values)
            results[:, number] = _reduced(values, weights, starts)
        cover = np.add.reduceat([share, weights], starts, axis=1)
        return _Sums(features[owner[starts]], cover, results[:3], results[3], results[4], counts)


def _reduced(values: Array, weights: Array, starts: Array) -> list[Array]:
    """The three moments, the least and the greatest of each run. `values` is overwritten."""
    extremes = [np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
    missing = np.isnan(values)
    np.copyto(values, 0, where=missing)
    term, moments = weights * ~missing, []
    for power in range(3):
        if power:
            term *= values
        moments.append(np.add.reduceat(term, starts))
    return moments + extremes
