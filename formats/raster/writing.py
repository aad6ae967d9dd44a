"""Tiled, compressed float32 GeoTIFFs, written block by block."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np
from osgeo import gdal

from ...science.arrays import Array, replaced
from ..gdal_calls import GdalError, call, open_dataset, perform
from ..gdal_failures import close_dataset, strict_gdal
from ..staging import PathLike, Staging, cannot_write
from .grid import TILE, Grid, Window
from .info import QUANTITIES, RasterInfo

NODATA = -9999.0

Key = TypeVar("Key")


@contextmanager
def write_rasters(
    staging: Staging,
    grid: Grid,
    targets: Mapping[Key, tuple[PathLike, RasterInfo]],
    threads: int = 1,
) -> Iterator[Callable[[Window, Mapping[Key, Array]], None]]:
    """Create each target as a draft, and yield `write(window, layers)` for one thread to call.

    NaN is written as no-data, and layers without a target are passed over. Windows should start
    and end on multiples of TILE or on the grid's edge, or tiles are compressed twice.
    """
    with ExitStack() as stack:
        files = {
            key: stack.enter_context(_GeoTiff(staging.draft(path), grid, info, threads))
            for key, (path, info) in targets.items()
        }

        def write(window: Window, layers: Mapping[Key, Array]) -> None:
            for key, file in files.items():
                file.write(window, layers[key])

        yield write


def store_warnings(paths: Iterable[Path], warnings: Sequence[str]) -> None:
    """Add a job's warnings to its finished drafts, since some arise only from the pixels."""
    tag = RasterInfo("eta", warnings=warnings).tags().get("ETKIT_WARNINGS")
    for path in paths if tag else ():
        try:
            with strict_gdal():
                dataset = open_dataset(path, gdal.OF_RASTER | gdal.OF_UPDATE)
                dataset.SetMetadataItem("ETKIT_WARNINGS", tag)
                close_dataset(dataset)
            if open_dataset(path).GetMetadataItem("ETKIT_WARNINGS") is None:
                raise GdalError("the file is incomplete")
        except GdalError as error:
            raise cannot_write(path, error) from error


def write_picture(path: Path, grid: Grid, colours: Array, threads: int = 1) -> None:
    """Write three bands of bytes, red, green and blue, in which 0 is no-data."""
    options = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "PREDICTOR=2", "PHOTOMETRIC=RGB"]
    options.append(f"NUM_THREADS={threads}")
    create = gdal.GetDriverByName("GTiff").Create
    try:
        dataset = call(create, str(path), grid.width, grid.height, 3, gdal.GDT_Byte, options)
        dataset.SetGeoTransform(grid.geotransform)
        dataset.SetProjection(grid.crs)
        for number in (1, 2, 3):
            dataset.GetRasterBand(number).SetNoDataValue(0)
        for strip in grid.window.split(TILE, grid.width):
            for number, values in enumerate(colours, 1):
                part = values[strip.within(grid.window)]
                perform(dataset.GetRasterBand(number).WriteArray, part, 0, strip.row)
            perform(dataset.FlushCache)
        close_dataset(dataset)
        _require_every_tile(path)
    except GdalError as error:
        raise cannot_write(path, error) from error


class _GeoTiff:
    def __init__(self, path: Path, grid: Grid, info: RasterInfo, threads: int) -> None:
        self._path = path
        options = [
            "TILED=YES",
            f"BLOCKXSIZE={TILE}",
            f"BLOCKYSIZE={TILE}",
            "COMPRESS=DEFLATE",
            "ZLEVEL=1",
            "BIGTIFF=IF_SAFER",
            f"NUM_THREADS={threads}",  # compression runs beside the writing thread
        ]
        create = gdal.GetDriverByName("GTiff").Create
        with self._writing():
            self._dataset = call(
                create, str(path), grid.width, grid.height, 1, gdal.GDT_Float32, options
            )
        self._dataset.SetGeoTransform(grid.geotransform)
        self._dataset.SetProjection(grid.crs)
        self._dataset.SetMetadata(info.tags())
        band = self._dataset.GetRasterBand(1)
        band.SetNoDataValue(NODATA)
        band.SetDescription(QUANTITIES[info.quantity].title)
        band.SetUnitType(info.unit)

    def write(self, window: Window, values: Array) -> None:
        values = np.broadcast_to(np.asarray(values, np.float32), window.shape)
        stored = replaced(np.ascontiguousarray(values), ~np.isfinite(values), np.float32(NODATA))
        band = self._dataset.GetRasterBand(1)
        with self._writing():
            perform(band.WriteArray, stored, window.column, window.row)
            perform(band.FlushCache)

    def __enter__(self) -> _GeoTiff:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: Any) -> None:
        with self._writing() if kind is None else suppress(GdalError):
            try:
                perform(self._dataset.FlushCache)
            finally:
                close_dataset(vars(self).pop("_dataset"))
            if kind is None:
                _require_every_tile(self._path)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except GdalError as error:
            raise cannot_write(self._path, error) from error


def _require_every_tile(path: Path) -> None:
    """Some versions of GDAL say nothing when the disk fills under their compression threads."""
    dataset, size = open_dataset(path), path.stat().st_size
    band = dataset.GetRasterBand(1)
    for tile in Window(0, 0, band.YSize, band.XSize).split(TILE, TILE):
        names = (
            f"BLOCK_{part}_{tile.column // TILE}_{tile.row // TILE}" for part in ("OFFSET", "SIZE")
        )
        start, length = (int(band.GetMetadataItem(name, "TIFF") or 0) for name in names)
        if not length or start + length > size:
            raise GdalError("the file is incomplete")
    close_dataset(dataset)  # Windows cannot rename an open file
