"""Polygons that overlap each other, and outlines that cross themselves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from osgeo import ogr

from ...feedback import Log
from ...science.arrays import Array
from ...science.coverage import ragged_range

_PAIRS_AT_ONCE = 500_000
_IN_VAIN = 500  # pairs in a row without an overlap, after which the less likely are not tried
_MOST_PAIRS = 50_000


def meeting_boxes(boxes: Array) -> Iterator[tuple[Array, Array]]:
    """The numbers of the pairs of boxes that touch. Each row is left, right, bottom and top."""
    order = np.flatnonzero(np.isfinite(boxes).all(axis=1))
    order = order[np.argsort(boxes[order, 0], kind="stable")]
    left, right, bottom, top = boxes[order].T
    after = np.arange(1, len(order) + 1)
    counts = np.searchsorted(left, right, "right") - after
    batches = np.cumsum(counts) // _PAIRS_AT_ONCE
    for batch in np.unique(batches):
        rows = np.flatnonzero(batches == batch)
        one, other = ragged_range(after[rows], counts[rows])
        one = rows[one]
        meet = (bottom[one] <= top[other]) & (bottom[other] <= top[one])
        yield order[one[meet]], order[other[meet]]


def repeated_shares(polygons: Sequence[ogr.Geometry | None], log: Log) -> Array:
    """The share of each valid polygon that a larger one, or an earlier equal one, also covers.

    Pairs are tried in the order of how far their boxes overlap, so it may fall short where
    thousands of polygons overlap a little.
    """
    boxes = np.array([(np.nan,) * 4 if one is None else one.GetEnvelope() for one in polygons])
    sizes = (boxes[:, 1] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 2])
    pairs = np.empty((0, 3))
    for one, other in meeting_boxes(boxes):
        log.check()
        sides = np.minimum(boxes[one, 1::2], boxes[other, 1::2]) - np.maximum(
            boxes[one, ::2], boxes[other, ::2]
        )
        overlap = sides.prod(axis=1) / np.minimum(sizes[one], sizes[other])
        pairs = np.concatenate([pairs, np.column_stack([one, other, overlap])[overlap > 0.02]])
        pairs = pairs[np.argsort(-pairs[:, 2], kind="stable")[:_MOST_PAIRS]]
    shares, in_vain = np.zeros(len(polygons)), 0
    for numbers in np.sort(pairs[:, :2].astype(int)).tolist():
        first, second = (polygons[number] for number in numbers)
        if first is None or second is None or in_vain > _IN_VAIN:
            break
        areas = first.GetArea(), second.GetArea()
        common = first.Intersection(second)
        share = common.GetArea() / min(areas) if common and common.GetDimension() == 2 else 0
        shares[numbers[areas[1] <= areas[0]]] += share
        in_vain = 0 if share > 0.01 else in_vain + 1
    return np.minimum(shares, 1)


def crosses_itself(ring: Array, most: int) -> bool:
    """Whether the edges of a ring of vertices cross each other more than `most` times."""
    start, end = ring[:-1], ring[1:]
    low, high = np.minimum(start, end), np.maximum(start, end)

    def straddles(edge: Array, line: Array) -> Array:
        dx, dy = (end[line] - start[line]).T
        sides = [
            dx * (p[edge, 1] - start[line, 1]) - dy * (p[edge, 0] - start[line, 0])
            for p in (start, end)
        ]
        return sides[0] * sides[1] < 0

    count = 0
    for one, other in meeting_boxes(
        np.column_stack([low[:, 0], high[:, 0], low[:, 1], high[:, 1]])
    ):
        count += np.count_nonzero(straddles(one, other) & straddles(other, one))
        if count > most:
            return True
    return False
