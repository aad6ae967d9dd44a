"""A simulated season of maps for the field and season benchmarks."""

from __future__ import annotations

import datetime as dt
from pathlib import Path

import numpy as np

from ..formats.blocks import Engine
from ..formats.gdal_calls import spatial_reference
from ..formats.raster.grid import Grid
from ..formats.raster.info import RasterInfo
from ..formats.raster.writing import write_rasters
from ..formats.staging import Staging

FIRST_DAY, STEP = dt.date(2020, 4, 1), dt.timedelta(8)


def write_series(folder: Path, quantity: str, side: int, count: int) -> tuple[Grid, list[str]]:
    """Noisy "eta" or "etf" maps with about 15 % cloud. Every second one has Landsat 7's stripes."""
    grid = Grid(
        spatial_reference("EPSG:32640").ExportToWkt(), 240_000, 3_530_000, 30, 30, side, side
    )
    random, engine = np.random.default_rng(0), Engine()
    paths = [str(folder / f"{quantity}_{number}.tif") for number in range(count)]
    for number, path in enumerate(paths):
        info = RasterInfo(quantity, FIRST_DAY + number * STEP, reference="alfalfa", factor=1)
        north, east = random.uniform(0, 2 * np.pi, 2)
        with (
            Staging() as staging,
            write_rasters(staging, grid, {0: (path, info)}, engine.threads) as write,
        ):
            for window in engine.blocks(grid):
                row = window.row + np.arange(window.height)[:, None]
                column = window.column + np.arange(window.width)
                values = random.random(window.shape, np.float32) * (8 if quantity == "eta" else 1)
                values[np.sin(row / 90 + north) * np.sin(column / 130 + east) > 0.55] = np.nan
                if number % 2:
                    values[(row + column // 7 + 5 * number) % 32 < 6] = np.nan
                write(window, {0: values})
    return grid, paths
