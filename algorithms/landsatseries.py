"""A folder of Landsat scenes to dated ET layers on one grid."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputMultipleLayers
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..errors import InputError
from ..ui.translation import tr
from ..workflows.et_models.model import MODELS
from ..workflows.series.limits import MAX_CLOUD
from . import map_parameters as shared
from . import parameters as p
from .base import ACTUAL_ET, Algorithm, Help
from .inputs import Inputs
from .output_parameters import skippable
from .outputs import Outputs
from .presentation import Look

_SERIES = {"ETA_LAYERS": "ETa", "ETF_LAYERS": "ET fraction", "NDVI_LAYERS": "NDVI"}


class LandsatSeries(Algorithm):
    ID = "landsatseries"
    TITLE = "Daily ET from a folder of Landsat scenes"
    GROUP = ACTUAL_ET
    HELP = Help(
        summary="Maps every Landsat scene in a folder, onto one grid, ready for a season's total.",
        needs="A folder of scenes or archives, of any paths and UTM zones, and a weather layer "
        "that covers their days. Choose an output folder that lasts: a second run into it maps "
        "only what is new or has changed.",
        gives="An ETa layer (mm/day) and an ET fraction layer for each scene, and a summary with "
        "each scene's warnings. A cloudy, broken or weatherless scene is skipped, and the summary "
        "says why.",
        limits="Each scene calibrates itself, so one with thin cloud, recent rain or few green "
        "fields can stand out. Read the summary's warnings, and map a doubtful scene alone to get "
        "its report. Without a QA band, cloud is not masked.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            p.folder(
                "FOLDER",
                "Folder of Landsat scenes",
                "It is searched, with its subfolders, for MTL files, .tar and .tar.gz. A scene "
                "that is there twice counts once.",
            ),
            shared.weather(),
            shared.model(),
            shared.dem(),
            shared.extent(),
            *shared.anchor_area(),
            p.number(
                "MAX_CLOUD",
                "Greatest cloud cover (%)",
                "Cloud, shadow and snow within the extent by the QA band, or else the cover that "
                "the MTL file states. A cloudier scene is skipped. OpenET's limit is 70.",
                MAX_CLOUD,
                (0, 100),
            ),
            p.switch("NDVI_LAYERS", "Also write NDVI", "One more layer for each scene."),
            *p.advanced(
                p.switch(
                    "SEASONAL_C",
                    "SSEBop: one c factor for all scenes",
                    "The mean of the scenes' own c factors. It also serves the scenes that have "
                    "too few green fields. A new scene changes it, and then all are mapped again.",
                ),
                p.text(
                    "SCHEDULER",
                    "Address of a Dask scheduler",
                    "Such as tcp://host:8786. Its workers need ETkit and the same paths to the "
                    "files. Empty: work on this computer.",
                    optional=True,
                ),
                shared.mask(),
                shared.elevation(),
            ),
            *shared.landsat_settings(),
            p.folder_output(
                "OUTPUT_FOLDER",
                "Folder for the layers",
                "Finished layers in it are kept unless their inputs have changed, and other files "
                "are left alone.",
            ),
            skippable(
                p.layer_output(
                    "SUMMARY", "Summary", "A row for each scene: mapped or not, and why."
                )
            ),
        ]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        for name, title in _SERIES.items():
            self.addOutput(QgsProcessingOutputMultipleLayers(name, tr(title)))

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.landsat_series import landsat_series

        if (folder := outputs.folder("OUTPUT_FOLDER")) is None:
            raise InputError("Choose a folder for the layers (OUTPUT_FOLDER).")
        model = inputs.choice("MODEL", shared.MODEL_TITLES)
        series = landsat_series(
            inputs.path("FOLDER"),
            inputs.table("WEATHER", outputs.log.part(0, 0.03)),
            folder,
            model,
            area=shared.read_area(inputs),
            settings=shared.read_landsat_settings(inputs),
            max_cloud=inputs.number("MAX_CLOUD"),
            seasonal_c=inputs.switch("SEASONAL_C"),
            ndvi=inputs.switch("NDVI_LAYERS"),
            scheduler=inputs.text("SCHEDULER"),
            log=outputs.log.part(0.03, 0.98),
        )
        for (name, title), paths in zip(_SERIES.items(), (series.eta, series.etf, series.ndvi)):
            group = title if name == "NDVI_LAYERS" else f"{tr(title)} ({MODELS[model]})"
            outputs.series(name, paths, group)
        outputs.table("SUMMARY", series.summary, Look(tr("Scenes")))
