"""An ET model that is fitted to an image and ready to be run on its pixels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Callable

import numpy as np

from ...formats.geometry import Point
from ...science.arrays import Array
from ...science.pixels import Estimate, Pixels
from ...science.sebal import Sebal
from .surface_source import Needs


@dataclass(frozen=True)
class Anchor:
    """`kind` is "hot" or "cold". `point` is the centre of its pixel, in the image's CRS."""

    kind: str
    point: Point
    pixel: Pixels
    is_manual: bool


@dataclass(frozen=True)
class Model:
    """ETa = the estimate's fraction x `factor` x the day's `reference`, "grass" or "alfalfa".

    `settings` are as resolved, and `facts` say what the fit found. `name` comes from the registry.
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
    name: str = ""


def daily_et(
    models: Sequence[Model], pixels: Pixels, with_spread: bool = True
) -> tuple[dict[str, Array], list[Estimate]]:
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
    layers = {"eta": eta, "etf": eta / pixels.weather["alfalfa"]}
    if with_spread:
        layers["spread"] = reduce(np.maximum, ets) - reduce(np.minimum, ets)
    return layers, estimates
