"""20,000 fields by 20 dates, beside one run of QGIS's zonal statistics for each date."""

from __future__ import annotations

import math
from functools import partial
from pathlib import Path

import numpy as np
from osgeo import ogr

from ..formats.gdal_calls import spatial_reference
from ..formats.geometry import Shapes
from ..formats.raster.grid import Grid
from ..workflows.field_et import field_et
from .harness import SCALE, Row, in_turn, measure, run_algorithm, start_qgis
from .series_rasters import write_series

FIELDS, DATES = round(20_000 * SCALE), 20
PLOT = 25  # pixels across the square that holds one field


def run(folder: Path) -> list[Row]:
    across = math.ceil(math.sqrt(FIELDS))
    grid, rasters = write_series(folder, "eta", across * PLOT, DATES)
    fields = write_fields(folder / "fields.gpkg", grid, FIELDS)
    job = {"RASTERS": rasters, "FIELDS": fields, "REPORT": folder / "report.html"}
    rows = []
    for place, target in (("GeoPackage", folder), ("memory", None)):
        outputs = {name: _destination(target, name) for name in ("OUTPUT", "SERIES")}
        ours, native = in_turn(
            partial(measure, run_algorithm, "etkit:fieldet", {**job, **outputs}, setup=start_qgis),
            partial(measure, _zonal_statistics, rasters, fields, target, setup=start_qgis),
        )
        title = f"fieldet, {FIELDS:,} fields by {DATES} dates, to {place}"
        baseline = f"{DATES} x zonalstatisticsfb"
        rows.append(Row(title, ours, baseline, native, "5 times faster, under 1 GB"))
    rough, fine = (measure(_one_field, rasters[0], _winding_field(grid, n)) for n in (2000, 20_000))
    title = "One outline of 20,000 vertices, with an inner buffer"
    return [*rows, Row(title, fine, "2,000 vertices", rough, "15")]


def _one_field(raster: str, field: Shapes) -> None:
    field_et([raster], field, inner_buffer=30)


def _winding_field(grid: Grid, vertices: int) -> Shapes:
    """A circle of 1 km across whose edge trembles by a metre, as one that was walked with a GPS."""
    angles = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radii = 500 + np.random.default_rng(0).uniform(-1, 1, vertices)
    x, y = grid.position(grid.height / 2, grid.width / 2)
    points = [f"{x + r * np.cos(a)} {y + r * np.sin(a)}" for r, a in zip(radii, angles)]
    ring = ", ".join([*points, points[0]])
    return Shapes([bytes(ogr.CreateGeometryFromWkt(f"POLYGON(({ring}))").ExportToWkb())], grid.crs)


def _destination(folder: Path | None, name: str) -> str:
    return str(folder / f"{name}.gpkg") if folder else "memory:"


def _zonal_statistics(rasters: list[str], fields: Path, folder: Path | None) -> None:
    """With the statistics that fieldet gives: count, mean, sd, minimum and maximum."""
    values = {"INPUT": fields, "RASTER_BAND": 1, "STATISTICS": [0, 2, 4, 5, 6]}
    for number, raster in enumerate(rasters):
        files = {"INPUT_RASTER": raster, "OUTPUT": _destination(folder, f"native_{number}")}
        run_algorithm("native:zonalstatisticsfb", {**values, **files})


def write_fields(path: Path, grid: Grid, count: int) -> Path:
    """Simulated fields, of 2 to 35 ha on pixels of 30 m. One in four is a pivot, and the rest are
    skewed boxes.
    """
    random, across = np.random.default_rng(0), math.ceil(math.sqrt(count))
    source = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = source.CreateLayer("fields", spatial_reference(grid.crs), ogr.wkbPolygon)
    source.StartTransaction()
    for number in range(count):
        x, y = grid.position(*(PLOT * (np.array(divmod(number, across)) + 0.5)))
        corners = 4 if number % 4 else 48
        angles = np.linspace(0, 2 * np.pi, corners, endpoint=False) + random.uniform(0, np.pi)
        radii = (
            grid.pixel_width
            / 30
            * random.uniform(110, 330)
            * random.uniform(1 if corners > 4 else 0.8, 1, corners)
        )
        points = [f"{x + r * np.cos(a)} {y + r * np.sin(a)}" for r, a in zip(radii, angles)]
        feature = ogr.Feature(layer.GetLayerDefn())
        ring = ", ".join([*points, points[0]])
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POLYGON(({ring}))"))
        layer.CreateFeature(feature)
    source.CommitTransaction()
    return path
