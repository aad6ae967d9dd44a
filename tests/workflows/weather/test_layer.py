"""Weather is parsed and checked once for a job, and its faults are told where they are used."""

import numpy as np
import pandas as pd
import pytest
from etkit.feedback import Log
from etkit.tests.rasters import utm_grid
from etkit.tests.weather import days, hours
from etkit.workflows.calibrate import calibrate
from etkit.workflows.crop_et import crop_et
from etkit.workflows.import_weather import import_weather
from etkit.workflows.landsat_et import landsat_et
from etkit.workflows.landsat_series import landsat_series
from etkit.workflows.rank_methods import rank_methods
from etkit.workflows.reference_et import reference_et
from etkit.workflows.seasonal_et import seasonal_et
from etkit.workflows.sensitivity import sensitivity
from etkit.workflows.weather import layer
from etkit.workflows.weather.layer import read_weather


@pytest.fixture(scope="module")
def table(sample):
    return import_weather(sample.station_file).weather


@pytest.fixture(scope="module")
def fraction(sample, table, tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "etf.tif"
    landsat_et(sample.scene, table, {"etf": path}, "vegetation_index")
    return path


JOBS = {
    "map": lambda w, sample, etf, out: landsat_et(sample.scene, w, {}).mean,
    "series": lambda w, sample, etf, out: landsat_series(sample.scene.parent, w, out).summary[
        "mean_eta"
    ],
    "season": lambda w, sample, etf, out: seasonal_et(
        [etf], w, "2023-05-20", "2023-06-05", out / "total.tif"
    ).periods["mean"][0],
    "hourly": lambda w, *_: reference_et(w, ["fao56"])["eto_fao56"],
    "monthly": lambda w, *_: reference_et(w, ["fao56"], step="monthly")["eto_fao56"],
    "calibration": lambda w, *_: calibrate(w, ["turc"]).statistics["rmse"],
    "ranking": lambda w, *_: rank_methods(w, ["turc"]).statistics["rmse"],
    "sensitivity": lambda w, *_: sensitivity(w, ["turc"]).table["response"],
    "crop": lambda w, *_: crop_et(w, "cotton", "2023-04-05")["etc"],
}


@pytest.mark.parametrize("job", JOBS)
def test_a_job_reads_a_table_once_and_read_weather_not_at_all(
    job, sample, table, fraction, tmp_path, monkeypatch
):
    weather, parsed, checked = read_weather(table), [], []
    parse, check = layer.as_weather, layer.find_all_faults
    monkeypatch.setattr(layer, "as_weather", lambda t, log: parsed.append(t) or parse(t, log))
    monkeypatch.setattr(layer, "find_all_faults", lambda t: checked.append(t) or check(t))

    def recorded_rows_checked():  # days and months that were joined from them are new rows
        return sum((rows["hours"] == 1).sum() for rows in checked)

    expected = JOBS[job](table, sample, fraction, tmp_path / "first")
    assert (len(parsed), recorded_rows_checked()) == (1, len(table))
    found = JOBS[job](weather, sample, fraction, tmp_path / "second")
    assert (len(parsed), recorded_rows_checked()) == (1, len(table))
    np.testing.assert_array_equal(found, expected)


def test_a_fault_is_told_only_by_a_job_that_uses_its_row(sample, table):
    def warnings(day):
        log, is_spoilt = Log(), (table["date"] == day) & (table.index % 24 == 5)
        weather = read_weather(table.assign(wind=table["wind"].mask(is_spoilt, -3)))
        landsat_et(sample.scene, weather, {}, "ssebop", log=log)
        return [text for text in log.warnings if "impossible_wind" in text]

    assert warnings("2023-05-28")[0].startswith("1 of 24 weather rows have wind outside")
    assert not warnings("2023-05-27")


def test_what_parsing_found_reaches_every_job_that_gets_the_weather():
    weather, log = read_weather(pd.concat([days(), days()])), Log()
    reference_et(weather, log=log)
    assert "repeats 1 rows" in " ".join(log.notes)


def test_faults_follow_their_rows_into_a_table_of_mixed_steps():
    recorded = days({"station": "Zabol"}, {"station": "Zabol", "rhmax": 140}, {"station": "Abadeh"})
    bright = hours(count=48).assign(rs=[1.0] * 24 + [3.0] * 24)  # 72 MJ/m2 on the second day
    daily = read_weather(pd.concat([recorded, bright])).daily
    assert list(daily.table["station"]) == ["Abadeh", "Mashhad", "Mashhad", "Zabol", "Zabol"]
    flags = ["", "stuck_rs", "stuck_rs;impossible_rs", "", "impossible_rhmax"]
    assert list(daily.checked.weather["flags"]) == flags
    assert daily.table["rhmax"][4] == 140
    assert np.isnan(daily.checked.weather["rhmax"][4])


def test_near_keeps_the_stations_in_reach_and_the_days_asked_for():
    grid = utm_grid(10, 10)
    here = dict(zip(("longitude", "latitude"), grid.centre()))
    weather = read_weather(pd.concat([days({}, {}), days(*[{**here, "station": "Here"}] * 4)]))
    span = np.array(["2015-07-16", "2015-07-17"], "datetime64[D]")
    near = weather.near(grid, span)
    assert (list(near.table["station"]), list(near.days)) == (["Here"] * 2, list(span))
