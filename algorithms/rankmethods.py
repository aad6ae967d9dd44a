"""A ranking of ET equations and radiation models."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..ui.translation import tr
from ..workflows import settings
from . import parameters as p
from . import station_parameters as shared
from .base import STATIONS, Algorithm, Help
from .inputs import Inputs
from .outputs import Outputs
from .presentation import Look
from .setting_parameters import parameter_of, values_of


class RankMethods(Algorithm):
    ID = "rankmethods"
    TITLE = "Rank ET methods"
    GROUP = STATIONS
    LIBRARIES = ("pandas", "scipy")
    HELP = Help(
        summary="Ranks every ET equation, with every source of solar radiation, against measured "
        "ET or FAO-56 Penman-Monteith.",
        needs="A weather layer, ideally with a column of observed ET such as a lysimeter's. "
        "Sub-daily records are joined into days.",
        gives="A table of errors for each station and for all together, in order of RMSE, with "
        "Jacovides' t test of the bias, and a report with a heat map.",
        limits="The equations have their standard coefficients, and calibration can change the "
        "order. Pairs with a different n were judged on different days. With thousands of days "
        "even a trivial bias is significant.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            shared.weather(),
            shared.methods(),
            p.choices(
                "RADIATION_MODELS",
                "Radiation models",
                "Leave it empty for every source that the data allow.",
                shared.MODEL_TITLES,
            ),
            shared.observed_field(),
            *p.advanced(parameter_of(settings.KEEP_SUBSTITUTED), *shared.procedures()),
            p.layer_output("STATISTICS", "Ranking", "Every station, method and radiation model."),
            p.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.rank_methods import rank_methods

        report = outputs.report()
        result = rank_methods(
            inputs.table("WEATHER"),
            inputs.choices("METHODS", shared.METHOD_TITLES),
            inputs.choices("RADIATION_MODELS", shared.MODEL_TITLES),
            observed=inputs.text("OBSERVED_FIELD"),
            procedures=shared.read_procedures(inputs),
            log=outputs.log.part(0, 0.8),
            **values_of(rank_methods, inputs),
        )
        outputs.table("STATISTICS", result.statistics, Look(tr("Ranking of ET methods")))
        if report:
            from ..reports.ranking import write_ranking_report

            write_ranking_report(result, report, outputs.log)
