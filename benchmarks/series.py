"""A series of six full scenes whose corners differ, beside six single maps."""

from __future__ import annotations

import shutil
from functools import partial
from pathlib import Path

from .big_scene import BigScene, build_scene
from .harness import Row, in_turn, measure, run_algorithm, start_qgis, start_qgis_without
from .maps import SIDE

# In pixels. The scenes of one path and row move by some kilometres to the east and the west.
SHIFTS = ((0, 0), (10, -70), (-10, 50), (0, 130), (20, -110), (-20, 30))


def run(folder: Path) -> list[Row]:
    scenes = [
        build_scene(folder / "scenes" / str(number), SIDE, 16 * number, shift)
        for number, shift in enumerate(SHIFTS)
    ]
    weather = Path(shutil.copy(scenes[-1].weather, folder))
    job = {"FOLDER": folder / "scenes", "WEATHER": weather, "OUTPUT_FOLDER": folder / "series"}
    afresh = partial(start_qgis_without, folder / "series")
    singles, series = in_turn(
        partial(measure, _single_maps, scenes, weather, setup=start_qgis),
        partial(measure, run_algorithm, "etkit:landsatseries", job, setup=afresh),
        rounds=5,
    )
    return [Row("A series of 6 scenes", series, "six maps of ETa and ETf", singles, "1.15")]


def _single_maps(scenes: list[BigScene], weather: Path) -> None:
    for scene in scenes:
        outputs = {name: scene.mtl.parents[2] / f"{name}.tif" for name in ("ETA", "ETF")}
        job = {"SCENE": scene.mtl, "WEATHER": weather, "REPORT": None, **outputs}
        run_algorithm("etkit:landsatet", job)
