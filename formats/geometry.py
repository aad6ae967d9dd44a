"""Places that users point at, each with its own CRS (WKT or "EPSG:n")."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from osgeo import gdal, ogr, osr

from ..errors import InputError
from ..feedback import Log
from ..science.arrays import Array
from .field_layers import layers_to_use
from .gdal_calls import GdalError, call, open_dataset, spatial_reference
from .staging import PathLike

WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Point:
    """A point. Without a CRS it is in that of the raster it is used with."""

    x: float
    y: float
    crs: str | None = None


@dataclass(frozen=True)
class Extent:
    """A rectangle. Without a CRS it is in that of the raster it is used with."""

    xmin: float
    ymin: float
    xmax: float
    ymax: float
    crs: str | None = None

    def to(self, crs: str) -> Extent:
        """The smallest rectangle in another CRS that holds this one; NaN if it has no place."""
        if (self.crs or crs) == crs and self.xmin <= self.xmax and self.ymin <= self.ymax:
            return Extent(self.xmin, self.ymin, self.xmax, self.ymax, crs)
        x, y = np.meshgrid(
            np.linspace(self.xmin, self.xmax, 21), np.linspace(self.ymin, self.ymax, 21)
        )
        x, y = transform(x, y, self.crs or crs, crs)
        if np.isnan(x).all():
            return Extent(np.nan, np.nan, np.nan, np.nan, crs)
        return Extent(np.nanmin(x), np.nanmin(y), np.nanmax(x), np.nanmax(y), crs)


@dataclass(frozen=True)
class Shapes:
    """The geometries of a layer as WKB, in feature order. A feature without one has b""."""

    wkb: Sequence[bytes]
    crs: str


def read_shapes(path: PathLike, log: Log | None = None) -> Shapes:
    """The geometries of a vector file, or of its layer in "path|layername=x".

    Of a KML file they are those of every folder with polygons. Of any other they are those of
    the first layer with polygons, and `log` is told of the others.
    """
    return read_features(path, log or Log())[0]


def read_features(
    path: PathLike, log: Log, with_attributes: bool = False
) -> tuple[Shapes, list[dict[str, Any]]]:
    """As `read_shapes`, and each feature's attributes on request."""
    file, _, name = str(path).partition("|layername=")
    try:
        source = open_dataset(file, flags=gdal.OF_VECTOR)
        layers = [call(source.GetLayer, name)] if name else layers_to_use(source, log)
    except GdalError as error:
        raise InputError(f"{path} cannot be read as a vector layer: {error}.") from error
    if layers[0].GetSpatialRef() is None:
        raise InputError(f"{path} has no CRS. Assign one and save it again.")
    features = [feature for layer in layers for feature in layer]  # they own their geometries
    geometries = (feature.GetGeometryRef() for feature in features)
    wkb = [bytes(shape.ExportToIsoWkb(ogr.wkbNDR)) if shape else b"" for shape in geometries]
    key = layers[0].GetFIDColumn()
    rows = [
        {**({key: one.GetFID()} if key else {}), **one.items()}
        for one in features
        if with_attributes
    ]
    return Shapes(wkb, layers[0].GetSpatialRef().ExportToWkt()), rows


def transformation(source: str, target: str) -> osr.CoordinateTransformation:
    """A transformation between two CRSs, for use on one thread."""
    try:
        return call(
            osr.CreateCoordinateTransformation, spatial_reference(source), spatial_reference(target)
        )
    except GdalError as error:
        raise InputError(
            f"Two of the inputs have CRSs that cannot be converted into each other ({error}). "
            "Assign each layer its true CRS."
        ) from error


def transform(x: Array, y: Array, source: str, target: str) -> tuple[Array, Array]:
    """Coordinates in another CRS; NaN where a point has no place in it."""
    x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    if source == target or not x.size:
        return x, y
    convert = transformation(source, target).TransformPoints
    points = np.column_stack([x.ravel(), y.ravel()]).tolist()
    try:
        moved = np.array(call(convert, points))
    except GdalError:  # with exceptions on, one bad point fails them all
        moved = np.array([_transform_one(convert, point) for point in points])
    moved[~np.isfinite(moved)] = np.nan
    return moved[:, 0].reshape(x.shape), moved[:, 1].reshape(y.shape)


def _transform_one(convert: Callable[..., Any], point: list[float]) -> Sequence[float]:
    try:
        return call(convert, [point])[0][:2]
    except GdalError:
        return (np.nan, np.nan)
