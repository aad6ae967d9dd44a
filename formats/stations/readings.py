"""Settles which column gives each variable, where several could or the user has chosen."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ...science.atmosphere import wind_at_2m
from ..tables.numbers import missing_codes, parse_numbers
from ..tables.units import KINDS, Unit, convert
from .column_setting import Choice, chosen_unit
from .column_values import Reading, RepeatedValues, read_column
from .open_questions import UncertainColumn
from .plausibility import impossible
from .recognition import Heading, candidates_for, is_wind_component
from .records import Records
from .variables import VARIABLES

__all__ = ["UncertainColumn", "possible_values", "read_variable", "with_extremes_by_value"]

# If one of these is unclear, that costs only its column, with a warning, and not the whole import.
_MINOR = ("pressure", "cloud", "rain", "supplied_eto", "twet", "q", "vpd")
_SPARSE = 0.25  # and so does an unclear column that fills less than this share of the rows
_HIGHEST_WIND = 20  # m
# For a mean: its extremes, what may differ between twin names, and the least gap in their values.
_TWINS = {"tair": ("tmax", "tmin", "$^", 3), "rh": ("rhmax", "rhmin", r"[ _-]*(1|2|II?)\b", 8)}
_AGREEMENT = 0.3  # mean difference between two sensors of one quantity, in standard deviations


def read_variable(
    name: str, records: Records, known: Mapping[str, Reading], log: Log, *, minor: bool = False
) -> Reading | None:
    """A variable's reading, or None if no column holds it. `known` are those read so far."""
    table = records.table
    log.check()
    candidates = _free_candidates(name, records, known)
    try:
        if name not in table.given:
            reading = _best_of(name, candidates, records, known)
            if name == "wind" and reading is None:
                reading = _from_components(records)
        elif (choice := table.given[name]).column:
            heading = table.headings[choice.column]
            reading = read_column(name, heading, chosen_unit(name, choice.detail), records, known)
        else:
            return None
    except InputError as error:
        filled = [np.isfinite(parse_numbers(records.cells[h.column]).values) for h in candidates]
        is_sparse = 0 < np.mean(filled or 0) < _SPARSE
        is_minor = minor or is_sparse or name in _MINOR or isinstance(error, RepeatedValues)
        question = (
            error
            if isinstance(error, UncertainColumn)
            else UncertainColumn(str(error), name, Choice(None))
        )
        if name in table.given or not is_minor or (table.is_questioned and question.choice.column):
            raise question from None
        log.warn(f"{question.as_warning()} Meanwhile {name} was left out.")
        return None
    if reading is None or np.isnan(reading.values).all():
        if reading and reading.column != name:
            log.warn(f'{records.name}, column "{reading.column}" is empty, so there is no {name}.')
        return None
    log.repeat(reading.log)
    heading = table.headings[reading.column]
    is_unclear = (
        heading.wording.unknown and not heading.legend and "mean" not in heading.wording.ideas
    )
    if name == "wind" and name not in table.given and is_unclear:
        log.warn(
            f'{records.name}: "{reading.column}" was taken as the mean wind, but part of its name '
            "is not understood. If it holds gusts or maxima, set Columns to wind=."
        )
    return reading


def with_extremes_by_value(records: Records, log: Log) -> Records:
    """Of daily columns with twin names (TM and Tm, RH1 and RH2), the higher is the maximum."""
    headings, given = dict(records.table.headings), records.table.given
    free = [h for h in headings.values() if h.column not in {c.column for c in given.values()}]
    for mean, (high, low, ending, gap) in _TWINS.items():
        is_settled = any(name in given or candidates_for(name, free) for name in (high, low))
        stems: dict[str, list[Heading]] = {}
        for heading in (h for h in free if h.variable == mean and mean not in given):
            stems.setdefault(re.sub(ending, "", heading.label).lower(), []).append(heading)
        twins = next((pair for pair in stems.values() if len({h.label for h in pair}) == 2), [])
        if is_settled or records.is_sub_daily or len(twins) != 2:
            continue
        first, second = (parse_numbers(records.cells[h.column]).values for h in twins)
        steps = (first - second)[
            np.isfinite(first - second) & ~missing_codes(first) & ~missing_codes(second)
        ]
        if (
            len(steps)
            and abs(np.median(steps)) > gap
            and np.mean(steps * np.median(steps) >= 0) > 0.9
        ):
            upper, lower = twins if np.median(steps) > 0 else twins[::-1]
            headings[upper.column] = upper._replace(variable=high)
            headings[lower.column] = lower._replace(variable=low)
            log.warn(
                f'{records.name}: "{upper.column}" is nearly always above "{lower.column}", so '
                "they "
                f"were read as {high}={upper.column}; {low}={lower.column}. If they are two "
                f"sensors, name one in Columns as {mean}."
            )
    return replace(records, table=replace(records.table, headings=headings))


