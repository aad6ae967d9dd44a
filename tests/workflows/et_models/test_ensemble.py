"""The ensemble's members, RADET's maps, bright ground and crop classes, on the simulated sample."""

import shutil
from dataclasses import replace
from datetime import datetime, timezone

import numpy as np
import pytest
from etkit import (
    Area,
    Log,
    MapSettings,
    SebalSettings,
    Shapes,
    SurfaceLayers,
    import_weather,
    landsat_et,
    landsat_series,
    landsat_surface,
    radet,
)
from etkit.errors import InputError, SettingError
from etkit.formats.raster.info import read_info
from etkit.formats.raster.reading import Raster
from etkit.science.pixels import Pixels
from etkit.science.quality import Flag
from etkit.science.surface import AtmosphericCorrection
from etkit.science.terrain import Sun
from etkit.tests.rasters import read, save
from etkit.workflows.et_models.bright_limit import with_bright_limit
from etkit.workflows.et_models.entry import Fitting
from etkit.workflows.et_models.registry import MODELS
from etkit.workflows.et_models.ssebop import ssebop_model
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from osgeo import gdal, ogr

RELEASED = ("sebal", "ssebop", "sebal_classic", "vegetation_index")
SALT = np.s_[10:40, 10:40]


@pytest.fixture(scope="module")
def weather(sample):
    return import_weather(sample.station_file).weather


@pytest.fixture(scope="module")
def eta(sample, weather, tmp_path_factory):
    path = tmp_path_factory.mktemp("maps") / "eta.tif"

    def mapped(model="ensemble", scene=sample.scene, **options):
        landsat_et(scene, weather, {"eta": path}, model, **options)
        return read(path)

    mapped.path = path
    return mapped


@pytest.mark.parametrize("members", [(), RELEASED, ("radet", "ssebop")])
def test_the_ensemble_is_the_mean_of_its_members_and_records_them(members, eta):
    keys = members or ("radet", "ssebop", "sebal_classic", "vegetation_index")
    expected = np.mean([eta(key) for key in keys], axis=0)
    assert_allclose(eta(settings=MapSettings(members=members)), expected, atol=1e-4)
    stored = read_info(eta.path).settings
    assert (set(stored["members"]), stored["unmeasured"]) == (
        set(keys),
        ["MEMBERS"] * bool(members),
    )


@pytest.mark.parametrize("members", [("radet",), ("radet", "metric"), ("radet", "ensemble")])
def test_an_ensemble_needs_two_known_members(members, eta):
    with pytest.raises(SettingError, match="MEMBERS"):
        eta(settings=MapSettings(members=members))


def test_a_setting_that_reaches_no_member_brings_a_warning(eta):
    changed, log = MapSettings(sebal=SebalSettings(cold_fraction=0.8)), Log()
    assert_allclose(eta(settings=changed, log=log), eta())
    assert "COLD_FRACTION had no effect" in " ".join(log.warnings)
    eta(settings=replace(changed, members=RELEASED), log=(log := Log()))
    assert "no effect" not in " ".join(log.warnings)
    eta("radet", settings=MapSettings(sebal=SebalSettings(lapse_rate=0.01)), log=log)
    assert "LAPSE_RATE had no effect" in " ".join(log.warnings)


def test_a_series_is_mapped_again_for_other_members(sample, weather, tmp_path):
    shutil.copytree(sample.scene.parent, tmp_path / "scenes")
    for members, status in (((), "mapped"), ((), "unchanged"), (RELEASED, "mapped")):
        settings = MapSettings(members=members)
        series = landsat_series(tmp_path / "scenes", weather, tmp_path / "out", settings=settings)
        assert list(series.summary["status"]) == [status]
    assert tuple(read_info(series.eta[0]).settings["members"]) == RELEASED


def test_radet_from_layers_is_radet_from_the_scene(sample, weather, eta, tmp_path):
    paths = {name: tmp_path / f"{name}.tif" for name in ("lst", "ndvi", "albedo", "lai")}
    landsat_surface(sample.scene, paths)
    radet(SurfaceLayers(**paths), {"eta": tmp_path / "eta.tif"}, weather)
    assert_allclose(read(tmp_path / "eta.tif"), eta("radet"), atol=0.002)
    evening = read_info(paths["lst"]).acquired.replace(hour=12, minute=30)
    assert evening > datetime(2023, 5, 28, 12, tzinfo=timezone.utc)
    with pytest.raises(InputError, match="from 9 to 15 h"):
        radet(SurfaceLayers(**paths, overpass=evening), {}, weather)


