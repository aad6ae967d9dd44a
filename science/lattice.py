"""Smooth fields: worked out on a coarse lattice, then spread over the pixels."""

from __future__ import annotations

import numpy as np

from .arrays import Array

NEAREST_STATIONS = 8


def bilinear(nodes: Array, rows: Array, columns: Array) -> Array:
    """float32 values at each of `rows` x `columns`, which count nodes and may be fractions.

    The last two axes of `nodes` are the lattice. Beyond it the edge values hold.
    """
    across = _linear(np.asarray(nodes, np.float32), columns)
    top, share = _bracket(rows, across.shape[-2])
    rise = np.diff(across, axis=-2, append=across[..., -1:, :])
    values = np.empty((*across.shape[:-2], len(top), across.shape[-1]), np.float32)
    starts = np.flatnonzero(np.diff(top, prepend=-1))
    for node, run in zip(top[starts], map(slice, starts, [*starts[1:], None])):
        np.multiply(rise[..., node, None, :], share[run, None], out=values[..., run, :])
        values[..., run, :] += across[..., node, None, :]
    return values


def inverse_distance(distances: Array, values: Array) -> Array:
    """The mean of station `values`, weighted by inverse squared distance in any one unit.

    Stations are on the last axes. Only the nearest few count, or the many far cells of a weather
    grid would outweigh the near ones. Their weights fade to nothing at the next station (Franke and
    Nielson 1980), so the field has no steps. The result has the other axes of `values`, then those
    of `distances`.
    """
    order = np.argsort(distances, axis=-1, kind="stable")[..., : NEAREST_STATIONS + 1]
    closeness = 1 / np.maximum(np.take_along_axis(distances, order, -1), 1e-9)
    if order.shape[-1] > NEAREST_STATIONS:
        closeness = closeness - closeness[..., -1:] * (1 - 1e-9)
    weights = closeness**2 / np.sum(closeness**2, axis=-1, keepdims=True)
    return np.sum(values[..., order] * weights, axis=-1)


def _linear(nodes: Array, positions: Array) -> Array:
    left, share = _bracket(positions, nodes.shape[-1])
    rise = np.diff(nodes, axis=-1, append=nodes[..., -1:])
    return nodes[..., left] + rise[..., left] * share


def _bracket(positions: Array, count: int) -> tuple[Array, Array]:
    positions = np.clip(positions, 0, count - 1)
    before = np.floor(positions).astype(np.intp)
    return before, (positions - before).astype(np.float32)
