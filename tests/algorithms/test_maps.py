import html
import shutil

import numpy as np
import pytest
from etkit.formats.raster.info import read_info
from etkit.tests import scenes
from etkit.tests.rasters import read, save
from etkit.tests.support import TEMPORARY, table_of
from qgis.core import QgsFeatureRequest, QgsField, QgsProcessingException, QgsVectorLayer

SITE = {name.upper(): value for name, value in scenes.TALCA_SITE.items()}


@pytest.fixture(scope="module")
def talca(data, run, tmp_path_factory):
    """The inputs of landsatet, and the surface layers."""
    folder, source = tmp_path_factory.mktemp("talca"), data / "scenes/talca_l7"
    weather, scene = folder / "weather.gpkg", scenes.mtl_of(source)
    run("importweather", FILE=source / "station.csv", TIME_ZONE="-03:00", OUTPUT=weather, **SITE)
    layers = {name: folder / f"{name}.tif" for name in ("LST", "NDVI", "ALBEDO", "LAI")}
    run("landsatsurface", SCENE=scene, ELEVATION=201, **layers)
    return {"SCENE": scene, "WEATHER": weather}, layers


@pytest.mark.parametrize("with_dem", [False, True])
@pytest.mark.parametrize(
    ("model", "name"),
    list(enumerate(["SEBAL", "SSEBop", "SEBAL classic", "Ensemble", "Vegetation index"])),
)
def test_talca_through_qgis_process(data, talca, qgis_process, tmp_path, model, name, with_dem):
    # QGIS leaves its statistics beside a raster that it opens, so it gets a copy.
    dem = {"DEM": shutil.copyfile(data / "scenes/talca_l7/DEM_Talca.tif", tmp_path / "dem.tif")}
    outputs = {"ETA": tmp_path / "eta.tif", "REPORT": tmp_path / "report.html"}
    qgis_process.run("landsatet", **talca[0], MODEL=model, **outputs, **(dem if with_dem else {}))
    eta, report = read(outputs["ETA"]), outputs["REPORT"].read_text()
    assert read_info(outputs["ETA"]).title == f"ETa 2013-02-15 ({name})"
    assert 0.6 * 6.09 < np.nanmean(eta) < 6.09
    assert f"{np.nanmean(eta):.2f} mm/day" in report
    assert f"{name} had an RMSE of" in report
    assert (tmp_path / "eta.qml").exists()


def test_the_report_holds_every_warning_and_setting_and_keeps_names_as_text(talca, run, tmp_path):
    weather = table_of(talca[0]["WEATHER"]).assign(station="<script>$x_$")
    weather.to_csv(tmp_path / "weather.csv", index=False)
    inputs = talca[0] | {"WEATHER": tmp_path / "weather.csv"}
    result = run("landsatet", **inputs, ETA=TEMPORARY, REPORT=tmp_path / "report.html", K=1.25)
    report = (tmp_path / "report.html").read_text()
    assert result.warnings
    assert all(warning in html.unescape(report) for warning in result.warnings)
    assert "<th>K</th><td>1.25</td>" in report
    assert "<script>" not in report
    assert "http" not in report.replace("data:image", " ").split("base64")[0]
    assert report.count("<img") == 2


def test_the_anchor_layer_fed_back_gives_the_same_map(talca, run):
    first = run("landsatet", **talca[0], MODEL=0, ETA=TEMPORARY, ANCHORS=TEMPORARY)
    layer = first["ANCHORS"]
    points = {
        feature[
            "anchor"
        ].upper(): f"{feature.geometry().asPoint().toString(3)} [{layer.crs().authid()}]"
        for feature in layer.getFeatures()
    }
    again = run("landsatet", **talca[0], MODEL=0, ETA=TEMPORARY, ANCHORS=TEMPORARY, **points)
    np.testing.assert_array_equal(read(again["ETA"]), read(first["ETA"]))
    assert again.table("ANCHORS")["chosen"].tolist() == ["manual", "manual"]


def test_sebal_with_typed_weather_gives_the_talca_figure_and_closed_fluxes(talca, run):
    anchors = {"HOT": "287250,6079210 [EPSG:32719]", "COLD": "273390,6082780"}
    outputs = dict.fromkeys(("ETA", "ETF", "RN", "G", "H", "LE"), TEMPORARY)
    result = run("sebal", **talca[1], WIND=2.07, ETR_HOUR=0.465, ETR_DAY=6.09, **anchors, **outputs)
    eta, etf, rn, g, h, le = (read(result[name]) for name in outputs)
    assert np.nanmean(eta) == pytest.approx(4.64, abs=0.05)
    np.testing.assert_allclose(eta, 6.09 * etf, atol=1e-5)
    np.testing.assert_allclose(rn, g + h + le, atol=1e-3)


