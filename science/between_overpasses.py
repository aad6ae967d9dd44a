"""ET fractions between overpasses (Allen et al. 2007, eqs. 58 and 59).

A pixel's fraction is linear between its own valid dates. Once its missing dates are filled from
that line, it is linear between all the scenes' dates, so a total is a weighted sum of scenes and no
day needs an image of its own.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .settings import OURS, Settings, setting
from .vegetation_et import WET_SURFACE

MAX_WEATHER_GAP = 3  # days in a row over which reference ET is interpolated
LONG_GAP = 16  # days; one Landsat cycle
_NEVER = np.float32(-1e7)  # the last valid day of a pixel that has had none


@dataclass(frozen=True)
class GapRule(Settings):
    """How far a pixel's ET fraction is interpolated between its valid dates, and held beyond."""

    max_gap: int = setting(
        48,
        "Longest gap between valid scenes",
        "A pixel with a longer one is left empty.",
        unit="days",
        limits=(1, 1_000_000),
        is_whole=True,
        source=f"{OURS}, three Landsat cycles",
    )
    hold: int = setting(
        16,
        "Hold the first and last fraction for",
        "How far the period may reach beyond a pixel's first and last valid scene.",
        key="HOLD_DAYS",
        unit="days",
        limits=(0, 1_000_000),
        is_whole=True,
        source=f"{OURS}, one Landsat cycle",
    )


def scene_weights(scene_days: Array, days: Array) -> Array:
    """The weight, 0 to 1, of each scene (first axis) in each day's ET fraction, by linear
    interpolation (Allen et al. 2007). End values are held.
    """
    return np.array([np.interp(days, scene_days, one) for one in np.eye(len(scene_days))])


def fill_gaps(
    fractions: Array, scene_days: Array, starts: Array, ends: Array, rule: GapRule
) -> tuple[Array, Array]:
    """Fill the NaN in the ET `fractions` (scene, row, column) in place, by linear interpolation in
    days (Allen et al. 2007).

    Returns where each period from `starts` to `ends` is invalid by the gap rule, which is ETkit's
    own, and how many valid scenes lie within the whole of them or reach into it.
    """
    scene_days = np.asarray(scene_days, np.float32)
    valid = ~np.isnan(fractions)
    last_valid = np.empty_like(fractions)
    invalid = np.zeros((len(starts), *fractions.shape[1:]), bool)
    before = np.full(fractions.shape[1:], _NEVER)
    for scene, day in enumerate(scene_days):
        _mark_gaps(invalid, valid[scene], before, day, starts, ends, rule)
        if scene:
            np.copyto(fractions[scene], fractions[scene - 1], where=~valid[scene])
        last_valid[scene] = before
        before = last_valid[scene]
        np.copyto(before, day, where=valid[scene])
    invalid |= before < (ends - rule.hold).astype(np.float32)[:, None, None]
    for scene in reversed(range(len(scene_days) - 1)):
        if not valid[scene].all():
            days = scene_days[scene : scene + 2]
            _lean_on_next(fractions[scene], fractions[scene + 1], last_valid[scene], days)
    return invalid, _count(valid, scene_days, starts[0], ends[-1])


def filled(layers: Array, days: Array) -> Array:
    """A copy of dated layers, with each pixel linear between its own valid dates (Allen et al.
    2007). It has their unit.
    """
    whole = layers.astype(np.float32)
    fill_gaps(whole, days, days[:1], days[-1:], GapRule())
    return whole


def line_at(layers: Array, days: Array, day: int) -> Array:
    """Dated layers on any day, in their unit: linear between them, and held beyond (Allen et al.
    2007).
    """
    before, share = divmod(float(np.interp(day, days, np.arange(len(days)))), 1)
    first = layers[int(before)]
    return first + share * (layers[int(before) + 1] - first) if share else first


def gain_when_wet(fraction: Array, cover: Array) -> Array:
    """What wet soil would add to a fraction of ETo (ETkit's own rule, after FAO-56 eq. 71)."""
    return (1 - cover) * np.maximum(WET_SURFACE - fraction, 0)


def has_long_gap(fractions: Array, scene_days: Array, last_day: int) -> Array:
    """Where a pixel's valid dates are over 16 days apart, within day 0 to `last_day` (ETkit's own
    rule).
    """
    found = np.zeros(fractions.shape[1:], bool)
    before = np.full(fractions.shape[1:], np.iinfo(np.int16).max, np.int16)
    for fraction, day in zip(fractions, scene_days.tolist()):
        valid = ~np.isnan(fraction)
        if day > 0:
            found |= valid & (before < min(day - LONG_GAP, last_day))
        np.copyto(before, max(min(day, 32_000), -32_000), where=valid)
    return found


def _mark_gaps(
    invalid: Array,
    valid: Array,
    before: Array,
    day: float,
    starts: Array,
    ends: Array,
    rule: GapRule,
) -> None:
    """Mark the periods that share a day with too long a gap that ends at this scene."""
    too_long = valid & (before < day - rule.max_gap)
    if not too_long.any():
        return
    is_first = before == _NEVER
    for period in np.flatnonzero(starts < day):
        reached = too_long & (before < ends[period])
        invalid[period] |= reached if starts[period] < day - rule.hold else reached & ~is_first


def _lean_on_next(fraction: Array, following: Array, last_valid: Array, days: Array) -> None:
    """Move a value that was carried forward onto the line that leads to the next scene's."""
    share = (days[0] - last_valid) / (days[1] - last_valid)
    fraction += share * (following - fraction)
    np.copyto(fraction, following, where=last_valid == _NEVER)


def _count(valid: Array, scene_days: Array, start: int, end: int) -> Array:
    inside = valid[(scene_days >= start) & (scene_days <= end)].sum(axis=0, dtype=np.uint16)
    for beyond, edge in ((scene_days < start, start), (scene_days > end, end)):
        inside += valid[beyond].any(axis=0) & ~valid[scene_days == edge].any(axis=0)
    return inside
