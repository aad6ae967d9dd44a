"""Parts of the window that the toolbox can do without."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import Qgis, QgsMessageLog


@contextmanager
def optional(part: str) -> Iterator[None]:
    """Write a failure to the Log Messages panel, and carry on after the block."""
    try:
        yield
    except Exception:  # noqa: BLE001 - a QGIS that we have not seen may fail in any way
        QgsMessageLog.logMessage(
            f"{part} could not be set up in this QGIS. ETkit works without it.\n"
            f"{traceback.format_exc()}",
            "ETkit",
            Qgis.MessageLevel.Warning,
        )
