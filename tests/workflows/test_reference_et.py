import numpy as np
import pandas as pd
import pytest
from etkit.benchmarks.stations import simulated_network
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.tables.file import read_table_file
from etkit.science.atmosphere import wind_at_2m
from etkit.science.daily_terms import Procedures
from etkit.scripts import validate_stations as published
from etkit.tests.weather import COEFFICIENTS_V1, days, hourly_weather, hours
from etkit.workflows.reference_et import daily_reference, reference_et

HARGREAVES = 6.570  # on the test day
TEMPERATURE_ONLY = dict.fromkeys(("rhmax", "rhmin", "rh", "wind", "sunshine", "cloud"))


def test_fao56_example_17_a_month_at_bangkok():
    april = {
        "date": "2001-04-01",
        "tmax": 34.8,
        "tmin": 25.6,
        "ea": 2.85,
        "wind": 2,
        "sunshine": 8.5,
    }
    weather = pd.DataFrame([{"date": "2001-03-01", "tair": 29.2}, april])
    found = reference_et(weather.assign(latitude=13.733, elevation=2))
    assert found.loc[1, "eto_fao56"] == pytest.approx(5.72, abs=0.01)


def test_fao56_example_18_a_day_at_uccle():
    weather = {"date": "2001-07-06", "tmax": 21.5, "tmin": 12.3, "rhmax": 84, "rhmin": 63}
    weather |= {"wind": 2.078, "sunshine": 9.25, "latitude": 50.8, "elevation": 100}
    (day,) = reference_et(pd.DataFrame([weather]), ["fao56", "asce", "etr_asce"]).itertuples()
    assert [day.eto_fao56, day.eto_asce, day.etr_asce] == pytest.approx(
        [3.88, 3.881, 4.607], abs=0.001
    )
    assert day.flags == "rs_from_sunshine"


def test_fao56_example_19_two_hours_at_ndiaye():
    weather = pd.DataFrame({"tair": [28, 38], "rh": [90, 52], "wind": [1.9, 3.3], "rs": [0, 2.45]})
    weather["time"] = ["2001-10-01T03:00-01:00", "2001-10-01T15:00-01:00"]
    found = reference_et(weather.assign(hours=1, latitude=16.217, longitude=-16.25, elevation=8))
    assert list(found["eto_fao56"]) == pytest.approx([0, 0.63], abs=0.005)
    assert list(found.loc[1, ["eto_asce", "etr_asce"]]) == pytest.approx([0.656, 0.822], abs=0.001)


def test_fao56_example_20_temperature_alone_at_lyon():
    log = Log()
    weather = {
        "date": "2001-07-15",
        "tmax": 26.6,
        "tmin": 14.8,
        "latitude": 45.717,
        "elevation": 200,
    }
    found = reference_et(pd.DataFrame([weather]), log=log)
    assert found.loc[0, "eto_fao56"] == pytest.approx(4.56, abs=0.01)
    assert found.loc[0, "eto_hargreaves"] == pytest.approx(5.0, abs=0.05)
    assert {"ea_from_tmin", "wind_default", "rs_from_temperature"} <= set(
        found["flags"][0].split(";")
    )
    assert "eto_dalton" not in found
    assert any("Dalton: left out, since it needs humidity and wind" in note for note in log.notes)


def test_maricopa_agrees_with_ref_et(data):
    found = published.maricopa(data)
    assert (found["eto_fao56"]["n"], found["eto_fao56"]["rmse"] <= 0.01) == (6575, True)
    assert found["eto_asce, full clear sky"]["rmse"] <= 0.01


def test_blaney_criddle_terms_agree_with_ref_et(data):
    found = published.maricopa_blaney_criddle(data)
    assert found["a"]["rmse"] < 0.005  # printed to two decimals
    assert found["p"]["rmse"] < 0.0005  # printed to three
    assert found["b"]["si"] < 0.025  # Ref-ET fits FAO-24's table with another regression


def test_fallon_agrees_with_ref_et_hour_by_hour(data):
    found = published.fallon(data)["eto_asce"]
    assert (found["n"], found["rmse"] <= 0.015) == (8758, True)


def test_de_bilt_agrees_with_knmi(data):
    assert published.de_bilt(data)["eto_makkink_knmi"]["rmse"] <= 0.035


