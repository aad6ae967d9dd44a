"""Where the modules and names of earlier releases are now. `old_imports` serves them from here.

When a module moves, or a name without an underscore changes or goes, add its row.
"""

from __future__ import annotations

from typing import Any, Callable

# Builds the value of a name that has no successor. It is given a loader of "module:name".
Builder = Callable[[Callable[[str], Any]], Any]

# The module's path today, by its old one.
MODULES = {
    "algorithms.raster_parameters": "algorithms.setting_parameters",
    "formats.angles": "formats.tables.angles",
    "formats.calendars": "formats.tables.calendars",
    "formats.clock_text": "formats.tables.clock_text",
    "formats.coefficients": "formats.schemas.coefficients",
    "formats.column_setting": "formats.stations.column_setting",
    "formats.column_values": "formats.stations.column_values",
    "formats.columns": "formats.tables.columns",
    "formats.csv_table": "formats.tables.csv_table",
    "formats.date_text": "formats.tables.date_text",
    "formats.dated_rasters": "formats.products.dated_rasters",
    "formats.delivery": "formats.landsat.delivery",
    "formats.dem": "formats.raster.dem",
    "formats.downloads": "formats.gridded.unpack",
    "formats.file_stamps": "formats.raster.file_stamps",
    "formats.geopackage": "formats.vector.geopackage",
    "formats.grid": "formats.raster.grid",
    "formats.gridded_bands": "formats.gridded.bands",
    "formats.gridded_fields": "formats.gridded.fields",
    "formats.gridded_files": "formats.gridded.files",
    "formats.gridded_netcdf": "formats.gridded.netcdf",
    "formats.gridded_products": "formats.gridded.products",
    "formats.header_words": "formats.stations.header_words",
    "formats.landsat": "formats.landsat.scene",
    "formats.landsat_bands": "formats.landsat.bands",
    "formats.layer_units": "formats.raster.layer_units",
    "formats.mtl": "formats.landsat.mtl",
    "formats.numbers": "formats.tables.numbers",
    "formats.observations": "formats.schemas.observations",
    "formats.plausibility": "formats.stations.plausibility",
    "formats.polygon_mask": "formats.vector.polygon_mask",
    "formats.polygons": "formats.vector.polygons",
    "formats.preamble": "formats.stations.preamble",
    "formats.raster_info": "formats.raster.info",
    "formats.raster_names": "formats.products.names",
    "formats.raster_reading": "formats.raster.reading",
    "formats.raster_writing": "formats.raster.writing",
    "formats.readings": "formats.stations.readings",
    "formats.recognition": "formats.stations.recognition",
    "formats.record_sites": "formats.stations.record_sites",
    "formats.record_stamps": "formats.stations.record_timestamps",
    "formats.record_times": "formats.stations.record_times",
    "formats.records": "formats.stations.records",
    "formats.sample_files": "formats.landsat.sample_files",
    "formats.scene_search": "formats.landsat.search",
    "formats.sensors": "formats.landsat.sensors",
    "formats.spill": "formats.raster.spill",
    "formats.spreadsheets": "formats.tables.spreadsheets",
    "formats.table_cells": "formats.tables.cells",
    "formats.table_file": "formats.tables.file",
    "formats.table_header": "formats.tables.header",
    "formats.text_encoding": "formats.tables.text_encoding",
    "formats.text_rows": "formats.tables.text_rows",
    "formats.units": "formats.tables.units",
    "formats.variables": "formats.stations.variables",
    "formats.weather": "formats.schemas.weather",
    "formats.weather_times": "formats.schemas.weather_times",
    "workflows.anchor_survey": "workflows.previews.anchor_candidates",
    "workflows.anchor_table": "reports.anchor_table",
    "workflows.anchors": "workflows.et_models.anchors",
    "workflows.cluster": "workflows.series.cluster",
    "workflows.et_model": "workflows.maps.fitted_model",
    "workflows.fano_field": "workflows.et_models.fano_field",
    "workflows.field_summary": "workflows.fields.summary",
    "workflows.footprints": "workflows.fields.footprints",
    "workflows.grid_calendar": "workflows.gridded.calendar",
    "workflows.grid_correction": "workflows.gridded.correction",
    "workflows.grid_gaps": "workflows.gridded.gaps",
    "workflows.grid_places": "workflows.gridded.places",
    "workflows.grid_quantities": "workflows.gridded.quantities",
    "workflows.grid_rows": "workflows.gridded.rows",
    "workflows.grid_sources": "workflows.gridded.sources",
    "workflows.grid_supplied": "workflows.gridded.supplied",
    "workflows.image_weather": "workflows.maps.image_weather",
    "workflows.import_checks": "workflows.stations.import_checks",
    "workflows.import_preview": "workflows.previews.import_preview",
    "workflows.import_repairs": "workflows.stations.import_repairs",
    "workflows.landsat_source": "workflows.maps.landsat_source",
    "workflows.landscape": "workflows.maps.scene_inputs",
    "workflows.local_coefficients": "workflows.stations.local_coefficients",
    "workflows.map_weather": "workflows.maps.map_weather",
    "workflows.overpass": "workflows.maps.overpass",
    "workflows.pixel_counts": "workflows.maps.pixel_counts",
    "workflows.place_history": "workflows.previews.place_history",
    "workflows.reference_days": "workflows.stations.reference_days",
    "workflows.rendering": "workflows.maps.rendering",
    "workflows.sample_image": "workflows.simulation.image",
    "workflows.sample_landscape": "workflows.simulation.landscape",
    "workflows.sample_weather": "workflows.simulation.weather",
    "workflows.season_reference": "workflows.seasons.reference",
    "workflows.season_scenes": "workflows.seasons.scenes",
    "workflows.sebal_model": "workflows.et_models.sebal",
    "workflows.series_grid": "workflows.series.grid",
    "workflows.series_limits": "workflows.series.grid",
    "workflows.series_records": "workflows.series.records",
    "workflows.series_run": "workflows.series.run",
    "workflows.series_scenes": "workflows.series.scenes",
    "workflows.series_steps": "workflows.series.steps",
    "workflows.series_summary": "workflows.series.summary",
    "workflows.series_weather": "workflows.series.weather",
    "workflows.soil_wetness": "workflows.maps.soil_wetness",
    "workflows.ssebop_model": "workflows.et_models.ssebop",
    "workflows.station_days": "workflows.weather.station_days",
    "workflows.station_hours": "workflows.weather.station_hours",
    "workflows.surface_source": "workflows.maps.surface_source",
    "workflows.survey": "workflows.maps.candidate_pixels",
    "workflows.weather_checks": "workflows.weather.checks",
    "workflows.weather_field": "workflows.weather.field",
    "workflows.weather_periods": "workflows.weather.periods",
    "workflows.weather_steps": "workflows.weather.steps",
    "workflows.zonal": "workflows.fields.zonal",
}


