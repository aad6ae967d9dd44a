"""Real downloads, against the check values that come with them."""

import zipfile

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.geometry import Extent
from etkit.formats.gridded.unpack import find_files
from etkit.scripts.validate_gridded import comparison
from etkit.workflows.grid_weather import grid_weather
from etkit.workflows.gridded.quantities import cell_heights
from etkit.workflows.gridded.sources import read_sources
from etkit.workflows.reference_et import reference_et

from ...gridded_files import Area, gldas, point, stamps

SPAIN = "era5_grib_spain_2020/20200620_LEVEL2_ECMWF_ERA5.grib"
OLD, NEW = (f"era5_nc_old_and_new/20210112_era5_{age}_cds.nc" for age in ("old", "new"))
ETHIOPIA = "era5land_old_zip_ethiopia/ERA_Land_200606.zip"
CHECKED = ("elevation", "tmax", "tmin", "ea", "wind", "rs", "eto_asce", "etr_asce")
# The check values average the stamps 00:00 to 23:00. Rows are means between two stamps, so a day
# runs to 24:00, which moves its means by a 48th of the change from midnight to midnight.
TOLERANCES = (0.6, 0.002, 0.002, 0.02, 0.04, 0.002, 0.05, 0.07)
CHESTE = (413, 8.806, -3.360, 0.366, 2.823, 10.762, 1.640, 2.663)


@pytest.fixture(scope="module")
def gridded(data):
    return data / "gridded"


def sources_at(path, latitude, longitude):
    places = point(latitude, longitude, cell_size=0.0)
    return read_sources(find_files([path]), places, None, Log())


@pytest.mark.parametrize(
    ("file", "place", "zone", "hour", "expected", "watts"),
    [
        (
            *(SPAIN, (39.003, -2.001), "+01:00", "2020-06-20T12"),
            *((780, 33.301, 15.292, 0.927, 1.773, 30.867, 7.239, 9.380), 921.5),
        ),
        (OLD, (39.499, -0.751), "+01:00", "2021-01-12T12", CHESTE, 432.8),
        (NEW, (39.499, -0.751), "+01:00", "2021-01-12T12", CHESTE, 432.8),
        (
            *(ETHIOPIA, (9.6, 41.8), "+03:00", "2006-06-15T11"),
            *((1211, 31.517, 19.321, 1.532, 2.098, 19.137, 5.385, 7.131), 743.1),
        ),
    ],
)
def test_check_values_are_reproduced(gridded, file, place, zone, hour, expected, watts):
    weather = grid_weather(gridded / file, time_zone=zone, points=point(*place)).weather
    days = reference_et(weather, ["asce", "etr_asce"], step="daily").set_index("date")
    for name, value, tolerance in zip(CHECKED, expected, TOLERANCES):
        assert days.loc[hour[:10], name] == pytest.approx(value, abs=tolerance), name
    rs = weather.set_index("time").loc[f"{hour}:00:00{zone}", "rs"]
    assert rs * 1e6 / 3600 == pytest.approx(watts, abs=0.1)


def test_old_and_new_downloads_agree(gridded):
    extent = Extent(-0.9, 39.2, 0.4, 40.4)
    old, new = (
        grid_weather(gridded / f, time_zone="+1", extent=extent).weather for f in (OLD, NEW)
    )
    assert old["station"].nunique() == 6 * 7
    assert old["station"].tolist() == new["station"].tolist()
    for name in ("tair", "ea", "wind", "rs", "pressure"):
        np.testing.assert_allclose(old[name], new[name], atol=1e-3)


def test_wapor_dekad_totals_become_days_of_the_right_length(gridded):
    log = Log()
    folder = gridded / "wapor_v2_xinavane"
    weather = grid_weather(folder, time_zone="+2", points=point(-25.08, 32.76), log=log).weather
    assert weather["supplied_eto"].tolist() == [6.2] * 10 + [6.0] * 10 + [5.2] * 11
    assert any("mm/dekad" in text for text in log.warnings)
    assert any("not for maps" in text for text in log.warnings)


