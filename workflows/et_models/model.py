"""An ET model that is fitted to an image and ready to be run on its pixels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Callable

import numpy as np

from ...science import vegetation_et
from ...science.arrays import Array
from ...science.pixels import Estimate, Pixels
from ...science.sebal import Sebal
from ...science.surface import Haze
from ..maps.surface_source import Needs
from .anchors import Anchor

# In the order of the MODEL parameter.
MODELS = {
    "sebal": "SEBAL",
    "ssebop": "SSEBop",
    "sebal_classic": "SEBAL classic",
    "ensemble": "Ensemble",
    "vegetation_index": "Vegetation index",
}
DEFAULT_MODEL = "ensemble"
WITH_ANCHORS = ("sebal", "sebal_classic", "ensemble")


@dataclass(frozen=True)
class Model:
    """ETa = the estimate's fraction x `factor` x the day's `reference`, "grass" or "alfalfa".

    `settings` are as resolved, and `facts` say what the fit found.
    """

    key: str
    estimate: Callable[[Pixels], Estimate]
    needs: Needs
    reference: str = "alfalfa"
    factor: float = 1.0
    settings: Mapping[str, Any] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    anchors: Sequence[Anchor] = ()
    calibration: Sebal | None = None

    @property
    def name(self) -> str:
        return MODELS[self.key]


def vegetation_index(haze: Haze) -> Model:
    """A crop coefficient from NDVI. It needs no thermal band, and cannot see water stress."""

    def estimate(pixels: Pixels) -> Estimate:
        ndvi = haze.surface_ndvi(pixels.ndvi, pixels.red_plus_nir)
        kc = vegetation_et.crop_coefficient(ndvi, pixels.weather["soil_evaporation"])
        kc = vegetation_et.with_open_water(kc, pixels.ndvi, pixels.red_plus_nir)
        return Estimate(kc * (pixels.weather["grass"] / pixels.weather["alfalfa"]))

    return Model("vegetation_index", estimate, frozenset({"grass", "alfalfa", "soil_evaporation"}))


def daily_et(models: Sequence[Model], pixels: Pixels) -> tuple[dict[str, Array], list[Estimate]]:
    """The "eta" and "etf" of one model, with its other layers; of several, their mean and "spread".

    Each model's own estimate comes with them.
    """
    estimates = [model.estimate(pixels) for model in models]
    ets = [
        estimate.fraction * (model.factor * pixels.weather[model.reference])
        for model, estimate in zip(models, estimates)
    ]
    if len(models) == 1:
        return {**estimates[0].layers, "eta": ets[0], "etf": estimates[0].fraction}, estimates
    eta = reduce(np.add, ets) / len(ets)
    spread = reduce(np.maximum, ets) - reduce(np.minimum, ets)
    return {"eta": eta, "etf": eta / pixels.weather["alfalfa"], "spread": spread}, estimates
