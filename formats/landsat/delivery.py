"""The files of one Landsat download, in a folder or inside its archive.

Bands are only ever picked from the delivery's own listing, so no name in an MTL file or an
archive can lead outside it. No member of an archive is written under its own name.
"""

from __future__ import annotations

import re
import tarfile
import zlib
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from osgeo import gdal

from ...errors import InputError
from ..gdal_calls import GdalError, call, no_side_files
from ..products.names import read_name
from ..staging import PathLike
from .band_names import SURFACE, TEMPERATURE, mark_of, names_of, numbered, without_band
from .gunzip import PlainTar, unreadable
from .loose_files import Image, loose_scenes, siblings, stacked_bands
from .mtl import MAX_BYTES, Mtl, parse_mtl

ARCHIVE_SUFFIXES = (".tar", ".tar.gz", ".tgz")
MAX_MEMBERS = 1000  # a scene has under 30

MTL_NAME = re.compile(r"(.*?)_?MTL\.(txt|xml|json)", re.IGNORECASE)
_SCENE_ID = re.compile(r"L[COTEM]0\d_L\w{3}_\d{6}_\d{8}|L[COTEM]\d{14}", re.IGNORECASE)
_TILE = re.compile(r"L[CTE]0\d_(CU|AK|HI)_\d{6}_.*\.tif", re.IGNORECASE)
_TINY_MEMBERS = 4_000_000  # bytes
_IMAGE_SUFFIXES = (".tif", ".tiff")


@dataclass(frozen=True)
class Delivery:
    """`path` is the MTL file or the archive. `images` maps file names to GDAL's paths.

    Without an MTL file, `mtl` is empty and `path` is a band file or a stack. `stacked` holds a
    stack's bands by their names.
    """

    path: Path
    mtl: Mtl
    images: dict[str, str]
    stacked: Mapping[str, Image] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    plain: PlainTar | None = field(default=None, compare=False)  # what `images` lie in

    @property
    def names(self) -> list[str]:
        """Of the band files and the stacked bands. Files named after another scene are not."""
        own = {one for text in self._own_names() for one in _SCENE_ID.findall(text.lower())}
        files = (
            name
            for name in sorted(self.images)
            if not own or set(_SCENE_ID.findall(name.lower())) <= own
        )
        return [*self.stacked, *files]

    @property
    def is_archive(self) -> bool:
        return is_archive(self.path)

    def listed_images(self) -> list[str]:
        """The paths of the images that the MTL names. Others in its folder are the user's."""
        named = {value.lower() for group in self.mtl.groups.values() for value in group.values()}
        return sorted(path for name, path in self.images.items() if name.lower() in named)

    def image(self, listed: str, ending: str) -> str | None:
        """The path of what `find` finds."""
        found = self.find(listed, ending)
        return found[1].path if found else None

    def find(
        self, listed: str, pattern: str, colour: str = "", marks: Collection[str] | None = None
    ) -> tuple[str, Image] | None:
        """The file that the MTL lists, or else the one whose name holds the band."""
        stem = PurePosixPath(listed.replace("\\", "/")).stem.lower()
        if stem in self._stems:
            return self._stems[stem], self._image(self._stems[stem])
        renamed = names_of(self.names, pattern, colour, marks)
        matches = [name for name in renamed if _SCENE_ID.search(name)] or renamed
        if len(matches) > 1:
            raise InputError(
                f"{self.path}: {listed} is absent, and {' and '.join(matches[:4])} could each "
                "be it. Give the right one that name, or keep each scene in its own folder."
            )
        return (matches[0], self._image(matches[0])) if matches else None

    def find_any(self) -> Image:
        """A band of reflected light."""
        found = names_of(self.names, numbered(3), "green", None) or self.names
        return self._image(found[0])

    @cached_property
    def _stems(self) -> dict[str, str]:
        """The first image of each name, without its ending and in lower case."""
        return {PurePosixPath(name).stem.lower(): name for name in sorted(self.images)[::-1]}

    def _image(self, name: str) -> Image:
        return self.stacked[name] if name in self.stacked else Image(self.images[name])

    def _own_names(self) -> list[str]:
        product = self.mtl.groups.get("PRODUCT_CONTENTS") or self.mtl.groups.get("PRODUCT_METADATA")
        return [value for key, value in (product or {}).items() if "FILE_NAME" in key]


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(ARCHIVE_SUFFIXES)


def open_delivery(path: PathLike) -> Delivery:
    """Open an MTL file, an archive, a stack, a band file, or a folder that holds one scene."""
    path, notes = Path(path).absolute(), ()
    try:
        if path.is_dir():
            path, notes = _only_scene(path)
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if is_archive(path):
            return _open_archive(path)
        files = {file.name: str(file) for file in path.parent.iterdir()}
        if path.name in (images := images_among(files)):
            return _open_loose(path, files)
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the name.") from error
    delivery = Delivery(path, parse_mtl(str(path), content), images, notes=notes)
    if any(without_band(name) is not None for name in delivery.names):
        return delivery
    stacks = [name for name in loose_scenes(images) if mtl_beside(name, files) is not None]
    return (
        replace(delivery, stacked=stacked_bands(images[stacks[0]]))
        if len(stacks) == 1
        else delivery
    )


def mtl_beside(image: str, names: Iterable[str]) -> str | None:
    """The MTL file that an image belongs to: of its scene or its day, or else the only one."""
    found = _mtl_files(names)
    ids, day = _SCENE_ID.findall(image.lower()), _day_in(image)
    own = [
        name
        for name in found
        if (_SCENE_ID.findall(name.lower()) in ([], ids) or not ids)
        and (not day or _day_in(name) in (None, day))
    ]
    is_level_2 = mark_of(image) in (SURFACE, TEMPERATURE)
    own = [name for name in own if ("_L2" in name.upper()) == is_level_2] or own
    return own[0] if len(own) == 1 else None


