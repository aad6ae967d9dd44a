"""wateruse from files, beside reading its bands and writing its rasters."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..feedback import Log
from ..formats.raster.reading import Raster
from ..formats.vector.geopackage import write_rows
from .big_scene import BigScene
from .fields import PLOT, write_fields
from .harness import SCALE, Row, in_turn, measure, run_algorithm, start_qgis_without
from .maps import read_and_write
from .simulated_scenes import write_scenes

SIDE, SCENES, FIELDS, MONTHS = round(1000 * math.sqrt(SCALE)), 25, round(5000 * SCALE), 6

_BANDS = (*(f"SR_B{number}" for number in range(2, 8)), "ST_B10", "QA_PIXEL")


def run(folder: Path) -> list[Row]:
    scenes = build(folder)
    afresh = partial(start_qgis_without, folder / "study")
    wateruse = partial(measure, run_algorithm, "etkit:wateruse", setup=afresh)
    floor, study, tenfold = in_turn(
        partial(measure, _floor, scenes, folder),
        partial(wateruse, settings(folder, FIELDS)),
        partial(wateruse, settings(folder, 10 * FIELDS)),
    )
    return [
        Row(f"wateruse, {FIELDS:,} fields", study, "floor", floor, "3, under 500 MB"),
        Row(f"wateruse, {10 * FIELDS:,} fields", tenfold, f"{FIELDS:,} fields", study, "3"),
    ]


def build(folder: Path) -> list[BigScene]:
    files, weather = write_scenes(folder / "scenes", SIDE, SCENES)
    write_rows(folder / "weather.gpkg", "weather", weather, True, Log())
    grid = Raster(next(files[0].parent.glob("*.TIF"))).grid
    for count in (FIELDS, 10 * FIELDS):
        shrink = SIDE / (PLOT * math.ceil(math.sqrt(count)))
        size = grid.pixel_width * shrink
        plots = replace(grid, pixel_width=size, pixel_height=size)
        write_fields(folder / f"{count}.gpkg", plots, count)
    return [
        BigScene(
            mtl, {band: next(mtl.parent.glob(f"*{band}.TIF")) for band in _BANDS}, folder, grid
        )
        for mtl in files
    ]


def settings(folder: Path, fields: int) -> dict[str, object]:
    return {
        "FIELDS": folder / f"{fields}.gpkg",
        "START": "2023-04-01",
        "END": "2023-09-30",
        "FOLDER": folder / "scenes",
        "WEATHER": folder / "weather.gpkg",
        "OUTPUT_FOLDER": folder / "study",
    }


def _floor(scenes: list[BigScene], folder: Path) -> None:
    """ETa and the ET fraction of each scene, and a total for each month and for the season."""
    for number, scene in enumerate(scenes):
        names = ["eta", "etf", *["total"] * (number <= MONTHS)]
        read_and_write(scene, *(folder / f"floor_{name}.tif" for name in names))
