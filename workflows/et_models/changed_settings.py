"""The settings of a map that differ from the defaults: which have no effect, and which do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...feedback import Log
from ...science.map_settings import MapSettings, SurfaceSettings
from ...science.settings import Settings, settings_of
from ...wording import listed
from ..area import Area
from ..maps.fitted_model import Model
from .registry import members_of, model_named, resolved, setting_groups
from .sebal import SEBAL

_NO_OTHER_MODEL = {"COLD_CONDITION", "FORMULATION", "USE_QA", "THERMAL_GAIN"}
_OF_SOIL = {"TOTAL_EVAPORABLE", "READILY_EVAPORABLE"}  # which every model that uses rain reads


def without_unused(model: str, settings: MapSettings, area: Area, log: Log) -> MapSettings:
    """Warn of each changed setting that reaches none of the map's models."""
    members, is_ensemble = members_of(model, settings), not model_named(model).fit
    unused = set()
    for kind in set(setting_groups()) - {SurfaceSettings, *(one.settings for one in members)}:
        unused |= _changed(kind, settings, MapSettings())
    if any(one.uses_rain for one in members):
        unused -= _OF_SOIL
    if is_ensemble and SEBAL not in members and settings.sebal.cold_fraction is not None:
        unused.add("COLD_FRACTION")
        settings = replace(settings, sebal=replace(settings.sebal, cold_fraction=None))
    if settings.members and not is_ensemble:
        unused.add("MEMBERS")
    if area.crops is not None and not any(one.uses_crops for one in members):
        unused.add("CROPS")
    if unused:
        log.warn(
            f"{listed(sorted(unused), 12)} had no effect, since this map is made by "
            f"{listed([one.name for one in members], 8)}. Choose a model or a member (MEMBERS) "
            "that uses it."
        )
    if (area.hot or area.cold) and not any(one.uses_anchors for one in members):
        log.warn("This model has no anchors, so those that were given were not used.")
    return settings


def unmeasured(
    model: str, settings: MapSettings, area: Area, fitted: Sequence[Model]
) -> tuple[str, ...]:
    """What differs from the settings with which the model's error was measured."""
    usual, members = resolved(model, MapSettings()), members_of(model, settings)
    kinds = {one.settings for one in members if one.settings} | {SurfaceSettings}
    changed = set().union(*(_changed(kind, settings, usual) for kind in kinds)) - _NO_OTHER_MODEL
    if [one.key for one in fitted] != [one.key for one in members_of(model)]:
        changed.add("MEMBERS")
    if area.crops is not None and any(one.uses_crops for one in members):
        changed.add("CROPS")
    is_textbook = any(one.settings.get("formulation") == "textbook" for one in fitted)
    return (*["the textbook formulation"] * is_textbook, *sorted(changed))


def _changed(kind: type[Settings], settings: MapSettings, usual: MapSettings) -> set[str]:
    return {
        setting.parameter
        for name, setting in settings_of(kind).items()
        if getattr(settings.of(kind), name) != getattr(usual.of(kind), name)
    }
