"""One column read as one variable: its numbers, its unit, and whether they fit each other."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from .. import dates
from ..tables.numbers import Parsed, distinct_texts, missing_codes, parse_numbers
from ..tables.units import IMPERIAL, KINDS, Unit, convert, unit_in
from .plausibility import clearness, guesses, impossible, is_too_low, misfit
from .recognition import Heading
from .records import Records
from .variables import VARIABLES

CALM = dict.fromkeys(("calm", "calma", "calme", "آرام"), 0.0)

_WORDS = {
    "speed": CALM,
    "depth": dict.fromkeys(("t", "tr", "trace", "traza", "ip", "<0.1", "ناچیز"), 0.0),
    "cover": dict.fromkeys(("clear", "clr", "skc"), 0.0),
}
_NO_CELSIUS = 58  # no air is this warm in degC
_WINDY = 5  # m/s, as a median; even under our own name for it, this may be km/h
_DIM = 0.4  # of the sun's radiation, in the brightest rows
_LEAST_RAIN = 0.1  # mm that a gauge can record; reanalyses give rain in m
_MOSTLY_WRONG = 0.3  # the share of impossible values beyond which the column itself is wrong


class Reading(NamedTuple):
    """How one variable was read. `values` are in our unit, with the impossible ones still there."""

    name: str
    column: str
    unit: Unit
    origin: str  # of the unit: "Columns", "cells", "header", "legend", a code, or "values"
    values: Array
    log: Log  # what to tell the user if this column is the one that is used


def read_column(
    name: str, heading: Heading, chosen: Unit | None, records: Records, known: Mapping[str, Reading]
) -> Reading:
    """Read a column as the variable `name`, or raise InputError if it cannot be that."""
    log, kind = Log(), VARIABLES[name].kind
    place = f'{records.name}, column "{heading.column}"'
    cells = records.cells[heading.column]
    parsed = parse_numbers(cells, _words_for(kind, cells))
    unit, origin = (chosen, "Columns") if chosen else _stated_unit(parsed, heading, kind, place)
    raw = _measured(name, parsed, unit, records, place, log)
    if np.isnan(raw).all():
        return Reading(name, heading.column, unit or Unit(KINDS[kind][0]), origin, raw, log)
    manner = unit.manner if unit else ""
    says_running = manner == "running" or "running" in heading.wording.ideas
    may_run = kind in ("depth", "daily depth") and not manner
    if manner != "each" and (says_running or (may_run and _is_running(raw, records))):
        raw, manner = _increments(raw, records, can_fall=kind == "daily depth"), "running"
        (log.note if says_running else log.warn)(
            f"{place} is a running total, so each row got the rise since the row before. If it "
            f"is not, set Columns to {name}={heading.column}[{unit.name if unit else 'mm'} each]."
        )
    trial = _Trial(name, heading.column, raw, records, known, place)
    if unit is None:
        unit, origin = trial.guess(log), "values"
    else:
        trial.check(unit, origin, log)
    return Reading(
        name, heading.column, unit._replace(manner=manner), origin, trial.under(unit), log
    )


def _words_for(kind: str, cells: pd.Series) -> dict[str, float] | None:
    """The cells that stand for numbers: calm, trace, or 10:30 for ten and a half hours."""
    if kind != "duration":
        return _WORDS.get(kind)
    spans = (re.fullmatch(r"(\d\d?):([0-5]\d)(:00)?", text) for text in distinct_texts(cells)[0])
    return {span[0]: int(span[1]) + int(span[2]) / 60 for span in spans if span}


def _stated_unit(
    parsed: Parsed, heading: Heading, kind: str, place: str
) -> tuple[Unit | None, str]:
    glued = {unit_in(f"({text})", kind) for text in set(parsed.suffixes) - {""}}
    units = sorted(unit for unit in glued if unit and unit.name in KINDS[kind])
    if len(units) > 1:
        raise InputError(f"{place} mixes {units[0]} and {units[1]}. Convert the cells to one unit.")
    unit, origin = heading.unit(kind)
    if units and (unit is None or unit.name != units[0].name):
        return units[0], "cells"
    return (unit, origin) if unit and unit.name in KINDS[kind] else (None, "")


def _measured(
    name: str, parsed: Parsed, unit: Unit | None, records: Records, place: str, log: Log
) -> Array:
    """The numbers as written, with NaN for codes and text."""
    raw, _, unreadable = parsed
    if unreadable.any():
        where = records.place_of(int(unreadable.argmax()))
        if unreadable.sum() > np.isfinite(raw).sum():
            raise InputError(
                f"{place} holds text and not numbers, first at {where}. Name another column in "
                f"Columns, as {name}=NAME, or leave it out with {name}=."
            )
        log.warn(
            f"{place}: {unreadable.sum()} cells are no numbers, first at {where}, and are empty."
        )
    stated = records.table.preamble.missing_code
    is_small = VARIABLES[name].kind in ("temperature", "speed", "duration", "cover", "daily depth")
    coded = missing_codes(raw, (99, 99.9) if is_small else ()) | (raw == stated)
    if name == "cloud" and unit and unit.name == "okta":
        coded |= raw == 9  # sky not visible
    if coded.any():
        log.note(f"{place}: {coded.sum()} codes such as {raw[coded][0]:g} were read as missing.")
    raw = np.where(coded, np.nan, raw)
    if name in ("rain", "sunshine") and unit and unit.factor == 0.1 and (traces := raw == -1).any():
        log.note(f"{place}: {traces.sum()} values of -1, the code for a trace, were read as 0.")
        raw = np.where(traces, 0, raw)
    return raw


def _is_running(raw: Array, records: Records) -> bool:
    """A running total holds its level between rises, and falls seldom or at a fixed hour."""
    rows = np.flatnonzero(np.isfinite(raw))
    wet = (raw[rows[:-1]] > 0) & (np.diff(records.stations[rows]) == 0)
    changes = np.diff(raw[rows])[wet]
    if len(changes) < 5 or not (changes > 0).any() or np.mean(changes == 0) < 0.5:
        return False
    falls = rows[1:][wet][changes < 0]
    if len(falls) <= len(changes) / (50 if records.is_sub_daily else 15):
        return True
    if not records.is_sub_daily:
        return False
    hours = dates.hour_of(records.when.ends[falls] + records.when.offsets[falls]).astype(int)
    at_one_hour = np.bincount(hours).max() >= 0.9 * len(falls)
    return bool(at_one_hour and (len(falls) > 1 or hours[0] <= 1))


def _increments(raw: Array, records: Records, *, can_fall: bool) -> Array:
    """The rise over each row. It is unknown after a gap, unless the total stood still."""
    rise = np.append(np.nan, np.diff(raw))
    is_reset = (rise < 0) & (raw <= 0.5 * np.append(np.nan, raw[:-1]))
    rise = np.where(is_reset, raw, rise if can_fall else np.maximum(rise, 0))
    elapsed = np.append(0, np.diff(records.instants) / dates.HOUR)
    follows = (elapsed < 1.5 * records.when.hours) | (rise == 0)
    rise = np.where(follows & (np.diff(records.stations, prepend=-1) == 0), rise, np.nan)
    is_first = (elapsed != 0) | (np.diff(records.stations, prepend=-1) != 0)
    return rise[is_first][np.cumsum(is_first) - 1]  # a repeated row repeats its rise


class _Trial(NamedTuple):
    """A column's numbers, to be tried under one unit or another."""

    name: str
    column: str
    raw: Array
    records: Records
    known: Mapping[str, Reading]
    place: str

    def under(self, unit: Unit) -> Array:
        values = convert(self.raw, unit, VARIABLES[self.name].kind, self.records.when.hours)
        return np.round(values, 10)

    def misfit(self, unit: Unit) -> str:
        if np.isnan(self.raw).all():
            return ""
        known = {name: reading.values for name, reading in self.known.items()}
        return misfit(self.name, self.under(unit), self.records, known)

    def check(self, unit: Unit, origin: str, log: Log) -> None:
        """Refuse a stated unit under which much of the column is impossible."""
        values, present = self.under(unit), np.isfinite(self.raw).sum()
        wrong = impossible(self.name, values, self.records)
        if wrong.sum() > max(_MOSTLY_WRONG * present, present > 2):
            is_high = np.median(values[wrong]) > max(VARIABLES[self.name].low, 0.5)
            raise self.refusal(unit, "high" if is_high else "low")
        if present and is_too_low(self.name, values, self.records) and self.name != "le":
            is_far = origin != "Columns" and is_too_low(self.name, 2.5 * values, self.records)
            if is_far or VARIABLES[self.name].kind == "humidity":
                raise self.refusal(unit, "low")
            log.warn(str(self.refusal(unit, "low")))

    def guess(self, log: Log) -> Unit:
        """The usual unit if the values fit it, or else another that is safe to infer."""
        assumed, _ = guesses(self.name, self.records)
        fitting = [unit for unit in self.like_its_kin(assumed) if not self.misfit(unit)]
        if not fitting:
            raise self.refusal(assumed[0], self.misfit(assumed[0]) or "high")
        unit = fitting[0]
        if unit.name == "degF" and not self.known and np.nanmax(self.raw) < _NO_CELSIUS:
            raise self.refusal(assumed[0], "high")  # a cool spell in degF, or a wrong latitude
        self.refuse_among_converted(unit)
        wrong = impossible(self.name, self.under(unit), self.records)
        if wrong.sum() > max(_MOSTLY_WRONG * np.isfinite(self.raw).sum(), 1):
            raise self.refusal(unit, "low")
        is_windy = self.name == "wind" and np.nanmedian(self.raw) > _WINDY
        is_ours = self.column == self.name and unit == assumed[0] and not is_windy
        if (alternative := self.alternative_to(unit)) and not is_ours:
            log.warn(
                f"{self.place} states no unit and was read as {unit}, which its values cannot "
                f"prove. If that is wrong, give the unit in Columns, as "
                f"{self.name}={self.column}[{alternative}]."
            )
        return unit

    def alternative_to(self, unit: Unit) -> str | None:
        """Another unit that a guess cannot be told from."""
        if self.name == "rs":
            is_daily_mean = unit.name == "W/m2" and not self.records.is_sub_daily
            is_dim = clearness(self.under(unit), self.records) < _DIM
            alternative = "langley" if unit.name == "W/m2" else "kWh/m2"
            return alternative if is_daily_mean or is_dim else None
        if self.name == "et" and self.records.is_sub_daily and self.records.when.hours[0] != 1:
            return "mm/h"
        if self.name == "rain" and not self.records.is_sub_daily:
            return "m" if 0 < np.nanmax(self.raw) < _LEAST_RAIN else None
        if unit.name == "degF" and not self.known:
            return "0.1 degC"
        return "km/h" if unit.name == "m/s" else None

    def like_its_kin(self, assumed: list[Unit]) -> list[Unit]:
        """A dew point of 25 is in degF where the air temperature is."""
        kin = [r.unit for r in self.known.values() if VARIABLES[r.name].kind == "temperature"]
        return kin[:1] if kin and VARIABLES[self.name].kind == "temperature" else assumed

    def refuse_among_converted(self, unit: Unit) -> None:
        """Beside degF or tenths, a wind or rain without a unit is hardly in m/s or mm."""
        converted = [
            r for r in self.known.values() if r.unit.name in IMPERIAL or r.unit.factor != 1
        ]
        if converted and unit.name in ("m/s", "mm") and np.nanmax(self.raw) > 0:
            other = converted[0]
            likely = (
                {"m/s": "mph", "mm": "in"}[unit.name] if other.unit.factor == 1 else f"0.1 {unit}"
            )
            raise InputError(
                f'{self.place} states no unit, and "{other.column}" is in {other.unit}. Give the '
                f"unit in Columns, as {self.name}={self.column}[{likely}] or [{unit}]."
            )

    def refusal(self, unit: Unit, side: str) -> InputError:
        name, column, kind = self.name, self.column, VARIABLES[self.name].kind
        assumed, suggested = guesses(name, self.records)
        fitting = [
            other for other in assumed + suggested if other != unit and not self.misfit(other)
        ]
        low, high = np.nanmin(self.raw), np.nanmax(self.raw)
        hours = self.records.when.hours[0]
        span = "a day" if hours >= 24 else "an hour" if hours == 1 else f"{hours * 60:.0f} minutes"
        is_total = kind in ("energy", "duration") and not unit.name.endswith("W/m2")
        cause = (
            f"{self.place}: values run from {low:g} to {high:g}, too {side} for "
            f"{VARIABLES[name].noun} in {unit}{f' over {span}' if is_total else ''}."
        )
        if name == "le" and side == "low":
            remedy = f"If they are mm a day, set Columns to et={column}[mm]; if not, to le={column}"
            return InputError(f"{cause} {remedy}[MJ/m2] or le={column}[W/m2].")
        others = "".join(f" or [{other}]" for other in fitting[1:3])
        remedy = f"If the column is something else, name the right one in Columns, as {name}=NAME,"
        remedy += f" or leave it out with {name}=."
        if fitting:
            remedy = f"They would fit {name}={column}[{fitting[0]}]{others} in Columns. {remedy}"
        if kind in ("energy", "duration", "temperature") and side == "high":
            remedy += " Check the latitude too: its sign, and that it is not the longitude."
        return InputError(f"{cause} {remedy}")
