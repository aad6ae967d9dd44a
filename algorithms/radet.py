"""RADET on surface layers from any sensor."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from . import map_outputs
from . import map_parameters as shared
from . import parameters as p
from .base import ACTUAL_ET, Algorithm, Help
from .inputs import Inputs
from .outputs import Outputs


class Radet(Algorithm):
    ID = "radet"
    TITLE = "RADET from surface layers"
    GROUP = ACTUAL_ET
    HELP = Help(
        summary="Maps daily ET from the energy of each pixel's canopy and soil, with no anchors.",
        needs="Surface temperature, NDVI and albedo of one clear day, taken between 9 and 15 h "
        "solar time, and a weather layer with that day's temperature and humidity.",
        gives="ETa in mm/day, its fraction of ETo, and a report. On request, quality flags.",
        limits="Dry soil never reaches 0, and water stress shows less than in SEBAL. Without a "
        "land-cover raster, forests read about 0.8 mm high.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *shared.lst_and_ndvi(),
            p.raster("ALBEDO", "Albedo", "Of the same day."),
            shared.weather(),
            p.raster("LAI", "Leaf area index", "Empty: estimated from NDVI.", optional=True),
            shared.overpass(),
            shared.dem(),
            shared.elevation(),
            *p.advanced(*shared.land_cover(), shared.mask(), shared.extent()),
            *shared.layer_scales(),
            map_outputs.eta(),
            *map_outputs.rasters("ETF"),
            *map_outputs.rasters("QUALITY", on_request=True),
            p.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.layer_et import radet

        report = outputs.report()
        result = radet(
            shared.read_layers(inputs),
            map_outputs.raster_paths(outputs, ("ETA", "ETF", "QUALITY")),
            inputs.table("WEATHER"),
            area=shared.read_area(inputs),
            log=outputs.log.part(0, 0.95),
        )
        map_outputs.finish(result, outputs, report)
