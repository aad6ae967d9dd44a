"""Simulated files in the providers' layouts: time, products, places and heights."""

import numpy as np
import pandas as pd
import pytest
from etkit.errors import Cancelled, InputError
from etkit.feedback import Log
from etkit.formats.geometry import Extent, transform
from etkit.tests.weather import daily_weather
from etkit.workflows.grid_weather import BIAS_WARNING, grid_weather
from etkit.workflows.gridded import sources as grid_sources
from etkit.workflows.gridded.places import places_of_points
from etkit.workflows.reference_et import daily_reference, reference_et

from .. import gridded_files as made
from ..gridded_files import WIND_FACTOR, YAZD, Area, era5, netcdf, point, stamps

TIMES = stamps()
DAYS = stamps(hours=24)
COARSE = Area(53.875, 32.375, 0.25, 3, 3)
NUMBERS = ["tmax", "tmin", "tair", "ea", "pressure", "wind", "rs", "rain"]


def read(source, zone="+03:30", log=None, **options):
    if "extent" not in options:
        options.setdefault("points", point())
    return grid_weather(source, time_zone=zone, log=log, **options).weather


def only(variables, *names):
    return {name: variables[name] for name in names}


def said(texts, words):
    return any(words in text for text in texts)


def assert_same(one, other, tolerance=2e-3):
    assert one["time"].tolist() == other["time"].tolist()
    np.testing.assert_allclose(one[NUMBERS], other[NUMBERS], atol=tolerance)


@pytest.fixture(scope="module")
def land(tmp_path_factory):
    return netcdf(tmp_path_factory.mktemp("land") / "land.nc", era5(TIMES), TIMES)


@pytest.mark.parametrize("zone", ["+03:00", "+03:30", "+05:45", "Asia/Tehran"])
def test_days_are_local_and_whole_and_keep_their_totals(land, zone):
    weather = read(land, zone)
    assert weather.groupby("date").size().tolist() == [24, 24, 24]
    assert weather["time"].iloc[0].startswith("2020-06-15T01:00:00+")
    assert weather["time"].iloc[23].startswith("2020-06-16T00:00:00+")
    day = daily_weather(weather).iloc[0]
    sun = made.radiation(stamps("2020-06-14T21", 1), YAZD)[:, 2, 2].sum()
    assert (day["rs"], day["rain"]) == pytest.approx((sun, 1), abs=2e-3)
    assert day["wind"] == pytest.approx(4 * WIND_FACTOR, abs=1e-3)  # its components average to 0
    assert (day["tmax"], day["tmin"]) == pytest.approx((31.81, 15.89), abs=0.01)
    assert day["flags"] == ""


def test_hours_that_straddle_the_stamps_keep_the_course_of_the_day(land):
    weather = read(land, "+03:30").iloc[:24]
    ends = stamps("2020-06-14T21:30", 1)
    np.testing.assert_allclose(weather["rs"], made.radiation(ends, YAZD)[:, 2, 2], atol=2e-3)
    middles = era5(ends - made.HOUR / 2)["t2m"][:, 2, 2] - 273.15
    np.testing.assert_allclose(weather["tair"], middles, atol=0.15)


def test_accumulations_are_told_from_hourly_amounts_file_by_file(land, tmp_path):
    for name, part, accumulated in (("a", slice(49), True), ("b", slice(49, None), False)):
        variables = {k: v[part] for k, v in era5(TIMES, accumulated=accumulated).items()}
        netcdf(tmp_path / f"{name}.nc", variables, TIMES[part])
    assert_same(read(tmp_path), read(land))


def test_a_reset_in_daylight_loses_no_radiation(tmp_path):
    area = YAZD._replace(west=140.0)
    file = netcdf(tmp_path / "a.nc", era5(TIMES, area), TIMES, area)
    weather = read(file, "+09:00", points=point(32, 140.2)).iloc[:24]
    expected = made.radiation(stamps("2020-06-14T16", 1), area)[:, 2, 2]
    np.testing.assert_allclose(weather["rs"], expected, atol=1e-3)


def test_files_split_by_time_and_variable_join_in_any_order(land, tmp_path):
    files = [
        netcdf(tmp_path / f"{9 - i}{name}", {name: values[part]}, TIMES[part])
        for name, values in era5(TIMES).items()
        for i, part in enumerate((slice(24), slice(24, 35), slice(35, None)))
    ]
    pd.testing.assert_frame_equal(read(files[::-1] + files[:2]), read(land))


