"""Agreement between estimates and observations. Bias is estimated minus observed.

An index whose denominator is zero is NaN, never 0.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .arrays import Array

INDICES = (
    *("n", "rmse", "mae", "mbe", "r", "r2", "nse"),
    *("si", "rbias", "pbias", "t", "kge", "d", "se"),
)
DESCRIPTIVES = ("n", "mean", "median", "sd", "min", "max", "q1", "q3", "skewness")

# A spread below this share of the values is rounding, as in the "constant" 0.1, 0.1, 0.1.
_ROUNDING = 1e-12


def indices(observed: Array, estimated: Array) -> dict[str, float]:
    """Every index in INDICES, over the pairs in which both values are known.

    `t` is that of Jacovides and Kontoyiannis (1995), `kge` of Gupta et al. (2009), `d` of Willmott
    (1981), and `se` is the standard error of the mean of the errors.
    """
    observed, estimated = complete_pairs(observed, estimated)
    if not (n := len(observed)):
        return {**dict.fromkeys(INDICES, np.nan), "n": 0}
    error = estimated - observed
    size = max(np.abs(observed).max(), np.abs(estimated).max())
    mean, mbe, mse = _beyond_rounding(observed.mean(), size), error.mean(), np.mean(error**2)
    sd_observed, sd_estimated, sd_error = (
        _beyond_rounding(values.std(), size) for values in (observed, estimated, error)
    )
    covariance = np.mean((observed - mean) * (estimated - estimated.mean()))
    r = np.clip(_ratio(covariance, sd_observed * sd_estimated), -1, 1)
    distances = r - 1, _ratio(sd_estimated, sd_observed) - 1, _ratio(mbe, mean)
    potential = np.sqrt(np.mean((np.abs(estimated - mean) + np.abs(observed - mean)) ** 2))
    found = {
        "rmse": np.sqrt(mse),
        "mae": np.abs(error).mean(),
        "mbe": mbe,
        "r": r,
        "r2": r**2,
        "nse": 1 - _ratio(mse, sd_observed**2),
        "si": _ratio(np.sqrt(mse), mean),
        "rbias": _ratio(mbe, mean),
        "pbias": 100 * _ratio(mbe, mean),
        "t": _ratio(np.sqrt(n - 1) * abs(mbe), sd_error),
        "kge": 1 - np.sqrt(np.sum(np.square(distances))),
        "d": 1 - _ratio(mse, _beyond_rounding(potential, size) ** 2),
        "se": _ratio(sd_error, np.sqrt(n - 1)),
    }
    return {"n": n, **{name: float(value) for name, value in found.items()}}


def describe(values: Array) -> dict[str, float]:
    """Everything in DESCRIPTIVES, with the n - 1 sd and linearly interpolated quartiles."""
    values = np.asarray(values, float)
    values = values[np.isfinite(values)]
    if not (n := len(values)):
        return {**dict.fromkeys(DESCRIPTIVES, np.nan), "n": 0}
    deviations = values - values.mean()
    sd = _beyond_rounding(np.sqrt(_ratio(np.sum(deviations**2), n - 1)), np.abs(values).max())
    q1, median, q3 = np.percentile(values, [25, 50, 75])
    skewness = _ratio(n * np.sum(deviations**3), (n - 1) * (n - 2) * sd**3)
    found = values.mean(), median, sd, values.min(), values.max(), q1, q3, skewness
    return {"n": n, **dict(zip(DESCRIPTIVES[1:], map(float, found)))}


def bootstrap(
    observed: Array,
    estimated: Array,
    names: Sequence[str] = ("rmse", "mae", "mbe", "r"),
    *,
    groups: Array | None = None,
    draws: int = 1000,
    confidence: float = 0.95,
    seed: int = 0,
) -> dict[str, tuple[float, float]]:
    """Percentile intervals of some indices, from seeded draws of rows or of whole `groups`.

    An interval is NaN with fewer than three rows or groups, or where most draws leave it undefined.
    """
    observed, estimated = np.asarray(observed, float), np.asarray(estimated, float)
    rows = np.flatnonzero(np.isfinite(observed) & np.isfinite(estimated))
    labels = rows if groups is None else np.asarray(groups)[rows].astype(str)
    _, unit_of, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    intervals = dict.fromkeys(names, (np.nan, np.nan))
    if len(sizes) < 3:
        return intervals
    random = np.random.default_rng(seed)
    samples = []
    for _ in range(draws):
        times_drawn = np.bincount(random.integers(len(sizes), size=len(sizes)), None, len(sizes))
        drawn = np.repeat(rows, times_drawn[unit_of])
        samples.append(indices(observed[drawn], estimated[drawn]))
    for name in names:
        found = np.array([sample[name] for sample in samples])
        if np.isfinite(found).mean() >= 0.5:
            low, high = np.nanquantile(found, [(1 - confidence) / 2, (1 + confidence) / 2])
            intervals[name] = float(low), float(high)
    return intervals


def critical_t(n: Array, confidence: float = 0.95) -> Array:
    """Student's two-sided value. A bias whose `t` is below it is not significant."""
    from scipy.special import stdtrit

    return stdtrit(np.where(np.greater(n, 1), np.subtract(n, 1.0), np.nan), (1 + confidence) / 2)


def fit_line(x: Array, y: Array) -> tuple[float, float]:
    """The least-squares slope and intercept of y on x; NaN where x does not vary."""
    x, y = complete_pairs(x, y)
    if not len(x):
        return np.nan, np.nan
    spread = _beyond_rounding(x.std(), np.abs(x).max())
    slope = _ratio(np.mean((x - x.mean()) * (y - y.mean())), spread**2)
    return float(slope), float(y.mean() - slope * x.mean())


def complete_pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """The two series without the pairs in which either is missing."""
    first, second = np.asarray(first, float), np.asarray(second, float)
    known = np.isfinite(first) & np.isfinite(second)
    return first[known], second[known]


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else np.nan


def _beyond_rounding(value: float, size: float) -> float:
    return 0.0 if abs(value) <= _ROUNDING * size else value
