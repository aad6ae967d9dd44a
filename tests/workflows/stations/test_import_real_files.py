"""Every real weather file, against the same file read plainly by pandas and converted by hand."""

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.workflows.import_weather import import_weather
from numpy.testing import assert_allclose

FROM_10M, FROM_3M = 0.74795, 0.92092  # FAO-56 eq. 47
MPH, LANGLEY = 0.44704, 0.041868
FALLON = {"latitude": 39.4575, "longitude": -118.77388, "elevation": 1208.5, "wind_height": 3}
TALCA = {"latitude": -35.42222, "longitude": -71.38639, "elevation": 201, "time_zone": "-03:00"}


def at(latitude, longitude, elevation, **more):
    return {"latitude": latitude, "longitude": longitude, "elevation": elevation, **more}


def celsius(fahrenheit):
    return (fahrenheit - 32) / 1.8


def read(path, **settings):
    log = Log()
    return import_weather(path, log=log, **settings).weather, " ".join(log.warnings)


def same(weather, emptied=0, **expected):
    """Each variable equals its expected values, but for at most `emptied` impossible ones."""
    for name, cells in expected.items():
        values = np.asarray(cells, float)
        kept = weather[name].notna().to_numpy() | np.isnan(values)
        assert np.sum(~kept) <= emptied, name
        assert_allclose(weather[name][kept], values[kept], rtol=1e-4, atol=1e-6, err_msg=name)


def span(weather, column="date"):
    return tuple(weather[column].astype(str).iloc[[0, -1]])


def test_talca_is_read_in_quarter_hours_with_wind_in_km_per_hour(data):
    path = data / "scenes/talca_l7/station.csv"
    raw = pd.read_csv(path).iloc[:, 2:].to_numpy().T
    weather, warnings = read(path, **TALCA)
    same(weather, rs=raw[0] * 900e-6, wind=raw[1] / 3.6, rh=raw[3], tair=raw[4], rain=raw[5])
    assert span(weather, "time") == ("2013-02-15T00:00:00-03:00", "2013-02-15T23:45:00-03:00")
    assert set(weather["hours"]) == {0.25}
    assert "solar noon" not in warnings


def test_talca_without_units_warns_that_the_wind_unit_is_a_guess(data):
    weather, warnings = read(data / "scenes/talca_l7/station_without_units.csv", **TALCA)
    assert "wind=wind_speed[km/h]" in warnings
    same(weather, rs=read(data / "scenes/talca_l7/station.csv", **TALCA)[0]["rs"])


def test_talca_read_as_utc_is_contradicted_by_its_radiation_peak(data):
    _, warnings = read(data / "scenes/talca_l7/station.csv", **{**TALCA, "time_zone": "UTC"})
    assert "before solar noon" in warnings


@pytest.mark.parametrize("tower", "123")
def test_mead_has_its_date_under_doy(data, tower):
    path = data / f"scenes/mead_l7/mead{tower}.csv"
    raw = pd.read_csv(path).sort_values("DOY", kind="stable").drop_duplicates("DOY")
    weather, _ = read(path, **at(41.17, -96.47, 361))
    assert list(weather["date"].astype(str)) == list(raw["DOY"])
    same(weather, 2, tmax=raw["Tmax"], rhmin=raw["RHmin"].clip(upper=100), wind=raw["uz"])


@pytest.mark.parametrize("columns", [None, "tmax=MX[degF]; wind=UA[mph]; rs=SR[langley]"])
def test_agrimet_daily_is_converted_from_imperial_units(data, columns):
    path = data / "stations/agrimet_fallon/FALN_Agrimet_daily_raw_2015.csv"
    raw = pd.read_csv(path, na_values="NO RECORD")
    weather, _ = read(path, columns=columns, **FALLON)
    same(weather, tmax=celsius(raw.MX), tmin=celsius(raw.MN), tdew=celsius(raw.YM))
    same(weather, wind=raw.UA * MPH * FROM_3M, rs=raw.SR * LANGLEY, ETOS=raw.ETOS)
    assert span(weather) == ("2015-01-01", "2015-12-31")


def test_agrimet_hourly_follows_summer_time(data):
    path = data / "stations/agrimet_fallon/FALN_Agrimet_hourly_raw_2015.csv"
    raw = pd.read_csv(path)
    weather, warnings = read(path, time_zone="America/Los_Angeles", **FALLON)
    same(weather, tair=celsius(raw.OB), wind=raw.WS * MPH * FROM_3M, rs=raw.SI * LANGLEY)
    times = set(weather["time"])
    assert {"2015-03-08T01:00:00-08:00", "2015-03-08T03:00:00-07:00"} <= times
    assert set(weather["hours"]) == {1}
    assert "radiation" not in warnings
    assert "moves by about an hour" in read(path, time_zone="-08:00", **FALLON)[1]


