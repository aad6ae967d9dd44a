"""The weather over a map: from stations, from numbers or rasters entered manually, or from both."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any, Callable, Union

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...formats.raster.grid import Grid, Window
from ...formats.raster.layer_units import Layer
from ...formats.staging import PathLike
from ...science.arrays import Array
from ...science.atmosphere import LAPSE_RATE
from ...science.pixels import WEATHER
from ..weather.field import WeatherField
from .surface_source import Block

if TYPE_CHECKING:
    import pandas as pd

ManualValue = Union[float, PathLike]

_TEMPERATURES = ("tmax", "tmin", "overpass_tair")


class MapWeather:
    """Serves the quantities of WEATHER on the local `date`.

    A `manual` number or raster overrides the `stations`, whose values are interpolated. `elevation`
    is the stations' height as interpolated to the middle of `window`.
    """

    def __init__(
        self,
        grid: Grid,
        window: Window,
        day: date,
        stations: pd.DataFrame | None = None,
        manual: Mapping[str, ManualValue] | None = None,
        log: Log | None = None,
    ) -> None:
        self.date, self.stations = day, stations
        self.manual = dict(manual or {})
        self.elevation: float | None = None
        self.derived: dict[str, tuple[Collection[str], Callable[[Block], Array]]] = {}
        self._fields: dict[str, Callable[[Window], Array]] = {}
        self._columns: dict[str, Array] = {}
        self._layers = {
            name: _layer(name, value, grid, log or Log())
            for name, value in self.manual.items()
            if not _is_number(value)
        }
        self.files = [file for layer in self._layers.values() for file in layer.raster.files]
        numbers: dict[str, Any] = {k: v for k, v in self.manual.items() if _is_number(v)}
        self._numbers = {name: float(value) for name, value in numbers.items()}
        if self._numbers.get("tmin", -np.inf) > self._numbers.get("tmax", np.inf):
            raise InputError("The minimum temperature is above the maximum. Swap them.")
        if stations is not None:
            places = (stations[name].to_numpy(float) for name in ("longitude", "latitude"))
            self._field = WeatherField(grid, *places)
            row, column, height, width = window
            middle = Window(row + height // 2, column + width // 2, 1, 1)
            self.elevation = np.asarray(self._spread(self._column("elevation"), middle)).item()

    @property
    def typed(self) -> dict[str, ManualValue]:
        """`manual`, under its name in version 0.1.0."""
        return self.manual

    def has(self, name: str) -> bool:
        return name in self.manual or name in self.derived or np.isfinite(self._column(name)).any()

    def derive(self, name: str, inputs: Collection[str], rule: Callable[[Block], Array]) -> None:
        """Serve `name` from other quantities, which `rule` gets along with the "elevation"."""
        self.derived[name] = inputs, rule

    def add_field(self, name: str, read: Callable[[Window], Array]) -> None:
        """Serve `name` from a function of the window."""
        self._fields[name] = read

    def require(self, names: Collection[str], model: str) -> None:
        """Stop unless the weather among `names` is there."""
        for name in sorted(set(names) & set(WEATHER)):
            if not self.has(name):
                raise InputError(
                    f"{model}, with these settings, needs this for {self.date}: {WEATHER[name]}. "
                    "Give a weather layer that has it."
                )
            is_reference = name in ("grass", "alfalfa", "overpass_etr") and name not in self.manual
            if is_reference and (self._column(name) <= 0).any():
                raise InputError(
                    f"{WEATHER[name]} is 0 or less on {self.date}, so no ET fraction can be "
                    "formed. Check the weather, or choose a scene from the growing season."
                )

    def distance_to_station(self, rows: Array, columns: Array) -> Array:
        """Metres to the nearest station, or 0 where there is none."""
        return 0 if self.stations is None else self._field.distances(rows, columns).min(axis=-1)

    def read(
        self, window: Window, names: Collection[str], elevation: Array, is_known: bool
    ) -> Block:
        """Numbers, or arrays where they vary; "no_weather" marks gaps in weather rasters.

        Station temperatures are adjusted to the `elevation` if that `is_known`.
        """
        derived = {name: self.derived[name] for name in names if name in self.derived}
        plain = {*names, *(name for inputs, _ in derived.values() for name in inputs)} - {*derived}
        block = {name: self._value(name, window, elevation if is_known else None) for name in plain}
        if layers := [name for name in plain if name in self._layers]:
            usable = [self._layers[name].is_possible(block[name]) for name in layers]
            block["no_weather"] = ~np.logical_and.reduce(usable)
            if {"tmax", "tmin"} <= plain:
                block["no_weather"] |= block["tmin"] > block["tmax"]
        for name, (_, rule) in derived.items():
            block[name] = np.float32(rule({**block, "elevation": elevation}))
        return block

    def _value(self, name: str, window: Window, elevation: Array) -> Array:
        if name in self._numbers:
            return self._numbers[name]
        if name in self._fields:
            return self._fields[name](window)
        if name in self._layers:
            return self._layers[name].read(window)
        if name in _TEMPERATURES and elevation is not None:
            at_sea_level = self._column(name) + LAPSE_RATE * self._column("elevation")
            return self._spread(at_sea_level, window) - LAPSE_RATE * elevation
        return self._spread(self._column(name), window)

    def _column(self, name: str) -> Array:
        if self.stations is None or name not in self.stations:
            return np.array([np.nan])
        if name not in self._columns:  # pandas is slow to serve it for every block
            self._columns[name] = self.stations[name].to_numpy(float)
        return self._columns[name]

    def _spread(self, values: Array, window: Window) -> Array:
        if len(values) == 1:
            return float(values[0])
        patch = self._field.patch(window)
        return patch.at_pixels(patch.at_nodes(values))


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float, np.number))


def _layer(name: str, path: Array, grid: Grid, log: Log) -> Layer:
    layer = Layer(path, "tair" if name in _TEMPERATURES else "eto", log)
    layer.move_to(grid, log, smooth=True)
    return layer
