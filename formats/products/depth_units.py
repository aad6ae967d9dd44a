"""The units in which rasters state a depth of water."""

from __future__ import annotations

import re
from typing import NamedTuple

_DEPTHS = {
    r"mm|millimet(?:er|re)s?|kg/m2|kgm-2|l/m2": 1,
    r"cm|centimet(?:er|re)s?": 10,
    r"inch(?:es)?|in": 25.4,
    r"ft|feet|foot": 304.8,
    r"m3/ha": 0.1,
    r"m|met(?:er|re)s?": 1000,
}
_TIMES = {
    r"d|day|daily": "day",
    r"s|sec|second": "second",
    r"8d|8days?": "8 days",
    r"de[ck]ade?|10d|10days?": "dekad",
    r"mo|mon|month": "month",
    r"a|y|yr|year|annum": "year",
    r"season|period|timestep": "period",
}
_SAYS_NOTHING = ("", "none", "unknown", "n/a", "na", "-", "dn", "unspecified", "notset")
_RATIOS = ("1", "fraction", "unitless", "dimensionless", "ratio")


class DepthUnit(NamedTuple):
    """`millimetres` in one unit, and `per` a "day", a longer period, or "" if that is not said."""

    millimetres: float
    per: str


def is_stated(unit: str) -> bool:
    return unit.strip().lower() not in _SAYS_NOTHING


def is_ratio(unit: str) -> bool:
    return unit.strip().lower() in _RATIOS


def depth_unit(unit: str) -> DepthUnit | None:
    """What a text such as "kg/m^2/8day" or "0.1 mm d-1" means; None if it is no depth of water."""
    text = unit.lower().translate(str.maketrans("²³⁻¹", "23-1"))
    text = re.sub(r"of water( equivalent)?|h2o|water", "", text).replace(" per ", "/")
    factor, text = re.fullmatch(r"\s*(\d*\.?\d+(?:e-?\d+)?)?(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    text = re.sub(r"[\s^*.·_()\[\]{}]|(?<=8)-", "", text)
    for depth, millimetres in _DEPTHS.items():
        if re.fullmatch(depth, text):
            return DepthUnit(millimetres * float(factor or 1), "")
        for time, per in _TIMES.items():
            if re.fullmatch(rf"(?:{depth})(?:/(?:{time})|(?:{time})-1)", text):
                per_day = 86_400 if per == "second" else 1
                size = millimetres * float(factor or 1) * per_day
                return DepthUnit(size, "day" if per == "second" else per)
    return None
