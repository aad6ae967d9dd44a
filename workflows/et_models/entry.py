"""What a map model states about itself, and what it is given to fit itself to an image."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Callable, TypeVar

from ...feedback import Log
from ...formats.blocks import Engine
from ...science.map_settings import MapSettings
from ...science.settings import Settings
from ...science.surface import AtmosphericCorrection
from ...science.terrain import Sun
from ..maps.candidate_pixels import CandidatePixels, NoCandidates, find_candidates
from ..maps.fitted_model import Model
from ..maps.scene_inputs import SceneInputs
from ..maps.surface_source import Needs

Found = TypeVar("Found")
_OF_CANDIDATES = frozenset({"lst", "albedo", "slope", "tmax"})


@dataclass(frozen=True)
class EtModel:
    """One entry of the registry.

    `name` stands in layer names and metadata, and `title` in the dialog. `fit` raises NoCandidates
    where the image does not allow the model, and is None for the ensemble. `needs` names the
    members of `Pixels` that must be read from the image. `layers` are the quantities that its
    estimates hold beside the ET fraction.

    `settings` is its group within `MapSettings`, of which it decides `own_settings` itself, and
    `resolve` settles or refuses that group before any work. `warn` says what holds against a map
    made by this model alone, from the pixel counts.
    """

    key: str
    name: str
    title: str
    citation: str
    fit: Callable[[Fitting], Model] | None
    needs: Callable[[MapSettings], Needs] = lambda settings: frozenset()
    layers: Sequence[str] = ()
    uses_overpass_weather: bool = False
    uses_rain: bool = False
    uses_anchors: bool = False
    is_in_ensemble: bool = False
    settings: type[Settings] | None = None
    own_settings: Sequence[str] = ()
    resolve: Callable[[MapSettings], MapSettings] = lambda settings: settings
    warn: Callable[[Counter[str], Log], None] | None = None
    uses_crops: bool = False
    calibrates_itself: bool = False  # on the image around the map


@dataclass
class Fitting:
    """What the models of one map are fitted to. There is no `image` for the pixels of a table."""

    settings: MapSettings
    sun: Sun
    atmospheric_correction: AtmosphericCorrection
    log: Log
    image: SceneInputs | None = None
    needs: Needs = frozenset()
    engine: Engine = field(default_factory=Engine)
    _found: dict[Any, Any] = field(default_factory=dict)

    @property
    def scene_inputs(self) -> SceneInputs:
        if self.image is None:
            raise NoCandidates("This model calibrates itself on a whole image.")
        return self.image

    def once(self, find: Callable[[Fitting], Found]) -> Found:
        """What `find` gives, worked out once for all the models of the map."""
        if find not in self._found:
            self._found[find] = find(self)
        return self._found[find]

    def forget(self) -> None:
        """Free the memory of what was found `once`."""
        self._found.clear()

    def candidates(self) -> CandidatePixels:
        """A sample of the clear land."""
        return self.once(_candidates)


def _candidates(fitting: Fitting) -> CandidatePixels:
    needs = fitting.needs & _OF_CANDIDATES
    return find_candidates(fitting.scene_inputs, needs, fitting.engine, fitting.log.part(0, 0.3))
