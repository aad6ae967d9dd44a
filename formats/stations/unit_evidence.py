"""What the rest of a table shows about the unit of a column that states none."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Callable, NamedTuple

import numpy as np

from ...science import et_equations
from ...science.arrays import Array
from ...science.atmosphere import wind_at_2m
from ...science.daily_terms import DailyTerms
from ...science.daily_terms import Records as DayRecords
from .. import dates
from ..tables.numbers import missing_codes, parse_numbers
from ..tables.units import KINDS, Unit, convert, unit_in
from .recognition import Heading, is_reference_et, is_wind_extreme, variable_named
from .records import Records
from .variables import VARIABLES

_ABOVE_MEAN = {"tmax": 5, "tmin": -5, "tdew": -7, "twet": -4}  # degC, on a usual day
_GUST_RATIOS = (0.95, 7)  # of a day's gust to its mean wind, in one unit
_WIND_UNITS = ("m/s", "km/h", "mph", "kn", "km/day")
# By kind: the units that columns share, and the ideas that show a column to be of that kind.
_SHARED = {
    "temperature": (KINDS["temperature"], {"temperature", "t", "dew", "wet"}),
    "speed": (_WIND_UNITS, {"wind", "speed", "gust"}),
    "depth": (("in",), {"rain"}),
}
_WHOLE_MPH = {"km/h": 1.609344, "m/s": 0.44704}  # the steps of a logger that counts in mph
_SAMPLE = 4000  # rows
_FAR_OFF, _CLOSE = 0.25, 0.15  # errors in ETo, as shares of its mean
_IN_TITLE = re.compile(r"([^\W\d][^\n\d,;:=()]*)\(([^()]{1,15})\)")


class Evidence(NamedTuple):
    unit: Unit
    origin: str  # as the report names it
    reason: str  # completes "... was read as km/h, "


def evidence_for(
    name: str,
    heading: Heading,
    raw: Array,
    records: Records,
    known: Mapping[str, Array],
    rivals: Sequence[Unit],
) -> Iterator[Evidence]:
    """The units that the table points to, the best founded first. `rivals` fit the values too."""
    kind = VARIABLES[name].kind
    for sibling, unit in _siblings(heading, kind, records):
        own = _numbers(sibling, records)
        if kind == "temperature" and rivals and np.isfinite(own).any():
            usual = np.nanmedian(convert(own, unit, kind, 24)) + _ABOVE_MEAN.get(name, 0)
            usual -= _ABOVE_MEAN.get(sibling.variable or "", 0)
            gaps = [abs(np.nanmedian(convert(raw, rival, kind, 24)) - usual) for rival in rivals]
            nearest = rivals[int(np.argmin(gaps))]
            yield Evidence(nearest, "other columns", f'which agrees with "{sibling.column}"')
        elif kind != "temperature" and (not is_wind_extreme(sibling) or _is_gust_of(own, raw)):
            yield Evidence(unit, "other columns", f'like "{sibling.column}"')
    for phrase, text in _IN_TITLE.findall(records.table.preamble.text):
        variable, stated = variable_named(f"{phrase} ({text})"), unit_in(f"({text})", kind)
        is_kin = variable == name or (variable == "tair" and kind == "temperature")
        if is_kin and stated and stated.name in KINDS[kind]:
            yield Evidence(stated, "title", "as the title says")
    if name == "wind":
        yield from _from_steps(raw)
        yield from _from_reference_et(heading, raw, records, known)


def _siblings(heading: Heading, kind: str, records: Records) -> list[tuple[Heading, Unit]]:
    """The other columns that state a unit of this kind, those that are imported first."""
    units, ideas = _SHARED.get(kind, ((), set()))
    found = []
    for other in records.table.headings.values():
        unit, _ = other.unit(kind)
        is_alike = other.wording.ideas & ideas or re.search(r"[(\[°]", other.label)
        if unit and unit.name in units and is_alike and other.column != heading.column:
            is_unlike = other.wording.ideas & {"pressure"} or "days" in other.label.lower()
            if not (other.may_mean_filled or is_unlike):
                found.append((other, unit))
    return sorted(found, key=lambda pair: pair[0].variable is None)


def _numbers(heading: Heading, records: Records) -> Array:
    cells = records.cells[heading.column]
    values = parse_numbers(cells, slash=records.has_slash_decimals).values
    return np.where(missing_codes(values, (99, 99.9)), np.nan, values)


def _is_gust_of(gusts: Array, means: Array) -> bool:
    both = (gusts > 0) & (means > 0)
    low, high = _GUST_RATIOS
    return not both.any() or bool(low <= np.median(gusts[both] / means[both]) <= high)


def _from_steps(raw: Array) -> Iterator[Evidence]:
    speeds = np.unique(raw[raw > 0])
    for name, step in _WHOLE_MPH.items():
        if len(speeds) >= 3 and (np.abs(speeds - step * np.round(speeds / step)) < 0.051).all():
            yield Evidence(Unit(name), "values", "since its values are whole mph in that unit")


def _from_reference_et(
    heading: Heading, raw: Array, records: Records, known: Mapping[str, Array]
) -> Iterator[Evidence]:
    """The unit under which FAO-56 gives the file's own ETo, where m/s clearly does not."""
    own = next(filter(is_reference_et, records.table.headings.values()), None)
    if own is None or records.is_sub_daily or not {"tmax", "tmin"} <= set(known):
        return
    unit, _ = own.unit("daily depth")
    unit = unit if unit and unit.name in KINDS["daily depth"] else Unit("mm")
    stated = convert(_numbers(own, records), unit, "daily depth", records.when.hours)
    rows = np.flatnonzero(np.isfinite(stated + raw + known["tmax"] + known["tmin"]))[:_SAMPLE]
    if len(rows) < 5 or not stated[rows].mean() > 0:
        return
    recorded = ("tmax", "tmin", "tdew", "rh", "rhmax", "rhmin", "ea", "rs", "sunshine")
    height = records.wind_height or heading.height() or records.table.preamble.wind_height or 2

    def error_of(equation: Callable[[DailyTerms], Array], wind: Array) -> float:
        day = DayRecords(
            latitude=records.sites["latitude"].to_numpy()[rows],
            elevation=records.sites["elevation"].to_numpy()[rows],
            doy=records.doy[rows],
            month=dates.month_of(records.when.days[rows]),
            wind=wind_at_2m(wind, max(height, 0.5)),
            **{name: known[name][rows] for name in recorded if name in known},
        )
        with np.errstate(invalid="ignore"):
            errors = np.abs(equation(DailyTerms(day)) - stated[rows])
        return float(np.nan_to_num(errors, nan=np.inf).mean() / stated[rows].mean())

    winds = {name: convert(raw[rows], Unit(name), "speed", 24) for name in _WIND_UNITS}
    errors = {name: error_of(et_equations.fao56, wind) for name, wind in winds.items()}
    best = min(errors, key=errors.__getitem__)
    windless = error_of(et_equations.hargreaves, winds[best])
    if errors["m/s"] > _FAR_OFF and errors[best] < min(_CLOSE, windless):
        yield Evidence(
            Unit(best),
            "the file's ETo",
            f'since that wind gives the reference ET in "{own.column}" within {errors[best]:.0%}, '
            f"and m/s misses it by {errors['m/s']:.0%}",
        )
