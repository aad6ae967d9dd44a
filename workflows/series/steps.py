"""The work on one scene of a series, the same on this computer and on a cluster's worker.

Requests and answers hold only built-in types and numpy arrays. So a scheduler needs no ETkit, the
plugin's folder may have any name, and answers can be kept as JSON.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from ... import __version__
from ...errors import InputError, OutputError, SettingError
from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.geometry import Extent, Point, Shapes
from ...formats.landsat.bands import Bands
from ...formats.landsat.opening import open_scene
from ...formats.landsat.scene import Scene
from ...formats.landsat.sensors import QUALITY_DECODERS
from ...formats.raster.file_stamps import checksum, stamp
from ...formats.raster.grid import Grid, Window
from ...formats.raster.info import read_info
from ...formats.raster.reading import Raster
from ...formats.staging import Staging, cannot_write, final_name
from ...science.map_settings import MapSettings
from ..area import Area
from ..et_models.registry import setting_groups, surface_needs
from ..landsat_et import landsat_c_factor, landsat_et, landsat_surface
from ..maps.candidate_pixels import NoCandidates
from ..maps.landsat_source import LandsatSource
from ..maps.scene_inputs import window_to_map
from ..weather.layer import Weather
from .grid import is_same, place

Plain = dict[str, Any]

_ATTRIBUTES = ("IMAGE_ATTRIBUTES", "PRODUCT_METADATA")
_PLACES = {"extent": Extent, "anchor_area": Shapes, "crops": Shapes, "hot": Point, "cold": Point}


@dataclass(frozen=True)
class Job:
    """One of STEPS for one scene. `outputs` are files by quantity, to be written on `grid`."""

    step: str
    scene: str
    model: str
    area: Area
    settings: MapSettings
    engine: Engine | None = None
    weather: Weather | None = None
    outputs: Mapping[str, str] = field(default_factory=dict)
    grid: Grid | None = None

    def request(self) -> Plain:
        plain = {item.name: getattr(self, item.name) for item in fields(self)}
        for name in ("area", "engine", "grid"):
            plain[name] = plain[name] and asdict(plain[name])
        plain["settings"] = {type(group).__name__: vars(group) for group in self.settings.groups}
        plain["settings"]["members"] = list(self.settings.members)
        if self.weather is not None:
            plain["weather"] = self.weather.plain()
        return plain

    @classmethod
    def of(cls, request: Plain) -> Job:
        area, given = request["area"], request["settings"]
        places = {name: area[name] and kind(**area[name]) for name, kind in _PLACES.items()}
        groups = [
            kind(**given[kind.__name__]) for kind in setting_groups() if kind.__name__ in given
        ]
        objects = {
            "area": Area(**{**area, **places}),
            "settings": MapSettings(members=given["members"]).with_groups(*groups),
            "engine": request["engine"] and Engine(**request["engine"]),
            "grid": request["grid"] and Grid(**request["grid"]),
            "weather": request["weather"] and Weather.of_plain(request["weather"]),
        }
        return cls(**{**request, **objects})

    @property
    def options(self) -> dict[str, Any]:
        return {"area": self.area, "settings": self.settings, "engine": self.engine}


def serve(request: Plain, listener: Log) -> Plain:
    """The step's findings, "notes" and "warnings". A "fault" says why the scene is of no use.

    What would fail every scene alike, such as a full disk or a damaged DEM, is raised.
    """
    job = Job.of(request)
    log = Log(on_progress=listener.on_progress, is_cancelled=listener.is_cancelled)
    try:
        found = STEPS[job.step](job, log)
    except SettingError:
        raise
    except InputError as error:
        found = {"fault": str(error)}
    return {**found, "notes": log.notes, "warnings": log.warnings}


def _describe(job: Job, log: Log) -> Plain:
    """Which scene it is and, if it has the bands that the model needs, where it lies."""
    scene = open_scene(job.scene)
    facts = {
        "id": scene.id,
        "description": scene.description,
        "satellite": str(scene.satellite),
        "path_row": scene.path_row,
        "acquired": scene.acquired.isoformat(),
        "level": scene.level,
        "collection": scene.collection,
        "is_time_estimated": not scene.delivery.mtl.groups,
    }
    try:
        needs = surface_needs(job.model, job.settings)
        source = LandsatSource(job.scene, needs, job.settings.surface, log)
    except InputError as error:
        return {**facts, "fault": str(error)}
    files = source.files[:1] if scene.delivery.is_archive else source.files
    return {**facts, "grid": asdict(source.grid), "stamps": [stamp(path) for path in files]}


def _cloud(job: Job, log: Log) -> Plain:
    """Cloud, shadow and snow in % of the area to map, or else of the whole scene by its MTL."""
    scene = open_scene(job.scene)
    bands = Bands(scene, ["red"], None, job.settings.surface.use_qa, Log())
    if "quality" not in bands.calibration:
        return {"percent": _stated_cloud(scene), "by": "of the whole scene, by its MTL file"}

    def count(window: Window) -> tuple[int, int]:
        fill, obscured, _ = QUALITY_DECODERS[scene.collection](bands.read("quality", window))
        return np.count_nonzero(~fill), np.count_nonzero(obscured & ~fill)

    engine = job.engine or Engine()
    width = bands.grid.width if bands.is_striped else engine.block_width
    tiles = window_to_map(bands.grid, job.area).tiles(engine.block_height, width)
    imaged, obscured = np.sum([counts for _, counts in engine.map(count, tiles, log)], axis=0)
    if not imaged:
        raise InputError("The area to map lies in the scene's empty margin.")
    return {"percent": float(100 * obscured / imaged), "by": "of the area, by the QA band"}


def _stated_cloud(scene: Scene) -> float | None:
    for key in ("CLOUD_COVER_LAND", "CLOUD_COVER"):
        try:
            if (percent := scene.delivery.mtl.number(_ATTRIBUTES, key)) >= 0:  # -1 is unknown
                return percent
        except InputError:
            continue
    return None


def _c_factor(job: Job, log: Log) -> Plain:
    try:
        return {"c_factor": float(landsat_c_factor(job.scene, job.weather, log=log, **job.options))}
    except NoCandidates:
        return {"c_factor": None}


def _et(job: Job, log: Log) -> Plain:
    with Staging() as staging:
        drafts = {name: staging.draft(path) for name, path in job.outputs.items()}
        result = landsat_et(
            job.scene,
            job.weather,
            drafts,
            job.model,
            outer=job.grid,
            log=log.part(0, 0.9),
            **job.options,
        )
        checksums = _finish(job, drafts, log.part(0.9, 1))
    return {
        "mean": float(result.mean),
        "valid_share": float(result.valid_share),
        "checksums": checksums,
        "etkit": __version__,
    }


def _ndvi(job: Job, log: Log) -> Plain:
    with Staging() as staging:
        drafts = {name: staging.draft(path) for name, path in job.outputs.items()}
        options = {**job.options, "settings": job.settings.surface}
        landsat_surface(job.scene, drafts, outer=job.grid, log=log.part(0, 0.7), **options)
        return {"checksums": _finish(job, drafts, log.part(0.7, 1))}


def _move(job: Job, log: Log) -> Plain:
    """Give finished layers the outline of a grid that has grown or shrunk."""
    with Staging() as staging:
        drafts = {name: staging.draft(path) for name, path in job.outputs.items()}
        for draft in drafts.values():
            _place(job, final_name(draft), draft, log)
        return {"checksums": _finish(job, drafts, log)}


def _finish(job: Job, drafts: Mapping[str, Path], log: Log) -> dict[str, int]:
    """Put the drafts on the job's grid, unless they are on it, and return their checksums."""
    checksums = {}
    for index, (name, draft) in enumerate(drafts.items()):
        try:
            if job.grid and not is_same(Raster(draft).grid, job.grid):
                own = draft.rename(draft.with_name(f"own_{draft.name}"))
                _place(job, own, draft, log.part(index / len(drafts), (index + 1) / len(drafts)))
                own.unlink()
            checksums[name] = checksum(draft)
        except (OSError, InputError) as error:  # our own file, so the scene is not to blame
            raise cannot_write(draft, error) from error
    log.check()
    return checksums


def _place(job: Job, source: Path, target: Path, log: Log) -> None:
    if not (job.grid and (info := read_info(source))):
        raise OutputError(f"{source} was replaced while the series was being made. Run it again.")
    place(source, target, info, job.grid, job.engine or Engine(), log)


STEPS = {
    "describe": _describe,
    "cloud": _cloud,
    "c_factor": _c_factor,
    "et": _et,
    "ndvi": _ndvi,
    "move": _move,
}
