"""A map's anchors as the rows of a table."""

from __future__ import annotations

from typing import Any

from ..workflows.et_map import EtMap

COLUMNS = {
    "anchor": "Anchor",
    "chosen": "Chosen",
    "x": "x",
    "y": "y",
    "elevation": "Elevation (m)",
    "lst": "LST (K)",
    "ndvi": "NDVI",
    "albedo": "Albedo",
    "lai": "LAI",
    "rn": "Rn (W/m²)",
    "g": "G (W/m²)",
    "h": "H (W/m²)",
    "le": "LE (W/m²)",
    "rah": "rah (s/m)",
    "dt": "dT (K)",
}


def anchor_rows(result: EtMap) -> list[list[Any]]:
    """The hot and the cold anchor in the order of COLUMNS. An ensemble gives its first SEBAL's."""
    fit = result.calibration
    if fit is None:
        return []
    return [
        [
            *(anchor.kind, "manual" if anchor.is_manual else "automatic"),
            *(anchor.point.x, anchor.point.y, anchor.pixel.elevation),
            *(anchor.pixel.lst, anchor.pixel.ndvi, anchor.pixel.albedo, anchor.pixel.lai),
            *(flux.rn, flux.g, flux.h, flux.le),
            *(flux.passes[-1].resistance, flux.dt),
        ]
        for anchor, flux in zip(result.anchors, (fit.hot, fit.cold))
    ]
