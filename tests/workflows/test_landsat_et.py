from datetime import date

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.blocks import Engine
from etkit.formats.geometry import Point
from etkit.formats.raster.grid import Window
from etkit.formats.raster.info import read_info
from etkit.formats.raster.reading import Raster
from etkit.science.map_settings import MapSettings, SsebopSettings
from etkit.tests import scenes
from etkit.tests.plain_sebal import textbook_eta
from etkit.tests.rasters import read
from etkit.tests.scenes import copy_scene, mtl_of, rewrite
from etkit.workflows.area import Area
from etkit.workflows.et_models.registry import MODELS
from etkit.workflows.import_weather import import_weather
from etkit.workflows.landsat_et import SURFACE_LAYERS, landsat_c_factor, landsat_et, landsat_surface
from etkit.workflows.layer_et import sebal, ssebop
from etkit.workflows.layer_source import SurfaceLayers
from etkit.workflows.maps import candidate_pixels, scene_inputs

FANO = MapSettings(ssebop=SsebopSettings(cold_limit="fano"))


@pytest.fixture(scope="module")
def talca(data):
    return mtl_of(data / "scenes/talca_l7"), scenes.talca_weather(data)


@pytest.fixture
def eta(tmp_path):
    def map_of(scene, weather, model="ensemble", **options):
        landsat_et(scene, weather, {"eta": tmp_path / "eta.tif"}, model, **options)
        return read(tmp_path / "eta.tif")

    return map_of


def surface_of(scene, folder, elevation):
    paths = {name: folder / f"{name}.tif" for name in SURFACE_LAYERS}
    landsat_surface(scene, paths, area=Area(elevation=elevation))
    return paths


def test_talca_weather_matches_the_separate_calculation(data, talca):
    # That calculation took each stamp to start its quarter of an hour.
    weather = scenes.talca_weather(data, stamp="start")
    station = landsat_et(talca[0], weather, {}, "sebal").weather.stations.iloc[0]
    assert station[["grass", "alfalfa"]].tolist() == pytest.approx([5.26, 6.09], abs=0.01)
    assert station["overpass_etr"] == pytest.approx(0.465, abs=0.005)


def test_talca_with_typed_weather_matches_the_separate_calculation(talca, tmp_path):
    paths = surface_of(talca[0], tmp_path, 201)
    area = Area(elevation=201, hot=Point(*scenes.TALCA_HOT), cold=Point(*scenes.TALCA_COLD))
    typed = {"wind": 2.07, "etr_hour": 0.465, "etr_day": 6.09}
    result = sebal(SurfaceLayers(**paths), {"eta": tmp_path / "eta.tif"}, **typed, area=area)
    assert [anchor.pixel.lst for anchor in result.anchors] == pytest.approx(
        [316.2, 297.8], abs=0.05
    )
    eta, ndvi = read(tmp_path / "eta.tif"), read(paths["ndvi"])
    means = result.mean, eta[ndvi > 0.7].mean(), eta[(ndvi > 0) & (ndvi < 0.25)].mean()
    assert means == pytest.approx([4.64, 5.83, 1.99], abs=0.05)
    assert result.mean == pytest.approx(np.nanmean(eta), abs=1e-4)