@pytest.mark.parametrize("step", ["daily", "hourly"])
def test_ref_et_output_gives_the_weather_that_went_into_it(data, step):
    stem = data / f"stations/agrimet_fallon/FALN_Agrimet_{step}_raw_2015"
    weather, _ = read(stem.with_suffix(".out"), time_zone="-08:00")
    source, _ = read(stem.with_suffix(".csv"), time_zone="-08:00", **FALLON)
    assert tuple(weather.iloc[0][["latitude", "longitude", "elevation"]]) == (
        39.4575,
        -118.77388,
        1208.5,
    )
    for name in ("tmax" if step == "daily" else "tair", "tdew", "wind", "rs"):
        assert (weather[name] - source[name]).abs().max() < 0.06  # its printed precision


def test_azmet_is_the_same_in_its_three_layouts(data):
    folder = data / "stations/azmet_maricopa"
    raw = pd.read_csv(folder / "RefET.csv")
    weather, _ = read(folder / "RefET.csv", **at(33.069, -111.97, 361, wind_height=3))
    same(weather, tmax=raw.Tmax, tmin=raw.Tmin, tdew=raw.Tdew, rhmin=raw.RHmin, rain=raw.Rain)
    same(weather, rs=raw.Srad, wind=raw.Wndsp * FROM_3M, ETref=raw.ETref)
    assert span(weather) == ("2003-01-01", "2020-12-31")
    assert weather["supplied_eto"].isna().all()
    for name in ("RefET.out", "cotton2013.wth"):
        other, _ = read(folder / name, longitude=-111.97)
        days = weather[weather["date"].isin(other["date"])]
        same(other, **{n: days[n] for n in ("latitude", "elevation", "tmax", "wind")})
        assert_allclose(other["rs"], days["rs"], atol=0.051)  # some days have one decimal


def test_inmet_with_its_title_rows_needs_no_position_and_nights_are_dark(data):
    (path,) = data.glob("stations/inmet_brazil/*RECIFE*")
    raw = pd.read_csv(path, sep=";", decimal=",", skiprows=8, encoding="latin1").iloc[:, 2:19]
    raw = raw.to_numpy().T
    weather, warnings = read(path, time_zone="-03:00", wind_height=10)
    same(weather, rain=raw[0], pressure=raw[1] / 10, tair=raw[5], tdew=raw[6], rh=raw[13])
    same(weather, wind=raw[16] * FROM_10M)
    assert_allclose(weather["rs"].sum(), np.nansum(raw[4].clip(0)) / 1000)
    assert weather["rs"].notna().mean() > 0.95 > 0.6 > np.isfinite(raw[4]).mean()
    assert list(weather.iloc[0, :4]) == ["RECIFE", -8.05928, -34.959239, 11.3]
    assert weather["time"][0] == "2018-12-31T21:00:00-03:00"
    assert f"{np.isnan(raw[16]).sum()} of 8760 rows have no wind" in warnings
    assert "solar noon" not in warnings


def test_inmet_dates_are_day_first_whatever_the_header_says(data):
    (path,) = data.glob("stations/inmet_brazil/*PETROLINA*")
    raw = pd.read_csv(path, sep=";", decimal=",", encoding="latin1", na_values="-9999")
    weather, _ = read(path, **at(-9.39, -40.52, 373, time_zone="America/Recife"))
    assert span(weather, "time") == ("2014-12-31T21:00:00-03:00", "2015-12-31T20:00:00-03:00")
    same(weather, tair=raw.iloc[:, 7], wind=raw.iloc[:, 18])
    assert weather["rs"].min() == 0


@pytest.fixture
def irimo_stations(data):
    return pd.read_csv(data / "stations/iran_irimo_caspian/Station_Info.csv")


@pytest.mark.parametrize("name", ["Rasht", "Ramsar", "Babolsar", "BandarAnzali"])
def test_irimo_codes_are_known_and_joined_to_their_station(data, irimo_stations, name):
    path = data / f"stations/iran_irimo_caspian/{name}.csv"
    raw = pd.read_csv(path)
    weather, _ = read(path, stations=irimo_stations, wind_height=10)
    same(weather, 25, tmax=raw.tmax, tmin=raw.tmin, tair=raw.t, tdew=raw.td, rhmin=raw.umin)
    same(
        weather, 25, ea=raw["ewm"] / 10, pressure=raw.p0 / 10, wind=raw.ff * FROM_10M, rain=raw.rrr
    )
    same(weather, 25, rs=raw.radglo24 / 100, sunshine=raw.sshn, cloud=raw.nm / 8)
    assert -24 < weather["elevation"][0] < -8
    assert span(weather) == ("2000-01-01", "2018-12-31")


