"""Takes the scenes of a series through their steps, doing only what no earlier run has done."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path
from typing import Callable, NamedTuple

from ...feedback import Log
from ...formats.landsat.delivery import is_archive
from ...formats.landsat.search import Download
from ...formats.raster.file_stamps import is_intact, seal, stamp
from ...formats.raster.grid import Grid
from ...formats.staging import cannot_write
from .cluster import Task
from .grid import coincide, is_same
from .records import Records, fingerprint
from .scenes import Copy, Entry
from .steps import Job, Plain, serve
from .weather import SeriesWeather

LAYERS = {"et": ("eta", "etf"), "ndvi": ("ndvi",)}

Runner = Callable[[Iterable[Task], int, Log], Generator[tuple[int, Plain], None, None]]


def run_here(
    tasks: Iterable[Task], count: int, log: Log
) -> Generator[tuple[int, Plain], None, None]:
    """The `Runner` without a cluster: one scene after another, each on all cores."""
    for number, task in enumerate(tasks):
        step = log.part(number / count, (number + 1) / count)
        step.progress(0)
        yield number, serve(task.request or {}, step)


class _Work(NamedTuple):
    entry: Entry
    inputs: str  # the fingerprint
    kept: Plain | None  # an earlier answer, whose layers have only to be moved


class SeriesRun:
    """`job` holds what all scenes share, and `ground` is the fingerprint of its area."""

    def __init__(
        self, job: Job, ground: str, weather: SeriesWeather | None, folder: Path, runner: Runner
    ) -> None:
        self.job, self._ground, self._weather = job, ground, weather
        self._folder, self._records, self.runner = folder, Records(folder), runner

    def describe(self, downloads: Sequence[Download], log: Log) -> list[Copy]:
        """Read every download's metadata, trying a scene's other MTL files where one fails."""
        copies = [Copy(download.files[0], {"fault": download.fault}) for download in downloads]
        pending = {n: download.files for n, download in enumerate(downloads) if not download.fault}
        while pending:
            found = self._describe([files[0] for files in pending.values()], log)
            for number, copy in zip(pending, found):
                if not (copy.fault and copies[number].fault):  # the first fault is the one to tell
                    copies[number] = copy
            pending = {
                n: files[1:] for n, files in pending.items() if copies[n].fault and files[1:]
            }
            log = replace(log, on_progress=None)
        return copies

    def step(self, step: str, entries: Sequence[Entry], log: Log) -> None:
        """Give each entry the step's answer, or else its reason for being skipped."""
        while entries:
            work = [item for entry in entries if (item := self._outstanding(step, entry, log))]
            entries = []
            tasks = (self._task("move" if item.kept else step, step, item.entry) for item in work)
            with closing(self.runner(tasks, len(work), log)) as answers:
                for number, answer in answers:
                    entry = work[number].entry
                    if "fault" not in answer:
                        self._keep(step, work[number], answer, log)
                    elif step != "ndvi" and entry.fall_back(answer["fault"]):
                        entries.append(entry)
                    else:
                        entry.skip(answer["fault"], log)
            log = replace(log, on_progress=None)

    def layers(self, step: str, entry: Entry) -> dict[str, Path]:
        return {name: self._folder / f"{name}_{entry.name}.tif" for name in LAYERS.get(step, ())}

    def _describe(self, paths: Sequence[Path], log: Log) -> list[Copy]:
        """What an archive holds is remembered, since it may have to be read to its end for that."""
        inputs = fingerprint(self.job.model, self.job.settings)
        names = {path: f"archive_{fingerprint(stamp(path))}" for path in filter(is_archive, paths)}
        facts = {path: self._records.read(name, inputs) for path, name in names.items()}
        unknown = [path for path in paths if not facts.get(path)]
        jobs = (replace(self.job, step="describe", scene=str(path)) for path in unknown)
        for number, answer in self.runner(map(_as_task, jobs), len(unknown), log):
            path = unknown[number]
            facts[path] = answer
            if path in names and "fault" not in answer:
                self._records.write(names[path], inputs, answer)
        return [Copy(path, facts[path] or {}) for path in paths]

    def _outstanding(self, step: str, entry: Entry, log: Log) -> _Work | None:
        """What is left to do for an entry, which takes an earlier answer if that still holds."""
        log.check()
        inputs, grid = self._inputs(step, entry), self.job.grid
        kept = self._records.read(f"{step}_{entry.name}", inputs)
        if kept and grid and (layers := self.layers(step, entry)):
            earlier = Grid(**kept["grid"])
            is_whole = all(is_intact(path, kept["seals"][name]) for name, path in layers.items())
            if not (is_whole and coincide(grid, earlier)):
                kept = None
            elif not is_same(grid, earlier):
                return _Work(entry, inputs, kept)
        if not kept:
            return _Work(entry, inputs, None)
        entry.found[step] = kept
        return None

    def _inputs(self, step: str, entry: Entry) -> str:
        job, scene = self.job, entry.copy.facts["stamps"]
        if step == "cloud":
            return fingerprint(scene, job.area.extent, job.settings.surface.use_qa)
        if step == "ndvi":
            return fingerprint(scene, self._ground, job.settings.surface)
        weather = entry.weather and self._weather and self._weather.table(entry.weather)
        return fingerprint(scene, self._ground, job.settings, job.model, weather)

    def _task(self, action: str, step: str, entry: Entry) -> Task:
        outputs = {name: str(path) for name, path in self.layers(step, entry).items()}
        job = replace(self.job, step=action, scene=str(entry.copy.path), outputs=outputs)
        if entry.weather and self._weather and action in ("et", "c_factor"):
            job = replace(job, weather=self._weather.part(entry.weather))
        return _as_task(job)

    def _keep(self, step: str, work: _Work, answer: Plain, log: Log) -> None:
        entry, checksums = work.entry, answer.pop("checksums", {})
        answer = dict(work.kept or answer)
        if self.job.grid and (layers := self.layers(step, entry)):
            try:
                answer["seals"] = {name: seal(layers[name], checksums[name]) for name in layers}
            except OSError as error:
                raise cannot_write(error.filename, error) from error
            answer["grid"] = asdict(self.job.grid)
        self._records.write(f"{step}_{entry.name}", work.inputs, answer)
        entry.found[step] = answer
        if step == "et" and not work.kept:
            entry.is_new = True
            log.note(f"{entry.date}, {entry.id}: mean ETa {answer['mean']:.2f} mm/day.")


def files_of(job: Job) -> list[str]:
    """The inputs of a job that are files on this computer."""
    paths = job.scene, job.area.dem, job.area.mask, job.area.land_cover
    return [os.fspath(path) for path in paths if path and os.path.exists(path)]


def _as_task(job: Job) -> Task:
    return Task(job.scene, job.request(), files_of(job))