@pytest.mark.parametrize(
    ("folder", "wind", "etr_hour"),
    [("talca_l7", 2.07, 0.465), ("sudan_l8", 0.5, 0.55), ("sudan_l8", 3, 1.0)],
)
def test_the_fast_path_is_within_a_hundredth_of_a_mm_of_plain_iteration(
    data, tmp_path, folder, wind, etr_hour
):
    paths = surface_of(mtl_of(data / "scenes" / folder), tmp_path, 300)
    typed = {"etr_hour": etr_hour, "etr_day": 12 * etr_hour}
    result = sebal(SurfaceLayers(**paths), {"eta": tmp_path / "eta.tif"}, wind=wind, **typed)
    grid = result.rendered.grid
    hot, cold = (tuple(map(int, grid.pixel(a.point.x, a.point.y))) for a in result.anchors)
    air = result.members[0].calibration.air
    layers = (read(path) for path in paths.values())
    expected = textbook_eta(*layers, hot, cold, air.sun, 300, air.wind, **typed)
    found, ndvi = read(tmp_path / "eta.tif"), read(paths["ndvi"])
    is_bright = (read(paths["albedo"]) > 0.25) & (ndvi >= 0) & (ndvi < 0.25)
    is_limited = is_bright & (found < expected)  # to its net radiation
    np.testing.assert_allclose(found[~is_limited], expected[~is_limited], atol=0.01)


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize("model", MODELS)
def test_talca_in_its_real_calm_gives_crops_twice_the_et_of_bare_fields(
    data, talca, eta, tmp_path, model, stamp
):
    values = eta(talca[0], scenes.talca_weather(data, stamp), model)
    landsat_surface(talca[0], {"ndvi": tmp_path / "ndvi.tif"})
    ndvi = read(tmp_path / "ndvi.tif")
    crops, bare = np.nanmean(values[ndvi > 0.7]), np.nanmean(values[(ndvi > 0) & (ndvi < 0.2)])
    assert 0.8 * 6.09 < crops < 1.1 * 6.09
    assert bare < crops / 2


@pytest.mark.parametrize("model", MODELS)
def test_hazy_sudan_gives_pivots_twice_the_desert_and_says_what_is_doubtful(data, tmp_path, model):
    scene, log = mtl_of(data / "scenes/sudan_l8"), Log()
    outputs = {name: tmp_path / f"{name}.tif" for name in ("eta", "etf")}
    station = landsat_et(scene, scenes.sudan_weather(), outputs, model, log=log).weather.stations
    ndvi, eta = read(surface_of(scene, tmp_path, 392)["ndvi"]), read(outputs["eta"])
    pivots, desert = np.median(eta[ndvi > 0.45]), np.median(eta[(ndvi > 0.05) & (ndvi < 0.2)])
    assert pivots > max(
        2 * desert, 3.5 if model == "radet" else 4
    )  # haze flattens RADET's contrast
    if model == "vegetation_index":
        assert desert < 0.05
    doubt = {"ssebop": "reads low on a Level-1", "vegetation_index": "cannot see water stress"}
    is_told = any(doubt.get(model, "the scene is hazy") in warning for warning in log.warnings)
    assert is_told or model == "radet"  # which has no anchors to show it

    info = read_info(outputs["etf"])
    of_grass = {"ssebop": ("grass", 1.2), "radet": ("grass", 1)}
    assert (info.reference, info.factor) == of_grass.get(model, ("alfalfa", 1))
    assert (info.date, info.model) == (date(2014, 3, 10), MODELS[model].name)
    reference = info.factor * station[info.reference][0]
    np.testing.assert_allclose(read(outputs["etf"]) * reference, eta, atol=1e-5)


def test_the_ensemble_is_the_mean_of_its_members_and_the_spread_their_range(talca, eta, tmp_path):
    members = np.stack(
        [eta(*talca, model) for model in ("radet", "ssebop", "sebal_classic", "vegetation_index")]
    )
    outputs = {name: tmp_path / f"{name}.tif" for name in ("eta", "spread")}
    landsat_et(*talca, outputs)
    np.testing.assert_allclose(read(outputs["eta"]), members.mean(axis=0), atol=1e-5)
    np.testing.assert_allclose(read(outputs["spread"]), np.ptp(members, axis=0), atol=1e-5)


def test_surface_layers_then_a_model_equal_the_one_step(data, eta, tmp_path):
    scene, weather = mtl_of(data / "scenes/sudan_l8"), scenes.sudan_weather()
    paths, output = surface_of(scene, tmp_path, 400), tmp_path / "chain.tif"
    sebal(SurfaceLayers(**paths), {"eta": output}, weather)
    np.testing.assert_allclose(read(output), eta(scene, weather, "sebal"), atol=1e-4)
    ssebop(
        SurfaceLayers(**paths),
        {"eta": output},
        weather,
        settings=SsebopSettings(dt_albedo="constant"),
    )
    np.testing.assert_allclose(read(output), eta(scene, weather, "ssebop"), atol=1e-4)