def test_abadan_is_monthly_and_its_radiation_too_low_for_its_code(data, irimo_stations):
    path = data / "stations/iran_abadan_monthly/data.csv"
    raw = pd.read_csv(path)
    weather, warnings = read(path, stations=irimo_stations, wind_height=10)
    assert list(weather["hours"][:3]) == [31 * 24, 29 * 24, 31 * 24]
    same(weather, 5, tmax=raw.tmax, sunshine=raw.sshn, rain=raw.rrr, wind=raw.ff * FROM_10M)
    assert weather["rs"].isna().all()
    assert "rs=radglo24[W/m2]" in warnings


def test_the_persian_logger_has_jalali_dates_glued_units_and_a_running_rain_total(data):
    path = data / "stations/iran_logger_jalali/weather-conditions.csv"
    weather, warnings = read(path, **at(35.2875, 59.2215, 1450, time_zone="Asia/Tehran"))
    assert span(weather, "time") == ("2026-05-10T04:45:00+03:30", "2026-05-10T09:35:00+03:30")
    same(weather[1:2], tair=[14.7], rh=[78.8], wind=[3.4 / 3.6], rs=[11 * 600e-6], pressure=[91.9])
    assert weather["rain"].sum() == pytest.approx(0.2)
    assert_allclose(weather["hours"], 1 / 6)
    assert "Check the elevation" in warnings


@pytest.fixture
def synop(data):
    stations = pd.read_csv(data / "stations/iran_synop/stations.csv", encoding="utf-8-sig")
    return {"stations": stations, "station_field": "STATION", "wind_height": 10}


@pytest.mark.parametrize("year", range(2012, 2017))
def test_synoptic_days_are_sorted_and_joined_by_name(data, synop, year):
    path = data / f"stations/iran_synop/day/{year}.csv"
    raw = pd.read_csv(path, na_values="-").replace("Tr", 0)
    raw["Date"] = pd.to_datetime(raw["Date"], format="%d/%m/%Y")
    raw = raw.sort_values(list(raw.columns[:2]))
    weather, _ = read(path, **synop)
    assert list(weather["date"]) == list(raw["Date"])
    eighths = raw["Cloud c."].str[0].astype(float)
    same(weather, 40, tmax=raw.iloc[:, 3], rain=raw.iloc[:, 5], sunshine=raw.iloc[:, 11])
    same(weather, 40, wind=raw.iloc[:, 8] / 3.6 * FROM_10M, cloud=eighths / 8)
    assert weather["pressure"].isna().all()
    assert set(weather["latitude"][weather["station"] == "AHWAZ"]) == {31.3447}


def test_synoptic_hours_are_utc_and_calm_is_no_wind(data, synop):
    path = data / "stations/iran_synop/hour/2016-07-01.csv"
    weather, _ = read(path, time_zone="Asia/Tehran", **synop)
    last = weather[weather["station"] == "ABADAN"].iloc[[-1]]
    assert list(last["time"]) == ["2016-07-02T01:30:00+04:30"]
    same(last, tair=[35.4], rh=[19], wind=[7 * FROM_10M], cloud=[0], hours=[3])
    assert np.sum(weather["wind"] == 0) == path.read_text(encoding="utf-8").count("calm.")


def test_the_derived_table_places_its_own_stations_and_loses_impossible_sunshine(data):
    path = data / "stations/iran_synop/DERIVED_daily_10_stations_2012_2016.csv"
    raw = pd.read_csv(path).sort_values(["station", "date"])
    weather, _ = read(path, wind_height=10)
    same(weather, 50, tmax=raw.tmax_c, ea=raw.ea_kpa, sunshine=raw.sunshine_h)
    same(weather, wind=raw.wind_kmh / 3.6 * FROM_10M, latitude=raw.lat, elevation=raw.elev_m)
    day = weather.set_index(["station", "date"]).loc["MASHHAD", "2015-08-15"]
    assert np.isnan(day["sunshine"])
    assert "impossible_sunshine" in day["flags"]


def test_knmi_is_in_tenths_and_its_rh_is_rain(data):
    path = data / "stations/knmi_debilt/etmgeg_260.txt"
    raw = pd.read_csv(path, skiprows=47, skipinitialspace=True)
    weather, _ = read(path, **at(52.1, 5.18, 2, wind_height=10))
    same(weather, tmax=raw.TX / 10, tmin=raw.TN / 10, tair=raw.TG / 10, rh=raw.UG, rs=raw.Q / 100)
    same(weather, rain=raw.RH.clip(0) / 10, sunshine=raw.SQ.clip(0) / 10, EV24=raw.EV24)
    same(weather, wind=raw.FG / 10 * FROM_10M)
    with pytest.raises(InputError, match=r'"RH".*relative humidity'):
        read(path, columns="rh=RH", **at(52.1, 5.18, 2))


