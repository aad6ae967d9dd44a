"""Configuration options for GDAL before 3.4, whose Python bindings set them for all threads."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from osgeo import gdal

_LOCK = threading.Lock()
_USERS: Counter[str] = Counter()
_BEFORE: dict[str, str | None] = {}


@contextmanager
def shared_options(options: Mapping[str, str]) -> Iterator[None]:
    """Set the options, and restore each when the last thread that needs it has left.

    ETkit gives each option only one value, so its threads cannot disagree.
    """
    with _LOCK:
        for name, value in options.items():
            if not _USERS[name]:
                _BEFORE[name] = gdal.GetConfigOption(name, None)
                gdal.SetConfigOption(name, value)
            _USERS[name] += 1
    try:
        yield
    finally:
        with _LOCK:
            for name in options:
                _USERS[name] -= 1
                if not _USERS[name]:
                    gdal.SetConfigOption(name, _BEFORE.pop(name))
