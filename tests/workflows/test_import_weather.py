"""The traps of station files, each on a small simulated table."""

import numpy as np
import pandas as pd
import pytest
from etkit.errors import Cancelled, InputError
from etkit.feedback import Log
from etkit.formats.schemas.weather import WEATHER_COLUMNS
from etkit.science import solar
from etkit.workflows.import_weather import import_weather
from etkit.workflows.measured_et import measured_et
from etkit.workflows.reference_et import reference_et
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

SITE = {"latitude": 32.0, "longitude": 54.0, "elevation": 1200.0}


def days(count=30, start="2021-07-01", **columns):
    wave = np.sin(np.arange(count))
    dates = (np.datetime64(start) + np.arange(count)).astype(str)
    table = {"date": dates, "tmax": 36 + 2 * wave, "tmin": 20 + wave, "rh": 30 + 5 * wave}
    table |= {"wind": 2 + wave, "rs": 27 + wave, **columns}
    return pd.DataFrame({name: cells for name, cells in table.items() if cells is not None})


def hours(count=48, start="2021-07-01T01:00", minutes=60, **columns):
    times = np.datetime64(start) + np.arange(count) * np.timedelta64(minutes, "m")
    return pd.DataFrame({"time": times.astype(str), "tair": 20 + np.arange(count) % 7, **columns})


def read(table, **settings):
    log = Log()
    return import_weather(table, log=log, **{**SITE, **settings}).weather, " ".join(log.warnings)


def dates_of(weather):
    return list(weather["date"].astype(str))


def test_a_clean_table_gives_the_layers_columns_and_no_warning():
    weather, warnings = read(days())
    assert list(weather) == [name for name in WEATHER_COLUMNS if name != "time"]
    assert (warnings, set(weather["flags"])) == ("", {""})


TEMPERATURES = {"degC": (1, 0), "degF": (1.8, 32), "K": (1, 273.15), "0.1 degC": (10, 0)}
WINDS = {"m/s": 1, "km/h": 3.6, "mph": 2.236936, "kn": 1.943844, "km/day": 86.4, "0.1 m/s": 10}
ENERGIES = {"MJ/m2": 1, "W/m2": 11.574074, "J/cm2": 100, "kJ/m2": 1000, "langley": 23.88459}
ENERGIES["kWh/m2"] = 1 / 3.6
HUMIDITIES = {"%": 1, "fraction": 0.01}


@settings(max_examples=25)
@given(
    *(st.sampled_from(list(u)) for u in (TEMPERATURES, WINDS, ENERGIES, HUMIDITIES)), st.booleans()
)
def test_the_same_weather_in_other_units_gives_the_same_et(warm, speed, energy, damp, in_header):
    clean = days(5)
    scale, zero = TEMPERATURES[warm]
    other = clean.assign(tmax=clean.tmax * scale + zero, tmin=clean.tmin * scale + zero)
    other = other.assign(wind=clean.wind * WINDS[speed], rs=clean.rs * ENERGIES[energy])
    other = other.assign(rh=clean.rh * HUMIDITIES[damp])
    units = {"tmax": warm, "tmin": warm, "wind": speed, "rs": energy, "rh": damp}
    if in_header:
        weather, _ = read(other.rename(columns={n: f"{n} ({u})" for n, u in units.items()}))
    else:
        weather, _ = read(other, columns="; ".join(f"{n}={n}[{u}]" for n, u in units.items()))
    found, expected = (reference_et(w, ["fao56"])["eto_fao56"] for w in (weather, read(clean)[0]))
    assert_allclose(found, expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"rs": 650.0}, r'"rs".*too high.*rs=rs\[langley\]'),
        ({"rs": 7.5}, r"too low.*rs=rs\[kWh/m2\]"),
        ({"wind": 14.0}, r"wind=wind\[km/h\]"),
        ({"tmax": 365, "tmin": 201}, r"tmax=tmax\[0.1 degC\]"),
        ({"tmax": 97.5, "tmin": 68.5}, r'"wind" states no unit.*wind=wind\[mph\]'),
        ({"rh": [0, 0, 0, 12.5, 0] * 6}, r"relative humidity.*No unit fits.*: rh=$"),
        ({"tmax": 15.0, "tmin": 30.0}, "tmax=tmin; tmin=tmax"),
        ({"wind": None, "Wind 1 (m/s)": 1.0, "Wind 2 (m/s)": 4.0}, r"could each be.*wind=Wind 1"),
        ({"wind": ["3 km/h", "3 mph"] * 15}, "mixes km/h and mph"),
        (
            dict.fromkeys(("tmax", "tmin", "rh", "wind", "rs")) | {"A": 30},
            "no air temp.*Not used: A",
        ),
        ({"date": [f"{d:02}/02/2021" for d in range(1, 11)] * 3}, r"date=date\[dmy\]"),
        ({"date": None}, "no date was recognised"),
        ({"date": "2021-07-01"}, "share a station and time"),
    ],
)
def test_a_doubt_is_refused_with_the_setting_that_resolves_it(columns, message):
    with pytest.raises(InputError, match=message):
        read(days(**columns))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"latitude": -112.0, "longitude": 33.0}, "not swapped"),
        ({"latitude": -32.0}, "Check the latitude"),
        ({"elevation": None}, "ELEVATION"),
        ({"wind_height": 0}, "WIND_HEIGHT"),
        ({"columns": "tmax=MX"}, r'"MX", which is not in table. It has "date"'),
        ({"columns": "tmax=tmax[mph]"}, "does not suit tmax"),
        ({"columns": "heat=tmax"}, "names on the left"),
    ],
)
def test_a_wrong_setting_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        read(days(), **settings)


