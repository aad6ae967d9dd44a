"""Opens an algorithm's dialog from a menu or a panel."""

from __future__ import annotations

from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog

# Python owns such a dialog in spite of its parent, and would collect it while it is on screen.
_OPEN: list[Any] = []


def open_algorithm(name: str, values: dict[str, Any] | None = None) -> Any:
    """Show the dialog of `etkit:<name>` with some values filled in, and leave the map usable."""
    import processing

    dialog = processing.createAlgorithmDialog(f"etkit:{name}", values or {})
    _OPEN[:] = [*(one for one in _OPEN if not sip.isdeleted(one)), dialog]
    if hasattr(dialog, "showWidget"):  # from QGIS 4.2 a widget, in a window that QGIS manages
        dialog.showWidget()
    else:
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.show()
    return dialog


def close_dialogs() -> None:
    """Close what `open_algorithm` opened. One whose job is running stays until the job ends."""
    for dialog in _OPEN:
        if not sip.isdeleted(dialog):
            window = dialog.window()  # the main one, if the user has docked the widget
            (window if isinstance(window, QDialog) else dialog).close()
