"""Records what this checkout promises to users, into tests/released/<name>.

    scripts/tool python -m etkit.scripts.record_release NAME

Run it once, at the commit that is released. It lists every module's names and arguments, and
writes small files of each stored format from the simulated sample.
"""

from __future__ import annotations

import argparse
import ast
import csv
import importlib
import inspect
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from osgeo import gdal

from ..workflows.sample import Sample, write_sample
from . import CHECKOUT
from .build_zip import shipped_files
from .qgis_process import QgisProcess

WINDOW = [120, 80, 72, 72]  # column, row, width and height of the scenes around the station
SCENES = 2, 3, 5
DAYS = "2023-05-10", "2023-07-01"
# A series knows a scene by the size and time of its files, and git keeps no times.
SCENE_TIME_NS = 1_700_000_000 * 10**9


def offered_names() -> Iterator[str]:
    """A line for each shipped module, and for each name without an underscore that it defines."""
    for file in (name for name in shipped_files() if name.endswith(".py")):
        path = ".".join(("etkit", *Path(file).with_suffix("").parts)).removesuffix(".__init__")
        module = importlib.import_module(path)
        yield path
        for name in _defined(CHECKOUT / file):
            yield f"{path}:{name}{arguments_of(getattr(module, name), path)}"


def arguments_of(value: Any, module: str) -> str:
    """Such as "(scene, model=, *, log=)" for a function or class of the module, or else nothing."""
    if not callable(value) or getattr(value, "__module__", "") != module:
        return ""
    try:
        parameters = list(inspect.signature(value).parameters.values())
    except ValueError:  # a class whose constructor is QGIS's or Python's own
        return ""
    texts = []
    for one in (p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)):
        if one.kind == one.KEYWORD_ONLY and "*" not in texts:
            texts.append("*")
        texts.append(one.name + "=" * (one.default is not one.empty))
    return f"({', '.join(texts)})"


def _defined(file: Path) -> list[str]:
    names = []
    for node in ast.parse(file.read_text(encoding="utf-8")).body:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            names.append(node.name)
        elif isinstance(node, (ast.Assign, ast.AnnAssign)):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names += [n.id for one in targets for n in ast.walk(one) if isinstance(n, ast.Name)]
    return [name for name in dict.fromkeys(names) if not name.startswith("_")]


def write_files(folder: Path, scratch: Path) -> None:
    """The stored formats, and in results/ what this release computes from them."""
    sample, qgis = write_sample(scratch / "sample"), QgisProcess.with_checkout(scratch / "qgis")
    shutil.copytree(CHECKOUT / "models", folder / "models")
    _copy_days(sample.station_file, folder / "station.csv")
    _copy_days(sample.lysimeter_file, scratch / "lysimeter.csv")
    first, second, last = (_clip(sample, number, folder / "scenes") for number in SCENES)
    gdal.VectorTranslate(str(folder / "fields.geojson"), str(sample.fields), spatFilter=_box(first))

    weather, results = folder / "weather.gpkg", folder / "results"
    for name in ("weather.gpkg", "weather.csv"):
        qgis.run("importweather", FILE=folder / "station.csv", OUTPUT=folder / name)
    qgis.run("measuredet", FILE=scratch / "lysimeter.csv", OUTPUT=folder / "measured_et.gpkg")
    table = folder / "coefficients.csv"
    unused = {"STATISTICS": scratch / "statistics.csv", "OUTPUT": scratch / "best.csv"}
    qgis.run("calibrate", WEATHER=weather, METHODS=[3, 6], COEFFICIENTS=table, **unused)
    rasters = {"ETA": folder / "eta.tif", "ETF": folder / "etf.tif"}
    qgis.run("landsatet", SCENE=second, WEATHER=weather, MODEL=1, **rasters)

    last.parent.rename(scratch / "later")  # the series stops before its last scene
    qgis.run("landsatseries", FOLDER=folder / "scenes", WEATHER=weather, MODEL=0,
             OUTPUT_FOLDER=folder / "series")  # fmt: skip
    (scratch / "later").rename(last.parent)

    daily = {"WEATHER": weather, "METHODS": [0, 3, 6], "STEP": 1, "COEFFICIENTS": table}
    qgis.run("referenceet", **daily, OUTPUT=results / "reference_et.csv")
    fields = {"RASTERS": rasters["ETA"], "FIELDS": folder / "fields.geojson"}
    qgis.run("fieldet", **fields, OUTPUT=results / "fields.csv")
    season = {"RASTERS": rasters["ETF"], "START": "2023-05-20", "END": "2023-06-05"}
    qgis.run("seasonalet", **season, WEATHER=weather, TOTAL=results / "total.tif")
    for side_file in (*folder.rglob("*.qml"), *folder.rglob("*.aux.xml")):
        side_file.unlink()


def _copy_days(source: Path, target: Path) -> None:
    """The rows of a table that fall in DAYS, and all that stands above them."""
    lines = source.read_text(encoding="utf-8").splitlines()
    days = [next((c[:10] for c in row if c.startswith("2023-")), "") for row in csv.reader(lines)]
    kept = [line for line, day in zip(lines, days) if not day or DAYS[0] <= day <= DAYS[1]]
    target.write_text("\n".join([*kept, ""]), encoding="utf-8")


def _clip(sample: Sample, number: int, folder: Path) -> Path:
    mtl = sample.scenes[number]
    folder = folder / mtl.parent.name
    folder.mkdir(parents=True)
    for band in mtl.parent.glob("*.TIF"):
        options = {"srcWin": WINDOW, "creationOptions": ["COMPRESS=DEFLATE", "PREDICTOR=2"]}
        gdal.Translate(str(folder / band.name), str(band), **options)
    shutil.copy(mtl, folder)
    for file in folder.iterdir():
        os.utime(file, ns=(SCENE_TIME_NS, SCENE_TIME_NS))
    return folder / mtl.name


def _box(mtl: Path) -> list[float]:
    corners = gdal.Info(str(next(mtl.parent.glob("*.TIF"))), format="json")["cornerCoordinates"]
    return [*corners["lowerLeft"], *corners["upperRight"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the released commit")
    folder = CHECKOUT / "tests" / "released" / parser.parse_args().name
    folder.mkdir(parents=True)
    (folder / "modules.txt").write_text("\n".join([*offered_names(), ""]), encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        write_files(folder, Path(scratch))
    print(folder)


if __name__ == "__main__":
    main()