def test_ssebop_takes_a_temperature_of_zero_as_a_value(talca, run):
    layers = {name: talca[1][name] for name in ("LST", "NDVI")}
    outputs = dict.fromkeys(("ETA", "DT", "TCOLD", "REPORT"), TEMPORARY)
    result = run("ssebop", **layers, TMAX=30, TMIN=0, ETO=5, C_FACTOR=0.98, **outputs)
    lst, dt, cold = read(layers["LST"]), read(result["DT"]), read(result["TCOLD"])
    assert np.nanmax(cold) == pytest.approx(0.98 * 303.15)
    np.testing.assert_allclose(
        read(result["ETA"]), 6 * np.clip(1 - (lst - cold) / dt, 0, 1), atol=1e-4
    )


def test_farmland_as_polygons_or_as_classes_holds_the_anchors(run, tmp_path):
    layers = scenes.save_layers(tmp_path)
    inputs = {"LST": layers.lst, "NDVI": layers.ndvi, "ALBEDO": layers.albedo, "ELEVATION": 400}
    inputs |= {"OVERPASS": "2020-07-15T10:30+03:30", "WIND": 2, "ETR_HOUR": 0.8, "ETR_DAY": 9}
    ring = "240000 3530000, 240900 3530000, 240900 3528200, 240000 3528200, 240000 3530000"
    farm = tmp_path / "farm.csv"
    farm.write_text(f'id,wkt\n1,"POLYGON(({ring}))"\n')
    polygons = QgsVectorLayer(f"{farm.as_uri()}?wktField=wkt&crs=EPSG:32640", "", "delimitedtext")
    cover = save(tmp_path / "cover.tif", np.tile(np.arange(60, dtype=np.uint8), (60, 1)))
    for area in ({"ANCHOR_AREA": polygons}, {"LAND_COVER": cover, "LAND_CLASSES": "0-20, 25; 29"}):
        result = run("sebal", **inputs, **area, ETA=TEMPORARY, ANCHORS=TEMPORARY)
        assert (result.table("ANCHORS")["x"] < 240_900).all()
    assert read_info(result["ETA"]).acquired == scenes.OVERPASS


def test_outputs_that_the_model_lacks_are_explained(talca, run):
    result = run(
        "landsatet", **talca[0], MODEL=1, ETA=TEMPORARY, SPREAD=TEMPORARY, ANCHORS=TEMPORARY
    )
    assert result["ANCHORS"].featureCount() == 0
    assert any("Only the ensemble" in warning for warning in result.warnings)


def test_a_scene_of_another_day_stops_and_leaves_nothing(data, talca, run, tmp_path):
    weather = scenes.sudan_weather().assign(date="2014-03-11")
    weather.to_csv(tmp_path / "weather.csv", index=False)
    inputs = {"SCENE": scenes.mtl_of(data / "scenes/sudan_l8"), "WEATHER": tmp_path / "weather.csv"}
    with pytest.raises(QgsProcessingException, match="no record for 2014-03-10"):
        run("landsatet", **inputs, ETA=tmp_path / "eta.tif", REPORT=tmp_path / "report.html")
    assert [path.name for path in tmp_path.iterdir()] == ["weather.csv"]


def test_a_stack_takes_its_overpass_time(run, cases, tmp_path):
    stack = cases / "rasters" / "stack_scaled" / "coast_2020-09-27.tif"
    run("landsatsurface", SCENE=stack, OVERPASS="2020-09-27T12:10+01:00", LST=tmp_path / "lst.tif")
    assert read_info(tmp_path / "lst.tif").acquired.isoformat() == "2020-09-27T11:10:00+00:00"


def test_members_and_crop_classes_from_the_dialog(qgis_app, sample, tmp_path):
    crops = QgsVectorLayer(str(sample.fields))
    crops = crops.materialize(QgsFeatureRequest())
    crops.addExpressionField("'olive'", QgsField("kind", crops.fields()[1].type()))
    import processing

    values = {"FILE": str(sample.station_file), "OUTPUT": "TEMPORARY_OUTPUT"}
    values = {"WEATHER": processing.run("etkit:importweather", values)["OUTPUT"]}
    values |= {"SCENE": str(sample.scene), "ETA": str(tmp_path / "eta.tif"), "MEMBERS": [4, 5]}
    values |= {"CROPS": crops, "CROP_FIELD": "kind", "REPORT": str(tmp_path / "report.html")}
    processing.run("etkit:landsatet", values)
    stored = read_info(tmp_path / "eta.tif").settings
    assert stored["members"] == ["vegetation_index", "radet"]
    assert stored["unmeasured"] == ["CROPS", "MEMBERS"]
    assert "took as olive" in (tmp_path / "report.html").read_text("utf-8")
