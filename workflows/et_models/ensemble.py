"""The ensemble: the mean of the models whose entries say that they belong to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..maps.candidate_pixels import NoCandidates
from ..maps.fitted_model import Model
from .entry import EtModel, Fitting

ENSEMBLE = EtModel(
    "ensemble",
    "Ensemble",
    "Ensemble (mean of the other four)",
    "ETkit's own choice of models, averaged with equal weights",
    fit=None,
    layers=("spread",),
)


def fit_members(members: Sequence[EtModel], fitting: Fitting) -> list[Model]:
    """One model, or those of several that the image allows, which must be two or more."""
    models, failures = [], {}
    for member in members:
        try:
            models += [replace(member.fit(fitting), name=member.name)] if member.fit else []
        except NoCandidates as error:
            failures[member.name] = error
            continue
        fitting.scene_inputs.weather.require(models[-1].needs - {"c_factor"}, member.name)
    if len(models) < min(len(members), 2):
        raise next(iter(failures.values()))
    for reason in dict.fromkeys(map(str, failures.values())):
        names = [name for name, error in failures.items() if str(error) == reason]
        fitting.log.warn(f"The ensemble does without {' and '.join(names)}. {reason}")
    return models
