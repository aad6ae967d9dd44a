"""SSEBop on surface layers from any sensor."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..errors import InputError
from ..science.map_settings import SsebopSettings
from ..workflows import settings
from . import map_outputs
from . import map_parameters as shared
from . import parameters as p
from .base import ACTUAL_ET, Algorithm, Help
from .inputs import Inputs
from .outputs import Outputs
from .setting_parameters import parameter_of, read_settings, setting_parameters

_ON_REQUEST = ("DT", "TCOLD", "QUALITY")
_RASTERS = {
    "TMAX_RASTER": "Maximum temperature as a raster (°C or K)",
    "TMIN_RASTER": "Minimum temperature as a raster (°C or K)",
    "ETO_RASTER": "Grass reference ET as a raster (mm/day)",
}


class Ssebop(Algorithm):
    ID = "ssebop"
    TITLE = "SSEBop from surface layers"
    GROUP = ACTUAL_ET
    LIBRARIES = ()
    HELP = Help(
        summary="Maps daily ET by where each pixel lies between a cold and a hot limit.",
        needs="Surface temperature and NDVI of one clear day. A weather layer, or else the day's "
        "maximum and minimum temperature, and best also its grass reference ET.",
        gives="ETa in mm/day, its fraction of k times ETo, and a report. On request, the "
        "limits and quality flags.",
        limits="Where NDVI is below 0.4 or cover is patchy, which the quality flags mark, and "
        "where dT is at its limit. An error of 3 K in the cold limit moves ET by about 15 % of "
        "the reference.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *shared.lst_and_ndvi(),
            p.raster(
                "ALBEDO", "Albedo", "Gives each pixel its own dT. Empty: 0.23.", optional=True
            ),
            shared.overpass(),
            shared.weather(optional=True),
            parameter_of(settings.TMAX),
            parameter_of(settings.TMIN),
            parameter_of(settings.ETO),
            shared.dem(),
            shared.elevation(),
            *shared.anchor_area(),
            *p.advanced(
                *(
                    p.raster(name, label, "In place of the number, in any CRS.", optional=True)
                    for name, label in _RASTERS.items()
                ),
                shared.mask(),
                shared.extent(),
            ),
            *setting_parameters(SsebopSettings),
            *shared.layer_scales(),
            map_outputs.eta(),
            *map_outputs.rasters("ETF"),
            *map_outputs.rasters(*_ON_REQUEST, on_request=True),
            p.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.layer_et import ssebop

        report = outputs.report()
        result = ssebop(
            shared.read_layers(inputs),
            map_outputs.raster_paths(outputs, ("ETA", "ETF", *_ON_REQUEST)),
            shared.read_weather(inputs),
            tmax=_number_or_raster(inputs, "TMAX"),
            tmin=_number_or_raster(inputs, "TMIN"),
            eto=_number_or_raster(inputs, "ETO"),
            area=shared.read_area(inputs),
            settings=read_settings(SsebopSettings, inputs),
            log=outputs.log.part(0, 0.95),
        )
        map_outputs.finish(result, outputs, report)


def _number_or_raster(inputs: Inputs, name: str) -> float | str | None:
    number, raster = inputs.number(name), inputs.raster(f"{name}_RASTER")
    if number is not None and raster:
        raise InputError(f"{name} is given both as a number and as a raster. Clear one of them.")
    return raster or number
