"""The time steps of an ET variable in a NetCDF file, each as a raster."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import Any

import numpy as np
from osgeo import gdal

from ...errors import InputError
from ...science.arrays import Array
from ...wording import listed
from ..gdal_calls import GdalError, call, open_dataset
from ..geometry import WGS84
from ..netcdf_axes import attribute, numbers_of, times_of
from ..raster.reading import NotGeoreferenced, Raster
from .catalogue import content_in, product_in
from .periods import Period, period_around, step_of

_SUBDATASET = re.compile(r'(?i)netcdf:"?(.+?)"?:/?([^:"\\/]+)')
_X, _Y = r"lon|longitude|x|easting", r"lat|latitude|y|northing"


def netcdf_variable(path: str) -> Variable | None:
    """The ET variable of a NetCDF file or subdataset; None for any other kind of raster."""
    match = _SUBDATASET.fullmatch(path)
    if not match and PurePath(path).suffix.lower() not in (".nc", ".nc4"):
        return None
    try:
        variable = Variable(*(match.groups() if match else (path, "")))
    except GdalError as error:
        raise InputError(f"{path} cannot be read as NetCDF ({error}). Fetch it again.") from error
    return variable if variable.has_axes else None


class Variable:
    """An array on two map axes, in any order and direction, and perhaps on a time axis."""

    def __init__(self, file: str, name: str) -> None:
        self.file = file
        self._dataset = open_dataset(f'NETCDF:"{file}"', gdal.OF_MULTIDIM_RASTER)
        self._group = call(self._dataset.GetRootGroup)
        self.name = name or self._only_et()
        self._array = call(self._group.OpenMDArray, self.name)
        self._axes = [_axis_of(one) for one in self._array.GetDimensions()]
        self.has_axes = {"x", "y"} <= set(self._axes)
        self.unit: str = self._array.GetUnit() or ""
        self.title = _title(self._array)

    @property
    def path(self) -> str:
        return f'NETCDF:"{self.file}":{self.name}'

    def periods(self) -> list[Period | None]:
        """The days of each step: by the axis's bounds, or else by the spacing of its dates."""
        if "time" not in self._axes:
            return [None]
        axis = self._coordinate("time")
        try:
            times = times_of(axis, numbers_of(axis))
            if (bounds := attribute(axis, "bounds")) in self._group.GetMDArrayNames():
                edges = times_of(axis, numbers_of(self._group.OpenMDArray(bounds))).reshape(-1, 2)
            else:
                edges = None
        except ValueError as error:
            raise InputError(f"{self.file} {error}. Save its steps as dated GeoTIFFs.") from None
        days = times.astype("datetime64[D]").tolist()
        if len(set(days)) < len(days):
            raise InputError(f"{self.file} has several steps a day. Sum them to days first.")
        if edges is not None:
            edges[:, 1] = np.maximum(edges[:, 1] - np.timedelta64(1, "s"), edges[:, 0])
            return [(first, last) for first, last in edges.astype("datetime64[D]").tolist()]
        return [period_around(day, step_of(days)) for day in days]

    def step(self, number: int) -> gdal.Dataset:
        """One step, counted from 1, with north up."""
        x, y = (numbers_of(self._coordinate(axis)) for axis in "xy")
        cuts = {"time": str(number - 1), "x": "::-1" if x[0] > x[-1] else ":"}
        cuts["y"] = "::-1" if y[0] < y[-1] else ":"
        for axis, dimension in zip(self._axes, self._array.GetDimensions()):
            if axis not in cuts and dimension.GetSize() > 1:
                raise InputError(f'{self.path} has the extra axis "{axis}". Save one part of it.')
        view = call(self._array.GetView, f"[{','.join(cuts.get(a, '0') for a in self._axes)}]")
        order = [axis for axis in self._axes if axis in ("x", "y")]
        plane = call(view.AsClassicDataset, order.index("x"), order.index("y"))
        half_x, half_y = (self._spacing(centres) / 2 for centres in (x, y))
        corners = x.min() - half_x, y.max() + half_y, x.max() + half_x, y.min() - half_y
        options = {"outputSRS": self._crs(), "outputBounds": corners}
        placed = call(gdal.Translate, "", plane, format="VRT", **options)
        placed.etkit_source = plane, view, self  # GDAL does not keep them open for us
        return placed

    def _crs(self) -> str:
        if (stated := self._array.GetSpatialRef()) is not None:
            return str(stated.ExportToWkt())
        axis = self._coordinate("y")
        if "degree" in (axis.GetUnit() or "") or axis.GetName().lower().startswith("lat"):
            return WGS84
        raise NotGeoreferenced(self.file)

    def _spacing(self, centres: Array) -> float:
        steps = np.abs(np.diff(centres))
        if not steps.size or np.ptp(steps) > 0.02 * steps.mean():
            raise InputError(f"{self.file} is not on an even grid. Resample it, as with gdalwarp.")
        return float(steps.mean())

    def _coordinate(self, axis: str) -> Any:
        dimension = self._array.GetDimensions()[self._axes.index(axis)]
        if (values := dimension.GetIndexingVariable()) is None:
            raise NotGeoreferenced(self.file)
        return values

    def _only_et(self) -> str:
        arrays = {name: self._group.OpenMDArray(name) for name in self._group.GetMDArrayNames()}
        maps = {
            n: a for n, a in arrays.items() if {"x", "y"} <= set(map(_axis_of, a.GetDimensions()))
        }
        product = product_in(PurePath(self.file).name)
        contents = {name: content_in(_title(array), product) for name, array in maps.items()}
        named = [
            n for n, c in contents.items() if c.quantity == "eta" or (c.says_et and not c.quantity)
        ]
        if len(maps) > 1 and len(named) != 1:
            raise InputError(
                f"{self.file} holds the variables {listed(maps, 8)}. Add the right one to the "
                "project as a layer, or name it as "
                f'NETCDF:"{self.file}":{next(iter(named or maps))}.'
            )
        return str(next(iter(named or maps or arrays), ""))


class Step(Raster):
    """One time step of a NetCDF variable."""

    def __init__(self, path: str, number: int) -> None:
        self._number = number
        super().__init__(path)

    def _source(self) -> gdal.Dataset:
        file, name = _SUBDATASET.fullmatch(self.path).groups()  # type: ignore[union-attr]
        return Variable(file, name).step(self._number)


def _axis_of(dimension: Any) -> str:
    name, values = dimension.GetName().lower(), dimension.GetIndexingVariable()
    if (values is not None and " since " in (values.GetUnit() or "")) or "time" in name:
        return "time"
    return "x" if re.fullmatch(_X, name) else "y" if re.fullmatch(_Y, name) else name


def _title(array: Any) -> str:
    return " ".join(
        [array.GetName(), attribute(array, "long_name") or attribute(array, "standard_name")]
    )
