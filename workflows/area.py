"""Where to map, and what is known about the ground there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import SettingError
from ..formats.geometry import Extent, Point, Shapes
from ..formats.staging import PathLike
from ..science.geodesy import ELEVATION_RANGE
from ..science.settings import Settings, setting

WORLDCOVER_CROPLAND = 40


@dataclass(frozen=True)
class Area(Settings):
    """Everything is optional, and may be in any CRS and at any resolution.

    `elevation` (m) stands for the ground where there is no `dem`. Pixels where `mask` is not 0 are
    left out of everything. Anchors and the cold limit are sought inside `anchor_area` (polygons)
    and on the `land_classes` of the `land_cover` raster, neither of which clips the result.
    RADET has advection on those classes, which are ESA WorldCover's cropland unless given.
    `hot` and `cold` set SEBAL's anchors. `crops` are polygons, and `crop_names` says what grows in
    each: the vegetation index has classes for "vine", "olive", "orchard" and "rice".
    """

    dem: PathLike | None = None
    elevation: float | None = setting(
        None,
        "Elevation, if there is no DEM",
        "The height of level ground. It sets the air's pressure and transmissivity.",
        unit="m",
        limits=ELEVATION_RANGE,
    )
    extent: Extent | None = None
    mask: PathLike | None = None
    anchor_area: Shapes | PathLike | None = None
    land_cover: PathLike | None = None
    land_classes: Sequence[int] = ()
    hot: Point | None = None
    cold: Point | None = None
    crops: Shapes | PathLike | None = None
    crop_names: Sequence[str] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.land_classes and not self.land_cover:
            raise SettingError("Give the land-cover raster that these farmland classes belong to.")
        if self.land_cover and not self.land_classes:
            object.__setattr__(self, "land_classes", (WORLDCOVER_CROPLAND,))