def _of_setting(name: str, member: str) -> Builder:
    return lambda load: getattr(load(f"workflows.settings:{name}"), member)


def _parameter(name: str) -> Builder:
    build = "algorithms.setting_parameters:parameter_of"
    return lambda load: lambda: load(build)(load(f"workflows.settings:{name}"))


def _field(group: str, name: str, member: str) -> Builder:
    return lambda load: getattr(load("science.settings:settings_of")(load(group))[name], member)


def _by_model(member: str) -> Builder:
    return lambda load: {key: getattr(one, member) for key, one in load(_MODELS).items()}


def _members(load: Callable[[str], Any]) -> Any:
    members_of = load("workflows.et_models.registry:members_of")
    return lambda model: tuple(member.key for member in members_of(model))


def _at_step(choose: Callable[..., Any]) -> Callable[..., Any]:
    """The table of `choose(weather, totals)`, with the log told how it was made."""

    def table(load: Any, weather: Any, log: Any, totals: Any = ()) -> Any:
        read = load("workflows.weather.layer:read_weather")
        return read(choose(read(weather, log), totals), log).table

    return table


_MODELS = "workflows.et_models.registry:MODELS"
_HOURS = _at_step(lambda weather, totals: weather.hourly)
_DAYS = _at_step(lambda weather, totals: weather.days_or_longer(totals).daily)
_DAYS_OR_LONGER = _at_step(lambda weather, totals: weather.days_or_longer(totals))
_MONTHS = _at_step(lambda weather, totals: weather.monthly)

