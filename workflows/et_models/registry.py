"""The registry of map models. Maps, series, dialogs, reports and `make accuracy` all read it.

A new model is its equations in `science`, one module here with an `EtModel`, and a place at the
end of MODELS. No other code compares a model's key.
"""

from __future__ import annotations

from ...errors import SettingError
from ...science.map_settings import MapSettings
from ...science.settings import Settings
from ...science.surface_settings import SurfaceSettings
from ..maps.surface_source import Needs
from .ensemble import ENSEMBLE
from .entry import EtModel
from .radet import RADET
from .sebal import SEBAL, SEBAL_CLASSIC
from .ssebop import SSEBOP
from .vegetation_index import VEGETATION_INDEX

# In the order of the MODEL parameter, on which saved models depend.
MODELS = {one.key: one for one in (SEBAL, SSEBOP, SEBAL_CLASSIC, ENSEMBLE, VEGETATION_INDEX, RADET)}
DEFAULT_MODEL = ENSEMBLE.key


def model_named(model: str) -> EtModel:
    if model not in MODELS:
        raise SettingError(f'There is no model "{model}". Choose among {", ".join(MODELS)}.')
    return MODELS[model]


def members_of(model: str, settings: MapSettings | None = None) -> list[EtModel]:
    """The models that are run for a map: one, or those of the ensemble."""
    entry, chosen = model_named(model), settings.members if settings else ()
    if entry.fit:
        return [entry]
    if not chosen:
        return [one for one in MODELS.values() if one.is_in_ensemble]
    members = [one for one in MODELS.values() if one.fit and one.key in list(chosen)]
    if len(members) < max(len(set(chosen)), 2):
        keys = ", ".join(key for key, one in MODELS.items() if one.fit)
        raise SettingError(f"The ensemble's members (MEMBERS) must be two or more of {keys}.")
    return members


def surface_needs(model: str, settings: MapSettings) -> Needs:
    """What the model must read from an image."""
    return frozenset().union(*(member.needs(settings) for member in members_of(model, settings)))


def resolved(model: str, settings: MapSettings) -> MapSettings:
    """The settings with the choices made that do not depend on the image."""
    for member in members_of(model, settings):
        settings = member.resolve(settings)
    return settings


def setting_groups() -> dict[type[Settings], set[str]]:
    """Every class of map settings, with those of its fields that the choice of model decides."""
    groups: dict[type[Settings], set[str]] = {SurfaceSettings: set()}
    for entry in MODELS.values():
        if entry.settings:
            groups.setdefault(entry.settings, set()).update(entry.own_settings)
    return groups
