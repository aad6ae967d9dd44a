"""The one grid of a series, and how a scene's layer gets onto it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.geometry import Extent
from ...formats.raster.grid import Grid, Window
from ...formats.raster.info import RasterInfo
from ...formats.raster.reading import Raster
from ...formats.raster.writing import write_rasters
from ...formats.staging import Staging
from ...science.arrays import Array

MOST_PIXELS = 2_000_000_000  # of the common grid; 1340 km square at 30 m


def common_lattice(footprints: Sequence[Grid], earlier: Grid | None) -> Grid:
    """The grid whose pixels most footprints share, or an `earlier` one while any still does."""
    if earlier and any(coincide(earlier, footprint) for footprint in footprints):
        return earlier
    votes: dict[Grid, int] = {}
    for footprint in footprints:
        lattice = next((known for known in votes if coincide(known, footprint)), footprint)
        votes[lattice] = votes.get(lattice, 0) + 1
    return max(votes, key=lambda lattice: (votes[lattice], -lattice.pixel_width))


def grid_around(footprints: Sequence[Grid], lattice: Grid, extent: Extent | None) -> Grid:
    """The least grid on a lattice that holds the footprints, as far as they lie in the extent."""
    windows = [lattice.window_around(footprint.extent) for footprint in footprints]
    placed = [window for window in windows if window]
    row, column = min(w.row for w in placed), min(w.column for w in placed)
    height = max(w.row + w.height for w in placed) - row
    width = max(w.column + w.width for w in placed) - column
    union = Window(row, column, height, width)
    if extent and (wanted := lattice.window_around(extent)):
        union = union.overlap(wanted) or union
    if len(placed) < len(windows) or union.height * union.width > MOST_PIXELS:
        raise InputError(
            "The scenes lie too far apart for one grid. Set an extent, or keep each region's "
            "scenes in a folder of their own."
        )
    return lattice.part(union)


def coincide(one: Grid, other: Grid) -> bool:
    """Whether two grids have the same pixels, wherever each begins and ends."""
    return one.offset_of(other) is not None


def is_same(one: Grid, other: Grid) -> bool:
    return one.window == other.window and one.offset_of(other) == (0, 0)


def place(
    source: Path, target: Path, info: RasterInfo, grid: Grid, engine: Engine, log: Log
) -> None:
    """Copy a layer onto `grid`. Each pixel takes the nearest value, so none is made up."""
    raster = Raster(source)
    # Warping to the layer's own outline makes the values independent of how far the grid reaches.
    outline = grid.window_around(raster.grid.extent) or grid.window
    view = raster.on(grid.part(outline), "near")

    def read(block: Window) -> Array:
        return view.read(block.shifted(-outline.row, -outline.column))

    blocks = [block for block in engine.blocks(grid) if block.overlap(outline)]
    targets = {info.quantity: (target, info)}
    with Staging() as staging, write_rasters(staging, grid, targets, engine.threads) as write:
        for block, values in engine.map(read, blocks, log):
            write(block, {info.quantity: values})
