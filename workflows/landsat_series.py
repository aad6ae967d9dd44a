"""A folder of Landsat scenes to dated ET layers on one grid."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any, Callable

import pandas as pd

from ..errors import InputError, SettingError
from ..feedback import Log
from ..formats.blocks import Engine
from ..formats.geometry import Extent, Shapes, read_shapes
from ..formats.landsat.search import find_downloads
from ..formats.raster.file_stamps import raster_stamp
from ..formats.raster.grid import Grid, same_crs
from ..formats.staging import PathLike
from ..science.map_settings import MapSettings
from ..science.settings import checked
from .area import Area
from .et_models.registry import DEFAULT_MODEL, members_of, model_named, resolved
from .et_models.ssebop import SSEBOP
from .maps.scene_inputs import window_to_map
from .series import side_by_side
from .series import summary as series_summary
from .series.cluster import open_cluster
from .series.grid import common_lattice, grid_around
from .series.records import Records, fingerprint
from .series.run import Runner, SeriesRun, files_of, run_here
from .series.scenes import Entry, entries_of, usable
from .series.steps import Job
from .series.weather import SeriesWeather
from .settings import MAX_CLOUD, SEASONAL_C, WRITE_NDVI
from .weather.layer import WeatherLike

_RASTERS = ("dem", "mask", "land_cover")


@dataclass(frozen=True)
class Series:
    """The layers in order of time, all on `grid`, and a `summary` with a row for every scene.

    `c_factor` is SSEBop's seasonal one, if it was asked for.
    """

    eta: tuple[Path, ...]
    etf: tuple[Path, ...]
    ndvi: tuple[Path, ...]
    summary: pd.DataFrame
    grid: Grid
    c_factor: float | None


@checked(MAX_CLOUD, SEASONAL_C, WRITE_NDVI)
def landsat_series(
    folder: PathLike,
    weather: WeatherLike,
    output_folder: PathLike,
    model: str = DEFAULT_MODEL,
    *,
    area: Area | None = None,
    settings: MapSettings | None = None,
    max_cloud: float = MAX_CLOUD.default,
    seasonal_c: bool = SEASONAL_C.default,
    ndvi: bool = WRITE_NDVI.default,
    scheduler: Any = None,
    leave_out: Callable[[str, dt.date], str] | None = None,
    engine: Engine | None = None,
    log: Log | None = None,
) -> Series:
    """Map every scene in `folder` and its subfolders as `landsat_et` does, onto one grid.

    A scene that is broken, has no weather, or has more than `max_cloud` % of cloud is skipped, and
    the summary says why. Layers in `output_folder` are kept if nothing that they depend on has
    changed. `seasonal_c` gives SSEBop the mean of the scenes' c factors. `scheduler` is the address
    of a Dask scheduler, or a `distributed.Client`. `leave_out` is given each scene's name and date,
    and returns why it is not wanted, or an empty text.
    """
    log, folder, target = log or Log(), Path(folder).absolute(), Path(output_folder).absolute()
    settings = _with_members(model, settings or MapSettings())
    job = Job("", str(folder), model, _portable(area or Area()), settings, engine)
    seasonal_c = _check_settings(job, seasonal_c, log)
    ground = _fingerprint_of(job.area)
    downloads, records = find_downloads(folder, target, log), Records(target)
    stations = SeriesWeather(weather, log)
    with ExitStack() as stack:
        runner: Runner = run_here
        if scheduler:
            cluster = open_cluster(scheduler, records.folder, files_of(job), log)
            runner = stack.enter_context(cluster).run
        run = SeriesRun(job, ground, stations, target, runner)
        entries = entries_of(run.describe(downloads, log.part(0, 0.05)))
        for entry in entries:
            entry.reason = leave_out(entry.id, entry.date) if leave_out and entry.date else ""
        _screen(run, entries, stations, max_cloud, log.part(0.05, 0.1))
        start, end = 0.25 if seasonal_c else 0.1, 0.8 if ndvi else 1
        c_factor = _fix_c_factor(run, entries, log.part(0.1, start)) if seasonal_c else None
        grid = _choose_grid(usable(entries), run.job.area, records)
        run.job = replace(run.job, grid=grid)
        if not scheduler and side_by_side.suits(grid, engine or Engine()):
            run.runner = side_by_side.run_side_by_side
        run.step("et", usable(entries), log.part(start, end))
        if ndvi:
            run.step("ndvi", usable(entries), log.part(end, 1))
    steps = ("et", "ndvi") if ndvi else ("et",)
    layers = {
        entry.name: {name: path for step in steps for name, path in run.layers(step, entry).items()}
        for entry in usable(entries)
    }
    series_summary.report(entries, layers, grid, target, log)
    eta, etf, ndvis = (
        tuple(own[name] for own in layers.values() if name in own)
        for name in ("eta", "etf", "ndvi")
    )
    log.progress(1)
    return Series(eta, etf, ndvis, series_summary.table(entries, layers, grid), grid, c_factor)


def scenes_in(
    folder: PathLike,
    output_folder: PathLike,
    model: str,
    log: Log,
    area: Area | None = None,
    wants_cloud: Callable[[dt.date], bool] = lambda day: False,
) -> list[Entry]:
    """What a series would find in a folder, with the cloud over the `area`. Nothing is mapped."""
    target, settings = Path(output_folder).absolute(), _with_members(model, MapSettings())
    job = Job("", str(folder), model, area or Area(), settings)
    run = SeriesRun(job, "", None, target, run_here)
    entries = entries_of(run.describe(find_downloads(Path(folder).absolute(), target, log), log))
    readable = (one for one in entries if one.date and not one.copy.fault)
    run.step("cloud", [one for one in readable if one.date and wants_cloud(one.date)], log)
    return entries


def _with_members(model: str, settings: MapSettings) -> MapSettings:
    """The ensemble's members are named, so that a series never resumes with others."""
    if model_named(model).fit:
        return settings
    return replace(settings, members=tuple(one.key for one in members_of(model, settings)))


