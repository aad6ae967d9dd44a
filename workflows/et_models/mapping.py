"""From an image and its weather to a daily ET map, by any model of the registry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.raster.grid import Grid
from ...formats.raster.info import RasterInfo
from ...formats.raster.writing import store_warnings
from ...formats.staging import PathLike, Staging
from ...science.arrays import Array, replaced
from ...science.bright_ground import is_bright
from ...science.map_settings import MapSettings
from ...science.pixels import Pixels
from ...science.quality import SPARSE_NDVI, Flag
from ...science.surface import AtmosphericCorrection, is_water
from ..area import Area
from ..et_map import EtMap
from ..maps.candidate_pixels import neighbourhood
from ..maps.fitted_model import Model, daily_et
from ..maps.image_checks import compare_with_air
from ..maps.image_weather import join_weather
from ..maps.map_weather import ManualValue
from ..maps.pixel_counts import flag_key, report_flags
from ..maps.rendering import render, reserve
from ..maps.scene_inputs import SceneInputs
from ..maps.surface_source import Acquisition, SurfaceSource
from .changed_settings import unmeasured
from .ensemble import fit_members
from .entry import Fitting
from .registry import members_of, model_named, surface_needs

if TYPE_CHECKING:
    from ..weather.layer import WeatherLike

LOW_SUN = 25  # degrees
NO_SUN = 6
# ETa of a large image is rounded to this many steps per mm. Its file is then two fifths smaller.
STEPS_PER_MM = 1024


def with_weather(
    source: SurfaceSource,
    area: Area,
    weather: WeatherLike | None,
    manual: Mapping[str, ManualValue | None],
    model: str,
    settings: MapSettings,
    log: Log,
) -> SceneInputs:
    """The image under a weather layer, values entered manually, or both, as `model` needs it."""
    members = members_of(model, settings)
    at_overpass = any(member.uses_overpass_weather for member in members)
    soil = settings.sebal if any(member.uses_rain for member in members) else None
    return join_weather(source, area, weather, manual, at_overpass, soil, log)


def map_et(
    scene_inputs: SceneInputs,
    model: str,
    outputs: Mapping[str, PathLike],
    settings: MapSettings,
    engine: Engine,
    log: Log,
    outer: Grid | None = None,
) -> EtMap:
    """Fit the model and write the `outputs`, all of them or none. See `render` for `outer`."""
    entry, chosen = model_named(model), members_of(model, settings)
    acquisition, day = scene_inputs.source.acquisition, scene_inputs.weather.date
    check_sun(acquisition, log)
    with Staging(scene_inputs.files) as staging, closing(scene_inputs):
        drafts = reserve(staging, outputs, ("eta", "etf", "quality", *entry.layers))
        image = scene_inputs, surface_needs(model, settings), engine
        if any(member.calibrates_itself for member in chosen):
            scene_inputs.hold(neighbourhood(scene_inputs), *image[1:], log.part(0, 0))
        fitting = Fitting(
            settings, acquisition.sun, scene_inputs.atmospheric_correction, log.part(0, 0.3), *image
        )
        members = fit_members(chosen, fitting)
        fitting.forget()
        needs = frozenset().union(*(member.needs for member in members))
        if len(members) > 1:  # the ensemble's fraction is of alfalfa, whatever its members use
            scene_inputs.weather.require({"alfalfa"}, entry.name)
            needs |= {"alfalfa"}
        if scene_inputs.crops and "crop" in needs:
            scene_inputs.crops.report(log)
        inputs = scene_inputs.description()
        inputs |= {} if entry.fit else {"members": [member.key for member in members]}
        differing = unmeasured(model, settings, scene_inputs.area, members)
        info = RasterInfo(
            "eta",
            date=day,
            acquired=acquisition.acquired,
            model=entry.name,
            reference="alfalfa" if len(members) > 1 else members[0].reference,
            factor=1.0 if len(members) > 1 else members[0].factor,
            source=acquisition.name,
            settings={
                **inputs,
                "unmeasured": differing,
                **{m.key: {**m.settings, **_anchor_points(m)} for m in members},
            },
        )
        targets = {name: (path, replace(info, quantity=name)) for name, path in drafts.items()}
        compute_block = partial(
            _compute_block,
            members,
            fitting.atmospheric_correction,
            targets,
            scene_inputs.is_large,
        )
        previewed = ("eta", "ndvi", "lst", "elevation") if "lst" in needs else ("eta", "ndvi")
        rendered = render(
            scene_inputs, needs, compute_block, targets, previewed, engine, log.part(0.3, 1), outer
        )
        if "lst" in needs:
            compare_with_air(scene_inputs, rendered.preview, log)
        report_flags(members, rendered.pixel_counts, log)
        if entry.warn:
            entry.warn(rendered.pixel_counts, log)
        store_warnings(drafts.values(), log.warnings)
    return EtMap(
        model,
        members,
        acquisition,
        day,
        scene_inputs.weather,
        inputs,
        rendered,
        differing,
    )


def check_sun(acquisition: Acquisition, log: Log) -> None:
    elevation = acquisition.sun.elevation
    if elevation < NO_SUN:
        raise InputError(
            f"At {acquisition.acquired:%Y-%m-%d %H:%M} UTC the sun's elevation over the image is "
            f"{elevation:.0f} degrees. Use a daytime image, and give a local overpass time with "
            "its offset, such as 2013-02-15T11:30-03:00."
        )
    if elevation < LOW_SUN:
        log.warn(
            f"The sun is only {elevation:.0f} degrees high, and the models are unreliable then."
        )
    if acquisition.is_simulated:
        log.warn("The scene is simulated. The result shows how ETkit works, and measures nothing.")


def _compute_block(
    members: Sequence[Model],
    correction: AtmosphericCorrection,
    wanted: Collection[str],
    is_rounded: bool,
    pixels: Pixels,
    pixel_counts: Counter[str],
) -> dict[str, Array]:
    layers, estimates = daily_et(members, pixels, "spread" in wanted)
    if is_rounded:
        layers["eta"] = np.rint(layers["eta"] * STEPS_PER_MM) * (1 / STEPS_PER_MM)
    valid = pixels.valid & np.isfinite(layers["eta"])
    pixel_counts["invalid"] += np.count_nonzero(pixels.valid) - np.count_nonzero(valid)
    # In thousandths of a mm, since whole numbers add up alike in any order of the blocks.
    pixel_counts["eta_sum"] += round(1000 * float(replaced(layers["eta"], ~valid, 0).sum()))
    shared = {
        Flag.SPARSE: pixels.ndvi < SPARSE_NDVI,
        Flag.WATER: is_water(pixels.ndvi),
        Flag.NO_TERRAIN: pixels.no_terrain,
        Flag.BRIGHT: is_bright(pixels, correction),
    }
    shared[Flag.SPARSE] &= ~shared[Flag.WATER]
    groups = {"": shared, **{m.key: estimate.flags for m, estimate in zip(members, estimates)}}
    quality = np.zeros(valid.shape, np.uint8)
    for key, flags in groups.items():
        for flag, where in flags.items():
            if np.ndim(where) or where:
                pixel_counts[flag_key(key, flag)] += np.count_nonzero(where & valid)
                if "quality" in wanted:
                    quality |= where * np.uint8(flag)
    surface = {"ndvi": pixels.ndvi, "lst": pixels.lst}
    surface["elevation"] = np.broadcast_to(pixels.elevation, valid.shape)
    return {**layers, **surface, "valid": valid, "quality": quality}


def _anchor_points(model: Model) -> dict[str, tuple[float, float]]:
    return {anchor.kind: (anchor.point.x, anchor.point.y) for anchor in model.anchors}
