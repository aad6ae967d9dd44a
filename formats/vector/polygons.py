"""Users' polygons: repaired, buffered in metres, measured and laid on a raster's grid."""

from __future__ import annotations

import functools
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from osgeo import ogr

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ...science.coverage import Edges, ragged_range
from ..gdal_calls import GdalError, call, perform, quiet, spatial_reference
from ..geometry import WGS84, Shapes, transform, transformation
from ..raster.grid import METRES_PER_DEGREE, Grid, same_crs
from .overlaps import crosses_itself

_EQUATOR_RADIUS, _ECCENTRICITY = 6_378_137.0, 0.0818191908426215  # WGS 84
_LONGEST_EDGE = 1000.0  # m; a longer one bends noticeably in another CRS
_MOST_CUTS = 1000
_BATCH = 1000  # polygons that are checked between two chances to cancel
_QUARTER_CIRCLE_STEPS = 32
_PIECE = 6  # vertices of a long outline that are buffered at once
_LONG_OUTLINE = 1000  # vertices
MOST_VERTICES = 200_000  # of one polygon that is buffered
MOST_CROSSINGS = 1500  # of one outline with itself


@dataclass(frozen=True)
class Outlines:
    """The closed rings of `count` features, with all their vertices end to end."""

    x: Array
    y: Array
    sizes: Array  # vertices per ring
    is_hole: Array
    owners: Array  # the feature of each ring, ascending
    count: int
    crs: str

    @classmethod
    def of(cls, polygons: Sequence[ogr.Geometry | None], crs: str) -> Outlines:
        rings = [
            (ring, number > 0, owner)
            for owner, polygon in enumerate(polygons)
            if polygon is not None
            for number, ring in _rings(bytes(polygon.ExportToWkb(ogr.wkbNDR)))
        ]
        vertices, is_hole, owners = zip(*rings) if rings else ((), (), ())
        x, y = np.frombuffer(b"".join(vertices), "<f8").reshape(-1, 2).T
        sizes = np.array([len(ring) // 16 for ring in vertices], int)
        return cls(x, y, sizes, np.array(is_hole, bool), np.array(owners, int), len(polygons), crs)

    def to(self, crs: str) -> Outlines:
        """In another CRS, with NaN for a vertex that has no place there."""
        if same_crs(self.crs, crs):
            return self
        dense = self._densified()
        x, y = _transform_many(dense.x, dense.y, self.crs, crs)
        return replace(dense, x=x, y=y, crs=crs)

    def areas(self) -> Array:
        """m2 on the WGS 84 ellipsoid, whatever the CRS; NaN for a feature with no place on it."""
        globe = self.to(WGS84)._densified()
        east = (globe.x - globe._first_of_ring(globe.x) + 180) % 360 - 180
        sine = np.sin(np.radians(np.where(np.abs(globe.y) <= 90, globe.y, np.nan)))
        e = _ECCENTRICITY  # the cylindrical equal-area projection (Snyder 1987, eq. 3-12)
        north = (1 - e**2) * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e) / 2
        return replace(globe, x=np.radians(east), y=north).plane_areas() * _EQUATOR_RADIUS**2

    def plane_areas(self) -> Array:
        """In the square of the coordinates' own unit."""
        signed = np.where(self.is_hole, -1, 1) * np.abs(self._ring_areas())
        return np.bincount(self.owners, signed, self.count).astype(float)

    def on(self, grid: Grid) -> Outlines:
        """With columns for x and rows for y."""
        placed = self.to(grid.crs)
        row, column = pixel_position(grid, placed.x, placed.y, placed._first_of_ring(placed.x))
        return replace(placed, x=column, y=row)

    def edges(self) -> Edges:
        """The edges of every feature whose vertices all have a place."""
        turns = np.where(self.is_hole, -1, 1) * np.sign(self._ring_areas())
        is_placed = np.isfinite(self.plane_areas())[self.owners]
        ring, start = ragged_range(self.starts(), (self.sizes - 1) * is_placed)
        x, y = self.x, self.y
        return Edges(x[start], y[start], x[start + 1], y[start + 1], turns[ring], self.owners[ring])

    def starts(self) -> Array:
        """The index of each ring's first vertex."""
        return np.cumsum(self.sizes) - self.sizes

    def _first_of_ring(self, values: Array) -> Array:
        return np.repeat(values[self.starts()], self.sizes)

    def _ring_areas(self) -> Array:
        x, y = self.x - self._first_of_ring(self.x), self.y - self._first_of_ring(self.y)
        cross = x * np.roll(y, -1) - np.roll(x, -1) * y
        cross[self.starts() + self.sizes - 1] = 0
        return np.add.reduceat(cross, self.starts()) / 2

    def _densified(self) -> Outlines:
        dx, dy = np.roll(self.x, -1) - self.x, np.roll(self.y, -1) - self.y
        last = self.starts() + self.sizes - 1
        dx[last] = dy[last] = 0
        if spatial_reference(self.crs).IsGeographic():
            dx = np.where(np.abs(dx) > 180, dx - np.copysign(360, dx), dx)
        lengths = np.nan_to_num(np.hypot(dx, dy)) * _metres_per_unit(self.crs)
        cuts = np.clip(np.ceil(lengths / _LONGEST_EDGE), 1, _MOST_CUTS).astype(int)
        edge, step = ragged_range(np.zeros_like(cuts), cuts)
        along = step / cuts[edge]
        x, y = self.x[edge] + along * dx[edge], self.y[edge] + along * dy[edge]
        return replace(self, x=x, y=y, sizes=np.add.reduceat(cuts, self.starts()))


@dataclass(frozen=True)
class PixelSquares:
    """The `size` by `size` pixels around each point, on whichever grid."""

    x: Array
    y: Array
    crs: str
    size: int

    @property
    def count(self) -> int:
        return len(self.x)

    def on(self, grid: Grid) -> Outlines:
        x, y = transform(self.x, self.y, self.crs, grid.crs)
        top, left = np.floor(pixel_position(grid, x, y, x)) - self.size // 2
        columns = (left[:, None] + self.size * np.array([0, 1, 1, 0, 0])).ravel()
        rows = (top[:, None] + self.size * np.array([0, 0, 1, 1, 0])).ravel()
        rings = np.full(self.count, 5), np.zeros(self.count, bool), np.arange(self.count)
        return Outlines(columns, rows, *rings, self.count, grid.crs)


def pixel_position(grid: Grid, x: Array, y: Array, anchor: Array) -> tuple[Array, Array]:
    """Row and column. Longitudes stay beside their `anchor`, on the grid's own turn of 360."""
    if spatial_reference(grid.crs).IsGeographic():
        middle = grid.left + grid.width * grid.pixel_width / 2
        anchor = anchor - 360 * np.round((anchor - middle) / 360)
        x = x - 360 * np.round((x - anchor) / 360)
    return grid.pixel(x, y)


def valid_polygons(shapes: Shapes, log: Log) -> tuple[list[ogr.Geometry | None], Array]:
    """Each shape as a flat, valid polygon (None where it has no area), and which were repaired."""
    polygons: list[ogr.Geometry | None] = []
    repaired = np.zeros(len(shapes.wkb), bool)
    for start in range(0, len(shapes.wkb), _BATCH):
        log.check()
        with quiet():
            some = [_flat(wkb) for wkb in shapes.wkb[start : start + _BATCH]]
            faulty = [
                (n, one)
                for n, one in enumerate(some, start)
                if one is not None and not _is_valid(one)
            ]
        polygons += some
        for number, polygon in faulty:
            _refuse_scribble(polygon, number)
            polygons[number] = _repaired(polygon)
            repaired[number] = polygons[number] is not None
    return polygons, repaired


def flat_geometry(wkb: bytes) -> ogr.Geometry | None:
    """A geometry without heights or curves; None where it is empty or unreadable."""
    with quiet():
        return _flat(wkb)


def _flat(wkb: bytes) -> ogr.Geometry | None:
    try:
        geometry = ogr.CreateGeometryFromWkb(wkb)
    except RuntimeError:
        return None
    if geometry is None:
        return None
    geometry.FlattenTo2D()
    if geometry.HasCurveGeometry():
        geometry = geometry.GetLinearGeometry(1)
    return None if geometry.IsEmpty() else geometry


def buffered(
    geometries: Sequence[ogr.Geometry | None], crs: str, metres: float, log: Log
) -> list[ogr.Geometry | None]:
    """Geometries grown, or shrunk if `metres` is negative; None where nothing is left.

    A CRS whose scale is off by more than 1 % at a geometry is exchanged for the local UTM zone.
    """
    corners = [(np.nan,) * 4 if shape is None else shape.GetEnvelope() for shape in geometries]
    x, _, y, _ = np.reshape(corners, (-1, 4)).T
    unit = _metres_per_unit(crs)
    step = np.array([[0, 1, 0], [0, 0, 1]])[..., None] * 100 / unit
    longitude, latitude = transform(x + step[0], y + step[1], crs, WGS84)
    east = (longitude[1:] - longitude[0]) * np.cos(np.radians(latitude[0]))
    ground = np.hypot(east, latitude[1:] - latitude[0]) * METRES_PER_DEGREE
    is_true = (np.abs(ground - 100) < 1).all(axis=0) & bool(spatial_reference(crs).IsProjected())
    convert = functools.lru_cache(None)(transformation)
    results: list[ogr.Geometry | None] = []
    for shape, in_place, meridian in zip(geometries, is_true, longitude[0]):
        log.check()
        if shape is None or np.isnan(meridian):
            results.append(None)
            continue
        if in_place:
            result = _buffer(shape, metres / unit)
        else:
            zone = f"EPSG:{32601 + int((meridian + 180) % 360 // 6)}"
            result = _buffered_in(shape, metres, convert(crs, zone), convert(zone, crs))
        results.append(None if result is None or result.IsEmpty() else result)
    return results


def _buffer(shape: ogr.Geometry, distance: float) -> ogr.Geometry | None:
    """A long outline is shrunk in pieces, since GEOS's cost grows with the square of its length."""
    if distance > 0 or shape.WkbSize() < 16 * _LONG_OUTLINE:
        return shape.Buffer(distance, _QUARTER_CIRCLE_STEPS)
    if shape.WkbSize() > 16 * MOST_VERTICES:
        raise InputError(
            f"A field has more than {MOST_VERTICES:,} vertices, which is the limit for an inner "
            "buffer. Simplify the layer to about a metre (Vector > Geometry Tools > Simplify)."
        )
    strips = ogr.Geometry(ogr.wkbMultiPolygon)
    for ring in _vertices(shape):
        for start in range(0, len(ring) - 1, _PIECE):
            piece = ring[start : start + _PIECE + 1]
            line = struct.pack("<BII", 1, ogr.wkbLineString, len(piece)) + piece.tobytes()
            for part in _polygons_in(ogr.CreateGeometryFromWkb(line).Buffer(-distance, 8)):
                strips.AddGeometry(part)
    return _collected(shape.Difference(strips.UnionCascaded()))


def _refuse_scribble(geometry: ogr.Geometry, number: int) -> None:
    rings = (ring for polygon in _polygons_in(geometry) for ring in _vertices(polygon))
    if any(crosses_itself(ring, MOST_CROSSINGS) for ring in rings):
        raise InputError(
            f"The outline of feature {number + 1} crosses itself more than {MOST_CROSSINGS} times. "
            "Its vertices are probably out of order. Draw it again, or delete it."
        )


def _vertices(polygon: ogr.Geometry) -> list[Array]:
    rings = _rings(bytes(polygon.ExportToWkb(ogr.wkbNDR)))
    return [np.frombuffer(ring, "<f8").reshape(-1, 2) for _, ring in rings]


def _buffered_in(
    shape: ogr.Geometry, metres: float, there: object, back: object
) -> ogr.Geometry | None:
    try:
        moved = shape.Clone()
        perform(moved.Transform, there)
        result = call(_buffer, moved, metres)
        perform(result.Transform, back)
    except GdalError:
        return None
    return result


def _is_valid(geometry: ogr.Geometry) -> bool:
    try:
        is_polygon = geometry.GetGeometryType() in (ogr.wkbPolygon, ogr.wkbMultiPolygon)
        return is_polygon and bool(geometry.IsValid())
    except RuntimeError:
        return False


def _repaired(geometry: ogr.Geometry) -> ogr.Geometry | None:
    """All that lies inside an outer ring and outside its holes, with overlaps counted once."""
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    try:
        for part in _polygons_in(geometry):
            area, *holes = (_inside(ring) for ring in part)
            for hole in holes:
                area = call(area.Difference, hole)
            whole = call(whole.Union, area)
    except GdalError:
        return None
    whole = _collected(whole)
    return None if whole.IsEmpty() else whole


def _inside(ring: ogr.Geometry) -> ogr.Geometry:
    polygon = ogr.Geometry(ogr.wkbPolygon)
    polygon.AddGeometry(ring)
    polygon.CloseRings()
    if polygon.GetGeometryRef(0).GetPointCount() < 4:
        return ogr.Geometry(ogr.wkbMultiPolygon)
    return _collected(call(polygon.MakeValid))


def _collected(geometry: ogr.Geometry) -> ogr.Geometry:
    polygons = ogr.Geometry(ogr.wkbMultiPolygon)
    for polygon in _polygons_in(geometry):
        polygons.AddGeometry(polygon)
    return polygons


def _polygons_in(geometry: ogr.Geometry) -> Iterator[ogr.Geometry]:
    if geometry.GetGeometryType() != ogr.wkbPolygon:
        for number in range(geometry.GetGeometryCount()):
            yield from _polygons_in(geometry.GetGeometryRef(number))
    elif not geometry.IsEmpty():
        yield geometry


def _rings(wkb: bytes) -> Iterator[tuple[int, bytes]]:
    """The rings of a flat little-endian polygon or multipolygon, numbered within their part."""
    kind, count = struct.unpack_from("<II", wkb, 1)
    parts, position = (count, 9) if kind == ogr.wkbMultiPolygon else (1, 0)
    for _ in range(parts):
        (rings,) = struct.unpack_from("<I", wkb, position + 5)
        position += 9
        for number in range(rings):
            start = position + 4
            position = start + 16 * struct.unpack_from("<I", wkb, position)[0]
            if position > start:
                yield number, wkb[start:position]


def _metres_per_unit(crs: str) -> float:
    reference = spatial_reference(crs)
    return METRES_PER_DEGREE if reference.IsGeographic() else float(reference.GetLinearUnits())


def _transform_many(x: Array, y: Array, source: str, target: str) -> tuple[Array, Array]:
    """As `transform`, but as one line, which spares a Python object per vertex."""
    header = struct.pack("<BII", 1, ogr.wkbLineString, len(x))
    line = ogr.CreateGeometryFromWkb(header + np.column_stack([x, y]).astype("<f8").tobytes())
    try:
        if call(line.Transform, transformation(source, target)) == ogr.OGRERR_NONE:
            line.FlattenTo2D()
            moved = np.frombuffer(line.ExportToWkb(ogr.wkbNDR), "<f8", offset=len(header))
            return moved[::2], moved[1::2]
    except GdalError:
        pass
    return transform(x, y, source, target)
