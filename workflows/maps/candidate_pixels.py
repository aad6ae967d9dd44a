"""A sample of an image's clear land, from which anchors and the c factor are chosen.

The sample depends on the image and the area alone, never on the engine's settings.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.raster.grid import TILE, Window, spread_order
from ...science import anchors
from ...science.arrays import Array
from ...science.pixels import Pixels
from .pixel_counts import nothing_to_map
from .scene_inputs import SceneInputs, cut
from .surface_source import Block, Needs

NEIGHBOURHOOD = 30_000  # m; the least width of the search around a small extent
MOST_TILES = 42
MOST_PIXELS = 1_000_000
FEW_PIXELS = 1000
CROP_NDVI = 0.45
BRIGHT = 0.5  # albedo; unmasked cloud, snow and salt


@dataclass(frozen=True)
class CandidatePixels:
    """One element per sampled pixel. `lst` is in K and `tmax` in degC; what was not read is NaN."""

    rows: Array
    columns: Array
    lst: Array
    ndvi: Array
    albedo: Array
    unevenness: Array
    elevation: Array
    slope: Array
    tmax: Array


def neighbourhood(scene_inputs: SceneInputs) -> Window:
    """The window to map, widened within the image until it gives a fair choice of fields."""
    grid, window = scene_inputs.grid, scene_inputs.window
    least = max(math.ceil(NEIGHBOURHOOD / grid.pixel_metres()[0]), 200)

    def widened(start: int, size: int, limit: int) -> tuple[int, int]:
        wider = min(max(size, least), limit)
        return min(max(start - (wider - size) // 2, 0), limit - wider), wider

    row, height = widened(window.row, window.height, grid.height)
    column, width = widened(window.column, window.width, grid.width)
    return Window(row, column, height, width)


def find_candidates(
    scene_inputs: SceneInputs, needs: Needs, engine: Engine, log: Log
) -> CandidatePixels:
    """Sample the anchor area within the neighbourhood, or all of it if none lies there."""
    whole = scene_inputs.anchor_window
    regions = [neighbourhood(scene_inputs).overlap(whole)]
    if scene_inputs.area.anchor_area is not None or scene_inputs.area.land_cover:
        regions.append(whole)
    pixel_counts: Counter[str] = Counter()
    for region in dict.fromkeys(filter(None, regions)):
        tiles = region.tiles(TILE, TILE)
        found = _sample(scene_inputs, _spread(tiles, MOST_TILES), needs, engine, log, pixel_counts)
        is_poor = len(found.ndvi) < FEW_PIXELS or anchors.greenest(found.ndvi) < CROP_NDVI
        if is_poor and len(tiles) > MOST_TILES:
            found = _sample(
                scene_inputs,
                _scout(scene_inputs, tiles, engine, log),
                needs,
                engine,
                log,
                pixel_counts,
            )
        if len(found.ndvi):
            return found
    if not pixel_counts["valid"]:
        raise nothing_to_map(pixel_counts)
    raise NoCandidates(
        "There is no clear land on which to seek anchors or the cold limit: the image, or the "
        "anchor area or land-cover classes within it, holds only water, cloud or masked pixels. "
        + scene_inputs.no_land_remedy()
    )


class NoCandidates(InputError):
    """The image offers nothing on which a model can calibrate itself."""


def _spread(tiles: list[Window], count: int) -> list[Window]:
    """About `count` tiles in a few rows, since a file in strips is read by whole rows."""
    if len(tiles) <= count:
        return tiles
    rows = [list(row) for _, row in groupby(tiles, lambda tile: tile.row)]
    lines = min(len(rows), max(math.isqrt(count), math.ceil(count * len(rows) / len(tiles))))
    chosen = []
    for line, stagger in enumerate((spread_order(lines) + 0.5) / lines):
        row = rows[int((line + 0.5) * len(rows) / lines)]
        steps = (np.arange(count // lines) + stagger) * len(row) / (count // lines)
        chosen += [row[index] for index in np.unique(steps.astype(int))]
    return chosen


def _scout(
    scene_inputs: SceneInputs, tiles: list[Window], engine: Engine, log: Log
) -> list[Window]:
    """Look at every tile, for where clear land or farmland is too scarce for a blind sample."""
    needs: Needs = frozenset()

    def greenness(run: list[Window]) -> list[float]:
        scores = []
        for tile, block in zip(run, _read(scene_inputs, run, needs)):
            pixels = scene_inputs.pixels(block, needs)
            ndvi = pixels.ndvi[_candidates(scene_inputs, tile, pixels)]
            scores.append(anchors.greenest(ndvi) if len(ndvi) else np.nan)
        return scores

    results = engine.map(greenness, _runs(scene_inputs, tiles), log)
    score = {tile: s for run, scores in results for tile, s in zip(run, scores) if s >= 0}
    greenest = sorted(score, key=score.__getitem__)[-MOST_TILES // 2 :]
    others = [list(score)[index] for index in spread_order(len(score))[: MOST_TILES // 2]]
    return sorted({*greenest, *others})


def _sample(
    scene_inputs: SceneInputs,
    tiles: list[Window],
    needs: Needs,
    engine: Engine,
    log: Log,
    pixel_counts: Counter[str],
) -> CandidatePixels:
    stride = math.ceil(math.sqrt(sum(t.height * t.width for t in tiles) / MOST_PIXELS))

    def sample_run(run: list[Window]) -> tuple[list[list[Array]], Counter[str]]:
        counts: Counter[str] = Counter()
        parts = []
        for tile, block in zip(run, _read(scene_inputs, run, needs)):
            pixels = scene_inputs.pixels(block, needs, counts)
            counts["valid"] += np.count_nonzero(pixels.valid)
            parts.append(
                _sample_tile(tile, pixels, _candidates(scene_inputs, tile, pixels), stride)
            )
        return parts, counts

    parts = [[np.empty(0, np.int32)] * 2 + [np.empty(0, np.float32)] * 7]
    for _, (found, counts) in engine.map(sample_run, _runs(scene_inputs, tiles), log):
        parts += found
        pixel_counts.update(counts)
    return CandidatePixels(*(np.concatenate(column) for column in zip(*parts)))


def _sample_tile(tile: Window, pixels: Pixels, is_candidate: Array, stride: int) -> list[Array]:
    is_sampled = np.zeros_like(is_candidate)
    is_sampled[::stride, ::stride] = is_candidate[::stride, ::stride]
    is_enough = np.count_nonzero(is_sampled) >= anchors.ENOUGH
    flat = np.flatnonzero(is_sampled if is_enough else is_candidate)
    is_land = pixels.valid & (pixels.ndvi > 0)  # salt has 0
    quantities: tuple[Array, ...] = (
        pixels.lst,
        pixels.ndvi,
        np.nan if pixels.albedo is None else pixels.albedo,
        anchors.unevenness(np.where(is_land, pixels.lst, np.nan), pixels.ndvi),
        pixels.elevation,
        pixels.slope.degrees if pixels.slope else 0,
        pixels.weather.get("tmax", np.nan),
    )
    rows = flat.astype(np.int32) // tile.width
    return [
        rows + tile.row,
        flat.astype(np.int32) - rows * tile.width + tile.column,
        *(q.take(flat) if np.ndim(q) else np.full(len(flat), q, np.float32) for q in quantities),
    ]


def _candidates(scene_inputs: SceneInputs, tile: Window, pixels: Pixels) -> Array:
    candidates = pixels.valid & (pixels.ndvi > 0) & scene_inputs.eligible(tile)
    return candidates if pixels.albedo is None else candidates & (pixels.albedo < BRIGHT)


def _runs(scene_inputs: SceneInputs, tiles: list[Window]) -> list[list[Window]]:
    """The tiles in groups that are cheapest to read together."""
    if scene_inputs.source.is_striped:
        return [list(row) for _, row in groupby(tiles, lambda tile: tile.row)]
    return [[tile] for tile in tiles]


def _read(scene_inputs: SceneInputs, run: list[Window], needs: Needs) -> list[Block]:
    span = run[0]._replace(width=run[-1].column + run[-1].width - run[0].column)
    block = scene_inputs.read(span, needs)
    return [cut(block, tile.within(span)) for tile in run]