def test_the_campbell_table_closes_the_previous_day_and_its_faulty_columns_lose(data):
    path = data / "stations/lysimeter_rocky_ford/example_weather_data.dat"
    raw = pd.read_csv(path, skiprows=[0, 2, 3], na_values="NAN")
    weather, warnings = read(path, **at(38.0385, -103.69, 1274))
    assert span(weather) == ("2022-03-25", "2023-01-09")
    same(weather, 2, tmax=raw.AirTemp_Max, rs=raw.SrW_Avg * 0.0864, rain=raw.Rain_Tot * 25.4)
    same(weather, wind=raw.WindRun_2m_Tot / 86.4, ea=raw.Vap_Press_Avg)
    assert "WS_2m_Avg" in warnings


def test_the_lysimeters_columns_are_carried_through_as_numbers(data):
    (path,) = data.glob("stations/lysimeter_rocky_ford/merged*")
    raw = pd.read_csv(path)
    weather, _ = read(path, **at(38.0385, -103.69, 1274))
    same(weather, tair=raw.Tair_Avg, SM50_1_Avg_ETa=raw.SM50_1_Avg_ETa)
    assert span(weather) == ("2022-03-04", "2023-01-10")


@pytest.mark.parametrize("code", ["A19", "AB05", "AL02", "AL12", "GR02", "V05"])
def test_siar_is_utf16_with_decimal_commas(data, code):
    (path,) = data.glob(f"stations/siar_se_spain/{code} *")
    raw = pd.read_csv(path, sep=";", decimal=",", encoding="utf-16")
    weather, _ = read(path, **at(38, -2, 500))
    names = ("tmax", "tmin", "rhmax", "rhmin", "wind", "rs", "EtPMon")
    same(weather, 30, **dict(zip(names, raw.iloc[:, 5:].to_numpy().clip(max=100).T)))
    assert list(weather["date"]) == list(pd.to_datetime(raw["Fecha"], format="%d/%m/%Y"))
    assert set(weather["station"]) == {path.stem}


def test_tower_files_give_their_weather_too(data):
    path = data / "stations/ssebop_fort_peck/US-FPe_daily_data.csv"
    raw = pd.read_csv(path)
    weather, _ = read(path, **at(48.3077, -105.1019, 634))
    same(weather, 10, tmax=raw.t_max, ea=raw.vp, wind=raw.ws, rs=raw.sw_in * 0.0864)
    path = data / "stations/flux_towers/AMF_US-CRT_BASE_HH_2-5.csv"
    raw = pd.read_csv(path, skiprows=2, na_values="-9999")
    weather, _ = read(path, **at(41.63, -83.35, 180, time_zone="-05:00", stamp="start"))
    same(weather, tair=raw.TA, pressure=raw.PA, rs=raw.SW_IN * 0.0018, rain=raw.P)
    assert weather["time"][0] == "2011-01-01T00:30:00-05:00"


def test_nasa_power_needs_no_settings(data):
    sahara, gabes = sorted(data.glob("gridded/nasa_power_sahara/*.csv"))
    weather, warnings = read(sahara)
    day = weather[weather["date"] == "2020-07-15"]
    same(day, tmax=[41.23], tmin=[26.5], wind=[4.58], rs=[26.06])
    same(day, latitude=[33.3614], longitude=[6.8753], elevation=[62.57])
    assert day["ea"].item() == pytest.approx(1.414, abs=0.001)
    assert not warnings
    weather, warnings = read(gabes)
    same(weather[:1], wind=[4.51 * FROM_10M], elevation=[54.89])
    assert "no radiation" in warnings


def test_open_meteo_needs_no_settings_and_a_maximum_wind_is_not_a_mean(data):
    folder = data / "gridded/open_meteo_formats"
    weather, warnings = read(folder / "open-meteo-one.csv")
    same(weather[:1], tmax=[celsius(45.1)], rs=[1.38], supplied_eto=[0.2794], latitude=[52.54833])
    assert weather["wind"].isna().all()
    assert "not a mean wind" in warnings
    weather, _ = read(folder / "open-meteo.csv")
    same(weather[:1], tair=[0.2], wind=[1.88 * FROM_10M], hours=[1])
    assert weather["time"][0] == "2020-01-01T00:00:00+00:00"
    with pytest.raises(InputError, match="not a mean wind"):
        read(next(folder.glob("*YAK.csv")))


def test_an_earth_engine_table_without_humidity_or_radiation_is_imported_with_a_warning(data):
    (path,) = data.glob("gridded/earth_engine_csv/*.csv")
    weather, warnings = read(path, **at(10.5, 76.2, 10))
    assert weather["tair"].notna().all()
    assert "no humidity" in warnings
    assert "no radiation" in warnings
