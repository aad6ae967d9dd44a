"""Decides how vector outputs go into their files, so that no other layer is lost."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsVectorFileWriter

from ..errors import InputError
from ..formats.gdal_calls import GdalError, open_dataset
from ..formats.staging import identity, same_file
from .layer_files import WORKBOOK_SUFFIXES, LayerFile, replaces_input

_HOLD_SEVERAL = ".gpkg", ".sqlite", ".db", ".kml", ".kmz", ".gml", *WORKBOOK_SUFFIXES
_LONGEST_SHEET_NAME = 31


class Target:
    """One file, and the layers that a job writes into it."""

    def __init__(self, files: Sequence[LayerFile]) -> None:
        self.path = files[0].path
        self.layers = [file.layer_name for file in files]
        self._files = files
        self._is_package = files[0].suffix == ".gpkg"
        self.others = self.other_layers()
        is_named = any(file.layer for file in files)
        is_there = os.path.isfile(self.path) and self.path.stat().st_size > 0
        self.is_added_to = self._is_package and is_there and (is_named or bool(self.others))

    def check(self, inputs: Sequence[str]) -> None:
        """Refuse layers that clash, replace an input, or would take other layers with them."""
        suffix = self._files[0].suffix
        if suffix != ".dbf" and not QgsVectorFileWriter.driverForExtension(suffix):
            raise InputError(
                f"{self.path}: QGIS cannot write a layer as {suffix}. End the name in .gpkg, .csv "
                "or .xlsx."
            )
        names = {layer.lower() for layer in self.layers}
        if len(self.layers) > (len(names) if self._is_package else 1):
            raise same_file(self._files[-1].uri)
        if self.others and not self._is_package:
            raise InputError(
                f"{self.path} holds other layers or sheets ({', '.join(self.others[:5])}), which "
                "saving would delete. Choose a new file, or a GeoPackage, which can be added to."
            )
        for layer in self.layers if self.is_added_to else ():
            if replaces_input(LayerFile(self.path, layer), inputs):
                raise InputError(
                    f'The layer "{layer}" of {self.path} is an input of this job. Save the result '
                    "under another name."
                )

    def result(self, file: LayerFile) -> str:
        """The name under which QGIS opens one of the layers."""
        is_shared = file.layer or self.others or len(self.layers) > 1
        name = file.layer_name if self._is_package and is_shared else None
        return LayerFile(file.path, name).uri

    def other_layers(self) -> list[str]:
        """What the file holds at this moment besides the job's own layers."""
        if self._files[0].suffix not in _HOLD_SEVERAL or not os.path.isfile(self.path):
            return []
        try:
            dataset = open_dataset(self.path, gdal.OF_VECTOR | gdal.OF_RASTER * self._is_package)
        except GdalError:
            return []
        plain = str.lower if self._is_package else _as_drivers_keep
        names = [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]
        others = [name for name in names if plain(name) not in map(plain, self.layers)]
        return others + ["a raster"] * bool(dataset.RasterCount or dataset.GetSubDatasets())


def targets_of(files: Iterable[LayerFile]) -> dict[Path, Target]:
    """The target of each file's path, however that is spelt."""
    groups: dict[str, list[LayerFile]] = {}
    for file in files:
        groups.setdefault(identity(file.path), []).append(file)
    targets = [(group, Target(group)) for group in groups.values()]
    return {file.path: target for group, target in targets for file in group}


def _as_drivers_keep(name: str) -> str:
    """Most formats change a layer's punctuation, letter case or length."""
    return re.sub(r"[\W_]", "", name[:_LONGEST_SHEET_NAME]).lower()
