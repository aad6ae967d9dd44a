"""The hidden folder in which one job writes its files, and the clearing of abandoned ones."""

from __future__ import annotations

import glob
import os
import shutil
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

MARK = ".partial-"
_PREFIX = f".etkit{MARK}"
_LOCK, _EARLIER, _PAST_RETURN = ".lock", ".earlier", ".replacing"
_JUST_MADE = 60  # seconds in which a new folder may still be waiting for its lock
_SURELY_ENDED = 7 * 86400  # seconds, on a network drive that has no locks


class DraftFolder:
    """It stays locked while its job lives, so that another job can tell it from a crash's."""

    def __init__(self, parent: Path) -> None:
        # Not mkdtemp. On Windows that retries without end where writing is forbidden, and
        # from Python 3.12.4 the files moved out of its folder stay private to their owner.
        self.path = parent / f"{_PREFIX}{uuid.uuid4().hex[:8]}"
        self.earlier = self.path / _EARLIER  # holds the files that are being replaced
        self.path.mkdir()
        self._lock = os.open(self.path / _LOCK, os.O_CREAT | os.O_RDWR, 0o666)
        with suppress(OSError):
            _take(self._lock)

    def files(self) -> list[Path]:
        """The drafts, and whatever was written beside them."""
        own = _LOCK, _EARLIER, _PAST_RETURN
        return sorted(path for path in self.path.iterdir() if path.name not in own)

    def mark_replacing(self, has_begun: bool) -> None:
        """Say whether new files may be in place. After a crash, no earlier one then joins them."""
        marker = self.path / _PAST_RETURN
        marker.touch() if has_begun else marker.unlink(missing_ok=True)

    def remove(self) -> None:
        os.close(self._lock)
        _clear(self.path)


def clear_abandoned(parent: Path, name: str) -> None:
    """Remove the drafts that killed runs left in `parent`. Version 0.1.0 named them by the file."""
    for prefix in (_PREFIX, f".{name}{MARK}"):
        for folder in parent.glob(f"{glob.escape(prefix)}*"):
            with suppress(OSError):
                if _is_abandoned(folder):
                    _clear(folder)


def _is_abandoned(folder: Path) -> bool:
    age = time.time() - folder.stat().st_mtime
    if age < _JUST_MADE and set(os.listdir(folder)) <= {_LOCK}:
        return False
    if not (folder / _LOCK).exists():
        return True
    lock = os.open(folder / _LOCK, os.O_RDWR)
    try:
        _take(lock)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        return age > _SURELY_ENDED
    finally:
        os.close(lock)
    return True


def _clear(folder: Path) -> None:
    """Remove a draft folder, unless it holds earlier results that cannot be put back."""
    with suppress(OSError):
        if (folder / _EARLIER).is_dir() and not (folder / _PAST_RETURN).exists():
            for path in (folder / _EARLIER).iterdir():
                if not (folder.parent / path.name).exists():
                    os.replace(path, folder.parent / path.name)
        shutil.rmtree(folder, ignore_errors=True)


def _take(lock: int) -> None:
    """Lock an open file until it is closed or the process dies."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
