"""One band of a raster with its quantity, its unit and the days that it covers."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass

import numpy as np

from ...science.arrays import Array
from ..raster.grid import Grid
from ..raster.info import QUANTITIES
from ..raster.reading import Raster
from .netcdf import Step

MOST_ET = 25.0  # mm/day; the highest measured over crops is about 20
MOST_FRACTION = 2.0
_MOST_OWN_FRACTION = 20  # a model without an upper limit, on a day of very little reference ET
_MOST_DEW = 3  # mm/day


@dataclass(frozen=True)
class DatedRaster:
    """One band and its meaning. `quantity` is a key of QUANTITIES, or "" where it is none of them.

    All ET is "eta", in "mm/day" or in "mm" over `date` to `end_date`, both included.
    """

    path: str
    band: int
    name: str
    grid: Grid
    quantity: str
    unit: str
    date: dt.date | None
    end_date: dt.date | None
    model: str = ""
    reference: str = ""
    factor: float | None = None
    scale: float = 1.0  # on top of the band's own
    is_ours: bool = True
    is_simulated: bool = False
    warnings: tuple[str, ...] = ()  # that it was made with
    content: str = ""  # what it holds, where `quantity` is empty
    codes: tuple[float, float] | None = None  # the range of scaled values that stand for no value
    zero_is_nodata: bool = False
    is_step: bool = False  # whether `band` counts the time steps of a NetCDF variable
    members: tuple[str, ...] = ()  # of the ensemble that made it
    unmeasured: tuple[str, ...] = ()  # its settings with which the error was not measured

    @property
    def days(self) -> int:
        return (self.end_date - self.date).days + 1 if self.date and self.end_date else 1

    @property
    def to_depth(self) -> float:
        """What turns a value into mm over the whole period; NaN for all but ET."""
        if self.quantity != "eta":
            return math.nan
        return self.days if self.unit == "mm/day" else 1

    @property
    def to_sum(self) -> float:
        """What turns a value of any quantity into its sum over the period's days."""
        return self.to_depth if self.quantity == "eta" else self.days

    @property
    def title(self) -> str:
        if self.quantity:
            return QUANTITIES[self.quantity].title
        return self.content or "values of unknown meaning"

    @property
    def limits(self) -> tuple[float, float]:
        """The values beyond which a pixel is impossible."""
        days = (self.days if self.date else 366) / self.to_depth
        limits = {
            "eta": (-_MOST_DEW * days, 3 * MOST_ET * days),
            "etf": (-1, _MOST_OWN_FRACTION if self.is_ours else 3),
            "ndvi": (-1.001, 1.001),
        }
        return limits.get(self.quantity, (-9998, math.inf))

    def open(self) -> Raster:
        return Step(self.path, self.band) if self.is_step else Raster(self.path, self.band)

    def zeros(self, values: Array) -> int:
        """How many values are a 0 that may stand for no data. Ask before `screen`."""
        is_suspect = not self.is_ours and (self.quantity in ("eta", "etf") or self.zero_is_nodata)
        return int(np.count_nonzero(values == 0)) if is_suspect else 0

    def screen(self, values: Array) -> int:
        """Scale values in place and blank the impossible ones, such as an undeclared -9999.

        Returns how many were blanked.
        """
        if self.zero_is_nodata:
            values[values == 0] = np.nan
        if self.scale != 1:
            values *= self.scale
        low, high = self.limits
        impossible = (values > high) | (values < low)
        if self.codes:
            impossible |= (values >= self.codes[0]) & (values <= self.codes[1])
        count = np.count_nonzero(impossible)
        if count:
            values[impossible] = np.nan
        return int(count)


def sampled(raster: Raster, tiles: int) -> Array:
    """A sample of the values, without the usual no-data codes."""
    values = raster.sample(tiles)
    codes = raster.scaled(np.array([9999, 32767, 65535, -9999, -999, -99, -32768], np.float32))
    return values[(values > -9000) & ~np.isin(values, codes)]


def high_value(raster: Raster, tiles: int) -> float:
    """The 98th percentile of a sample; NaN if there is none."""
    values = sampled(raster, tiles)
    return float(np.percentile(values, 98)) if values.size else math.nan
