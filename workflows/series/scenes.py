"""The scenes of a series, each counted once however many copies of it the folder holds."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...feedback import Log
from ...formats.landsat.delivery import is_archive
from ...formats.raster.grid import Grid
from ...wording import listed
from ..maps.image_weather import solar_date
from .weather import SceneWeather

SAME_PASS = 10  # seconds; processing shifts a scene's time a little, and the next row is 24 s on
_MOST_REASONS = 20


@dataclass(frozen=True)
class Copy:
    """A download, with what the step "describe" found. `fault` says why it cannot be mapped."""

    path: Path
    facts: dict[str, Any]

    @property
    def fault(self) -> str:
        return self.facts.get("fault", "")

    @cached_property
    def acquired(self) -> dt.datetime:
        return dt.datetime.fromisoformat(self.facts["acquired"])

    @cached_property
    def grid(self) -> Grid:
        return Grid(**self.facts["grid"])

    @property
    def merit(self) -> tuple[object, ...]:
        """Level-2 before Level-1, then the newer, the larger, and the one that is unpacked."""
        if self.fault:
            return (0,)
        level, collection, product = (self.facts[key] for key in ("level", "collection", "id"))
        pixels = self.grid.width * self.grid.height
        return level, collection, product, pixels, not is_archive(self.path)

    def repeats(self, other: Copy) -> bool:
        """Whether two copies of a path and row are one image. Clips of two places are not."""
        is_rough = any(one.facts.get("is_time_estimated") for one in (self, other))
        if abs((self.acquired - other.acquired).total_seconds()) > (
            3600 if is_rough else SAME_PASS
        ):
            return False
        if self.fault or other.fault:
            return True
        shared = other.grid.window_of(self.grid.extent)
        if shared is None:
            return False
        return 2 * _area(other.grid.part(shared)) > min(_area(self.grid), _area(other.grid))


@dataclass
class Entry:
    """One scene on its way through a series. `copies` begins with the one in use.

    `name` is the part of its layers' file names after the quantity. `found` holds each step's
    answer, and `reason` says why the scene was skipped.
    """

    copies: list[Copy]
    name: str = ""
    date: dt.date | None = None
    reason: str = ""
    weather: SceneWeather | None = None
    found: dict[str, dict[str, Any]] = field(default_factory=dict)
    is_new: bool = False
    warnings: list[str] = field(default_factory=list)
    given_up: list[Copy] = field(default_factory=list)

    @property
    def copy(self) -> Copy:
        return self.copies[0]

    @property
    def id(self) -> str:
        return self.copy.facts.get("id", self.copy.path.name)

    def skip(self, reason: str, log: Log) -> None:
        self.reason = reason
        log.warn(f"{self.id} was skipped. {reason}")

    def fall_back(self, fault: str) -> bool:
        """Turn to the next copy that can be read, if there is one."""
        if len(self.copies) < 2 or self.copies[1].fault:
            return False
        self.given_up.append(self.copies.pop(0))
        self.warnings.append(f"{self.copy.path.name} was used in place of a better copy. {fault}")
        return True

    def messages(self, kind: str) -> list[str]:
        """The "notes" or "warnings" of its map."""
        own = self.warnings if kind == "warnings" else []
        return [*own, *self.found.get("et", {}).get(kind, [])]


def usable(entries: Sequence[Entry]) -> list[Entry]:
    """The scenes that have not been skipped. It is an error, with the reasons, if none is left."""
    if left := [entry for entry in entries if not entry.reason]:
        return left
    reasons: dict[str, list[str]] = {}
    for entry in entries:
        reasons.setdefault(entry.reason, []).append(entry.id)
    lines = [f"{listed(names)}: {reason}" for reason, names in reasons.items()]
    if lines[_MOST_REASONS:]:
        lines[_MOST_REASONS:] = [f"The log gives {len(lines) - _MOST_REASONS} more reasons."]
    raise InputError("\n".join(["No scene can be mapped.", *lines]))


def entries_of(copies: Iterable[Copy]) -> list[Entry]:
    """The scenes in order of time, and then the files that tell nothing of themselves."""
    tracks: dict[tuple[object, ...], list[Entry]] = {}
    nameless = []
    for copy in sorted(copies, key=lambda copy: copy.merit, reverse=True):
        if "id" not in copy.facts:
            nameless.append(Entry([copy]))
            continue
        key = copy.facts["satellite"], copy.facts["path_row"], copy.acquired.date()
        known = tracks.setdefault(key, [])
        if entry := next((entry for entry in known if copy.repeats(entry.copy)), None):
            entry.copies.append(copy)
            if copy.fault and not entry.copy.fault:
                entry.warnings.append(f"Another copy of the scene cannot be used. {copy.fault}")
        else:
            known.append(Entry([copy]))
    entries = [entry for known in tracks.values() for entry in known]
    entries.sort(key=lambda entry: (entry.copy.acquired, entry.copy.path))
    _name(entries)
    return entries + nameless


def _name(entries: list[Entry]) -> None:
    """Names that outlast a change of level, so that a better copy replaces the older layers."""
    taken: Counter[str] = Counter()
    for entry in entries:
        copy = entry.copy
        longitude = 0 if copy.fault else copy.grid.centre()[0]
        entry.date = solar_date(copy.acquired, longitude)
        name = f"{entry.date}_L{copy.facts['satellite']}_{copy.facts['path_row']}"
        taken[name] += 1
        entry.name = name if taken[name] == 1 else f"{name}_{taken[name]}"


def is_layer_name(name: str) -> bool:
    """Whether a file is named like a layer of a series."""
    return bool(re.fullmatch(r"[a-z]+_\d{4}-\d\d-\d\d_L\d+_\d+(_\d+)?\.tif", name))


def _area(grid: Grid) -> float:
    return grid.width * grid.pixel_width * grid.height * grid.pixel_height
