import datetime as dt

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.geometry import Shapes
from etkit.formats.raster.info import RasterInfo
from etkit.reports.place_history import history_figure
from etkit.tests.rasters import save, utm_grid
from etkit.workflows.previews.place_history import place_history
from osgeo import ogr

# Near Brussels, for FAO-56's example 18: 6 July at 50 degrees 48 minutes north gives 3.9 mm.
GRID = utm_grid(10, 10, left=595_000, top=5_628_600, crs="EPSG:32631")
DAY = dt.date(2023, 7, 6)
FIELD = "POLYGON ((595000 5628600, 595045 5628600, 595045 5628570, 595000 5628570, 595000 5628600))"


def place(wkt):
    return Shapes([bytes(ogr.CreateGeometryFromWkt(wkt).ExportToWkb())], GRID.crs)


def rows_at(row, column, **columns):
    longitude, latitude = map(float, GRID.longitude_latitude(row, column))
    return pd.DataFrame({"longitude": longitude, "latitude": latitude, **columns})


@pytest.fixture
def maps(tmp_path):
    """A day whose ET is 1 + the column, a clouded day, and a total of 60 mm in 30 days."""
    layers = {
        RasterInfo("eta", DAY, model="SEBAL").title: (1 + np.indices((10, 10))[1], DAY, None),
        "cloud": (np.full((10, 10), np.nan), DAY + dt.timedelta(16), None),
        "june": (np.full((10, 10), 60), dt.date(2023, 6, 1), dt.date(2023, 6, 30)),
    }
    return [
        save(
            tmp_path / f"{name}.tif",
            values.astype(np.float32),
            GRID,
            info=RasterInfo("total" if end else "eta", day, end, model="SEBAL"),
        )
        for name, (values, day, end) in layers.items()
    ]


def test_a_field_is_weighted_by_area_a_total_is_per_day_and_cloud_is_empty(maps):
    log = Log()
    history = place_history(maps, place(FIELD), log=log)
    assert history["series"].tolist() == ["ETa period mean (SEBAL)", "ETa (SEBAL)", "ETa (SEBAL)"]
    np.testing.assert_allclose(history["et_mm_day"], [2, (1 + 2 / 2) / 1.5, np.nan], rtol=1e-6)
    assert "1 of 3 maps have no value" in log.warnings[0]


def test_a_point_takes_the_pixel_under_it(maps):
    assert place_history(maps[:1], place("POINT (595100 5628500)"))["et_mm_day"].tolist() == [4]


def test_reference_et_comes_from_the_nearest_station(maps):
    example = {"date": ["2023-07-06"], "elevation": 100, "tmax": 21.5, "tmin": 12.3}
    example.update(rhmax=84, rhmin=63, wind=2.078, sunshine=9.25)
    far = rows_at(900, 0, station="A far one", **{**example, "tmax": 35})
    weather = pd.concat([far, rows_at(0, 0, station="Uccle", **example)])
    history = place_history(maps, place(FIELD), weather=weather)
    (row,) = history[history["kind"] == "reference"].itertuples()
    assert row.series == "Reference ETo (Uccle)"
    assert row.et_mm_day == pytest.approx(3.9, abs=0.05)


def test_only_measurements_inside_the_field_are_shown(maps):
    inside = rows_at(0, 0, station="$in$", DATE=["2023-07-06", "2023-07-09"], lys=["4,5", "5"])
    beside = rows_at(0, 2, station="beside", DATE=["2023-07-06"], lys="9")
    measured = pd.concat([inside, beside])
    history = place_history(maps, place(FIELD), measured=measured, measured_column="lys")
    assert history.loc[history["kind"] == "measured", "et_mm_day"].tolist() == [4.5, 5]
    figure = history_figure(history, "_Field $1")
    figure.canvas.draw()
    (line,) = (one for one in figure.axes[0].lines if one.get_label().startswith("Measured"))
    np.testing.assert_array_equal(line.get_ydata(), [4.5, np.nan, 5])


def test_hourly_measurements_never_pass_for_daily_ones(maps):
    log = Log()
    hourly = rows_at(0, 0, date=["2023-07-06", "2023-07-06"], et=[0.4, 0.5])
    assert set(place_history(maps, place(FIELD), measured=hourly, log=log)["kind"]) == {"map"}
    assert "several rows a day" in log.warnings[-1]


def test_a_place_outside_the_maps_is_said_to_be(maps):
    log = Log()
    history = place_history(maps, place("POINT (500000 5000000)"), log=log)
    assert history["et_mm_day"].isna().all()
    assert log.warnings == ["This place lies outside the maps."]
    history_figure(history, "Nowhere").canvas.draw()


def test_a_line_is_no_place(maps):
    with pytest.raises(InputError, match="no area"):
        place_history(maps, place("LINESTRING (595000 5628600, 595045 5628600)"))