def test_final_and_preliminary_versions_are_joined_and_not_summed(land, tmp_path):
    variables = {name: np.stack([values] * 2, axis=1) for name, values in era5(TIMES).items()}
    for values in variables.values():
        values[50:, 0] = values[:40, 1] = np.nan
    layout = {"time": "time", "unit": "hours since 1900-01-01 00:00:00.0", "packed": True}
    assert_same(
        read(netcdf(tmp_path / "a.nc", variables, TIMES, extra="expver", **layout)), read(land)
    )


def test_a_day_with_a_missing_hour_is_left_out_and_the_hour_named(tmp_path):
    kept, log = np.arange(96) != 57, Log()
    file = netcdf(tmp_path / "a.nc", {k: v[kept] for k, v in era5(TIMES).items()}, TIMES[kept])
    assert read(file, log=log)["date"].astype(str).unique().tolist() == ["2020-06-15", "2020-06-17"]
    assert said(log.warnings, "lacks 2020-06-16 09:00 UTC")


def test_one_utc_day_is_refused_with_the_hours_to_download(tmp_path):
    file = netcdf(tmp_path / "a.nc", era5(TIMES[:24]), TIMES[:24])
    with pytest.raises(
        InputError, match=r"lacks 2020-06-13 20:00 to 2020-06-13 23:00 UTC.*Download"
    ):
        read(file)


@pytest.mark.parametrize("every", [3, 6, 24])
def test_some_hours_of_era5_do_not_pass_for_all(tmp_path, every):
    variables = {name: values[::every] for name, values in era5(TIMES).items()}
    with pytest.raises(InputError, match="no whole local day"):
        read(netcdf(tmp_path / "a.nc", variables, TIMES[::every]))


def test_net_and_clear_sky_radiation_are_not_taken_for_solar(tmp_path):
    variables = era5(TIMES)
    variables["ssr"] = variables["ssrdc"] = variables.pop("ssrd")
    with pytest.raises(InputError, match=r"no radiation.*ssrd"):
        read(netcdf(tmp_path / "a.nc", variables, TIMES))


def test_a_mean_flux_is_already_watts(land, tmp_path):
    variables = era5(TIMES, accumulated=False)
    variables["msdwswrf"] = variables.pop("ssrd") / 3600
    assert_same(read(netcdf(tmp_path / "a.nc", variables, TIMES)), read(land))


@pytest.mark.parametrize(("name", "factor"), [("ssrd", 1 / 3600), ("sp", 0.01)])
def test_changed_units_are_refused(tmp_path, name, factor):
    variables = era5(TIMES, accumulated=False)
    variables[name] *= factor
    with pytest.raises(InputError, match="changed"):
        read(netcdf(tmp_path / "a.nc", variables, TIMES))


def test_files_that_disagree_are_reported(land, tmp_path):
    log = Log()
    read([land, netcdf(tmp_path / "b.nc", {"t2m": era5(TIMES)["t2m"] + 3}, TIMES)], log=log)
    assert said(log.warnings, "disagree on 96 values of t2m")


def test_gldas_is_shared_out_to_hours_by_the_sun(tmp_path):
    made.gldas(tmp_path, stamps(days=3, hours=3), COARSE)
    weather = read(tmp_path, points=point(32.125, 54.125)).iloc[:24]
    expected = made.radiation(stamps("2020-06-14T21:30", 1), COARSE)[:, 1, 1]
    np.testing.assert_allclose(weather["rs"], expected, atol=3e-3)
    np.testing.assert_allclose(weather["ea"], 0.008 * 90 / (0.622 + 0.378 * 0.008), atol=1e-4)
    np.testing.assert_allclose(weather["wind"], 6 * WIND_FACTOR, atol=1e-4)
    assert set(weather["flags"]) == {"from_3_hourly"}


def test_products_combine_by_variable(tmp_path):
    netcdf(tmp_path / "land.nc", only(era5(TIMES), "t2m", "d2m", "ssrd", "sp"), TIMES)
    made.gldas(tmp_path, stamps(hours=3), COARSE)
    for day, tenths in ((15, 81), (16, 77), (20, 70)):
        name = f"WAPOR-3.L1-RET-E.2020-06-{day}.tif"
        made.tiff(tmp_path / name, {"": tenths}, dtype=np.int16, nodata=-9999, scale=0.1)
    log = Log()
    result = grid_weather(tmp_path, time_zone="+03:30", points=point(), log=log)
    gave = {use.need: use.product.split()[0] for use in result.uses}
    assert [gave[need] for need in ("temperature", "wind", "reference ET")] == [
        "ERA5",
        "GLDAS",
        "WaPOR",
    ]
    assert result.weather["supplied_eto"].iloc[:24].tolist() == [8.1] * 24
    days = daily_reference(result.weather)
    assert days["date"].dt.day.tolist() == [15, 16, 17, 20]
    assert days["grass"].iloc[[0, 1, 3]].tolist() == pytest.approx([8.1, 7.7, 7.0])
    assert said(log.warnings, "does not reach 1 of the station-days")
    assert reference_et(result.weather, ["etr_asce"])["etr_asce"].iloc[11] > 0.8


