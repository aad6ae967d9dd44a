"""SEBAL's two anchors: found among the candidate pixels or placed by the user, and judged."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...formats.geometry import Point, transform
from ...formats.raster.grid import Window
from ...science import anchors as rules
from ...science.arrays import Array
from ...science.map_settings import SebalSettings
from ...science.surface import is_water
from ..maps.candidate_pixels import CandidatePixels, NoCandidates
from ..maps.fitted_model import Anchor
from ..maps.scene_inputs import SceneInputs
from ..maps.surface_source import Needs

LEAST_CONTRAST = 2.0  # K
LOW_CONTRAST = 5.0
GREEN_ENOUGH, BARE_ENOUGH = 0.6, 0.3  # NDVI beyond which an anchor gets a warning
NO_CROP, NO_BARE_SOIL = 0.3, 0.6  # NDVI beyond which an automatic anchor is refused
GENTLE_SLOPE = 5  # degrees
LIKE_HEIGHT = 300  # m from the station's
NEAR_STATION = 50_000  # m


def anchor_at(scene_inputs: SceneInputs, kind: str, point: Point, needs: Needs) -> Anchor:
    """The anchor under a point in any CRS."""
    grid = scene_inputs.grid
    row, column = grid.pixel(*transform(point.x, point.y, point.crs or grid.crs, grid.crs))
    if not (0 <= row < grid.height and 0 <= column < grid.width):
        raise InputError(
            f"The {kind} anchor ({point.x:.8g}, {point.y:.8g}) is outside the image. Click it on "
            "the map again, or give its CRS after it, as in 287250,6079210 [EPSG:32719]."
        )
    return _anchor(scene_inputs, kind, int(row), int(column), needs, is_manual=True)


class AnchorSearch:
    """Picks the automatic anchors. The same candidates and settings always give the same ones."""

    def __init__(
        self,
        scene_inputs: SceneInputs,
        candidate_pixels: CandidatePixels,
        settings: SebalSettings,
        needs: Needs,
    ) -> None:
        self._scene_inputs, self._pixels, self._settings, self._needs = (
            scene_inputs,
            candidate_pixels,
            settings,
            needs,
        )
        above_station = candidate_pixels.elevation - np.float32(scene_inputs.elevation)
        self._candidates = rules.Candidates(
            lst=candidate_pixels.lst + settings.lapse_rate * above_station,
            ndvi=candidate_pixels.ndvi,
            albedo=candidate_pixels.albedo,
            unevenness=candidate_pixels.unevenness,
            preferences=(
                candidate_pixels.slope <= GENTLE_SLOPE,
                np.abs(above_station) <= LIKE_HEIGHT,
                self._near_station(),
            ),
        )

    def cold(self, sun_elevation: float) -> Anchor:
        shares = self._settings.green_percent, self._settings.cold_percent
        anchor = self._at("cold", rules.cold_anchor(self._candidates, *shares, sun_elevation))
        if anchor.pixel.ndvi < NO_CROP:
            raise NoCandidates(
                f"SEBAL finds no cold anchor: the greenest land has an NDVI of only "
                f"{anchor.pixel.ndvi:.2f}. Include irrigated fields, set the cold anchor yourself, "
                "or use SSEBop."
            )
        return anchor

    def hot(self, cooling: float = 0) -> Anchor:
        shares = self._settings.bare_percent, self._settings.hot_percent
        anchor = self._at("hot", rules.hot_anchor(self._candidates, *shares, cooling))
        if anchor.pixel.ndvi > NO_BARE_SOIL:
            raise NoCandidates(
                f"SEBAL finds no hot anchor: even the barest land has an NDVI of "
                f"{anchor.pixel.ndvi:.2f}. Include dry, bare fields, set the hot anchor yourself, "
                "or use SSEBop."
            )
        return anchor

    def _at(self, kind: str, index: int) -> Anchor:
        row, column = int(self._pixels.rows[index]), int(self._pixels.columns[index])
        return _anchor(self._scene_inputs, kind, row, column, self._needs, is_manual=False)

    def _near_station(self) -> Array:
        """Judged once for each square of 64 pixels, since a weather grid has many stations."""
        rows, columns = self._pixels.rows // 64, self._pixels.columns // 64
        top, left = rows.min(), columns.min()
        down, across = np.ogrid[top : rows.max() + 1, left : columns.max() + 1]
        distance = self._scene_inputs.weather.distance_to_station(64 * down + 32, 64 * across + 32)
        is_near = np.broadcast_to(distance <= NEAR_STATION, (down.size, across.size))
        return np.ones(len(rows), bool) if is_near.all() else is_near[rows - top, columns - left]


def check_pair(hot: Anchor, cold: Anchor, lapse_rate: float) -> list[str]:
    """The warnings about a pair of anchors. An unusable pair is an error."""
    contrast = (
        hot.pixel.lst - cold.pixel.lst + lapse_rate * (hot.pixel.elevation - cold.pixel.elevation)
    )
    is_manual = hot.is_manual or cold.is_manual
    if contrast < LEAST_CONTRAST:
        remedy = "Mask any cloud, choose a dry, bare field and a well-watered crop, or use SSEBop."
        if hot.is_manual and cold.is_manual and contrast < -LEAST_CONTRAST:
            remedy = "They look swapped: the hot one goes on a dry, bare field."
        raise (InputError if is_manual else NoCandidates)(
            f"The hot anchor ({hot.pixel.lst:.1f} K) must be at least {LEAST_CONTRAST:g} K hotter "
            f"than the cold anchor ({cold.pixel.lst:.1f} K). {remedy}"
        )
    warnings = {
        f"The cold anchor has an NDVI of only {cold.pixel.ndvi:.2f}: the scene is hazy, or the "
        "anchor is not a crop at full cover, and ET may be far off.": (
            0 <= cold.pixel.ndvi < GREEN_ENOUGH
        ),
        "The cold anchor is on water, which can be much colder than a well-watered crop. ET may "
        "read low.": is_water(cold.pixel.ndvi),
        f"The hot anchor has an NDVI of {hot.pixel.ndvi:.2f}, so it is not bare, and ET may read "
        "low on sparse fields.": hot.pixel.ndvi > BARE_ENOUGH,
        "The hot anchor is on water. Move it to a dry, bare field.": is_water(hot.pixel.ndvi),
        f"The anchors are only {contrast:.1f} K apart, so small errors in temperature become "
        "large ones in ET.": contrast < LOW_CONTRAST,
    }
    for anchor in (hot, cold):
        degrees = float(anchor.pixel.slope.degrees) if anchor.pixel.slope else 0
        warnings[
            f"The {anchor.kind} anchor is on a slope of {degrees:.0f} degrees, whose sunlight then "
            "shifts the whole map. Move it to level ground."
        ] = degrees > 2 * GENTLE_SLOPE
    return [warning for warning, applies in warnings.items() if applies]


def _anchor(
    scene_inputs: SceneInputs, kind: str, row: int, column: int, needs: Needs, *, is_manual: bool
) -> Anchor:
    with np.errstate(all="ignore"):
        pixel = scene_inputs.pixels(
            scene_inputs.read(Window(row, column, 1, 1), needs), needs
        ).item()
    x, y = scene_inputs.grid.position(row, column)
    if not pixel.valid:
        raise InputError(
            f"The {kind} anchor ({x:.8g}, {y:.8g}) is on a pixel without data: under cloud, shadow "
            "or the mask, or in a gap. Move it to a clear pixel."
        )
    return Anchor(kind, Point(x, y, scene_inputs.grid.crs), pixel, is_manual)
