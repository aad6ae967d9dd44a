import datetime as dt

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.blocks import Engine
from etkit.formats.gdal_calls import spatial_reference
from etkit.formats.geometry import Shapes
from etkit.formats.raster.grid import Grid
from etkit.formats.raster.info import RasterInfo
from etkit.tests.rasters import save, utm_grid
from etkit.tests.shapes import LEFT, TOP, box, box_ring, ring, shapes_of
from etkit.workflows.field_et import field_et
from hypothesis import given
from hypothesis import strategies as st
from osgeo import ogr

VALUES = np.arange(16, dtype=np.float32).reshape(4, 4)


def eta(folder, values=VALUES, day=1, grid=None, model="SEBAL"):
    info = RasterInfo("eta", dt.date(2020, 6, day), model=model)
    return save(folder / f"{model}{day}.tif", np.float32(values), grid, info=info)


def total(folder, values, first, last):
    info = RasterInfo("total", dt.date(2020, *first), dt.date(2020, *last))
    return save(folder / f"total{first}{last}.tif", np.float32(values), info=info)


@pytest.mark.parametrize("crs", ["EPSG:32640", "EPSG:4326", "EPSG:3857", "EPSG:32639"])
@pytest.mark.parametrize(
    ("polygon", "mean", "low", "high"),
    [
        (box(0, 0, 2, 2), 2.5, 0, 5),
        (box(1.2, 1.2, 1.3, 1.4), 5, 5, 5),
        (box(0.5, 0, 2, 1), 1 / 1.5, 0, 1),
        (f"POLYGON({ring((0, 0), (2, 0), (0, 2))})", (0.5 * 1 + 0.5 * 4) / 2, 0, 4),
        (f"POLYGON({box_ring(0, 0, 4, 3)}, {box_ring(1, 1, 2, 2)})", 61 / 11, 0, 11),
        (f"MULTIPOLYGON(({box_ring(0, 0, 1, 1)}), ({box_ring(3, 3, 4, 3.5)}))", 5, 0, 15),
        (f"MULTIPOLYGON(({box_ring(0, 0, 2, 1)}), ({box_ring(1, 0, 4, 1)}))", 1.5, 0, 3),
        (f"POLYGON({ring((0, 0), (2, 2), (2, 0), (0, 2))})", 2.5, 0, 5),
    ],
    ids=["whole", "tiny", "half", "triangle", "hole", "parts", "overlapping parts", "bow tie"],
)
def test_means_equal_those_worked_out_by_hand(tmp_path, crs, polygon, mean, low, high):
    row = field_et([eta(tmp_path)], shapes_of(polygon, crs=crs)).series.iloc[0]
    assert row["mean"] == pytest.approx(mean, abs=1e-9 if crs == "EPSG:32640" else 1e-4)
    assert (row["min"], row["max"], row["valid_share"]) == (low, high, 1)


@pytest.fixture(scope="module")
def noise(tmp_path_factory):
    values = np.random.default_rng(0).uniform(0, 9, (6, 6)).astype(np.float32)
    return values, eta(tmp_path_factory.mktemp("noise"), values)


corner = st.integers(-16, 64).map(lambda eighths: eighths / 8)


@given(st.lists(st.tuples(corner, corner), min_size=3, max_size=7))
def test_weights_equal_the_areas_that_geos_cuts_from_each_pixel(noise, corners):
    values, path = noise
    polygon = ogr.CreateGeometryFromWkt(f"POLYGON({ring(*corners)})").MakeValid().Buffer(0)
    pixels = [box(x, y, x + 1, y + 1) for y in range(6) for x in range(6)]
    areas = [polygon.Intersection(ogr.CreateGeometryFromWkt(pixel)).Area() for pixel in pixels]
    fields = shapes_of(f"POLYGON({ring(*corners)})", box(0, 0, 1, 1))
    row = field_et([path], fields, engine=Engine(1, 4, 3)).series.iloc[0]
    if sum(areas) > 1e-3:
        assert row["mean"] == pytest.approx(np.average(values.ravel(), weights=areas), abs=1e-5)
        assert row["valid_share"] == pytest.approx(sum(areas) / polygon.Area(), abs=1e-5)
    else:
        assert np.isnan(row["mean"])


