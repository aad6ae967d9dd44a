"""The files behind layers and output destinations."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal
from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..feedback import Log
from ..formats.field_layers import KML_SUFFIXES, layers_to_use
from ..formats.gdal_calls import GdalError, call, open_dataset

WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".ods")
PLAIN_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)


class LayerFile(NamedTuple):
    """A file, and the layer in it where one is named."""

    path: Path
    layer: str | None = None

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def layer_name(self) -> str:
        """The layer to write: the one named, or else one named after the file."""
        # GDAL refuses a GeoPackage layer that starts with punctuation or with "gpkg".
        return self.layer or re.sub(r"^(\W|gpkg)+", "", self.path.stem) or "layer"

    @property
    def uri(self) -> str:
        return f"{self.path}|layername={self.layer}" if self.layer else str(self.path)


def file_of(layer: QgsMapLayer) -> LayerFile | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return (
        LayerFile(Path(parts["path"]), parts.get("layerName") or None)
        if parts.get("path")
        else None
    )


def unsaved_settings(layer: QgsRasterLayer) -> list[str]:
    """What a raster layer's properties set, and its file does not know."""
    provider, found = layer.dataProvider(), []
    if provider.userNoDataValues(1):
        found.append("an additional no-data value")
    if provider.crs().isValid() and layer.crs() != provider.crs():
        found.append("another CRS")
    return found


def whole_file(layer: QgsVectorLayer, value: Any) -> LayerFile | None:
    """The layer's file, if the parameter's `value` stands for exactly what is saved in it."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly
        or value.featureLimit != -1
        or getattr(value, "filterExpression", "")  # from QGIS 3.32
    ):
        return None
    if layer.providerType() != "ogr" or layer.subsetString() or layer.isEditable():
        return None
    file = file_of(layer)
    has_own_fields = layer.fields().names() == layer.dataProvider().fields().names()
    if not (file and file.path.is_file() and has_own_fields):
        return None
    if file.suffix in WORKBOOK_SUFFIXES and len(layer.dataProvider().subLayers()) > 1:
        return None if "|" in layer.source() else file
    return file


def plain_path(value: Any) -> LayerFile | None:
    """The text file or workbook that a parameter's value names, whether QGIS can open it or not."""
    if not isinstance(value, str) or not os.path.isfile(value):
        return None
    file = LayerFile(Path(value))
    return file if file.suffix in PLAIN_SUFFIXES else None


def destination_file(destination: str) -> LayerFile | None:
    """The file that a vector output goes to; None for memory and for database servers."""
    if destination.startswith("ogr:"):
        uri = QgsDataSourceUri(destination.removeprefix("ogr:"))
        file = LayerFile(Path(uri.database()), uri.table() or None)
        return file if file.suffix == ".gpkg" else None
    provider, colon, _ = destination.partition(":")
    is_provider = colon and len(provider) > 1 and provider.isalnum()
    if is_provider or destination == "TEMPORARY_OUTPUT":
        return None
    name, _, layer = destination.partition("|layername=")
    return LayerFile(Path(name if Path(name).suffix else f"{name}.gpkg"), layer or None)


def replaces_input(output: LayerFile, inputs: Sequence[str]) -> bool:
    """Whether a named layer of a GeoPackage is among `inputs`, which are paths and layer URIs."""
    if not output.path.exists():
        return False
    parts = [source.partition("|layername=") for source in inputs]
    used = {
        layer for path, _, layer in parts if Path(path).is_file() and output.path.samefile(path)
    }
    if "" in used:  # opened without a name, which means its first layer
        package = open_dataset(output.path, gdal.OF_VECTOR | gdal.OF_RASTER)
        used |= {package.GetLayer(0).GetName()} if package.GetLayerCount() else set()
    return str(output.layer).lower() in {layer.lower() for layer in used}


def mesh_file(source: str) -> str:
    """The NetCDF file behind a source, which QGIS opens as a mesh where it finds no CRS."""
    match = re.fullmatch(r'(?:\w\w+:")?([^"]+\.nc4?)(?:".*)?', source, re.IGNORECASE)
    return match[1] if match and os.path.isfile(match[1]) else ""


def polygon_source(path: str, log: Log) -> str | None:
    """A source for the fields in a file of several layers. KML folders are joined in a copy."""
    if Path(path).suffix.lower() not in (*KML_SUFFIXES, ".gpkg", ".sqlite") or not os.path.isfile(
        path
    ):
        return None
    try:
        source = open_dataset(path, gdal.OF_VECTOR)
        names = [layer.GetName() for layer in layers_to_use(source, log)]
        if len(names) == 1:
            return LayerFile(Path(path), names[0]).uri if source.GetLayerCount() > 1 else None
        copy = QgsProcessingUtils.generateTempFilename("fields.gpkg")
        for number, name in enumerate(names):
            options = [
                "-nln",
                "fields",
                "-nlt",
                "GEOMETRY",
                "-dim",
                "XY",
                *["-addfields"] * (number > 0),
            ]
            call(gdal.VectorTranslate, copy, path, options=["-unsetFid", *options, name])
    except GdalError:
        return None
    return str(copy)
