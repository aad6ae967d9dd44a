"""Maps two small scenes at a time, since much of the work on each can use only one core."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import asdict, replace
from itertools import islice

from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.raster.grid import Grid
from ...formats.staging import Staging
from ..maps.scene_inputs import MOST_HELD
from .cluster import Task
from .steps import Plain, serve

AT_ONCE = 2  # with more, they wait for Python's lock

_POLL_SECONDS = 0.1


def suits(grid: Grid, engine: Engine) -> bool:
    """Whether the scenes of a series on this grid are better mapped side by side."""
    return grid.width * grid.height <= MOST_HELD and engine.threads >= AT_ONCE


def run_side_by_side(
    tasks: Iterable[Task], count: int, log: Log
) -> Generator[tuple[int, Plain], None, None]:
    """A `Runner` whose threads only write drafts.

    The calling thread publishes them, in order. It may be QGIS's main thread, the only one that can
    close a layer whose file is replaced.
    """
    upcoming, stop = iter(tasks), threading.Event()
    stagings: deque[Staging] = deque()
    answers: deque[Future[Plain]] = deque()
    pool = ThreadPoolExecutor(AT_ONCE, thread_name_prefix="etkit")
    try:
        for number in range(count):
            log.progress(number / count)
            for task in islice(upcoming, AT_ONCE + 1 - len(answers)):
                stagings.append(Staging())
                request = _share_of(task.request or {}, stagings[-1])
                answers.append(pool.submit(serve, request, Log(is_cancelled=stop.is_set)))
            while not wait([answers[0]], _POLL_SECONDS).done:
                log.check()
            answer, staging = answers.popleft().result(), stagings.popleft()
            if "fault" in answer:
                staging.discard()
            else:
                staging.publish()
            yield number, answer
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        for staging in stagings:
            staging.discard()


def _share_of(request: Plain, staging: Staging) -> Plain:
    """The request with drafts for its outputs, and with its share of the cores."""
    engine = Engine(**request["engine"] or {})
    return {
        **request,
        "engine": asdict(replace(engine, threads=engine.threads // AT_ONCE)),
        "outputs": {name: str(staging.draft(path)) for name, path in request["outputs"].items()},
    }
