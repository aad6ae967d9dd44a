"""Latitudes and longitudes as people write them."""

from __future__ import annotations

import re

from .units import fold

NUMBER = r"[+-]?\d+(?:[.,]\d+)?"
_SECONDS = r"\d+(?:\.\d+)? ?(?:\"|\u2032\u2032|'')"
_DEGREES = rf"{NUMBER}(?: ?(?:°|d(?= ?\d)) ?(?:\d+(?:\.\d+)? ?['\u2032] ?(?:{_SECONDS})?)?)?"
_SIDE = r" ?(?:degrees|deg)? ?(?:north|south|east|west|norte|sur|sul|oeste|leste|este|[nsewo])\b"
# Minutes without their mark, as in 35 41 N, are told from other numbers by the side that follows.
_UNMARKED = rf"\d{{1,3}}(?:[ :-][0-5]?\d){{1,2}}(?:\.\d+)?{_SIDE}"
ANGLE = rf"(?:{_UNMARKED}|[nsew] ?{_DEGREES}|{_DEGREES}(?:{_SIDE})?)"  # in folded text


def parse_angle(text: str) -> float | None:
    """Degrees from 35.42 S, -35,42, S35.42, 35 25 S or 35°25'20"S."""
    words = fold(text)
    if not re.fullmatch(ANGLE, words):
        return None
    parts = [abs(float(part.replace(",", "."))) for part in re.findall(NUMBER, words)]
    is_negative = re.search(r"^[-sw]|(south|west|sur|sul|oeste|(?<![a-z])[swo])$", words)
    return sum(part / 60**i for i, part in enumerate(parts)) * (-1 if is_negative else 1)


def counts_south_or_west(label: str) -> bool:
    """Whether a label such as "Longitude (deg W)" gives the side that its numbers lack."""
    side = r"(?:degrees|deg\.?|°)? ?(?:south|west|sur|sul|oeste|[sw])"
    return bool(re.search(rf"[(\[ ]{side}[)\]]?$", fold(label)))
