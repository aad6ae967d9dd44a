"""Finds the Landsat downloads in a folder and its subfolders."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...feedback import Log
from .delivery import MTL_NAME, images_among, is_archive, mtl_beside
from .loose_files import loose_scenes

_PRODUCT = r"(L[COTE]0\d_L\w{3}_\d{6}_\d{8}_\d{8}_\d\d_\w\w|L[COTE]\d{14}[A-Z]{3}\d\d)"
_BAND = re.compile(rf"{_PRODUCT}_\w*B\d\w*\.tiff?", re.IGNORECASE)
_UNREADABLE = re.compile(rf"{_PRODUCT}.*\.(zip|7z|rar|bz2?|part|crdownload)", re.IGNORECASE)


class Download(NamedTuple):
    """An archive, a stack, a band, or one scene's MTL files. `fault` says why it is unreadable."""

    files: tuple[Path, ...]
    fault: str = ""


def find_downloads(folder: Path, output_folder: Path, log: Log) -> list[Download]:
    """Everything that looks like a scene, in order of name. Hidden files and drafts are not."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Choose the folder that holds the scenes.")
    found = [
        download
        for place, names in _folders(folder, output_folder, log)
        for download in _downloads(place, names)
    ]
    if not found:
        raise InputError(
            f"{folder} and its subfolders hold no Landsat scene: no MTL file, .tar, .tar.gz, stack "
            "or set of band files. Choose the folder of the downloads."
        )
    return found


def _folders(top: Path, passed_over: Path, log: Log) -> Iterator[tuple[Path, list[str]]]:
    """Each folder once, wherever links lead, with the names of its files."""

    def unreadable(error: OSError) -> None:
        log.warn(f"{error.filename} was not searched for scenes: {error.strerror}.")

    seen = {os.path.realpath(top), os.path.realpath(passed_over)}
    for place, folders, files in os.walk(top, onerror=unreadable, followlinks=True):
        log.check()
        visible = sorted(name for name in folders if not name.startswith("."))
        folders.clear()
        for name in visible:
            if (real := os.path.realpath(os.path.join(place, name))) not in seen:
                seen.add(real)
                folders.append(name)
        yield Path(place), sorted(name for name in files if not name.startswith("."))


def _downloads(place: Path, names: list[str]) -> Iterator[Download]:
    metadata: dict[str, list[Path]] = {}
    for name in sorted(names, key=lambda name: not name.lower().endswith(".txt")):
        if match := MTL_NAME.fullmatch(name):
            metadata.setdefault(match[1].upper(), []).append(place / name)
    yield from (Download(tuple(files)) for files in metadata.values())
    yield from (Download((place / name,)) for name in names if is_archive(place / name))
    for name in filter(_UNREADABLE.fullmatch, names):
        fault = "is not a .tar or .tar.gz. Unpack it or, if it is unfinished, fetch it again."
        yield Download((place / name,), f"{place / name} {fault}")
    images = images_among({name: str(place / name) for name in names})
    loose = list(loose_scenes(images))
    yield from (Download((place / name,)) for name in loose if mtl_beside(name, names) is None)
    few = {match[1].upper(): name for name in images if (match := _BAND.fullmatch(name))}
    for product, name in sorted(few.items()):
        if mtl_beside(name, names) is None and not any(product in one.upper() for one in loose):
            fault = (
                f"{place} holds some bands of {product}, but not its MTL file or the other bands."
            )
            yield Download((place / product,), fault)