def _day_in(name: str) -> object:
    period = read_name(without_band(PurePosixPath(name).stem) or PurePosixPath(name).stem).period
    return period and period[0]


def _open_loose(path: Path, files: dict[str, str]) -> Delivery:
    stacked = stacked_bands(str(path))
    images = {} if stacked else siblings(path.name, images_among(files))
    if not (stacked or images):
        raise InputError(
            f"{path} is not a Landsat metadata file, and neither its name nor the names of its "
            "bands say which bands it holds. Choose the file whose name ends in _MTL.txt, or name "
            "the bands SR_B4, ST_B10 and so on. Their order alone is not trusted."
        )
    if mtl := mtl_beside(path.name, files):
        delivery = open_delivery(path.parent / mtl)
        return replace(delivery, images={}, stacked=stacked) if stacked else delivery
    return Delivery(path, Mtl(str(path), {}), images, stacked)


def _only_scene(folder: Path) -> tuple[Path, tuple[Any, ...]]:
    """The file that stands for the folder's scene, and a note if it was chosen among two levels."""
    files = {file.name: str(file) for file in folder.iterdir()}
    found = _mtl_files(files)
    level_2 = [name for name in found if "_L2" in name.upper()]
    if (
        len(found) == 2
        and len(level_2) == 1
        and len({name[:4] + name[9:25] for name in found}) == 1
    ):
        return folder / level_2[0], (
            "The folder holds both levels of the scene. Level-2 was used.",
        )
    loose = (
        []
        if found
        else [*loose_scenes(images_among(files)), *(n for n in files if is_archive(Path(n)))]
    )
    if len(loose) > 1:
        raise InputError(
            f"{folder} holds {len(loose)} scenes. Choose a file of one, or map a series."
        )
    return folder / (loose[0] if loose else _only_mtl(folder, list(files))), ()


def _open_archive(path: Path) -> Delivery:
    plain = None if _starts_with_too_many(path) else PlainTar(path)
    root = f"/vsitar/{plain.path.as_posix()}" if plain else ""
    try:
        with no_side_files():
            members = call(gdal.ReadDirRecursive, root) if plain else []
            if not 0 < len(members) <= MAX_MEMBERS:
                raise InputError(
                    f"{path} holds too many files: the limit is {MAX_MEMBERS}. Choose the "
                    "archive of one scene."
                )
            members = [name for name in members if ".." not in name.replace("\\", "/").split("/")]
            # Tiles come without an MTL file. A scene's bundle that lacks it is cut short.
            tiles = [] if _mtl_files(members) else [name for name in members if _TILE.search(name)]
            mtl = PurePosixPath(tiles[0] if tiles else _only_mtl(path, members))
            content = b"" if tiles else _member_bytes(f"{root}/{mtl}", 0, MAX_BYTES + 1)
            # GDAL lists a cut archive up to the cut, so its cloud mask could go missing unnoticed.
            last = f"{root}/{[name for name in members if not name.endswith('/')][-1]}"
            if (size := call(gdal.VSIStatL, last).size) and not _member_bytes(last, size - 1, 1):
                raise GdalError(f"{last} ends early")
    except GdalError as error:
        raise unreadable(path) from error
    beside = [name for name in map(PurePosixPath, members) if name.parent == mtl.parent]
    files = {name.name: f"{root}/{name}" for name in beside}
    facts = Mtl(str(path), {}) if tiles else parse_mtl(f"{path} ({mtl.name})", content)
    return Delivery(path, facts, images_among(files), plain=plain)


def _starts_with_too_many(path: Path) -> bool:
    """GDAL takes seconds to list thousands of tiny members. Only the archive's start is read."""
    with (
        suppress(tarfile.TarError, OSError, EOFError, zlib.error),
        tarfile.open(path, "r|*") as archive,
    ):
        for count, member in enumerate(archive, 1):
            if count > MAX_MEMBERS or member.offset + member.size > _TINY_MEMBERS:
                return count > MAX_MEMBERS
    return False


def _member_bytes(path: str, start: int, count: int) -> bytes:
    handle = call(gdal.VSIFOpenL, path, "rb")
    try:
        gdal.VSIFSeekL(handle, start, 0)
        return bytes(call(gdal.VSIFReadL, 1, count, handle))
    finally:
        gdal.VSIFCloseL(handle)


def _mtl_files(names: Iterable[str]) -> list[str]:
    """One for each scene: the text file, where there is also XML or JSON."""
    visible = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    ordered = sorted(visible, key=lambda name: name.lower().endswith(".txt"))
    return list(
        {match[1]: name for name in ordered if (match := MTL_NAME.fullmatch(name))}.values()
    )


def _only_mtl(place: Path, names: list[str]) -> str:
    found = _mtl_files(names)
    if not found:
        raise InputError(
            f"{place} holds no Landsat metadata (_MTL.txt). If it is a download, it may be cut "
            "short: fetch it again."
        )
    if len(found) > 1:
        raise InputError(f"{place} holds {len(found)} scenes. Choose the MTL file of one.")
    return found[0]


def images_among(files: dict[str, str]) -> dict[str, str]:
    """Those of the files, by name, that are visible GeoTIFFs."""
    return {
        name: path
        for name, path in files.items()
        if name.lower().endswith(_IMAGE_SUFFIXES) and not name.startswith(".")
    }
