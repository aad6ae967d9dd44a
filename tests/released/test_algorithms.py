"""A release's algorithms keep their names, and the models that users saved with it run."""

import pytest
from etkit.tests.released import promises
from etkit.tests.support import table_of
from qgis.core import QgsProcessingParameterDefinition

ALGORITHMS = [one for one in promises("offered.txt") if one.module == "etkit"]


def is_required(parameter):
    is_optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
    return not (is_optional or parameter.defaultValue() is not None or parameter.isDestination())


@pytest.mark.parametrize("promise", ALGORITHMS, ids=str)
def test_parameters_and_outputs_stay_and_no_more_is_required(qgis_app, promise):
    algorithm = qgis_app.processingRegistry().algorithmById(str(promise))
    parameters = {one.name(): one for one in algorithm.parameterDefinitions()}
    assert {name.rstrip("=") for name in promise.arguments} <= set(parameters)
    assert {name for name, one in parameters.items() if is_required(one)} <= set(promise.arguments)
    assert set(promise.members) <= {output.name() for output in algorithm.outputDefinitions()}


def run_saved(qgis_process, model, outputs, **values):
    paths = {name: model.parent / file for name, file in outputs.items()}
    arguments = [f"{name}={value}" for name, value in {**values, **paths}.items()]
    qgis_process.call("run", str(model), "--", *arguments)
    assert [path for path in paths.values() if not path.exists()] == []
    return paths


def test_the_saved_scene_chain_runs(qgis_app, qgis_process, stored):
    paths = run_saved(
        qgis_process,
        stored / "models/scene_to_fields.model3",
        {"map:ETA": "eta.tif", "fields:OUTPUT": "fields.gpkg", "map:REPORT": "map.html"},
        FILE=stored / "station.csv",
        SCENE=next(stored.glob("scenes/*0528*/*MTL.txt")),
        FIELDS=stored / "fields.geojson",
    )
    assert table_of(paths["fields:OUTPUT"])["mean"].max() > 5  # alfalfa, at an ETo of about 7


def test_the_saved_season_chain_runs_on_stored_weather_and_measurements(
    qgis_app, qgis_process, stored
):
    files = "daily", "total.tif", "fields.gpkg", "pairs.gpkg"
    names = "series:OUTPUT_FOLDER", "season:TOTAL", "fields:OUTPUT", "validation:PAIRS"
    paths = run_saved(
        qgis_process,
        stored / "models/scenes_to_season.model3",
        dict(zip(names, files)),
        FOLDER=stored / "scenes",
        WEATHER=stored / "weather.csv",
        START="2023-05-12",
        END="2023-06-29",
        FIELDS=stored / "fields.geojson",
        OBSERVATIONS=stored / "measured_et.gpkg",
    )
    assert table_of(paths["fields:OUTPUT"])["mean"].max() > 5 * 49
    measured = table_of(stored / "measured_et.gpkg").set_index(["station", "date"])["et"]
    pairs = table_of(paths["validation:PAIRS"])
    assert len(pairs) >= 3
    assert list(pairs["observed"]) == [measured[key] for key in zip(pairs["site"], pairs["date"])]


def test_the_saved_station_chain_runs(qgis_app, qgis_process, stored):
    paths = run_saved(
        qgis_process,
        stored / "models/station_to_reference.model3",
        {
            "calibration:COEFFICIENTS": "c.gpkg",
            "calibration:STATISTICS": "s.gpkg",
            "reference:OUTPUT": "eto.gpkg",
        },
        FILE=stored / "station.csv",
    )
    found, then = table_of(paths["reference:OUTPUT"]), table_of(stored / "results/reference_et.csv")
    assert list(found["eto_fao56"][1:]) == pytest.approx(list(map(float, then["eto_fao56"][1:])))


@pytest.mark.parametrize("name", ["weather.gpkg", "weather.csv"])
def test_stored_weather_and_coefficients_give_the_same_reference_et(run, stored, name):
    values = {"METHODS": [0, 3, 6], "STEP": 1, "COEFFICIENTS": stored / "coefficients.csv"}
    run("referenceet", WEATHER=stored / name, OUTPUT=stored / "now.csv", **values)
    now, then = (table_of(stored / file) for file in ("now.csv", "results/reference_et.csv"))
    assert set(then) <= set(now)
    for column in ("tmax", "ea", "rs", "eto_fao56", "eto_hargreaves", "eto_makkink"):
        assert list(map(float, now[column][1:])) == pytest.approx(
            list(map(float, then[column][1:]))
        )
