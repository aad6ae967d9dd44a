import datetime as dt

import numpy as np
import pytest
from etkit.formats.geometry import WGS84, transform
from etkit.formats.raster.info import RasterInfo
from etkit.tests.rasters import save, utm_grid
from etkit.tests.ui.window import marks, open_panel, press_run, settle, wait_until
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

GRID = utm_grid(60, 90)
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def add_scene(project, tmp_path):
    """Desert on the left grades into a full crop on the right. The top row is clouded."""

    def add(day, hottest=320):
        cover = np.indices((60, 90))[1] / 89
        cover[0] = np.nan
        values = {
            "lst": hottest - 22 * cover,
            "ndvi": 0.1 + 0.75 * cover,
            "albedo": 0.2 + 0 * cover,
        }
        layers = {}
        for name, array in values.items():
            info = RasterInfo(name, dt.date(2023, 6, day))
            path = save(tmp_path / f"{name}{day}.tif", array.astype(np.float32), GRID, info=info)
            layers[name] = project.addMapLayer(QgsRasterLayer(str(path), info.title))
        return layers

    return add


@pytest.fixture
def panel(plugin, iface, add_scene):
    layers = add_scene(1)
    panel = open_panel(iface, "SEBAL Anchors").panel
    iface.look_at(layers["lst"])
    return panel


def column_of(point):
    return int(GRID.pixel(point.x, point.y)[1])


def point_at(widget, place):
    none = Qt.MouseButton.NoButton
    move = QMouseEvent(QEvent.Type.MouseMove, QPointF(place), none, none, Qt.KeyboardModifier(0))
    QApplication.sendEvent(widget, move)


def dot_of(panel, column):
    return panel.scatter.place_of(0.1 + 0.75 * column / 89, 320 - 22 * column / 89).toPoint()


def test_without_layers_it_says_what_to_do(plugin, iface):
    panel = open_panel(iface, "SEBAL Anchors").panel
    assert "make them from a scene" in panel.scatter.hint
    assert not panel.run_button.isEnabled()


def test_the_automatic_anchors_show_on_the_map_and_in_the_plot(iface, panel):
    hot, cold = panel.anchors["hot"], panel.anchors["cold"]
    assert column_of(hot.point) < 9
    assert column_of(cold.point) > 80
    assert set(marks(iface)) == {(hot.point.x, hot.point.y), (cold.point.x, cold.point.y)}
    picture = panel.scatter.grab().toImage()
    assert picture.pixelColor(dot_of(panel, column_of(hot.point))).name() == "#d55e00"
    assert picture.pixelColor(dot_of(panel, column_of(cold.point))).name() == "#0072b2"
    assert "\N{WARNING SIGN}" not in panel.messages.toPlainText()


def test_a_poor_click_on_the_map_is_warned_of_and_can_be_undone(iface, panel):
    automatic = panel.readings["hot"].text()
    panel.move_buttons["hot"].click()
    iface.click(*GRID.position(30, 45))
    assert panel.readings["hot"].text() == "308.9 K, NDVI 0.48 (moved)"
    assert "so it is not bare" in panel.messages.toPlainText()
    iface.click(*GRID.position(0, 5))
    assert "on a pixel without data" in panel.messages.toPlainText()
    assert column_of(panel.anchors["hot"].point) == 45
    panel.reset_button.click()
    assert panel.readings["hot"].text() == automatic


def test_a_click_finds_its_pixel_on_a_map_in_another_crs(iface, panel):
    box = GRID.extent.to(WGS84)
    iface.mapCanvas().setDestinationCrs(QgsCoordinateReferenceSystem(WGS84))
    iface.mapCanvas().setExtent(QgsRectangle(box.xmin, box.ymin, box.xmax, box.ymax))
    panel.move_buttons["cold"].click()
    iface.click(*map(float, transform(*GRID.position(30, 70), GRID.crs, WGS84)))
    assert column_of(panel.anchors["cold"].point) == 70