def test_wapor_with_temperature_alone_says_what_is_lacking(tmp_path):
    netcdf(tmp_path / "land.nc", only(era5(TIMES), "t2m"), TIMES)
    made.tiff(tmp_path / "L1_RET_2017.tif", {"": 75}, dtype=np.int16)
    log = Log()
    weather = read(tmp_path, elevation=1200, log=log)
    assert set(weather["supplied_eto"]) == {7.5}
    assert weather["hours"].value_counts().to_dict() == {1: 72, 24: 7}
    assert said(log.warnings, "no humidity, wind or radiation")
    assert said(log.warnings, "mean of a dekad")


@pytest.mark.parametrize(
    ("name", "band", "stored", "days"),
    [
        ("L1_RET_20167.tif", "", np.int16(65), [15]),
        ("L1_RET_200615.tif", "", np.float32(6.5), [15]),
        ("WAPOR-3.L1-RET-E.2020-06-15.tif", "", np.float32(65), [15]),
        ("export.tif", "WAPOR-3_L1-RET-E_2020-06-15_L1-RET-E", np.int32(65), [15]),
        ("WAPOR-3.L1-RET-D.2020-07-D3.tif", "", np.int16(65), range(21, 32)),
        ("L1_RET_2021.tif", "", np.float32(65), range(21, 32)),
        ("L1_RET_2021.tif", "", np.float32(71.5), range(21, 32)),
        ("L1_RET_2006.tif", "", np.float32(6.5), range(21, 30)),
        ("bb_L1-RET-D_NONE_dekad.tif", "2020-02-21", np.float32(58.5), range(21, 30)),
        ("RET_WAPOR.v2.0_mm-dekad-1_2020.06.11.tif", "", np.float32(65), range(11, 21)),
    ],
)
def test_wapor_is_read_under_its_many_names_and_units(tmp_path, name, band, stored, days):
    weather = read(made.tiff(tmp_path / name, {band: stored}, dtype=stored.dtype.type))
    assert weather["date"].dt.day.tolist() == list(days)
    assert set(weather["supplied_eto"]) == {6.5}


def test_the_unit_of_wapor_can_be_stated(tmp_path):
    file = made.tiff(tmp_path / "L1_RET_2001.tif", {"": 6.0})
    assert set(read(file, wapor_unit="mm/dekad")["supplied_eto"]) == {0.6}


@pytest.mark.parametrize("name", ["L1_RET_2006M", "L1_RET_20", "WAPOR-3.L1-RET-M.2020-06"])
def test_wapor_by_month_or_year_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="by month or year"):
        read(made.tiff(tmp_path / f"{name}.tif", {"": 200}))


def test_agera5_gives_its_local_days(tmp_path):
    made.agera5(tmp_path, DAYS[:2])
    with pytest.raises(InputError, match="Give a DEM or an elevation"):
        read(tmp_path)
    log = Log()
    weather = read(tmp_path, "-08:00", elevation=1200, log=log)
    assert weather["date"].dt.day.tolist() == [14, 15]
    found = weather.loc[0, ["hours", "tmax", "tmin", "ea", "wind", "rs"]].tolist()
    assert found == pytest.approx([24, 35, 18, 1.1, 3 * WIND_FACTOR, 28], abs=1e-3)
    assert said(log.warnings, "not adjusted for height")


def test_daily_radiation_is_spread_over_hourly_temperature(tmp_path):
    netcdf(tmp_path / "land.nc", only(era5(TIMES), "t2m", "d2m", "u10", "v10", "sp"), TIMES)
    made.daily(tmp_path / "sun.nc", "Solar_Radiation_Flux", 28e6, DAYS)
    day = read(tmp_path).iloc[:24]
    assert day["rs"].sum() == pytest.approx(28, abs=1e-3)
    assert day["rs"].iloc[0] == 0
    assert set(day["flags"]) == {"spread_from_daily"}


