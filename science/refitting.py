"""Bounded least squares on an equation's own coefficients."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Callable, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from .arrays import Array

BOUNDS = (0, 20)  # as multiples of the standard value

_TOLERANCE = 1e-6
_MOST_STEPS = 200
_FAR_OFF = 1e3  # mm/day: the error of a trial that leaves the equation's domain


class Refit(NamedTuple):
    """The fitted coefficients, those that ended on a bound, and whether it converged."""

    coefficients: dict[str, float]
    on_bound: list[str]
    converged: bool


def refit(equation: Callable[..., Array], observed: Array, standard: Mapping[str, float]) -> Refit:
    """Least-squares values of the keyword arguments in `standard`, against `observed` in mm/day.

    Each is fitted as a multiple of its standard value, within BOUNDS (ETkit's own rule).
    """
    names, scale = list(standard), np.array(list(standard.values()), float)

    def errors(multiples: Array) -> Array:
        error = equation(**dict(zip(names, multiples * scale))) - observed
        return np.clip(np.nan_to_num(error, nan=_FAR_OFF), -_FAR_OFF, _FAR_OFF)

    with np.errstate(all="ignore"):
        found = least_squares(
            errors, np.ones(len(names)), bounds=BOUNDS, ftol=_TOLERANCE, max_nfev=_MOST_STEPS
        )
    at_bound = np.isclose(found.x[:, None], BOUNDS, rtol=0, atol=1e-3).any(axis=1)
    return Refit(
        dict(zip(names, (found.x * scale).tolist())),
        [name for name, stuck in zip(names, at_bound) if stuck],
        bool(found.success),
    )
