"""Landsat's MTL metadata, as text, XML or JSON.

Keys are looked up by group. A Level-2 file repeats many of them with their Level-1 values, so a
flat dictionary would keep the wrong ones.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...errors import InputError

MAX_BYTES = 1_000_000  # real files have under 70 kB

_TEXT_LINE = re.compile(r"^[ \t]*(\w+)[ \t]*=(.*)$", re.MULTILINE)
# The XML is two levels of bare tags. Reading it by pattern leaves entities unexpanded.
_XML_TOKEN = re.compile(r"<(\w+)>([^<]*)</\1>|<(\w+)(?:\s[^<>]*)?>")


@dataclass(frozen=True)
class Mtl:
    name: str
    groups: dict[str, dict[str, str]]

    def find(self, groups: Sequence[str], *keys: str) -> str | None:
        """The value of the first of `keys` in the first of `groups` that has one."""
        values = (self.groups.get(group, {}).get(key) for group in groups for key in keys)
        return next((value for value in values if value and value != "NULL"), None)

    def text(self, groups: Sequence[str], *keys: str) -> str:
        value = self.find(groups, *keys)
        if value is None:
            raise self.damaged(f"{keys[0]} is missing")
        return value

    def number(self, groups: Sequence[str], *keys: str) -> float:
        value = self.text(groups, *keys)
        try:
            if math.isfinite(number := float(value)):
                return number
        except ValueError:
            pass
        raise self.damaged(f'{keys[0]} is "{value[:40]}", which is not a number')

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self.name} is damaged: {cause}. Download it again.")


def parse_mtl(name: str, content: bytes) -> Mtl:
    """Parse a file's content; `name` is for messages."""
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    text = content.decode(encoding, errors="replace").replace("\0", "").replace("\r", "\n").strip()
    reader = {"<": _xml_items, "{": _json_items}.get(text[:1], _text_items)
    groups: dict[str, dict[str, str]] = {}
    if len(content) <= MAX_BYTES:
        for group, key, value in reader(text):
            groups.setdefault(group, {})[key] = value.strip().strip('"')
    if not {"PRODUCT_CONTENTS", "PRODUCT_METADATA"} & set(groups):
        raise InputError(
            f"{name} is not a Landsat metadata file, or it is damaged. Choose the file whose name "
            "ends in _MTL.txt, or the .tar or .tar.gz as downloaded."
        )
    return Mtl(name, groups)


def _text_items(text: str) -> Iterator[tuple[str, str, str]]:
    group = ""
    # The last line is END, or else it may be cut inside a number.
    for key, value in _TEXT_LINE.findall(text.rpartition("\n")[0]):
        if key == "GROUP":
            group = value.strip()
        elif key != "END_GROUP":
            yield group, key, value


def _xml_items(text: str) -> Iterator[tuple[str, str, str]]:
    group = ""
    for key, value, opened in _XML_TOKEN.findall(text):
        group = opened or group
        if key:
            yield group, key, value


def _json_items(text: str) -> list[tuple[str, str, str]]:
    try:
        (root,) = json.loads(text).values()
        return [(group, key, str(value)) for group in root for key, value in root[group].items()]
    except (ValueError, AttributeError, TypeError, LookupError, RecursionError):
        return []
