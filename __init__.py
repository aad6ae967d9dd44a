"""ETkit: evapotranspiration from Landsat scenes and weather stations."""

from __future__ import annotations

from typing import Any

from . import old_imports

__version__ = "0.1.0"

old_imports.install()


def classFactory(iface: Any) -> Any:
    """Hand QGIS the plugin. QGIS is imported only here, so the Python API works without it."""
    from .plugin.entry import Plugin

    return Plugin(iface)
