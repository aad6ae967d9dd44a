"""landsatseries in real QGIS, and a season built on its fractions."""

import numpy as np
import pandas as pd
import pytest
from etkit.tests.rasters import read
from etkit.tests.support import TEMPORARY, table_of
from etkit.workflows.et_models.registry import MODELS
from qgis.core import QgsProcessingException

FARM = "272000,276000,3535000,3538000 [EPSG:32640]"


def test_the_layers_are_those_of_landsatet_and_the_summary_names_every_scene(run, sample):
    given = {"WEATHER": sample.weather, "MODEL": 1, "EXTENT": FARM, "DEM": sample.dem, "K": 1.1}
    outputs = {"OUTPUT_FOLDER": TEMPORARY, "SUMMARY": TEMPORARY}
    result = run("landsatseries", FOLDER=sample.folder, **given, **outputs)
    alone = run("landsatet", SCENE=sample.scene, ETA=TEMPORARY, ETF=TEMPORARY, **given)
    for name in ("ETA", "ETF"):
        np.testing.assert_array_equal(read(result[f"{name}_LAYERS"][3]), read(alone[name]))
    summary = result.table("SUMMARY")
    assert list(summary["status"]) == ["mapped"] * 4 + ["skipped"] + ["mapped"] * 3
    assert summary["date"][4] == "2023-06-13"
    assert any(summary["reason"][4] in warning for warning in result.warnings)
    assert not result["NDVI_LAYERS"]


def test_ndvi_and_a_seasonal_c_factor_come_on_request(run, sample):
    given = {"FOLDER": sample.scene.parent, "WEATHER": sample.weather, "OUTPUT_FOLDER": TEMPORARY}
    result = run("landsatseries", MODEL=1, NDVI_LAYERS=True, SEASONAL_C=True, **given)
    assert 0.7 < np.nanmax(read(result["NDVI_LAYERS"][0])) < 1
    assert any("seasonal c factor is 0.9" in note for note in result.notes)


def test_a_folder_of_unusable_scenes_is_an_error_that_says_why(run, sample):
    given = {"FOLDER": sample.scenes[4].parent, "WEATHER": sample.weather}
    with pytest.raises(QgsProcessingException, match=r"No scene can be mapped.\nLC08.*Too cloudy"):
        run("landsatseries", OUTPUT_FOLDER=TEMPORARY, **given)


@pytest.fixture(scope="module")
def network(qgis_app, sample, tmp_path_factory):
    """The sample's station, and two with other weather at other heights."""
    one = table_of(sample.weather).drop(columns="fid", errors="ignore")
    one = one[one["date"].between("2023-05-20", "2023-05-30")]
    warm = one.assign(station="warm", latitude=one["latitude"] + 0.02, tair=one["tair"] + 3)
    windy = one.assign(station="windy", longitude=one["longitude"] - 0.03, wind=one["wind"] * 2)
    path = tmp_path_factory.mktemp("network") / "network.csv"
    pd.concat([one, warm, windy.assign(elevation=one["elevation"] + 200)]).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("is_network", [False, True])
@pytest.mark.parametrize("model", range(len(MODELS)))
def test_a_season_of_just_the_overpass_day_is_that_days_eta(
    run, sample, network, model, is_network
):
    weather = network if is_network else sample.weather
    given = {"FOLDER": sample.scene.parent, "MODEL": model, "DEM": sample.dem, "EXTENT": FARM}
    series = run("landsatseries", WEATHER=weather, OUTPUT_FOLDER=TEMPORARY, **given)
    period = {"START": "2023-05-28", "END": "2023-05-28", "TOTAL": TEMPORARY, "COUNT": TEMPORARY}
    season = run("seasonalet", RASTERS=series["ETF_LAYERS"], WEATHER=weather, **period)
    eta = read(series["ETA_LAYERS"][0])
    assert np.nanmax(eta) > 5
    np.testing.assert_allclose(read(season["TOTAL"]), eta, atol=1e-4)
