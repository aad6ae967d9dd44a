"""Units: how headers spell them, and how each becomes ours."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...science.arrays import Array
from ...science.atmosphere import PSYCHROMETERS, ZERO_CELSIUS
from .word_lists import cached_until_edited, entries

_MEGAJOULES = {"MJ/m2": 1, "J/cm2": 0.01, "kJ/m2": 1e-3, "J/m2": 1e-6, "kWh/m2": 3.6}
_MEGAJOULES |= {"Wh/m2": 0.0036, "langley": 0.041868}
_WATTS = {"W/m2": 1.0, "kW/m2": 1000.0}
_DEPTHS = {"mm": 1, "in": 25.4, "cm": 10, "m": 1000}
_DEPTH_RATES = {"mm/day": 1 / 24, "mm/h": 1, "in/day": 25.4 / 24, "in/h": 25.4}
_RUNS = {"km": 1 / 3.6, "mi": 0.44704}
_SPEEDS = {"m/s": 1, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600, "ft/s": 0.3048}
_SPEEDS |= {"km/day": 1 / 86.4, "mi/day": 0.44704 / 24, "cm/s": 0.01}
_FACTORS: dict[str, dict[str, float]] = {
    "temperature": {"degC": 1, "degF": 5 / 9, "K": 1},
    "humidity": {"%": 1, "fraction": 100},
    "pressure": {"kPa": 1, "hPa": 0.1, "Pa": 0.001, "mmHg": 0.133322, "inHg": 3.38639},
    "speed": _SPEEDS | _RUNS,
    "energy": _MEGAJOULES | _WATTS,
    "flux": _WATTS | _MEGAJOULES,
    "duration": {"h": 1, "min": 1 / 60, "s": 1 / 3600},
    "cover": {"fraction": 1, "okta": 1 / 8, "%": 0.01, "tenths": 0.1},
    "depth": _DEPTHS | _DEPTH_RATES,
    "daily depth": _DEPTHS | _DEPTH_RATES,
    "mass ratio": {"kg/kg": 1, "g/kg": 0.001},
}
KINDS = {kind: tuple(factors) for kind, factors in _FACTORS.items()}  # ours comes first
IMPERIAL = ("degF", "mph", "in", "inHg", "mi", "mi/day")
# Words after a unit: a running total, a total for each row, a whole month's total, the sign
# of a flux, or how a wet bulb is aired.
MANNERS = ("running", "each", "monthly", "reversed", "unchanged", *PSYCHROMETERS)

_M2 = r"(?: ?(?:/|per) ?(?:sq\.? ?m|m ?[\^*]*[2?\ufffd]?)|[ .*]?m ?\^?\(?-?2\)?)"
_CM2 = r"(?: ?/ ?|[ .*]?)(?:cm ?\^?-?2|cm sq|sq\.? ?cm)"
_DAY = r"(?: ?(?:/|per) ?(?:d|day|dia|24 ?h)|[ .]d(?:ay)?(?: ?\^?-1)?)"
_HOUR = r"(?: ?(?:/|per) ?(?:h|hr|hour|hora)|[ .]h(?:r|our)? ?\^?-1)"
_DEGREES = r"(?:[°?\ufffd*]|deg(?:rees?)?\.?|grad(?:os|en)|graus|o) ?"
# Symbols that can be nothing but a unit, longer ones first. Words are in data/unit_words.csv.
_SPELLINGS = {
    "kWh/m2": rf"kw[ -]?hr?(?:{_M2})?",
    "Wh/m2": rf"w[ -]?hr?{_M2}",
    "kW/m2": rf"kw(?:{_M2})?",
    "W/m2": rf"w(?:atts?)?{_M2}",
    "MJ/m2": rf"mj(?:{_M2})?",
    "kJ/m2": rf"kj(?:{_M2})?",
    "J/cm2": rf"j(?:oules?)?{_CM2}",
    "J/m2": rf"j(?:oules?)?{_M2}",
    "langley": rf"lys?|lang|cal{_CM2}",
    "degC": rf"{_DEGREES}c",
    "degF": rf"(?!of \S){_DEGREES}f",  # "of" is a word too
    "K": rf"{_DEGREES}k",
    "km/day": rf"km{_DAY}|kmd",
    "mi/day": rf"mi(?:les?)?{_DAY}|mpd",
    "km/h": rf"km{_HOUR}|km ?hr?|kph|kmph",
    "mph": rf"mp/?h|mi(?:les?)?{_HOUR}",
    "m/s": r"m(?:et(?:er|re)s?)? ?(?:/|per) ?s(?:e[cg]\w*)?|m[ .]?s ?\^?-1|m s|mps",
    "ft/s": r"ft/s|fps",
    "cm/s": r"cm ?/ ?s(?:ec)?|cm[ .]s ?\^?-1",
    "kn": r"kn|kts?",
    "mmHg": r"mm ?hg",
    "inHg": r"in(?:ches)?\.? ?hg",
    "kPa": r"kpa",
    "hPa": r"hpa|mb|mbars?",
    "mm/day": rf"mm{_DAY}",
    "mm/h": rf"mm{_HOUR}",
    "in/day": rf"in(?:ch|ches)?{_DAY}",
    "in/h": rf"in(?:ch|ches)?{_HOUR}",
    "h": r"hh?: ?m(?:m|in)",
    "mm": r"mm",
    "in": r"inch",
    "g/kg": r"g ?/ ?kg|g kg-1",
    "kg/kg": r"kg ?/ ?kg|kg kg-1",
    "okta": r"/8",
    "fraction": r"frac|0-1",
    "%": r"%|pct",
    # These suit no variable, so that such a column is not read in the usual unit.
    "Beaufort": r"bft",
    "g/m3": r"g ?/ ?m\^?3|g m-3",
    "mol": r"[uμm]?mol",
}
# Spellings that are units only beside a quantity that they suit: "in" may mean incoming.
_SHORT_SPELLINGS = {
    "degC": "c",
    "degF": "f",
    "K": "k",
    "Pa": "pa",
    "W/m2": "w",
    "m/s": "ms",
    "km": "km",
    "mi": "mi",
    "inHg": "in|inches",
    "in": "in",
    "cm": "cm",
    "m": "m",
    "min": "min|mins",
    "s": "s|sec",
    "h": "h|hr|hrs",
    "tenths": "/10",
}
_FACTOR = re.compile(
    r"(?<![\d.])(0[.,]0*1)(?![\d.])|(tenths?|decimas|\b1/10\b)|(hundredths|\b1/100\b)"
)
_LETTERS = str.maketrans("ıº˚يكۀة_\u200c\N{MINUS SIGN}·", "i°°یکهه  - ")


class Unit(NamedTuple):
    """A value times `factor` is in the unit `name`."""

    name: str
    factor: float = 1
    manner: str = ""

    def __str__(self) -> str:
        factor = f"{self.factor:g}" if self.factor != 1 else ""
        return " ".join(filter(None, (factor, self.name, self.manner)))


def fold(text: str) -> str:
    """Lower-case text without accents, superscripts or underscores, for matching."""
    letters = unicodedata.normalize("NFKD", text.replace("Â", "").translate(_LETTERS))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(bare.translate(_LETTERS).lower().split())


def parse_unit(text: str, kind: str) -> Unit | None:
    """A unit as typed in COLUMNS (degF, 0.1 mm, mm running), or None if it does not suit."""
    match = re.fullmatch(
        rf"(\d*[.,]?\d+(?:e-?\d+)?)?\s*[*x]?\s*(.*?)\s*({'|'.join(MANNERS)})?", text.strip(), re.I
    )
    if match is None:
        return None
    factor = float((match[1] or "1").replace(",", "."))
    found = unit_in(f"({match[2]})", kind) if match[2] else Unit(KINDS[kind][0])
    if found is None or found.name not in KINDS[kind] or not 0 < factor < 1e12:
        return None
    return Unit(found.name, factor * found.factor, (match[3] or "").lower())


def unit_in(label: str, kind: str) -> Unit | None:
    """The unit that a header states. It may be one that does not suit `kind`."""
    text = re.sub(r"(?<=[a-z])\+1", " ", fold(label))  # W+1m-2
    names = [name for name, _ in _spelt(text)]
    suited = [name for name in names if name in KINDS[kind]]
    if not names or (names, kind) == (["in"], "pressure"):
        suited = _short_spelt(text, KINDS[kind], bare=True)
    others = names or _short_spelt(text, ("h", "s", "degC", "degF", "m", "cm"), bare=False)
    if not suited:
        return Unit(others[0]) if others else None
    factor = _FACTOR.search(text) if suited[0] != "tenths" else None
    if factor is None:
        return Unit(suited[0])
    number = float(factor[1].replace(",", ".")) if factor[1] else 0.1 if factor[2] else 0.01
    return Unit(suited[0], number)


def without_units(label: str) -> str:
    """A folded header with its unmistakable units taken out."""
    text = fold(label)
    for _, spelling in _spelt(text):
        text = re.sub(rf"(?<![^\W\d]){re.escape(spelling)}(?![^\W\d])", " ", text)
    return text


def convert(values: Array, unit: Unit, kind: str, hours: Array) -> Array:
    """Values of rows `hours` long in our unit. Totals are per row, or per day in longer rows."""
    scaled = values * unit.factor * _FACTORS[kind][unit.name]
    span = np.minimum(hours, 24)
    if unit.manner == "reversed":
        scaled = -scaled
    if unit.manner == "monthly" and kind != "depth":
        scaled = scaled * span / hours
    if unit.name == "degF":
        return scaled - 32 * 5 / 9
    if unit.name == "K":
        return scaled - ZERO_CELSIUS
    if unit.name in _RUNS:
        return scaled / span
    if unit.name in _DEPTH_RATES:
        return scaled * (hours if kind == "depth" else span)
    if kind == "energy" and unit.name in _WATTS:
        return scaled * span * 0.0036
    if kind == "flux" and unit.name in _MEGAJOULES:
        return scaled / (span * 0.0036)
    return scaled


@cached_until_edited
def _spellings(column: str) -> dict[str, str]:
    """For each unit, a pattern of its "words" or its "short_words", followed by its symbols."""
    symbols = _SPELLINGS if column == "words" else _SHORT_SPELLINGS
    words: dict[str, list[str]] = {name: [] for name in symbols}
    for row in entries("unit_words.csv"):
        if row["unit"] not in {*_SPELLINGS, *_SHORT_SPELLINGS, ""}:
            raise InputError(
                f'unit_words.csv names the unit "{row["unit"]}". Use one of '
                f"{', '.join(_SPELLINGS | _SHORT_SPELLINGS)}."
            )
        for word in filter(None, map(fold, row[column].split("|"))):
            pattern = re.escape(word).replace(r"\ ", " ?").replace(r"\*", r"\w*")
            words.setdefault(row["unit"], []).append(pattern)
    return {
        name: "|".join([*sorted(own, key=len, reverse=True), symbols.get(name, "(?!)")])
        for name, own in words.items()
    }


@cached_until_edited
def _spelt(text: str) -> list[tuple[str, str]]:
    found = []
    for name, pattern in _spellings("words").items():
        start, end = r"(?:(?<![^\W\d])|(?=[°?\ufffd%]))", r"(?:(?![^\W\d])|(?<=%))"
        if match := re.search(rf"{start}(?:{pattern}){end}", text):
            found.append((name, match[0]))
            text = text.replace(match[0], " ")
    return found


def _short_spelt(text: str, names: tuple[str, ...], *, bare: bool) -> list[str]:
    """Short units in brackets or, if `bare`, as a last word; "2 m" is a height and no unit."""
    forms = [r"[(\[] ?(?:(?:0[.,]0*1|1/100?) ?)?(?:{})\.?(?:/\w+)? ?[)\]]"]
    if bare:
        forms += [r"(?:^|(?<!\d) |0[.,]0*1 ?)(?:{})\.?(?:/\w+)?\)?(?: (?:avg|max|min|tot|smp))?$"]
    return [
        name
        for form in forms
        for name, pattern in _spellings("short_words").items()
        if name in names and re.search(form.format(pattern), text)
    ]
