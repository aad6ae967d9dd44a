"""Surface temperature, NDVI, albedo and leaf area from a Landsat scene."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..science.map_settings import SurfaceSettings
from . import map_outputs
from . import map_parameters as shared
from . import parameters as p
from .base import ACTUAL_ET, Algorithm, Help
from .inputs import Inputs
from .outputs import Outputs
from .setting_parameters import read_settings, setting_parameters

_LAYERS = ("LST", "NDVI", "ALBEDO", "LAI")


class LandsatSurface(Algorithm):
    ID = "landsatsurface"
    TITLE = "Surface layers from a Landsat scene"
    GROUP = ACTUAL_ET
    LIBRARIES = ()
    HELP = Help(
        summary="Turns a Landsat download into the layers that SEBAL and SSEBop take.",
        needs="A Landsat 4 to 9 scene, as its archive, its MTL file or a stack of its bands. For "
        "Level-1, a DEM or the elevation.",
        gives="Surface temperature in K, NDVI, albedo and leaf area index, with cloud, shadow and "
        "snow left empty. The layers carry their overpass time.",
        limits="Level-1 temperature is corrected for an average clear sky and can be 2 to 3 K "
        "off, and Level-1 NDVI reads low in haze. Without a QA band, cloud is not masked.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            shared.scene(),
            shared.dem(),
            shared.elevation(),
            shared.extent(),
            *p.advanced(shared.scene_overpass()),
            *setting_parameters(SurfaceSettings),
            *map_outputs.rasters(*_LAYERS),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.landsat_et import landsat_surface

        valid_share = landsat_surface(
            inputs.path("SCENE"),
            map_outputs.raster_paths(outputs, _LAYERS),
            area=shared.read_area(inputs),
            settings=read_settings(SurfaceSettings, inputs),
            overpass=shared.read_overpass(inputs),
            log=outputs.log,
        )
        outputs.log.note(f"{valid_share:.0%} of the imaged pixels are valid.")