# By old "module:name": its name today, with its module where that differs from MODULES.
NAMES: dict[str, str | Builder] = {
    "algorithms.gridweather:WAPOR_UNITS": _of_setting("WAPOR_UNIT", "options"),
    "algorithms.raster_parameters:UNITS": _of_setting("RASTER_UNIT", "options"),
    "algorithms.raster_parameters:meaning_of": lambda load: (
        lambda inputs: {
            "unit": inputs.choice("RASTER_UNIT", load("workflows.settings:RASTER_UNIT").options),
            "scale": inputs.number("RASTER_SCALE"),
        }
    ),
    "algorithms.raster_parameters:scale_parameter": _parameter("RASTER_SCALE"),
    "algorithms.raster_parameters:unit_parameter": _parameter("RASTER_UNIT"),
    "algorithms.referenceet:FITS": _of_setting("FIT", "options"),
    "algorithms.referenceet:STEPS": _of_setting("STEP", "options"),
    "algorithms.seasonalet:REFERENCES": _of_setting("REFERENCE", "options"),
    "algorithms.station_parameters:RADIATION_TITLES": _field(
        "science.procedures:Procedures", "radiation", "options"
    ),
    "algorithms.station_parameters:keep_substituted": _parameter("KEEP_SUBSTITUTED"),
    "algorithms.map_parameters:MODEL_TITLES": _by_model("title"),
    "ui.import_widget:ColumnsWidget": "ui.import_offer:ColumnsWidget",
    "workflows.et_map:ENSEMBLE": lambda load: _members(load)("ensemble"),
    "workflows.et_map:LAYERS": _by_model("layers"),
    "workflows.et_map:members_of": _members,
    "workflows.et_map:surface_needs": "workflows.et_models.registry:surface_needs",
    "workflows.et_map:flag_key": "workflows.maps.pixel_counts:flag_key",
    "workflows.et_map:LOW_SUN": "workflows.et_models.mapping:LOW_SUN",
    "workflows.et_map:NO_SUN": "workflows.et_models.mapping:NO_SUN",
    "workflows.et_map:map_et": "workflows.et_models.mapping:map_et",
    "workflows.et_map:check_sun": "workflows.et_models.mapping:check_sun",
    "workflows.et_model:MODELS": _by_model("name"),
    "workflows.et_model:DEFAULT_MODEL": "workflows.et_models.registry:DEFAULT_MODEL",
    "workflows.et_model:WITH_ANCHORS": lambda load: ("sebal", "sebal_classic", "ensemble"),
    "workflows.et_model:vegetation_index": "workflows.et_models.vegetation_index:vegetation_index",
    "workflows.fano_field:CELL_SAMPLE": lambda load: 40,
    "workflows.fano_field:FEW_BLOCKS": "workflows.maps.scene_inputs:FEW_BLOCKS",
    "workflows.fano_field:LARGE": "workflows.maps.scene_inputs:LARGE",
    "workflows.image_weather:with_weather": "workflows.et_models.mapping:with_weather",
    "workflows.reference_et:USUAL_ALFALFA_RATIO": "workflows.weather.reference:USUAL_ALFALFA_RATIO",
    "workflows.reference_et:LEAST_ET_FOR_RATIO": "workflows.weather.reference:LEAST_ET_FOR_RATIO",
    "workflows.reference_et:reference_of": "workflows.weather.reference:reference_of",
    "workflows.weather_steps:hourly_weather": lambda load: (
        lambda weather, log=None: _HOURS(load, weather, log)
    ),
    "workflows.weather_steps:daily_weather": lambda load: (
        lambda weather, log=None, *, totals=(): _DAYS(load, weather, log, totals)
    ),
    "workflows.weather_steps:monthly_weather": lambda load: (
        lambda weather, log=None: _MONTHS(load, weather, log)
    ),
    "workflows.weather_steps:to_days": lambda load: (
        lambda weather, log, totals=(): _DAYS_OR_LONGER(load, weather, log, totals)
    ),
    "workflows.landscape:Landscape": "SceneInputs",
    "workflows.survey:Survey": "CandidatePixels",
    "workflows.survey:survey": "find_candidates",
    "workflows.map_weather:Typed": "ManualValue",
    "workflows.rendering:Painter": "BlockFunction",
    "workflows.anchor_survey:AnchorSurvey": "AnchorCandidates",
    "workflows.anchor_survey:survey_anchors": "anchor_candidates",
    "formats.dated_rasters:MOST_ET": "formats.products.dated_raster:MOST_ET",
    "formats.dated_rasters:MOST_FRACTION": "formats.products.dated_raster:MOST_FRACTION",
    "formats.landsat:open_scene": "formats.landsat.opening:open_scene",
    "workflows.import_checks:flag_stuck_sensors": lambda load: (
        lambda weather, log: load("workflows.weather.checks:check_weather")(weather, log).weather
    ),
    "formats.readings:DoubtfulColumn": "UncertainColumn",
    "formats.date_text:Stamps": "Timestamps",
    "formats.date_text:to_stamps": "to_timestamps",
    "workflows.field_et:DOUBTFUL_SHARE": "LOW_SHARE",
    "workflows.seasonal_et:MOST_DAYS": "workflows.period:MOST_DAYS",
    "workflows.import_repairs:WIND_HEIGHTS": _of_setting("WIND_HEIGHT", "limits"),
    "workflows.season_scenes:REFERENCES": lambda load: ("grass", "alfalfa"),
    "workflows.series_limits:MAX_CLOUD": _of_setting("MAX_CLOUD", "default"),
    "workflows.ssebop_model:POSSIBLE_C": _field(
        "science.ssebop_settings:SsebopSettings", "c_factor", "limits"
    ),
}

# The names of arguments today, by their old ones.
ARGUMENTS = {
    "doubt": "warning",
    "haze": "atmospheric_correction",
    "landscape": "scene_inputs",
    "paint": "compute_block",
    "stamps": "timestamps",
    "survey": "candidate_pixels",
    "tally": "pixel_counts",
    "typed": "manual",
    "void": "invalid",
}
# The same for the attributes and methods of classes.
MEMBERS = {**ARGUMENTS, "doubts": "warnings"}
