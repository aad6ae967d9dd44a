"""`import etkit` serves the public names, the manual lists them, and old paths still work."""

import ast
import importlib
import subprocess
import sys
import warnings

import etkit
import pytest
from etkit.scripts import CHECKOUT
from etkit.scripts.python_reference import PAGE, reference
from etkit.tests.released import promises


def printed_by(script):
    done = subprocess.run(
        [sys.executable, "-c", script],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_importing_the_package_loads_no_library():
    libraries = "{'numpy', 'pandas', 'osgeo', 'qgis'}"
    assert (
        printed_by(f"import sys, etkit; print({libraries} & set(sys.modules))").strip() == "set()"
    )


def test_every_released_job_and_type_is_at_the_top():
    released = [one for one in promises("offered.txt") if "." in one.module]
    for one in (one for one in released if not one.module.startswith("etkit.science")):
        assert getattr(etkit, one.name) is getattr(importlib.import_module(one.module), one.name)
    assert set(etkit.__all__) <= set(dir(etkit))
    assert not hasattr(etkit, "no_such_job")


def test_editors_see_the_same_names():
    tree = ast.parse((CHECKOUT / "__init__.py").read_text(encoding="utf-8"))
    (typed,) = (node for node in tree.body if isinstance(node, ast.If))
    assert sorted(alias.name for node in typed.body for alias in node.names) == etkit.__all__


def test_the_reference_page_is_up_to_date():
    is_current = PAGE.read_text(encoding="utf-8") == reference()
    assert is_current, "docs/python-reference.md is stale: run make docs"


def test_every_equation_has_a_docstring():
    assert "` |  |" not in reference()


@pytest.mark.parametrize("layer", ["workflows", "formats"])
def test_each_package_is_small_and_says_what_belongs_in_it(layer):
    for marker in (CHECKOUT / layer).rglob("__init__.py"):
        assert len(list(marker.parent.glob("*.py"))) <= 30, marker.parent
        assert ast.get_docstring(ast.parse(marker.read_text(encoding="utf-8"))), marker


@pytest.mark.parametrize(
    ("statement", "successor"),
    [
        ("from etkit.formats.raster_reading import Raster", "etkit.formats.raster.reading"),
        ("from etkit.formats import grid; grid.Grid", "etkit.formats.raster.grid"),
        ("import etkit.workflows.landscape as m; m.Landscape", "etkit.workflows.maps.scene_inputs"),
        ("from etkit.workflows.survey import *; Survey", "etkit.workflows.maps.candidate_pixels"),
        (
            "from etkit.formats.landsat import open_scene",
            "etkit.formats.landsat.opening.open_scene",
        ),
        ("from etkit.workflows.et_map import map_et", "etkit.workflows.et_models.mapping.map_et"),
    ],
)
def test_a_script_with_an_old_path_runs_and_is_told_the_new_one(statement, successor):
    told = printed_by(statement)
    assert told.startswith("<string>:1: DeprecationWarning")
    assert f"It is now {successor}." in told


def test_the_public_paths_of_the_release_give_no_warning():
    lines = {f"from {p.module} import {p.name}" for p in promises("offered.txt") if "." in p.module}
    assert "Warning" not in printed_by("\n".join(sorted(lines)))


@pytest.fixture
def old():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        yield lambda path: importlib.import_module(f"etkit.{path}")


def test_an_old_path_reads_and_sets_the_module_itself(old, monkeypatch):
    from etkit.workflows.maps import candidate_pixels

    assert old("workflows.survey").NoCandidates is candidate_pixels.NoCandidates
    monkeypatch.setattr(old("workflows.survey"), "MOST_TILES", 7)
    assert candidate_pixels.MOST_TILES == 7
    monkeypatch.undo()
    assert candidate_pixels.MOST_TILES == 42
    with pytest.raises(ImportError):
        old("workflows.never_existed")


def test_a_script_on_the_old_inner_names_gives_the_same_map(old, sample):
    weather, log, settings = (
        etkit.import_weather(sample.station_file).weather,
        etkit.Log(),
        etkit.MapSettings(),
    )
    needs = old("workflows.et_map").surface_needs("sebal", settings)
    source = old("workflows.landsat_source").LandsatSource(
        sample.scene, needs, settings.surface, log
    )
    scene = old("workflows.image_weather").with_weather(
        source, etkit.Area(), weather, typed={}, model="sebal", settings=settings, log=log
    )
    assert isinstance(scene, old("workflows.landscape").Landscape)
    result = old("workflows.et_map").map_et(
        landscape=scene,
        model="sebal",
        outputs={},
        settings=settings,
        engine=etkit.Engine(),
        log=log,
    )
    assert result.mean == etkit.landsat_et(sample.scene, weather, {}, "sebal").mean
    assert result.mean == result.rendered.tally["microns"] / 1000 / result.rendered.tally["valid"]
    assert result.weather.typed == {}
    assert old("workflows.et_model").MODELS["sebal"] == result.members[0].name == "SEBAL"
    assert old("workflows.et_map").members_of("ssebop") == ("ssebop",)
    days = old("workflows.weather_steps").daily_weather(weather)
    assert not old("workflows.weather_checks").check_weather(days, log).void.any()
    assert list(days["tmax"]) == list(etkit.daily_reference(weather)["tmax"])
