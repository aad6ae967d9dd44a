"""Times of day and UTC offsets in any spelling, alone or beside a date."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...errors import InputError
from ...science.arrays import Array
from .numbers import distinct_texts, place_of

# Abbreviations that one zone has to itself, unlike CST or IST.
ZONES = {"pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "edt": -4, "cet": 1, "cest": 2, "irst": 3.5}

_CLOCK = re.compile(
    r"(?<![\d:])T?(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?:\s*([ap])(?:\.? ?m)?\b\.?)?"
    rf"(?:\s*(Z\b|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?(?![\d/.-])|UTC|GMT|{'|'.join(ZONES)}))?",
    re.IGNORECASE,
)
_BARE_CLOCK = re.compile(
    r"(\d{1,2}?)[h.]?(\d\d)?()\s*(?:([ap])\.?m\.?|h|hrs?)?\s*(Z|UTC|GMT)?", re.I
)
_SPAN = re.compile(r"(?<![\dT:])\d\d?:\d\d ?- ?(\d\d?:\d\d)$")
_HALF_DAYS = {"ق.ظ": "AM", "ب.ظ": "PM"}


def to_clock(column: Any, source: object) -> tuple[Array, Array]:
    """A column of times of day (14:30, 2:30 PM, 1430, 14, 21Z) as seconds and UTC offsets."""
    texts, index = stamp_texts(column)
    numbers = [float(text) for text in texts if re.fullmatch(r"\d+(\.\d+)?(e-\d+)?", text)]
    scale = _clock_scale(numbers)
    clocks = [_clock_of(text, scale) for text in texts]
    for text, (seconds, _) in zip(texts, clocks):
        if not seconds <= 86400 and has_digits(text):
            raise InputError(
                f'{place_of(column, source)}: "{text}" is not a time of day. Write times as 14:30, '
                "or name the right column in Columns, as hour=NAME."
            )
    seconds, offsets = np.array(clocks, float).T
    return seconds[index], offsets[index]


def stamp_texts(column: Any) -> tuple[list[str], Array]:
    """A column's distinct cells and each row's position among them, with spans cut to their end."""
    texts, index = distinct_texts(column)
    for persian, english in _HALF_DAYS.items():
        texts = [text.replace(persian, english) for text in texts]
    spans = [_SPAN.search(text) for text in texts]
    if len({span[1] for span in spans if span}) > 2:  # 10:00-11:00 is a span, not an offset
        texts = [
            _SPAN.sub(lambda span: re.sub("^0?0:00", "24:00", span[1]), text) for text in texts
        ]
    return texts, index


def has_digits(text: str) -> bool:
    """Whether a cell should hold a date or time: it has digits, and is no code such as -9999."""
    return any(map(str.isdigit, text)) and not re.fullmatch(r"-9{2,}(\.\d*)?", text)


def _clock_scale(numbers: list[float]) -> float | None:
    """Seconds per unit where times are plain numbers; None where they are HHMM."""
    top = max(numbers, default=0)
    if top <= 1 and any(number % 1 for number in numbers):
        return 86400
    return 3600 if top <= 24 else None


def _clock_of(text: str, scale: float | None) -> tuple[float, float]:
    if re.fullmatch(r"\d+(\.\d+)?(e-\d+)?", text):
        number = float(text)
        if scale == 3600 and re.fullmatch(r"\d+\.(10|15|20|30|40|45)", text):  # 14.30
            return number // 1 * 3600 + round(number % 1 * 100) * 60, np.nan
        if scale:
            return round(number * scale / 60) * 60, np.nan
        return (number // 100 * 3600 + number % 100 * 60 if number % 100 < 60 else np.nan), np.nan
    match = _CLOCK.search(text) or _BARE_CLOCK.fullmatch(text)
    if match:
        return _clock(match)
    return (0 if re.fullmatch(r"1899.12.3[01]", text) else np.nan), np.nan


def _clock(match: re.Match[str]) -> tuple[float, float]:
    hour, minute, second, half, zone = match.groups()
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half and int(hour) <= 12 else int(hour)
    seconds = hours * 3600 + int(minute or 0) * 60 + round(float((second or "0").replace(",", ".")))
    if int(minute or 0) > 59:
        seconds = 10**6
    if not zone:
        return seconds, np.nan
    offset = re.search(r"([+-])(\d\d?):?(\d\d)?$", zone)
    if offset is None:
        return seconds, 3600 * ZONES.get(zone.lower(), 0)
    return seconds, int(offset[1] + "1") * (int(offset[2]) * 3600 + int(offset[3] or 0) * 60)


def split_stamp(text: str) -> tuple[str, float, float]:
    """A cell's date part, its seconds since midnight and its offset."""
    text = text.lstrip("'=").strip('"')
    if match := _CLOCK.search(text):
        seconds, offset = _clock(match)
        date = f"{text[: match.start()]} {text[match.end() :]}" if seconds <= 86400 else "0"
        return date, seconds, offset
    if match := re.fullmatch(r"(\d{5})([.,]\d+)", text):  # a spreadsheet serial
        return match[1], round(float(match[2].replace(",", ".")) * 1440) * 60, np.nan
    packed = r"((?:1[3489]|20)\d\d[01]\d[0-3]\d)[T _:]?([01]\d|2[0-4])([0-5]\d)?([0-5]\d)?(Z)?"
    spaced = r"(\d+[-/.]\d+[-/.]\d+)[T ]+([01]?\d|2[0-4])[h.]?([0-5]\d)?()h? ?(Z|UTC)?"
    match = re.fullmatch(packed, text) or re.fullmatch(spaced, text)
    if match and not _is_unix_time(text):
        seconds = int(match[2]) * 3600 + int(match[3] or 0) * 60 + int(match[4] or 0)
        return match[1], seconds, 0 if match[5] else np.nan
    if re.fullmatch(r"-?\d{9,10}(000)?", text):
        days, seconds = divmod(int(text) // (1000 if len(text) > 11 else 1), 86400)
        return str(np.datetime64(days, "D")), seconds, 0
    return text, np.nan, np.nan


def _is_unix_time(text: str) -> bool:
    """Ten digits from 13... to 18... are seconds since 1970 if they fall on a quarter hour."""
    return len(text) == 10 and text.isdigit() and text < "19" and int(text) % 900 == 0
