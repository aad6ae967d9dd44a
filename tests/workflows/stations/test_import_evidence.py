"""A name proposes a variable and a unit, and the values must agree. All the files are simulated."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.tables.numbers import to_numbers
from etkit.reports.import_weather import write_import_weather_report
from etkit.workflows.import_weather import import_weather
from etkit.workflows.measured_et import measured_et
from etkit.workflows.reference_et import reference_et
from hypothesis import given
from hypothesis import strategies as st

from .station_texts import SHIRAZ, row_of, run, table

# The header, one row of it, and what must come of that row.
READINGS = [
    ("TMAX_F,TMIN_F,WS_F", "39,20,2", {"tmax": 39, "tmin": 20}),
    ("TMAX_F,TMIN_F", "39,20", {"tmax": 39, "tmin": 20}),
    ("TMAX_F,TMIN_F", "102.2,68", {"tmax": 39, "tmin": 20}),
    ("TMIN_F,Tmax (°C)", "27,39", {"tmax": 39, "tmin": 27}),
    ("Tmin,Soil temperature (°F)", "50,70", {"tmin": 10}),
    ("Tmin,Soil temperature (°F)", "20,77", {"tmin": 20}),
    ("Temperature of air,Speed of wind", "35,2", {"tair": 35, "wind": 2}),
    ("Gust (mph),Tmax,Wind", "12,39,4", {"wind": 1.788}),
    ("Tmax,Wind,Gust (km/h)", "39,2,30", {"wind": 2}),
    ("Tmax,Rain,Evaporation (in)", "39,0.5,0.4", {"rain": 12.7}),
    ("Tmax,Viento (nudos),Radiación (calorías por centímetro cuadrado)", "39,4,669", {"rs": 28.01}),
    ("Tmax,سرعت باد (مایل بر ساعت)", "39,4", {"wind": 1.788}),
    ("Tmax,Rad", "39,28000", {"rs": 28}),
    ("Tmax,Sunshine", "39,43200", {"sunshine": 12}),
    ("TEMP2MMAX,RH2MMIN,WS10MAVG (m/s),SRAVG", "39,9,2,28", {"tmax": 39, "rhmin": 9, "rs": 28}),
    ("TMAX,HRMIN,VVMED,VVMAX,RADG", "39,9,2,7,28", {"rhmin": 9, "wind": 2, "rs": 28}),
    ("Tm,TM", "20,39", {"tmax": 39, "tmin": 20, "tair": np.nan}),
    ("Tmax,RH II,RH I", "39,15,45", {"rhmax": 45, "rhmin": 15}),
    ("Tmax,Dew point,Mean dew point", "39,9,3", {"tdew": 3}),
    ("Température maximale,Humidité moyenne,Vitesse du vent", "39,9,2", {"rh": 9, "wind": 2}),
    ("Maksimum Sıcaklık,Ortalama Nem,Rüzgar Hızı", "39,9,2", {"tmax": 39, "rh": 9, "wind": 2}),
    ("Максимальная температура,Скорость ветра (км/ч)", "39,7.2", {"tmax": 39, "wind": 2}),
    ("درجة الحرارة العظمى,سرعة الرياح (عقدة)", "39,4", {"tmax": 39, "wind": 2.058}),
    ("最高気温(℃),平均風速(m/s),最大風速(m/s)", "39,2,7", {"tmax": 39, "wind": 2}),
    ("دما,سرعت باد,ابرناکی", "-1/8,1/8,1/8", {"tair": -1.8, "wind": 1.8, "cloud": 0.125}),
    ("Tmax,Wind", "39*,2E", {"tmax": 39, "wind": 2}),
]


@pytest.mark.parametrize(("header", "row", "expected"), READINGS)
def test_what_a_header_and_its_values_give(header, row, expected, tmp_path):
    weather, _ = run(tmp_path, table(f"Date,{header}", row, row, row))
    assert dict(weather.iloc[0][list(expected)]) == pytest.approx(expected, abs=0.005, nan_ok=True)


def test_fahrenheit_in_a_cold_season_is_kept_with_a_warning(tmp_path):
    weather, warnings = run(tmp_path, table("Date,TMAX_F", 39, 38, month="2016-01"))
    assert weather["tmax"][0] == pytest.approx(3.89, abs=0.01)
    assert "tmax=TMAX_F[degC]" in warnings


@pytest.mark.parametrize(
    "name",
    [
        *("Rachas de viento", "Ráfagas viento", "Rajadas de vento", "Vent rafale", "Wind GST"),
        *("Fastest wind", "Strongest wind", "سرعت شدیدترین باد", "Windspitze (m/s)"),
    ],
)
def test_an_extreme_is_left_out_and_named(name, tmp_path):
    weather, warnings = run(tmp_path, table(f"Date,Tmax,{name}", "39,6", "38,7"))
    assert weather["wind"].isna().all()
    assert f'"{name}" is a maximum' in warnings


@pytest.mark.parametrize(
    ("header", "row", "name"),
    [
        ("Radiación pico (W/m2),Sunshine", "920,12", "Radiación pico"),
        ("XQ (MJ/m2),RH", "28,9", "XQ"),
    ],
)
def test_a_useful_column_that_is_left_out_is_named(header, row, name, tmp_path):
    weather, warnings = run(tmp_path, table(f"Date,Tmax,{header}", f"39,{row}", f"38,{row}"))
    assert weather["rs"].isna().all()
    assert f'No column gives solar radiation. Left out: "{name}' in warnings


def test_a_wind_with_an_unknown_word_brings_a_warning(tmp_path):
    assert "not understood" in run(tmp_path, table("Date,Tmax,Wind xyzzy", "39,6", "38,7"))[1]


@pytest.mark.parametrize("cell", ["31/18", "3/8", "12 to 15", "20 km/h", "21abc"])
def test_the_start_of_a_cell_is_never_taken_for_the_whole(cell, tmp_path):
    weather, warnings = run(tmp_path, table("Date,Tmax", 39, cell, 38))
    assert list(weather["tmax"].isna()) == [False, True, False]
    assert f'1 cells are no numbers, first "{cell}"' in warnings


@given(st.integers(-400, 400))
def test_a_slash_is_a_decimal_mark_under_a_persian_name(tenths):
    cells = pd.Series([f"{tenths / 10:.1f}".replace(".", "/"), "12/5"], name="بارش")
    assert list(to_numbers(cells)) == [tenths / 10, 12.5]


def test_slashes_beside_jalali_dates_are_decimal_marks(tmp_path):
    assert list(run(tmp_path, "Date,Tmax\n1395/04/01,37/4\n1395/04/02,38\n")[0]["tmax"]) == [
        37.4,
        38,
    ]


def test_a_wind_in_steps_of_one_mph_shows_its_unit(tmp_path):
    weather, _ = run(tmp_path, table("Date,Tmax,Wind", "39,1.6", "38,3.2", "37,4.8", "37,6.4"))
    assert weather["wind"][0] == pytest.approx(0.444, abs=0.001)


def ten_days():
    wave = np.sin(np.arange(10))
    days = {"date": (np.datetime64("2016-06-21") + np.arange(10)).astype(str), "tmax": 37 + wave}
    return pd.DataFrame(days | {"tmin": 20.0, "rh": 20.0, "rs": 28.0, "wind": 1.4 + wave / 2})


def eto_of(days, method="fao56"):
    weather = import_weather(days, **SHIRAZ).weather
    return reference_et(weather, [method])[f"eto_{method}"].round(1)


def test_the_files_own_eto_shows_the_unit_of_its_wind():
    days, log = ten_days(), Log()
    in_km = days.assign(wind=days["wind"] * 3.6, ET0=eto_of(days))
    assert list(import_weather(in_km, log=log, **SHIRAZ).weather["wind"]) == pytest.approx(
        list(days["wind"])
    )
    assert 'reference ET in "ET0"' in " ".join(log.warnings)


def test_a_hargreaves_eto_changes_no_unit_but_brings_a_warning():
    days, log = ten_days(), Log()
    windy = days.assign(wind=days["wind"] * 3.6, ET0=eto_of(days, "hargreaves"))
    assert list(import_weather(windy, log=log, **SHIRAZ).weather["wind"]) == pytest.approx(
        list(windy["wind"])
    )
    assert 'own "ET0" averages' in " ".join(log.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rs": 39.5}, "far above that of a clear sky"),
        ({"wind": None, "wind (m/s)": 14.0}, "gives an ETo of up to"),
        ({"tmin": [20, 20, 0, *[20] * 7]}, "far from both neighbours, first 0"),
        ({"tmax": None, "tmin": None, "wind": None, "Tmax (°F)": 35.0}, "too cold for its season"),
    ],
)
def test_an_unlikely_day_brings_a_warning(changes, message):
    log = Log()
    import_weather(ten_days(), log=log, **SHIRAZ)
    assert message not in " ".join(log.warnings)
    import_weather(ten_days().assign(**changes).dropna(axis=1), log=log, **SHIRAZ)
    assert message in " ".join(log.warnings)


def test_a_dull_month_is_imported_where_no_other_unit_fits(tmp_path):
    weather, warnings = run(tmp_path, table("Date,Tmax,Rs", *["30,15", "31,9"] * 12, start=1))
    assert weather["rs"][0] == 15
    assert "no other unit fits" in warnings


def three_hourly(**columns):
    times = np.datetime64("2016-06-21T00:00") + np.arange(24) * 180
    return pd.DataFrame({"time": times.astype(str), "tair": 25 + np.arange(24) % 8, **columns})


def test_a_days_value_in_each_of_its_rows_is_left_out():
    log, days = Log(), three_hourly(sunshine=np.repeat([2.5, 1.0, 2.0], 8))
    weather = import_weather(days, time_zone="+03:30", log=log, **SHIRAZ).weather
    assert weather["sunshine"].isna().all()
    assert "repeats the value of the whole day" in " ".join(log.warnings)


def test_radiation_that_adds_up_through_the_day_is_taken_apart():
    rows = [0, 0, 0.5, 5, 9.5, 9, 4, 0]
    days = three_hourly(**{"Solar (MJ/m2)": np.tile(np.cumsum(rows), 3)})
    weather = import_weather(days, time_zone="+03:30", **SHIRAZ).weather
    assert list(weather["rs"][8:16]) == pytest.approx(rows)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("تاریخ,دما\n95/04/01,30\n95/04/02,31\n", "2016-06-21"),
        ("تاریخ,دما\n01/04/95,30\n02/04/95,31\n", "2016-06-21"),
        ("سال,ماه,روز,دما\n2,4,1,30\n2,4,2,31\n", "2023-06-22"),
        ("Year,Month,Day,Temp\n95,تیر,1,30\n95,تیر,2,31\n", "2016-06-21"),
        ("Date,Temp\n1 مرداد 95,30\n2 مرداد 95,31\n", "2016-07-22"),
        ("تاریخ,دما\n16/06/21,30\n16/06/22,31\n", "2016-06-21"),
        ("Year,Month,Day,Temp\n95,6,21,30\n95,6,22,31\n", "1995-06-21"),
    ],
)
def test_two_digit_years(text, first, tmp_path):
    assert str(run(tmp_path, text)[0]["date"][0])[:10] == first


def months_of_95(header, warmest):
    warmth = (f"95,{m},1,{18 + 12 * np.cos((m - warmest) * np.pi / 6):.1f}\n" for m in range(1, 13))
    return header + "\n" + "".join(warmth)


def test_the_seasons_tell_the_calendar(tmp_path):
    assert (
        row_of(run(tmp_path, months_of_95("Year,Month,Day,Temp", 5))[0], "2016-07-01")["tair"] == 30
    )
    gregorian = months_of_95("سال,ماه,روز,دما", 7.7)
    with pytest.raises(InputError, match="seasons fit Gregorian") as refusal:
        run(tmp_path, gregorian)
    assert str(run(tmp_path, gregorian, columns=refusal.value.columns)[0]["date"][0])[:4] == "1995"


def test_one_refusal_names_every_question_and_its_text_gives_the_right_values(tmp_path):
    rows = (f"0{day}/07/2016,68,102.2,{14 + day},0.5,669,40\n" for day in range(1, 6))
    text = "Date,Tmax,Tmin,Wind,Rain,Radiation,X\n" + "".join(rows)
    with pytest.raises(InputError) as refusal:
        run(tmp_path, text, site={"latitude": 29.6, "longitude": 52.6}, columns="rh=X")
    message, columns = str(refusal.value), refusal.value.columns
    assert re.findall(r"\((\d)\) ", message) == list("123456")
    assert "ELEVATION" in message
    assert message.endswith(columns)
    first = run(tmp_path, text, columns=columns)[0].iloc[1]
    assert str(first["date"])[:10] == "2016-07-02"
    expected = [39, 20, 40, 7.153, 12.7, 28.01]
    assert list(first[["tmax", "tmin", "rh", "wind", "rain", "rs"]]) == pytest.approx(
        expected, abs=0.005
    )


def test_a_missing_time_zone_is_asked_for_with_the_rest():
    with pytest.raises(InputError, match=r"TIME_ZONE.*wind=wind\[km/h\]"):
        import_weather(three_hourly(wind=15.0), **SHIRAZ)


def test_a_peak_in_watts_is_not_offered_another_unit(tmp_path):
    with pytest.raises(InputError, match="each day's peak") as refusal:
        run(tmp_path, table("Date,Tmax,Solar (W/m2)", "39,700", "38,690", "38,710"))
    assert refusal.value.columns == "rs="


def test_the_report_says_which_equations_a_partial_file_serves(tmp_path):
    result = import_weather(ten_days()[["date", "tmax", "tmin"]], **SHIRAZ)
    found = {title: (is_served, remark) for title, is_served, remark in result.equations}
    assert found["Hargreaves-Samani"] == (True, "")
    assert found["FAO-56 Penman-Monteith"] == (True, "Estimated: humidity, wind, radiation.")
    assert found["Dalton"] == (False, "It needs humidity and wind.")
    write_import_weather_report(result, tmp_path / "report.html")
    assert "It needs humidity and wind." in (tmp_path / "report.html").read_text("utf-8")
    only_humidity = import_weather(ten_days()[["date", "rh"]], **SHIRAZ)
    assert not any(equation.is_served for equation in only_humidity.equations)


def test_a_user_adds_words_units_and_codes(tmp_path, monkeypatch):
    text = table("Date,Tmax,Tuuli (solmua),Q7", "39,4,9", "38,4,9")
    assert run(tmp_path, text)[0][["wind", "rh"]].isna().all(axis=None)
    monkeypatch.setenv("ETKIT_WORDS", str(tmp_path))
    (tmp_path / "header_words.csv").write_text("Ideas;Words\nwind;tuuli\n", "utf-16")
    (tmp_path / "unit_words.csv").write_text("unit,words\nkn,solmua\n")
    (tmp_path / "network_codes.csv").write_text("network,code,distinctive,meaning\n,Q7,,humidity\n")
    assert list(run(tmp_path, text)[0].iloc[0][["wind", "rh"]]) == pytest.approx(
        [2.058, 9], abs=0.001
    )
    (tmp_path / "unit_words.csv").write_text("unit,words\nknot,solmua\n")
    with pytest.raises(InputError, match='names the unit "knot"'):
        run(tmp_path, text)


def tower(**signs):
    """A clear day on which LE averages 150 W/m2."""
    sun = np.maximum(np.sin((np.arange(48) - 11.5) * np.pi / 24), 0)
    rn = 700 * sun - 50
    fluxes = {"Rn": rn, "G": 0.1 * rn, "LE": 150 * sun / sun.mean()}
    fluxes["H"] = 0.9 * rn - fluxes["LE"]
    times = np.datetime64("2021-07-14T00:30") + np.arange(48) * 30
    columns = {f"{name} (W/m2)": sign * fluxes[name] for name, sign in signs.items()}
    return pd.DataFrame({"Timestamp": times.astype(str), **columns})


@pytest.mark.parametrize(
    "signs",
    [
        {"LE": -1},
        {"Rn": 1, "G": -1, "H": -1},
        {"Rn": 1, "G": -1, "H": 1},
        {"Rn": -1, "G": 1, "H": 1},
        {"Rn": 1, "G": -1, "H": -1, "LE": -1},
        {"Rn": 1, "G": 1, "H": 1},
    ],
)
def test_fluxes_of_either_sign_give_the_same_et(signs):
    log = Log()
    assert measured_et(tower(**signs), log=log)["et"][0] == pytest.approx(5.29, abs=0.01)
    assert sum("sign was reversed" in w for w in log.warnings) == list(signs.values()).count(-1)


def test_heat_that_dry_wind_brings_to_a_wet_field_keeps_its_sign():
    fluxes = tower(Rn=1, G=1)
    fluxes["H (W/m2)"] = -30 - 0.15 * fluxes["Rn (W/m2)"]
    expected = (0.9 * fluxes["Rn (W/m2)"] - fluxes["H (W/m2)"]).mean() / 28.356
    assert measured_et(fluxes)["et"][0] == pytest.approx(expected, abs=0.01)


def test_daily_signs_follow_the_energy_balance_or_the_user():
    days = pd.DataFrame({"Date": ["2021-07-01"], "Rn": 220.0, "G": 10.0, "H": -50.0, "LE": -150.0})
    assert measured_et(days)["closure"][0] == pytest.approx(200 / 210)
    days = days.assign(H=50.0, ET=-1.0)
    assert measured_et(days, columns="et=ET[mm unchanged]")["et"][0] == -1
    assert measured_et(days, columns="et=ET[mm reversed]")["et"][0] == 1


def test_the_reproduced_faults_are_mended(cases):
    """A case passes with its right values, or with a refusal that matches its message."""
    folder, refused = cases / "stations", []
    for case in json.loads((folder / "cases.json").read_text("utf-8")):
        options = {name.lower(): value for name, value in case["settings"].items()}
        job = measured_et if case["algorithm"] == "measuredet" else import_weather
        try:
            result = job(folder / case["file"], **options)
        except InputError as error:
            refused.append(bool(re.search(case.get("or_message", "^$"), str(error))))
            continue
        found = getattr(result, "weather", result)
        for right in (r for r in case["right"] if r["column"] != "eto_fao56"):
            key = "time" if "time" in right else "date"
            value = found[found[key].astype(str).str.startswith(right[key])][right["column"]].iloc[
                0
            ]
            wanted = np.nan if right["value"] is None else right["value"]
            assert value == pytest.approx(wanted, abs=right["tolerance"], nan_ok=True), case["file"]
    assert refused == [True, True]  # a wind without a unit, and two stations at one position


def test_columns_that_never_move_do_not_outvote_one_that_does(tmp_path):
    weather, _ = run(tmp_path, table("Date,T_1,T_2,Tavg", "0,0,29", "0,0,30", "0,0,28"))
    assert list(weather["tair"]) == [29, 30, 28]


def test_hours_under_an_odd_name_are_found_or_asked_for_before_any_unit():
    hours = pd.DataFrame({"Date": "2016-06-21", "ObsTime": range(1, 25), "Temp": range(10, 34)})
    hours["Solar (MJ/m2)"] = np.maximum(3 * np.sin((np.arange(24) - 5.5) * np.pi / 13), 0)
    weather = import_weather(hours, time_zone="+03:30", **SHIRAZ).weather
    assert weather["time"][11] == "2016-06-21T12:00:00+03:30"
    with pytest.raises(InputError, match="hour=NAME"):
        import_weather(hours.rename(columns={"ObsTime": "X"}), time_zone="+03:30", **SHIRAZ)


def test_half_hours_that_may_be_stamped_in_their_middle_bring_a_warning():
    for minute, count in ((15, 1), (30, 0)):
        times, log = np.datetime64(f"2016-06-21T00:{minute}") + np.arange(6) * 30, Log()
        rows = pd.DataFrame({"time": times.astype(str), "tair": 25})
        import_weather(rows, time_zone="+03:30", log=log, **SHIRAZ)
        assert sum("their middles" in warning for warning in log.warnings) == count
