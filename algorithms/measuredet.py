"""measuredet: tower, scintillometer or lysimeter records to daily ET at a point."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..ui import styles
from ..workflows import settings
from . import parameters as p
from .base import FIELDS, Algorithm, Help
from .inputs import Inputs
from .outputs import Outputs
from .presentation import Look
from .setting_parameters import parameter_of, values_of
from .table_parameters import clock_parameters, read_settings, read_source, table_parameters


class MeasuredEt(Algorithm):
    ID = "measuredet"
    TITLE = "Measured ET from a tower or lysimeter"
    GROUP = FIELDS
    HELP = Help(
        summary="Turns eddy-covariance, scintillometer or lysimeter records into daily ET at a "
        "point, ready to validate maps against.",
        needs="A file or table of daily or finer records with ET, or LE, or all of Rn, G and H; "
        "AmeriFlux and FLUXNET files work as they are. Give the position if the file does not. "
        "Days follow the file's own clock, so a time zone is needed only for times in UTC.",
        gives="One point per day with et (mm/day), et_closed, the share of the day that was "
        "measured (coverage) and the closure ratio (H + LE)/(Rn - G). A day with too few records "
        "has no ET.",
        limits="Towers typically miss 10 to 30 % of the available energy, so unclosed ET is low "
        "and closed ET rests on an assumption. A scintillometer's H must carry its sign. A "
        "lysimeter's record must already be ET, cleared of rain, irrigation and drainage.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *table_parameters("fluxes", "et=Lysimeter[mm] or le=LE_1[W/m2]; rn=NR; g=SHF; h=H_1"),
            parameter_of(settings.CLOSURE),
            *clock_parameters(),
            *p.advanced(parameter_of(settings.MIN_COVERAGE)),
            p.layer_output(
                "OUTPUT", "Measured ET", "One point for each station and day.", p.POINTS
            ),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.measured_et import measured_et

        days = measured_et(
            read_source(inputs),
            log=outputs.log.part(0, 0.9),
            **values_of(measured_et, inputs),
            **read_settings(inputs),
        )
        outputs.points("OUTPUT", days, Look("Measured ET", styles.stations))
