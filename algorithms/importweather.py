"""importweather: a station file to the weather layer."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..ui import styles
from ..workflows import settings
from . import parameters as p
from .base import STATIONS, Algorithm, Help
from .inputs import Inputs
from .outputs import Outputs
from .presentation import Look
from .setting_parameters import parameter_of, values_of
from .table_parameters import clock_parameters, read_settings, read_source, table_parameters


class ImportWeather(Algorithm):
    ID = "importweather"
    TITLE = "Import weather"
    GROUP = STATIONS
    HELP = Help(
        summary="Turns a station file, as you have it, into the weather layer that every other "
        "algorithm takes.",
        needs="A text file, spreadsheet or table of monthly, daily, hourly or finer records, from "
        "one station or many; downloads and the files of CLIMWAT, DSSAT and AquaCrop work too. "
        "Give only what the file does not say: the position, the anemometer's height and, for "
        "records shorter than a day, the time zone. Where a name or unit is cryptic, name it under "
        "Columns.",
        gives="A point layer with one row per station and time, in fixed names and units, with "
        "wind at 2 m. The report shows how each column was read, plots the data and lists "
        "impossible values, stuck sensors and gaps.",
        limits="Values seldom reveal a wind speed's unit or height, so read the warnings. A sensor "
        "that drifts slowly passes every check: look at radiation against the clear-sky curve in "
        "the report.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *table_parameters("weather", "tmax=MX[degF]; wind=UA[mph]; rs=SR[langley]"),
            parameter_of(settings.WIND_HEIGHT),
            *clock_parameters(),
            p.layer_output("OUTPUT", "Weather", "One point for each station and time.", p.POINTS),
            p.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..workflows.import_weather import import_weather

        report = outputs.report()
        result = import_weather(
            read_source(inputs),
            log=outputs.log.part(0, 0.6),
            **values_of(import_weather, inputs),
            **read_settings(inputs),
        )
        look = Look(f"Weather {Path(result.source).stem}", styles.stations)
        outputs.points("OUTPUT", result.weather, look)
        if report:
            from ..reports.import_weather import write_import_weather_report

            write_import_weather_report(result, report, outputs.log)
