"""The settings of a map: one group for the surface, and one for each family of models."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from .sebal_settings import SebalSettings
from .settings import Settings
from .ssebop_settings import SsebopSettings
from .surface_settings import SurfaceSettings

__all__ = ["MapSettings", "SebalSettings", "SsebopSettings", "SurfaceSettings"]

Group = TypeVar("Group", bound=Settings)
_FIELDS = {SurfaceSettings: "surface", SebalSettings: "sebal", SsebopSettings: "ssebop"}


@dataclass(frozen=True)
class MapSettings:
    """`others` holds the settings of any further model. A group that is absent has its defaults.

    `members` are the models of the ensemble. Empty: "radet", "ssebop", "sebal_classic" and
    "vegetation_index".
    """

    surface: SurfaceSettings = field(default_factory=SurfaceSettings)
    sebal: SebalSettings = field(default_factory=SebalSettings)
    ssebop: SsebopSettings = field(default_factory=SsebopSettings)
    others: tuple[Settings, ...] = ()
    members: Sequence[str] = ()

    @property
    def groups(self) -> tuple[Settings, ...]:
        return (self.surface, self.sebal, self.ssebop, *self.others)

    def of(self, kind: type[Group]) -> Group:
        """The group of one class."""
        return next((group for group in self.groups if isinstance(group, kind)), None) or kind()

    def with_groups(self, *groups: Settings) -> MapSettings:
        """These settings with some groups replaced or added."""
        named = {_FIELDS[type(group)]: group for group in groups if type(group) in _FIELDS}
        others = {type(g): g for g in (*self.others, *groups) if type(g) not in _FIELDS}
        return replace(self, **named, others=tuple(others.values()))  # type: ignore[arg-type]
