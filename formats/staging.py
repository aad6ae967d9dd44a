"""All-or-nothing writing: a file gets its final name only once the whole job has succeeded."""

from __future__ import annotations

import os
import re
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Callable, Union

from ..errors import InputError, OutputError
from .draft_folder import MARK, DraftFolder, clear_abandoned
from .replacing import companions, owner_of, released, replacing, require_replaceable

PathLike = Union[str, "os.PathLike[str]"]

_PUBLISHING = threading.RLock()  # two jobs that end together must not mix their files
_REFERS_TO_FILES = re.compile(r"(?i).*\.vrt|(netcdf|hdf\w+|gpkg):.*")


class Staging:
    """Hands out draft paths in a hidden folder beside the final ones, and publishes on success.

        with Staging(inputs=[source]) as staging:
            staging.draft("eta.tif").write_bytes(...)

    Side files written next to a draft (.qml, .dbf) are published with it. The files are replaced
    all together or not at all: an exception, a draft that was never written or a file that is
    open elsewhere leaves earlier results as they were. Stagings nest: the draft of a draft is
    itself, and the outermost one publishes.
    """

    def __init__(self, inputs: Iterable[PathLike] = ()) -> None:
        self._inputs = list(inputs)
        self._folders: dict[str, DraftFolder] = {}
        self._reserved: dict[str, Path] = {}  # the output that each file name belongs to
        self._drafts: dict[Path, Path] = {}

    def reserve(self, path: PathLike) -> None:
        """Make sure now that `path` can be written later, and keep other outputs away from it."""
        final = Path(path).absolute()
        if os.path.isdir(final):
            raise OutputError(f"{final} is a folder. Give the output a file name.")
        parts = [final, *companions(final)]
        for part in parts:
            refuse_overwriting(part, self._inputs)
            if other := self._reserved.get(identity(part)):
                raise same_file(other)
        if owner := owner_of(final):
            raise InputError(f"{final} is a part of {owner.name}. Give the output another name.")
        self.reserve_folder(final.parent, final.name)
        try:
            require_replaceable(final)
        except OSError as error:
            raise cannot_write(final, error) from error
        self._reserved |= dict.fromkeys(map(identity, parts), final)

    def reserve_folder(self, folder: PathLike, file: str = "") -> None:
        """Make the folder, and make sure that files can be written into it."""
        parent = Path(folder).absolute()
        if identity(parent) not in self._folders:
            try:
                parent.mkdir(parents=True, exist_ok=True)
                clear_abandoned(parent, file)
                self._folders[identity(parent)] = DraftFolder(parent)
            except OSError as error:
                raise cannot_write(parent / file, error) from error

    def draft(self, path: PathLike) -> Path:
        """Where to write the file that will be called `path`."""
        final = final_name(path)
        if is_draft(Path(path).absolute()):
            refuse_overwriting(final, self._inputs)
            return Path(path)
        if final in self._drafts or self._reserved.get(identity(final)) != final:
            self.reserve(final)
        self._drafts[final] = self._folders[identity(final.parent)].path / final.name
        return self._drafts[final]

    def __enter__(self) -> Staging:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        try:
            if error is None:
                self._publish()
        finally:
            self.discard()

    def publish(self) -> None:
        """Give the drafts their final names, as the end of a `with` block does."""
        self.__exit__(None, None, None)

    def discard(self) -> None:
        """Remove the drafts that have not been published."""
        while self._folders:
            self._folders.popitem()[1].remove()

    def _publish(self, last_step: Callable[[], None] | None = None) -> None:
        """Replace the files. They are put back if `last_step` fails."""
        for final, draft in self._drafts.items():
            if not draft.exists():
                raise OutputError(
                    f"The unfinished copy of {final} is missing, so no result was saved. Run the "
                    f"job again, and do not delete {draft.parent.name} while it runs."
                )
        used = {draft.parent for draft in self._drafts.values()}
        folders = [folder for folder in self._folders.values() if folder.path in used]
        try:
            with released(self._drafts), _PUBLISHING, replacing(folders, self._drafts):
                if last_step:
                    last_step()
        except OSError as error:
            raise cannot_write(error.filename or next(iter(self._drafts)), error) from error


def identity(path: PathLike) -> str:
    """A text that is the same for every spelling of a path, even before the file exists."""
    folder, name = os.path.split(os.path.abspath(path))
    full = os.path.join(os.path.realpath(folder), name)
    return full.casefold() if sys.platform in ("win32", "darwin") else full


def same_file(path: object) -> InputError:
    """The error for outputs that clash."""
    return InputError(f"Two outputs are both named {path}. Give each its own file.")


def final_name(path: PathLike) -> Path:
    """The name that a draft will be published under; any other path as it is."""
    path = Path(path).absolute()
    return path.parent.parent / path.name if is_draft(path) else path


def is_draft(path: Path) -> bool:
    """Whether a file is unfinished. Code that scans a folder must pass these over."""
    return path.parent.name.startswith(".") and MARK in path.parent.name


def refuse_overwriting(output: PathLike, inputs: Iterable[PathLike]) -> None:
    """Stop if `output` is one of `inputs` under whatever name, or a file behind one of them."""
    if os.path.exists(output) and any(
        os.path.exists(source) and os.path.samefile(source, output) for source in _behind(inputs)
    ):
        raise InputError(f"{output} is an input of this job. Save the result under another name.")


def _behind(sources: Iterable[PathLike]) -> Iterator[str]:
    """The sources, and the files that a VRT or a subdataset among them refers to."""
    pending, seen = [str(source).partition("|layername=")[0] for source in sources], set()
    while pending:
        yield (source := pending.pop())
        if _REFERS_TO_FILES.fullmatch(source) and identity(source) not in seen:
            from .gdal_calls import GdalError, open_dataset

            seen.add(identity(source))
            with suppress(GdalError):
                pending += open_dataset(source, flags=0).GetFileList() or []


def cannot_write(path: PathLike, cause: object) -> OutputError:
    """The error for a failed write."""
    reason = getattr(cause, "strerror", None) or cause
    return OutputError(
        f"{final_name(path)} cannot be written: {reason}. Check that the disk has room, that you "
        "may write to the folder and that no program has the file open, or save it elsewhere."
    )


def write_text(path: PathLike, text: str) -> None:
    """Write a UTF-8 text file whole or not at all."""
    with Staging() as staging:
        try:
            staging.draft(path).write_text(text, encoding="utf-8")
        except OSError as error:
            raise cannot_write(path, error) from error
