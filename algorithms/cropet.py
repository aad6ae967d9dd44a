"""Crop ET from FAO-56's single crop coefficient."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..formats.published import OWN_CROP, crop_titles
from ..ui import styles
from ..ui.translation import tr
from ..workflows import settings
from . import parameters as p
from . import station_parameters as shared
from .base import STATIONS, Algorithm, Help
from .inputs import Inputs
from .outputs import Outputs
from .presentation import Look
from .setting_parameters import parameter_of, value_of, values_of

CROPS = {**crop_titles(), OWN_CROP: "Own crop: give every value under Advanced"}


class CropEt(Algorithm):
    ID = "cropet"
    TITLE = "Crop ET"
    GROUP = STATIONS
    HELP = Help(
        summary="Computes a crop's daily water need, as FAO-56's crop coefficient curve times "
        "grass reference ET, for one season or several.",
        needs="A weather layer, a crop and its planting date. Under Advanced you can replace any "
        "coefficient or stage length, or describe a crop of your own.",
        gives="A row for each station and day of the season: the stage, kc, eto and etc in "
        "mm/day, and the running total etc_total in mm. The log lists each season's total.",
        limits="The stage lengths are examples from the region in brackets: use local ones if you "
        "have them. This is the need of a healthy, well-watered crop, not a measurement of what a "
        "field used. The running total stops at the first day without weather.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            shared.weather(),
            p.choice("CROP", "Crop", "In brackets: where its stage lengths come from.", CROPS),
            p.text(
                "PLANTING_DATE",
                "Planting date (year-month-day)",
                "2014-04-15 for one season, 2014-04-15; 2015-04-20 for several, or 04-15 (month "
                "and day) for every year on record.",
            ),
            *p.advanced(
                *map(parameter_of, settings.CROP_CHANGES),
                parameter_of(settings.ADJUST),
                *shared.procedures(),
            ),
            p.layer_output("OUTPUT", "Crop ET", "A point for each station and day.", p.POINTS),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.crop_et import crop_et

        changes = {one.name: value_of(one, inputs) for one in settings.CROP_CHANGES}
        table = crop_et(
            inputs.table("WEATHER"),
            inputs.choice("CROP", CROPS),
            inputs.text("PLANTING_DATE") or "",
            changes={name: value for name, value in changes.items() if value is not None},
            procedures=shared.read_procedures(inputs),
            log=outputs.log.part(0, 0.8),
            **values_of(crop_et, inputs),
        )
        outputs.points("OUTPUT", table, Look(tr("Crop ET"), styles.stations))
