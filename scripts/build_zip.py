"""Builds the plugin zip: `python -m etkit.scripts.build_zip [FOLDER]`.

The same files always give the same bytes, whatever their dates and permissions.
"""

from __future__ import annotations

import argparse
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from .. import __version__
from ..formats.staging import Staging
from . import CHECKOUT

PACKAGES = "plugin", "algorithms", "ui", "reports", "workflows", "formats", "science"
_REQUIRED = "metadata.txt", "LICENSE", "resources.qrc"
_PATTERNS = (
    "*.py",
    "README.md",
    *(f"{package}/**/*.py" for package in PACKAGES),
    *(f"{package}/data/*.csv" for package in PACKAGES),
    "reports/templates/*.html",
    "models/*.model3",
    "i18n/*.qm",
    "docs/**/*.md",
    "docs/**/*.png",
)
_EARLIEST_ZIP_DATE = 1980, 1, 1, 0, 0, 0
_UNIX, _PLAIN_FILE = 3, 0o100644


def shipped_files() -> list[str]:
    """The zip's files, relative to the checkout."""
    resources = ElementTree.parse(CHECKOUT / "resources.qrc")  # noqa: S314 (our own file)
    icons = [entry.text or "" for entry in resources.iter("file")]
    found = [path.relative_to(CHECKOUT) for glob in _PATTERNS for path in CHECKOUT.glob(glob)]
    visible = [path for path in found if not any(part.startswith(".") for part in path.parts)]
    return sorted({*_REQUIRED, *icons, *(path.as_posix() for path in visible)})


def build_zip(folder: Path) -> Path:
    """Write etkit-<version>.zip into `folder`."""
    path = folder / f"etkit-{__version__}.zip"
    with Staging() as staging, zipfile.ZipFile(staging.draft(path), "w") as archive:
        for name in shipped_files():
            entry = zipfile.ZipInfo(f"etkit/{name}", _EARLIEST_ZIP_DATE)
            entry.create_system, entry.external_attr = _UNIX, _PLAIN_FILE << 16
            archive.writestr(entry, (CHECKOUT / name).read_bytes(), zipfile.ZIP_DEFLATED)
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build the plugin zip.")
    parser.add_argument("folder", nargs="?", type=Path, default=CHECKOUT / "dist")
    print(build_zip(parser.parse_args().folder))
