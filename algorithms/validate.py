"""Validate ET maps."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition, QgsWkbTypes

from ..ui.styles import categorised
from ..workflows import settings
from . import parameters as p
from .base import FIELDS, Algorithm, Help
from .inputs import Inputs
from .output_parameters import skippable
from .outputs import Outputs
from .presentation import Look
from .setting_parameters import parameter_of, values_of


class Validate(Algorithm):
    ID = "validate"
    TITLE = "Validate ET maps"
    GROUP = FIELDS
    HELP = Help(
        summary="Compares ET maps with ET that was measured or computed on the ground.",
        needs="ET rasters, ETkit's own or others with the date in the file name, and daily ET in "
        "mm with its dates: points, polygons, or a table with latitude and longitude. The results "
        "of Measured ET, Reference ET and Crop ET all serve.",
        gives="The pairs; statistics for each model overall, by site and by month; and a report "
        "with figures, bootstrap intervals and all that was dropped and why. Bias is map minus "
        "observation. A monthly or seasonal map is compared as a daily mean.",
        limits="A few pairs show only gross errors. Towers miss 10 to 30 % of ET unless their "
        "energy balance is closed. Reference and crop ET assume ample water, so they test a map "
        "only over a well-watered crop.",
    )

    def parameters(self) -> list[QgsProcessingParameterDefinition]:
        table = "OBSERVATIONS"
        return [
            p.rasters(
                "RASTERS", "ET rasters", "Daily ETa maps or totals, of one model or several."
            ),
            p.layer(
                table,
                "Observations",
                "A row per site and day: points, polygons, or a table with latitude and longitude.",
            ),
            p.column("DATE_FIELD", "Date column", "The local day, in any usual spelling.", table),
            p.column("VALUE_FIELD", "Observed ET column (mm/day)", "Such as et_closed.", table),
            p.column(
                "SITE_FIELD",
                "Site column",
                'Without it a column "station" or "site" is used, or each place is a site.',
                table,
                optional=True,
            ),
            parameter_of(settings.WINDOW),
            parameter_of(settings.RADIUS),
            p.rasters(
                "NDVI_RASTERS",
                "NDVI rasters",
                "If given, days on which a site's NDVI is low are left out.",
                optional=True,
            ),
            *p.advanced(
                parameter_of(settings.MIN_NDVI),
                parameter_of(settings.MIN_VALID_FOOTPRINT),
                parameter_of(settings.RASTER_UNIT),
                parameter_of(settings.RASTER_SCALE),
                parameter_of(settings.ZERO_IS_NODATA),
            ),
            skippable(
                p.layer_output("PAIRS", "Pairs", "A point per site, date and model.", p.POINTS)
            ),
            skippable(
                p.layer_output(
                    "STATISTICS", "Statistics", "By model: overall, by site and by month."
                )
            ),
            p.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.validate import validate

        report = outputs.report()
        table = inputs.table("OBSERVATIONS")
        source = inputs.source("OBSERVATIONS")
        is_table = source is None or source.wkbType() == QgsWkbTypes.Type.NoGeometry
        result = validate(
            inputs.rasters("RASTERS"),
            table,
            inputs.text("DATE_FIELD"),
            inputs.text("VALUE_FIELD"),
            site=inputs.text("SITE_FIELD"),
            shapes=None if is_table else inputs.shapes("OBSERVATIONS"),
            ndvi_rasters=inputs.rasters("NDVI_RASTERS"),
            log=outputs.log.part(0, 0.7),
            **values_of(validate, inputs),
        )
        outputs.points("PAIRS", result.pairs, Look("Validation pairs", categorised("site")))
        outputs.table("STATISTICS", result.statistics, Look("Validation statistics"))
        if report:
            from ..reports.validation import write_validation_report

            write_validation_report(result, report, outputs.log)
