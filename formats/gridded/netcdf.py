"""Weather variables in a NetCDF file, through GDAL's multidimensional API.

The classic API cannot open time series, gives a single cell no position and mistakes the axes of
a file whose dimensions come in another order.
"""

from __future__ import annotations

import re
from functools import cached_property, partial
from typing import Any

import numpy as np
from osgeo import gdal

from ...science.arrays import Array
from ..gdal_calls import GdalError, call, open_dataset
from ..netcdf_axes import attribute, numbers_of, times_of
from ..raster.grid import Window
from .fields import Field, Lattice, Unusable, without_fill
from .products import TEMPERATURES, Product, Variable, recognise
from .unpack import Download

_AXES = {
    "time": ("valid_time", "time", "date"),
    "y": ("latitude", "lat"),
    "x": ("longitude", "lon"),
}
_AXIS_OF = {name: axis for axis, names in _AXES.items() for name in names}
_LEVELS = {"level", "pressure_level", "isobaricinhpa", "model_level", "plev"}


def netcdf_fields(download: Download) -> list[Field]:
    """The variables that belong to a known product. Raises GdalError or Unusable."""
    # Without the prefix GDAL takes NetCDF-4 for plain HDF5, unless the name ends in .nc.
    dataset = open_dataset(f'NETCDF:"{download.path}"', gdal.OF_MULTIDIM_RASTER)
    file = _File(call(dataset.GetRootGroup))
    if download.kind == "netcdf3" and download.path.stat().st_size < file.stored_bytes():
        raise GdalError("it is shorter than its header says")  # the rest would be read as zeros
    history = attribute(file.group, "history")
    statistics = re.findall(r"(?:how=['\"]?|daily_)(max|min|mean|sum|median|std)", history)
    suffix = f":{statistics[-1]}" if statistics and "daily" in history else ""
    known = {name: found for name in file.names if (found := recognise(name + suffix))}
    if not known:
        others = [
            n + suffix for n in file.names if n.lower() not in (*_AXIS_OF, "number", "expver")
        ]
        raise Unusable(f"holds no weather that reference ET needs, only {', '.join(others[:8])}")
    return [file.field(name, *found) for name, found in known.items()]


class _File:
    def __init__(self, group: Any) -> None:
        self.group = group
        self.names: list[str] = group.GetMDArrayNames(["SHOW_ALL=YES"]) or []
        self._coordinates: dict[str, tuple[Any, Array]] = {}
        self._lattice: Lattice | None = None

    def stored_bytes(self) -> int:
        arrays = (call(self.group.OpenMDArray, name) for name in self.names)
        return sum(a.GetTotalElementsCount() * min(a.GetDataType().GetSize(), 4) for a in arrays)

    def field(self, name: str, product: Product, variable: Variable) -> Field:
        array = call(self.group.OpenMDArray, name)
        axes = _axes_of(array)
        self._lattice = self._lattice or self._lattice_of(array, product)
        if variable.quantity == "height":
            times, day_offset = np.zeros(1, "datetime64[s]"), 0.0
        else:
            times, day_offset = self._times, self._day_offset() if product.utc_days else 0.0
            if "time" not in axes and len(times) > 1:
                raise Unusable(f"has no time axis in {name}")
        blocks = dict(zip(axes, array.GetBlockSize()))
        tile = max(blocks.get("y", 0), 32), max(blocks.get("x", 0), 32)
        read = partial(_read, array, axes)
        is_kelvin = variable.quantity in TEMPERATURES
        layout = self._lattice, times, read, tile, day_offset
        return Field(product, variable, *layout, unit="mm/day", zero_may_be_fill=is_kelvin)

    def _lattice_of(self, array: Any, product: Product) -> Lattice:
        x, y = self._coordinate("x")[1], self._coordinate("y")[1]
        width, height = _spacing(x), _spacing(y)
        if not width and not height:
            stated = float(attribute(array, "GRIB_jDirectionIncrementInDegrees") or 0)
            width = stated if 0 < stated < 5 else product.cell
        return Lattice(x, y, width or height, height or width)

    def _coordinate(self, axis: str) -> tuple[Any, Array]:
        if axis not in self._coordinates:
            spelled = {name.lower(): name for name in self.names}
            name = next((spelled[name] for name in _AXES[axis] if name in spelled), None)
            array = name and call(self.group.OpenMDArray, name)
            if not array or array.GetDimensionCount() > 1:
                raise Unusable(f"has no plain {_AXES[axis][0]} axis. Use the file as downloaded")
            self._coordinates[axis] = array, numbers_of(array)
        return self._coordinates[axis]

    @cached_property
    def _times(self) -> Array:
        try:
            return times_of(*self._coordinate("time"))
        except ValueError as error:
            raise Unusable(str(error)) from None

    def _day_offset(self) -> float:
        """Daily statistics state their zone as "-1 days +21:00:00" or as {'hours': -3}."""
        stated = (attribute(o, "time_shift") for o in (self._coordinate("time")[0], self.group))
        shift = "".join(stated) or attribute(self.group, "history").partition("time_shift")[2]
        if match := re.search(r"hours['\"]?[:=] *([+-]?[\d.]+)", shift):
            return float(match[1])
        if match := re.search(r"(?:(-?\d+) days? )?([+-]?\d\d?):\d\d", shift):
            return 24.0 * int(match[1] or 0) + int(match[2])
        return 0.0


def _spacing(centres: Array) -> float:
    steps = np.abs((np.diff(centres) + 180) % 360 - 180)
    return float(np.sort(steps)[steps.size // 2]) if steps.size else 0.0


def _axes_of(array: Any) -> list[str]:
    """What each dimension is: "time", "y", "x", or its own name."""
    axes = []
    for dimension in array.GetDimensions():
        name = dimension.GetName().lower()
        if name in _LEVELS:
            raise Unusable("holds upper-air levels. Order single levels, or ERA5-Land")
        if name not in (*_AXIS_OF, "expver") and dimension.GetSize() > 1:
            raise Unusable(
                f'has {dimension.GetSize()} values along "{name}" for each time and cell. Order '
                "the product type Reanalysis, and use the file as downloaded"
            )
        axes.append(_AXIS_OF.get(name, name))
    return axes


def _read(array: Any, axes: list[str], steps: slice, window: Window) -> Array:
    spans = {
        "time": (steps.start, steps.stop - steps.start),
        "y": (window.row, window.height),
        "x": (window.column, window.width),
    }
    sizes = [dimension.GetSize() for dimension in array.GetDimensions()]
    start, count = zip(*(spans.get(axis, (0, size)) for axis, size in zip(axes, sizes)))
    stored = call(array.ReadAsArray, array_start_idx=list(start), count=list(count))
    values = without_fill(stored, array.GetNoDataValueAsDouble())
    values = values * (array.GetScale() or 1.0) + (array.GetOffset() or 0.0)
    order = [i for i, axis in enumerate(axes) if axis not in spans]
    order += [axes.index(axis) for axis in spans if axis in axes]
    first, *later = values.transpose(order).reshape(-1, *(length for _, length in spans.values()))
    for version in later:  # final and preliminary ERA5 (expver) share the hours between them
        first = np.where(np.isnan(first), version, first)
    return first
