"""The scenes among GeoTIFFs that no MTL file lists: stacks, and sets of band files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from typing import NamedTuple

from ..gdal_calls import GdalError, open_dataset
from .band_names import without_band

LEAST_BANDS = 4
_MOST_BANDS = 200


class Image(NamedTuple):
    """A band, by GDAL's path and its number in that file."""

    path: str
    number: int = 1


def stacked_bands(path: str) -> dict[str, Image]:
    """The bands of a Landsat stack by their names; nothing for any other raster."""
    try:
        dataset = open_dataset(path, allowed_drivers=["GTiff"])
    except GdalError:
        return {}
    numbers = range(1, min(dataset.RasterCount, _MOST_BANDS) + 1)
    names = {number: dataset.GetRasterBand(number).GetDescription() for number in numbers}
    bands = {name: Image(path, n) for n, name in names.items() if without_band(name) is not None}
    return bands if len(bands) >= LEAST_BANDS else {}


def siblings(name: str, images: Mapping[str, str]) -> dict[str, str]:
    """The files whose names differ from a band file's only in the band."""
    shared = _shared(name)
    return {one: path for one, path in images.items() if shared == _shared(one) is not None}


def loose_scenes(images: Mapping[str, str]) -> Iterator[str]:
    """The name of each stack, and of the first file of each set of bands."""
    sets: dict[str, list[str]] = {}
    for name in sorted(images):
        if (shared := _shared(name)) is not None:
            sets.setdefault(shared, []).append(name)
    whole = [names for names in sets.values() if len(names) >= LEAST_BANDS]
    yield from (names[0] for names in whole)
    others = sorted(set(images) - {name for names in whole for name in names})
    yield from (name for name in others if stacked_bands(images[name]))


def _shared(name: str) -> str | None:
    return without_band(PurePosixPath(name).stem)