@pytest.mark.parametrize("engine", [Engine(1, 37, 101), Engine(3, 512, 4096)])
def test_blocks_and_threads_change_nothing(data, talca, eta, engine, monkeypatch):
    monkeypatch.setattr(scene_inputs, "FEW_BLOCKS", 0)  # so that the default run reads its spill
    far = talca[1].assign(station="far", longitude=-71.2, tair=talca[1]["tair"] + 2)
    inputs = talca[0], pd.concat([talca[1], far])
    options = {"area": Area(dem=data / "scenes/talca_l7/DEM_Talca.tif"), "settings": FANO}
    np.testing.assert_array_equal(eta(*inputs, engine=engine, **options), eta(*inputs, **options))


@pytest.mark.parametrize("window", [Window(100, 150, 90, 70), Window(200, 200, 1, 1)])
def test_an_extent_is_a_cut_from_the_whole_map(talca, eta, tmp_path, window):
    whole = eta(*talca, settings=FANO)
    grid = Raster(tmp_path / "eta.tif").grid
    part = eta(*talca, area=Area(extent=grid.part(window).extent), settings=FANO)
    np.testing.assert_array_equal(part, whole[window.within(grid.window)])


def test_a_sample_of_tiles_finds_nearly_the_map_of_a_full_search(data, eta, monkeypatch):
    scene = mtl_of(data / "scenes/lethbridge_l5_c1")
    weather = scenes.daily_weather(-112.8, 49.7, "2000-07-12", tmax=30, tmin=12, elevation=950)
    monkeypatch.setattr(candidate_pixels, "MOST_TILES", 1000)
    full = np.nanmean(eta(scene, weather, "sebal"))
    monkeypatch.setattr(candidate_pixels, "MOST_TILES", 9)
    assert np.nanmean(eta(scene, weather, "sebal")) == pytest.approx(full, rel=0.15)


def test_the_default_cold_limit_suits_the_level_and_is_named(talca, sample):
    log = Log()
    member = landsat_et(*talca, {}, "ssebop", log=log).members[0]
    assert member.settings["c_factor"] == landsat_c_factor(*talca)
    assert any("by the c factor" in note for note in log.notes)
    landsat_et(sample.scene, import_weather(sample.station_file).weather, {}, "ssebop", log=log)
    assert any("by FANO" in note for note in log.notes)
    assert any("simulated" in warning for warning in log.warnings)


@pytest.mark.parametrize("clear", [0.05, 0])
def test_heavy_cloud_is_warned_of_and_full_cloud_refused(data, eta, tmp_path, clear):
    scene, log = copy_scene(data / "scenes/sudan_l8", tmp_path / "scene"), Log()

    def cloud(bits):
        is_clear = np.random.default_rng(0).random(bits.shape) < clear
        return np.where(is_clear, bits, 2800).astype(np.uint16)

    rewrite(next(scene.parent.glob("*BQA.TIF")), cloud)
    if clear:
        assert np.isfinite(eta(scene, scenes.sudan_weather(), log=log)).mean() < 0.06
        assert any("covers 95 %" in warning for warning in log.warnings)
    else:
        for model in MODELS:
            with pytest.raises(InputError, match=r"No valid pixel.*100.0 %.*cloud"):
                eta(scene, scenes.sudan_weather(), model)
        assert [path.name for path in tmp_path.iterdir()] == ["scene"]


def test_the_vegetation_index_serves_a_scene_without_a_thermal_band(data, eta):
    scene = mtl_of(data / "scenes/c2l2_l9_manaus_no_thermal/georeferenced")
    weather = scenes.daily_weather(-60, -3.1, "2023-07-23", tmax=33, tmin=24, rh=75, rs=20)
    assert 4 < np.nanpercentile(eta(scene, weather, "vegetation_index"), 90) < 6
    with pytest.raises(InputError, match=r"thermal band is missing.*Vegetation index"):
        eta(scene, weather)
