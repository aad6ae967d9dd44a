"""Files as they were downloaded: found in folders, taken out of zips and told apart by content."""

from __future__ import annotations

import shutil
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...feedback import Log
from ..staging import PathLike

MAX_MEMBERS = 100_000  # AgERA5 comes as one file per variable and day
MAX_UNPACKED = 50 * 2**30  # bytes from one archive
_MAX_DEPTH = 2  # a user's zip of the provider's zips
_COMPANIONS = (".xml", ".ovr", ".qml", ".tfw", ".prj", ".idx", ".md", ".pdf", ".json", ".png")
_SIGNATURES = {
    "zip": (b"PK\x03\x04", b"PK\x05\x06"),
    "netcdf3": (b"CDF\x01", b"CDF\x02", b"CDF\x05"),
    "netcdf4": (b"\x89HDF",),
    "tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "grib": (b"GRIB",),
    "tar": (b"\x1f\x8b",),
}


class Download(NamedTuple):
    """`name` is the file as the user knows it, and `path` is where it can be read now."""

    name: str
    path: Path
    kind: str  # a key of _SIGNATURES, or "page", "engine table", "empty" or "other"


def find_files(sources: Iterable[PathLike]) -> list[Path]:
    """The given files and all in the given folders, once each and in a fixed order."""
    files: set[Path] = set()
    for source in map(Path, sources):
        if source.is_dir():
            inside = (path for path in source.rglob("*") if path.is_file())
            files.update(p.absolute() for p in inside if _is_data(p.relative_to(source).parts))
        elif source.is_file():
            files.add(source.absolute())
        else:
            raise InputError(f"{source} does not exist. Choose the downloaded files again.")
    return sorted(files)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder. A file that Windows will not yet let go of must not hide an error."""
    folder = tempfile.mkdtemp(prefix="etkit-")
    try:
        yield Path(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def unpacked(files: list[Path], log: Log) -> Generator[Download, None, None]:
    """Each file, or each member of a zip. A member lasts only until the next is asked for."""
    with scratch_folder() as scratch:
        for done, path in enumerate(files):
            log.progress(done / len(files))
            download = Download(path.name, path, _kind_of(path))
            yield from _Unpacker(scratch, log).contents(download, depth=0)


class _Unpacker:
    """Copies members to names of its own making, so none can lead out of the scratch folder."""

    def __init__(self, scratch: Path, log: Log) -> None:
        self._scratch = scratch
        self._log = log
        self._members = 0
        self._bytes = 0

    def contents(self, download: Download, depth: int) -> Iterator[Download]:
        if download.kind != "zip":
            yield download
            return
        if depth == _MAX_DEPTH:
            raise InputError(f"{download.name} is a zip inside a zip inside a zip. Unpack it.")
        try:
            with zipfile.ZipFile(download.path) as archive:
                for member in self._admitted(archive, download.name):
                    self._log.check()
                    # GDAL knows open NetCDF files by name, so no name is used twice.
                    copy = self._scratch / uuid.uuid4().hex
                    with archive.open(member) as packed, copy.open("wb") as plain:
                        shutil.copyfileobj(packed, plain, 2**20)
                    name = f"{download.name}/{member.filename}"
                    yield from self.contents(Download(name, copy, _kind_of(copy)), depth + 1)
                    with suppress(OSError):
                        copy.unlink()
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
            raise InputError(
                f"{download.name} is a zip that cannot be unpacked ({error}). If it is cut short, "
                "download it again; otherwise unpack it yourself and give the folder."
            ) from error

    def _admitted(self, archive: zipfile.ZipFile, name: str) -> list[zipfile.ZipInfo]:
        """The members to read. zipfile never yields more bytes than a member declares."""
        members = archive.infolist()
        self._members += len(members)
        self._bytes += sum(member.file_size for member in members)
        if self._members > MAX_MEMBERS or self._bytes > MAX_UNPACKED:
            raise InputError(
                f"{name} holds {self._members:,} files of {self._bytes / 2**30:.1f} GB in all, "
                f"beyond the {MAX_MEMBERS:,} files or {MAX_UNPACKED / 2**30:.0f} GB that ETkit "
                "unpacks. If you trust it, unpack it yourself and give the folder."
            )
        largest = max((member.file_size for member in members), default=0)
        if largest > shutil.disk_usage(self._scratch).free:
            raise InputError(
                f"{name} needs {largest / 2**30:.1f} GB in {self._scratch.parent} to be unpacked. "
                "Make room there, or unpack it on another disk and give the folder."
            )
        wanted = (m for m in members if not m.is_dir() and _is_data(m.filename.split("/")[-1:]))
        return sorted(wanted, key=lambda member: member.filename)


def _is_data(parts: Iterable[str]) -> bool:
    return not any(part.startswith(".") or part.lower().endswith(_COMPANIONS) for part in parts)


def _kind_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            head = file.read(1024)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    for kind, signatures in _SIGNATURES.items():
        if head.startswith(signatures):
            return kind
    if head[257:262] == b"ustar":
        return "tar"
    if head.lstrip().lower().startswith((b"<!doctype html", b"<html")):
        return "page"
    if b"system:index" in head.partition(b"\n")[0]:
        return "engine table"
    return "other" if head else "empty"
