"""Which layers of a vector file hold the fields. GDAL makes a layer of each KML folder."""

from __future__ import annotations

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from osgeo import gdal, ogr

from ..feedback import Log
from ..wording import listed
from .gdal_calls import call

KML_SUFFIXES = (".kml", ".kmz")
_MOST_KML_BYTES = 50_000_000
_SECOND_RING = re.compile(rb"</LinearRing>\s*<LinearRing")


def layers_to_use(source: gdal.Dataset, log: Log) -> list[ogr.Layer]:
    """Every folder of a KML file that has polygons, or the first such layer of another file."""
    path = Path(source.GetDescription())
    is_kml = path.suffix.lower() in KML_SUFFIXES
    if is_kml and _has_shared_holes(path):
        log.warn(
            f"{path.name} has a polygon with several holes in one boundary. Only one of them is "
            "read, so that field's area and volume are too large. Cut the holes again in QGIS."
        )
    layers = [source.GetLayer(number) for number in range(source.GetLayerCount())]
    found = list(filter(_has_polygons, layers)) if len(layers) > 1 else []
    if not found:
        return [call(source.GetLayer, 0)]
    names = [layer.GetName() for layer in found]
    if is_kml:
        log.note(f"{path.name}: the polygons of {listed(names, 6, quote=True)} were read.")
        return found
    if len(found) > 1:
        log.warn(
            f'{path.name}: the layer "{names[0]}" was used, and the polygons of '
            f"{listed(names[1:], 6, quote=True)} were left out. To choose, add a layer to the "
            "project, or write |layername= and its name after the file."
        )
    return found[:1]


def _has_polygons(layer: ogr.Layer) -> bool:
    found = any((shape := one.GetGeometryRef()) and shape.GetDimension() == 2 for one in layer)
    layer.ResetReading()
    return found


def _has_shared_holes(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile, StopIteration):
        if not zipfile.is_zipfile(path):
            with path.open("rb") as file:
                return bool(_SECOND_RING.search(file.read(_MOST_KML_BYTES)))
        with zipfile.ZipFile(path) as archive:
            name = next(name for name in archive.namelist() if name.lower().endswith(".kml"))
            with archive.open(name) as member:
                return bool(_SECOND_RING.search(member.read(_MOST_KML_BYTES)))
    return False
