"""The block engine, which every raster job runs on."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Callable, TypeVar

import numpy as np

from ..feedback import Log
from .raster.grid import TILE, Grid, Window

Task = TypeVar("Task")
Result = TypeVar("Result")


def default_threads() -> int:
    """One per core. Beyond four, Python's lock takes the gain while memory keeps growing."""
    return min(os.cpu_count() or 1, 4)


@dataclass(frozen=True)
class Engine:
    """Runs a function over the blocks of a grid, on threads. No setting changes a result."""

    threads: int = field(default_factory=default_threads)
    block_height: int = TILE
    block_width: int = 8 * TILE

    def blocks(self, grid: Grid) -> list[Window]:
        return list(grid.window.split(self.block_height, self.block_width))

    def map(
        self, compute: Callable[[Task], Result], tasks: Iterable[Task], log: Log
    ) -> Iterator[tuple[Task, Result]]:
        """Each task with its result, in order, with progress and cancelling through `log`.

        Only a few results exist at a time, so memory does not grow with the grid. numpy is silent
        in `compute`, where NaN stands for no-data.
        """
        tasks = list(tasks)
        # Once it has freed a piece this large, Linux's C library keeps freed arrays for reuse.
        # Otherwise it gives them back after each block, which makes the equations half as fast.
        np.empty(30_000_000, np.uint8)
        running: deque[Future[Result]] = deque()
        upcoming = iter(tasks)

        def quietly(task: Task) -> Result:
            with np.errstate(all="ignore"):
                return compute(task)

        if self.threads == 1:
            for done, task in enumerate(tasks):
                log.progress(done / len(tasks))
                yield task, quietly(task)
            log.progress(1)
            return
        with ThreadPoolExecutor(self.threads, thread_name_prefix="etkit") as pool:
            try:
                for done, task in enumerate(tasks):
                    log.progress(done / len(tasks))
                    for waiting in upcoming:
                        running.append(pool.submit(quietly, waiting))
                        if len(running) > self.threads:
                            break
                    yield task, running.popleft().result()
            finally:
                for future in running:
                    future.cancel()
        log.progress(1)
