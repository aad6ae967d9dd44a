"""Inputs that would give a plausible wrong map are put right, warned of or refused."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.geometry import Point
from etkit.formats.raster.dem import Dem
from etkit.tests import scenes
from etkit.tests.rasters import read, save, utm_grid
from etkit.tests.scenes import TYPED, daily_weather, save_layers, simulated_fields
from etkit.workflows.area import Area
from etkit.workflows.import_weather import import_weather
from etkit.workflows.landsat_et import landsat_et, landsat_surface
from etkit.workflows.layer_et import sebal, ssebop
from etkit.workflows.layer_source import SurfaceLayers
from osgeo import gdal

GRID = utm_grid(60, 60)
DAY = {"tmax": 37, "tmin": 21, "eto": 8}


def warnings_of(job, *inputs, **options):
    log = Log()
    job(*inputs, **options, log=log)
    return " ".join(log.warnings)


def with_unit(path, unit):
    dataset = gdal.Open(str(path), gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType(unit)
    return path


def test_a_stack_is_warned_of_and_refused_for_two_quantities(tmp_path):
    layers, stack = save_layers(tmp_path), tmp_path / "stack.vrt"
    gdal.BuildVRT(str(stack), [str(layers.ndvi), str(layers.albedo)], separate=True)
    stacked = replace(layers, ndvi=stack)
    assert "has 2 bands, and the first was taken as NDVI" in warnings_of(
        sebal, stacked, {}, **TYPED
    )
    with pytest.raises(InputError, match="given for two quantities"):
        sebal(replace(stacked, albedo=stack), {}, **TYPED)
    with pytest.raises(InputError, match="is an input of this job"):
        sebal(stacked, {"eta": layers.ndvi}, **TYPED)


@pytest.mark.parametrize(
    ("name", "values", "fill"),
    [
        ("lst", simulated_fields()["lst"] - 273.15, 0),
        ("ndvi", simulated_fields()["ndvi"] * 10_000, -3000),
        ("tmax", 37, 0),
        ("eto", 8, 0),
    ],
)
def test_fill_that_passes_for_a_value_stays_empty(tmp_path, name, values, fill):
    layers, day, values = save_layers(tmp_path), dict(DAY), values + np.zeros((60, 60), np.float32)
    values[20:30] = fill
    path = save(tmp_path / f"{name}.tif", values)
    if name in day:
        day[name] = path
    assert "600 pixels" in warnings_of(ssebop, layers, {"eta": tmp_path / "eta.tif"}, **day)
    assert np.flatnonzero(np.isnan(read(tmp_path / "eta.tif")).all(axis=1)).tolist() == [
        *range(20, 30)
    ]


def test_fahrenheit_by_its_unit_and_a_frosty_celsius_are_read(tmp_path):
    layers, kelvin = save_layers(tmp_path), simulated_fields()["lst"] - 43
    winter = {"tmax": 1, "tmin": -9, "eto": 1}
    means = []
    for values, unit in ((kelvin, ""), (kelvin - 273.15, ""), (kelvin * 1.8 - 459.67, "degF")):
        with_unit(save(layers.lst, values), unit)
        means.append(ssebop(layers, {}, **winter).mean)
    assert means == pytest.approx([means[0]] * 3, abs=1e-4)


def test_reference_et_in_metres_is_refused(tmp_path):
    metres = save(tmp_path / "eto.tif", np.full((60, 60), 0.008, np.float32))
    with pytest.raises(InputError, match="no known way to store reference ET"):
        ssebop(save_layers(tmp_path), {}, **DAY | {"eto": metres})


def test_a_dem_in_feet_is_converted_and_a_fine_ones_voids_are_not_averaged_in(tmp_path):
    heights = np.full((180, 180), 1000, np.int16)
    heights[::7, ::7] = -9999
    path = with_unit(save(tmp_path / "dem.tif", heights, utm_grid(180, 180, pixel=10)), "ft")
    found = Dem(path, GRID, GRID.window).read(GRID.window, False)["elevation"]
    np.testing.assert_allclose(found, 304.8, rtol=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"elevation": 2500}, "the weather is from 2500 m"), ({"rs": 8}, "under 60% of clear-sky")],
)
def test_weather_that_does_not_fit_the_image(tmp_path, change, message):
    weather = daily_weather(*GRID.centre(), "2020-07-15", **change)
    assert message in warnings_of(
        ssebop, save_layers(tmp_path), {}, weather, area=Area(elevation=400)
    )


def test_layers_that_cover_a_part_and_a_mask_that_masks_nothing(tmp_path):
    layers = save_layers(tmp_path)
    save(layers.ndvi, simulated_fields()["ndvi"][:15])
    area = Area(mask=save(tmp_path / "mask.tif", np.full((60, 60), 255, np.uint8), nodata=255))
    assert ssebop(layers, {}, **DAY).valid_share == 0.25
    assert "The mask leaves out no pixel" in warnings_of(ssebop, layers, {}, **DAY, area=area)


@pytest.fixture
def talca(data):
    return scenes.mtl_of(data / "scenes/talca_l7")


def test_a_time_zone_with_the_wrong_sign(talca):
    wrong = import_weather(talca.with_name("station.csv"), **scenes.TALCA_SITE, time_zone="+03:00")
    assert "the right time zone" in warnings_of(landsat_et, talca, wrong.weather, {}, "sebal")


def test_an_overpass_that_contradicts_the_layer(talca, tmp_path):
    paths = {name: tmp_path / f"{name}.tif" for name in ("lst", "ndvi")}
    landsat_surface(talca, paths)
    taken = ssebop(SurfaceLayers(**paths), {}, **DAY).acquisition.acquired
    late = SurfaceLayers(**paths, overpass=taken + timedelta(hours=3))
    assert "was taken at 2013-02-15 14:30 UTC" in warnings_of(ssebop, late, {}, **DAY)


def test_an_anchor_on_a_steep_slope(data, talca):
    area = Area(dem=talca.with_name("DEM_Talca.tif"), hot=Point(*scenes.TALCA_HOT))
    found = warnings_of(landsat_et, talca, scenes.talca_weather(data), {}, "sebal", area=area)
    assert "The hot anchor is on a slope of 15 degrees" in found


def test_heavy_rain_gives_a_map_and_a_warning(data, talca):
    weather = scenes.talca_weather(data)
    weather.loc[4, "rain"] = 20
    assert "Recent rain" in warnings_of(landsat_et, talca, weather, {}, "sebal")


def test_a_minimum_temperature_raster_near_freezing_is_read(tmp_path):
    layers, spring = save_layers(tmp_path), {"tmax": 30, "eto": 5}
    tmin = save(tmp_path / "tmin.tif", np.full((60, 60), 0.5, np.float32))
    expected = ssebop(layers, {}, tmin=0.5, **spring).mean
    assert ssebop(layers, {}, tmin=tmin, **spring).mean == pytest.approx(expected, abs=1e-4)
