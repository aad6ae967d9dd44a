"""pandas tables into QGIS layers and vector files."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, Qt

from ..errors import InputError
from ..feedback import Log
from ..formats.gdal_calls import GdalError, open_dataset
from ..formats.gdal_failures import strict_gdal
from ..formats.geometry import WGS84, Shapes
from ..formats.staging import cannot_write, final_name
from ..formats.tables.cells import cell_chunks, kinds_of
from ..formats.tables.csv_table import guard, write_csv
from ..formats.vector.geopackage import write_rows
from ..ui.compat import field

_SHAPEFILE_NAME_LENGTH = 10
_DBASE = (".shp", ".dbf")
_WORKBOOKS = (".xlsx", ".ods")
_SHEET_ROWS = 1_048_575


class Content(NamedTuple):
    """A table and its WKB type. Points without `shapes` stand at its longitude and latitude."""

    table: pd.DataFrame
    kind: Any
    shapes: Shapes | None = None

    @property
    def has_geometry(self) -> bool:
        return bool(self.kind != QgsWkbTypes.Type.NoGeometry)

    def layout(self) -> tuple[QgsFields, Any, QgsCoordinateReferenceSystem]:
        """The fields, WKB type and CRS, as QGIS takes them to make a sink."""
        fields = QgsFields()
        for name, kind in kinds_of(self.table).items():
            fields.append(field(name, kind))
        crs = self.shapes.crs if self.shapes else WGS84 if self.has_geometry else ""
        return fields, self.kind, QgsCoordinateReferenceSystem(crs)


def write_file(
    draft: Path, layer: str, content: Content, context: QgsProcessingContext, log: Log
) -> None:
    """Write a new vector file in the format of its suffix, and make sure that it is whole."""
    suffix = draft.suffix.lower()
    if suffix == ".csv":
        write_csv(draft, content.table, log)
        return
    if suffix == ".gpkg" and content.shapes is None:
        write_rows(draft, layer, content.table, content.has_geometry, log)
        return
    _check_format(final_name(draft), content, log)
    try:
        _write_by_qgis(draft, layer, content, context, log)
    except (QgsProcessingException, GdalError, OSError) as error:
        raise cannot_write(draft, error) from error


def fill_sink(sink: QgsFeatureSink, content: Content, destination: str, log: Log) -> None:
    """Add the rows. No-data becomes NULL."""
    feature = QgsFeature(content.layout()[0])  # one for all rows, which halves the time
    geometries = _geometries(content) if content.has_geometry else None
    fast = QgsFeatureSink.Flag.FastInsert
    converters = {"date": lambda text: QDate.fromString(text, Qt.DateFormat.ISODate)}
    if destination.lower().endswith(_WORKBOOKS):
        # A workbook types its cells, except that GDAL takes "of:=" for the start of a formula.
        converters["text"] = lambda text: guard(text) if text.startswith(("of:=", "'")) else text
    for columns in cell_chunks(content.table, log, converters):
        for row in map(list, zip(*columns)):
            feature.setAttributes(row)
            if geometries:
                feature.setGeometry(next(geometries))
            if not sink.addFeature(feature, fast):
                raise cannot_write(destination, sink.lastError())
    if not sink.flushBuffer():
        raise cannot_write(destination, sink.lastError())


def _geometries(content: Content) -> Iterator[QgsGeometry]:
    return _from_wkb(content.shapes.wkb) if content.shapes else _points(content.table)


def _points(table: pd.DataFrame) -> Iterator[QgsGeometry]:
    last, point = None, QgsGeometry()
    for position in zip(table["longitude"], table["latitude"]):
        if position != last:
            is_placed = not (pd.isna(position[0]) or pd.isna(position[1]))
            point = QgsGeometry.fromPointXY(QgsPointXY(*position)) if is_placed else QgsGeometry()
            last = position
        yield point


def _from_wkb(shapes: Iterable[bytes]) -> Iterator[QgsGeometry]:
    for wkb in shapes:
        geometry = QgsGeometry()
        if wkb:
            geometry.fromWkb(wkb)
        yield geometry


def _check_format(final: Path, content: Content, log: Log) -> None:
    suffix, remedy = final.suffix.lower(), "Save it as .gpkg or .csv."
    if suffix == ".shp" and not content.has_geometry:
        raise InputError(f"{final}: a shapefile cannot hold a table without geometry. {remedy}")
    if suffix in _WORKBOOKS and len(content.table) > _SHEET_ROWS:
        raise InputError(f"{final}: a sheet cannot hold {len(content.table)} rows. {remedy}")
    long = [name for name in content.table if len(name.encode()) > _SHAPEFILE_NAME_LENGTH]
    if suffix in _DBASE and long:
        log.warn(f"{final.name} cuts names such as {long[0]} to 10 characters. {remedy}")


def _write_by_qgis(
    path: Path, layer: str, content: Content, context: QgsProcessingContext, log: Log
) -> None:
    options = {"fileEncoding": "UTF-8", "layerName": layer}
    name = str(path)
    if path.suffix.lower() == ".dbf":  # QGIS writes one only as a shapefile without shapes
        name = str(path.with_suffix(".shp"))
        content = Content(content.table, QgsWkbTypes.Type.NoGeometry)
    sink, _ = QgsProcessingUtils.createFeatureSink(name, context, *content.layout(), options)
    with strict_gdal():
        try:
            fill_sink(sink, content, str(path), log)
        finally:
            del sink  # closes the file
    if rows := len(content.table):  # some drivers notice nothing until the file is read
        with strict_gdal():
            dataset = open_dataset(path, gdal.OF_VECTOR)
            stored = sum(1 for _ in dataset.GetLayer(0)) if dataset.GetLayerCount() else 0
        if path.suffix.lower() in _DBASE:
            stored = min(stored, _whole_records(_dbase_of(path)))
        if stored < rows:
            raise GdalError(f"only {stored} of its {rows} rows were stored")


def _dbase_of(path: Path) -> Path:
    return next(filter(Path.exists, map(path.with_suffix, (".dbf", ".DBF"))))


def _whole_records(dbf: Path) -> int:
    """GDAL reads the records that a dBase file lacks as empty ones, without a word."""
    with open(dbf, "rb") as file:
        header_size, record_size = struct.unpack("<8x2H", file.read(12).ljust(12, b"\0"))
    return int((dbf.stat().st_size - header_size) // record_size) if record_size else 0