def test_wapor_no_data_is_no_station(gridded):
    extent = Extent(32, -26, 34, -24)
    result = grid_weather(gridded / "wapor_v2_xinavane", time_zone="+2", extent=extent)
    assert len(result.stations) == 56 - 10
    assert result.weather["supplied_eto"].between(4, 8).all()


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        ("cds_oddities/telangana_test_data.nc", r"no temperature or radiation.*t2m.*ssrd"),
        ("cds_oddities/reanalysis-era5-land_2025_10_12.nc", r"no wind or radiation.*only 1\."),
        ("cds_oddities/era5_2024.zip", r"but no radiation.*ssrd"),
        ("cds_oddities/era5_2024_01.nc", r"but no radiation.*ssrd"),
        ("cds_oddities/era5_testfile_1day.nc", r"msdwswrf, but no humidity.*d2m"),
        ("cds_oddities/download.grib", r"no humidity or wind"),
        ("cds_oddities/data_0.nc", r"no temperature, humidity or wind"),
        ("cds_oddities/example_downloaded_raw.nc", r"only swvl1, lsm"),
        ("cds_oddities/era5_to.nc", r"era5_to.nc holds the height of the ground"),
        ("gldas_elevation", r"height of the ground"),
        ("agera5_denmark", r"24 hour maximum and 24 hour minimum"),
        ("earth_engine_csv", r"Earth Engine table.*humidity.*radiation"),
        ("nasa_power_sahara", r"read by Import weather"),
    ],
)
def test_files_that_lack_something_are_refused_for_that_reason(gridded, file, reason):
    with pytest.raises(InputError, match=reason):
        grid_weather(gridded / file, time_zone="+1", points=point(48.75, 2.25))


@pytest.mark.parametrize(
    ("file", "place", "kelvin"),
    [
        ("cds_oddities/era5_2024.zip", (48.8, 2.3), 279.986),
        ("cds_oddities/era5_2024_01.nc", (48.85, 2.35), 280.159),
        ("agera5_denmark", (57.0, 10.0), 278.312),
    ],
)
def test_time_series_single_cells_and_agera5_are_read(gridded, file, place, kelvin):
    (source,) = sources_at(gridded / file, *place)
    assert source.series["tair"].values[0, 0] + 273.15 == pytest.approx(kelvin, abs=1e-3)


def test_a_time_series_gives_a_year_when_radiation_is_waived(gridded):
    file, place = gridded / "cds_oddities/era5_2024.zip", point(48.75, 2.25)
    weather = grid_weather(file, time_zone="Europe/Paris", points=place, allow_missing=True).weather
    hours = weather.groupby("date").size()
    assert (len(hours), hours["2024-03-31"], hours["2024-10-27"]) == (365, 23, 25)


def test_accumulations_are_not_differenced_across_a_gap(gridded):
    (source,) = sources_at(gridded / "cds_oddities/download.grib", 41, 14)
    times = np.array(["2019-02-01T00", "2019-02-01T12", "2019-02-07T00"], "datetime64[s]")
    expected = [np.nan, 2.413990 - 1.761016, np.nan]
    np.testing.assert_allclose(source.series["rs"].at(times)[:, 0], expected, atol=1e-6)
    assert 0 < np.mean(source.series["tair"].values) < 15  # labelled C, but kelvin


def test_the_hours_that_two_separate_days_lack_are_named(gridded):
    options = {"points": point(41, 14), "elevation": 10, "allow_missing": True}
    with pytest.raises(InputError, match=r"For 2019-02-01, .* lacks 2019-01-31 23:00 UTC"):
        grid_weather(gridded / "cds_oddities/download.grib", time_zone="+1", **options)


def test_a_reset_in_daylight_is_differenced_rightly(gridded):
    (source,) = sources_at(gridded / "cds_oddities/data_0.nc", -8.5, 140.5)
    np.testing.assert_allclose(source.series["rs"].values[:3, 0], [np.nan, 1.709, 1.888], atol=1e-3)


def test_gldas_elevation_is_read_south_first(gridded, tmp_path):
    gldas(tmp_path, stamps(days=1, hours=3), Area(-112.125, 33.375, 0.25, 3, 3))
    files = find_files([tmp_path, gridded / "gldas_elevation"])
    found = read_sources(files, point(33.1, -111.9, cell_size=0.0), None, Log())
    assert cell_heights(found[0], found)[0] == round(388.44, 1)


def test_members_of_a_zip_are_read_whatever_it_is_called(gridded):
    file = gridded / "cds_oddities/telangana_test_data.nc"
    assert zipfile.is_zipfile(file)
    (source,) = sources_at(file, 17.5, 79)
    assert {name: len(series.times) for name, series in source.series.items()} == dict.fromkeys(
        ("tdew", "u", "v", "pressure", "rain"), 168
    )


def test_era5_is_near_the_six_siar_stations(data):
    table = comparison(data).iloc[:6]
    # From a separate calculation at each cell's own height, and from SIAR's files.
    np.testing.assert_allclose(table["eto_cell"], [5.60, 7.24, 5.00, 5.66, 5.55, 5.30], atol=0.1)
    np.testing.assert_allclose(table["eto_siar"], [6.67, 6.87, 5.20, 5.97, 6.03, 5.24], atol=0.005)
    assert (np.abs(table["eto_grid"] / table["eto_siar"] - 1) < 0.2).all()