def test_fahrenheit_without_a_unit_is_inferred_for_the_dew_point_too_and_said():
    weather, warnings = read(days(tmax=95.0, tmin=68.0, tdew=32.0, wind=None))
    assert list(weather.loc[0, ["tmax", "tmin", "tdew"]]) == pytest.approx([35, 20, 0])
    assert "read as degF" in warnings


def test_a_cold_month_in_fahrenheit_is_not_taken_for_a_hot_one():
    winter = days(start="2021-01-01", tmax=45.5, tmin=23.0, wind=None, rs=None)
    with pytest.raises(InputError, match=r"tmax=tmax\[degF\]"):
        read(winter, latitude=42.0)
    assert "not in degF" in read(winter.assign(tmax=37.0), latitude=52.0)[1]


def test_swapped_coordinates_are_shown_by_the_winter_sun():
    doy = np.arange(1, 366)
    year = days(365, "2021-01-01", rs=None, sunshine=0.9 * solar.day_length(32, doy))
    with pytest.raises(InputError, match="that it is not the longitude"):
        read(year, latitude=54.0, longitude=32.0)
    assert (
        "fits latitude 32"
        in read(year, latitude=54, longitude=32, columns="sunshine=sunshine[h]")[1]
    )
    assert "not swapped" not in read(year)[1]


def test_impossible_values_are_emptied_flagged_and_counted():
    table = days()
    table.loc[3, "tmin"], table.loc[5, "rs"], table.loc[7, "wind"] = 50, 90, -2
    table.loc[9, "tmax"], table.loc[11, "rh"] = -9999, 102
    weather, warnings = read(table)
    assert weather.loc[3, ["tmax", "tmin"]].isna().all()
    assert np.isnan([weather["rs"][5], weather["wind"][7], weather["tmax"][9]]).all()
    assert list(weather["flags"][[3, 5, 7]]) == [
        "tmin_above_tmax",
        "impossible_rs",
        "impossible_wind",
    ]
    assert weather["rh"][11] == 100
    assert "first 90.0 at table, 2021-07-06" in warnings


@pytest.mark.parametrize("code", [99, 99.9, 999, -99, 999.9, 6999])
def test_many_missing_codes_do_not_change_the_unit(code):
    table = days()
    table.loc[:5, ["tmax", "wind"]] = code
    weather, _ = read(table)
    assert weather.loc[:5, ["tmax", "wind"]].isna().all(axis=None)
    assert_allclose(weather["tmax"][6:], table["tmax"][6:])


def test_stuck_sensors_and_gaps_are_reported():
    table = days().drop(index=[20, 21, 22])
    table.loc[2:10, "wind"] = 0.0
    weather, warnings = read(table)
    assert np.sum(weather["flags"] == "stuck_wind") == 9
    assert "a gap of 3 days at table after 2021-07-20" in warnings


def test_rows_are_sorted_and_repeats_used_once():
    table = days()
    untidy = pd.concat([table[::-1], table[:4], table[5:6].assign(tmax=30.0)])
    weather, warnings = read(untidy)
    assert_allclose(weather["tmax"], table["tmax"])
    assert list(weather.index[weather["flags"] == "duplicate"]) == [5]
    assert "different values" in warnings


