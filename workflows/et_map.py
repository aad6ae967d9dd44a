"""From a landscape with its weather to a daily ET map, by one model or the mean of all."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import Any, Callable

import numpy as np

from ..errors import InputError, SettingError
from ..feedback import Log
from ..formats.blocks import Engine
from ..formats.raster.info import RasterInfo
from ..formats.staging import PathLike, Staging
from ..science.arrays import Array
from ..science.map_settings import MapSettings
from ..science.pixels import Pixels
from ..science.quality import SPARSE_NDVI, Flag
from ..science.sebal import Sebal
from ..science.surface import is_water
from .et_models.anchors import Anchor
from .et_models.model import MODELS, Model, daily_et, vegetation_index
from .et_models.sebal import SURFACE_NEEDS, find_anchors, fit_sebal
from .et_models.ssebop import fit_ssebop, needs_of
from .maps.candidate_pixels import NoCandidates, survey
from .maps.map_weather import MapWeather
from .maps.pixel_counts import share
from .maps.rendering import Rendered, render, reserve
from .maps.scene_inputs import Landscape
from .maps.surface_source import Acquisition, Needs

ENSEMBLE = ("sebal", "ssebop", "sebal_classic", "vegetation_index")
LAYERS = {
    "sebal": ("rn", "g", "h", "le"),
    "sebal_classic": ("rn", "g", "h", "le"),
    "ssebop": ("dt", "tcold"),
    "ensemble": ("spread",),
    "vegetation_index": (),
}
LOW_SUN = 25  # degrees
NO_SUN = 6
# For each limit: what happened, the share of the land above which it is a warning, and advice.
_LIMITS = {
    Flag.DRY_LIMIT: (
        "are hotter than the dry limit, and got no ET",
        0.5,
        "That is right for desert. On farmland the hot limit is too cool.",
    ),
    Flag.WET_LIMIT: (
        "are colder than the wet limit",
        0.1,
        "Unless they are forest or shade, suspect cloud or too warm a cold limit.",
    ),
    Flag.DT_LIMIT: (
        "have dT at its limit",
        0,
        "That is usual in winter and in a desert's summer. Otherwise check the temperatures.",
    ),
}


@dataclass(frozen=True)
class EtMap:
    """What a map was made from, and what came out. The layers themselves are in their files."""

    model: str
    members: Sequence[Model]
    acquisition: Acquisition
    date: date
    weather: MapWeather
    inputs: Mapping[str, Any]
    rendered: Rendered

    @property
    def mean(self) -> float:
        """Of ETa over the valid pixels, in mm/day."""
        return self.rendered.tally["microns"] / 1000 / self.rendered.tally["valid"]

    @property
    def valid_share(self) -> float:
        """Of the pixels that the sensor saw."""
        return self.rendered.tally["valid"] / self.rendered.tally["imaged"]

    @property
    def anchors(self) -> Sequence[Anchor]:
        """The hot and the cold one, if a model used them."""
        return next((member.anchors for member in self.members if member.anchors), ())

    @property
    def calibration(self) -> Sebal | None:
        """That of the first SEBAL among the members, if there is one."""
        return next((member.calibration for member in self.members if member.calibration), None)


def members_of(model: str) -> tuple[str, ...]:
    if model not in MODELS:
        raise SettingError(f'There is no model "{model}". Choose among {", ".join(MODELS)}.')
    return ENSEMBLE if model == "ensemble" else (model,)


def surface_needs(model: str, settings: MapSettings) -> Needs:
    """What the model must read from an image."""
    needs = {"ssebop": needs_of(settings.ssebop), "vegetation_index": frozenset()}
    return frozenset().union(*(needs.get(key, SURFACE_NEEDS) for key in members_of(model)))


def map_et(
    landscape: Landscape,
    model: str,
    outputs: Mapping[str, PathLike],
    settings: MapSettings,
    engine: Engine,
    log: Log,
) -> EtMap:
    """Fit the model and write the `outputs`, all of them or none."""
    acquisition, day = landscape.source.acquisition, landscape.weather.date
    check_sun(acquisition, log)
    with Staging(landscape.files) as staging, closing(landscape.spill):
        drafts = reserve(staging, outputs, ("eta", "etf", "quality", *LAYERS[model]))
        members = _fit(landscape, model, settings, engine, log.part(0, 0.3))
        needs = frozenset().union(*(member.needs for member in members))
        inputs = landscape.description()
        info = RasterInfo(
            "eta",
            date=day,
            acquired=acquisition.acquired,
            model=MODELS[model],
            reference="alfalfa" if len(members) > 1 else members[0].reference,
            factor=1.0 if len(members) > 1 else members[0].factor,
            source=acquisition.name,
            settings={**inputs, **{m.key: {**m.settings, **_anchor_points(m)} for m in members}},
        )
        targets = {name: (path, replace(info, quantity=name)) for name, path in drafts.items()}
        paint = partial(_paint, members, "quality" in targets)
        previewed = ("eta", "ndvi", "lst") if "lst" in needs else ("eta", "ndvi")
        rendered = render(landscape, needs, paint, targets, previewed, engine, log.part(0.3, 1))
    _report_flags(members, rendered.tally, log)
    return EtMap(model, members, acquisition, day, landscape.weather, inputs, rendered)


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


def _fit(
    landscape: Landscape, model: str, settings: MapSettings, engine: Engine, log: Log
) -> list[Model]:
    """The model, or those of the ensemble's members that the image allows."""
    keys = members_of(model)
    needs = surface_needs(model, settings) - {"lai", "tmin", "grass", "alfalfa", "rs", "ea"}
    surveyed = cache(lambda: survey(landscape, needs, engine, log.part(0, 0.3)))
    anchors = cache(lambda: find_anchors(landscape, settings.sebal, surveyed, log))

    def sebal(cold_condition: Any) -> Model:
        chosen = replace(settings.sebal, cold_condition=cold_condition)
        return fit_sebal(landscape, chosen, anchors(), log)

    fitters: dict[str, Callable[[], Model]] = {
        "sebal": lambda: sebal("metric"),
        "sebal_classic": lambda: sebal("classic"),
        "ssebop": lambda: fit_ssebop(
            landscape, settings.ssebop, surveyed, engine, log.part(0.3, 1)
        ),
        "vegetation_index": lambda: vegetation_index(landscape.haze),
    }
    members, failures = [], {}
    for key in keys:
        try:
            members.append(fitters[key]())
            landscape.weather.require(members[-1].needs - {"c_factor"}, MODELS[key])
        except NoCandidates as error:
            failures[MODELS[key]] = error
    if len(members) < min(len(keys), 2):
        raise next(iter(failures.values()))
    for reason in dict.fromkeys(map(str, failures.values())):
        names = [name for name, error in failures.items() if str(error) == reason]
        log.warn(f"The ensemble does without {' and '.join(names)}. {reason}")
    return members


