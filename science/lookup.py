"""A costly equation of a few variables, read from a table wherever that is nearly exact."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Sequence
from typing import Any, Callable, NamedTuple, TypeVar

import numpy as np

from .arrays import Array, clamp

Made = TypeVar("Made")


def made_once(make: Callable[..., Made]) -> Callable[..., Made]:
    """Keeps what the first call gives. Threads that call meanwhile wait for it."""
    lock = threading.Lock()
    made: list[Made] = []

    def kept(*arguments: Any) -> Made:
        with lock:
            if not made:
                made.append(make(*arguments))
        return made[0]

    return kept


class Axis(NamedTuple):
    """Evenly spaced values of one variable."""

    start: float
    step: float
    nodes: int

    def values(self) -> Array:
        return self.start + self.step * np.arange(self.nodes)

    def locate(self, values: Array) -> tuple[Array, Array]:
        """The node before each value, as a float, and the share of the way to the next."""
        position = clamp((values - self.start) * (1 / self.step), 0, self.nodes - 1.001)
        node = np.floor(position)
        position -= node
        return node, position


class Table:
    """Within each cell between the nodes, the `equation` is replaced by a linear one.

    A cell is left empty unless that is within `tolerance` of the equation at its middle and at all
    its corners, in the cell itself and in those beside it. So are the outermost cells, which take
    the values beyond the axes.
    """

    def __init__(
        self, equation: Callable[..., Array], axes: Sequence[Axis], tolerance: float
    ) -> None:
        self._axes = axes
        at_nodes = _evaluated(equation, [axis.values() for axis in axes])
        middle = _evaluated(equation, [axis.values()[:-1] + axis.step / 2 for axis in axes])
        corners = {
            side: at_nodes[tuple(slice(1, None) if far else slice(-1) for far in side)]
            for side in itertools.product((0, 1), repeat=len(axes))
        }
        rises = []
        for number in range(len(axes)):
            near, far = (
                sum(values for side, values in corners.items() if side[number] == end)
                for end in (0, 1)
            )
            rises.append((far - near) * (2 / len(corners)))
        first = middle - sum(rises) / 2
        is_close = np.ones(middle.shape, bool)
        for side, values in corners.items():
            is_close &= np.abs(sum(itertools.compress(rises, side), first) - values) <= tolerance
        is_kept = np.zeros(middle.shape, bool)
        is_kept[(slice(1, -1),) * len(axes)] = True
        for number, shift in itertools.product(range(len(axes)), (-1, 0, 1)):
            is_kept &= np.roll(is_close, shift, number)
        first[~is_kept] = np.nan
        self._cells = np.stack([first, *rises], axis=-1).reshape(-1, len(axes) + 1)

    def read(self, *variables: Array) -> Array:
        """The equation's value, or NaN where the table has none."""
        nodes, shares = zip(*(axis.locate(one) for axis, one in zip(self._axes, variables)))
        cell = nodes[0]
        for axis, node in zip(self._axes[1:], nodes[1:]):
            cell = cell * (axis.nodes - 1) + node
        with np.errstate(invalid="ignore"):  # NaN gives a wild index
            entry = self._cells.take(cell.astype(np.intp), axis=0, mode="clip")
        values = entry[..., 0].copy()
        for number, share in enumerate(shares, 1):
            values += np.multiply(share, entry[..., number], out=share)
        return values


def _evaluated(equation: Callable[..., Array], axes: Sequence[Array]) -> Array:
    """The equation at every combination, in parts that fit into the processor's cache."""
    first, *others = (values.astype(np.float32) for values in axes)
    with np.errstate(all="ignore"):
        parts = [
            equation(*np.meshgrid(part, *others, indexing="ij"))
            for part in np.array_split(first, max(len(first) // 16, 1))
        ]
    return np.concatenate(parts).astype(np.float32)