@pytest.mark.parametrize(
    ("column", "height", "factor", "warning"),
    [
        ("WS_10m (m/s)", None, 0.748, ""),
        ("Wind (m/s)", 10, 0.748, ""),
        ("Wind (m/s)", None, 1, "2 m was assumed"),
        ("WS_10m (m/s)", 2, 1, "is at 10 m"),
    ],
)
def test_wind_height_is_the_users_or_else_the_headers(column, height, factor, warning):
    weather, warnings = read(days().rename(columns={"wind": column}), wind_height=height)
    assert_allclose(weather["wind"], days()["wind"] * factor, rtol=1e-3)
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize("column", ["Max wind (m/s)", "Wind gust (m/s)", "WS_Max", "wind_height"])
def test_a_maximum_a_gust_or_a_height_is_not_the_wind(column):
    assert read(days().rename(columns={"wind": column}))[0]["wind"].isna().all()


@pytest.mark.parametrize(
    ("others", "name"),
    [
        ({"u10": 1.0, "v10": 2.0}, "wind"),
        ({"n": 8}, "sunshine"),
        ({"N (h)": 14.0}, "sunshine"),
        ({"Rs out (W/m2)": 60.0}, "rs"),
    ],
)
def test_a_component_a_count_a_day_length_or_a_reflection_is_not_mistaken(others, name):
    assert read(days(wind=None, rs=None, **others))[0][name].isna().all()


@pytest.mark.parametrize(
    "stamps",
    [
        {"date": ["2021-07-01", "", ""], "time": ["22:00", "23:00", "24:00"]},
        {"date": "2021-07-01", "time": ["21:00-22:00", "22:00-23:00", "23:00-00:00"]},
        {"time": ["2021-07-01 23:00 PDT", "2021-07-02 00:00 PDT", "2021-07-02 01:00 PDT"]},
        {"year": 2021, "doy": [182.9167, 182.9583, 183]},
    ],
)
def test_dates_typed_once_spans_zone_names_and_fractional_days(stamps):
    table = pd.DataFrame({**stamps, "tair": [20, 21, 22]})
    weather, _ = read(table, longitude=-120.0, time_zone="-08:00")
    assert [time[8:16] for time in weather["time"]] == ["01T22:00", "01T23:00", "02T00:00"]


def test_pressure_reduced_to_sea_level_is_left_out():
    weather, warnings = read(days(pressure=1009.0))
    assert weather["pressure"].isna().all()
    assert "sea level" in warnings
    assert read(days(pressure=657.0))[0]["pressure"][0] == pytest.approx(87.6, abs=0.1)  # mmHg


def test_a_wet_bulb_gives_the_vapour_pressure_of_fao_example_4():
    table = days(tmax=25.6, tmin=25.6, rh=None, **{"Wet bulb (C)": 19.5})
    weather, _ = read(table, columns="twet=Wet bulb[degC ventilated]")
    assert weather["ea"][0] == pytest.approx(1.91, abs=0.005)
    weather, _ = read(table)
    natural_draught = 2.267 - 0.0008 * 87.9 * (25.6 - 19.5)
    assert weather["ea"][0] == pytest.approx(natural_draught, abs=0.002)


def test_rain_that_may_be_in_metres_gets_a_warning():
    assert "rain=precipitation[m]" in read(days(precipitation=[0, 0.004] * 15))[1]
    assert not read(days(precipitation=[0, 0.2] * 15))[1]


def test_clashing_names_get_a_suffix_and_text_stays_text():
    more = {"RH (mm)": 0.0, "Flags": "x", "code": "007", "Lysimeter": ["3,5", "NA"] * 15}
    weather, _ = read(days(**more).rename(columns={"RH (mm)": "Hours"}))
    assert list(weather)[-4:] == ["Hours_1", "Flags_1", "code", "Lysimeter"]
    assert weather["code"][0] == "007"
    assert_allclose(weather["Lysimeter"][:2], [3.5, np.nan])


def test_first_days_of_months_are_monthly_rows():
    months = [f"2021-{month:02}-01" for month in (5, 6, 7)]
    assert list(read(days(3, date=months))[0]["hours"]) == [744, 720, 744]
    totals = days(3, date=months, rs=None, sunshine=[310, 330, 341])
    weather, warnings = read(totals)
    assert list(weather["sunshine"]) == [10, 11, 11]
    assert "was read as h monthly" in warnings
    assert list(read(totals, columns="sunshine=sunshine[h monthly]")[0]["sunshine"]) == [10, 11, 11]