@pytest.mark.parametrize(("shift", "is_local"), [(3, True), (0, False), (-3, False)])
def test_daily_statistics_are_named_by_their_history(tmp_path, shift, is_local):
    values = {"t2m max": 308, "t2m min": 290, "d2m mean": 281, "u10 mean": 3, "v10 mean": 4}
    for label, value in {**values, "d2m max": 285, "sp mean": 9e4}.items():
        name, how = label.split()
        history = f"daily_reduce(data, how={how}, **{{'time_shift': {{'hours': {shift}}}}})"
        made.daily(tmp_path / f"{label}.nc", name, value, DAYS, attributes={"history": history})
    with pytest.raises(InputError, match="daily statistics do not offer"):
        read(tmp_path)
    netcdf(tmp_path / "sun.nc", only(era5(TIMES), "ssrd"), TIMES)
    log = Log()
    day = read(tmp_path, log=log).iloc[0]
    found = day[["hours", "tmax", "tmin", "tdew", "wind"]].tolist()
    assert found == pytest.approx([24, 34.85, 16.85, 7.85, 5 * WIND_FACTOR], abs=1e-3)
    assert day["rs"] == pytest.approx(28.9, abs=0.1)
    assert said(log.warnings, "daily means of its components")
    assert ("day_not_local" not in day["flags"]) == is_local


def test_an_hourly_earth_engine_stack_equals_the_netcdf(land, tmp_path):
    assert_same(
        read(made.tiff(tmp_path / "a.tif", made.engine_bands(era5(TIMES), TIMES))), read(land)
    )


def test_a_daily_earth_engine_stack_warns_of_its_wind_and_days(tmp_path):
    values = {
        "temperature_2m_max": 308,
        "temperature_2m_min": 290,
        "dewpoint_temperature_2m": 281,
        "dewpoint_temperature_2m_max": 286,
        "u_component_of_wind_10m": 3,
        "v_component_of_wind_10m": -4,
        "surface_solar_radiation_downwards_sum": 28e6,
    }
    file = made.tiff(tmp_path / "a.tif", {f"20200615_{name}": v for name, v in values.items()})
    day = read(file, elevation=1000).iloc[0]
    assert day[["tmax", "tdew", "rs"]].tolist() == pytest.approx([34.85, 7.85, 28], abs=1e-3)
    assert set(day["flags"].split(";")) == {"wind_from_mean_components", "day_not_local"}


def test_a_projected_stack_is_placed_by_its_crs(land, tmp_path):
    x, y = transform(54.2, 32.0, "EPSG:4326", "EPSG:32640")
    area = Area(float(x) - 22_000, float(y) + 22_000, 11_000)
    file = made.tiff(
        tmp_path / "a.tif", made.engine_bands(era5(TIMES), TIMES), area, crs="EPSG:32640"
    )
    assert_same(read(file), read(land))


def test_grib_2_temperature_stays_right(land, tmp_path):
    made.grib2_temperature(tmp_path / "a.grib", era5(TIMES)["t2m"], TIMES)
    weather = read(tmp_path / "a.grib", elevation=1000, allow_missing=True)
    np.testing.assert_allclose(weather["tair"], read(land)["tair"], atol=1e-3)


@pytest.mark.parametrize("form", ["netcdf", "packed", "zeros"])
def test_a_sea_cell_is_never_read_as_zero(tmp_path, form):
    variables = era5(TIMES)
    for values in variables.values():
        values[:, :, :2] = 0 if form == "zeros" else np.nan
    if form == "zeros":
        file = made.tiff(tmp_path / "a.tif", made.engine_bands(variables, TIMES))
    else:
        file = netcdf(tmp_path / "a.nc", variables, TIMES, packed=form == "packed")
    log = Log()
    coast = read(file, points=point(32, 54.1), log=log)
    assert_same(coast, read(file))
    assert set(coast["flags"]) == {"nearest_land_cell"}
    assert said(log.warnings, "9 km away")
    with pytest.raises(InputError, match="as over the sea"):
        read(file, points=point(32, 54.0))
    assert set(read(file, extent=Extent(54, 32, 54.3, 32.01))["longitude"]) == {54.2, 54.3}


def test_a_wind_component_of_zero_is_not_the_sea(tmp_path):
    variables = era5(TIMES)
    variables.update(u10=3 + 0 * variables["u10"], v10=0 * variables["v10"])
    weather = read(made.tiff(tmp_path / "a.tif", made.engine_bands(variables, TIMES)))
    np.testing.assert_allclose(weather["wind"], 3 * WIND_FACTOR, atol=1e-3)


def test_zero_kelvin_is_not_read_as_a_frost(tmp_path):
    file = netcdf(tmp_path / "a.nc", {"t2m": 0 * era5(TIMES)["t2m"]}, TIMES)
    with pytest.raises(InputError, match="as over the sea"):
        read(file, elevation=0, allow_missing=True)


