"""Seasons built from ETkit's own maps."""

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.geometry import read_shapes
from etkit.formats.raster.info import read_info
from etkit.tests.rasters import read
from etkit.workflows.field_et import field_et
from etkit.workflows.import_weather import import_weather
from etkit.workflows.landsat_et import landsat_et
from etkit.workflows.seasonal_et import seasonal_et


@pytest.fixture(scope="module")
def mead(data):
    """The scenes, and the records of two of the towers within them."""
    folder, towers = data / "scenes" / "mead_l7", {1: (41.165, -96.477), 3: (41.180, -96.440)}
    stations = [
        import_weather(folder / f"mead{n}.csv", latitude=north, longitude=east, elevation=361)
        for n, (north, east) in towers.items()
    ]
    return sorted(folder.glob("*/*MTL.txt")), pd.concat([one.weather for one in stations])


@pytest.mark.parametrize(
    "model", ["sebal", "ssebop", "sebal_classic", "ensemble", "vegetation_index"]
)
def test_a_season_of_the_overpass_day_equals_its_map(mead, tmp_path, model):
    scenes, weather = mead
    eta, etf = tmp_path / "eta.tif", tmp_path / "etf.tif"
    landsat_et(scenes[1], weather, {"eta": eta, "etf": etf}, model)
    day = read_info(etf).date
    season = seasonal_et([etf], weather, day, day, tmp_path / "total.tif")
    assert len(season.stations) == 2
    assert np.nanmean(read(eta)) > 1
    np.testing.assert_allclose(read(season.total), read(eta), atol=1e-5)


def test_meads_gap_of_64_days_is_named_and_that_of_48_is_bridged(mead, tmp_path):
    scenes, weather = mead
    fractions, log = [tmp_path / f"{scene.stem}.tif" for scene in scenes], Log()
    for scene, path in zip(scenes, fractions):
        landsat_et(scene, weather, {"etf": path}, "ssebop")
    job = fractions, weather, "2001-06-10", "2001-09-30", tmp_path / "t.tif"
    with pytest.raises(InputError, match=r"No pixel has a total.*2001-08-13 is 64 days"):
        seasonal_et(*job)
    assert not (tmp_path / "t.tif").exists()
    season = seasonal_et(*job, monthly_folder=tmp_path / "months", log=log)
    assert np.isnan(read(season.total)).all()
    assert (season.periods["valid_share"] > 0.9).tolist() == [False, False, False, False, True]
    assert "2001-06-10 and 2001-08-13 is 64 days" in " ".join(log.warnings)


def test_what_is_simulated_is_called_so_down_to_the_fields(sample, tmp_path):
    weather, etf, log = import_weather(sample.station_file).weather, tmp_path / "etf.tif", Log()
    day = landsat_et(sample.scene, weather, {"etf": etf}, "vegetation_index").date
    total = seasonal_et([etf], weather, day, day, tmp_path / "total.tif").total
    field_et([total], read_shapes(sample.fields), log=log)
    assert any("simulated scenes" in warning for warning in log.warnings)