@pytest.mark.parametrize(
    ("clock", "columns", "first"),
    [
        ("00:00", None, "07-01"),
        ("00:00", "date=date[end]", "06-30"),
        ("", "date=date[end]", "06-30"),
        ("24:00", None, "07-01"),
    ],
)
def test_a_midnight_stamp_names_its_day_unless_it_is_said_to_close_one(clock, columns, first):
    table = days(3)
    weather, _ = read(table.assign(date=table["date"] + f" {clock}"), columns=columns)
    assert dates_of(weather)[0] == f"2021-{first}"


def test_the_times_of_extremes_show_that_midnight_closes_the_day_before():
    table = days(3).assign(Tmax_time=["2021-06-30 15:00", "2021-07-01 16:00", "2021-07-02 14:00"])
    assert dates_of(read(table.assign(date=table["date"] + " 00:00"))[0])[0] == "2021-06-30"


def test_a_single_reading_a_day_is_doubted_unless_its_length_is_given():
    table = hours(3, "2021-07-01T11:00", 1440, rh=30)
    assert "read as its whole day" in read(table)[1]
    assert list(read(table.assign(hours=1), time_zone="+03:30")[0]["hours"]) == [1, 1, 1]


def test_sub_daily_records_need_a_time_zone():
    with pytest.raises(InputError, match="TIME_ZONE"):
        read(hours())


def test_the_interval_that_ends_at_midnight_belongs_to_the_day_before():
    weather, _ = read(hours(24), time_zone="+03:30")
    assert set(dates_of(weather)) == {"2021-07-01"}
    assert weather["time"][23] == "2021-07-02T00:00:00+03:30"
    starting, _ = read(hours(24, "2021-07-01T00:00"), time_zone="+03:30", stamp="start")
    assert starting.equals(weather)


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "UTC", None])
def test_utc_stamps_get_the_local_day_in_new_zealand(zone):
    table = hours(24, "2021-06-30T13:00").rename(columns={"time": "Time (UTC)"})
    weather, _ = read(table, latitude=-43.0, longitude=173.0, time_zone=zone)
    assert set(dates_of(weather)) == {"2021-07-01"}
    assert weather["time"][0] == "2021-07-01T01:00:00+12:00"


@pytest.mark.parametrize("order", [1, -1])
def test_the_repeated_autumn_hour_is_two_hours(order):
    table = hours(5).assign(time=[f"2021-10-31 {hour}:00" for hour in (0, 1, 2, 2, 3)])
    weather, warnings = read(table[::order], longitude=-3.0, time_zone="Europe/Madrid")
    assert [time[11:] for time in weather["time"][2:4]] == ["02:00:00+02:00", "02:00:00+01:00"]
    assert list(weather["tair"]) == list(table["tair"])
    assert "gap" not in warnings


def test_a_clock_that_ignores_summer_time_is_read_as_standard_time():
    weather, warnings = read(
        hours(72, "2021-03-27T01:00"), longitude=-3.0, time_zone="Europe/Madrid"
    )
    assert {time[19:] for time in weather["time"]} == {"+01:00"}
    assert "does not follow summer time" in warnings


def test_a_gap_never_lengthens_a_row_and_a_new_interval_is_followed():
    table = pd.concat([hours(48).drop(index=[5, 6, 7]), hours(60, "2021-07-03T00:10", 10)])
    weather, _ = read(table, time_zone="+03:30")
    assert_allclose(weather["hours"], [1] * 45 + [1 / 6] * 60)


def test_empty_nights_are_dark_but_an_empty_noon_stays_empty():
    rs = np.array([np.nan] * 5 + [500.0, 900.0] * 7 + [np.nan] * 5)
    rs[11] = np.nan
    weather, _ = read(hours(24, rs=rs), time_zone="+03:30")
    assert list(weather.index[weather["rs"].isna()]) == [11]
    assert weather["rs"][0] == 0


def test_hourly_langleys_are_not_taken_for_dim_watts():
    day = np.maximum(np.sin((np.arange(48) % 24 - 5) * np.pi / 13), 0) * 85
    with pytest.raises(InputError, match=r"rs=SI\[langley\]"):
        read(hours(SI=day), columns="rs=SI", time_zone="+03:30")


