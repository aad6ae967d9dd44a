"""gridweather in QGIS, and the algorithms that follow it."""

import json
import shutil

import numpy as np
import pytest
from etkit.workflows.settings import WAPOR_UNIT
from qgis.core import QgsProcessingException

from .. import gridded_files as made
from ..gridded_files import Area, era5, netcdf, stamps
from ..rasters import read
from ..support import TEMPORARY

TALCA = Area(-71.6, -35.2, 0.1, 5, 5)
TALCA_EXTENT = "272000,288000,6073000,6086000 [EPSG:32719]"
TIMES = stamps("2013-02-14", 3)


def points_file(path, longitude, latitude):
    geometry = {"type": "Point", "coordinates": [longitude, latitude]}
    feature = {"type": "Feature", "properties": {"name": "Farm <1>"}, "geometry": geometry}
    path.write_text(json.dumps(feature))
    return path


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    """Simulated ERA5-Land without wind, GLDAS wind and WaPOR reference ET over Talca."""
    folder = tmp_path_factory.mktemp("downloads")
    land = {k: v for k, v in era5(TIMES, TALCA).items() if k not in ("u10", "v10", "tp")}
    netcdf(folder / "land.nc", {**land, "sp": land["sp"] + 9000}, TIMES, TALCA)
    coarse = Area(-71.625, -35.125, 0.25, 3, 3)
    made.gldas(folder, stamps("2013-02-15", 2, 3)[:10], coarse, ["Wind_f_inst"])
    tenths = {"": 60 + 2 * np.arange(5)}
    for day in range(13, 18):
        name = f"WAPOR-3.L1-RET-E.2013-02-{day}.tif"
        made.tiff(folder / name, tenths, TALCA, np.int16, -9999, 0.1)
    return folder


def test_the_order_of_wapor_units_is_kept():
    assert list(WAPOR_UNIT.options) == [None, "mm/day", "0.1 mm/day", "mm/dekad"]


@pytest.mark.parametrize("suffix", ["gpkg", "csv"])
def test_referenceet_reproduces_the_check_values_from_the_saved_layer(run, data, tmp_path, suffix):
    grid = run(
        "gridweather",
        FILES=[data / "gridded/era5land_old_zip_ethiopia/ERA_Land_200606.zip"],
        POINTS=points_file(tmp_path / "p.geojson", 41.8, 9.6),
        TIME_ZONE="+03:00",
        OUTPUT=tmp_path / f"weather.{suffix}",
    )
    days = run("referenceet", WEATHER=grid["OUTPUT"], STEP=1, OUTPUT=TEMPORARY).table("OUTPUT")
    day = days.set_index("date").loc["2006-06-15"]
    assert (len(days), day["station"]) == (29, "Farm <1>")
    assert (day["rs"], day["eto_asce"]) == pytest.approx((19.137, 5.385), abs=0.05)


def test_the_report_says_which_product_gave_what_and_warns_of_bias(run, downloads, tmp_path):
    before = sorted(downloads.iterdir())
    options = {"EXTENT": TALCA_EXTENT, "TIME_ZONE": "America/Santiago", "OUTPUT": TEMPORARY}
    run("gridweather", FILES=before, REPORT=tmp_path / "r.html", **options)
    html = (tmp_path / "r.html").read_text()
    for words in ("ERA5-Land hourly", "GLDAS 3-hourly", "WaPOR daily", "overstate reference ET"):
        assert words in html
    assert sorted(downloads.iterdir()) == before


