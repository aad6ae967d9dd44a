"""External surface layers, brought to our units whatever they are stored in."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ...science.atmosphere import ZERO_CELSIUS
from ..staging import PathLike
from .grid import Grid, Window
from .info import QUANTITIES, read_info, repeat_warnings
from .reading import Raster


class Coding(NamedTuple):
    """A way to store a quantity, known by the range in which a high value of the layer falls."""

    name: str
    low: float
    high: float
    scale: float = 1
    offset: float = 0


class Kind(NamedTuple):
    """The physical limits of a quantity, and its codings; the first is our own."""

    title: str
    low: float
    high: float
    codings: tuple[Coding, ...]


KINDS = {
    "lst": Kind(
        "surface temperature",
        220,
        360,
        (
            Coding("K", 250, 360),
            Coding("degrees Celsius", -40, 85, offset=ZERO_CELSIUS),
            Coding("K / 0.02, as in MODIS and ECOSTRESS", 12_500, 18_000, 0.02),
            Coding("hundredths of K", 26_000, 34_500, 0.01),
            Coding("Landsat Level-2 digital numbers", 36_000, 62_000, 0.00341802, 149),
        ),
    ),
    "ndvi": Kind(
        "NDVI", -1, 1, (Coding("", -1, 1.001), Coding("ten-thousandths", 1000, 10_000, 1e-4))
    ),
    "albedo": Kind(
        "albedo",
        0,
        1,
        (
            Coding("", 0, 1),
            Coding("percent", 5, 90, 0.01),
            Coding("thousandths, as in MODIS", 100, 900, 1e-3),
            Coding("ten-thousandths", 1000, 9000, 1e-4),
        ),
    ),
    "lai": Kind("leaf area index", 0, 12, (Coding("", 0, 12), Coding("tenths", 12, 100, 0.1))),
    "tair": Kind(
        "air temperature",
        -60,
        60,
        (Coding("degrees Celsius", -60, 55), Coding("K", 220, 335, offset=-ZERO_CELSIUS)),
    ),
    "eto": Kind("reference ET", 0, 25, (Coding("mm/day", 0.05, 20),)),
}
_FILL_VALUES = (249, 250, 251, 252, 253, 254, 255, 32767, 65535)  # often left undeclared


class Layer:
    """A raster of one of the KINDS. A `scale` or `offset` that is given replaces the file's own."""

    def __init__(
        self,
        path: PathLike,
        kind: str,
        log: Log,
        scale: float | None = None,
        offset: float | None = None,
    ) -> None:
        self.raster = raster = Raster(path)
        self.info = read_info(path)
        self._kind = KINDS[kind]
        if self.info and self.info.quantity != kind:
            raise InputError(
                f"{raster.path} holds {QUANTITIES[self.info.quantity].title}, and was given as "
                f"{self._kind.title}. Check the order of the layers."
            )
        raster.tell_placing(log)
        repeat_warnings([(raster.name, self.info.warnings if self.info else ())], log)
        if raster.bands > 1:
            log.warn(
                f"{raster.name} has {raster.bands} bands, and the first was taken as "
                f"{self._kind.title}. If that is wrong, save the right band as a file of its own."
            )
        self._coding = self._kind.codings[0]
        self._fills: list[float] = []
        if scale is not None or offset is not None:
            raster.scale, raster.offset = scale or 1.0, offset or 0.0
        if not self.info:
            values = raster.sample(tiles=12)
            self._coding = self._recognise(values, log)
            self._fills = _undeclared_fills(kind, self._coding, values)
        self._view = raster.on(raster.grid)

    def move_to(self, grid: Grid, log: Log, smooth: bool = False) -> None:
        """Read on another grid from now on. Larger pixels keep their edges unless `smooth`."""
        is_finer = self.raster.is_finer_than(grid)
        method = "average" if is_finer else "bilinear" if smooth else "near"
        self._view = self.raster.on(grid, method)
        self._view.require_overlap()
        if self._view.is_resampled:
            log.note(f"{self.raster.name} was resampled to the map's grid ({method}).")

    def read(self, window: Window) -> Array:
        """Values in our unit. Fill that the file does not declare is made impossible."""
        values = self._view.read(window)
        for fill in self._fills:
            values[values == fill] = -np.inf
        return values * self._coding.scale + self._coding.offset

    def is_possible(self, values: Array) -> Array:
        return (values >= self._kind.low) & (values <= self._kind.high)

    def _recognise(self, values: Array, log: Log) -> Coding:
        raster, kind = self.raster, self._kind
        values = values[(values > -999) & (values != 0) & ~np.isin(values, _FILL_VALUES)]
        if not values.size:
            raise InputError(f"{raster.path} holds no {kind.title} values. Choose another layer.")
        high = np.percentile(values, 90)
        coding = next((way for way in kind.codings if way.low <= high <= way.high), None)
        if "temperature" in kind.title:
            if raster.unit.lower().strip("°") in ("f", "degf", "deg f", "fahrenheit"):
                coding = Coding("degrees Fahrenheit", 0, 0, 5 / 9, _zero_celsius(kind) - 32 * 5 / 9)
            elif kind is KINDS["lst"] and np.abs(values).max() <= 1:  # an NDVI or an albedo
                coding = None
        if coding is None:
            raise InputError(
                f"{raster.path}: values run from {values.min():g} to {values.max():g}, which is "
                f"no known way to store {kind.title}. Check the layer, or give its scale and "
                "offset under Advanced."
            )
        if coding.scale != 1 and coding in kind.codings:
            log.warn(f"{raster.name} states no scale. Its values were read as {coding.name}.")
        elif coding.offset:
            log.note(f"{raster.name} was read as {coding.name}.")
        return coding


def _zero_celsius(kind: Kind) -> float:
    return ZERO_CELSIUS if kind is KINDS["lst"] else 0


def _undeclared_fills(kind: str, coding: Coding, values: Array) -> list[float]:
    """Numbers that would pass for values, and are far likelier to mark gaps."""
    if kind == "ndvi":
        return [
            *([-3000] if coding.scale != 1 else []),
            *([0] if np.mean(values == 0) > 0.05 else []),
        ]
    if kind == "tair":
        return [0] if np.abs(values[values != 0]).min() > 3 else []
    return [] if kind == "lai" else [0]
