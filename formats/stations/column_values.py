"""One column read as one variable: its numbers, its unit, and whether they fit each other."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from .. import dates
from ..tables.numbers import Parsed, distinct_texts, is_cover, missing_codes, parse_numbers
from ..tables.units import KINDS, Unit, convert, unit_in
from .flux_signs import reversal_warning, runs_backwards
from .recognition import Heading
from .records import Records
from .unit_trial import Reading, Trial
from .variables import VARIABLES

__all__ = ["CALM", "Reading", "RepeatedValues", "read_column"]

CALM = dict.fromkeys(("calm", "calma", "calme", "آرام"), 0.0)

_WORDS = {
    "speed": CALM,
    "depth": dict.fromkeys(("t", "tr", "trace", "traza", "ip", "<0.1", "ناچیز"), 0.0),
    "cover": dict.fromkeys(("clear", "clr", "skc"), 0.0),
}
_MARK = re.compile(r"[^\W\d]|[^\w\s/]{1,2}")  # of quality, as in 12.3* and 0.00G
_DAILY_ONLY = ("sunshine", "rs", "rain", "tmax", "tmin")


class RepeatedValues(InputError):
    """A column holds the whole day's value in each of the day's rows."""


def read_column(
    name: str, heading: Heading, chosen: Unit | None, records: Records, known: Mapping[str, Reading]
) -> Reading:
    """Read a column as the variable `name`, or raise InputError if it cannot be that."""
    log, kind = Log(), VARIABLES[name].kind
    place = f'{records.name}, column "{heading.column}"'
    cells = records.cells[heading.column]
    slash = records.has_slash_decimals and not (kind == "cover" and is_cover(cells))
    parsed = _whole_cells(
        parse_numbers(cells, _words_for(kind, cells), slash=slash), kind, place, log
    )
    unit, origin = (chosen, "Columns") if chosen else _stated_unit(parsed, heading, kind, place)
    raw = _measured(name, cells, parsed, unit, records, log)
    if np.isnan(raw).all():
        return Reading(name, heading.column, unit or Unit(KINDS[kind][0]), origin, raw, log)
    if (
        name in _DAILY_ONLY
        and name not in records.table.given
        and _repeats_by_day(name, raw, records)
    ):
        raise RepeatedValues(f"{place} repeats the value of the whole day in each of its rows.")
    manner = unit.manner if unit else ""
    says_running = manner == "running" or "running" in heading.wording.ideas
    may_run = kind in ("depth", "daily depth") and not manner
    is_running = may_run and _is_running(raw, records)
    is_running |= kind in ("energy", "duration") and not manner and _rises_all_day(raw, records)
    if manner != "each" and (says_running or is_running):
        raw, manner = _increments(raw, records, can_fall=kind == "daily depth"), "running"
        (log.note if says_running else log.warn)(
            f"{place} is a running total, so each row got the rise since the row before. If it "
            "is not, set Columns to "
            f"{name}={heading.column}[{unit.name if unit else KINDS[kind][0]} each]."
        )
    stated = unit or Unit(KINDS[kind][0])
    if not manner and runs_backwards(name, convert(raw, stated, kind, records.when.hours), records):
        log.warn(reversal_warning(name, heading.column, stated, records))
        manner = "reversed"
    trial = Trial(name, heading, -raw if manner == "reversed" else raw, records, known)
    if unit is None:
        unit, origin = trial.guess(log)
    else:
        unit = trial.check(unit._replace(manner=manner.replace("reversed", "")), origin, log)
    values = trial.under(unit)
    return Reading(
        name, heading.column, unit._replace(manner=manner or unit.manner), origin, values, log
    )


def _whole_cells(parsed: Parsed, kind: str, place: str, log: Log) -> Parsed:
    """After a number, a cell may hold its unit or a mark of quality, and nothing else."""
    values, suffixes, unreadable = parsed
    marks = []
    for suffix in sorted(set(suffixes) - {"", "°", "º"}):
        unit = unit_in(f"({suffix})", kind) or unit_in(f"({suffix.rstrip('*#^ ')})", kind)
        if unit and unit.name in KINDS[kind]:
            continue
        if _MARK.fullmatch(suffix) and unit is None:
            marks.append(suffix)
        else:
            wrong = suffixes == suffix
            values, unreadable = np.where(wrong, np.nan, values), unreadable | wrong
            suffixes = np.where(wrong, "", suffixes)
    if marks:
        count = np.isin(suffixes, marks).sum()
        log.warn(f"{place}: {count} numbers carry a mark ({' '.join(marks[:8])}), and were used.")
    return Parsed(values, suffixes, unreadable)


def _repeats_by_day(name: str, raw: Array, records: Records) -> bool:
    """Whether values stand still through each calendar day, and are not all 0."""
    if not records.is_sub_daily or (
        name in ("tmax", "tmin")
        and not any(heading.variable == "tair" for heading in records.table.headings.values())
    ):
        return False
    when = records.when
    for days in (dates.days_of(when.ends + when.offsets), when.days):
        pairs = (days[1:] == days[:-1]) & (np.diff(records.stations) == 0) & (raw[1:] > 0)
        pairs &= np.diff(when.ends) > np.timedelta64(0)
        changes = (np.diff(raw) != 0)[pairs]
        if when.hours[1:][pairs].sum() >= 18 and not changes.any():
            return len(pd.unique(raw[raw > 0])) > 1 or name == "sunshine"
    return False


def _rises_all_day(raw: Array, records: Records) -> bool:
    """Radiation or sunshine that is added up through the day never falls in the afternoon."""
    if not records.is_sub_daily or records.when.hours[0] > 3:
        return False
    days, steps = records.when.hours[raw > 0].sum() / 24, np.diff(raw)
    falls = steps < -0.01 * np.nanmax(raw)
    is_reset = raw[1:][falls] < 0.5 * raw[:-1][falls]
    is_held = np.sum((steps == 0) & (raw[1:] > 1.5)) > 0.15 * np.sum(raw > 0)
    climbs = np.sum(steps > 0) >= 2.5 * max(falls.sum(), 1)
    return bool(
        days > 0.6 and is_held and climbs and is_reset.all() and falls.sum() <= 2 * days + 1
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
    unit, origin = (None, "") if heading.may_mean_filled else heading.unit(kind)
    if units and (unit is None or unit.name != units[0].name):
        return units[0], "cells"
    return (unit, origin) if unit and unit.name in KINDS[kind] else (None, "")


def _measured(
    name: str, cells: pd.Series, parsed: Parsed, unit: Unit | None, records: Records, log: Log
) -> Array:
    """The numbers as written, with NaN for codes and text."""
    place = f'{records.name}, column "{cells.name}"'
    raw, _, unreadable = parsed
    if unreadable.any():
        where = records.place_of(int(unreadable.argmax()))
        texts = list(pd.unique(np.asarray(cells[unreadable], object)))
        is_one_word = len(texts) == 1 and np.isfinite(raw).sum() > 2 and str(texts[0]).isalpha()
        if unreadable.sum() > np.isfinite(raw).sum() and not is_one_word:
            slash = " If / is its decimal mark, replace that by a point." * ("/" in str(texts[0]))
            raise InputError(
                f'{place} holds text and not numbers, first "{texts[0]}" at {where}.{slash} '
                "Correct "
                "the cells, or leave the column out."
            )
        log.warn(
            f'{place}: {unreadable.sum()} cells are no numbers, first "{texts[0]}" at {where}, and '
            "are empty."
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