def test_an_extent_gives_a_station_for_each_cell(land):
    weather = read(land, extent=Extent(54.08, 31.98, 54.22, 32.12))
    tmax = weather.groupby("station")["tmax"].max()
    assert list(tmax.index) == ["32.00N 54.10E", "32.00N 54.20E", "32.10N 54.10E", "32.10N 54.20E"]
    assert tmax.iloc[1] - tmax.iloc[0] == pytest.approx(1, abs=1e-3)
    x, y = transform(54.2, 32.0, "EPSG:4326", "EPSG:32640")
    field = Extent(float(x), float(y), float(x) + 100, float(y) + 100, "EPSG:32640")
    assert set(read(land, extent=field)["station"]) == {"32.00N 54.20E"}


def test_longitudes_may_run_to_360(tmp_path):
    area = YAZD._replace(west=288.5)
    file = netcdf(tmp_path / "a.nc", era5(TIMES, area), TIMES, area)
    by_point = read(file, "-03:00", points=point(32, -71.3))
    pd.testing.assert_frame_equal(
        by_point, read(file, "-03:00", extent=Extent(-71.31, 32, -71.3, 32.01))
    )


def test_a_place_outside_the_files_is_refused_or_left_out(land):
    with pytest.raises(InputError, match=r"cover 31.90N 54.00E to 32.20N 54.40E.*Download an area"):
        read(land, points=point(32, 54.46))
    with pytest.raises(InputError, match="outside the files"):
        read(land, extent=Extent(10, 10, 11, 11))
    log = Log()
    points = pd.DataFrame({"Name": ["in", "out"], "latitude": [32, 35], "longitude": 54.2})
    assert set(read(land, points=points, log=log)["station"]) == {"in"}
    assert said(log.warnings, '"out" (35.00N 54.20E) lies outside')
    assert BIAS_WARNING in log.warnings


def test_a_variable_that_was_ordered_for_another_area_is_named(tmp_path):
    variables, elsewhere = era5(TIMES), YAZD._replace(west=50.0)
    netcdf(tmp_path / "sun.nc", {"ssrd": variables.pop("ssrd")}, TIMES, elsewhere)
    netcdf(tmp_path / "air.nc", variables, TIMES)
    with pytest.raises(InputError, match=r"radiation \(such as sun.nc\) cover 31.90N 50.00E"):
        read(tmp_path)


def test_points_that_share_a_name_stay_apart(land):
    points = pd.DataFrame({"station": "farm", "latitude": 32, "longitude": [54.1, 54.2, 54.2]})
    assert read(land, points=points)["station"].unique().tolist() == ["farm 1", "farm 2"]


@pytest.mark.parametrize("given_by", ["number", "point", "dem"])
def test_temperature_and_pressure_follow_the_height(tmp_path, given_by):
    variables = era5(TIMES)
    file = netcdf(tmp_path / "a.nc", {**variables, "z": 9806.65 + 0 * variables["sp"]}, TIMES)
    options = {
        "number": {"elevation": 1400},
        "point": {"points": point(elevation=1400)},
        "dem": {"dem": made.tiff(tmp_path / "dem.tif", {"": 1400}), "elevation": 5},
    }
    cell, high = read(file), read(file, **options[given_by])
    assert (cell["elevation"][0], high["elevation"][0]) == (1000, 1400)
    np.testing.assert_allclose(high["tair"], cell["tair"] - 2.6, atol=1e-3)
    np.testing.assert_allclose(high["pressure"], 90 * 85.81 / 90.02, atol=0.02)


def test_lifted_air_is_never_wetter_than_saturated(land):
    weather = read(land, elevation=3000)
    assert (weather["tdew"] <= weather["tmax"] + 1e-3).all()
    assert "ea_limited" in set(weather["flags"])


def test_a_layer_too_large_for_memory_is_refused(land, monkeypatch):
    monkeypatch.setattr(grid_sources, "MOST_ROWS", 1000)
    with pytest.raises(InputError, match="smaller extent"):
        read(land, extent=Extent(54, 31, 55, 33))


def test_a_run_can_be_cancelled(land):
    with pytest.raises(Cancelled):
        read(land, log=Log(is_cancelled=lambda: True))


def test_a_table_of_points_may_shorten_its_column_names():
    points = pd.DataFrame({"Lat": ["32.5"], "LON": ["54"], "elev_m": ["1200"], "height": ["2"]})
    (place,) = places_of_points(points, Log()).itertuples()
    assert (place.latitude, place.longitude, place.elevation) == (32.5, 54, 1200)
