"""Tells whether a file has changed since an earlier run, mostly without reading it."""

from __future__ import annotations

import os
import zlib
from collections.abc import Sequence
from typing import Any

from ..gdal_calls import open_dataset
from ..staging import PathLike
from .reading import Raster

# QGIS writes these when it only shows a layer.
_BY_PRODUCTS = (".aux.xml", ".ovr")
_CHUNK = 1 << 20


def stamp(path: PathLike) -> list[Any]:
    """A file's name, size and time of writing, which stay the same when its folder is moved."""
    try:
        status = os.stat(path)
    except OSError:
        return [os.fspath(path)]
    return [os.path.basename(path), status.st_size, status.st_mtime_ns]


def raster_stamp(path: PathLike) -> list[Any]:
    """The stamps of every file behind a raster, such as a VRT's tiles, and how it is read."""
    raster = Raster(path)
    files = [name for name in open_dataset(path).GetFileList() or [] if _holds_data(name)]
    reading = raster.grid, str(raster.nodata), raster.scale, raster.offset
    return [raster.name, *reading, *map(stamp, files)]


def checksum(path: PathLike) -> int:
    total = 0
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK):
            total = zlib.crc32(chunk, total)
    return total


def seal(path: PathLike, known_checksum: int) -> list[int]:
    """What `is_intact` needs to know of a result that has just been written."""
    status = os.stat(path)
    return [known_checksum, status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def is_intact(path: PathLike, sealed: Sequence[int]) -> bool:
    """Whether a file still holds what it did. It is read only if it was touched or copied."""
    try:
        return seal(path, sealed[0]) == list(sealed) or checksum(path) == sealed[0]
    except OSError:
        return False


def _holds_data(name: str) -> bool:
    return not name.lower().endswith(_BY_PRODUCTS)
