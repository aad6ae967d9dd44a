"""seasonalet over 20 full scenes, beside only reading them and writing its outputs."""

from __future__ import annotations

import csv
import datetime as dt
import math
from pathlib import Path

from ..feedback import Log
from ..formats.blocks import Engine
from ..formats.raster.grid import Grid, Window
from ..formats.raster.info import RasterInfo
from ..formats.raster.reading import Raster
from ..formats.raster.writing import write_rasters
from ..formats.staging import Staging
from ..science.arrays import Array
from .harness import SCALE, Row, measure, run_algorithm, start_qgis
from .series_rasters import FIRST_DAY, STEP, write_series

SIDE, SCENES = round(7000 * math.sqrt(SCALE)), 20
LAST_DAY = FIRST_DAY + (SCENES - 1) * STEP
MONTHS = LAST_DAY.month - FIRST_DAY.month + 1


def run(folder: Path) -> list[Row]:
    grid, rasters = write_series(folder, "etf", SIDE, SCENES)
    rows = []
    for stations, months in ((1, 0), (5, MONTHS)):
        job = {
            "RASTERS": rasters,
            "WEATHER": _write_weather(folder / "weather.csv", grid, stations),
            "START": str(FIRST_DAY),
            "END": str(LAST_DAY),
            "TOTAL": folder / "total.tif",
            "COUNT": folder / "count.tif",
            "MONTHLY_FOLDER": folder / "months" if months else None,
        }
        ours = measure(run_algorithm, "etkit:seasonalet", job, setup=start_qgis)
        floor = measure(_read_and_write, rasters, folder, months)
        title = f"seasonalet, {SCENES} scenes of {SIDE} x {SIDE}"
        title += f", {stations} stations, by month" if months else ""
        baseline = f"read them, write {2 + months}"
        rows.append(Row(title, ours, baseline, floor, "within 2 times, bounded memory"))
    return rows


def _read_and_write(paths: list[str], folder: Path, months: int) -> None:
    """Decode every scene, and write a total, a count and the months, with no arithmetic."""
    rasters, engine = [Raster(path) for path in paths], Engine()
    grid = rasters[0].grid
    targets = {n: (folder / f"floor_{n}.tif", RasterInfo("total")) for n in range(2 + months)}

    def read(window: Window) -> dict[int, Array]:
        stored = [raster.stored(window) for raster in rasters]
        return {**dict(enumerate(stored[: len(targets)])), 1: SCENES}

    with Staging() as staging, write_rasters(staging, grid, targets, engine.threads) as write:
        for window, layers in engine.map(read, engine.blocks(grid), Log()):
            write(window, layers)


def _write_weather(path: Path, grid: Grid, stations: int) -> Path:
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["station", "longitude", "latitude", "elevation", "date", "tmax", "tmin"])
        for station in range(stations):
            row, column = (SIDE * ((0.5 + station * step) % 1) for step in (0.38, 0.21))
            place = [float(degrees) for degrees in grid.longitude_latitude(row, column)]
            for day in range((LAST_DAY - FIRST_DAY).days + 1):
                date = FIRST_DAY + dt.timedelta(day)
                table.writerow([f"s{station}", *place, 1200, date, 30 + station + day % 5, 16])
    return path
