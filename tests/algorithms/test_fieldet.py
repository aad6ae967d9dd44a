import shutil

import numpy as np
import pytest
from etkit.tests.rasters import save
from etkit.tests.shapes import box, ring, save_layer, shapes_of
from etkit.tests.support import TEMPORARY
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRasterRange

SERIES = [
    "id",
    "date",
    "end_date",
    "unit",
    "mean",
    "sd",
    "min",
    "max",
    "valid_share",
    "area_ha",
    "volume_m3",
]


def test_the_layer_keeps_its_columns_and_the_report_keeps_text_as_text(run, tmp_path):
    rasters = [save(tmp_path / f"eta_2020-06-0{n}.tif", np.float32([[n, 4]])) for n in (1, 2)]
    shapes = shapes_of(box(0, 0, 1, 1), f"POLYGON({ring((0, 0), (2, 1), (2, 0), (0, 1))})")
    fields = save_layer(tmp_path / "f.gpkg", shapes, name=["<b>$x", "یزد"], MEAN=[7, 8])
    report = tmp_path / "report.html"
    outputs = {"OUTPUT": tmp_path / "out.gpkg", "SERIES": TEMPORARY, "REPORT": report}
    result = run("fieldet", RASTERS=rasters, FIELDS=fields, ID_FIELD="name", **outputs)
    table, series = result.table("OUTPUT"), result.table("SERIES")
    assert table[["id", "MEAN_1", "et_mm"]].values.tolist() == [["<b>$x", 7, 3], ["یزد", 8, 5.5]]
    assert list(series) == SERIES
    assert series["date"].tolist() == ["2020-06-01", "2020-06-02"] * 2
    assert "&lt;b&gt;$x" in report.read_text()


def test_large_fields_agree_with_zonal_statistics(run, tmp_path):
    rows, columns = np.indices((300, 300))
    values = np.float32(4 + np.sin(rows / 20) + columns / 100)
    raster = save(tmp_path / "eta_2020-06-01.tif", values)
    triangle = f"POLYGON({ring((10.3, 5.1), (290.2, 60.7), (120.9, 295.5))})"
    shapes = shapes_of(box(20, 30, 280, 270), triangle, crs="EPSG:4326")
    fields = save_layer(tmp_path / "f.gpkg", shapes)
    ours = run("fieldet", RASTERS=[raster], FIELDS=fields, OUTPUT=TEMPORARY)
    native = run(
        "native:zonalstatisticsfb",
        INPUT=fields,
        INPUT_RASTER=raster,
        RASTER_BAND=1,
        OUTPUT=TEMPORARY,
    )
    expected = native.table("OUTPUT")["_mean"].tolist()
    assert ours.table("OUTPUT")["mean"].tolist() == pytest.approx(expected, abs=1e-3)


def test_no_data_or_a_crs_that_only_the_layer_knows_is_warned_of(run, tmp_path):
    layer = QgsRasterLayer(str(save(tmp_path / "eta_2020-06-01.tif", np.float32([[0, 4]]))))
    fields = save_layer(tmp_path / "f.gpkg", shapes_of(box(0, 0, 2, 1)))
    plain = run("fieldet", RASTERS=[layer], FIELDS=fields, OUTPUT=TEMPORARY).warnings
    assert not [text for text in plain if "properties" in text]
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 0)])
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32601"))
    warning = run("fieldet", RASTERS=[layer], FIELDS=fields, OUTPUT=TEMPORARY).warnings[0]
    assert "set an additional no-data value and another CRS" in warning


def test_the_order_of_the_units_is_kept(qgis_app):
    fieldet = qgis_app.processingRegistry().algorithmById("etkit:fieldet")
    options = ["Automatic", "ET in mm/day", "ET in mm over the raster's period", "ET fraction"]
    assert fieldet.parameterDefinition("RASTER_UNIT").options() == options


@pytest.fixture
def copied(cases, tmp_path):
    """QGIS writes statistics beside a raster that it opens, so it gets a copy."""
    return lambda name: shutil.copytree(cases / "rasters" / name, tmp_path / name)


@pytest.mark.parametrize("name", ["farm.kml", "wells_first.kmz"])
def test_every_folder_of_a_kml_file_is_measured(run, copied, name):
    folder = copied("kml_folders")
    result = run(
        "fieldet", RASTERS=[folder / "eta_2022-06-15.tif"], FIELDS=folder / name, OUTPUT=TEMPORARY
    )
    table = result.table("OUTPUT")
    assert (list(table["et_mm"]), table["Name"].nunique()) == ([5] * 5, 5)


@pytest.mark.parametrize(
    ("raster", "options", "mm"),
    [
        ("netcdf/E_2022_GLEAM_v4.2a.nc", {}, 3.5),
        ("netcdf/E_2022_lon_first.nc", {}, 3.5),
        ("zero_fill/eta_l7_2012-08-04.tif", {"ZERO_IS_NODATA": True}, 6.4),
    ],
)
def test_external_rasters_reach_the_job(run, cases, copied, raster, options, mm):
    folder, raster = cases / "rasters", copied(raster.partition("/")[0]).parent / raster
    result = run(
        "fieldet",
        RASTERS=[raster],
        FIELDS=folder / "field.geojson",
        OUTPUT=TEMPORARY,
        **options,
    )
    assert list(result.table("OUTPUT")["et_mm"]) == pytest.approx([mm], abs=0.001)
