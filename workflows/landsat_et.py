"""Surface properties and daily ET from a Landsat download."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

from ..errors import InputError
from ..feedback import Log
from ..formats.blocks import Engine
from ..formats.raster.grid import Grid
from ..formats.raster.info import RasterInfo
from ..formats.raster.writing import store_warnings
from ..formats.staging import PathLike, Staging
from ..science.arrays import Array
from ..science.map_settings import MapSettings, SurfaceSettings
from ..science.pixels import Pixels
from .area import Area
from .et_map import EtMap
from .et_models.changed_settings import without_unused
from .et_models.mapping import map_et, with_weather
from .et_models.registry import DEFAULT_MODEL, resolved, surface_needs
from .et_models.ssebop import SSEBOP, scene_c_factor
from .maps.candidate_pixels import find_candidates
from .maps.image_weather import solar_date
from .maps.landsat_source import LandsatSource
from .maps.rendering import render, reserve
from .maps.scene_inputs import SceneInputs

if TYPE_CHECKING:
    from .weather.layer import WeatherLike

SURFACE_LAYERS = ("lst", "ndvi", "albedo", "lai")


def landsat_et(
    scene: PathLike,
    weather: WeatherLike,
    outputs: Mapping[str, PathLike],
    model: str = DEFAULT_MODEL,
    *,
    area: Area | None = None,
    settings: MapSettings | None = None,
    overpass: datetime | None = None,
    outer: Grid | None = None,
    engine: Engine | None = None,
    log: Log | None = None,
) -> EtMap:
    """Map daily ET from a Landsat scene and a weather layer.

    `scene` is its MTL file, archive, stack, folder or one of its band files. `overpass` is the time
    of a scene without an MTL file. The files get the `outer` grid, if the map is a part of it.

    `model` is "sebal", "ssebop", "sebal_classic", "ensemble", "vegetation_index" or "radet".
    `outputs` maps quantities to the GeoTIFFs to write: "eta", "etf", "quality", and the model's own
    layers: "rn", "g", "h" and "le" for SEBAL, "dt" and "tcold" for SSEBop, and "spread" for the
    ensemble. "picture" is the scene in true colour.
    """
    area, settings = area or Area(), resolved(model, settings or MapSettings())
    log = (log or Log()).branch()
    settings = without_unused(model, settings, area, log)
    source = LandsatSource(scene, surface_needs(model, settings), settings.surface, log, overpass)
    scene_inputs = with_weather(source, area, weather, {}, model, settings, log)
    engine, layers = engine or Engine(), {k: path for k, path in outputs.items() if k != "picture"}
    with Staging(scene_inputs.files) as staging, closing(scene_inputs):
        if "picture" in outputs:
            draft = staging.draft(outputs["picture"])
            source.write_picture(scene_inputs, draft, engine, log.part(0, 0))
        return map_et(scene_inputs, model, layers, settings, engine, log, outer)


def landsat_c_factor(
    scene: PathLike,
    weather: WeatherLike,
    *,
    area: Area | None = None,
    settings: MapSettings | None = None,
    engine: Engine | None = None,
    log: Log | None = None,
) -> float:
    """A scene's SSEBop c factor, without mapping it. Too few green pixels are an InputError."""
    settings = resolved(SSEBOP.key, settings or MapSettings())
    log, needs = log or Log(), frozenset({"lst", "tmax"})
    source = LandsatSource(scene, needs, settings.surface, log)
    scene_inputs = with_weather(source, area or Area(), weather, {}, SSEBOP.key, settings, log)
    scene_inputs.weather.require(needs, SSEBOP.name)
    found = find_candidates(scene_inputs, needs, engine or Engine(), log)
    return scene_c_factor(scene_inputs, settings.ssebop, found)


def landsat_surface(
    scene: PathLike,
    outputs: Mapping[str, PathLike],
    *,
    area: Area | None = None,
    settings: SurfaceSettings | None = None,
    overpass: datetime | None = None,
    outer: Grid | None = None,
    engine: Engine | None = None,
    log: Log | None = None,
) -> float:
    """Write any of "lst" (K), "ndvi", "albedo" and "lai", and return the share of valid pixels."""
    if not outputs:
        raise InputError("No output was chosen. Ask for LST, NDVI, albedo or LAI.")
    log, needs = (log or Log()).branch(), frozenset(outputs)
    source = LandsatSource(scene, needs, settings or SurfaceSettings(), log, overpass)
    scene_inputs, acquisition = SceneInputs(source, area or Area()), source.acquisition
    if (
        "albedo" in needs
        and acquisition.reflectance != "surface"
        and not scene_inputs.knows_elevation
    ):
        log.warn(
            "With no DEM or elevation the albedo is for sea level. It reads about 5 % too high "
            "for each 1000 m."
        )
    info = RasterInfo(
        "lst",
        date=solar_date(acquisition.acquired, source.grid.centre()[0]),
        acquired=acquisition.acquired,
        source=acquisition.name,
        settings={
            **scene_inputs.description(),
            "sun": acquisition.sun,
            "haze": scene_inputs.atmospheric_correction,
        },
    )

    def compute_block(pixels: Pixels, pixel_counts: Counter[str]) -> dict[str, Array]:
        return {name: getattr(pixels, name) for name in ("valid", *needs)}

    with Staging(scene_inputs.files) as staging:
        drafts = reserve(staging, outputs, SURFACE_LAYERS)
        targets = {name: (path, replace(info, quantity=name)) for name, path in drafts.items()}
        pixel_counts = render(
            scene_inputs, needs, compute_block, targets, (), engine or Engine(), log, outer
        ).pixel_counts
        store_warnings(drafts.values(), log.warnings)
    return pixel_counts["valid"] / pixel_counts["imaged"]
