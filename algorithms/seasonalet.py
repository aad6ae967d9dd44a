"""Seasonal ET."""

from __future__ import annotations

from qgis.core import QgsProcessingOutputMultipleLayers, QgsProcessingParameterDefinition

from ..errors import InputError
from ..science.between_overpasses import GapRule
from ..workflows import settings
from . import parameters as p
from .base import ACTUAL_ET, Algorithm, Help
from .inputs import Inputs
from .output_parameters import skippable
from .outputs import Outputs
from .setting_parameters import parameter_of, read_settings, setting_parameters, values_of
from .station_parameters import weather


class SeasonalEt(Algorithm):
    ID = "seasonalet"
    TITLE = "Seasonal ET"
    GROUP = ACTUAL_ET
    HELP = Help(
        summary="Total ET over a season and by month, from the ET fractions of several scenes.",
        needs="ET fraction rasters (ETF, not ETA) of one model, and weather for every day of the "
        "period. External fractions need the date in the file name and their reference crop.",
        gives="The total in mm, the count of valid scenes behind each pixel and, on request, "
        "monthly totals. Each pixel's fraction is interpolated between its own valid dates, "
        "across clouds and Landsat 7 stripes, and multiplied by that day's reference ET. A pixel "
        "with too long a gap is left empty, never totalled over fewer days.",
        limits="Without NDVI and rain between two scenes, it misses a cutting, a harvest and the "
        "evaporation after rain or irrigation. Look at the count, and aim for a valid scene every "
        "16 days.",
    )

    def parameters(self) -> list[QgsProcessingParameterDefinition]:
        return [
            p.rasters("RASTERS", "ET fractions", "The ETF layers of the season's scenes."),
            weather(),
            p.text(
                "START", "First day (such as 2020-04-01)", "Year, month and day. It is included."
            ),
            p.text("END", "Last day (such as 2020-09-30)", "Year, month and day. It is included."),
            p.rasters(
                "NDVI_RASTERS",
                "NDVI between the scenes",
                "Dated NDVI of one sensor, such as Sentinel-2, with cloud masked. It shows the "
                "cuttings and the growth between scenes.",
                optional=True,
            ),
            *p.advanced(
                parameter_of(settings.RAIN),
                parameter_of(settings.REFERENCE),
                parameter_of(settings.FACTOR),
                parameter_of(settings.RASTER_SCALE),
                parameter_of(settings.ZERO_IS_NODATA),
                *setting_parameters(GapRule),
                parameter_of(settings.MAX_WEATHER_GAP),
            ),
            p.raster_output("TOTAL", "Total ET (mm)", "Over the whole period."),
            skippable(
                p.raster_output(
                    "COUNT", "Valid scenes", "The dates that each pixel's total rests on."
                )
            ),
            p.folder_output(
                "MONTHLY_FOLDER",
                "Monthly totals",
                "A raster in mm for each calendar month, or for its part within the period.",
                optional=True,
            ),
            p.report_output(),
        ]

    def initAlgorithm(self, configuration: dict[str, object] | None = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputMultipleLayers("MONTHLY_LAYERS", "Monthly totals"))

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.seasonal_et import seasonal_et

        report, total = outputs.report(), outputs.raster("TOTAL")
        if total is None:
            raise InputError(f"{inputs.label('TOTAL')} needs a file name, or a temporary file.")
        season = seasonal_et(
            inputs.rasters("RASTERS"),
            inputs.table("WEATHER"),
            inputs.text("START"),
            inputs.text("END"),
            total,
            count=outputs.raster("COUNT"),
            monthly_folder=outputs.folder("MONTHLY_FOLDER"),
            rule=read_settings(GapRule, inputs),
            ndvi_rasters=inputs.rasters("NDVI_RASTERS"),
            staging=outputs,
            log=outputs.log,
            **values_of(seasonal_et, inputs),
        )
        outputs.series("MONTHLY_LAYERS", season.monthly, "Monthly ET", load=bool(season.monthly))
        if report:
            from ..reports.season import write_season_report

            write_season_report(season, report, outputs.log)
