"""Replaces a set of files all together or not at all, also where open files cannot be moved."""

from __future__ import annotations

import errno
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Callable

from .draft_folder import DraftFolder

# The program that ETkit runs in adds a context here in which it keeps the named files closed.
# A name is a path, or "path|layername=x" for one layer of a GeoPackage.
HOLDERS: list[Callable[[Sequence[str]], AbstractContextManager[None]]] = []

# GDAL, QGIS and SQLite trust these companions, so those of an earlier result must go with it.
_ADDED_TO_THE_NAME = ".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal"
_IN_PLACE_OF_THE_SUFFIX = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx", ".idm", ".ind"),
    ".dbf": (".cpg",),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".gml": (".gfs", ".xsd"),
    ".csv": (".csvt",),
}
# A virus scanner, or a map that is still being drawn, lets go of a file within moments.
_PAUSES = 0.05, 0.1, 0.2, 0.4, 0.8, 1.5  # seconds


def companions(path: Path) -> list[Path]:
    """The files that belong to a dataset besides `path` itself, whether they exist or not."""
    suffixes = _IN_PLACE_OF_THE_SUFFIX.get(path.suffix.lower(), ())
    return [
        *(Path(f"{path}{ending}") for ending in _ADDED_TO_THE_NAME),
        *(path.with_suffix(one.upper() if path.suffix.isupper() else one) for one in suffixes),
    ]


def owner_of(path: Path) -> Path | None:
    """The existing dataset that `path` is a part of, such as the shapefile of a .dbf."""
    mains = (path.with_suffix(suffix) for suffix in _IN_PLACE_OF_THE_SUFFIX)
    return next((main for main in mains if path in companions(main) and main.exists()), None)


@contextmanager
def released(names: Iterable[str | Path]) -> Iterator[None]:
    """A context in which the HOLDERS keep the files closed. They open them again afterwards."""
    existing = [str(name) for name in names if os.path.exists(str(name).partition("|")[0])]
    with ExitStack() as stack:
        for holder in HOLDERS if existing else ():
            stack.enter_context(holder(existing))
        yield


def require_replaceable(path: Path) -> None:
    """Raise the OSError that replacing an existing dataset would meet. Nothing is changed."""
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only", str(path))
    with released([path]):
        for file in filter(os.path.exists, (path, *companions(path))):
            with suppress(FileNotFoundError):
                _move(file, file)  # Windows refuses even this while the file is open


@contextmanager
def replacing(folders: Sequence[DraftFolder], finals: Iterable[Path]) -> Iterator[None]:
    """Put the folders' files in place. An error, also one inside the block, undoes it all."""
    stale = [one for final in finals for one in companions(final)]
    with ExitStack() as undo:
        for folder in folders:
            home = folder.path.parent
            new = [home / draft.name for draft in folder.files()]
            folder.earlier.mkdir()
            for old in (*new, *(one for one in stale if _is_in(one, home))):
                with suppress(FileNotFoundError):
                    _move(old, folder.earlier / old.name)
                    undo.callback(_move, folder.earlier / old.name, old)
        for folder in folders:
            folder.mark_replacing(True)
            undo.callback(folder.mark_replacing, False)
        for draft in [draft for folder in folders for draft in folder.files()]:
            final = draft.parent.parent / draft.name
            _move(draft, final)
            undo.callback(_move, final, draft)
        yield
        undo.pop_all()


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            return os.replace(source, target)
        except PermissionError:
            time.sleep(pause)
    return os.replace(source, target)


def _is_in(path: Path, folder: Path) -> bool:
    return os.path.exists(path) and path.parent.samefile(folder)