def test_rain_that_is_summed_until_midnight_is_differenced_and_drizzle_is_not():
    fallen = np.zeros(72)
    fallen[[3, 4, 30, 60]] = 1, 2, 5, 0.4
    running = fallen.reshape(3, 24).cumsum(axis=1).ravel()
    assert_allclose(read(hours(72, rain=running), time_zone="+3")[0]["rain"][1:], fallen[1:])
    drizzle = np.array([0, 0.2, 0.2, 0.2, 0.4, 0.2, 0.2, 0.2, 0] * 8)
    assert_allclose(read(hours(72, rain=drizzle), time_zone="+3")[0]["rain"], drizzle)


def test_several_stations_need_a_layer_and_those_it_lacks_are_named():
    table = pd.concat([days(3).assign(Station=name) for name in ("Tíjola", "Yazd", "Lost")])
    with pytest.raises(InputError, match="3 stations"):
        read(table)
    layer = pd.DataFrame({"Name": ["YAZD", "TIJOLA"], "Lat": ["31°54'N", "37.4"], "Lon": [54, -2]})
    log = Log()
    weather = import_weather(table, stations=layer.assign(Alt=[1200, 776]), log=log).weather
    assert list(weather["latitude"][[0, 3]]) == [37.4, 31.9]
    assert list(weather["elevation"][[0, 3]]) == [776, 1200]
    assert "left out: Lost" in log.warnings[0]


@pytest.mark.parametrize("columns", [None, "rain="])
@pytest.mark.parametrize("table", [days(Lysimeter=4.0), hours(wind=2.0, rh=40)])
def test_our_own_layer_comes_back_unchanged(table, columns, tmp_path):
    weather, _ = read(table, time_zone="+03:30", wind_height=10)
    weather.to_csv(tmp_path / "saved.csv", sep=";", decimal=",", index=False)
    again = import_weather(tmp_path / "saved.csv", columns=columns).weather
    pd.testing.assert_frame_equal(again, weather, check_dtype=False)


@pytest.mark.parametrize("title", [[], [["My farm", None, None, None]]])
def test_a_layer_that_kept_its_title_or_unit_row_is_read_like_the_file(title):
    names, units = ["Date", "Tmax", "Tmin", "Wind"], [None, "F", "F", "km/h"]
    rows = [units, ["2021-07-01", 50, 41, 3.6], ["2021-07-02", 50, 41, 3.6]]
    table = pd.DataFrame(rows, columns=names)
    if title:
        table = pd.DataFrame([*title, names, *rows], columns=[f"Field{i}" for i in (1, 2, 3, 4)])
    assert list(read(table)[0].loc[0, ["tmax", "tmin", "wind"]]) == pytest.approx([10, 5, 1])


def test_a_column_named_like_the_station_field_joins_the_rows():
    table = pd.concat([days(3).assign(KEY=key) for key in (7, 8)])
    layer = pd.DataFrame({"key": ["08", "07"], "lat": [31, 32], "lon": 54, "elev": 900})
    weather = import_weather(table, stations=layer, station_field="key").weather
    assert dict(zip(weather["station"], weather["latitude"])) == {"7": 32, "8": 31}


def test_cancelling_stops_the_import():
    with pytest.raises(Cancelled):
        import_weather(days(), log=Log(is_cancelled=lambda: True), **SITE)


CLEAN = [
    b"Site: A\nLatitude: 32.1\n" + days(6).round(1).to_csv(index=False).encode(),
    hours(8, rain=0.2, ET=0.1, LE=90, rs=1).to_csv(index=False, sep=";", decimal=",").encode(),
    b"Year DOY Hour  Temp   ET\n2021 190   10  25.0  0.1\n2021 190   11  26.0  0.2\n",
]
SCRAPS = st.sampled_from(
    [*(bytes([b]) for b in b',;\t \n\r"-:/.#0129eT\0\xff'), b"", b"99999", b"1e999", b"\xff\xfe"]
)


@settings(max_examples=250)
@given(
    st.sampled_from(CLEAN),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), SCRAPS), max_size=5),
)
def test_a_mangled_file_is_read_or_refused_and_never_crashes(tmp_path_factory, content, edits):
    for place, length, scrap in edits:
        start = int(place * len(content))
        content = content[:start] + scrap + content[start + length**2 // 30 :]
    path = tmp_path_factory.getbasetemp() / "mangled.csv"
    path.write_bytes(content)
    for workflow in (import_weather, measured_et):
        try:
            result = workflow(path, time_zone="Asia/Tehran", **SITE)
        except InputError as error:
            outcome = str(error)
        else:
            outcome = "mangled.csv" if len(getattr(result, "weather", result)) else "no rows"
        assert "mangled.csv" in outcome
