"""SEBAL on surface layers from any sensor."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..science.map_settings import SebalSettings
from ..workflows import settings
from . import map_outputs
from . import map_parameters as shared
from . import parameters as p
from .base import ACTUAL_ET, Algorithm, Help
from .inputs import Inputs
from .outputs import Outputs
from .setting_parameters import parameter_of, read_settings, setting_parameters, values_of

_ON_REQUEST = ("RN", "G", "H", "LE", "QUALITY")


class Sebal(Algorithm):
    ID = "sebal"
    TITLE = "SEBAL from surface layers"
    GROUP = ACTUAL_ET
    HELP = Help(
        summary="Maps daily ET by the energy balance, calibrated at a hot and a cold pixel.",
        needs="Surface temperature, NDVI and albedo of one clear day, holding both irrigated and "
        "dry fields. A weather layer, or else the wind and alfalfa reference ET entered manually.",
        gives="ETa in mm/day, its fraction of ETr, the anchors and a report. On request, "
        "each flux at the overpass.",
        limits="The whole map hangs on its two anchors: look at them. It fails where no field is "
        "dry or none is well watered, in calm air, and in hills without a DEM.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *shared.lst_and_ndvi(),
            p.raster("ALBEDO", "Albedo", "Broadband, at the surface."),
            p.raster(
                "LAI", "Leaf area index (m²/m²)", "Empty: estimated from NDVI.", optional=True
            ),
            shared.overpass(),
            shared.weather(optional=True),
            parameter_of(settings.WIND),
            parameter_of(settings.ETR_HOUR),
            parameter_of(settings.ETR_DAY),
            shared.dem(),
            shared.elevation(),
            *shared.anchor_area(),
            *shared.anchors(),
            *p.advanced(
                shared.mask(),
                shared.extent(),
                parameter_of(settings.RS_DAY),
            ),
            *setting_parameters(SebalSettings),
            *shared.layer_scales(),
            map_outputs.eta(),
            *map_outputs.rasters("ETF"),
            map_outputs.anchors(),
            *map_outputs.rasters(*_ON_REQUEST, on_request=True),
            p.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.layer_et import sebal

        report = outputs.report()
        result = sebal(
            shared.read_layers(inputs),
            map_outputs.raster_paths(outputs, ("ETA", "ETF", *_ON_REQUEST)),
            shared.read_weather(inputs),
            area=shared.read_area(inputs),
            settings=read_settings(SebalSettings, inputs),
            log=outputs.log.part(0, 0.95),
            **values_of(sebal, inputs),
        )
        map_outputs.finish(result, outputs, report)
