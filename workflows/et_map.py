"""The result of a job that maps one day's ET."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from ..science.sebal import Sebal
from .maps.fitted_model import Anchor, Model
from .maps.map_weather import MapWeather
from .maps.rendering import Rendered
from .maps.surface_source import Acquisition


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
    unmeasured: Sequence[str] = ()  # the settings with which the error was not measured

    @property
    def mean(self) -> float:
        """Of ETa over the valid pixels, in mm/day."""
        return self.rendered.pixel_counts["eta_sum"] / 1000 / self.rendered.pixel_counts["valid"]

    @property
    def valid_share(self) -> float:
        """Of the pixels that the sensor saw."""
        return self.rendered.pixel_counts["valid"] / self.rendered.pixel_counts["imaged"]

    @property
    def anchors(self) -> Sequence[Anchor]:
        """The hot and the cold one, if a model used them."""
        return next((member.anchors for member in self.members if member.anchors), ())

    @property
    def calibration(self) -> Sebal | None:
        """That of the first SEBAL among the members, if there is one."""
        return next((member.calibration for member in self.members if member.calibration), None)
