"""What the name of a file, or of a band in a stack, says about a Landsat band."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

# What a band holds, where its name says so. SR_ and ST_ are Collection 2's marks of Level-2.
SURFACE, TEMPERATURE, ESPA_SURFACE, BRIGHTNESS, TOP, UNMARKED = "sr", "st", "espa", "bt", "toa", ""
_MARKS = {
    SURFACE: r"sr[_ -]?b\d",
    TEMPERATURE: r"st[_ -]?b(?:and)?\d",
    ESPA_SURFACE: r"sr[_ -]?band[_ -]?\d",
    BRIGHTNESS: r"bt[_ -]?b(?:and)?[_ -]?\d",
    TOP: r"toa[_ -]?b(?:and)?[_ -]?\d",
}
# The names that STAC catalogues give.
COMMON_NAMES = {
    "blue": "blue",
    "green": "green",
    "red": "red",
    "nir": "nir(?:08)?",
    "swir1": "swir[_ -]?1(?:6)?",
    "swir2": "swir[_ -]?2(?:2)?",
    "thermal": "lwir(?:11)?",
}
_QUALITY = r"qa[_ -]?pixel|pixel[_ -]?qa|bqa"
_OTHER_QUALITY = re.compile(r"pixel|cloud|radsat|aerosol|s[rt][_ -]qa")
_ANY_BAND = re.compile(
    rf"(?<![a-z])(?:(?:s[rt]|bt|toa)[_ -]?)?b(?:and)?[_ -]?\d\d?(?:[_ -]?vcid[_ -]?\d)?(?!\d)"
    rf"|(?<![a-z])(?:{_QUALITY}|{'|'.join(COMMON_NAMES.values())})(?![a-z\d])"
)


def numbered(number: int) -> str:
    """A pattern for a band's number in a name."""
    return rf"b(?:and)?[_ -]?0?{number}"


def mark_of(name: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z]{2})", " ", name).lower()  # clipSR_B4, but not west_B4
    found = (mark for mark, text in _MARKS.items() if re.search(rf"(?<![a-z]){text}", words))
    return next(found, UNMARKED)


def names_of(
    names: Iterable[str], pattern: str, colour: str, marks: Collection[str] | None
) -> list[str]:
    """The names that hold a band's `pattern` or its colour, and one of the `marks`.

    A name that holds two bands, such as ndvi_B5_B4, is something made from them.
    """
    texts = {
        name: name.lower()
        for name in names
        if (marks is None or mark_of(name) in marks) and len(_ANY_BAND.findall(name.lower())) < 2
    }
    if pattern == "b?qa":
        texts = {name: text for name, text in texts.items() if not _OTHER_QUALITY.search(text)}
    ways = [rf"(?<![a-z])(?:s[rt]|bt)?(?:{pattern})(?!\d)"]
    if colour in COMMON_NAMES:
        ways.append(rf"(?<![a-z])(?:{COMMON_NAMES[colour]})(?![a-z\d])")
        ways.append(rf"(?:{pattern})(?!\d)")
    for way in ways:
        found = [name for name, text in texts.items() if re.search(way, text)]
        if found and (way != ways[-1] or not _ANY_BAND.search(texts[found[0]]) or len(ways) == 1):
            return found
    return []


def without_band(name: str) -> str | None:
    """What the files of one scene share: the name without its band. None if it names no band."""
    rest, count = _ANY_BAND.subn("", name.lower())
    return rest if count == 1 else None
