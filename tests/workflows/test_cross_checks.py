"""Inputs that are each possible, and wrong together. Their warnings travel with the results."""

import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from etkit import (
    InputError,
    Log,
    MapSettings,
    SebalSettings,
    SurfaceLayers,
    calibrate,
    field_et,
    import_weather,
    landsat_et,
    reference_et,
    seasonal_et,
    ssebop,
    validate,
    write_map_report,
)
from etkit.formats.raster.info import read_info
from etkit.tests.scenes import daily_weather, mtl_of
from osgeo import gdal

PERIOD = "2023-04-26", "2023-05-28"
OWN = [
    "station",
    "latitude",
    "longitude",
    "elevation",
    "date",
    "hours",
    "tmax",
    "tmin",
    "rh",
    "wind",
    "rs",
]


@pytest.fixture(scope="module")
def hourly(sample):
    return import_weather(sample.station_file).weather


@pytest.fixture(scope="module")
def daily(hourly):
    return reference_et(hourly, ["fao56"], step="daily")[OWN]


@pytest.fixture(scope="module")
def maps(sample, hourly, tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    found = {
        name: [folder / f"{name}{number}.tif" for number in range(3)] for name in ("eta", "etf")
    }
    for number, scene in enumerate(sample.scenes[1:4]):
        landsat_et(scene, hourly, {name: paths[number] for name, paths in found.items()})
    return found


def told(job, *arguments, **options):
    log = Log()
    job(*arguments, log=log, **options)
    return " ".join(text for text in log.warnings if "simulated" not in text)


@pytest.fixture
def season(maps, tmp_path):
    return lambda weather, etf=maps["etf"], period=PERIOD, **options: told(
        seasonal_et, etf, weather, *period, tmp_path / "total.tif", **options
    )


def since(table, day, **changes):
    later = table["date"] >= day
    return table.assign(**{name: table[name].mask(later, value) for name, value in changes.items()})


@pytest.mark.parametrize(
    ("spoil", "warning"),
    [
        (lambda t: since(t, "2023-05-10", wind=0), "wind stands still in 19 of 33"),
        (lambda t: t.assign(wind=0), "wind stands still"),
        (lambda t: t.assign(rs=t["rs"] / 3.6), "kWh"),
        (lambda t: since(t, "2023-05-01", rs=t["rs"] / 3.6), "in 28 of 33 weather rows.*kWh"),
        (lambda t: t.assign(rh=t["rh"] / 100), "probably a fraction"),
        (lambda t: t.assign(wind=t["wind"] * 3.6), "km/h"),
        (lambda t: t.assign(wind=t["wind"] / 10), "usual wind is below"),
        (lambda t: t.assign(wind=t["wind"].mask(t.index % 3 == 0, 0)), "wind of exactly 0"),
        (lambda t: t.assign(wind=t["wind"].mask(t.index == 40, 49)), "missing-value code"),
        (lambda t: t.assign(rs=t["rs"] * 0.55), "far below that of a clear day"),
        (lambda t: t.assign(rs=t["rs"].mask(t.index == 40, 0)), "exactly 0 .* in 1 of 33"),
        (lambda t: t.assign(rh=t["rh"].mask(t.index == 40, 0)), "exactly 0 .* in 1 of 33"),
        (lambda t: t.assign(tmin=t["tmax"]), "tmax equals tmin"),
        (lambda t: t.assign(ea=7.5), "above saturation"),
        (lambda t: t.assign(rhmax=t["rh"] - 5, rhmin=t["rh"] + 20), "swapped"),
        (lambda t: t.drop(columns="rs").assign(sunshine=t["rs"] / 35), "where hours are needed"),
        (
            lambda t: t.assign(flags=np.where(t["date"] == "2023-05-03", "stuck_rh", "")),
            "rh stands still in 1 of 33",
        ),
    ],
)
def test_a_season_tells_of_faulty_weather(season, daily, spoil, warning):
    assert re.search(warning, season(spoil(daily)))


def test_sound_weather_and_faults_outside_the_period_bring_no_warning(season, daily, hourly):
    usual = season(hourly)
    assert "weather" not in usual
    assert season(since(daily, "2023-05-29", wind=0)) == season(daily.assign(wind=2)) == usual


@pytest.mark.parametrize(
    ("spoil", "warning"),
    [
        (lambda eto: eto / 25.4, "where its own weather gives"),
        (lambda eto: eto * 1.35, "grass reference ET"),
        (lambda eto: eto.mask(eto.index % 15 == 0, 0), "on 2 days, such as 0.0"),
        (lambda eto: (eto * 1.1).round(1), None),
    ],
)
def test_a_supplied_reference_is_compared_with_the_weather(season, daily, spoil, warning):
    found = season(daily.assign(supplied_eto=spoil(reference_et(daily, ["fao56"])["eto_fao56"])))
    assert warning in found if warning else "supplied" not in found


def test_a_finished_layer_is_checked_on_import_too(daily):
    assert "kWh" in told(import_weather, daily.assign(rs=daily["rs"] / 3.6))


def test_a_far_station_that_fills_a_gap_is_named(sample, season, daily):
    far = daily.assign(station="Far", latitude=daily["latitude"] - 3.5)
    both, gap = (pd.concat([near, far]) for near in (daily, daily[daily["date"] != PERIOD[1]]))
    assert "Far" not in season(both) + told(landsat_et, sample.scene, both, {}, "ssebop")
    assert re.search(r'on 1 of the 33 days, and "Far", 3\d\d km away', season(gap))
    assert re.search(
        r'for 2023-05-28, and "Far", 3\d\d km', told(landsat_et, sample.scene, gap, {}, "ssebop")
    )


@pytest.mark.parametrize("zone", ["Asia/Tehran", "America/Santiago"])
def test_dates_with_a_time_zone_keep_their_day(daily, zone):
    found = reference_et(daily.assign(date=daily["date"].dt.tz_localize(zone)), ["fao56"])
    assert list(found["date"]) == list(daily["date"])


@pytest.mark.parametrize("model", ["sebal", "ssebop"])
@pytest.mark.parametrize(
    ("shift", "cause"), [(-20, "higher place"), (15, "lower place"), (0, None)]
)
def test_the_canopy_is_compared_with_the_air(sample, hourly, model, shift, cause):
    found = told(landsat_et, sample.scene, hourly.assign(tair=hourly["tair"] + shift), {}, model)
    assert cause in found if cause else "canopy" not in found


@pytest.mark.parametrize(("time", "is_told"), [("065600", False), ("122000", True)])
def test_ssebop_tells_of_an_afternoon_image(cases, hourly, time, is_told):
    folder, stamp = cases / "rasters" / "overpass_hour", f"20230629T{time}"
    overpass = datetime.strptime(stamp, "%Y%m%dT%H%M%S")
    layers = SurfaceLayers(folder / f"lst_{stamp}.tif", folder / "ndvi.tif", overpass=overpass)
    assert ("solar time" in told(ssebop, layers, {}, hourly)) == is_told


def test_a_scene_clipped_to_a_farm_is_told(data, tmp_path):
    source, weather = (
        data / "scenes" / "lethbridge_l5_c1",
        daily_weather(-112.9, 49.7, "2000-07-12"),
    )
    (tmp_path / mtl_of(source).name).write_bytes(mtl_of(source).read_bytes())
    for band in source.glob("*.TIF"):
        gdal.Translate(str(tmp_path / band.name), str(band), srcWin=[1020, 600, 100, 100])
    assert re.search("only 9 km2.*EXTENT", told(landsat_et, tmp_path, weather, {}, "sebal"))
    assert "km2" not in told(landsat_et, tmp_path, weather, {}, "vegetation_index")


def test_a_maps_warning_reaches_the_season_the_fields_and_the_validation(
    sample, hourly, maps, season, tmp_path
):
    outputs, log = {name: tmp_path / f"{name}.tif" for name in ("eta", "etf")}, Log()
    log.warn("Of an earlier job.")
    for _ in range(2):  # a log lists a message only once, and the map must still get it
        landsat_et(sample.scene, hourly.assign(tair=hourly["tair"] - 20), outputs, log=log)
    assert list(read_info(outputs["eta"]).warnings) == log.warnings[1:]
    warning, etf = (
        "was made with this warning: The coldest full canopy",
        [*maps["etf"][:2], outputs["etf"]],
    )
    assert warning not in season(hourly, etf, ("2023-04-26", "2023-05-12"))
    assert f"etf.tif {warning}" in season(hourly, etf)
    assert f"etf.tif {warning}" in told(field_et, [tmp_path / "total.tif"], sample.fields)
    measured = pd.read_csv(sample.lysimeter_file)
    rasters = [maps["eta"][1], outputs["eta"]]
    assert warning in told(validate, rasters, measured, "Date", "ET (mm)")
    assert warning not in told(
        validate, rasters, measured[measured["Date"] < "2023-05-20"], "Date", "ET (mm)"
    )


def test_our_own_rasters_are_screened(sample, maps, hourly, season, tmp_path):
    gdal.Translate(str(tmp_path / "clip.tif"), str(maps["eta"][0]), noData="none")
    found, true = (
        field_et([path], sample.fields).fields for path in (tmp_path / "clip.tif", maps["eta"][0])
    )
    pd.testing.assert_frame_equal(found, true)
    assert "impossible values" in told(field_et, [tmp_path / "clip.tif"], sample.fields)
    gdal.Translate(str(tmp_path / "zero.tif"), str(maps["eta"][0]), noData=0)
    assert "0 as its no-data value" in told(field_et, [tmp_path / "zero.tif"], sample.fields)
    gdal.Warp(str(tmp_path / "filled.tif"), str(maps["eta"][0]), dstNodata="None")
    assert "without a no-data value" in told(field_et, [tmp_path / "filled.tif"], sample.fields)
    gdal.Translate(str(tmp_path / "int.tif"), str(maps["eta"][0]), outputType=gdal.GDT_Int16)
    assert "whole numbers" in told(field_et, [tmp_path / "int.tif"], sample.fields)
    gdal.Translate(str(tmp_path / "big.tif"), str(maps["etf"][1]), scaleParams=[[0, 1, 0, 1000]])
    with pytest.raises(InputError, match="rescaled"):
        season(hourly, [tmp_path / "big.tif"])


def test_a_season_says_what_it_rests_on(season, hourly, maps, tmp_path):
    assert "33 days rest on 1 scene date. On 32 days" in season(hourly, maps["etf"][1:2])
    assert "earlier run" not in season(hourly, monthly_folder=tmp_path)
    shorter = season(hourly, period=("2023-05-12", "2023-05-28"), monthly_folder=tmp_path)
    assert "also holds eta_2023-04.tif from an earlier run" in shorter


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        (SebalSettings(), "RMSE of 1.83"),
        (SebalSettings(formulation="textbook"), "in the textbook formulation, so"),
        (SebalSettings(cold_fraction=1.2), "in COLD_FRACTION, so"),
    ],
)
def test_a_report_quotes_an_error_only_for_the_settings_it_was_measured_with(
    sample, hourly, tmp_path, settings, text
):
    result = landsat_et(sample.scene, hourly, {}, "sebal", settings=MapSettings(sebal=settings))
    write_map_report(result, tmp_path / "a.html", Log())
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert text in page
    assert ("RMSE" in page) == (settings == SebalSettings())


