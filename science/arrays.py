"""The type of every physical quantity in the equations."""

from typing import Any, Callable

import numpy as np

# A float or a numpy array of any shape; no-data is NaN. Equations keep the precision they are
# given, so float32 blocks stay float32. numpy's stubs cannot express "scalar or array" without
# a cast on every line, hence Any.
Array = Any


def clamp(values: Array, low: float, high: float = np.inf) -> Array:
    """`np.clip` for blocks: looking first whether a limit acts is several times faster."""
    if np.any(values < low):
        values = np.maximum(values, low)
    return np.minimum(values, high) if high < np.inf and np.any(values > high) else values


def first_known(*sources: Array) -> Array:
    """Row by row, the first of `sources` that is not NaN."""
    known = sources[0]
    for source in sources[1:]:
        known = np.where(np.isnan(known), source, known)
    return known


def per_run(function: Callable[..., Array], *columns: Array) -> Array:
    """A function of some columns, worked out once for each run of rows in which none changes."""
    changes = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    starts = np.flatnonzero(np.append(len(columns[0]) > 0, changes))
    once = function(*(column[starts] for column in columns))
    return np.repeat(once, np.diff(starts, append=len(columns[0])))
