"""Fields on several tiles, in several folders, on top of each other, and with long outlines."""

import struct

import numpy as np
import pytest
from etkit import InputError, Log, Shapes, field_et
from etkit.formats.vector import polygons
from etkit.tests.rasters import save, utm_grid
from osgeo import ogr

CRS, LEFT, TOP = "EPSG:32640", 240_000, 3_530_000


def polygon(x, y):
    ring = np.c_[LEFT + np.asarray(x, float), TOP - np.asarray(y, float)]
    return struct.pack("<BIII", 1, 3, 1, len(ring) + 1) + np.r_[ring, ring[:1]].tobytes()


def box(left, right, top=0, bottom=300):
    return polygon([left, right, right, left], [top, top, bottom, bottom])


def tile(folder, name, value, columns, first=0):
    values = np.full((10, columns), value, np.float32)
    return save(folder / name, values, utm_grid(10, columns, LEFT + 30 * first))


@pytest.mark.parametrize("least", [0, 0.5, 0.8])
@pytest.mark.parametrize("days", [1, 2])
def test_two_tiles_cover_a_field_together(tmp_path, least, days):
    """60 % of the field has 4 mm and 40 % has 8 mm, so its sd is 4 x sqrt(0.24)."""
    log, sides = Log(), [("west", 4, 12, 0), ("east", 8, 8, 12)]
    tiles = [
        tile(tmp_path, f"et_{n}_2020-06-0{day + 2}.tif", *rest)
        for n, *rest in sides
        for day in range(days)
    ]
    row = field_et(tiles, Shapes([box(0, 600)], CRS), min_valid_share=least, log=log).fields.iloc[0]
    assert (row["et_mm"], row["sd"], row["valid_share"]) == pytest.approx(
        (5.6 * days, 1.96 * days, 1), abs=0.001
    )
    assert (row["flags"], log.warnings) == ("", [])


def test_cloud_on_one_tile_is_not_called_outside(tmp_path):
    tiles = [
        tile(tmp_path, "et_1_2020-06-02.tif", 4, 12),
        tile(tmp_path, "et_2_2020-06-02.tif", np.nan, 8, 12),
    ]
    row = field_et(tiles, Shapes([box(0, 600)], CRS)).fields.iloc[0]
    assert (row["et_mm"], row["valid_share"], row["flags"]) == (4, pytest.approx(0.6), "")


@pytest.mark.parametrize(
    ("others", "hectares"),
    [
        ([], None),
        ([box(299, 600)], None),
        ([box(0, 300)], "9.0 ha"),
        ([box(300, 600), box(0, 600)], "18.0 ha"),
        ([box(200, 500)], "3.0 ha"),
    ],
)
def test_land_that_is_counted_twice_is_told(tmp_path, others, hectares):
    log = Log()
    field_et(
        [tile(tmp_path, "et_2020-06-02.tif", 4, 20)], Shapes([box(0, 300), *others], CRS), log=log
    )
    assert [f"about {hectares}" in text for text in log.warnings] == [True] * bool(hectares)


@pytest.mark.parametrize(
    ("name", "count"), [("farm.kml", 5), ("wells_first.kmz", 5), ("two_holes.kml", 1)]
)
def test_every_folder_of_a_kml_file_is_measured(cases, name, count):
    folder, log = cases / "rasters" / "kml_folders", Log()
    if name.endswith("kmz") and not ogr.GetDriverByName("LIBKML"):
        pytest.skip("this GDAL cannot read KMZ")
    fields = field_et([folder / "eta_2022-06-15.tif"], folder / name, log=log).fields
    assert list(fields["et_mm"]) == [5] * count
    assert ["several holes" in text for text in log.warnings] == [True] * (count == 1)


def jagged(count):
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    radius = 2500 + np.random.default_rng(0).uniform(-20, 20, count)
    return ogr.CreateGeometryFromWkb(polygon(radius * np.cos(angle), radius * np.sin(angle)))


def test_a_long_outline_shrinks_as_geos_shrinks_it():
    (found,), expected = (
        polygons.buffered([jagged(1500)], CRS, -30, Log()),
        jagged(1500).Buffer(-30, 32),
    )
    assert found.SymDifference(expected).GetArea() < 1e-4 * expected.GetArea()


def test_outlines_beyond_the_limits_are_refused(monkeypatch):
    scribble = polygon(*np.random.default_rng(0).uniform(0, 1000, (2, 1000)))
    with pytest.raises(InputError, match="crosses itself more than"):
        polygons.valid_polygons(Shapes([scribble], CRS), Log())
    monkeypatch.setattr(polygons, "MOST_VERTICES", 1200)
    with pytest.raises(InputError, match="more than 1,200 vertices"):
        polygons.buffered([jagged(1500)], CRS, -30, Log())