def _portable(area: Area) -> Area:
    """The area with absolute paths, and with its polygons read once for all scenes."""
    paths = {name: os.fspath(path) for name in _RASTERS if (path := getattr(area, name))}
    files: dict[str, Any] = {
        name: os.path.abspath(path) if os.path.exists(path) else path
        for name, path in paths.items()
    }
    polygons = area.anchor_area
    if polygons is not None and not isinstance(polygons, Shapes):
        polygons = read_shapes(polygons)
    crops = (
        area.crops if isinstance(area.crops, Shapes) or not area.crops else read_shapes(area.crops)
    )
    area = replace(area, crops=crops, crop_names=[str(name) for name in area.crop_names])
    return replace(area, **files, anchor_area=polygons, land_classes=list(area.land_classes))


def _fingerprint_of(area: Area) -> str:
    stamps = {name: raster_stamp(path) for name in _RASTERS if (path := getattr(area, name))}
    unused = () if area.crops else ("crops", "crop_names")  # as earlier series recorded it
    return fingerprint({k: v for k, v in {**vars(area), **stamps}.items() if k not in unused})


def _check_settings(job: Job, seasonal_c: bool, log: Log) -> bool:
    """Stop on what would fail every scene, and say whether a seasonal c factor applies."""
    has_ssebop = SSEBOP in members_of(job.model, job.settings)
    ssebop = resolved(job.model, job.settings).ssebop
    if seasonal_c and not has_ssebop:
        log.warn("Only SSEBop and the ensemble have a c factor, so no seasonal one was used.")
    elif seasonal_c and ssebop.cold_limit in ("fixed", "fano"):
        raise SettingError(
            "A seasonal c factor is found from the scenes, so it cannot go with FANO or a fixed c "
            "factor. Set SSEBop's cold limit to Automatic and leave its c factor empty."
        )
    return seasonal_c and has_ssebop


def _screen(
    run: SeriesRun, entries: Sequence[Entry], weather: SeriesWeather, max_cloud: float, log: Log
) -> None:
    """Skip the scenes that cannot be read, miss the extent, have no weather or are cloudy."""
    for entry in entries:
        if entry.copy.fault and not entry.reason:
            entry.skip(entry.copy.fault, log)
    if extent := run.job.area.extent:
        placed = _with_crs(extent, [entry.copy.grid for entry in usable(entries)])
        run.job = replace(run.job, area=replace(run.job.area, extent=placed))
    for entry in usable(entries):
        log.check()
        try:
            footprint = _footprint(entry.copy.grid, run.job.area)
            entry.weather = weather.select(
                entry.copy.acquired, footprint, run.job.model, run.job.settings
            )
            entry.date = entry.weather.date
        except InputError as error:
            entry.skip(str(error), log)
    run.step("cloud", usable(entries), log)
    for entry in usable(entries):
        cloud = entry.found["cloud"]
        if (cloud["percent"] or 0) > max_cloud:
            entry.skip(
                f"Too cloudy: cloud, shadow or snow covers {cloud['percent']:.3g} % {cloud['by']}, "
                f"and the limit (MAX_CLOUD) is {max_cloud:g} %.",
                log,
            )


def _with_crs(extent: Extent, grids: Sequence[Grid]) -> Extent:
    """Bare coordinates name one place in each UTM zone, so only one zone's scenes may hold it."""
    systems = [] if extent.crs else [grid.crs for grid in grids if grid.window_of(extent)]
    if not all(same_crs(systems[0], crs) for crs in systems):
        raise InputError(
            "The extent has no CRS, and fits scenes of several UTM zones. Give its CRS after it, "
            "as in 270000,275000,3535000,3540000 [EPSG:32640]."
        )
    return replace(extent, crs=systems[0]) if systems else extent


def _footprint(grid: Grid, area: Area) -> Grid:
    return grid.part(window_to_map(grid, area))


def _fix_c_factor(run: SeriesRun, entries: Sequence[Entry], log: Log) -> float:
    """Give every scene the mean of the c factors of those that have enough green pixels."""
    run.step("c_factor", usable(entries), log)
    own = [entry.found["c_factor"]["c_factor"] for entry in usable(entries)]
    if not (factors := [c for c in own if c is not None]):
        raise InputError(
            "No scene has enough green pixels for a c factor, so there is no seasonal one. Switch "
            "it off, and set SSEBop's cold limit to FANO or give a fixed c factor."
        )
    mean, settings = round(fmean(factors), 4), run.job.settings
    log.note(
        f"SSEBop's seasonal c factor is {mean:.4f}: the mean of {len(factors)} of {len(own)} "
        f"scenes, which range from {min(factors):.4f} to {max(factors):.4f}."
    )
    ssebop = replace(settings.ssebop, cold_limit="fixed", c_factor=mean)
    run.job = replace(run.job, settings=replace(settings, ssebop=ssebop))
    return mean


def _choose_grid(entries: Sequence[Entry], area: Area, records: Records) -> Grid:
    """The grid holds every readable copy of the scenes, since any may have to be used."""
    kept = records.read("grid", "")
    lattice = common_lattice([entry.copy.grid for entry in entries], Grid(**kept) if kept else None)
    grids = [copy.grid for entry in entries for copy in entry.copies if not copy.fault]
    inside = [grid for grid in grids if not area.extent or grid.window_of(area.extent)]
    grid = grid_around([_footprint(grid, area) for grid in inside], lattice, area.extent)
    records.write("grid", "", asdict(grid))
    return grid
