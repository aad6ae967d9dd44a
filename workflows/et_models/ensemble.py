"""The ensemble: the mean of the models whose entries say so, or of those that the user chose."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..maps.candidate_pixels import NoCandidates
from ..maps.fitted_model import Model
from .bright_limit import with_bright_limit
from .entry import EtModel, Fitting

ENSEMBLE = EtModel(
    "ensemble",
    "Ensemble",
    "Ensemble (mean of four models)",
    "ETkit's own choice of models, averaged with equal weights",
    fit=None,
    layers=("spread",),
)


def fit_members(members: Sequence[EtModel], fitting: Fitting) -> list[Model]:
    """One model, or those of several that the image allows, which must be two or more."""
    models, failures = [], {}
    for member in members:
        try:
            fitted = [with_bright_limit(member.fit(fitting), fitting)] if member.fit else []
            models += [replace(model, name=member.name) for model in fitted]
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
