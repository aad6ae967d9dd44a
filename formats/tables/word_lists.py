"""The lists of header words, unit words and network codes: ETkit's own and the user's additions."""

from __future__ import annotations

import csv
import os
from functools import lru_cache
from pathlib import Path
from typing import Any, Callable, TypeVar, cast

from ...errors import InputError
from ...feedback import Log
from .text_encoding import decode

FOLDER_VARIABLE = "ETKIT_WORDS"

_DATA = Path(__file__).parents[1] / "data"
_COLUMNS = {
    "header_words.csv": ("ideas", "words"),
    "unit_words.csv": ("unit", "words", "short_words"),
    "network_codes.csv": ("network", "code", "distinctive", "meaning"),
}
_Function = TypeVar("_Function", bound=Callable[..., Any])
_caches: list[Any] = []
_versions: list[tuple[Path, int, int]] = []


def user_folder() -> Path:
    """Where a user's own lists are. It is outside the plugin, which an upgrade replaces."""
    return Path(os.environ.get(FOLDER_VARIABLE) or os.path.expanduser("~/.etkit"))


def cached_until_edited(function: _Function) -> _Function:
    """Keep the results of a function until `refresh` finds that a list has changed."""
    _caches.append(lru_cache(4096)(function))
    return cast(_Function, _caches[-1])


def refresh(log: Log) -> None:
    """Take up any change to the lists, and name the user's own in the log."""
    paths = [path for name in _COLUMNS for path in _files(name)]
    versions = [(path, path.stat().st_mtime_ns, path.stat().st_size) for path in paths]
    if versions != _versions:
        _versions[:] = versions
        for cache in _caches:
            cache.cache_clear()
    for path in paths:
        if path.parent != _DATA:
            log.note(f"Your own list {path} was used.")


@cached_until_edited
def entries(name: str) -> list[dict[str, str]]:
    """The rows of one list. The user's come last, and so outrank ours."""
    return [row for path in _files(name) for row in _read(path, _COLUMNS[name])]


def words_for(idea: str) -> list[str]:
    """The header words that stand for this idea alone. A word that ends in * is a stem."""
    rows = entries("header_words.csv")
    return [word for row in rows if row["ideas"] == idea for word in row["words"].split()]


def _files(name: str) -> list[Path]:
    return [path for path in (_DATA / name, user_folder() / name) if path.is_file()]


def _read(path: Path, columns: tuple[str, ...]) -> list[dict[str, str]]:
    lines = decode(path.read_bytes(), path.name, Log()).splitlines() or [",".join(columns)]
    header, *rows = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count))
    names = [name.strip().lower() for name in header]
    if not set(columns[:2]) <= set(names):
        raise InputError(f'{path} must begin with the line "{",".join(columns)}". Add that line.')
    return [dict.fromkeys(columns, "") | dict(zip(names, map(str.strip, row))) for row in rows]
