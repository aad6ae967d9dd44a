"""The selection of SEBAL's anchors from candidate pixels, by CIMEC (Allen et al. 2013)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Array

ENOUGH = 50  # pixels that a preference must leave, or it is dropped
FULL_COVER_BAND = 0.15  # NDVI below the greenest fields that still counts as their like


@dataclass(frozen=True)
class Candidates:
    """Clear land pixels, one array element each. `lst` is adjusted to one height.

    `unevenness` is the spread of LST and NDVI among a pixel's neighbours, and NaN beside cloud,
    water or gaps. Each of `preferences`, such as gentle slope, is kept if enough pixels meet it.
    """

    lst: Array
    ndvi: Array
    albedo: Array
    unevenness: Array
    preferences: tuple[Array, ...] = ()


def greenest(ndvi: Array) -> float:
    """The NDVI of the greenest field or two, which a few stray pixels cannot set (ETkit's own
    rule).
    """
    rank = min(ENOUGH, len(ndvi) // 100) + 1
    return float(_ranked(ndvi, [len(ndvi) - rank])[0])


def crop_albedo(sun_elevation: float) -> float:
    """Albedo of full-cover alfalfa, from the sun's elevation in degrees (Dong et al. 1992)."""
    return 0.001343 * sun_elevation + 0.3281 * math.exp(-0.0188 * sun_elevation)


def cold_anchor(
    pixels: Candidates, green_share: float, cold_share: float, sun_elevation: float
) -> int:
    """The index of the cold anchor: a typical pixel among the coldest of the greenest, with both
    shares in % (Allen et al. 2013).

    ETkit's own rule: its NDVI must also lie within FULL_COVER_BAND of the greenest fields.
    """
    # Where crops cover less than the green share, the percentile alone would admit desert.
    least = max(
        _percentile(pixels.ndvi, 100 - green_share), greenest(pixels.ndvi) - FULL_COVER_BAND
    )
    group = _preferred(pixels, pixels.ndvi >= least)
    group = group[pixels.lst[group] <= np.percentile(pixels.lst[group], cold_share)]
    group = _near(group, pixels.lst, pixels.lst[group].mean(dtype=float), 0.2)
    like_a_crop = group[np.abs(pixels.albedo[group] - crop_albedo(sun_elevation)) <= 0.02]
    return _most_even(pixels, like_a_crop if len(like_a_crop) else group)


def hot_anchor(pixels: Candidates, bare_share: float, hot_share: float, cooling: float = 0) -> int:
    """The index of the hot anchor: a typical pixel among the hottest of the barest, with both
    shares in % (Allen et al. 2013).

    With `cooling`, it is a bare pixel that is so many K cooler than those.
    """
    bare = _preferred(pixels, pixels.ndvi <= _percentile(pixels.ndvi, bare_share))
    group = bare[pixels.lst[bare] >= np.percentile(pixels.lst[bare], 100 - hot_share)]
    target = pixels.lst[group].mean(dtype=float) - cooling
    return _most_even(pixels, _near(bare if cooling else group, pixels.lst, target, 0.2))


def hot_anchor_cooling(rain_share: float) -> float:
    """How much hotter desert is than a dry field in K, from the ratio of 60 days' rain to their ETr
    (Allen et al. 2013).
    """
    return max(0.0, 2.6 - 13 * rain_share)


def unevenness(lst: Array, ndvi: Array) -> Array:
    """How uneven a pixel's neighbourhood is, in K: the 3 x 3 range of LST plus 20 times that of
    NDVI (ETkit's own rule). It is NaN on the rim.
    """
    score = np.full(lst.shape, np.nan, np.float32)
    score[1:-1, 1:-1] = _range_3x3(lst) + 20 * _range_3x3(ndvi)
    return score


def _percentile(values: Array, percent: float) -> Array:
    """`np.percentile`, for values without NaN."""
    rank, share = divmod(percent / 100 * (len(values) - 1), 1)
    pair = _ranked(values, [int(rank), min(int(rank) + 1, len(values) - 1)])
    return np.percentile(pair, 100 * share)


def _ranked(values: Array, ranks: list[int]) -> Array:
    """`np.sort(values)[ranks]`. A small sample tells between which values to look for them."""
    sample = np.sort(values[:: len(values) // 2000 + 1])
    places = np.array([min(ranks), max(ranks)]) * len(sample) // len(values) + (-60, 60)
    low, high = np.concatenate([[-np.inf], sample, [np.inf]])[np.clip(places, 0, len(sample) + 1)]
    is_below = values < low
    between = values[~is_below & (values <= high)]
    within = np.array(ranks) - np.count_nonzero(is_below)
    if within.min() < 0 or within.max() >= len(between):  # the sample was misleading
        between, within = values, np.array(ranks)
    return np.partition(between, within)[within]


def _range_3x3(values: Array) -> Array:
    def extreme(pick: np.ufunc) -> Array:
        rows = pick(pick(values[:-2], values[1:-1]), values[2:])
        return pick(pick(rows[:, :-2], rows[:, 1:-1]), rows[:, 2:])

    return extreme(np.maximum) - extreme(np.minimum)


def _preferred(pixels: Candidates, chosen: Array) -> Array:
    group = np.flatnonzero(chosen)
    for preference in (np.isfinite(pixels.unevenness), *pixels.preferences):
        kept = group[preference[group]]
        if len(kept) >= min(ENOUGH, len(group) / 2):
            group = kept
    return group


def _near(group: Array, values: Array, target: float, tolerance: float) -> Array:
    distance = np.abs(values[group] - target)
    return group[distance <= max(tolerance, distance.min())]


def _most_even(pixels: Candidates, group: Array) -> int:
    return int(group[np.argmin(np.nan_to_num(pixels.unevenness[group], nan=np.inf))])
