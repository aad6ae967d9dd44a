"""landsatet on a full scene, beside the floor of mere reading and writing and beside GRASS."""

from __future__ import annotations

import gzip
import importlib
import math
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..formats.blocks import Engine, default_threads
from ..formats.raster.grid import Window
from ..workflows.et_models.registry import MODELS
from .big_scene import BigScene, build_dem, build_scene, pack
from .grass_chain import grass_sebal
from .harness import SCALE, Cost, Row, in_turn, measure, run_algorithm, start_qgis

SIDE = round(7000 * math.sqrt(SCALE))
FARM = 100  # pixels, or 3 km


def run(folder: Path) -> list[Row]:
    scene = build_scene(folder / "scene", SIDE)
    dem, tar = build_dem(folder / "dem.tif", scene.grid), pack(scene, folder / "scene.tar")
    packed = pack(scene, folder / "scene.tar.gz")
    floor, sebal, ssebop, ensemble, pictured, with_dem, from_archive, decompression = in_turn(
        partial(measure, read_and_write, scene, folder / "floor.tif"),
        partial(_landsatet, scene, "sebal"),
        partial(_landsatet, scene, "ssebop"),
        partial(_landsatet, scene, "ensemble"),
        partial(_landsatet, scene, "ensemble", PICTURE=folder / "picture.tif"),
        partial(_landsatet, scene, "ensemble", DEM=dem),
        partial(_landsatet, scene, "ensemble", SCENE=packed),
        partial(measure, decompress, packed),
    )
    both = Cost(decompression.seconds + ensemble.seconds, 0)
    rows = [
        Row("Ensemble", ensemble, "floor", floor, "2.6, under 300 MB"),
        Row("SEBAL", sebal, "floor", floor, "2"),
        Row("Ensemble with the picture", pictured, "floor", floor, ""),
        Row("SSEBop", ssebop, "floor", floor, "2"),
        Row("Ensemble with a DEM", with_dem, "floor", floor, ""),
        Row(
            "Ensemble from a .tar.gz", from_archive, "decompression and unpacked run", both, "1.15"
        ),
    ]

    farm = scene.grid.part(Window(SIDE // 3, SIDE // 3, FARM, FARM)).extent
    extent = f"{farm.xmin},{farm.xmax},{farm.ymin},{farm.ymax}"
    for model in ("sebal", "ensemble"):
        whole = _landsatet(scene, model, bare=True)
        for name, path in (("folder", scene.mtl), (".tar", tar)):
            cost = _landsatet(scene, model, bare=True, SCENE=path, EXTENT=extent)
            job = f"{MODELS[model].name}, one farm from the {name}"
            rows.append(Row(job, cost, "whole scene, no report", whole, "0.1"))

    grass = grass_sebal(scene, folder)
    rows.append(Row("SEBAL", sebal, f"GRASS ({grass.megabytes:.0f} MB)", grass, "0.067"))
    shutil.rmtree(folder / "grass")
    tenfold = build_scene(folder / "tenfold", round(SIDE * math.sqrt(10)))
    cost = _landsatet(tenfold, "sebal", repeats=1)
    return [*rows, Row("SEBAL, ten times the pixels", cost, "SEBAL", sebal, "12")]


def decompress(archive: Path) -> None:
    with gzip.open(archive) as file:
        while file.read(1 << 20):
            pass


def read_and_write(scene: BigScene, *outputs: Path) -> None:
    """The floor: decode the eight bands, and write float32 rasters compressed like ours."""
    grid, local, threads = scene.grid, threading.local(), default_threads()

    def read(window: Window) -> np.ndarray:
        if not hasattr(local, "files"):
            local.files = [gdal.Open(str(path)) for path in scene.bands.values()]
        row, column, height, width = window
        bands = [file.ReadAsArray(column, row, width, height) for file in local.files]
        for file in local.files:
            file.FlushCache()
        return bands[3] / bands[2].astype(np.float32)

    options = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", f"NUM_THREADS={threads}"]
    create = gdal.GetDriverByName("GTiff").Create
    size = grid.width, grid.height, 1, gdal.GDT_Float32
    datasets = [create(str(output), *size, options) for output in outputs]
    windows = Engine().blocks(grid)
    with ThreadPoolExecutor(threads) as pool:
        for window, values in zip(windows, pool.map(read, windows)):
            for dataset in datasets:
                dataset.GetRasterBand(1).WriteArray(values, window.column, window.row)
                dataset.GetRasterBand(1).FlushCache()


def start_qgis_with_imports() -> None:
    start_qgis()
    for module in ("algorithms.layer_reading", "workflows.landsat_et", "workflows.maps.overpass"):
        importlib.import_module(f"..{module}", __package__)


def _landsatet(
    scene: BigScene, model: str, bare: bool = False, repeats: int = 3, **more: object
) -> Cost:
    """With default settings. A `bare` run leaves out the report and the imports."""
    folder = scene.mtl.parent
    values = {
        "SCENE": scene.mtl,
        "WEATHER": scene.weather,
        "MODEL": list(MODELS).index(model),
        "ETA": folder / "eta.tif",
        "REPORT": None if bare else folder / "report.html",
        **more,
    }
    setup = start_qgis_with_imports if bare else start_qgis
    return measure(run_algorithm, "etkit:landsatet", values, setup=setup, repeats=repeats)
