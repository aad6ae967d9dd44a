"""Times a job in a process of its own, so that its peak memory is its own too."""

from __future__ import annotations

import multiprocessing
import os
import re
import shutil
import sys
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, Callable, NamedTuple

# Shrinks every benchmark's input, for a quick look. Published figures use 1.
SCALE = float(os.environ.get("SCALE") or 1)

_qgis: list[Any] = []


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak above the process as `setup` left it
    cpu_seconds: float = 0.0


class Row(NamedTuple):
    """One line of the results: a job of ours beside the baseline that it is measured against."""

    job: str
    cost: Cost
    baseline: str
    baseline_cost: Cost
    target: str


def measure(
    job: Callable[..., object],
    *arguments: object,
    setup: Callable[[], object] | None = None,
    repeats: int = 3,
) -> Cost:
    """The best time and the highest memory peak of a module-level function, after `setup`."""
    costs = []
    for _ in range(repeats):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            costs.append(pool.submit(_measure_here, job, arguments, setup).result())
    return _best(costs)


def in_turn(*measurements: Callable[..., Cost], rounds: int = 7) -> list[Cost]:
    """The best of each, over rounds of one run each. A busy minute then slows them all alike.

    On a shared computer, three rounds leave the ratios uncertain by a tenth or more.
    """
    costs = [[one(repeats=1) for one in measurements] for _ in range(rounds)]
    return [_best(own) for own in zip(*costs)]


def _best(costs: Sequence[Cost]) -> Cost:
    return min(costs)._replace(megabytes=max(cost.megabytes for cost in costs))


def start_qgis() -> None:
    """A `setup` that leaves an idle QGIS with our provider, ready for `run_algorithm`."""
    from qgis.core import QgsApplication

    from .. import classFactory

    app = QgsApplication([], False)
    app.initQgis()
    sys.path.append(str(Path(app.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = classFactory(None)
    plugin.initProcessing()
    _qgis.extend([app, plugin])


def start_qgis_without(folder: Path) -> None:
    """A `setup` for a job that would find its work done in the folder of an earlier run."""
    shutil.rmtree(folder, ignore_errors=True)
    start_qgis()


def run_algorithm(algorithm: str, values: Mapping[str, object]) -> Any:
    """A job for `measure`, with `setup=start_qgis`."""
    import processing

    plain = {name: str(v) if isinstance(v, Path) else v for name, v in values.items()}
    return processing.run(algorithm, plain)


def _measure_here(
    job: Callable[..., object], arguments: tuple[object, ...], setup: Callable[[], object] | None
) -> Cost:
    if setup:
        setup()
    idle = _megabytes("VmRSS")
    start, cpu_start = time.perf_counter(), time.process_time()
    job(*arguments)
    seconds = time.perf_counter() - start
    return Cost(seconds, _megabytes("VmHWM") - idle, time.process_time() - cpu_start)


def _megabytes(item: str) -> float:
    return int(re.findall(rf"{item}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
