"""Local calibration of the simpler ET equations."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..ui import styles
from ..ui.translation import tr
from ..workflows import settings
from . import parameters as p
from . import station_parameters as shared
from .base import STATIONS, Algorithm, Help
from .inputs import Inputs
from .outputs import Outputs
from .presentation import Look
from .setting_parameters import parameter_of, values_of


class Calibrate(Algorithm):
    ID = "calibrate"
    TITLE = "Calibrate ET equations"
    GROUP = STATIONS
    LIBRARIES = ("pandas", "scipy")
    HELP = Help(
        summary="Fits the simpler ET equations to FAO-56 Penman-Monteith or to measured ET, at "
        "every station of a network and at all of them together.",
        needs="A weather layer with temperature, humidity, wind, and radiation or sunshine, or one "
        "with a column of observed ET. Three years or more let both parts see every season.",
        gives='A coefficient table for "Reference ET"; the errors of each equation as it is, with '
        "a linear correction and with its own coefficients refitted; the best method at each "
        "station; and a report. Fits use the earlier dates and are judged on the later ones. Where "
        "radiation and sunshine are both measured, Angstrom's coefficients are fitted too.",
        limits="Coefficients hold for the climate and the seasons they were fitted to. The best "
        "method may need inputs that another station lacks: for temperature alone, use "
        "Hargreaves-Samani. Refitted coefficients trade off against each other, so do not read "
        "physics into one of them.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            shared.weather(),
            shared.methods(),
            shared.observed_field(),
            parameter_of(settings.TRAIN_SHARE),
            *p.advanced(
                parameter_of(settings.FULL_SETS),
                parameter_of(settings.MONTHLY),
                parameter_of(settings.KEEP_SUBSTITUTED),
                shared.radiation(),
                *shared.procedures(),
            ),
            p.layer_output("COEFFICIENTS", "Coefficients", 'The table for "Reference ET".'),
            p.layer_output("STATISTICS", "Statistics", "Every station, method, fit and part."),
            p.layer_output("OUTPUT", "Best method", "A point for each station.", p.POINTS),
            p.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.calibrate import calibrate

        report = outputs.report()
        result = calibrate(
            inputs.table("WEATHER"),
            inputs.choices("METHODS", shared.METHOD_TITLES),
            observed=inputs.text("OBSERVED_FIELD"),
            procedures=shared.read_procedures(inputs),
            log=outputs.log.part(0, 0.8),
            **values_of(calibrate, inputs),
        )
        outputs.table("COEFFICIENTS", result.coefficients, Look(tr("Calibrated coefficients")))
        outputs.table("STATISTICS", result.statistics, Look(tr("Calibration statistics")))
        outputs.points("OUTPUT", result.best, Look(tr("Best method"), styles.categorised("method")))
        if report:
            from ..reports.calibration import write_calibration_report

            write_calibration_report(result, report, outputs.log)
