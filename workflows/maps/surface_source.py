"""What a map needs from a Landsat scene, or from a set of layers, to work on either alike."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, Protocol

import numpy as np

from ...formats.raster.grid import Grid, Window
from ...science.arrays import Array
from ...science.surface import AtmosphericCorrection
from ...science.terrain import Sun

# One block's inputs by name, each an array of the block's shape or one number.
Block = dict[str, Array]
# What to read and work out: members of `Pixels` beyond NDVI, and names from its WEATHER. Also
# "albedo_if_known", "farmland" and "crop", which do without an input that is absent.
Needs = frozenset[str]

PLAUSIBLE_LST = (220, 360)  # K


@dataclass(frozen=True)
class Acquisition:
    """When and how an image was taken. `reflectance` says what its NDVI was made from."""

    name: str
    description: str
    acquired: datetime
    sun: Sun
    reflectance: Literal["surface", "top_of_atmosphere", "unknown"]
    is_simulated: bool = False
    is_landsat: bool = True


class SurfaceSource(Protocol):
    grid: Grid
    files: list[str]
    is_striped: bool  # whether a narrow window costs as much to read as a whole row
    elevation: float | None  # that the source was made with
    settings: dict[str, Any]

    @property
    def acquisition(self) -> Acquisition: ...

    def atmospheric_correction(self, pressure: float) -> AtmosphericCorrection: ...

    def bands(self, needs: Needs) -> list[str]:
        """The names of what must be read."""

    def read(self, band: str, window: Window) -> Array: ...

    def derive(self, block: Block, needs: Needs, pixel_counts: Counter[str]) -> dict[str, Array]:
        """The surface's members of `Pixels`, from a block's bands and its "elevation".

        Pixels that are left out or changed are counted in `pixel_counts`.
        """


def leave_out(valid: Array, where: Array) -> int:
    """Make pixels invalid, and count those that were valid."""
    lost = valid & where
    valid ^= lost
    return np.count_nonzero(lost)
