"""Layouts other than one header row above one row for each time. All the files are simulated."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.workflows.import_weather import import_weather

from .station_texts import MONTHS, SHIRAZ, TMAX, row_of, run, table

JALALI_MONTHS = [
    "فروردین",
    "اردیبهشت",
    "خرداد",
    "تیر",
    "مرداد",
    "شهریور",
    "مهر",
    "آبان",
    "آذر",
    "دی",
    "بهمن",
    "اسفند",
]


def line(*cells):
    return (
        ",".join(str(c) for cell in cells for c in (cell if isinstance(cell, list) else [cell]))
        + "\n"
    )


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return content.getvalue()


TMIN = [t - 15 for t in TMAX]
BY_MONTH = {
    "a variable in each row": line("Element", "Year", MONTHS, "Annual")
    + line("Tmax", 2015, TMAX, 25)
    + line("Tmin", 2015, TMIN, 10),
    "the variable typed once": line("", "Year", MONTHS)
    + line("Maximum temperature", 2014, [t + 1 for t in TMAX])
    + line("", 2015, TMAX)
    + line("", "Mean", TMAX)
    + line("Minimum temperature", 2015, TMIN),
    "tables under titles": "Temperatura máxima (°C)\n"
    + line("Año", MONTHS)
    + line(2015, TMAX)
    + "\nEvaporación\n"
    + line("Año", MONTHS)
    + line(2015, [100] * 12)
    + "\nTemperatura mínima (°C)\n"
    + line("Año", MONTHS)
    + line(2015, TMIN),
    "numbered months": line("Variable", "Year", list(range(1, 13)))
    + line("T2M_MAX", 2015, TMAX)
    + line("T2M_MIN", 2015, TMIN),
    "a year from October": line("Variable", "Year", MONTHS[9:], MONTHS[:9])
    + line("Tmax", "2014-15", TMAX[9:], TMAX[:9])
    + line("Tmin", "2014-15", TMIN[9:], TMIN[:9]),
}


@pytest.mark.parametrize("layout", BY_MONTH)
def test_months_as_columns(layout, tmp_path):
    weather, _ = run(tmp_path, BY_MONTH[layout])
    july = row_of(weather, "2015-07-01")
    assert (july["tmax"], july["tmin"], july["hours"]) == (38, 23, 744)
    assert weather["tmin"].count() == 12


def test_months_as_columns_in_a_layer():
    frame = pd.read_csv(io.StringIO(BY_MONTH["a variable in each row"]))
    assert row_of(import_weather(frame, **SHIRAZ).weather, "2015-07-01")["tmin"] == 23


def test_jalali_months_as_columns(tmp_path):
    text = "حداکثر دما\n" + line("سال", JALALI_MONTHS) + line(95, TMAX[3:], TMAX[:3])
    assert row_of(run(tmp_path, text)[0], "2016-06-21")["tmax"] == 38  # 1 Tir 1395


def test_normals_among_other_statistics(tmp_path):
    def block(title, normals):
        return f"{title}\n{line('Mes', MONTHS)}{line('Normal', normals)}{line('Años', [30] * 12)}"

    weather, _ = run(tmp_path, block("Temperatura máxima", TMAX) + block("Evaporación", TMIN))
    assert list(weather["tmax"]) == TMAX


def test_a_year_from_october_must_name_both_years(tmp_path):
    with pytest.raises(InputError, match=r"two years\. Write both, as 2014-2015"):
        run(tmp_path, BY_MONTH["a year from October"].replace("2014-15", "2014"))


def test_days_as_columns_lose_the_days_that_a_month_lacks(tmp_path):
    days = [f"D{day}" for day in range(1, 32)]
    text = line("Year", "Month", days) + line(2015, "Feb", [10 + d / 10 for d in range(1, 32)])
    weather, _ = run(tmp_path, text + line(2015, "Mar", [20] * 31), "shiraz_tmax.csv")
    assert len(weather) == 59
    assert list(weather["tmax"][26:29]) == [12.7, 12.8, 20]


def test_days_down_and_months_across_under_a_title_for_each_year(tmp_path):
    def year(number):
        rows = (line(day, [t + number - 2014 for t in TMAX]) for day in range(1, 32))
        return f"Year {number}\n{line('Day', MONTHS)}{''.join(rows)}{line('Total', [900] * 12)}"

    weather, _ = run(tmp_path, f"Maximum temperature\n{year(2014)}{year(2015)}")
    assert len(weather) == 730
    assert [row_of(weather, f"{y}-07-31")["tmax"] for y in (2014, 2015)] == [38, 39]


def test_a_wide_table_that_names_no_variable_asks_for_it(tmp_path):
    text = line("Year", MONTHS) + line(2015, TMAX)
    with pytest.raises(InputError, match="Not used: export"):
        run(tmp_path, text, "export.csv")
    assert run(tmp_path, text, "export.csv", columns="tmax=export")[0]["tmax"][6] == 38


def test_twelve_numbered_probes_are_no_months(tmp_path):
    probes = ",".join(f"P{i}" for i in range(1, 13))
    weather, _ = run(tmp_path, table(f"Date,Tmax,{probes}", *["38" + ",5" * 12] * 2))
    assert list(weather["tmax"]) == [38, 38]


def test_a_variable_named_in_each_row(tmp_path):
    text = "Date,Parameter,Value,Unit\n" + "".join(
        f"2016-06-{day},{name},{value},{unit}\n"
        for day in (21, 22)
        for name, value, unit in (("Tmax", 100.4, "degF"), ("Wind speed", day - 3, "km/h"))
    )
    weather, _ = run(tmp_path, text)
    assert (list(weather["tmax"]), weather["wind"][0]) == (
        pytest.approx([38, 38]),
        pytest.approx(5),
    )


def test_a_variable_named_in_the_title(tmp_path):
    text = "Daily minimum temperature (°C) at the farm\n" + table("Date,Value", 20, 21)
    assert list(run(tmp_path, text)[0]["tmin"]) == [20, 21]


def test_the_files_of_an_archive_join_on_their_dates(tmp_path):
    content = zipped(
        tmax=table("Date,Value", 38, 39, 40),
        wind=table("Fecha,Wind (km/h)", 7.2, 3.6, start=22),
        readme="Simulated data\n",
    )
    weather, _ = run(tmp_path, content, "download.zip")
    assert list(weather["tmax"]) == [38, 39, 40]
    assert list(weather["wind"]) == pytest.approx([np.nan, 2, 1], nan_ok=True)


def test_parts_with_the_same_variable_are_not_joined(tmp_path):
    content = zipped(north=table("Date,Tmax", 38, 39, 40), south=table("Date,Tmax", 30, 31))
    weather, warnings = run(tmp_path, content, "two.zip")
    assert list(weather["tmax"]) == [38, 39, 40]
    assert "not south.csv" in warnings


HEADERS = {
    "groups, statistics and units": "Date,Temperature,,Wind\n,Max,Min,\n,°F,,km/h\n"
    "2016-06-21,100.4,68,7.2\n2016-06-22,99,67,8\n",
    "merged cells that were lost": "Date,Temperature (°C),Wind (m/s)\nMax,Min\n"
    "2016-06-21,38,20,2\n2016-06-22,37,21,3\n",
    "a statistic after its quantity": "Date,Temp,High,Low,Wind (m/s),High\n"
    "2016-06-21,29,38,20,2,9\n2016-06-22,29,37,21,3,8\n",
    "codes above their meanings": "Date,A,B,VV,V\n,Maximum temperature,Minimum temperature,"
    "Mean visibility,Mean wind speed\n2016-06-21,38,20,9,2\n2016-06-22,37,21,9,3\n",
    "a legend below": "Date,A,B,C\n2016-06-21,38,20,7.2\n2016-06-22,37,21,8\n\n"
    "A: Maximum temperature\nB = Minimum temperature\nC: Mean wind (km/h)\n",
    "a legend beside": "Date,A,B,C,,A: Maximum temperature\n2016-06-21,38,20,7.2,,B: Minimum "
    "temperature\n2016-06-22,37,21,8,,C: Mean wind (km/h)\n",
    "extra tabs": "Date\t\tTmax\tTmin\tWind\n\t\t(C)\t(C)\t(km/h)\n"
    "2016-06-21\t38\t20\t7.2\n2016-06-22\t37\t21\t8\n",
    "tabs and spaces": "Date\tTmax\tTmin\tWind\n2016-06-21\t  38.0   20.0\t\t2\n"
    "2016-06-22\t  37.0   21.0\t\t3\n",
    "spaces in place of a tab": "Date\tTmax    Tmin\tWind\n2016-06-21\t38\t20\t2\n"
    "2016-06-22\t37\t21\t3\n",
    "fixed widths": "Summary for June 2016\n\nWind speed (km/h)\n\n"
    "       Max    Min    Avg\n"
    "Day   Temp   Temp   Wind\n"
    "------------------------\n"
    " 21   38.0   20.0    7.2\n"
    " 22   37.0   21.0    8.0\n"
    " 23\n"
    "------------------------\n"
    "      38.0   20.0    7.6\n",
    "names with spaces": "Date         Max Temp   Min Temp   Wind speed\n"
    "                   °C         °C         km/h\n"
    "2016-06-21       38.0       20.0          7.2\n"
    "2016-06-22       37.0       21.0          8.0\n",
    "two rows a day": "Date,Hour,Tmax,Tmin,Wind\n2016-06-21,0000,38,,2\n2016-06-21,1200,,20,\n"
    "2016-06-22,0000,37,,3\n2016-06-22,1200,,21,\n",
    "two rows with one date": "Date,Tmax,Tmin,Wind\n2016-06-21,38,,2\n2016-06-21,,20,\n"
    "2016-06-22,37,21,3\n",
}


@pytest.mark.parametrize("layout", HEADERS)
def test_headers_and_legends(layout, tmp_path):
    weather, _ = run(tmp_path, HEADERS[layout])
    first = row_of(weather, "2016-06-21")
    assert list(first[["tmax", "tmin", "wind", "hours"]]) == pytest.approx([38, 20, 2, 24])
    assert len(weather) == 2


@pytest.mark.parametrize(
    "title",
    [
        "Farm (LAT/LON: 29.6/-9.5) at 1490 m amsl",
        "Lon, Lat: -9.5, 29.6\nAltitude: 1490",
        "Lintang : 29.6\nBujur : -9.5\nElevasi : 1490",
    ],
)
def test_the_position_in_a_title(title, tmp_path):
    weather, _ = run(tmp_path, f"{title}\n{table('Date,Tmax,Tmin', '38,20', '37,21')}", site={})
    assert list(weather.iloc[0][["latitude", "longitude", "elevation"]]) == [29.6, -9.5, 1490]


def test_a_position_without_its_hemisphere_brings_a_warning(tmp_path):
    title = "Latitud: 5°25'11'' Longitud: 78°26'7'' Altitud: 508\n"
    text = table("Date,Tmax,Tmin", "33,20", "32,21")
    assert "without N, S, E or W" in run(tmp_path, title + text, site={})[1]
    assert "without N" not in run(tmp_path, title.replace("11''", "11''S") + text, site={})[1]


FAO_ROWS = "".join(f"  {t}.0  {t - 15}.0  40.0  172.8  8.0  14.0  4.00\n" for t in TMAX)
DSSAT = (
    "*WEATHER : simulated\n@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT\n"
    "  SIMU   29.600   52.600  1490  18.0  20.0   2.0   -99\n"
    "@DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND\n"
    "01182  28.0  38.0  23.0   0.0       172.8\n"
    "01183  28.0  37.0  22.0   -99   2.0 150.0\n"
)
AQUACROP = (
    "Simulated\n 1 : Daily records (1=daily, 2=10-daily and 3=monthly data)\n"
    " 30 : First day of record\n 6 : First month of record\n 2001 : First year of record\n\n"
    "  Tmin (C)   TMax (C)\n=======\n 22.0 37.0\n 23.0 38.0\n"
)
MODELS = {
    "CLIMWAT": f'"Location 1","SIMULATED",1490,29.60,"N.L.",52.60," 01"\n{FAO_ROWS}',
    "CROPWAT": "CROPWAT 8.0  Climate data\n 0 3\nIran\nFarm\n1490.0\n 29.6 52.6\n" + FAO_ROWS,
    "DSSAT": DSSAT,
    "DSSAT with a full year": DSSAT.replace("@DATE", "@  DATE").replace("\n01", "\n2001"),
    "DSSAT with wind in m/s": DSSAT.replace("172.8", "  2.0").replace("150.0", "  1.7"),
    "WOFOST": "* Simulated\n 52.6 29.6 1490. -0.18 -0.55\n"
    " 1 2001 182 28000. 23.0 38.0 1.0 2.0 0.0\n 1 2001 183 28000. 22.0 37.0 1.0 2.5 0.0\n",
}


@pytest.mark.parametrize("program", MODELS)
def test_the_files_of_crop_models_need_no_settings(program, tmp_path):
    july = row_of(run(tmp_path, MODELS[program], "station.txt", site={})[0], "2001-07-01")
    assert list(july[["tmax", "tmin", "wind"]]) == pytest.approx([38, 23, 2])
    assert list(july[list(SHIRAZ)]) == list(SHIRAZ.values())


def test_climwat_south_of_the_equator(tmp_path):
    text = MODELS["CLIMWAT"].replace('29.60,"N', '9.60,"S')
    assert run(tmp_path, text, site={})[0]["latitude"][0] == -9.6


def test_aquacrop_rows_are_dated_from_its_title(tmp_path):
    assert row_of(run(tmp_path, AQUACROP)[0], "2001-07-01")["tmax"] == 38
    monthly = AQUACROP.replace(" 1 : Daily", " 3 : Monthly").replace(" 30 :", " 1 :")
    assert list(row_of(run(tmp_path, monthly)[0], "2001-07-01")[["tmin", "hours"]]) == [23, 744]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MODELS["CLIMWAT"].split("\n")[0] + "\n 2.0 30.0 28.0" * 12, r"the \.pen file"),
        (AQUACROP.replace(" 1 : Daily", " 2 : Ten-day"), "ten-day records"),
        ("CROPWAT 8.0 Rain data\nSimulated\n", r"\.pem"),
    ],
)
def test_a_model_file_that_cannot_be_used_says_which_can(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        run(tmp_path, text)


@pytest.mark.parametrize(("offset", "end"), [(20700, "09:45:00+05:45"), (-12600, "08:30:00-03:30")])
def test_open_meteo_hours_get_the_minutes_of_their_zone(offset, end, tmp_path):
    title = (
        f"latitude,longitude,elevation,utc_offset_seconds\n27.7,{offset / 240},1300,{offset}\n\n"
    )
    for step, expected in ((60, end), (15, f"09:00{end[5:]}")):
        times = np.datetime64("2023-06-21T09:00") + np.arange(3) * step
        text = title + "time,temperature_2m (°C)\n" + "".join(f"{t},25\n" for t in times)
        assert run(tmp_path, text, site={})[0]["time"][0] == f"2023-06-21T{expected}"


def test_era5_is_in_utc_and_its_wind_is_a_vector(tmp_path):
    text = "valid_time,u10,v10,t2m,sp,ssrd,tp\n" + "".join(
        f"2023-06-21 0{hour}:00:00,3,-4,303.15,85000,3000000,0.001\n" for hour in (7, 8, 9)
    )
    first = run(tmp_path, text, time_zone="+03:30")[0].iloc[0]
    assert first["time"] == "2023-06-21T10:30:00+03:30"
    expected = [30, 85, 3, 1, 5 * 0.748]  # FAO-56 table 2.9 for the wind at 10 m
    assert list(first[["tair", "pressure", "rs", "rain", "wind"]]) == pytest.approx(
        expected, abs=1e-3
    )


@pytest.mark.parametrize("mark", [".", ","])
def test_a_long_file_is_read_like_a_short_one(mark, tmp_path, monkeypatch):
    times = np.datetime64("2016-06-21T01:00") + np.arange(40) * 60
    rows = (f"{t};{i:03};{20 + i / 7:.3f};{'NAN' if i == 5 else i}\n" for i, t in enumerate(times))
    text = ("Time;Code;Temp;Count\n" + "".join(rows)).replace(".", mark) + "2016-06-2"
    short, _ = run(tmp_path, text, time_zone="+03:30")
    monkeypatch.setattr("etkit.formats.tables.packed_columns._MOST_DISTINCT", 9)
    monkeypatch.setattr("etkit.formats.tables.sheet._CHUNK", 7)
    monkeypatch.setattr("etkit.formats.dates._CHUNK", 6)
    long, _ = run(tmp_path, text, time_zone="+03:30")
    pd.testing.assert_frame_equal(long, short)
    assert list(long.iloc[7][["time", "Code", "tair"]]) == ["2016-06-21T08:00:00+03:30", "007", 21]
    long.loc[0, "latitude"] = 30  # the layer is the user's to change
    assert long["latitude"][1] == SHIRAZ["latitude"]
