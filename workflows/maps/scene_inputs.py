"""An image with its terrain, mask and weather, served as `Pixels` window by window."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.geometry import Shapes, read_shapes
from ...formats.raster.dem import Dem
from ...formats.raster.grid import Grid, Window
from ...formats.raster.reading import GroundRaster, RasterOnGrid
from ...formats.raster.spill import Spill
from ...formats.staging import PathLike
from ...formats.vector.polygon_mask import PolygonMask
from ...science.arrays import Array
from ...science.atmosphere import air_pressure
from ...science.pixels import WEATHER, Pixels
from ...science.terrain import Slope
from ..area import Area
from .crop_classes import CropClasses
from .map_weather import MapWeather
from .surface_source import Block, Needs, SurfaceSource, leave_out

# Pixels worked on at once. With fewer, threads lose their time to Python's lock. With more, the
# equations' arrays leave the CPU's cache, and Windows no longer reuses their memory.
CHUNK = 180_000
MOST_HELD = 3_000_000  # pixels
FEW_BLOCKS = 8
LARGE = 4_000_000  # pixels


class SceneInputs:
    """`grid` is the whole image's and `window` the part to map; anchors may lie outside it.

    `elevation` is the height of level ground, and `atmospheric_correction` turns the image's NDVI
    into surface NDVI.
    """

    def __init__(
        self, source: SurfaceSource, area: Area, weather: MapWeather | None = None
    ) -> None:
        self.source, self.area, self.grid = source, area, source.grid
        self.window = window_to_map(source.grid, area)
        self.weather = weather or MapWeather(source.grid, self.window, date.min)
        self.spill = Spill()
        self._held: tuple[Window, Block] = self.window, {}
        self._dem = Dem(area.dem, self.grid, self.window) if area.dem else None
        self._mask = self._classes(area.mask, "max") if area.mask else None
        self._polygons = self._anchor_polygons()
        self._land_cover = self._classes(area.land_cover, "near") if area.land_cover else None
        self.crops = None
        if area.crops is not None:
            shapes = area.crops if isinstance(area.crops, Shapes) else read_shapes(area.crops)
            self.crops = CropClasses(shapes, area.crop_names, self.grid)
        typical = self._dem.typical if self._dem else None
        heights = area.elevation, self.weather.elevation, typical, source.elevation
        self.knows_elevation = any(height is not None for height in heights)
        self.elevation = next((float(height) for height in heights if height is not None), 0.0)
        self.typical_height = self.elevation if typical is None else typical
        self.atmospheric_correction = source.atmospheric_correction(
            air_pressure(self.typical_height)
        )
        classes = (view.raster for view in (self._mask, self._land_cover) if view)
        holders: list[Any] = [source, self.weather, self._dem, *classes]
        self.files = [file for holder in holders if holder for file in holder.files]
        for polygons in (area.anchor_area, area.crops):
            if polygons is not None and not isinstance(polygons, Shapes):
                self.files.append(os.fspath(polygons))

    @property
    def is_large(self) -> bool:
        """Whether tables and rounding pay. It is the same for any extent."""
        return self.grid.width * self.grid.height > LARGE

    @property
    def anchor_window(self) -> Window:
        """The part of the grid that holds all of the anchor area."""
        return (self._polygons and self._polygons.window) or self.grid.window

    def blocks(self, engine: Engine) -> list[Window]:
        """The window to map, in the blocks that are cheapest to read."""
        width = self.window.width if self.source.is_striped else engine.block_width
        return list(self.window.split(engine.block_height, width))

    def description(self) -> dict[str, Any]:
        """The inputs and their settings, for a report and for the rasters' metadata."""
        area, acquisition = self.area, self.source.acquisition
        files = {"dem": area.dem, "mask": area.mask, "land_cover": area.land_cover}
        return {
            **self.source.settings,
            **{name: PurePath(path).name for name, path in files.items() if path},
            **({"land_classes": list(area.land_classes)} if area.land_cover else {}),
            "anchor_area": area.anchor_area is not None,
            "elevation": self.elevation if self.knows_elevation else None,
            "reflectance": acquisition.reflectance,
            "simulated": acquisition.is_simulated,
        }

    def hold(self, region: Window, needs: Needs, engine: Engine, log: Log) -> None:
        """Decode a small region once, for all the passes over it."""
        if region.height * region.width <= MOST_HELD:
            bands = engine.map(
                lambda name: self.source.read(name, region), self.source.bands(needs), log
            )
            self._held = region, dict(bands)

    def keeping(self, blocks: list[Window], engine: Engine) -> AbstractContextManager[None]:
        """A context for an early pass. What it decodes is kept, if the map has the same blocks."""
        will_recur = len(blocks) > FEW_BLOCKS and blocks == self.blocks(engine)
        return self.spill.recording() if will_recur else nullcontext()

    def close(self) -> None:
        """Let go of what was kept between the passes."""
        self._held = self.window, {}
        self.spill.close()

    def read(self, window: Window, needs: Needs) -> Block:
        """Everything that comes from files. It is cheapest in large windows."""
        block = {name: self._band(name, window) for name in self.source.bands(needs)}
        block["elevation"] = self.elevation
        if self._dem:
            block.update(self._dem.read(window, "slope" in needs))
            block["no_terrain"] = np.isnan(block["elevation"])
            block["elevation"][block["no_terrain"]] = self.elevation
        if self._mask:
            block["masked"] = np.abs(self._mask.read(window)) > 0
        if self._land_cover and "farmland" in needs:
            classes = self._land_cover.read(window)  # beyond it, as with no land cover
            block["is_farmland"] = np.isin(classes, self.area.land_classes) | np.isnan(classes)
        if self.crops and "crop" in needs:
            block["crop"] = self.crops.read(window)
        is_known = bool(self._dem) or self.area.elevation is not None
        names = needs & set(WEATHER)
        return block | self.weather.read(window, names, block["elevation"], is_known)

    def pixels(
        self, block: Block, needs: Needs, pixel_counts: Counter[str] | None = None
    ) -> Pixels:
        """The surface of a block, or of any `cut` of it."""
        pixel_counts = Counter() if pixel_counts is None else pixel_counts
        surface = self.source.derive(block, needs, pixel_counts)
        for cause in ("masked", "no_weather"):
            if cause in block:
                pixel_counts[cause] += leave_out(surface["valid"], block[cause])
        return Pixels(
            **surface,
            elevation=block["elevation"],
            pressure=air_pressure(block["elevation"]),
            slope=Slope(block["east"], block["north"]) if "east" in block else None,
            no_terrain=block.get("no_terrain", False),
            weather={name: block[name] for name in needs if name in WEATHER},
            is_farmland=block.get("is_farmland", True),
            crop=block.get("crop", 0),
        )

    def eligible(self, window: Window) -> Array:
        """Where anchors and the cold limit may be sought."""
        eligible = np.ones(window.shape, bool)
        if self._polygons:
            eligible &= self._polygons.read(window)
        if self._land_cover:
            eligible &= np.isin(self._land_cover.read(window), self.area.land_classes)
        return eligible

    def no_land_remedy(self) -> str:
        """What to do where nothing is eligible."""
        return self.land_cover_fault() or "Widen the area or choose another scene."

    def land_cover_fault(self) -> str:
        """What is wrong with a land cover that lacks the farmland classes, if it does."""
        if self._land_cover:
            found = np.unique(self._land_cover.raster.sample())
            if not np.isin(found, self.area.land_classes).any():
                classes = ", ".join(f"{number:g}" for number in found[:20])
                return f"The land-cover raster has the classes {classes}: choose among them."
        return ""

    def _band(self, name: str, window: Window) -> Array:
        region, bands = self._held
        if name in bands and window.overlap(region) == window:
            return bands[name][window.within(region)].copy()
        return self.spill.get((name, window), partial(self.source.read, name, window))

    def _classes(self, path: PathLike, when_finer: str) -> RasterOnGrid:
        raster = GroundRaster(path)
        view = raster.on(self.grid, when_finer if raster.is_finer_than(self.grid) else "near")
        view.require_overlap()
        return view

    def _anchor_polygons(self) -> PolygonMask | None:
        shapes = self.area.anchor_area
        if shapes is None:
            return None
        mask = PolygonMask(shapes if isinstance(shapes, Shapes) else read_shapes(shapes), self.grid)
        if mask.window is None:
            raise InputError(
                "No polygon of the anchor area overlaps the image. Check the layer, its CRS and "
                "its selection."
            )
        return mask


def window_to_map(grid: Grid, area: Area) -> Window:
    window = grid.window_of(area.extent) if area.extent else grid.window
    if window is None:
        longitude, latitude = grid.centre()
        raise InputError(
            f"The extent does not overlap the image, whose centre is at latitude {latitude:.3f}, "
            f"longitude {longitude:.3f}. Draw it again, or check its CRS."
        )
    return window


def cut(block: Block, index: object) -> Block:
    """The same numpy `index` applied to each array of a block."""
    return {name: part[index] if np.ndim(part) else part for name, part in block.items()}


def chunks(window: Window) -> Iterator[slice]:
    """Runs of a window's rows that each hold about CHUNK pixels."""
    rows = math.ceil(window.height / math.ceil(window.height * window.width / CHUNK))
    return (slice(row, row + rows) for row in range(0, window.height, rows))
