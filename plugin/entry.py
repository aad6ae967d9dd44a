"""What QGIS loads and unloads."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication

from ..formats.replacing import HOLDERS
from ..ui import import_offer
from ..ui.optional import optional
from ..ui.translation import install_translator
from .open_files import OpenFiles
from .provider import Provider


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._undo = ExitStack()

    def initProcessing(self) -> None:
        """Register the toolbox. `qgis_process` calls only this, and has no iface."""
        if self._provider is not None:
            return
        with optional("The translation"):
            if (translator := install_translator()) is not None:
                self._undo.callback(QCoreApplication.removeTranslator, translator)
        self._provider = Provider()
        if self._provider.register():
            self._undo.callback(QgsApplication.processingRegistry().removeProvider, "etkit")
            HOLDERS.append(holder := OpenFiles())
            self._undo.callback(HOLDERS.remove, holder)

    def initGui(self) -> None:
        self.initProcessing()
        provider = QgsApplication.processingRegistry().providerById("etkit")
        with optional("The import panel"):
            self._undo.callback(import_offer.register())
        with optional("The menu"):
            from .window import Window

            self._undo.callback(Window(self._iface, provider).remove)

    def unload(self) -> None:
        self._undo.close()
        self._provider = None
