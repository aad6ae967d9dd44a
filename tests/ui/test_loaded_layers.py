"""How results look once the real dialog has loaded them."""

import datetime as dt
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from etkit.algorithms import parameters as p
from etkit.algorithms.base import ACTUAL_ET, Algorithm, Help
from etkit.algorithms.presentation import Look
from etkit.formats.raster.info import QUANTITIES, RasterInfo
from etkit.reports.ramps import RAMPS
from etkit.science.quality import MEANINGS
from etkit.tests.rasters import save
from etkit.tests.ui.window import run_dialog
from etkit.ui import styles
from etkit.ui.raster_styles import raster_styles, restore_periods
from qgis.core import (
    QgsApplication,
    QgsDateTimeRange,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingOutputMultipleLayers,
    QgsProcessingProvider,
    QgsRasterLayer,
    QgsTemporalNavigationObject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime, Qt

DAY = dt.date(2023, 6, 1)


def daily_map(path, top, day=DAY, quantity="eta"):
    values = np.linspace(0, top, 400, dtype=np.float32).reshape(20, 20)
    return save(path, values, nodata=-9999, info=RasterInfo(quantity, day, model="SEBAL"))


class Maps(Algorithm):
    ID, TITLE, GROUP, HELP = "maps", "Maps", ACTUAL_ET, Help("", "", "", "")

    def parameters(self):
        self.addOutput(QgsProcessingOutputMultipleLayers("LAYERS", "Layers"))
        return [
            p.folder("FOLDER", "Folder", "", optional=True),
            p.raster_output("ETA", "Map", ""),
            p.raster_output("ETF", "Fraction", "", optional=True),
            p.layer_output("ANCHORS", "Points", "", p.POINTS),
        ]

    def execute(self, inputs, outputs):
        daily_map(outputs.raster("ETA"), 7.3)
        if outputs.wanted("ETF"):
            daily_map(outputs.raster("ETF"), 1, quantity="etf")
        table = pd.DataFrame({"anchor": ["hot", "cold"], "longitude": 54.0, "latitude": 31.0})
        outputs.points("ANCHORS", table, Look("Anchors", styles.anchors))
        if inputs.given("FOLDER"):
            outputs.series("LAYERS", sorted(inputs.path("FOLDER").glob("*.tif")), "Season")


class Trial(QgsProcessingProvider):
    def id(self):
        return "trial"

    def name(self):
        return "Trial"

    def loadAlgorithms(self):
        self.addAlgorithm(Maps())


@pytest.fixture(scope="module", autouse=True)
def trial(qgis_app):
    provider = Trial()
    QgsApplication.processingRegistry().addProvider(provider)
    yield
    QgsApplication.processingRegistry().removeProvider(provider)


def shader(layer):
    return layer.renderer().shader().rasterShaderFunction()


def shown_on(layer, day):
    noon = QDateTime.fromString(f"{day}T12:00:00Z", Qt.DateFormat.ISODate)
    return layer.temporalProperties().isVisibleInTemporalRange(QgsDateTimeRange(noon, noon))


def assert_has_the_ramp(layer):
    items = shader(layer).colorRampItemList()
    assert [item.color.name() for item in items] == list(RAMPS["eta"])
    assert (items[0].value, items[-1].value) == (0, 8)
    assert shader(layer).legendSettings().suffix() == " mm/day"


def assert_is_the_daily_map(layer):
    assert_has_the_ramp(layer)
    days = "2023-05-31", "2023-06-01", "2023-06-02"
    assert [shown_on(layer, day) for day in days] == [False, True, False]


def test_a_map_arrives_named_by_quantity_and_date_with_ramp_unit_and_period(iface):
    layers = run_dialog("trial:maps")
    assert set(layers) == {"ETa 2023-06-01 (SEBAL)", "Anchors"}
    assert_is_the_daily_map(layers["ETa 2023-06-01 (SEBAL)"])
    assert [kind.value() for kind in layers["Anchors"].renderer().categories()] == ["hot", "cold"]


@pytest.mark.parametrize("names", list(permutations("abc")))
def test_points_lie_above_the_main_map_and_that_above_the_others(iface, project, tmp_path, names):
    files = {"ETA": f"{names[0]}.tif", "ETF": f"{names[1]}.tif", "ANCHORS": f"{names[2]}.gpkg"}
    project.addMapLayer(QgsVectorLayer("Polygon?crs=EPSG:4326", "Filled", "memory"))
    loaded = {
        key: QgsProcessingOutputLayerDefinition(str(tmp_path / file), project)
        for key, file in files.items()
    }
    run_dialog("trial:maps", **loaded)
    nodes = project.layerTreeRoot().children()
    assert [node.name().split(" 2023")[0] for node in nodes] == [
        *("Anchors", "ETa", "ET fraction", "Filled")
    ]
    assert [node.isExpanded() for node in nodes[1:3]] == [True, False]


def test_a_map_made_without_a_window_is_styled_when_opened(run, tmp_path):
    run("trial:maps", ETA=tmp_path / "eta.tif", ANCHORS="TEMPORARY_OUTPUT")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["eta.qml", "eta.tif"]
    layer = QgsRasterLayer(str(tmp_path / "eta.tif"))
    assert_has_the_ramp(layer)
    restore_periods([layer])
    assert_is_the_daily_map(layer)


def test_the_final_outputs_of_a_chain_are_styled(iface):
    step = QgsProcessingModelChildAlgorithm("trial:maps")
    step.setChildId("step")
    output = QgsProcessingModelOutput("result")
    output.setChildId("step")
    output.setChildOutputName("ETA")
    step.setModelOutputs({"result": output})
    chain = QgsProcessingModelAlgorithm("chain", "chains")
    chain.addChildAlgorithm(step)
    chain.updateDestinationParameters()
    chain.setProvider(QgsApplication.processingRegistry().providerById("trial"))
    (layer,) = run_dialog(chain).values()
    assert layer.name() == "ETa 2023-06-01 (SEBAL)"
    assert_is_the_daily_map(layer)


@pytest.mark.parametrize("runs", [1, 2])
def test_a_series_is_one_group_with_one_scale_that_plays_without_gaps(
    iface, project, tmp_path, runs
):
    for name, top, days in [("c", 2, 0), ("a", 9.5, 16), ("b", 5, 48)]:
        daily_map(tmp_path / f"{name}.tif", top, DAY + dt.timedelta(days))
    iface.mapCanvas().setTemporalController(
        controller := QgsTemporalNavigationObject(iface.mainWindow())
    )
    for _ in range(runs):
        run_dialog("trial:maps", FOLDER=str(tmp_path))
    (group,) = project.layerTreeRoot().findGroups()
    layers = [node.layer() for node in group.children()]
    assert [layer.name()[4:14] for layer in layers] == ["2023-07-19", "2023-06-17", "2023-06-01"]
    assert len(project.layerTreeRoot().findLayers()) == len(project.mapLayers()) == 3 + 2 * runs
    assert {(shader(one).minimumValue(), shader(one).maximumValue()) for one in layers} == {(0, 10)}
    assert controller.totalFrameCount() == 49
    for frame in map(controller.dateTimeRangeForFrameNumber, range(49)):
        assert sum(one.temporalProperties().isVisibleInTemporalRange(frame) for one in layers) == 1


def test_every_sum_of_quality_flags_falls_in_the_class_of_its_highest_flag(tmp_path):
    daily_map(tmp_path / "quality.tif", 1, quantity="quality")
    raster_styles([tmp_path / "quality.tif"])[0].save()
    layer = QgsRasterLayer(str(tmp_path / "quality.tif"))
    labels = {colour.name(): label for label, colour in layer.renderer().legendSymbologyItems()}
    for total in range(1, sum(MEANINGS) + 1):
        _, red, green, blue, _ = shader(layer).shade(total)
        highest = max(flag for flag in MEANINGS if flag & total)
        assert labels[f"#{red:02x}{green:02x}{blue:02x}"].endswith(MEANINGS[highest])


def test_a_period_total_is_shown_from_its_first_day_to_its_last(tmp_path):
    info = RasterInfo("total", DAY, dt.date(2023, 6, 30))
    save(tmp_path / "june.tif", np.full((4, 4), np.nan, np.float32), info=info)
    layer = QgsRasterLayer(str(tmp_path / "june.tif"))
    raster_styles([tmp_path / "june.tif"])[0].apply(layer)
    days = "2023-05-31", "2023-06-01", "2023-06-30", "2023-07-01"
    assert [shown_on(layer, day) for day in days] == [False, True, True, False]


def test_every_quantity_but_quality_has_a_ramp():
    assert set(QUANTITIES) - set(RAMPS) == {"quality"}
