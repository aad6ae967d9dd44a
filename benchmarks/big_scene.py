"""A full-size Landsat scene, made by tiling a real clip and adding noise."""

from __future__ import annotations

import shutil
import tarfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ..formats.gdal_calls import spatial_reference
from ..formats.raster.grid import TILE, Grid
from ..formats.raster.reading import Raster
from ..scripts import CHECKOUT

CLIP = CHECKOUT.parent / "shared" / "data" / "scenes" / "sudan_l8"
BANDS = ("B2", "B3", "B4", "B5", "B6", "B7", "B10", "BQA")
NOISE = 20  # digital numbers; without it the repeats would compress unlike a real scene

_AS_SHIPPED = ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=2", "NUM_THREADS=ALL_CPUS"]
_WEATHER = (
    "station,latitude,longitude,elevation,date,tmax,tmin,rh,wind,rs\n"
    "simulated,{1},{0},392,2014-03-10,36,19,25,2.5,25\n"
)


class BigScene(NamedTuple):
    mtl: Path
    bands: dict[str, Path]
    weather: Path
    grid: Grid


def build_scene(folder: Path, side: int) -> BigScene:
    if not CLIP.is_dir():
        raise SystemExit("This benchmark needs ../shared/data/scenes/sudan_l8.")
    folder.mkdir()
    mtl = Path(shutil.copyfile(source := next(CLIP.glob("*MTL.txt")), folder / source.name))
    random = np.random.default_rng(0)
    bands = {}
    for band in BANDS:
        clip = Raster(next(CLIP.glob(f"*_{band}.TIF")))
        grid = clip.grid.part(clip.grid.window._replace(height=side, width=side))
        values, bands[band] = clip.stored(clip.grid.window), folder / clip.name
        noise = random.normal(0, NOISE * (band != "BQA"), (TILE, side)).round().astype(np.int32)
        _write(bands[band], grid, values, noise, gdal.GDT_UInt16)
    weather = folder / "weather.csv"
    weather.write_text(_WEATHER.format(*grid.centre()))
    return BigScene(mtl, bands, weather, grid)


def build_dem(path: Path, grid: Grid) -> Path:
    """Simulated hills at one arc-second in geographic coordinates, so that it must be warped."""
    box, step = grid.extent.to("EPSG:4326"), 1 / 3600
    size = (
        int((high - low) / step) + 20 for low, high in ((box.xmin, box.xmax), (box.ymin, box.ymax))
    )
    dem = Grid("EPSG:4326", box.xmin - 10 * step, box.ymax + 10 * step, step, step, *size)
    wave = np.sin(np.arange(600) * 2 * np.pi / 600)
    _write(path, dem, 400 + 60 * np.outer(wave, wave), np.zeros((TILE, dem.width)), gdal.GDT_Int16)
    return path


def pack(scene: BigScene, path: Path) -> Path:
    with tarfile.open(path, "w") as archive:
        for file in (scene.mtl, *scene.bands.values()):
            archive.add(file, file.name)
    return path


def _write(path: Path, grid: Grid, pattern: np.ndarray, noise: np.ndarray, kind: int) -> None:
    driver = gdal.GetDriverByName("GTiff")
    dataset = driver.Create(str(path), grid.width, grid.height, 1, kind, _AS_SHIPPED)
    dataset.SetGeoTransform(grid.geotransform)
    dataset.SetSpatialRef(spatial_reference(grid.crs))
    across = pattern[:, np.arange(grid.width) % pattern.shape[1]]
    band = dataset.GetRasterBand(1)
    for row, _, height, _ in grid.window.split(TILE, grid.width):
        band.WriteArray(across[(row + np.arange(height)) % len(pattern)] + noise[:height], 0, row)
        band.FlushCache()
    dataset.FlushCache()