def possible_values(
    readings: Iterable[Reading], records: Records, log: Log
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Each variable's values with the impossible ones emptied, and the rows to flag for that."""
    values, flags = {}, {}
    for reading in readings:
        wrong = impossible(reading.name, reading.values, records)
        values[reading.name] = (
            np.where(wrong, np.nan, reading.values) if wrong.any() else reading.values
        )
        if wrong.any():
            flag, row = f"impossible_{reading.name}", int(wrong.argmax())
            flags[flag] = wrong
            log.warn(
                f'{records.name}, column "{reading.column}": {wrong.sum()} impossible values were '
                f"emptied (flag {flag}), first {records.cells[reading.column].iloc[row]} at "
                f"{records.place_of(row)}."
            )
    return values, flags


def _free_candidates(name: str, records: Records, known: Mapping[str, Reading]) -> list[Heading]:
    table = records.table
    taken = {choice.column for choice in (table.given | records.choices).values()}
    taken |= {reading.column for reading in known.values()}
    free = [heading for column, heading in table.headings.items() if column not in taken]
    candidates = candidates_for(name, free)
    # Nearest to 2 m first, and precipitation, which includes snow, before rain.
    return sorted(candidates, key=lambda h: (abs((h.height() or 2) - 2), "rain" in h.label.lower()))


def _best_of(
    name: str, candidates: Sequence[Heading], records: Records, known: Mapping[str, Reading]
) -> Reading | None:
    readings, errors = [], []
    for heading in candidates:
        try:
            readings.append(read_column(name, heading, None, records, known))
        except InputError as error:
            errors.append(error)
    sound = _soundest(readings, records)
    if errors and not sound:
        raise errors[0]
    if len(candidates) < 2 or not sound:
        return next(iter(readings), None)
    if name == "g" and len(sound) > 1:
        return _mean_of(sound, records)
    means = [r for r in sound if "mean" in records.table.headings[r.column].wording.ideas]
    best = _most_agreed(sound, records) or (means[0] if len(means) == 1 else None)
    others = ", ".join(f'"{h.column}"' for h in candidates if h.column != (best or sound[0]).column)
    title = VARIABLES[name].noun
    if best is None and name != "rain":
        raise UncertainColumn(
            f'{records.name}: "{sound[0].column}" and {others} could each be the {title}, and '
            "their values differ. Choose one.",
            name,
            Choice(sound[0].column),
        )
    best = best or sound[0]
    is_plain = len(sound) == len(candidates) and all(_agree(best, r, records) for r in sound)
    (best.log.note if is_plain else best.log.warn)(
        f'{records.name}: "{best.column}" was taken as the {title}, and not {others}, which '
        f"{'would give much the same' if is_plain else 'may differ or be faulty'}. To choose, set "
        f"Columns to {name}=NAME."
    )
    return best


def _from_components(records: Records) -> Reading | None:
    """The length of the wind vector, from the lowest pair of components."""
    parts = [h for h in records.table.headings.values() if is_wind_component(h)]
    height = min((h.height() or 10 for h in parts), default=0)
    parts = [h for h in parts if (h.height() or 10) == height <= _HIGHEST_WIND]
    if len(parts) != 2 or not records.is_sub_daily:  # a day's mean components cancel out
        return None
    unit, origin = parts[0].unit("speed")
    if unit is None or unit.name not in KINDS["speed"]:
        unit, origin = Unit("m/s"), "usual code"
    u, v = (parse_numbers(records.cells[h.column]).values for h in parts)
    speed = np.where(missing_codes(u) | missing_codes(v), np.nan, np.hypot(u, v))
    log = Log()
    log.note(f'{records.name}: wind is the length of ("{parts[0].column}", "{parts[1].column}").')
    return Reading("wind", parts[0].column, unit, origin, convert(speed, unit, "speed", 24), log)


def _soundest(readings: Sequence[Reading], records: Records) -> list[Reading]:
    """Without those that are much emptier or more often impossible than another, or never move."""
    counts = [np.isfinite(reading.values).sum() for reading in readings]
    full = [r for r, count in zip(readings, counts) if count > 0.7 * max(counts)]
    full = [
        r for r in full if r.name == "rain" or np.nanmax(r.values) > np.nanmin(r.values)
    ] or full
    faults = [impossible(r.name, r.values, records).mean() for r in full]
    return [reading for reading, share in zip(full, faults) if share <= min(faults) + 0.01]


def _most_agreed(sound: Sequence[Reading], records: Records) -> Reading | None:
    """The first reading that most of them bear out."""
    for reading in sound:
        if 2 * sum(_agree(reading, other, records) for other in sound) > len(sound):
            return reading
    return None


def _agree(first: Reading, second: Reading, records: Records) -> bool:
    pair = np.array([_comparable(first, records), _comparable(second, records)])
    pair = pair[:, np.isfinite(pair).all(axis=0)]
    if not pair.size:
        return False
    spread = max(pair.std(axis=1).min(), 0.1 * np.abs(pair).mean())
    return bool(np.abs(pair[0] - pair[1]).mean() <= _AGREEMENT * spread)


def _comparable(reading: Reading, records: Records) -> Array:
    height = records.table.headings[reading.column].height()
    is_wind = reading.name == "wind" and height and height > 0.2
    return wind_at_2m(reading.values, height) if is_wind else reading.values


def _mean_of(plates: Sequence[Reading], records: Records) -> Reading:
    """Soil heat flux plates are replicates."""
    values = np.array([plate.values for plate in plates])
    counts = np.isfinite(values).sum(axis=0)
    names = ", ".join(f'"{plate.column}"' for plate in plates)
    plates[0].log.note(f"{records.name}: soil heat flux is the mean of {names}.")
    return plates[0]._replace(values=np.nansum(values, axis=0) / np.where(counts, counts, np.nan))
