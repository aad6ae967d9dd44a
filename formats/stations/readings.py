"""Settles which column gives each variable, where several could or the user has chosen."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ...science.atmosphere import wind_at_2m
from ..tables.numbers import parse_numbers
from .column_setting import Choice, chosen_unit
from .column_values import Reading, read_column
from .plausibility import impossible
from .recognition import Heading, candidates_for
from .records import Records
from .variables import VARIABLES

# If one of these is unclear, that costs only its column, with a warning, and not the whole import.
_MINOR = ("pressure", "cloud", "rain", "supplied_eto", "twet", "q", "vpd")
_SPARSE = 0.25  # and so does an unclear column that fills less than this share of the rows
_AGREEMENT = 0.3  # mean difference between two sensors of one quantity, in standard deviations


class UncertainColumn(InputError):
    """The variable `name` cannot be read until the user settles its column or unit."""

    def __init__(self, message: str, name: str, choice: Choice) -> None:
        super().__init__(message)
        self.name, self.choice = name, choice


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
        elif (choice := table.given[name]).column:
            heading = table.headings[choice.column]
            reading = read_column(name, heading, chosen_unit(name, choice.detail), records, known)
        else:
            return None
    except InputError as error:
        filled = [np.isfinite(parse_numbers(records.cells[h.column]).values) for h in candidates]
        is_sparse = 0 < np.mean(filled or 0) < _SPARSE
        if name in table.given or not (minor or is_sparse or name in _MINOR):
            choice = table.given.get(name) or Choice(candidates[0].column)
            raise UncertainColumn(str(error), name, choice) from None
        log.warn(f"{error} Meanwhile {name} was left out.")
        return None
    if reading is None or np.isnan(reading.values).all():
        if reading and reading.column != name:
            log.warn(f'{records.name}, column "{reading.column}" is empty, so there is no {name}.')
        return None
    for note in reading.log.notes:
        log.note(note)
    for warning in reading.log.warnings:
        log.warn(warning)
    return reading


def possible_values(
    readings: Iterable[Reading], records: Records, log: Log
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Each variable's values with the impossible ones emptied, and the rows to flag for that."""
    values, flags = {}, {}
    for reading in readings:
        wrong = impossible(reading.name, reading.values, records)
        values[reading.name] = np.where(wrong, np.nan, reading.values)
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
    best = _most_agreed(sound, records)
    others = ", ".join(f'"{h.column}"' for h in candidates if h.column != (best or sound[0]).column)
    title = VARIABLES[name].noun
    if best is None and name != "rain":
        raise InputError(
            f'{records.name}: "{sound[0].column}" and {others} could each be the {title}, and '
            f"their values differ. Choose one in Columns, as {name}={sound[0].column}."
        )
    best = best or sound[0]
    is_plain = len(sound) == len(candidates) and all(_agree(best, r, records) for r in sound)
    (best.log.note if is_plain else best.log.warn)(
        f'{records.name}: "{best.column}" was taken as the {title}, and not {others}, which '
        f"{'would give much the same' if is_plain else 'may differ or be faulty'}. To choose, set "
        f"Columns to {name}=NAME."
    )
    return best


def _soundest(readings: Sequence[Reading], records: Records) -> list[Reading]:
    """Without those that are much emptier, or more often impossible, than another."""
    counts = [np.isfinite(reading.values).sum() for reading in readings]
    full = [r for r, count in zip(readings, counts) if count > 0.7 * max(counts)]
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
