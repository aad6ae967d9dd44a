"""A true-colour picture of a scene, in which to look for cloud."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.landsat.bands import Bands
from ...formats.landsat.scene import Band
from ...formats.raster.grid import Grid, Window
from ...formats.raster.writing import write_picture
from ...science.arrays import Array, clamp
from .scene_inputs import SceneInputs

_LONGEST_SIDE = 4000  # pixels; of a larger picture, every second pixel is kept
_WHITE = 0.4  # reflectance


def write_true_colour(
    bands: Bands,
    colours: Sequence[str],
    scene_inputs: SceneInputs,
    path: Path,
    engine: Engine,
    log: Log,
) -> None:
    """The same reflectance has the same colour in every scene. Fill is no-data."""
    window = scene_inputs.window
    step, own = math.ceil(max(window.shape) / _LONGEST_SIDE), bands.grid.part(window)
    size = math.ceil(own.width / step), math.ceil(own.height / step)
    grid = Grid(
        own.crs,
        own.extent.xmin,
        own.extent.ymax,
        own.pixel_width * step,
        own.pixel_height * step,
        *size,
    )

    every_number = np.arange(2**16, dtype=np.float32)
    tables = {name: _shades(every_number, bands.calibration[name]) for name in colours}
    picture = np.empty((len(colours), grid.height, grid.width), np.uint8)

    def paint(block: Window) -> None:
        top, left = block.row - window.row, block.column - window.column
        for layer, name in zip(picture, colours):
            numbers = scene_inputs.spill.get((name, block), partial(bands.read, name, block))
            numbers = numbers[-top % step :: step, -left % step :: step]
            part = Window(math.ceil(top / step), math.ceil(left / step), *numbers.shape)
            layer[part.within(grid.window)] = (
                tables[name].take(numbers)
                if numbers.dtype in (np.uint8, np.uint16)
                else _shades(numbers, bands.calibration[name])
            )

    with scene_inputs.keeping(blocks := scene_inputs.blocks(engine), engine):
        list(engine.map(paint, blocks, log))
    write_picture(path, grid, picture, engine.threads)


def _shades(numbers: Array, band: Band) -> Array:
    light = clamp((numbers * np.float32(band.gain) + np.float32(band.offset)) / _WHITE, 0, 1)
    return ((1 + 254 * light**0.7) * (numbers > 0)).astype(np.uint8)
