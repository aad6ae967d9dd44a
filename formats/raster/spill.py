"""Keeps decoded blocks in a temporary file, for a job that passes over an image twice."""

from __future__ import annotations

import shutil
import tempfile
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Callable

import numpy as np

from ...science.arrays import Array

SPARE_ROOM = 5e9  # bytes of the temporary folder's disk that are never used


class Spill:
    """Reading a block back costs a fraction of decoding it again, and holds no memory.

    It only ever saves time: without room on the disk, blocks are simply decoded twice.
    """

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._places: dict[Hashable, tuple[int, tuple[int, ...], np.dtype]] = {}
        self._lock = threading.Lock()
        self._is_recording = False

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Keep the blocks that are made within the `with`."""
        self._is_recording = True
        try:
            yield
        finally:
            self._is_recording = False

    def get(self, key: Hashable, make: Callable[[], Array]) -> Array:
        """The block that was kept under `key`, or else a newly made one."""
        if self._file and key in self._places:
            start, shape, dtype = self._places[key]
            block = np.empty(shape, dtype)
            with self._lock:
                self._file.seek(start)
                if self._file.readinto(block) == block.nbytes:  # type: ignore[attr-defined]
                    return block
        block = make()
        if self._is_recording:
            with self._lock, suppress(OSError):
                self._keep(key, np.ascontiguousarray(block))
        return block

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None
        self._places.clear()

    def _keep(self, key: Hashable, block: Array) -> None:
        if shutil.disk_usage(tempfile.gettempdir()).free > SPARE_ROOM:
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            start = self._file.seek(0, 2)
            if self._file.write(block) == block.nbytes:
                self._places[key] = start, block.shape, block.dtype
