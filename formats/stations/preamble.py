"""What the titles and legends around a table say: position, clock, sensor height, units."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..tables.angles import ANGLE, NUMBER, counts_south_or_west, parse_angle
from ..tables.clock_text import ZONES
from ..tables.file import Sheet
from ..tables.header import filled_cells, is_value
from ..tables.numbers import distinct_texts
from ..tables.text_rows import Rows
from ..tables.units import fold
from ..tables.word_lists import words_for

_BETWEEN = r"\.?(?: ?[(\[][^)\]]*[)\]])?(?: is)?[ :=]*"
_PAIR = re.compile(
    rf"\b(lat\w*|lon\w*) ?[/, -] ?(lat\w*|lon\w*){_BETWEEN}\(?({ANGLE}) ?[/,; ] ?({ANGLE})"
)
_UNSIGNED = re.compile(rf"""\blat\w*{_BETWEEN}\d+ ?° ?\d+ ?'[\d.'" ]*(?![\d.'" ns])""")
_AMBIGUOUS = ("height", "altura")  # these may be a sensor's


class Preamble(NamedTuple):
    """Whatever is not stated is None."""

    station: str | None
    latitude: float | None
    longitude: float | None
    elevation: float | None
    wind_height: float | None
    offset: float | None  # seconds that the clock is ahead of UTC
    stamp: str | None
    missing_code: float | None
    is_logger: bool
    legend: dict[str, str]
    text: str = ""  # all of it, in lower case and without accents
    lacks_hemisphere: bool = False  # degrees and minutes with no sign and no N, S, E or W


def preamble_of(sheet: Sheet) -> Preamble:
    """The facts above a table, with a legend that may also stand beside it or below it."""
    names = list(sheet.cells.columns)
    beside = [text for name in names for text in [name, *distinct_texts(sheet.cells[name][:60])[0]]]
    cells = [cell for row in (*sheet.preamble, *sheet.remarks) for cell in row]
    legend = _legend([*beside, *cells, *_lines(sheet.remarks)], names)
    preamble = read_preamble(sheet.preamble, names)
    return preamble._replace(legend=legend | preamble.legend)


def read_preamble(rows: Rows, names: Sequence[str]) -> Preamble:
    """The facts above a table whose columns are `names`."""
    lines = _lines(rows)
    text = "\n".join(map(fold, lines))
    text = _PAIR.sub(r"\1: \3 \2: \4", text)
    longitude = _angle(text, _named("longitude", "long?|lng|طول جغرافیایی"))
    is_power = "nasa/power" in text
    offset = _number(text, rf"utc offset seconds{_BETWEEN}({NUMBER})")
    if offset is None and is_power and longitude is not None:  # local solar time, by default
        offset = 0 if re.search(r"\butc\b", text) else round(longitude / 15) * 3600
    elif offset is None:
        offset = _stated_zone(text)
    is_logger = bool(rows) and rows[0][:1] == ["TOA5"]
    return Preamble(
        station="".join(rows[0][1:2]) if is_logger else _station(lines),
        latitude=_angle(text, _named("latitude", "lat|عرض جغرافیایی")),
        longitude=longitude or None,  # programs that do not need it print 0
        elevation=_elevation(text),
        wind_height=_length(text, r"(?:wind[a-z ]{0,25}|anemometer )height|altura del? anemometro"),
        offset=offset,
        stamp="start" if is_power else None,
        missing_code=_number(
            text, r"(?:missing|no ?data)\b[^\n\d]{0,100}?(-\d+\.?\d*|9{2,}\.?\d*)"
        ),
        is_logger=is_logger,
        legend=_legend(lines, names),
        text=text,
        lacks_hemisphere=bool(_UNSIGNED.search(text)),
    )


def offset_in(text: str) -> float | None:
    """The seconds ahead of UTC that a header such as "Hora UTC" or "Time, GMT-07:00" states."""
    words = fold(text)
    if match := re.search(r"\b(?:utc|gmt)\b(?: ?([+-]) ?(\d\d?)(?::?([0-5]\d)|(\.\d+))?)?", words):
        hours = int(match[2] or 0) + int(match[3] or 0) / 60 + float(match[4] or 0)
        return hours * (-3600 if match[1] == "-" else 3600)
    return next((ZONES[word] * 3600 for word in re.findall(r"\w+", words) if word in ZONES), None)


def _named(idea: str, others: str) -> str:
    """A pattern for the longer header words of an idea, and some others.

    "longitude" comes before "longitud", or its e would be taken for east.
    """
    words = sorted({fold(w) for w in words_for(idea) if w not in _AMBIGUOUS}, reverse=True)
    return "|".join([*(re.escape(word) for word in words if len(word) > 4), others])


def _lines(rows: Rows) -> list[str]:
    """The rows as text. A row of names above a single row of values gives a line per name."""
    counts = [sum(map(is_value, row)) for row in rows] + [0, 0]
    lines: list[str] = []
    for i, row in enumerate(rows):
        if (
            counts[i] == 0
            and counts[i + 1] > 1 > counts[i + 2]
            and filled_cells(row) == filled_cells(rows[i + 1])
        ):
            lines += [f"{name}: {value}" for name, value in zip(row, rows[i + 1])]
        lines.append(" ".join(filter(None, row)).lstrip("#!*/ ")[:1000])
    return lines


def _stated_zone(text: str) -> float | None:
    """A bare number counts only with its sign: some programs count hours west as positive."""
    if bare := re.search(r"^time ?zone[ :=]+([+-](?:1[0-4]|0?\d)(?:[:.]\d\d?)?|0)$", text, re.M):
        return offset_in(f"utc {bare[1]}")
    zone = re.search(r"(?:time ?zone|times? (?:are |is )?in|zona horaria).*", text)
    return offset_in(zone[0]) if zone else None


def _number(text: str, pattern: str) -> float | None:
    match = re.search(pattern, text)
    return float(match[1].replace(",", ".")) if match else None


def _after_or_before(text: str, name: str, value: str) -> str | None:
    """The value in "Latitude: 33.1", or in "33.1 Weather station latitude"."""
    after = re.search(rf"\b(?:{name}){_BETWEEN}({value})", text)
    match = after or re.search(rf"^({NUMBER}) [a-z ]*?\b(?:{name})\b.*", text, re.MULTILINE)
    return None if match is None else match[1]


def _angle(text: str, name: str) -> float | None:
    found = _after_or_before(text, rf"(?<!zone )(?:{name})", ANGLE)
    angle = None if found is None else parse_angle(found)
    label = re.search(rf"\b(?<!zone )(?:{name})\.? ?[(\[][^)\]]*[)\]]", text)
    return -abs(angle) if angle and label and counts_south_or_west(label[0]) else angle


def _length(text: str, name: str) -> float | None:
    feet = re.search(
        rf"\b(?:{name})(?: ?[(\[](?:ft|feet)[)\]]|{_BETWEEN}{NUMBER} ?(?:ft|feet))", text
    )
    found = _after_or_before(text, name, NUMBER)
    return None if found is None else float(found.replace(",", ".")) * (0.3048 if feet else 1)


def _elevation(text: str) -> float | None:
    name = _named("elevation", "elev|station height|ارتفاع")
    if re.search(rf"\b(?:{name}){_BETWEEN}[1-9][., ]\d{{3}}\b", text):
        return None  # 1,100 may be a mountain or a beach, so the user is asked
    stated = _length(text, name)
    if stated is None:
        stated = _number(text, r"(?<![\d.,])(-?\d+(?:\.\d\d?)?) ?(?:m ?a\.?m?\.?s\.?l|msnm)\b")
    return _number(text, rf"elevation.*= ?({NUMBER}) meters") if stated is None else stated


def _station(lines: list[str]) -> str | None:
    word = r"station|(?:nama )?stasiun|site|esta[cç]\S{1,3}[on]|ایستگاه"
    pattern = rf"(?:{word})(?: name)?\s*[:=]\s*([^:;,=]{{1,60}})"
    matches = (re.fullmatch(pattern, line, re.IGNORECASE) for line in lines)
    return next((match[1].strip() for match in matches if match), None)


def _legend(lines: list[str], names: Sequence[str]) -> dict[str, str]:
    """Lines such as "TG = Daily mean temperature (in 0.1 degrees Celsius)"."""
    entries = (
        re.fullmatch(r"(\w+)(?:\s*[=:]\s*|\s+-+\s+|\s{2,})(\D.{3,})", line) for line in lines
    )
    return {entry[1]: entry[2] for entry in entries if entry and entry[1] in names}