def _paint(
    members: Sequence[Model], with_quality: bool, pixels: Pixels, tally: Counter[str]
) -> dict[str, Array]:
    layers, estimates = daily_et(members, pixels)
    valid = pixels.valid & np.isfinite(layers["eta"])
    tally["void"] += np.count_nonzero(pixels.valid) - np.count_nonzero(valid)
    tally["microns"] += round(1000 * float(layers["eta"][valid].sum()))
    shared = {
        Flag.SPARSE: pixels.ndvi < SPARSE_NDVI,
        Flag.WATER: is_water(pixels.ndvi),
        Flag.NO_TERRAIN: pixels.no_terrain,
    }
    shared[Flag.SPARSE] &= ~shared[Flag.WATER]
    groups = {"": shared, **{m.key: estimate.flags for m, estimate in zip(members, estimates)}}
    quality = np.zeros(valid.shape, np.uint8)
    for key, flags in groups.items():
        for flag, where in flags.items():
            if np.ndim(where) or where:
                tally[flag_key(key, flag)] += np.count_nonzero(where & valid)
                if with_quality:
                    quality |= where * np.uint8(flag)
    return {**layers, "valid": valid, "quality": quality, "ndvi": pixels.ndvi, "lst": pixels.lst}


def flag_key(model: str, flag: Flag) -> str:
    """The tally's name for a model's flag; `model` is empty for a flag of the surface itself."""
    return f"{model}:{flag.name}"


def _report_flags(members: Sequence[Model], tally: Counter[str], log: Log) -> None:
    valid = tally["valid"]
    if outside := tally[flag_key("", Flag.NO_TERRAIN)]:
        log.warn(f"{share(outside, valid)} lie outside the DEM, and were taken as level ground.")
    for member in members:
        for flag, (event, many, advice) in _LIMITS.items():
            if count := tally[flag_key(member.key, flag)]:
                text = f"{member.name}: {share(count, valid)} {event}."
                water = tally[flag_key("", Flag.WATER)] if flag == Flag.WET_LIMIT else 0
                if count - water > many * valid:
                    log.warn(f"{text} {advice}")
                else:
                    log.note(text)
    keys = [member.key for member in members]
    if keys == ["ssebop"] and (sparse := tally[flag_key("", Flag.SPARSE)]):
        say = log.warn if sparse > valid / 2 else log.note
        say(f"{share(sparse, valid)} have an NDVI below {SPARSE_NDVI}, where SSEBop is unreliable.")
    if keys == ["vegetation_index"]:
        log.warn(
            "The vegetation index gives the ET of a well-watered crop of that greenness. It cannot "
            "see water stress, nor bare soil that irrigation has wetted."
        )


def _anchor_points(model: Model) -> dict[str, tuple[float, float]]:
    return {anchor.kind: (anchor.point.x, anchor.point.y) for anchor in model.anchors}
