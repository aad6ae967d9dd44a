"""What each release promised to users. A release's folder is written once, and never changed.

`offered.txt` lists its algorithms and its Python API, and `modules.txt` every import path. The
other files were written by that release from the simulated sample (scripts/record_release.py).
"""

import re
from pathlib import Path
from typing import NamedTuple

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/offered.txt"))
_LINE = re.compile(r"([\w.]+)(?::([^(]+))?(?:\((.*)\))?(?: (?:with|->) (.*))?")


class Promise(NamedTuple):
    """An argument that may be left out ends in "=". An algorithm's `members` are its outputs."""

    module: str
    name: str
    arguments: list
    members: list

    def __str__(self):
        return f"{self.module}:{self.name}"


def promises(file_name):
    lines = (
        line
        for release in RELEASES
        for line in (release / file_name).read_text(encoding="utf-8").splitlines()
        if not line.startswith("#")
    )
    return [
        Promise(module, name, *(part.split(", ") if part else [] for part in parts))
        for module, name, *parts in (_LINE.fullmatch(line).groups("") for line in lines)
    ]