def test_land_cover_switches_radets_advection(eta, tmp_path):
    everywhere, grid = eta("radet"), Raster(eta.path).grid
    classes = np.full(everywhere.shape, 40, np.float32)
    classes[:, grid.width // 2 :] = 10
    found = eta("radet", area=Area(land_cover=save(tmp_path / "cover.tif", classes, grid)))
    assert_allclose(found[classes == 40], everywhere[classes == 40])
    assert np.nanmax((everywhere - found)[classes == 10]) > 1


def test_crop_polygons_change_only_their_own_pixels(eta):
    usual, grid, log = eta("vegetation_index"), Raster(eta.path).grid, Log()
    box, middle = grid.extent, grid.extent.xmin + grid.width // 2 * grid.pixel_width
    halves = [
        ogr.CreateGeometryFromWkt(
            f"POLYGON(({a} {box.ymin},{b} {box.ymin},{b} {box.ymax},{a} {box.ymax},{a} {box.ymin}))"
        ).ExportToWkb()
        for a, b in ((box.xmin, middle), (middle, box.xmax))
    ]
    area = Area(crops=Shapes(halves, grid.crs), crop_names=["Viña", "wheat"])
    found, half = eta("vegetation_index", area=area, log=log), grid.width // 2
    assert_allclose(found[:, half:], usual[:, half:])
    assert np.nanmax(found[:, :half]) < 0.98 * np.nanmax(usual[:, :half])
    assert np.nanmax((usual - found)[:, :half]) > 2
    assert 'as vine: "Viña"' in " ".join(log.notes)


@pytest.fixture(scope="module")
def salt_scene(sample, tmp_path_factory):
    """A cool crust with an albedo of 0.59 and an NDVI of -0.02."""
    folder = shutil.copytree(sample.scene.parent, tmp_path_factory.mktemp("salt") / "scene")
    colours = enumerate((0.52, 0.55, 0.60, 0.66, 0.63, 0.50, 0.35), 1)
    numbers = {f"SR_B{band}": (value + 0.2) / 2.75e-5 for band, value in colours}
    for band, number in {**numbers, "ST_B10": (296 - 149) / 0.00341802}.items():
        dataset = gdal.Open(str(next(folder.glob(f"*{band}.TIF"))), gdal.GA_Update)
        dataset.GetRasterBand(1).WriteArray(np.full((30, 30), round(number)), 10, 10)
        del dataset
    return folder / sample.scene.name


@pytest.mark.parametrize("model", MODELS)
def test_salt_is_flagged_is_no_water_and_has_at_most_its_net_radiation(
    model, salt_scene, weather, tmp_path
):
    outputs = {name: tmp_path / f"{name}.tif" for name in ("eta", "quality")}
    landsat_et(salt_scene, weather, outputs, model)
    quality = read(outputs["quality"])[SALT].astype(int)
    assert (quality & (Flag.BRIGHT | Flag.WATER) == Flag.BRIGHT).all()
    assert read(outputs["eta"])[SALT].max() < (0.2 if model == "ssebop" else 2.4)


def test_ssebop_does_without_the_bands_of_albedo(salt_scene, eta, tmp_path):
    ignored = shutil.ignore_patterns("*SR_B2*", "*SR_B7*")
    folder = shutil.copytree(salt_scene.parent, tmp_path / "scene", ignore=ignored)
    assert eta("ssebop", folder / salt_scene.name)[SALT].max() < 0.2


@given(
    st.sampled_from(["ssebop", "radet", "vegetation_index"]),
    st.sampled_from([0.14, 0.22, 0.25, 0.6]),
    st.sampled_from([0.15, 0.25, 0.28, 0.5]),
    st.floats(295, 325),
)
@example("vegetation_index", 0.14, 0.5, 300)
def test_small_changes_of_a_pixel_give_small_changes_of_its_et(key, ndvi, albedo, lst):
    fitting = Fitting(MapSettings(), Sun(65, 120, 35, 180, 0.967), AtmosphericCorrection(), Log())
    model = ssebop_model(MapSettings().ssebop, fitting.sun, 0.98) if key == "ssebop" else None
    model = with_bright_limit(model or MODELS[key].fit(fitting), fitting)
    day = {"tmax": 32, "tmin": 16, "ea": 1.2, "rs": 28, "wind": 2, "soil_evaporation": 1}
    day |= {"grass": 7, "alfalfa": 9}
    below, above = (
        model.estimate(
            Pixels(True, ndvi + hair, lst + hair, albedo + hair, 0.3, weather=day)
        ).fraction
        for hair in (-1e-4, 1e-4)
    )
    assert abs(below - above) < 0.01
    if (ndvi, albedo) == (0.14, 0.5):  # Rn is 14 - 6.3 MJ/m2
        assert above * model.factor * day[model.reference] < 3.2
