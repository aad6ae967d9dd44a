"""What a column's header says, in English, Spanish, Portuguese, Persian or a network's codes.

data/header_words.csv turns words into ideas ("velviento" into speed and wind). A code in
data/network_codes.csv stands for a header in plain words, as a legend would.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..tables.units import fold, without_units

_DATA = Path(__file__).parents[1] / "data"
_HEIGHT = re.compile(
    r"(?<![\d.])(\d{1,3}(?:[.,]\d+)?) ?(m|meters?|metres?|metros?|متری?|ft|feet)\b(?![/^])"
)
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z][a-z])(?=[A-Z][a-z]{2}|(?:W|MJ)_)")


class Wording(NamedTuple):
    ideas: frozenset[str]
    unknown: int  # how many words mean nothing to us


def wording_of(label: str) -> Wording:
    """The ideas in a header, leaving its unit aside."""
    text = without_units(spaced(label))
    if re.search(r"\d ?[ap]m\b|\b[uv] (wind|comp)|wind [uv]\b|\d ?cm\b", text):
        return Wording(frozenset({"other"}), 0)  # one hour's reading, a component, a depth
    text = re.sub(r"\b(10|15|30|60)[ -]?min(?= (avg|average|mean)\b)", "", text)  # not a minimum
    words = re.findall(r"[^\W\d]+", re.sub(r"\bet ?0", "eto", text))[:40]
    ideas: set[str] = set()
    unknown = 0
    while words:
        count, found = _leading_phrase(words)
        ideas |= found or set()
        unknown += found is None
        words = words[count:]
    return Wording(frozenset(ideas), unknown)


def spaced(label: str) -> str:
    """AirTempMax as separate words, which leaves kPa and mmHg whole."""
    label = label[:400]
    if re.fullmatch(r"[\w.]+\.\.[\w.]+", label):  # R writes "Rain (in)" as Rain..in.
        label = re.sub(r"(?<!\d)\.|\.(?!\d)", " ", label)
    label = re.sub(r"\b(AirT|Temperature|Temp|T)([CF])(?=_|\b|[A-Z][a-z]{2})", r"\1 (deg\2)", label)
    return _CAMEL.sub(" ", label)


def height_in(label: str) -> float | None:
    """A sensor height in m, from WS_2m, wind_speed_10m or "wind at 6 ft"."""
    match = _HEIGHT.search(without_units(spaced(label)))
    if match is None:
        return None
    return float(match[1].replace(",", ".")) * (0.3048 if match[2].startswith("f") else 1)


def decode_names(names: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The network and plain meaning of each name that is a known code.

    Short codes mean different things to different networks, so a network's codes count only where
    three of them stand together and one of those is its own.
    """
    found: dict[str, dict[str, str]] = {}
    marked = set()
    for row in _rows("network_codes.csv"):
        code = re.compile(rf"(?:{row['code']})_*([(\[].*)?", re.IGNORECASE)
        for name in (name for name in names if code.fullmatch(name.replace(" ", "_"))):
            found.setdefault(row["network"], {})[name] = row["meaning"]
            if row["distinctive"]:
                marked.add(row["network"])
    networks = [network for network in found if network in marked and len(found[network]) >= 3]
    best = max(networks, key=lambda network: len(found[network]), default="")
    codes = {
        name: (network, meaning)
        for network in ("", best)
        for name, meaning in found.get(network, {}).items()
    }
    beside_v = {
        f"u{name[1:].lower()}" for name in names if re.fullmatch(r"(?i)v_?(\d+m?)?", name)
    }  # u10 and v10
    return codes | {name: ("", "wind component") for name in names if name.lower() in beside_v}


def _leading_phrase(words: list[str]) -> tuple[int, frozenset[str] | None]:
    whole, _ = _vocabulary()
    for count in (3, 2):
        phrase = "".join(words[:count])
        if len(words) >= count and len(phrase) > 3 and phrase in whole:
            return count, whole[phrase]
    return 1, _ideas_of(words[0])


def _ideas_of(word: str) -> frozenset[str] | None:
    """A word's ideas, also where it is known words run together (tmax, windspeed)."""
    whole, stems = _vocabulary()
    if word in whole:
        return whole[word]
    for cut in range(min(len(word) - 1, 14), 0, -1):
        head, tail = word[:cut], word[cut:]
        are_words = all(
            len(part) > 2 or part in ("t", "rh", "hr", "ur", "ws") for part in (head, tail)
        )
        if are_words and head in whole and len(word) < 30 and (rest := _ideas_of(tail)):
            return whole[head] | rest
    for stem, ideas in stems.items():
        if word.startswith(stem):
            ending = re.search(r"(max|min|dir)\w{0,6}$", word[len(stem) :])
            return ideas | whole[ending[1]] if ending else ideas
    return None


@cache
def _vocabulary() -> tuple[dict[str, frozenset[str]], dict[str, frozenset[str]]]:
    words = {
        fold(word): frozenset(row["ideas"].split())
        for row in _rows("header_words.csv")
        for word in row["words"].split()
    }
    stems = {word[:-1]: ideas for word, ideas in words.items() if word.endswith("*")}
    return words | stems, stems


@cache
def _rows(name: str) -> list[dict[str, str]]:
    with (_DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
