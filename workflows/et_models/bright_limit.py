"""The wet limit of bright bare ground, which every model shares."""

from __future__ import annotations

from dataclasses import replace

from ...science import bright_ground
from ...science.arrays import clamp
from ...science.pixels import Estimate, Pixels
from ...science.quality import Flag
from ..maps.fitted_model import Model
from .entry import Fitting


def with_bright_limit(model: Model, fitting: Fitting) -> Model:
    """The model, with the ET of bright bare ground held to its net radiation."""
    sun, correction, image = fitting.sun, fitting.atmospheric_correction, fitting.image

    def estimate(pixels: Pixels) -> Estimate:
        found, is_bright = model.estimate(pixels), bright_ground.is_bright(pixels, correction)
        if not is_bright.any():
            return found
        reference = model.factor * pixels.weather[model.reference]
        most = bright_ground.most_evaporation(pixels, sun) / reference
        is_limited = is_bright & (found.fraction > most)
        if not is_limited.any():
            return found
        excess = bright_ground.brightness(pixels, correction) * clamp(found.fraction - most, 0)
        if Flag.WET_LIMIT in found.flags:
            is_limited = is_limited | found.flags[Flag.WET_LIMIT]
        flags = {**found.flags, Flag.WET_LIMIT: is_limited}
        return replace(found, fraction=found.fraction - excess, flags=flags)

    is_known = image and all(map(image.weather.has, bright_ground.DAY_WEATHER))
    needs = model.needs | set(bright_ground.DAY_WEATHER if is_known else ())
    return replace(model, estimate=estimate, needs=needs)
