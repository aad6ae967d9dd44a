"""The type of every physical quantity in the equations."""

from typing import Any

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
