"""QGIS features into pandas tables and WKB."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from qgis.core import QgsFeature, QgsFeatureRequest, QgsProcessingFeatureSource, QgsWkbTypes
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ..feedback import Log
from ..formats.geometry import WGS84, transform
from ..science.arrays import Array
from ..ui.compat import field, is_null
from .layer_files import LayerFile

if TYPE_CHECKING:
    import pandas as pd

_PLAIN_TYPES = {float, int, str, bool, type(None)}


def read_table(
    source: QgsProcessingFeatureSource, log: Log, whole: LayerFile | None = None
) -> pd.DataFrame:
    """The attributes as a table. Dates and times come as ISO text, as they do from a CSV file.

    A point layer that has no `latitude` and `longitude` columns gets them from its geometry.
    `whole` is the file, if the source is all of it: it is then read directly where that is better.
    """
    from ..formats.tables.cells import CHUNK, table_of_chunks
    from ..formats.vector.geopackage import read_rows

    kinds = {item.name(): _kind_of(item) for item in source.fields()}
    table = None
    if whole and whole.suffix == ".gpkg" and kinds and "other" not in kinds.values():
        table = read_rows(whole.path, whole.layer, kinds, source.featureCount(), log)
    if table is None:
        table = table_of_chunks(kinds, _attribute_chunks(source, CHUNK, log))
    is_points = QgsWkbTypes.geometryType(source.wkbType()) == QgsWkbTypes.GeometryType.PointGeometry
    has_position = {"latitude", "longitude"} <= {name.lower() for name in kinds}
    if is_points and not has_position and source.sourceCrs().isValid():
        table["longitude"], table["latitude"] = _positions(source, log)
    return table


def read_plain_file(path: Path, log: Log) -> pd.DataFrame:
    """A text file or workbook, however it was saved."""
    from ..formats.tables.file import read_sheet

    sheet = read_sheet(path, log)
    for name, label in sheet.labels.items():
        if label.startswith(f"{name} "):
            log.warn(
                f'{path.name} has a row of units, as in "{label}", and no value was converted. To '
                'have weather converted, give the file itself to "Import weather".'
            )
            break
    return sheet.cells


def read_shapes(source: QgsProcessingFeatureSource, log: Log) -> list[bytes]:
    """Each feature's geometry as WKB; b"" where it has none."""
    request = QgsFeatureRequest().setNoAttributes()
    return [bytes(feature.geometry().asWkb()) for feature in _features(source, request, log)]


def _kind_of(item: Any) -> str:
    if item.isNumeric():
        return "number" if item.type() == field("", "number").type() else "integer"
    return (
        "text" if item.type() in (field("", "text").type(), field("", "date").type()) else "other"
    )


def _features(
    source: QgsProcessingFeatureSource, request: QgsFeatureRequest, log: Log
) -> Iterator[QgsFeature]:
    keep_invalid = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for count, feature in enumerate(source.getFeatures(request, keep_invalid)):
        if count % 10_000 == 0:
            log.check()
        yield feature


def _attribute_chunks(source: QgsProcessingFeatureSource, size: int, log: Log) -> Iterator[Array]:
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    features = _features(source, request, log)
    count, done = max(source.featureCount(), 1), 0
    while rows := [feature.attributes() for feature in islice(features, size)]:
        log.progress(min(done / count, 1))
        done += len(rows)
        columns = np.empty((len(rows[0]), len(rows)), object)
        for index, values in enumerate(zip(*rows)):
            is_plain = set(map(type, values)) <= _PLAIN_TYPES
            columns[index] = values if is_plain else [_plain(value) for value in values]
        yield columns


def _positions(source: QgsProcessingFeatureSource, log: Log) -> tuple[Any, Any]:
    x, y = [], []
    for feature in _features(source, QgsFeatureRequest().setNoAttributes(), log):
        vertex = feature.geometry().vertexAt(0)  # NaN where there is no geometry
        x.append(vertex.x())
        y.append(vertex.y())
    return transform(x, y, source.sourceCrs().toWkt(), WGS84)


def _plain(value: Any) -> Any:
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, QDate):
        return _iso_date(value.toJulianDay())
    if isinstance(value, (QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if is_null(value) else str(value)


@lru_cache(maxsize=20_000)
def _iso_date(julian_day: int) -> str | None:
    return QDate.fromJulianDay(julian_day).toString(Qt.DateFormat.ISODate) or None
