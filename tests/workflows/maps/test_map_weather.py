from datetime import date, datetime, timezone

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.science import overpass, solar
from etkit.science.map_settings import SsebopSettings
from etkit.tests.rasters import read, save, utm_grid
from etkit.tests.scenes import daily_weather, save_layers
from etkit.workflows.area import Area
from etkit.workflows.import_weather import import_weather
from etkit.workflows.layer_et import sebal, ssebop

GRID = utm_grid(60, 60)


def hourly_weather(grid, first_day, offset, days=3):
    """Invented hours, in which the wind is the day of the month plus a hundredth of the hour."""
    longitude, latitude = grid.centre()
    ends = pd.date_range(first_day, periods=24 * days, freq="60min") + pd.Timedelta(hours=1)
    middles = ends - pd.Timedelta(minutes=30)
    hour = np.asarray(middles.hour + 0.5)
    table = {"station": "A", "latitude": latitude, "longitude": longitude, "elevation": 400}
    table |= {"time": [f"{end.isoformat()}{offset}" for end in ends], "hours": 1, "rh": 30}
    table |= {
        "tair": 27 + 8 * np.sin((hour - 9) * np.pi / 12),
        "wind": middles.day / 5 + hour / 100,
    }
    return pd.DataFrame(table)


def station_of(layers, weather, log=None):
    return sebal(layers, {}, weather, log=log).weather.stations.iloc[0]


def test_the_overpass_hour_is_found_at_a_half_hour_offset(tmp_path):
    station = station_of(save_layers(tmp_path), hourly_weather(GRID, "2020-07-14", "+03:30"))
    assert station["overpass_wind"] == pytest.approx(3 + 0.105)


@pytest.mark.parametrize("hourly", [True, False])
def test_new_zealand_takes_the_day_after_the_utc_date(tmp_path, hourly):
    grid = utm_grid(60, 60, 600_000, 5_170_000, crs="EPSG:32759")
    layers = save_layers(tmp_path, None, grid, datetime(2020, 1, 14, 22, 20, tzinfo=timezone.utc))
    weather = hourly_weather(grid, "2020-01-14", "+13:00")
    if not hourly:
        days = [daily_weather(*grid.centre(), f"2020-01-{day}", wind=day / 5) for day in (14, 15)]
        weather = pd.concat(days)
    result = sebal(layers, {}, weather)
    assert result.date == date(2020, 1, 15)
    assert result.weather.stations["overpass_wind"][0] == pytest.approx(
        3 + 0.11333 * hourly, abs=1e-4
    )


def test_a_day_without_weather_is_named_with_the_days_there_are(tmp_path):
    with pytest.raises(InputError, match=r"no record for 2020-07-15.*2020-08-01 to 2020-08-03"):
        station_of(save_layers(tmp_path), hourly_weather(GRID, "2020-08-01", "+03:30"))


def test_a_minimum_above_the_maximum_gives_no_map(tmp_path):
    with pytest.raises(InputError, match="missing or impossible"):
        station_of(save_layers(tmp_path), daily_weather(*GRID.centre(), "2020-07-15", tmin=40))


def test_daily_records_are_said_to_be_an_estimate(tmp_path):
    log = Log()
    station = station_of(save_layers(tmp_path), daily_weather(*GRID.centre(), "2020-07-15"), log)
    assert 0.07 < station["overpass_etr"] / station["alfalfa"] < 0.13
    assert any("estimated from the daily values" in warning for warning in log.warnings)


def test_the_temperature_curve_fits_clear_days_at_fallon(data):
    hours = import_weather(
        data / "stations/agrimet_fallon/FALN_Agrimet_hourly_raw_2015.csv",
        columns="tair=OB[degF]; tdew=TP[degF]; wind=WS[mph]; rs=SI[langley]",
        latitude=39.4575,
        longitude=-118.77388,
        elevation=1208.5,
        time_zone="America/Los_Angeles",
    ).weather
    days = hours.groupby("date").agg(low=("tair", "min"), high=("tair", "max"), rs=("rs", "sum"))
    doy = days.index.dayofyear.to_numpy()
    ends = pd.to_datetime(hours["time"], utc=True).dt.hour
    measured = hours[ends == 19].set_index("date")["tair"]
    warming = overpass.warming(39.4575, doy, solar.hour_angle(18.5, -118.77388, doy))
    errors = days["low"] + warming * (days["high"] - days["low"]) - measured
    clear = errors[days["rs"] > 0.62 * solar.extraterrestrial_radiation(39.4575, doy)]
    assert len(clear) > 200
    assert abs(clear.mean()) < 0.5
    assert clear.std() < 2


def test_rain_wets_the_hot_anchor_only_if_it_fell_before_the_overpass(tmp_path):
    layers, weather = save_layers(tmp_path), hourly_weather(GRID, "2020-07-14", "+03:30")
    wetness = [
        station_of(layers, weather.assign(rain=6.0 * (weather.index == hour)))["soil_evaporation"]
        for hour in (24 + 3, 24 + 15)
    ]
    assert wetness == pytest.approx([6 / 11, 0])


def test_several_stations_vary_the_reference_and_temperature_follows_height(tmp_path):
    layers = save_layers(tmp_path)
    west, east = (GRID.longitude_latitude(30, column) for column in (-300, 360))
    weather = pd.concat(
        [
            daily_weather(*map(float, west), "2020-07-15", wind=1),
            daily_weather(
                *map(float, east), "2020-07-15", station="B", wind=5, tmax=29.5, elevation=1400
            ),
        ]
    )
    heights = np.where(np.arange(60)[:, None] < 30, 400, 900) + np.zeros((60, 60), np.int16)
    outputs = {name: tmp_path / f"{name}.tif" for name in ("eta", "etf", "tcold")}
    area = Area(dem=save(tmp_path / "dem.tif", heights.astype(np.int16)))
    result = ssebop(layers, outputs, weather, area=area, settings=SsebopSettings(c_factor=0.99))
    eta, etf, cold = map(read, outputs.values())
    np.testing.assert_allclose(cold / 0.99 - 273.15, 36 - 0.0065 * (heights - 400), atol=1e-3)
    reference = (eta / np.where(etf > 0.1, etf, np.nan))[30] / 1.2
    reference = reference[np.isfinite(reference)]
    low, high = result.weather.stations["grass"]
    assert low < reference[0] < (low + high) / 2 < reference[-1] < high
