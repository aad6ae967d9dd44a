"""Joins an image to the weather of its day."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, datetime, timedelta, timezone
from typing import TYPE_CHECKING

from ...feedback import Log
from ...science.map_settings import SebalSettings
from ...science.pixels import WEATHER
from ..area import Area
from .map_weather import ManualValue, MapWeather
from .scene_inputs import SceneInputs, window_to_map
from .surface_source import SurfaceSource

if TYPE_CHECKING:
    from ..weather.layer import WeatherLike

UNLIKE_HEIGHT = 300  # m


def solar_date(acquired: datetime, longitude: float) -> date:
    """The local date by the sun, for where no time zone is known."""
    return (acquired.astimezone(timezone.utc) + timedelta(hours=longitude / 15)).date()


def join_weather(
    source: SurfaceSource,
    area: Area,
    weather: WeatherLike | None,
    manual: Mapping[str, ManualValue | None],
    at_overpass: bool,
    soil: SebalSettings | None,
    log: Log,
) -> SceneInputs:
    """The image under the day's weather, from a weather layer, values entered manually, or both.

    `at_overpass` adds the weather of that moment, and `soil` the wetness of bare soil after rain.
    """
    grid, acquired = source.grid, source.acquisition.acquired
    window = window_to_map(grid, area)
    given = {name: value for name, value in manual.items() if value is not None}
    day, stations = solar_date(acquired, grid.centre()[0]), None
    if weather is not None:
        from .overpass import StationDay  # manual weather works without pandas

        found = StationDay(weather, acquired, day, grid.part(window), log)
        if at_overpass:
            found.add_overpass()
        if soil:
            found.add_soil(soil)
        day, stations = found.date, found.stations
        for name in given:
            log.note(f"{WEATHER[name]} was entered manually, and is not from the weather layer.")
    scene_inputs = SceneInputs(source, area, MapWeather(grid, window, day, stations, given, log))
    if not scene_inputs.knows_elevation:
        log.warn("With no DEM, elevation or station, the ground was taken to be at sea level.")
    station = scene_inputs.weather.elevation
    if station is not None and abs(scene_inputs.typical_height - station) > UNLIKE_HEIGHT:
        log.warn(
            f"The ground is at about {scene_inputs.typical_height:.0f} m and the weather is from "
            f"{station:.0f} m. Temperature was adjusted, but reference ET was not. Use a station "
            "at a like height, and check that the DEM is in metres."
        )
    return scene_inputs