@pytest.mark.parametrize("minutes_to_end", [0, 15])
def test_talcas_quarter_hours_make_one_day_whichever_end_their_stamps_mark(data, minutes_to_end):
    file = pd.read_csv(data / "scenes" / "talca_l7" / "station.csv")
    file.columns = ["day", "clock", "rs", "wind", "direction", "rh", "tair", "rain"]
    ends = pd.to_datetime("2013-02-15T" + file["clock"]) + pd.Timedelta(minutes=minutes_to_end)
    weather = file.assign(
        time=[f"{end.isoformat()}-03:00" for end in ends],
        rs=file["rs"] * 900e-6,
        wind=wind_at_2m(file["wind"] / 3.6, 2.2),
        latitude=-35.42222,
        longitude=-71.38639,
        elevation=201,
    )
    (day,) = daily_reference(weather).itertuples()
    assert str(day.date.date()) == "2013-02-15"
    assert [day.grass, day.alfalfa] == pytest.approx([5.26, 6.09], abs=0.005)


def test_a_day_does_not_depend_on_the_other_days():
    weather = simulated_network(2, 1)
    whole = daily_reference(weather)[100:103].reset_index(drop=True)
    pd.testing.assert_frame_equal(daily_reference(weather[100:103]), whole)


@pytest.mark.parametrize("step", [0.25, 3])
def test_other_steps_add_up_to_about_the_hourly_total(step):
    records = hours(count=round(48 / step), step=step)
    expected = reference_et(hours(count=48))["etr_asce"].sum()
    for weather in (records, hourly_weather(records)):
        assert reference_et(weather)["etr_asce"].sum() == pytest.approx(expected, rel=0.02)


def test_sub_daily_rows_without_radiation_take_the_days_and_say_so():
    found = reference_et(hours(count=8, step=3).drop(columns="rs"))
    assert found["eto_asce"].sum() == pytest.approx(
        reference_et(hours())["eto_asce"].sum(), rel=0.15
    )
    assert found.loc[3, "flags"] == "rs_from_day"


def test_a_wrong_clock_is_noticed():
    log = Log()
    reference_et(hours(offset="-03:30"), log=log)
    assert "while the sun is down" in log.warnings[0]


def test_a_daily_equation_on_hourly_rows_names_the_remedy():
    with pytest.raises(InputError, match="set Step to Daily"):
        reference_et(hours(), ["hargreaves"])


def test_days_and_hours_of_different_stations_share_a_layer():
    found = reference_et(pd.concat([hours().assign(station="Logger"), days()]))
    assert found["eto_fao56"].notna().all()
    assert found["eto_hargreaves"].dropna().tolist() == pytest.approx([HARGREAVES], abs=0.001)


@pytest.mark.parametrize(
    ("fault", "flag"),
    [
        ({"tmin": 35}, "tmin_above_tmax"),
        ({"wind": -1}, "impossible_wind"),
        ({"sunshine": 21.7}, "impossible_sunshine"),
        ({"rs": 310}, "impossible_rs"),
        ({"tmax": 93}, "impossible_tmax"),
    ],
)
def test_an_impossible_row_keeps_its_values_and_gets_no_et(fault, flag):
    log = Log()
    found = reference_et(days({}, fault), log=log)
    assert found.filter(regex="^et").notna().sum(axis=1).tolist() == [13, 0]
    assert found.loc[1, [*fault, "flags"]].tolist() == [*fault.values(), flag]
    assert 'station "Mashhad", 2015-07-16' in log.warnings[0]


def test_a_calm_leaves_the_radiation_term_unless_wind_is_raised():
    calm = days({"wind": 0})
    assert reference_et(calm).loc[0, "eto_fao56"] == pytest.approx(5.851 / 1.26, abs=0.005)
    raised = reference_et(calm, procedures=Procedures(floor_wind=True))
    assert raised.loc[0, "eto_fao56"] == reference_et(days({"wind": 0.5})).loc[0, "eto_fao56"]
    assert "wind_raised" in raised.loc[0, "flags"]


