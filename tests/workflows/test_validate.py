import datetime as dt

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.formats.raster.info import RasterInfo
from etkit.tests.rasters import save, utm_grid
from etkit.tests.shapes import box, point, shapes_of
from etkit.workflows.validate import validate

PEAK = np.pad([[10]], 2, constant_values=1).astype(np.float32)
MIDDLE = point(2.5, 2.5)


def layer(folder, day, values=PEAK, model="SEBAL", quantity="eta", name=""):
    info = RasterInfo(quantity, dt.date(2020, 6, day), model=model)
    values = np.broadcast_to(np.float32(values), (5, 5)).copy()
    return save(folder / f"{quantity}{model}{day}{name}.tif", values, info=info)


def check(rasters, rows, place=MIDDLE, crs="EPSG:4326", **options):
    """`rows` are the day of June 2020 and the ET."""
    table = pd.DataFrame([(f"2020-06-{day:02}", et) for day, et in rows], columns=["day", "et"])
    shapes = shapes_of(*[place] * len(rows), crs=crs)
    return validate(rasters, table, "day", "et", shapes=shapes, **options)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32640", "EPSG:3857"])
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, 10),
        ({"window": 3}, 2),
        ({"radius": 60}, 1 + 9 / (4 * np.pi)),
        ({"place": box(2, 2, 4, 3)}, 5.5),
    ],
)
def test_each_kind_of_footprint_takes_its_own_pixels(tmp_path, crs, options, expected):
    result = check([layer(tmp_path, 1)], [(1, 4)], crs=crs, **options)
    assert result.pairs["estimated"].item() == pytest.approx(expected, abs=1e-3)


def test_statistics_equal_the_worked_example_for_each_model(tmp_path):
    estimates = dict(enumerate([2.5, 3.5, 6, 7.5, 8.9], 1))
    rasters = [layer(tmp_path, day, et) for day, et in estimates.items()]
    rasters += [layer(tmp_path, day, et + 1, "SSEBop") for day, et in estimates.items()]
    table = check(rasters, list(enumerate([2, 4, 5, 7, 9], 1))).statistics
    assert table[["site", "month"]].values.tolist()[:3] == [
        ["all", "all"],
        ["site 1", "all"],
        ["all", "6"],
    ]
    pooled = table[(table["site"] == "all") & (table["month"] == "all")].set_index("model")
    biases = {"all": 0.78, "SEBAL": 0.28, "SSEBop": 1.28}
    assert pooled["mbe"].to_dict() == pytest.approx(biases, abs=1e-6)
    assert pooled.loc["SEBAL", "rmse"] == pytest.approx(0.5933, abs=5e-5)


def test_all_that_is_dropped_has_its_reason(tmp_path):
    rasters = [layer(tmp_path, day, np.nan if day == 2 else 3) for day in range(1, 10)]
    ndvi = [layer(tmp_path, day, 0.2 if day == 7 else 0.4, quantity="ndvi") for day in (1, 7, 8)]
    rows = [(1, 3), (1, 3), (2, 3), (3, -9999), (4, 3), (4, 5), (5, 99), (7, 3), (8, 3), (9, 3)]
    result = check(rasters, [*rows, (20, 3)], ndvi_rasters=ndvi)
    assert result.pairs["date"].dt.day.tolist() == [1, 8, 9]
    assert dict(zip(result.dropped["date"].dt.day, result.dropped["reason"])) == {
        2: "the map is empty there (cloud or gap)",
        3: "the observation is empty",
        4: "the site has several different values for that day",
        5: "the observation is impossible as mm/day",
        6: "the site has no observation then",
        7: "NDVI is below 0.4",
    }
    assert result.unused == {"no raster has that date": 1}


def test_two_scenes_of_one_day_make_one_pair(tmp_path):
    rasters = [layer(tmp_path, 1, value, name=str(value)) for value in (2, 4, np.nan)]
    result = check(rasters, [(1, 3)])
    assert (result.pairs["estimated"].tolist(), len(result.dropped)) == ([3], 0)


def test_a_dekad_is_compared_as_a_daily_mean_if_enough_of_it_is_observed(tmp_path):
    stored = np.full((5, 5), 45, np.int16)
    rasters = [
        save(tmp_path / f"WAPOR-3.L2-AETI-D.2020-06-D{n}.tif", stored, scale=0.1) for n in (1, 2)
    ]
    result = check(rasters, [(day, day) for day in range(3, 18)])
    assert result.pairs[["observed", "estimated"]].values.tolist() == [[6.5, 4.5]]
    assert result.dropped["reason"].tolist() == ["less than 80% of the period is observed"]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([(2, 3)], {}, "rasters run from 2020-06-01 .* observations from 2020-06-02"),
        ([(1, 3)], {"place": point(900, 900)}, "No site lies on the rasters"),
        ([(1, 180)], {}, "too high for ET in mm/day"),
        ([(1, 3)], {"window": 2}, "no middle pixel"),
        ([(1, 3)], {"place": None}, "no position"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_its_cause(tmp_path, rows, options, message):
    with pytest.raises(InputError, match=message):
        check([layer(tmp_path, 1)], rows, **options)


def test_hourly_station_rows_are_not_taken_for_days(tmp_path):
    table = pd.DataFrame({"station": "a", "date": ["2020-06-01"], "hours": 1, "eto": 0.4})
    with pytest.raises(InputError, match="Step set to Daily"):
        validate([layer(tmp_path, 1)], table, "date", "eto", shapes=shapes_of(MIDDLE))


def test_a_plain_table_may_have_decimal_commas_and_a_row_of_sums(tmp_path):
    longitude, latitude = (f"{d:.6f}".replace(".", ",") for d in utm_grid(5, 5).centre())
    rows = [("25/06/2020", latitude, longitude, "4,5"), ("", "670,8", "1146,8", "4,5")]
    table = pd.DataFrame(rows, columns=["Date", "Lat", "Lon", "ET"])
    result = validate([layer(tmp_path, 25)], table, "date", "et")
    assert result.pairs[["observed", "estimated"]].values.tolist() == [[4.5, 10]]
    assert result.unused == {"the row has no date": 1}