def test_the_report_gives_held_out_errors_of_a_correction(run, tmp_path):
    times = stamps(days=12)
    variables = era5(times)
    options = {"POINTS": points_file(tmp_path / "p.geojson", 54.2, 32), "TIME_ZONE": "+3"}
    calm = {**variables, "u10": variables["u10"] / 2, "v10": variables["v10"] / 2}
    station = tmp_path / "station.gpkg"
    run("gridweather", FILES=[netcdf(tmp_path / "a.nc", calm, times)], OUTPUT=station, **options)
    result = run(
        "gridweather",
        FILES=[netcdf(tmp_path / "b.nc", variables, times)],
        CORRECT_WITH=station,
        OUTPUT=TEMPORARY,
        REPORT=tmp_path / "r.html",
        **options,
    )
    np.testing.assert_allclose(result.table("OUTPUT")["wind"], 2 * made.WIND_FACTOR, atol=1e-3)
    html = (tmp_path / "r.html").read_text()
    assert "→ 0.00" in html
    assert "Farm &lt;1&gt;" in html
    assert "overstate" not in html


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"FOLDER": None}, "no files"),
        ({"EXTENT": None}, "either points or an extent"),
        ({"TIME_ZONE": "Mars"}, "time zone"),
    ],
)
def test_what_is_not_given_is_asked_for(run, downloads, change, reason):
    options = {"FOLDER": downloads, "EXTENT": TALCA_EXTENT, "TIME_ZONE": "-3", **change}
    with pytest.raises(QgsProcessingException, match=reason):
        run("gridweather", OUTPUT=TEMPORARY, **options)


@pytest.fixture(scope="module")
def scene(data):
    return data / "scenes/talca_l7"


@pytest.fixture(scope="module")
def weather(run, scene, downloads, tmp_path_factory):
    layer = tmp_path_factory.mktemp("weather") / "weather.gpkg"
    # QGIS leaves its statistics beside a raster that it opens.
    dem = shutil.copyfile(scene / "DEM_Talca.tif", layer.with_name("dem.tif"))
    options = {"EXTENT": TALCA_EXTENT, "TIME_ZONE": "-03:00", "DEM": dem}
    return run("gridweather", FOLDER=downloads, OUTPUT=layer, **options)["OUTPUT"]


@pytest.mark.parametrize("model", [0, 1], ids=["sebal", "ssebop"])
def test_landsatet_runs_on_gridded_weather_alone(run, scene, weather, tmp_path, model):
    result = run(
        "landsatet",
        SCENE=scene / "LE72330852013046EDC00_MTL.txt",
        WEATHER=weather,
        MODEL=model,
        ETA=tmp_path / "eta.tif",
        ETF=tmp_path / "etf.tif",
    )
    assert not any("estimated from the daily" in text for text in result.warnings)
    eta, etf = read(result["ETA"]), read(result["ETF"])
    assert np.isfinite(eta).mean() > 0.8
    assert 1 < np.nanmedian(eta) < 8
    reference = eta / np.where(etf > 0.1, etf, np.nan)
    west, east = np.nanmedian(reference[:, :100]), np.nanmedian(reference[:, -100:])
    assert east > west + 0.1
    if model == 1:  # 1.2 times WaPOR's 6.2 to 6.6 mm
        assert 1.2 * 6.2 < west < east < 1.2 * 6.6


def test_the_season_chain_runs_on_gridded_weather_alone(run, scene, weather, tmp_path):
    ring = [[-71.40, -35.43], [-71.39, -35.43], [-71.39, -35.42], [-71.40, -35.42]]
    fields = tmp_path / "fields.geojson"
    fields.write_text(json.dumps({"type": "Polygon", "coordinates": [[*ring, ring[0]]]}))
    outputs = {
        "series:OUTPUT_FOLDER": tmp_path / "maps",
        "season:TOTAL": tmp_path / "total.tif",
        "season:COUNT": tmp_path / "count.tif",
        **dict.fromkeys(("fields:OUTPUT", "validation:PAIRS", "validation:STATISTICS"), TEMPORARY),
    }
    period = {"START": "2013-02-13", "END": "2013-02-17"}
    chain = "etkit:Scenes to season volumes per field"
    run(chain, FOLDER=scene, WEATHER=weather, FIELDS=fields, MODEL=1, **period, **outputs)
    (day,) = (tmp_path / "maps").rglob("*[Ee][Tt][Aa]*.tif")
    # WaPOR gives the same on all five days, four of which have no other whole weather.
    np.testing.assert_allclose(read(tmp_path / "total.tif"), 5 * read(day), rtol=1e-3, atol=1e-3)