def test_polar_night_and_midnight_sun_give_finite_et():
    winter = {
        "date": "2015-12-21",
        "tmax": -12,
        "tmin": -20,
        "sunshine": 0,
        "rhmax": 95,
        "rhmin": 85,
    }
    weather = days({"date": "2015-06-21", "sunshine": 23}, winter).assign(latitude=70)
    found = reference_et(weather)
    assert np.isfinite(found.filter(regex="^et")).all(axis=None)
    assert found.loc[1, "eto_hargreaves"] == 0
    clipped = reference_et(weather, procedures=Procedures(clip_negative=True))
    assert found.loc[1, "eto_fao56"] < 0 == clipped.loc[1, "eto_fao56"]
    night = reference_et(hours("2015-12-21").assign(latitude=70, rs=0))
    assert night["eto_asce"].notna().all()
    assert set(night["flags"]) == {"night_ratio_default", "too_warm;night_ratio_default"}


def test_a_named_radiation_source_is_never_replaced_by_another():
    angstrom = Procedures(radiation="angstrom")
    found = reference_et(days({"rs": 5}, {"sunshine": None}), ["makkink"], procedures=angstrom)
    assert list(found["eto_makkink"]) == pytest.approx([5.154, np.nan], abs=0.001, nan_ok=True)
    with pytest.raises(InputError, match='"Angstrom" needs sunshine'):
        reference_et(days({"sunshine": None}), ["makkink"], procedures=angstrom)


def test_jensen_haise_1_says_when_the_record_has_no_summer():
    found = reference_et(days({"date": "2015-01-15", "sunshine": 5}), ["jensen_haise_1"])
    assert "warmest_month_unsure" in found.loc[0, "flags"]


def test_a_supplied_eto_is_the_grass_reference_and_scales_alfalfa():
    bare = {**TEMPERATURE_ONLY, "tmax": None, "tmin": None, "supplied_eto": 5}
    found = daily_reference(days({"supplied_eto": 6}, bare))
    assert list(found["grass"]) == [6, 5]
    assert list(found["alfalfa"]) == pytest.approx([6 * 9.496 / 7.185, 6], abs=0.002)
    assert "alfalfa_ratio_default" in found.loc[1, "flags"]


def test_safaris_mashhad_sets_give_the_values_worked_out_with_a_warning_each():
    log = Log()
    methods = ["hargreaves", "blaney_criddle", "priestley_taylor", "makkink", "turc"]
    found = reference_et(days(), methods, preset="safari_mashhad", log=log).filter(like="eto_")
    assert list(found.iloc[0]) == pytest.approx([10.06, 5.29, 11.41, 9.22, 8.23], abs=0.006)
    assert [("is unsafe" in text) for text in log.warnings] == [True, False, True, True, True]


def test_the_nearest_yazd_set_is_a_linear_correction_and_a_safe_one_gives_no_warning():
    log, weather = Log(), days({"latitude": 31.7, "longitude": 55.3})
    raw = reference_et(weather)["eto_hargreaves"][0]
    found = reference_et(weather, ["hargreaves"], preset="yazd_nearest", log=log)
    assert found["eto_hargreaves"][0] == pytest.approx(0.8 * raw + 1.9)  # Bafq
    assert not log.warnings


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, 1.1 * HARGREAVES + 0.25),
        ({"fit": "refit"}, 2 * HARGREAVES),
        ({"pooled": True}, HARGREAVES + 0.4),
    ],
)
def test_a_temperature_only_station_takes_its_neighbours_coefficients(options, expected):
    table = read_table_file(COEFFICIENTS_V1)
    found = reference_et(days(TEMPERATURE_ONLY), ["hargreaves"], coefficients=table, **options)
    assert found.loc[0, "eto_hargreaves"] == pytest.approx(expected, abs=0.002)
    assert found.loc[0, "flags"] == "calibrated;borrowed_coefficients"


def test_a_name_does_not_bring_coefficients_from_the_other_end_of_the_country():
    weather, table = days({"station": "Invented South"}), read_table_file(COEFFICIENTS_V1)
    found = reference_et(weather, coefficients=table)
    assert found.loc[0, "eto_hargreaves"] == pytest.approx(1.1 * HARGREAVES + 0.25, abs=0.002)
    own_angstrom = reference_et(weather, procedures=Procedures(angstrom_a=0.2, angstrom_b=0.55))
    assert found.loc[0, "eto_fao56"] == own_angstrom.loc[0, "eto_fao56"]
