"""FANO's c factor over an image: one pass to sum its cells, then interpolation between them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.raster.grid import TILE, Grid, Window
from ...science import fano, ssebop
from ...science.arrays import Array, clamp
from ...science.atmosphere import ZERO_CELSIUS
from ...science.lattice import bilinear
from ...science.map_settings import SsebopSettings
from ..maps.candidate_pixels import NoCandidates, neighbourhood
from ..maps.scene_inputs import SceneInputs, chunks, cut
from ..maps.surface_source import Needs

ORIGIN = 15  # of the cells in a metric CRS, which puts their edges on Landsat's pixel edges
LEAST_CELL = 5  # pixels

# Each pixel's kind is one of these, plus _CHOSEN where the cold limit may be sought.
_WATER, _MOIST, _DRY, _CHOSEN, _KINDS = 0, 1, 2, 3, 6


class _Cells:
    """Square cells that are tied to the CRS, counted in a grid's rows and columns."""

    def __init__(self, grid: Grid, metres: float) -> None:
        ground, units = grid.pixel_metres()[::-1], (grid.pixel_height, grid.pixel_width)
        is_metric = abs(ground[0] / units[0] - 1) < 0.02
        self.size = [max(metres / pixel, LEAST_CELL) for pixel in (units if is_metric else ground)]
        self._origin = grid.pixel(ORIGIN * is_metric, ORIGIN * is_metric)

    def of(self, window: Window) -> tuple[Array, Array]:
        """Where the centres of a window's rows and columns lie, in cells."""
        rows, columns = (
            (start + np.arange(count) + 0.5 - origin) / size
            for start, count, origin, size in zip(window[:2], window.shape, self._origin, self.size)
        )
        return rows, columns


@dataclass(frozen=True)
class FanoField:
    cells: _Cells
    first: tuple[int, int]
    c: Array

    @property
    def range(self) -> str:
        return f"{self.c.min():.4f} to {self.c.max():.4f}"

    def read(self, window: Window) -> Array:
        rows, columns = self.cells.of(window)
        rows, columns = rows - self.first[0] - 0.5, columns - self.first[1] - 0.5
        top = int(np.clip(rows[0], 0, len(self.c) - 1))
        return bilinear(self.c[top : int(max(rows[-1], 0)) + 2], rows - top, columns)


def fano_field(
    scene_inputs: SceneInputs, settings: SsebopSettings, needs: Needs, engine: Engine, log: Log
) -> FanoField:
    """The field over the window to map, from its neighbourhood and the cells around it."""
    cells = _Cells(scene_inputs.grid, settings.fano_cell)
    parts = [
        neighbourhood(scene_inputs),
        scene_inputs.window.grown(math.ceil(1.5 * max(cells.size))),
    ]
    if not parts[0].overlap(scene_inputs.anchor_window):
        parts.append(scene_inputs.anchor_window)
    region = _union(parts).overlap(scene_inputs.grid.window) or scene_inputs.window
    rows, columns = (np.floor(centres).astype(int) for centres in cells.of(region))
    first = int(rows[0]), int(columns[0])
    totals = _sums(
        scene_inputs, region, rows - first[0], columns - first[1], settings, needs, engine, log
    )

    def sums(*kinds: int) -> fano.Sums:
        return fano.Sums(*totals[..., kinds].sum(axis=-1))

    land = [_DRY]
    if sums(_DRY + _CHOSEN).pixels.sum() < sums(_MOIST + _CHOSEN).pixels.sum():
        log.note("Most land fails FANO's test for dry land, so only open water was left out.")
        land.append(_MOIST)
    chosen = [kind + _CHOSEN for kind in land]
    if not sums(*chosen).pixels.any():
        raise NoCandidates(
            "No valid land is left for FANO's cold limit: the image, or the anchor area within it, "
            "holds only cloud, water, masked pixels or no-data. " + scene_inputs.no_land_remedy()
        )
    c = fano.c_factors(sums(*range(_KINDS)), sums(*land, *chosen), sums(*chosen), first, settings)
    return FanoField(cells, first, c)


def _sums(
    scene_inputs: SceneInputs,
    region: Window,
    rows: Array,
    columns: Array,
    settings: SsebopSettings,
    needs: Needs,
    engine: Engine,
    log: Log,
) -> Array:
    """The members of `fano.Sums` by cell row, cell column and kind of pixel.

    Every pixel counts. A sample would move some cells across the limits of FANO's rules.
    """
    needs = (needs | {"wetness"}) - {settings.reference}
    sun, grid = scene_inputs.source.acquisition.sun, scene_inputs.grid
    shape = len(fano.Sums._fields), rows[-1] + 1, columns[-1] + 1, _KINDS

    def sum_block(window: Window) -> tuple[int, Array]:
        block, eligible = scene_inputs.read(window, needs), scene_inputs.eligible(window)
        down, across = (
            part[within] for part, within in zip((rows, columns), window.within(region))
        )
        length = (down[-1] - down[0] + 1) * shape[2] * _KINDS
        row_keys = ((down[:, None] - down[0]) * shape[2] * _KINDS).astype(np.int32)
        column_keys, totals = (across * _KINDS).astype(np.int32), np.zeros((shape[0], length))
        for chunk in chunks(window):
            pixels = scene_inputs.pixels(cut(block, chunk), needs)
            is_dry = pixels.wetness is None or pixels.wetness < settings.fano_wetness
            kind = (pixels.ndvi > 0) * (np.int8(_MOIST) + is_dry)
            kind += np.int8(_CHOSEN) * eligible[chunk]
            key = row_keys[chunk] + column_keys + kind
            np.copyto(key, length, where=~pixels.valid)
            dt = ssebop.temperature_difference(pixels, sun.latitude, sun.doy, settings)
            quantities: tuple[Array, ...] = (
                1,
                scene_inputs.atmospheric_correction.surface_ndvi(pixels.ndvi),
                pixels.lst,
                clamp(dt, settings.dt_min, settings.dt_max),
                pixels.weather["tmax"] + ZERO_CELSIUS,
            )
            totals += [total[:length] for total in _sums_by_key(key.ravel(), quantities, length)]
        return down[0], totals.reshape(shape[0], -1, *shape[2:])

    totals = np.zeros(shape)
    # Blocks of a fixed size fix the order of the additions, whatever the engine's settings.
    blocks = region.tiles(
        TILE, grid.width if scene_inputs.source.is_striped else Engine.block_width
    )
    with scene_inputs.keeping(blocks, engine):
        for _, (top, part) in engine.map(sum_block, blocks, log):
            totals[:, top : top + part.shape[1]] += part
    return totals


def _sums_by_key(key: Array, quantities: Sequence[Array], keys: int) -> Iterator[Array]:
    """As `np.bincount`, but faster where neighbours share their key. A quantity may be a number."""
    starts = np.flatnonzero(np.append(True, key[1:] != key[:-1])[: len(key)])
    run_keys = key[starts].astype(np.intp)
    counts = np.bincount(run_keys, np.diff(starts, append=len(key)), keys)
    for values in quantities:
        if np.ndim(values):
            yield np.bincount(run_keys, np.add.reduceat(values.ravel(), starts, dtype=float), keys)
        else:
            yield counts * float(values)


def _union(windows: list[Window]) -> Window:
    row, column = min(part.row for part in windows), min(part.column for part in windows)
    bottom = max(part.row + part.height for part in windows)
    right = max(part.column + part.width for part in windows)
    return Window(row, column, bottom - row, right - column)
