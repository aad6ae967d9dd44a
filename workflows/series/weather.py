"""Selects the weather records that each scene of a series needs."""

from __future__ import annotations

from datetime import date, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...formats import dates
from ...formats.raster.grid import Grid
from ...formats.schemas.weather import (
    is_sub_daily,
    station_numbers,
    values,
)
from ...formats.schemas.weather_times import interval_ends
from ...science.arrays import Array
from ...science.map_settings import MapSettings
from ..et_models.registry import members_of
from ..maps.image_weather import solar_date
from ..maps.soil_wetness import HISTORY_DAYS
from ..weather.field import stations_in_reach
from ..weather.layer import Weather, WeatherLike, read_weather


class SceneWeather(NamedTuple):
    """A scene's local `date`, and the numbers of the `rows` that its map depends on."""

    date: date
    rows: Array


class SeriesWeather:
    def __init__(self, weather: WeatherLike, log: Log) -> None:
        self._weather = read_weather(weather, log).variables()
        self._weather.require_longitudes()
        self._table = table = self._weather.table
        sites = table.drop_duplicates("station")
        self._places = values(sites, "longitude"), values(sites, "latitude")
        self._stations = station_numbers(table)
        self._is_sub_daily = is_sub_daily(table)
        self._has_rain = ~np.isnan(values(table, "rain"))
        days = self._weather.days
        self._by_day = np.argsort(days, kind="stable")
        self._days = days[self._by_day]

    def select(
        self, acquired: datetime, grid: Grid, model: str, settings: MapSettings | None = None
    ) -> SceneWeather:
        """The day's rows of the stations in reach. It is an InputError if there are none.

        A model that uses the overpass or the rain also reads the hours around that day, and the
        weeks before it where there is a rain record.
        """
        near = stations_in_reach(grid, *self._places, Log())
        day = self._clock_date(acquired, near) or solar_date(acquired, grid.centre()[0])
        rows = self._rows(day, 0, 0, near)
        if not len(rows):
            raise InputError(
                f"The weather layer has no record for {day}, the day of the overpass, from a "
                f"station in reach. Its records run from {self._days[0]} to {self._days[-1]}."
            )
        if any(one.uses_overpass_weather or one.uses_rain for one in members_of(model, settings)):
            around, history = (
                self._rows(day, 1, 1, near),
                self._rows(day, HISTORY_DAYS - 1, 0, near),
            )
            rows = history if self._has_rain[history].any() else rows
            rows = np.union1d(rows, around[self._is_sub_daily[around]])
        return SceneWeather(day, rows)

    def table(self, selection: SceneWeather) -> pd.DataFrame:
        return self.part(selection).table

    def part(self, selection: SceneWeather) -> Weather:
        return self._weather.take(selection.rows)

    def _rows(self, day: date, before: int, after: int, near: Array) -> Array:
        limits = np.datetime64(day) + np.array([-before, after + 1]) * dates.DAY
        rows = self._by_day[slice(*np.searchsorted(self._days, limits))]
        return np.sort(rows[near[self._stations[rows]]])

    def _clock_date(self, acquired: datetime, near: Array) -> date | None:
        utc = dates.as_utc(acquired)
        rows = self._rows(dates.days_of(utc).item(), 1, 1, near)
        if not len(rows := rows[self._is_sub_daily[rows]]):
            return None
        ends, offsets = interval_ends(self._table["time"].iloc[rows].to_numpy())
        return dates.days_of(utc + offsets[np.abs(ends - utc).argmin()]).item()
