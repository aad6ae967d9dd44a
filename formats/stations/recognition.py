"""Which columns could hold which variable, going by their headers alone."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ..tables.file import Sheet
from ..tables.units import KINDS, Unit, fold, unit_in
from ..tables.word_lists import cached_until_edited
from .header_words import Wording, decode_names, height_in, spaced, wording_of
from .preamble import Preamble
from .variables import VARIABLES

_QUANTITIES = {"temperature", "dew", "wet", "humidity", "vapour", "deficit", "pressure", "wind"}
_QUANTITIES |= {"speed", "solar", "radiation", "sunshine", "cloud", "rain", "net", "latent"}
_QUANTITIES |= {"sensible", "soilheat", "et", "specific"}
# Each variable's ideas: one of the first set is needed, and only the second may come with it.
_RULES = {
    "tair": ({"temperature", "t"}, set()),
    "tdew": ({"dew"}, {"temperature"}),
    "twet": ({"wet"}, {"temperature"}),
    "q": ({"specific"}, {"humidity"}),
    "rh": ({"humidity"}, set()),
    "vpd": ({"deficit"}, {"vapour", "pressure"}),
    "ea": ({"vapour"}, {"pressure"}),
    "pressure": ({"pressure"}, set()),
    "wind": ({"wind", "speed"}, set()),
    "sunshine": ({"sunshine"}, {"solar"}),
    "rs": ({"solar", "radiation"}, {"sunshine"}),
    "cloud": ({"cloud"}, set()),
    "rain": ({"rain"}, set()),
    "rn": ({"net"}, {"radiation"}),
    "le": ({"latent"}, set()),
    "h": ({"sensible", "h"}, set()),
    "g": ({"soilheat", "g"}, set()),
    "et": ({"et"}, set()),
}
_TEMPERATURES = {"temperature", "dew", "wet"}
_FILLED = re.compile(r"_[Ff]$")
_EXTREMES = {"tair": "t", "rh": "rh"}
_MEANS = {"tair", "rh", "wind"}
_NO_MEAN = re.compile(
    r"(?<![\d:+-])\b([01]\d|2[0-3])(:\d\d|(\d\d)? ?(h|hrs?|utc))\b(?! ?-)"
)  # at 14:00
_BEARING = re.compile(r"[(\[ ](°|deg|degrees)[)\]]?$")
_COMPONENT = re.compile(r"\b[uv] (wind|comp)|(east|north)ward wind$")
_OTHER_EQUATION = re.compile(r"harg|\bhs\b|alfalfa|\betr\b|tall|makk|turc|priest|blaney|24|pan\b")
_SCREEN_HEIGHT = 4  # m; of two thermometers, one above this is on the mast
_LETTERS = {"t", "h", "g"}  # too short to trust beside words that we do not know


class Heading(NamedTuple):
    """All that is known about one column before its values are read."""

    column: str
    label: str  # the header rows
    legend: str  # the file's own line about it
    network: str
    meaning: str  # of the network's code
    wording: Wording
    variable: str | None = None
    is_filled: bool = False  # its name ends in _F, as those of other quantities do

    @property
    def may_mean_filled(self) -> bool:
        """Whether its only unit is the F of TMAX_F, which also marks a gap-filled column."""
        return not (self.meaning or self.legend) and bool(_FILLED.search(self.label))

    def unit(self, kind: str) -> tuple[Unit | None, str]:
        """The stated unit, and where it is stated."""
        sources = {
            "header": spaced(self.label),
            "legend": self.legend,
            f"{self.network or 'usual'} code": self.meaning,
        }
        if self.meaning or self.is_filled:  # the F of TA_F is part of the code
            sources["header"] = re.sub(r"^\w+", "", self.label)
        for origin, text in sources.items():
            if unit := unit_in(text, kind):
                return unit, origin
        return None, ""

    def height(self) -> float | None:
        heights = (height_in(text) for text in (self.label, self.meaning, self.legend))
        return next((height for height in heights if height), None)


def headings_of(sheet: Sheet, preamble: Preamble) -> dict[str, Heading]:
    """Each column's heading. A code means what its network says, else what the legend says."""
    names = list(sheet.cells.columns)
    codes = decode_names(names)
    labels = {name: sheet.labels.get(name, name) for name in names}
    counts = Counter(map(fold, labels.values()))
    is_filled = any(
        _FILLED.search(name) and wording_of(name).ideas & (_QUANTITIES - _TEMPERATURES)
        for name in names
    )
    headings, quantity = {}, frozenset[str]()
    for name, label in labels.items():
        legend, (network, meaning) = preamble.legend.get(name, ""), codes.get(name, ("", ""))
        wording = wording_of(meaning or label)
        is_explained = len(name) <= 3 and len(label.split()) > 2  # a code above its meaning
        explanation = legend or (label.removeprefix(name) if is_explained else "")
        if not meaning and (explained := wording_of(explanation)).ideas & (_QUANTITIES | {"other"}):
            is_clearer = _variables_in(explained) or not wording.ideas or not legend
            wording = explained if is_clearer else wording
        if wording.ideas in ({"max"}, {"min"}) and counts[fold(label)] > 1:
            wording = Wording(wording.ideas | quantity, wording.unknown)  # Temp, Max, Wind, Max
        elif wording.ideas & _QUANTITIES:
            quantity = wording.ideas - {"mean", "max", "min", "total"}
        heading = Heading(name, label, legend, network, meaning, wording)
        heading = heading._replace(is_filled=is_filled and bool(_FILLED.search(name)))
        headings[name] = heading._replace(variable=_variable_of(heading))
    return headings


