"""A model is its equations, one module and one registry entry. This file is such a module."""

import ast
from dataclasses import dataclass

import numpy as np
import pytest
from etkit.errors import InputError, SettingError
from etkit.feedback import Log
from etkit.formats.raster.info import read_info
from etkit.reports.et_map import write_map_report
from etkit.science.map_settings import MapSettings
from etkit.science.pixels import Estimate
from etkit.science.settings import Settings, setting
from etkit.scripts import CHECKOUT
from etkit.scripts.build_zip import shipped_files
from etkit.tests.rasters import read
from etkit.tests.series import copy_scene
from etkit.workflows.et_models.entry import EtModel
from etkit.workflows.et_models.registry import MODELS
from etkit.workflows.import_weather import import_weather
from etkit.workflows.landsat_et import landsat_et, landsat_surface
from etkit.workflows.landsat_series import landsat_series
from etkit.workflows.maps.fitted_model import Model
from etkit.workflows.reference_et import daily_reference


@dataclass(frozen=True)
class ToySettings(Settings):
    toy_dry: float = setting(
        330.0, "Toy: dry surface", "It has no ET.", unit="K", limits=(280, 360)
    )


def fit_toy(fitting):
    dry = fitting.settings.of(ToySettings).toy_dry

    def estimate(pixels):
        return Estimate(np.clip((dry - pixels.lst) / 30, 0, 1), layers={"dt": dry - pixels.lst})

    needs = frozenset({"lst", "grass"})
    return Model("toy", estimate, needs, "grass", settings={"toy_dry": dry}, facts={"Dry": dry})


TOY = EtModel(
    "toy",
    "Toy",
    "Toy (for tests)",
    "No published source",
    fit_toy,
    needs=lambda settings: frozenset({"lst"}),
    layers=("dt",),
    settings=ToySettings,
)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(MODELS, TOY.key, TOY)


@pytest.fixture(scope="module")
def weather(sample):
    return import_weather(sample.station_file).weather


@pytest.fixture(scope="module")
def expected(sample, weather, tmp_path_factory):
    """The toy's ETa on the sample's clear scene, for a dry surface at some temperature."""
    path = tmp_path_factory.mktemp("surface") / "lst.tif"
    landsat_surface(sample.scene, {"lst": path})
    eto = daily_reference(weather).set_index("date").loc["2023-05-28", "grass"]
    return lambda dry: np.clip((dry - read(path)) / 30, 0, 1) * eto


def test_it_gives_a_map_with_its_own_layer_and_a_report(sample, weather, expected, tmp_path):
    outputs, log = {name: tmp_path / f"{name}.tif" for name in ("eta", "etf", "dt")}, Log()
    result = landsat_et(sample.scene, weather, outputs, "toy", log=log)
    np.testing.assert_allclose(read(outputs["eta"]), expected(330), atol=1e-4)
    info = read_info(outputs["etf"])
    assert (info.model, info.reference, info.settings["toy"]) == ("Toy", "grass", {"toy_dry": 330})
    write_map_report(result, tmp_path / "report.html", log)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in ("by Toy", "No published source", "TOY_DRY", "error of Toy was not measured"):
        assert text in page
    with pytest.raises(InputError, match="no rn layer"):
        landsat_et(sample.scene, weather, {"rn": tmp_path / "rn.tif"}, "toy")


def test_it_gives_a_series_that_follows_its_settings(sample, weather, expected, tmp_path):
    copy_scene(sample.scene, tmp_path / "scenes")
    for dry, status in ((325, "mapped"), (325, "unchanged"), (320, "mapped")):
        settings = MapSettings().with_groups(ToySettings(dry))
        series = landsat_series(tmp_path / "scenes", weather, tmp_path, "toy", settings=settings)
        assert list(series.summary["status"]) == [status]
        np.testing.assert_allclose(read(series.eta[0]), expected(dry), atol=1e-4)


def test_it_joins_the_ensemble_by_its_entry(sample, weather, tmp_path, monkeypatch):
    def members():
        return [one.key for one in landsat_et(sample.scene, weather, {}).members]

    assert members() == ["ssebop", "sebal_classic", "vegetation_index", "radet"]
    monkeypatch.setitem(MODELS, TOY.key, EtModel(**{**vars(TOY), "is_in_ensemble": True}))
    assert members()[4:] == ["toy"]


def test_the_dialog_offers_it_with_its_settings(qgis_app, sample, expected, tmp_path):
    import processing
    from etkit.algorithms.landsatet import LandsatEt

    files = {"SCENE": sample.scene, "WEATHER": sample.weather, "ETA": tmp_path / "eta.tif"}
    values = {"MODEL": list(MODELS).index("toy"), "TOY_DRY": 322}
    processing.run(LandsatEt().create(), {**{k: str(v) for k, v in files.items()}, **values})
    np.testing.assert_allclose(read(files["ETA"]), expected(322), atol=1e-4)


def test_its_settings_are_checked():
    with pytest.raises(SettingError, match="TOY_DRY"):
        ToySettings(57)


def test_no_shipped_code_compares_a_key():
    found = [
        f"{name}:{node.lineno}"
        for name in shipped_files()
        if name.endswith(".py")
        for node in ast.walk(ast.parse((CHECKOUT / name).read_text(encoding="utf-8")))
        if isinstance(node, ast.Compare)
        and any(isinstance(n, ast.Constant) and n.value in MODELS for n in ast.walk(node))
    ]
    assert not found
