import datetime as dt

import numpy as np
import pandas as pd
import pytest
from etkit.formats.geometry import WGS84, transform
from etkit.formats.raster.info import RasterInfo
from etkit.formats.raster.reading import Raster
from etkit.tests.rasters import save
from etkit.tests.ui.window import marks, open_panel, settle
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsMapToolPan
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QFileDialog, QLineEdit


@pytest.fixture
def add_map(project, sample, tmp_path):
    """Adds a map of the sample's area that holds one value everywhere."""

    def add(day, et):
        grid = Raster(sample.dem).grid
        values = np.full(grid.window.shape, et, np.float32)
        info = RasterInfo("eta", dt.date(2023, 6, day), model="SEBAL")
        path = save(tmp_path / f"{day}.tif", values, grid, info=info)
        return project.addMapLayer(QgsRasterLayer(str(path), info.title))

    return add


@pytest.fixture
def explorer(plugin, iface, project, sample, add_map):
    for path in (sample.fields, sample.weather, sample.lysimeter):
        project.addMapLayer(QgsVectorLayer(str(path), path.stem))
    project.addMapLayer(QgsRasterLayer(str(sample.dem), "DEM"))
    add_map(1, 3)
    iface.look_at(add_map(17, 5))
    return open_panel(iface, "Field Explorer").panel


def click_field(iface, explorer, name="Pivot 11"):
    fields = explorer.sources.fields.currentLayer()
    (field,) = (one for one in fields.getFeatures() if one["name"] == name)
    middle = (
        iface.mapCanvas()
        .mapSettings()
        .layerToMapCoordinates(fields, field.geometry().centroid().asPoint())
    )
    iface.click(middle.x(), middle.y())
    settle()


def mapped(explorer):
    return explorer.history.query("kind == 'map'")["et_mm_day"].round(4).tolist()


def test_a_click_charts_the_field_beside_reference_and_its_own_lysimeter(iface, explorer, sample):
    assert "Click a field" in explorer.chart.hint
    lysimeter = pd.read_csv(sample.lysimeter_file).iloc[0]
    crs = iface.mapCanvas().mapSettings().destinationCrs().toWkt()
    iface.click(*map(float, transform(lysimeter["Longitude"], lysimeter["Latitude"], WGS84, crs)))
    settle()
    assert mapped(explorer) == [3, 5]
    assert explorer.history.groupby("kind")["series"].nunique().to_dict() == {
        "map": 1,
        "reference": 1,
        "measured": 1,
    }
    assert explorer.chart.figure.axes[0].get_title("left").startswith("Pivot")
    assert explorer.chart.grab().size() == explorer.chart.size()


def test_a_map_in_another_crs_finds_the_same_field(iface, explorer):
    canvas, fields = iface.mapCanvas(), explorer.sources.fields.currentLayer()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(fields, fields.extent()))
    click_field(iface, explorer, "Pivot 14")
    assert explorer.chart.figure.axes[0].get_title("left") == "Pivot 14"


def test_a_click_beside_the_fields_charts_one_pixel(iface, explorer, sample):
    iface.click(*Raster(sample.dem).grid.position(3, 3))
    settle()
    assert explorer.chart.figure.axes[0].get_title("left").startswith("Pixel at 270")
    assert mapped(explorer) == [3, 5]
    assert "No measurement was taken" in explorer.messages.toPlainText()


def test_the_chart_follows_maps_that_come_and_go(iface, explorer, project, add_map):
    click_field(iface, explorer)
    added = add_map(30, 7)
    settle()
    assert mapped(explorer) == [3, 5, 7]
    project.removeMapLayer(added)
    settle()
    assert mapped(explorer) == [3, 5]
    click_field(iface, explorer)
    explorer.pick(iface.mapCanvas().center())
    project.clear()  # while the job is running
    settle()
    assert explorer.history is None
    assert "Make or open an ETa map" in explorer.chart.hint


def save_as(explorer, button, path):
    def answer():
        dialog = explorer.findChildren(QFileDialog)[-1]
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    QTimer.singleShot(0, answer)
    button.click()


def test_the_chart_is_saved_as_png_and_csv(iface, explorer, tmp_path):
    assert not explorer.csv_button.isEnabled()
    click_field(iface, explorer)
    save_as(explorer, explorer.png_button, tmp_path / "chart")
    save_as(explorer, explorer.csv_button, tmp_path / "chart.csv")
    assert QImage(str(tmp_path / "chart.png")).width() == 1920
    table = pd.read_csv(tmp_path / "chart.csv")
    assert len(table) == len(explorer.history)
    first = table.loc[0, ["place", "series", "date", "et_mm_day"]]
    assert first.tolist() == ["Pivot 11", "ETa (SEBAL)", "2023-06-01", 3]


def test_closing_the_panel_gives_the_map_back(iface, explorer):
    canvas = iface.mapCanvas()
    canvas.setMapTool(pan := QgsMapToolPan(canvas))
    assert not explorer.pick_button.isChecked()
    explorer.pick_button.click()
    click_field(iface, explorer)
    assert len(marks(iface)) == 1
    iface.action("Field Explorer").trigger()
    assert canvas.mapTool() is pan
    assert not marks(iface)
