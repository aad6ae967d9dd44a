"""Closes the project's layers while their files are replaced, and opens them again.

Windows cannot replace an open file, and elsewhere a layer would go on showing the old one.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from qgis.core import QgsDataProvider, QgsMapLayer, QgsProject
from qgis.PyQt import sip

from ..algorithms.layer_files import file_of
from ..errors import OutputError
from ..formats.staging import identity
from ..ui.main_thread import MainThread

_NO_FILE = "/vsimem/etkit/being-replaced"

_Closed = list[tuple[QgsMapLayer, str]]  # each layer with its source


class OpenFiles:
    """One of the `formats.replacing.HOLDERS`. Make it on the main thread, and call it on any."""

    def __init__(self) -> None:
        self._main = MainThread()

    @contextmanager
    def __call__(self, names: Sequence[str]) -> Iterator[None]:
        has_layers = QgsProject.instance().count() > 0
        closed = has_layers and self._main.call(partial(_close, names), may_skip=True)
        try:
            yield
        finally:
            if closed:
                self._main.call(partial(_open, closed))


def _close(names: Sequence[str]) -> _Closed:
    parts = (name.partition("|layername=") for name in names)
    wanted = {(identity(path), layer.lower()) for path, _, layer in parts}
    layers = [one for one in QgsProject.instance().mapLayers().values() if _reads(one, wanted)]
    for layer in layers:
        if layer.isEditable():
            raise OutputError(
                f'The layer "{layer.name()}" is being edited, and this job would replace it. '
                "Stop editing it, or save the result under another name."
            )
    closed = [(layer, layer.source()) for layer in layers]
    for layer in layers:
        _set_source(layer, _NO_FILE)
    return closed


def _reads(layer: QgsMapLayer, wanted: set[tuple[str, str]]) -> bool:
    file = file_of(layer) if layer.providerType() in ("gdal", "ogr", "delimitedtext") else None
    if file is None or not os.path.exists(file.path):
        return False
    return any((identity(file.path), name.lower()) in wanted for name in ("", file.layer or ""))


def _open(closed: _Closed) -> None:
    for layer, source in closed:
        if not sip.isdeleted(layer):
            _set_source(layer, source)
            layer.triggerRepaint()


def _set_source(layer: QgsMapLayer, source: str) -> None:
    """QGIS keeps a layer's style and place while its file cannot be found."""
    options = QgsDataProvider.ProviderOptions()
    options.transformContext = layer.transformContext()
    layer.setDataSource(source, layer.name(), layer.providerType(), options)
