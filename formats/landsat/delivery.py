"""The files of one Landsat download, in a folder or inside its archive.

Bands are only ever picked from the delivery's own listing, so no name in an MTL file or an
archive can lead outside it. Archives are read in place.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from osgeo import gdal

from ...errors import InputError
from ..gdal_calls import GdalError, call, no_side_files
from ..staging import PathLike
from .mtl import MAX_BYTES, Mtl, parse_mtl

ARCHIVE_SUFFIXES = (".tar", ".tar.gz", ".tgz")
MAX_MEMBERS = 1000  # a scene has under 30

MTL_NAME = re.compile(r"(.*?)_?MTL\.(txt|xml|json)", re.IGNORECASE)
_SCENE_ID = re.compile(r"L[COTEM]0\d_L\w{3}_\d{6}_\d{8}|L[COTEM]\d{14}", re.IGNORECASE)
_IMAGE_SUFFIXES = (".tif", ".tiff")


@dataclass(frozen=True)
class Delivery:
    """`path` is the MTL file or the archive. `images` maps file names to GDAL's paths."""

    path: Path
    mtl: Mtl
    images: dict[str, str]

    @property
    def is_archive(self) -> bool:
        return is_archive(self.path)

    def listed_images(self) -> list[str]:
        """The paths of the images that the MTL names. Others in its folder are the user's."""
        named = {value.lower() for group in self.mtl.groups.values() for value in group.values()}
        return sorted(path for name, path in self.images.items() if name.lower() in named)

    def image(self, listed: str, ending: str) -> str | None:
        """The file that the MTL lists, or else the one renamed file whose name has the `ending`.

        `ending` is a regular expression. Files named after another scene are never taken.
        """
        stem = PurePosixPath(listed.replace("\\", "/")).stem.lower()
        stems = {name: PurePosixPath(name).stem.lower() for name in sorted(self.images)}
        own_id = _SCENE_ID.findall(stem)
        renamed = [
            name
            for name, text in stems.items()
            if re.search(rf"(?<![a-z])(?:{ending})(?:[_ -]?[a-z][a-z_ -]*)?$", text)
            and _SCENE_ID.findall(text) in ([], own_id)
        ]
        for matches in (
            [name for name, text in stems.items() if text == stem][:1],
            [name for name in renamed if _SCENE_ID.search(name)],
            renamed,
        ):
            if len(matches) > 1:
                raise InputError(
                    f"{self.path}: {listed} is absent, and {' and '.join(matches[:4])} could each "
                    "be it. Give the right one that name, or keep each scene in its own folder."
                )
            if matches:
                return self.images[matches[0]]
        return None


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(ARCHIVE_SUFFIXES)


def open_delivery(path: PathLike) -> Delivery:
    """Open an MTL file, an archive, or a folder that holds one scene."""
    path = Path(path).absolute()
    try:
        if path.is_dir():
            path = path / _only_mtl(path, [file.name for file in path.iterdir()])
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if is_archive(path):
            return _open_archive(path)
        files = {file.name: str(file) for file in path.parent.iterdir()}
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the name.") from error
    return Delivery(path, parse_mtl(str(path), content), _images(files))


def _open_archive(path: Path) -> Delivery:
    root = f"/vsitar/{path.as_posix()}"
    try:
        with no_side_files():
            members = call(gdal.ReadDirRecursive, root)
            if len(members) > MAX_MEMBERS:
                raise InputError(
                    f"{path} holds {len(members)} files, and the limit is {MAX_MEMBERS}. Choose "
                    "the archive of one scene."
                )
            members = [name for name in members if ".." not in name.replace("\\", "/").split("/")]
            mtl = PurePosixPath(_only_mtl(path, members))
            content = _member_bytes(f"{root}/{mtl}", 0, MAX_BYTES + 1)
            # GDAL lists a cut archive up to the cut, so its cloud mask could go missing unnoticed.
            last = f"{root}/{[name for name in members if not name.endswith('/')][-1]}"
            if (size := call(gdal.VSIStatL, last).size) and not _member_bytes(last, size - 1, 1):
                raise GdalError(f"{last} ends early")
    except GdalError as error:
        raise InputError(
            f"{path} cannot be read as an archive. The download may be cut short: fetch it again."
        ) from error
    beside = [name for name in map(PurePosixPath, members) if name.parent == mtl.parent]
    files = {name.name: f"{root}/{name}" for name in beside}
    return Delivery(path, parse_mtl(f"{path} ({mtl.name})", content), _images(files))


def _member_bytes(path: str, start: int, count: int) -> bytes:
    handle = call(gdal.VSIFOpenL, path, "rb")
    try:
        gdal.VSIFSeekL(handle, start, 0)
        return bytes(call(gdal.VSIFReadL, 1, count, handle))
    finally:
        gdal.VSIFCloseL(handle)


def _only_mtl(place: Path, names: list[str]) -> str:
    visible = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    found = {}
    for name in sorted(visible, key=lambda name: name.lower().endswith(".txt")):
        if match := MTL_NAME.fullmatch(name):
            found[match[1]] = name
    if not found:
        raise InputError(
            f"{place} holds no Landsat metadata (_MTL.txt). If it is a download, it may be cut "
            "short: fetch it again."
        )
    if len(found) > 1:
        raise InputError(f"{place} holds {len(found)} scenes. Choose the MTL file of one.")
    return next(iter(found.values()))


def _images(files: dict[str, str]) -> dict[str, str]:
    return {
        name: path
        for name, path in files.items()
        if name.lower().endswith(_IMAGE_SUFFIXES) and not name.startswith(".")
    }
