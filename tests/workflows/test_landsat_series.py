"""A series against single maps of the same scenes, and what it does with bad ones."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError, OutputError, SettingError
from etkit.feedback import Log
from etkit.formats.geometry import Extent, transform
from etkit.formats.raster.info import read_info
from etkit.formats.raster.reading import Raster
from etkit.science.map_settings import MapSettings, SebalSettings, SsebopSettings
from etkit.tests.rasters import read
from etkit.tests.scenes import mtl_of
from etkit.tests.series import (
    assert_holds,
    band_of,
    clipped,
    copy_scene,
    cut_short,
    pack,
    reprojected,
)
from etkit.workflows.area import Area
from etkit.workflows.et_models.registry import MODELS
from etkit.workflows.import_weather import import_weather
from etkit.workflows.landsat_et import landsat_c_factor, landsat_et, landsat_surface
from etkit.workflows.landsat_series import landsat_series
from etkit.workflows.maps import overpass
from etkit.workflows.weather.layer import Weather

QUICK = "vegetation_index"
FARM = Extent(272_000, 3_535_000, 275_000, 3_538_000)


@pytest.fixture(scope="module")
def weather(sample):
    return import_weather(sample.station_file).weather


@pytest.fixture
def scenes(tmp_path):
    (tmp_path / "scenes").mkdir()
    return tmp_path / "scenes"


@pytest.fixture
def series(scenes, weather, tmp_path):
    def run(model=QUICK, weather=weather, **options):
        return landsat_series(scenes, weather, tmp_path / "out", model, **options)

    return run


@pytest.fixture
def alone(weather, tmp_path):
    def run(scene, model=QUICK, weather=weather, **options):
        files = {name: tmp_path / f"alone_{name}.tif" for name in ("eta", "etf")}
        landsat_et(scene, weather, files, model, **options)
        return files

    return run


@pytest.mark.parametrize("model", MODELS)
def test_a_layer_is_the_scenes_own_map(sample, scenes, series, alone, weather, model):
    scene = copy_scene(sample.scenes[1], scenes)
    second = weather.assign(
        station="B", longitude=weather["longitude"] + 0.05, tair=weather.tair - 2
    )
    second.loc[second["date"] == "2023-04-24", "rain"] = 1.0
    options = {"weather": pd.concat([weather, second]), "area": Area(dem=sample.dem, extent=FARM)}
    log = Log()
    result, own = series(model, **options), alone(scene, model, log=log, **options)
    for layer, name in ((result.eta[0], "eta"), (result.etf[0], "etf")):
        np.testing.assert_array_equal(read(layer), read(own[name]))
        assert read_info(layer) == read_info(own[name])
    assert result.summary["warnings"][0] == " | ".join(log.warnings)


def test_a_real_scene_with_quarter_hours_of_weather_is_its_own_map(data, alone, tmp_path):
    talca = data / "scenes" / "talca_l7"
    site = {"latitude": -35.42222, "longitude": -71.38639, "elevation": 201, "time_zone": "-03:00"}
    weather = import_weather(talca / "station.csv", **site).weather
    result = landsat_series(talca, weather, tmp_path / "out", "sebal")
    assert_holds(result.eta[0], alone(talca, "sebal", weather)["eta"])


def test_the_date_is_that_of_the_stations_clock(sample, scenes, series, alone):
    far_behind = import_weather(sample.station_file, time_zone="-10:00").weather
    far_behind["time"] = far_behind["time"].str[:19] + "-10:00"
    scene = copy_scene(sample.scene, scenes)
    result = series(weather=far_behind)
    assert result.summary["date"][0] == pd.Timestamp("2023-05-27")
    assert_holds(result.eta[0], alone(scene, weather=far_behind)["eta"])


def test_scenes_of_different_outline_share_a_grid_unresampled(sample, scenes, series, alone):
    west = copy_scene(sample.scenes[0], scenes, rewrite=clipped(0, 0, 200, 200))
    east = copy_scene(sample.scenes[2], scenes, rewrite=clipped(101, 33, 259, 237))
    result = series(ndvi=True)
    assert result.grid.window.shape == (270, 360)
    assert {Raster(path).grid for path in result.eta + result.etf + result.ndvi} == {result.grid}
    assert_holds(result.eta[0], alone(west)["eta"])
    assert_holds(result.etf[1], alone(east)["etf"])
    landsat_surface(east, {"ndvi": scenes / "ndvi.tif"})
    assert_holds(result.ndvi[1], scenes / "ndvi.tif")


def test_a_scene_of_another_zone_gives_each_pixel_a_value_of_its_own(sample, scenes, series, alone):
    other = copy_scene(sample.scenes[0], scenes, rewrite=reprojected("EPSG:32639"))
    for scene in sample.scenes[2:4]:
        copy_scene(scene, scenes)
    result = series()
    assert list(result.summary["resampling"]) == ["nearest", "", ""]
    assert {Raster(path).grid for path in result.eta} == {result.grid}
    own = alone(other)["eta"]
    values, grid = read(result.eta[0]), Raster(own).grid
    rows, columns = np.nonzero(np.isfinite(values))
    places = grid.pixel(*transform(*result.grid.position(rows, columns), result.grid.crs, grid.crs))
    beneath = read(own)[tuple(np.floor(places).astype(int))]
    assert (beneath == values[rows, columns]).mean() > 0.99
    assert len(rows) == pytest.approx(np.isfinite(read(own)).sum(), rel=0.01)


def test_an_extent_without_a_crs_is_read_in_the_zone_that_it_fits(sample, scenes, series):
    copy_scene(sample.scenes[0], scenes, rewrite=reprojected("EPSG:32639"))
    copy_scene(sample.scene, scenes)
    copy_scene(sample.scenes[2], scenes)
    result = series(area=Area(extent=FARM))
    assert result.grid.window.shape == (101, 101)
    assert np.isfinite(read(result.eta[0])).mean() > 0.99


def test_two_scenes_of_one_day_each_have_their_layers(sample, scenes, series):
    copy_scene(sample.scene, scenes / "north", rewrite=clipped(0, 0, 360, 150))
    edits = [("WRS_ROW = 38", "WRS_ROW = 39"), ("06:56:00", "06:56:24")]
    copy_scene(sample.scene, scenes / "south", edits, clipped(0, 120, 360, 150))
    names = [path.name for path in series().eta]
    assert names == ["eta_2023-05-28_L8_162038.tif", "eta_2023-05-28_L8_162039.tif"]


def test_clips_of_one_scene_at_two_places_are_both_mapped(sample, scenes, series):
    copy_scene(sample.scene, scenes / "a", rewrite=clipped(0, 0, 150, 270))
    copy_scene(sample.scene, scenes / "b", rewrite=clipped(200, 0, 160, 270))
    assert len(set(series().eta)) == 2


def test_a_scene_counts_once_whether_packed_or_not(sample, scenes, series):
    scene = copy_scene(sample.scene, scenes)
    archives = [pack(scene, scenes / name) for name in ("a.tar", "b.tar.gz")]
    (row,) = series().summary.itertuples()
    assert (row.source, row.other_copies) == (str(scene), " | ".join(map(str, archives)))


def test_a_broken_copy_gives_way_to_a_sound_one(sample, scenes, series, alone):
    scene = copy_scene(sample.scene, scenes)
    archive = pack(scene, scenes / "a.tar")
    cut_short(band_of(scene, "B5"))
    result = series()
    assert list(result.summary["source"]) == [str(archive)]
    assert "was used in place of a better copy" in result.summary["warnings"][0]
    assert_holds(result.eta[0], alone(archive)["eta"])
    assert list(series().summary["status"]) == ["unchanged"]
    band_of(scene, "B5").unlink()
    assert "Another copy of the scene cannot be used" in series().summary["warnings"][0]


def test_level_2_is_preferred_and_every_form_of_its_metadata_counts_once(data, scenes, series):
    real = data / "scenes" / "c2_tiny_australia" / "LT05_L2SP_090084_19980308_20200909_02_T1"
    level_2 = shutil.copytree(real, scenes / "b")
    level_1 = shutil.copytree(real, scenes / "a", ignore=shutil.ignore_patterns("*.xml", "*.json"))
    mtl = next(level_1.glob("*MTL.txt"))
    mtl.chmod(0o644)
    mtl.write_text(mtl.read_text().replace('LEVEL = "L2SP"', 'LEVEL = "L1TP"'))
    day = {"date": "1998-03-09", "tmax": 30, "tmin": 14, "rh": 50, "wind": 2, "rs": 24}
    weather = pd.DataFrame([{"latitude": -34.6, "longitude": 149.5, "elevation": 600, **day}])
    (row,) = series(weather=weather, max_cloud=100).summary.itertuples()
    assert (row.source, row.other_copies) == (str(level_2 / mtl.name), str(mtl))


def test_each_skipped_scene_has_its_true_reason(sample, scenes, series, weather):
    copies = [copy_scene(scene, scenes) for scene in sample.scenes[:6]]
    band_of(copies[0], "B10").unlink()
    cut_short(band_of(copies[1], "B5"))
    cut_short(pack(sample.scenes[6], scenes / "download.tar.gz"))
    log = Log()
    result = series("ssebop", weather[weather["date"] != "2023-05-12"], log=log)
    reasons = [
        "thermal band is missing",
        "cannot be read as a raster",
        "no record for 2023-05-12",
        "",
        "Too cloudy",
        "",
        "cut short",
    ]
    for row, reason in zip(result.summary.itertuples(), reasons):
        assert (row.status, reason in row.reason) == ("skipped" if reason else "mapped", True)
        assert any(row.reason in warning for warning in log.warnings)
    assert (len(result.summary), len(result.eta), len(result.etf), result.ndvi) == (7, 2, 2, ())
    assert sum("is simulated" in warning for warning in log.warnings) == 1


def test_cloud_is_counted_within_the_extent(sample, scenes, series):
    scene = copy_scene(sample.scenes[1], scenes)
    with pytest.raises(InputError, match=r"(?s)No scene can be mapped.*Too cloudy.*15\.9 %"):
        series(max_cloud=5)
    quality = Raster(band_of(scene, "QA_PIXEL"))
    tiles = quality.grid.window.split(40, 40)
    clear = next(tile for tile in tiles if not (quality.stored(tile) & 0b111110).any())
    result = series(max_cloud=5, area=Area(extent=quality.grid.part(clear).extent))
    assert result.summary["cloud_percent"][0] == 0


def test_without_a_qa_band_the_stated_cloud_cover_counts(sample, scenes, series):
    band_of(copy_scene(sample.scenes[4], scenes), "QA_PIXEL").unlink()
    with pytest.raises(InputError, match="by its MTL file"):
        series()


def test_a_scene_far_from_the_weather_does_not_stretch_the_grid(data, sample, scenes, series):
    copy_scene(sample.scene, scenes)
    copy_scene(mtl_of(data / "scenes" / "talca_l7"), scenes / "talca")
    result = series()
    assert "No weather station lies within" in result.summary["reason"][0]
    assert result.grid.window.shape == (270, 360)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "metric"}, "There is no model"),
        (
            {"model": "ssebop", "settings": MapSettings(ssebop=SsebopSettings("fixed"))},
            "A fixed cold limit",
        ),
        ({"area": Area(dem="absent.tif")}, "absent.tif cannot be read"),
        ({"max_cloud": 101}, "from 0 to 100"),
        (
            {
                "model": "ssebop",
                "seasonal_c": True,
                "settings": MapSettings(ssebop=SsebopSettings("fano")),
            },
            "cannot go with FANO",
        ),
    ],
)
def test_a_bad_setting_stops_the_run_before_any_scene(series, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        series(**options)
    assert not (tmp_path / "out").exists()


def test_impossible_soil_or_half_a_land_cover_cannot_even_be_handed_over():
    with pytest.raises(SettingError, match="less than its total"):
        SebalSettings(total_evaporable=5)
    with pytest.raises(SettingError, match="Give the land-cover raster"):
        Area(land_classes=[1])


def test_a_damaged_dem_is_not_blamed_on_the_scenes(sample, scenes, series, tmp_path):
    copy_scene(sample.scene, scenes)
    clipped(0, 0, 360, 270)(str(sample.dem), str(dem := tmp_path / "dem.tif"))
    cut_short(dem)
    with pytest.raises(SettingError, match=r"^\S*dem.tif cannot be read"):
        series(area=Area(dem=dem))


def test_a_disk_that_takes_no_more_stops_the_run(sample, scenes, series, tmp_path):
    resource = pytest.importorskip("resource")
    copy_scene(sample.scene, scenes)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        with pytest.raises(OutputError, match="cannot be written"):
            series()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [path.name for path in (tmp_path / "out").iterdir()] == [".etkit"]


def test_the_seasonal_c_factor_is_the_mean_of_the_scenes_own(
    sample, scenes, series, alone, weather
):
    copies = [copy_scene(sample.scenes[number], scenes) for number in (0, 3, 5)]
    own = [landsat_c_factor(scene, weather) for scene in copies]
    result = series("ssebop", seasonal_c=True)
    assert list(result.summary["c_factor"]) == own
    assert result.c_factor == pytest.approx(np.mean(own), abs=5e-5)
    fixed = MapSettings(ssebop=SsebopSettings(c_factor=result.c_factor))
    assert_holds(result.eta[1], alone(copies[1], "ssebop", settings=fixed)["eta"])
    assert set(series("ssebop", seasonal_c=True).summary["status"]) == {"unchanged"}

    bare = copy_scene(sample.scenes[2], scenes, rewrite=clipped(0, 0, 7, 7))
    again = series("ssebop", seasonal_c=True)
    assert list(again.summary["status"]) == ["unchanged", "mapped", "unchanged", "unchanged"]
    assert_holds(again.eta[1], alone(bare, "ssebop", settings=fixed)["eta"])
    with pytest.raises(InputError, match="No scene has enough green pixels"):
        series(
            "ssebop", seasonal_c=True, settings=replace(fixed, ssebop=SsebopSettings(green_ndvi=1))
        )


def test_a_scene_is_handed_only_its_own_weeks_of_weather(sample, scenes, series, monkeypatch):
    lengths, unpack = [], Weather.of_plain
    monkeypatch.setattr(
        Weather,
        "of_plain",
        lambda plain: lengths.append(len(plain["table"]["date"])) or unpack(plain),
    )
    copy_scene(sample.scenes[6], scenes)
    series("sebal")
    series("ssebop")
    assert lengths == [(overpass.HISTORY_DAYS + 1) * 24, 24]