def test_results_do_not_depend_on_blocks_or_threads(noise):
    fields = shapes_of(f"POLYGON({ring((0.3, 0.1), (5.7, 1.3), (2.2, 5.9))})", box(1, 1, 4.4, 5))
    one, other = (
        field_et([noise[1]], fields, engine=engine).series[["mean", "sd", "min", "valid_share"]]
        for engine in (Engine(1), Engine(3, 2, 1))
    )
    np.testing.assert_allclose(one, other, rtol=1e-13)


def test_area_is_that_of_the_ellipsoid_and_pixels_shrink_with_latitude(tmp_path):
    grid = Grid(spatial_reference("EPSG:4326").ExportToWkt(), 0, 90, 90, 30, 1, 3)
    octant = ogr.CreateGeometryFromWkt("POLYGON((0 0, 90 0, 90 90, 0 90, 0 0))").ExportToWkb()
    path = eta(tmp_path, [[0], [0], [2]], grid=grid)
    row = field_et([path], Shapes([bytes(octant)], "EPSG:4326")).fields.iloc[0]
    assert row["area_ha"] == pytest.approx(510_065_621.7e2 / 8, rel=1e-8)  # WGS 84's surface
    assert row["mean"] == pytest.approx(1)  # half of a hemisphere lies below 30 degrees


@pytest.mark.parametrize("crs", ["EPSG:32640", "EPSG:4326", "EPSG:3857"])
def test_volume_uses_the_true_area_in_any_crs(tmp_path, crs):
    grid = utm_grid(10, 10, left=500_000 - 150)
    shift = (grid.left - LEFT) / 30
    fields = shapes_of(box(shift, 0, shift + 10, 10), crs=crs)
    row = field_et([eta(tmp_path, np.full((10, 10), 5), grid=grid)], fields).fields.iloc[0]
    assert row["area_ha"] == pytest.approx(9 / 0.9996**2, rel=1e-6)  # UTM's scale on its meridian
    assert row["volume_m3"] == pytest.approx(50 * row["area_ha"])
    assert (row["et_mm"], row["sd"], row["uniformity"]) == (5, 0, 1)


def test_cloud_and_missing_polygons_are_empty_and_flagged(tmp_path):
    values = np.where(VALUES % 4 < 2, np.nan, VALUES)
    fields = shapes_of(box(0, 0, 2, 2), box(1, 0, 3, 1), box(3, 0, 7, 1), box(9, 9, 10, 10), None)
    table = field_et([eta(tmp_path, values)], fields).fields
    np.testing.assert_array_equal(table["mean"], [np.nan, 2, 3, np.nan, np.nan])
    assert table["valid_share"].tolist() == [0, 0.5, 0.25, 0, 0]
    assert table["volume_m3"].isna().tolist() == [True, False, False, True, True]
    flags = ["empty", "", "partly_outside few_pixels", "outside", "no_polygon"]
    assert table["flags"].tolist() == flags
    strict = field_et([eta(tmp_path, values)], fields, min_valid_share=0.5).fields
    assert strict["mean"].notna().tolist() == [False, True, False, False, False]


@pytest.mark.parametrize("crs", ["EPSG:32640", "EPSG:4326", "EPSG:3857"])
def test_an_inner_buffer_is_in_metres_and_keeps_the_whole_area(tmp_path, crs):
    values = np.pad(np.full((2, 2), 6.0), 1)
    fields = shapes_of(box(0, 0, 4, 4), box(1, 1, 2, 2), crs=crs)
    table = field_et([eta(tmp_path, values)], fields, inner_buffer=30).fields
    assert table["mean"].tolist() == pytest.approx([6, 6], abs=1e-4)
    assert table["area_ha"].tolist() == pytest.approx([1.44, 0.09], rel=2e-3)
    assert table["flags"].tolist() == ["", "not_buffered"]


def test_overpass_days_give_a_mean_and_no_total(tmp_path):
    log = Log()
    coarse = eta(tmp_path, [[4]], 17, utm_grid(1, 1, pixel=120))
    result = field_et([coarse, eta(tmp_path)], shapes_of(box(0, 0, 2, 2)), log=log)
    row = result.fields.iloc[0]
    assert result.series["mean"].tolist() == [2.5, 4]
    assert (row["mean"], row["unit"], row["n_dates"]) == (3.25, "mm/day", 2)
    assert row[["et_mm", "volume_m3"]].isna().all()
    assert "not a season's water use" in log.warnings[-1]