def test_stations_that_differ_in_leading_zeros_are_apart_only_if_they_share_dates(daily):
    table = daily.drop(columns="hours").head(20)
    three = pd.concat(
        [table.assign(station=name, tmax=table["tmax"] + len(name)) for name in ("007", "07", "7")]
    )
    assert import_weather(three).weather["station"].nunique() == 3
    resaved = table.assign(station=["007"] * 12 + ["7"] * 8)
    assert set(import_weather(resaved).weather["station"]) == {"007"}


def test_a_lack_of_memory_is_explained(daily, monkeypatch):
    monkeypatch.setattr("etkit.workflows.import_weather.open_table", lambda *_: bytearray(1 << 60))
    with pytest.raises(InputError, match="too little free memory"):
        import_weather(daily)


@pytest.mark.parametrize(("factor", "is_told"), [(1, False), (1 / 25.4, True)])
def test_observations_in_inches_are_told(sample, maps, daily, factor, is_told):
    measured = pd.read_csv(sample.lysimeter_file)
    measured["ET (mm)"] *= factor
    assert ("inches" in told(validate, maps["eta"], measured, "Date", "ET (mm)")) == is_told
    table = daily.assign(pan=reference_et(daily, ["fao56"])["eto_fao56"] * factor)
    assert ("inches" in told(calibrate, table, ["hargreaves"], observed="pan")) == is_told
