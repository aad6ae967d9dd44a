"""What a column's header says, in words of many languages or in a network's codes.

data/header_words.csv turns words into ideas ("velviento" into speed and wind). A code in
data/network_codes.csv stands for a header in plain words, as a legend would.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError
from ..tables.units import fold, without_units
from ..tables.word_lists import cached_until_edited, entries

_HEIGHT = re.compile(
    r"(?<![\d.])(\d{1,3}(?:[.,]\d+)?) ?(m|meters?|metres?|metros?|متری?|ft|feet)\b(?![/^])"
)
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z][a-z])(?=[A-Z][a-z]{2}|(?:W|MJ)_)")
_GLUED_HEIGHT = re.compile(r"(\d ?m)(?=max|min|mean|av[ge]|med|std|sum|tot)", re.IGNORECASE)
_GLUED_UNIT = re.compile(r"(?<=[a-z]{4})(?=mm$|hPa$)")
_UNSPACED = re.compile("[\u1100-\u11ff\u3040-\u9fff]+")  # Korean, Japanese and Chinese
_STATISTICS = frozenset({"max", "min", "mean", "total"})


class Wording(NamedTuple):
    ideas: frozenset[str]
    unknown: int  # how many words mean nothing to us


@cached_until_edited
def wording_of(label: str) -> Wording:
    """The ideas in a header, leaving its unit aside."""
    text = without_units(spaced(label))
    if re.search(r"\d ?[ap]m\b|\b[uv] (wind|comp)|wind [uv]\b|\d ?cm\b", text):
        return Wording(frozenset({"other"}), 0)  # one hour's reading, a component, a depth
    text = re.sub(r"\b(10|15|30|60)[ -]?min(?= (avg|average|mean)\b)", "", text)  # not a minimum
    text = _UNSPACED.sub(lambda run: f" {' '.join(_segments(run[0]))} ", text)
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
    return _CAMEL.sub(" ", _GLUED_UNIT.sub(" ", _GLUED_HEIGHT.sub(r"\1 ", label)))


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
    for row in entries("network_codes.csv"):
        code = _pattern_of(row["code"])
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
    lowered = {name.lower() for name in names}
    for name in names:  # u10 beside v10
        if (match := re.fullmatch(r"(?i)[uv](_?(\d+)m?)?", name)) and all(
            letter + name[1:].lower() in lowered for letter in "uv"
        ):
            codes[name] = ("", f"{name[0]} wind component" + (f" {match[2]} m" if match[2] else ""))
    return codes


@cached_until_edited
def _pattern_of(code: str) -> re.Pattern[str]:
    try:
        return re.compile(rf"(?:{code.replace(' ', '_')})_*([(\[].*)?", re.IGNORECASE)
    except re.error:
        raise InputError(
            f'network_codes.csv has the code "{code}". Write it without its brackets or signs.'
        ) from None


def _segments(run: str) -> list[str]:
    """The known words in a text without spaces, longest first, and what lies between them."""
    return [part for part in _unspaced_words().split(run) if part]


@cached_until_edited
def _unspaced_words() -> re.Pattern[str]:
    words = sorted(filter(_UNSPACED.fullmatch, _vocabulary()[0]), key=len, reverse=True)
    return re.compile(f"({'|'.join(words)})")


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
        are_words |= len(head) > 1 and bool(whole.get(tail, set()) & _STATISTICS) and len(tail) > 2
        if are_words and head in whole and len(word) < 30 and (rest := _ideas_of(tail)):
            return whole[head] | rest
    for stem, ideas in stems.items():
        if word.startswith(stem):
            ending = re.search(r"(max|min|dir)\w{0,6}$", word[len(stem) :])
            return ideas | whole[ending[1]] if ending else ideas
    return None


@cached_until_edited
def _vocabulary() -> tuple[dict[str, frozenset[str]], dict[str, frozenset[str]]]:
    words = {
        fold(word): frozenset(row["ideas"].split())
        for row in entries("header_words.csv")
        for word in row["words"].split()
    }
    stems = {word[:-1]: ideas for word, ideas in words.items() if word.endswith("*")}
    return words | stems, stems