def test_months_add_up_and_an_empty_month_empties_the_total(tmp_path):
    june = total(tmp_path, [[100, 120, 50]], (6, 1), (6, 30))
    july = total(tmp_path, [[140, 120, np.nan]], (7, 1), (7, 31))
    table = field_et([june, july], shapes_of(box(0, 0, 2, 1), box(2, 0, 3, 1))).fields
    np.testing.assert_array_equal(table["et_mm"], [240, np.nan])
    assert (table.loc[0, "sd"], table.loc[0, "unit"]) == (0, "mm")


def test_a_total_is_not_added_to_its_own_months_or_days(tmp_path):
    rasters = [
        total(tmp_path, [[100]], (6, 1), (6, 30)),
        total(tmp_path, [[240]], (6, 1), (7, 31)),
        eta(tmp_path, [[3]]),
    ]
    result = field_et(rasters, shapes_of(box(0, 0, 1, 1)))
    assert result.fields.loc[0, "et_mm"] == 240
    assert result.series["mean"].tolist() == [3, 100, 240]


def test_two_models_of_one_day_are_not_added(tmp_path):
    rasters = [eta(tmp_path, [[3]]), eta(tmp_path, [[5]], model="SSEBop")]
    result = field_et(rasters, shapes_of(box(0, 0, 1, 1)))
    assert result.fields.loc[0, "et_mm"] == 4
    assert result.series["model"].tolist() == ["SEBAL", "SSEBop"]


def test_a_fraction_has_statistics_but_no_volume(tmp_path):
    path = save(tmp_path / "etf_2020-06-01.tif", np.float32([[0.5]]))
    row = field_et([path], shapes_of(box(0, 0, 1, 1))).fields.iloc[0]
    assert (row["mean"], row["unit"]) == (0.5, "1")
    assert np.isnan(row["volume_m3"])


def test_an_undeclared_no_data_code_stays_out_of_the_mean(tmp_path):
    log, path = Log(), save(tmp_path / "eta_20200601.tif", np.float32([[4, -9999]]))
    assert field_et([path], shapes_of(box(0, 0, 2, 1)), log=log).fields.loc[0, "mean"] == 4
    assert "1 pixels hold impossible values" in log.warnings[0]


def test_real_wapor_dekads_add_up_to_january(data):
    rasters = sorted((data / "gridded" / "wapor_v2_xinavane").glob("*.tif"))
    field = ogr.CreateGeometryFromWkt("POINT(32.763 -25.085)").Buffer(0.01)
    result = field_et(rasters, Shapes([bytes(field.ExportToWkb())], "EPSG:4326"))
    assert result.series["mean"].tolist() == pytest.approx([62, 60, 57.2])
    assert result.fields.loc[0, "et_mm"] == pytest.approx(179.2)
    assert str(result.summary.end_date) == "2014-01-31"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (shapes_of(box(50, 50, 51, 51)), "No field overlaps SEBAL1.tif"),
        (shapes_of(f"POINT({LEFT} {TOP})", None), "holds no polygon"),
        (Shapes(shapes_of(box(0, 0, 1, 1)).wkb, "EPSG:4326"), "check that its CRS"),
        (shapes_of(), "no features"),
    ],
)
def test_unusable_fields_are_refused(tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        field_et([eta(tmp_path)], fields)


def test_rasters_of_one_date_count_by_their_valid_share(tmp_path):
    cloudy = np.full((4, 4), np.nan)
    cloudy[0] = 9
    rasters = [eta(tmp_path, np.full((4, 4), 4)), eta(tmp_path, cloudy, model="SSEBop")]
    (mean,) = field_et(rasters, shapes_of(box(0, 0, 4, 4))).fields["mean"]
    assert mean == pytest.approx((4 * 1 + 9 * 0.25) / 1.25)


def test_periods_count_by_their_length(tmp_path):
    rasters = [
        total(tmp_path, np.full((4, 4), 60), (6, 1), (6, 30)),
        total(tmp_path, np.full((4, 4), 60), (8, 1), (8, 10)),
    ]
    (field,) = field_et(rasters, shapes_of(box(0, 0, 4, 4))).fields.itertuples()
    assert (field.mean, field.unit) == (pytest.approx(120 / 40), "mm/day")
