"""The correction by a station, whose record is simulated from the grid's by known rules."""

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.science import monthly_correction
from etkit.tests.weather import daily_weather
from etkit.workflows.grid_weather import BIAS_WARNING, grid_weather

from ...gridded_files import era5, netcdf, point, stamps, tiff

TIMES = stamps("2020-05-31", 70)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return netcdf(tmp_path_factory.mktemp("grid") / "a.nc", era5(TIMES), TIMES)


@pytest.fixture(scope="module")
def station(file):
    """June and July at an oasis in another cell: cooler, moister, and calmer month by month."""
    place = point(32.1, 54.4, station="Oasis")
    days = daily_weather(grid_weather(file, time_zone="+3", points=place).weather).iloc[:61]
    return days.drop(columns=["tair", "tdew"]).assign(
        tmax=days["tmax"] - 2,
        tmin=days["tmin"] - 3,
        ea=days["ea"] * 1.1,
        wind=days["wind"] * np.where(days["date"].dt.month == 6, 0.5, 0.7),
    )


def corrected(file, station, log=None):
    return grid_weather(file, time_zone="+3", points=point(), correct_with=station, log=log)


def test_corrections_fitted_at_the_station_are_applied_elsewhere_by_month(file, station):
    log = Log()
    result = corrected(file, station, log)
    after = daily_weather(result.weather)
    before = daily_weather(grid_weather(file, time_zone="+3", points=point()).weather)
    np.testing.assert_allclose(after["tmax"], before["tmax"] - 2, atol=1e-3)
    np.testing.assert_allclose(after["tmin"], before["tmin"] - 3, atol=1e-3)
    np.testing.assert_allclose(after["ea"], before["ea"] * 1.1, atol=1e-3)
    np.testing.assert_allclose(
        (after["wind"] / before["wind"])[[0, 40, 65]], [0.5, 0.7, 0.6], atol=3e-3
    )
    flags = after["flags"].str.replace(
        r";stuck_\w+", "", regex=True
    )  # the invented grid is constant
    assert flags[[0, 65]].tolist() == ["corrected", "corrected;corrected_by_whole_overlap"]
    assert result.weather["station"].nunique() == 1
    assert any("in month 8" in text for text in log.warnings)
    assert BIAS_WARNING not in log.warnings
    eto = result.correction.errors.set_index("variable").loc["eto"]
    assert (eto["n"], eto["rmse_after"]) == pytest.approx((61, 0), abs=0.01)
    assert eto["mbe_before"] > 1


def test_a_week_is_enough_and_less_than_five_days_is_not(file, station):
    assert corrected(file, station.iloc[:7]).correction.errors["n"].tolist() == [7] * 6
    with pytest.raises(InputError, match="fewer than 5 whole days"):
        corrected(file, station.iloc[:4])


def test_what_the_station_did_not_measure_is_not_corrected_by_a_stand_in(file, station):
    log = Log()
    result = corrected(file, station.drop(columns=["wind", "rs"]), log)
    assert set(result.correction.corrections["variable"]) == {"tmax", "tmin", "ea"}
    assert any("wind and rs, which stay uncorrected" in text for text in log.warnings)


def test_a_station_outside_the_files_is_refused(file, station):
    with pytest.raises(InputError, match="no weather at Oasis"):
        corrected(file, station.assign(latitude=40.0))


def test_a_supplied_reference_is_corrected_too(station, tmp_path):
    for dekad in (16, 17, 18):
        tiff(tmp_path / f"L1_RET_20{dekad}.tif", {"": 95}, dtype=np.int16)
    result = corrected(tmp_path, station)
    observed = result.correction.days["observed"].mean()
    assert result.weather["supplied_eto"].mean() == pytest.approx(observed, abs=1e-3)


def test_a_held_out_day_takes_no_part_in_its_own_correction():
    months, grid = np.full(30, 6), np.zeros(30)
    station = np.where(np.arange(30) < 10, 9.0, 0)
    found = monthly_correction.held_out(grid, station, months, is_shift=True)
    assert found.tolist() == [0] * 10 + [4.5] * 20
