"""Scenes, layers and weather for the tests of the maps."""

import shutil
from datetime import datetime, timezone

import numpy as np
import pandas as pd
from etkit.formats.raster.reading import Raster
from etkit.tests.rasters import save, utm_grid
from etkit.workflows.import_weather import import_weather
from etkit.workflows.layer_source import SurfaceLayers

TALCA_SITE = {"latitude": -35.42222, "longitude": -71.38639, "elevation": 201, "wind_height": 2.2}
TALCA_HOT, TALCA_COLD = (287250, 6079210), (273390, 6082780)
OVERPASS = datetime(2020, 7, 15, 7, tzinfo=timezone.utc)
TYPED = {"wind": 2.5, "etr_hour": 0.85, "etr_day": 9.5}


def mtl_of(folder):
    return next(folder.glob("*MTL.txt"))


def talca_weather(data, stamp="end"):
    station = data / "scenes/talca_l7/station.csv"
    return import_weather(station, **TALCA_SITE, time_zone="-03:00", stamp=stamp).weather


def daily_weather(longitude, latitude, day, **changes):
    """An invented day of dry summer weather."""
    row = {"station": "A", "latitude": latitude, "longitude": longitude, "elevation": 400}
    row |= {"date": day, "tmax": 36, "tmin": 19, "rh": 25, "wind": 2.5, "rs": 25}
    return pd.DataFrame([row | changes])


def sudan_weather():
    return daily_weather(32.98, 15.29, "2014-03-10")


def copy_scene(source, folder):
    """A writable copy of a scene, to damage. Returns its MTL file."""
    folder.mkdir(parents=True, exist_ok=True)
    for file in source.glob("L*"):
        shutil.copyfile(file, folder / file.name)
    return mtl_of(folder)


def rewrite(path, change, **options):
    """Replace a band's numbers by `change(numbers)`."""
    raster = Raster(path)
    numbers, grid = raster.stored(raster.grid.window), raster.grid
    del raster  # Windows cannot delete an open file
    return save(path, change(numbers), grid, **options)


def simulated_fields(size=60, seed=0):
    """Square fields from bare and hot to green and cool, as arrays."""
    random = np.random.default_rng(seed)
    cover = np.kron(random.random((size // 6, size // 6)), np.ones((6, 6)))
    cover[:6, :6], cover[-12:, -12:] = 0, 1
    fields = {
        "lst": 322 - 22 * cover + random.normal(0, 0.2, cover.shape),
        "ndvi": 0.1 + 0.75 * cover,
        "albedo": 0.28 - 0.08 * cover,
    }
    return {name: values.astype(np.float32) for name, values in fields.items()}


def save_layers(folder, arrays=None, grid=None, overpass=OVERPASS, **options):
    arrays = arrays or simulated_fields()
    grid = grid or utm_grid(*arrays["lst"].shape)
    paths = {name: save(folder / f"{name}.tif", values, grid) for name, values in arrays.items()}
    return SurfaceLayers(**paths, overpass=overpass, **options)
