"""The days on which several methods can be compared with each other."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

from ...science.arrays import Array

LEAST_SHARE = 0.2  # of the days of the method that has most

Key = TypeVar("Key")


def common_days(has_value: Mapping[Key, Array]) -> tuple[Array, list[Key]]:
    """The rows that the methods share, and the methods that have too few of them to take part.

    A method with a short record would otherwise leave all the others almost no days.
    """
    keys = sorted(has_value, key=lambda key: -has_value[key].sum())
    common, left_out = has_value[keys[0]], []
    least = max(LEAST_SHARE * common.sum(), 1)
    for key in keys[1:]:
        if (shared := common & has_value[key]).sum() >= least:
            common = shared
        elif has_value[key].any():
            left_out.append(key)
    return common, left_out
