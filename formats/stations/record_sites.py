"""Which station each row belongs to, and where that station stands."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ..tables.angles import counts_south_or_west, parse_angle
from ..tables.columns import as_text, find_column
from ..tables.file import Sheet
from ..tables.numbers import distinct_texts, missing_codes, parse_numbers, plain
from ..tables.units import fold
from .column_setting import Choice
from .header_words import wording_of
from .preamble import Preamble

COORDINATES = ("latitude", "longitude", "elevation")

_LIMITS = {"latitude": (-90, 90), "longitude": (-180, 360), "elevation": (-450, 9000)}
_NAMING = ({"station"}, {"station", "name"}, {"station", "id"}, {"name"}, {"id"})


class Site(NamedTuple):
    """The user's settings, each of which may be None."""

    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None
    stations: pd.DataFrame | None = None
    station_field: str | None = None


class Placing(NamedTuple):
    table: pd.DataFrame  # station and COORDINATES for each row, NaN where unknown; read-only
    choices: dict[str, Choice]  # the columns that were used
    listed: Array  # false in the rows of stations that the station layer lacks


def find_place_columns(
    cells: pd.DataFrame, given: Mapping[str, Choice], labels: Mapping[str, str] | None = None
) -> dict[str, Choice]:
    """The station and coordinate columns: those given, completed by headers and unit rows."""
    taken = {choice.column for choice in given.values()}
    free = [name for name in cells if name not in taken]
    found = {"station": Choice(next(iter(_naming_columns(cells[free])), None))}
    for name in reversed(free):
        ideas, unknown = wording_of(name)
        for coordinate in COORDINATES:
            if ideas - {"station"} == {coordinate} and unknown <= (coordinate != "elevation"):
                found[coordinate] = Choice(name)
    found |= {name: given[name] for name in ("station", *COORDINATES) if name in given}
    column, unit = found.get("elevation", Choice(None))
    if (
        column
        and not unit
        and re.search(r"\b(ft|feet)\b", fold((labels or {}).get(column, column)))
    ):
        found["elevation"] = Choice(column, "ft")
    return {name: choice for name, choice in found.items() if choice.column}


def place_rows(
    sheet: Sheet,
    preamble: Preamble,
    given: Mapping[str, Choice],
    site: Site,
    log: Log,
    times: Array | None = None,
) -> Placing:
    """A setting outranks the station layer, which outranks what the file says.

    `times` tell whether 007 and 7 are two stations, or one whose number lost its zeros.
    """
    choices = find_place_columns(sheet.cells, given, sheet.labels)
    position = _coordinates(sheet.cells, choices, sheet.labels)
    for name in COORDINATES:
        if (stated := getattr(preamble, name)) is not None:
            position[name] = np.where(np.isnan(position[name]), stated, position[name])
    _warn_about_title(sheet.name, preamble, site, log)
    names = _names(sheet, preamble, choices, position, times)
    listed = np.ones(len(names), bool)
    if site.stations is not None:
        is_chosen = "station" in given
        names, rows = _join(sheet, names, choices, site, is_chosen, log)
        listed = rows >= 0
        for name, values in layer_coordinates(site.stations).items():
            position[name] = np.where(np.isnan(values[rows]), position[name], values[rows])
    _apply_settings(position, site, list(pd.unique(names[listed])), sheet, log)
    for name, values in position.items():
        if 0 < np.isnan(values).sum() < len(values):
            known = pd.Series(values).groupby(names).transform("first").to_numpy()
            position[name] = np.where(np.isnan(values), known, values)
    _refuse_impossible(names, position, listed, sheet.name)
    if (is_beyond := position["longitude"] > 180).any():
        position["longitude"] = position["longitude"] - 360 * is_beyond
    table = pd.DataFrame({"station": names, **position}, copy=False)
    return Placing(table, choices, listed)


def _warn_about_title(source: str, preamble: Preamble, site: Site, log: Log) -> None:
    if site.stations is not None or preamble.latitude is None or site.longitude is not None:
        return
    if preamble.lacks_hemisphere:
        log.warn(
            f"{source} gives its position without N, S, E or W, and it was taken as north and "
            "east. If that is wrong, set the latitude and longitude; south and west are negative."
        )
    elif preamble.latitude == preamble.longitude:
        log.warn(
            f"{source} gives {preamble.latitude:g} as both latitude and longitude. Check both."
        )