@cached_until_edited
def variable_named(text: str) -> str | None:
    """The variable that a title, a sheet's name or a code stands for."""
    if len(text) > 200 or not any(map(str.isalpha, text)):
        return None
    _, meaning = decode_names([text]).get(text, ("", ""))
    wording = wording_of(meaning or text)
    if not wording.ideas & _QUANTITIES and not ("t" in wording.ideas and len(wording.ideas) > 1):
        return None
    return _variable_of(Heading(text, text, "", "", meaning, wording))


def candidates_for(name: str, headings: Iterable[Heading]) -> list[Heading]:
    """The columns whose headers name a variable most clearly; several if they do so equally."""
    penalties = {heading: _penalty(heading) for heading in headings if heading.variable == name}
    least = min(penalties.values(), default=0)
    return [heading for heading, penalty in penalties.items() if penalty == least]


def _variables_in(wording: Wording) -> list[str]:
    """The variables that some ideas could name."""
    ideas = wording.ideas
    extremes = ideas & {"max", "min"}
    if "other" in ideas or len(extremes) > 1 or (extremes and ideas & {"time", "date"}):
        return []
    names = []
    for name, (needed, allowed) in _RULES.items():
        found = ideas & needed
        if not found or (ideas & _QUANTITIES) - needed - allowed:
            continue
        if name == "rs" and "outside" in ideas:  # outgoing
            continue
        is_doubtful = wording.unknown and not (found == {"t"} and extremes)  # unlike Tmax Shiraz
        if found <= _LETTERS and (is_doubtful or ideas & {"time", "hour"}):
            continue
        if extremes and name in _EXTREMES:
            names.append(_EXTREMES[name] + min(extremes))
        elif not extremes or (name == "sunshine" and "min" in extremes):  # minutes
            names.append(name)
    return names


def is_wind_extreme(heading: Heading) -> bool:
    ideas = heading.wording.ideas
    return "gust" in ideas or {"wind", "max"} <= ideas


def is_wind_component(heading: Heading) -> bool:
    return bool(_COMPONENT.search(fold(heading.meaning or heading.label)))


def is_reference_et(heading: Heading) -> bool:
    """Whether a column is the file's own grass reference ET."""
    ideas, label = heading.wording.ideas, fold(heading.label)
    is_another = ideas & (_QUANTITIES - {"et"} | {"running"}) or _OTHER_EQUATION.search(label)
    return heading.variable == "supplied_eto" or ({"reference", "et"} <= ideas and not is_another)


def names_quantity(heading: Heading) -> bool:
    return bool(heading.wording.ideas & (_QUANTITIES | {"t"}))


def _variable_of(heading: Heading) -> str | None:
    if "supplied_eto" in (heading.meaning, heading.column.lower()):
        return "supplied_eto"
    wording = heading.wording
    if "elevation" in wording.ideas and not heading.height():  # a sensor's height, not its reading
        return None
    unit, _ = heading.unit("temperature")
    is_degrees = unit is not None and unit.name in KINDS["temperature"]
    if wording.ideas and wording.ideas <= {"max", "min", "mean", "air"} and not wording.unknown:
        is_alone = set(wording.ideas) in ({"max"}, {"min"}) and unit is None
        if is_degrees or is_alone:  # "Max (°C)", or just "Max"
            wording = Wording(wording.ideas | {"temperature"}, 0 if is_degrees else 3)
    names = _variables_in(wording)
    if set(names) & _MEANS and _NO_MEAN.search(fold(heading.label)):
        return None
    if names == ["wind"] and _BEARING.search(fold(heading.label)):
        return None
    if names == ["rs"] and "radiation" not in wording.ideas:
        names.append("sunshine")  # "Sol (h)"
    for name in names:
        unit, _ = heading.unit(VARIABLES[name].kind)
        if unit is None or unit.name in KINDS[VARIABLES[name].kind]:
            return name if (heading.height() or 0) <= 20 else None
    return None


def _penalty(heading: Heading) -> int:
    ideas, unknown = heading.wording
    is_bare = not ideas & (_QUANTITIES | _LETTERS)
    is_high = heading.variable != "wind" and (heading.height() or 0) > _SCREEN_HEIGHT
    lesser = 4 * bool(ideas & {"second", "running"}) + 4 * is_bare + is_high
    return min(unknown, 3) + lesser - 2 * ("air" in ideas)