def test_dragging_in_the_plot_moves_the_anchor_on_the_map(iface, panel):
    QTest.mousePress(panel.scatter, LEFT, pos=dot_of(panel, column_of(panel.anchors["cold"].point)))
    point_at(panel.scatter, dot_of(panel, 60))
    QTest.mouseRelease(panel.scatter, LEFT, pos=dot_of(panel, 70))
    cold = panel.anchors["cold"].point
    assert column_of(cold) == 70
    assert (cold.x, cold.y) in marks(iface)


def test_pointing_links_the_plot_and_the_map_both_ways(iface, panel):
    point_at(panel.scatter, dot_of(panel, 40))
    assert GRID.position(0, 40)[0] in [x for x, _ in marks(iface)]
    QApplication.sendEvent(panel.scatter, QEvent(QEvent.Type.Leave))
    assert len(marks(iface)) == 2
    point_at(iface.mapCanvas().viewport(), iface.place_of(*GRID.position(30, 89)))
    wait_until(lambda: panel.scatter.marked("pointer"), seconds=10)
    assert panel.scatter.marked("pointer") == pytest.approx((0.85, 298))


def test_the_pixels_in_view_stand_out(iface, panel):
    def in_view():
        return panel.scatter.figure.axes[0].lines[1].get_xdata()

    x, y = GRID.position(30, 80)
    iface.mapCanvas().setExtent(QgsRectangle(x - 150, y - 150, x + 150, y + 150))
    wait_until(lambda: 0 < len(in_view()) < 500, seconds=10)
    assert in_view().min() > 0.65


def test_choosing_another_day_brings_its_own_ndvi_and_albedo(panel, add_scene):
    later = add_scene(17, hottest=330)
    settle()
    panel.layers.choices["LST"].setLayer(later["lst"])
    settle()
    assert panel.layers.choices["NDVI"].currentLayer() is later["ndvi"]
    assert panel.layers.choices["ALBEDO"].currentLayer() is later["albedo"]
    assert panel.anchors["hot"].pixel.lst > 327


def test_removing_the_layers_or_closing_clears_the_map(iface, panel, project):
    iface.action("SEBAL Anchors").trigger()
    assert not marks(iface)
    open_panel(iface, "SEBAL Anchors")
    assert len(marks(iface)) == 2
    project.clear()
    settle()
    assert not marks(iface)


def test_sebal_opens_with_the_anchors_and_uses_them(plugin, iface, project, sample):
    project.addMapLayer(QgsVectorLayer(str(sample.weather), "Weather"))
    panel = open_panel(iface, "SEBAL Anchors").panel
    panel.scene_button.click()
    dialog = iface.mainWindow().findChild(QgsProcessingAlgorithmDialogBase)
    dialog.setParameters({"SCENE": str(sample.scene)})
    press_run(dialog)
    QTest.mouseClick(panel.scatter, LEFT, pos=panel.scatter.place_of(0.75, 305).toPoint())
    assert panel.anchors["cold"].is_manual
    panel.run_button.click()
    layers = press_run(iface.mainWindow().findChildren(QgsProcessingAlgorithmDialogBase)[-1])
    (used,) = (layer for layer in layers.values() if isinstance(layer, QgsVectorLayer))
    assert {one["anchor"]: one["lst"] for one in used.getFeatures()} == pytest.approx(
        {kind: anchor.pixel.lst for kind, anchor in panel.anchors.items()}, abs=0.01
    )


def test_other_peoples_layers_get_no_lai_of_ours(panel, project, tmp_path):
    values = np.ones((60, 90), np.float32)
    lai = save(tmp_path / "lai.tif", values, GRID, info=RasterInfo("lai", dt.date(2023, 6, 1)))
    project.addMapLayer(QgsRasterLayer(str(lai), "LAI"))
    foreign = QgsRasterLayer(str(save(tmp_path / "modis.tif", 300 * values, GRID)), "MODIS")
    panel.layers.choices["LST"].setLayer(project.addMapLayer(foreign))
    panel.run_button.click()
    (dialog,) = panel.window().findChildren(QgsProcessingAlgorithmDialogBase)
    assert not dialog.createProcessingParameters()["LAI"]