def _naming_columns(cells: pd.DataFrame) -> list[str]:
    """The columns that may name stations, likeliest first. One that counts rows does not."""
    ranks = {}
    for name in cells:
        ideas, unknown = wording_of(str(name))
        if ideas in _NAMING and unknown <= ("station" in ideas):
            texts = set(as_text(cells[name])) - {""}
            if texts and ("station" in ideas or len(texts) <= max(1, len(cells) // 2)):
                ranks[name] = _NAMING.index(set(ideas))
    return sorted(ranks, key=ranks.__getitem__)


def _coordinates(
    cells: pd.DataFrame, choices: Mapping[str, Choice], labels: Mapping[str, str]
) -> dict[str, Array]:
    position = {name: np.broadcast_to(np.nan, len(cells)) for name in COORDINATES}
    for name in set(COORDINATES) & set(choices):
        column = cells[choices[name].column]
        values = parse_numbers(column).values
        if name == "elevation":
            values = np.where(missing_codes(values) & (np.abs(values - 999) > 1), np.nan, values)
            values = values * (0.3048 if choices[name].detail == "ft" else 1)
        elif column.dtype.kind not in "fiu":
            texts, index = distinct_texts(column)
            angles = np.array([parse_angle(text) for text in texts], float)[index]
            values = np.where(np.isnan(angles), values, angles)
        if name != "elevation" and counts_south_or_west(labels.get(column.name, str(column.name))):
            values = -np.abs(values)
        position[name] = values
    return position


def _names(
    sheet: Sheet,
    preamble: Preamble,
    choices: Mapping[str, Choice],
    position: Mapping[str, Array],
    times: Array | None,
) -> Array:
    lone = preamble.station or Path(sheet.name).stem
    if "station" in choices:
        column = pd.Series(as_text(sheet.cells[choices["station"].column]), dtype=object)
        named = np.flatnonzero(column != "")
        if len(named):  # a name typed once stands for the rows below it
            above = np.maximum.accumulate(np.where(column != "", np.arange(len(column)), named[0]))
            names = _one_spelling(column.to_numpy()[above], times)
            is_serial_number = len(set(names)) == 1 and re.fullmatch(r"\d\d?", names[0])
            return np.full(len(names), lone, object) if is_serial_number else names
    if not {"latitude", "longitude"} & set(choices):
        return np.broadcast_to(np.array(lone, object), len(sheet.cells))
    y, x = (np.nan_to_num(position[name], nan=999) for name in ("latitude", "longitude"))
    points, index = np.unique(y + 1j * x, return_inverse=True)
    places = [f"{point.real:.4f} {point.imag:.4f}".replace("999.0000", "nan") for point in points]
    if 1 < len(set(places) - {"nan nan"}) <= len(index) // 2:
        return np.array(places, object)[index]
    return np.full(len(index), lone, object)


def _one_spelling(names: Array, times: Array | None) -> Array:
    """Names that differ only in case, accents or spacing, all in their commonest spelling.

    Numbers with other leading zeros stay apart if they have records of the same times.
    """
    texts, index = distinct_texts(names)
    by_count = np.argsort(np.bincount(index), kind="stable")
    commonest = {_key(texts[i]): i for i in by_count}
    chosen = [commonest.get(_key(text), own) for own, text in enumerate(texts)]
    for own, other in enumerate(chosen):
        if own != other and times is not None and (texts[own] + texts[other]).isdigit():
            is_another = np.isin(times[index == own], times[index == other]).mean() > 0.5
            chosen[own] = own if is_another else other
    return np.array([texts[number] for number in chosen], object)[index]


def _key(name: str) -> str:
    """40719, "40719.0" and " 040719" are one station, as are "Tíjola" and "TIJOLA"."""
    return re.sub(r"^0+(?=\d)|(?<=\d)\.0+$", "", fold(plain(name))).strip(". ")


def _join(
    sheet: Sheet, names: Array, choices: dict[str, Choice], site: Site, is_chosen: bool, log: Log
) -> tuple[Array, Array]:
    """Each row's station name and its row in the station layer, or -1."""
    stations = pd.DataFrame(site.stations)
    if site.station_field:
        fields = [find_column(stations, site.station_field, "The station layer").name]
    else:
        fields = [name for name in stations if str(name).lower() not in ("fid", *COORDINATES)]
    offers = {choices.get("station", Choice(None)).column: names}
    if not is_chosen:
        namesakes = [name for name in sheet.cells if fold(name) == fold(site.station_field or "")]
        others = [name for name in namesakes + _naming_columns(sheet.cells) if name not in offers]
        offers |= {name: as_text(sheet.cells[name]) for name in others}
    if len(set(names)) == 1:
        offers[""] = np.full(len(names), Path(sheet.name).stem, object)
    matches = [
        (column, field, _rows_in(offered, stations[field]))
        for column, offered in offers.items()
        for field in fields
    ]
    column, field, rows = max(
        matches, key=lambda match: np.sum(match[2] >= 0), default=(None, None, np.full(1, -1))
    )
    if (rows < 0).all():
        if len(stations) == 1 and len(set(names)) == 1:
            tell = log.warn if "station" in choices else log.note
            tell(f'"{names[0]}" was placed at the only station of the layer, whose name differs.')
            return names, np.zeros(len(names), int)
        raise InputError(
            f'{sheet.name}: no station, such as "{names[0]}", is in the station layer. Choose the '
            "field that holds these names (STATION_FIELD), name the file's column in Columns, as "
            "station=NAME, or select one station."
        )
    _refuse_namesakes(stations, field, rows)
    names = offers[column]
    if column:
        choices["station"] = Choice(column)
    if absent := sorted(set(names[rows < 0])):
        log.warn(
            f"{sheet.name}: {len(absent)} stations are not in the station layer and were left "
            f"out: {', '.join(absent[:10])}."
        )
    spellings = dict(zip(rows[::-1].tolist(), names[::-1]))
    return np.array([spellings[row] for row in rows.tolist()], object), rows


def _rows_in(names: Array, field: pd.Series) -> Array:
    exact = {name: row for row, name in enumerate(as_text(field)) if name}
    known = {_key(name): row for name, row in exact.items()}
    texts, index = distinct_texts(names)
    return np.array(
        [
            exact[text] if text.isdigit() and text in exact else known.get(_key(text), -1)
            for text in texts
        ]
    )[index]


def _refuse_namesakes(stations: pd.DataFrame, field: object, rows: Array) -> None:
    names = as_text(stations[field])
    last = _rows_in(names, stations[field])
    latitude = layer_coordinates(stations)["latitude"]
    elsewhere = np.isin(last, rows[rows >= 0]) & (np.abs(latitude - latitude[last]) > 0.01)
    if elsewhere.any():
        raise InputError(
            f'The station layer has "{names[elsewhere][0]}" in two places. Keep one, or join by a '
            "field that tells them apart."
        )


def layer_coordinates(stations: pd.DataFrame) -> dict[str, Array]:
    """The COORDINATES in a table of places, under any usual names; NaN where it has none."""
    exact = {str(name).lower(): Choice(name) for name in stations}
    given = {name: exact[name] for name in COORDINATES if name in exact}
    choices = find_place_columns(stations, given)
    if "elevation" not in choices and "z" in exact:
        choices["elevation"] = exact["z"]
    return _coordinates(stations, choices, {})


def _apply_settings(
    position: dict[str, Array], site: Site, stations: list[str], sheet: Sheet, log: Log
) -> None:
    count, layout = len(stations), f", with {sheet.layout}," if sheet.layout else ""
    for name in COORDINATES:
        value, stated = getattr(site, name), position[name]
        if value is None:
            continue
        if count > 1 and name != "elevation":
            raise InputError(
                f"{sheet.name}{layout} holds {count} stations ({', '.join(stations[:3])}), and one "
                f"{name} cannot place them all. Leave it "
                "empty and give a station layer (STATIONS). If it is one station, put station= "
                "in Columns."
            )
        if count > 1:
            position[name] = np.where(np.isnan(stated), value, stated)
            log.warn(f"The elevation of {value:g} m was given to every station that has none.")
            continue
        if (differs := np.abs(stated - value) > (100 if name == "elevation" else 0.1)).any():
            log.warn(
                f"The {name} is stated as {stated[differs][0]:g}, but your {value:g} was used."
            )
        position[name] = np.broadcast_to(float(value), len(stated))


def _refuse_impossible(
    names: Array, position: Mapping[str, Array], listed: Array, source: str
) -> None:
    for name, (low, high) in _LIMITS.items():
        if (wrong := ((position[name] < low) | (position[name] > high)) & listed).any():
            raise InputError(
                f'{source}, station "{names[wrong][0]}": the {name} '
                f"{position[name][wrong][0]:g} is impossible. Give latitude and longitude in "
                "decimal degrees, not swapped, and elevation in m."
            )
