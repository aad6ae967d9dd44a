"""A station or tower table with each row placed and dated, ready for its values to be read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Union

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science import solar
from ...science.arrays import Array, per_run
from .. import dates
from ..staging import PathLike
from ..tables.date_text import Timestamps
from ..tables.file import Sheet
from ..tables.numbers import distinct_texts, is_persian, parse_numbers
from ..tables.packed_columns import coded
from ..tables.word_lists import refresh
from .column_setting import Choice, parse_columns
from .layout import sheet_of_file, sheet_of_frame
from .open_questions import Questions
from .preamble import Preamble, preamble_of
from .recognition import Heading, headings_of
from .record_sites import Site, place_rows
from .record_times import (
    Clock,
    Intervals,
    calendar_intervals,
    clock_intervals,
    is_sub_daily,
    unknown_clock,
)
from .record_timestamps import Dating, closes_previous_day, find_calendar, read_stamps
from .two_digit_years import uses_jalali
from .variables import STAMPS

Source = Union[PathLike, pd.DataFrame]

_MOST_READINGS = 4  # times of day at which an observer reads a station


@dataclass(frozen=True)
class Table:
    """A sheet with what its headers, its preamble and the user's COLUMNS say about it."""

    sheet: Sheet
    preamble: Preamble
    headings: dict[str, Heading]
    given: dict[str, Choice]
    is_disposable: bool = False  # nobody reads the sheet again, so it may be changed
    is_questioned: bool = False  # it will be refused, so lesser questions are asked as well


@dataclass(frozen=True)
class Records:
    """Rows in order of station and time. Those that repeat a time are still there."""

    table: Table
    cells: pd.DataFrame
    sites: pd.DataFrame  # station, latitude, longitude, elevation
    when: Intervals
    choices: dict[str, Choice]  # the columns that gave place and time
    wind_height: float | None = None  # as the user gave it

    @property
    def name(self) -> str:
        return self.table.sheet.name

    @property
    def is_sub_daily(self) -> bool:
        return bool(self.when.hours[0] < 24)

    @cached_property
    def stations(self) -> Array:
        """Each row's station as a number."""
        return pd.factorize(self.sites["station"].to_numpy())[0]

    @cached_property
    def instants(self) -> Array:
        return self.when.ends if self.is_sub_daily else self.when.days.astype("datetime64[s]")

    @cached_property
    def doy(self) -> Array:
        """The day of the year in the middle of each row."""
        return dates.day_of_year(self.when.days) + self.when.hours // 48

    @cached_property
    def daily_ra(self) -> Array:
        """Extraterrestrial radiation on each row's day; NaN where the latitude is unknown."""
        return per_run(
            solar.extraterrestrial_radiation, self.sites["latitude"].to_numpy(), self.doy
        )

    @cached_property
    def has_slash_decimals(self) -> bool:
        """Whether 12/5 is 12.5, as it is in a table with Persian names or Jalali dates."""
        dating = [self.choices[role].column for role in ("date", "year") if role in self.choices]
        is_jalali = any(re.search(r"\b1[34]\d\d\b", str(self.cells[c].iloc[0])) for c in dating)
        return is_jalali or is_persian(" ".join(self.cells.columns))

    def with_given(self, choices: Mapping[str, Choice]) -> Records:
        """The same rows, as if the user had also made these choices."""
        if not choices:
            return self
        given = {**self.table.given, **choices}
        return replace(self, table=replace(self.table, given=given, is_questioned=True))

    def place_of(self, row: int) -> str:
        """A row as a message names it."""
        when = self.when
        local = when.ends[row] + when.offsets[row] if self.is_sub_daily else when.days[row]
        return f"{self.sites['station'].iloc[row]}, {str(local).replace('T', ' ')[:16]}"

    def take(self, rows: Array) -> Records:
        if _is_all(rows, len(self.cells)):
            return self
        return replace(
            self,
            cells=self.cells.iloc[rows].reset_index(drop=True),
            sites=self.sites.iloc[rows].reset_index(drop=True),
            when=Intervals(*(part[rows] for part in self.when)),
        )


def open_table(source: Source, name: str, log: Log) -> Sheet:
    """A file's table, or a table in memory under the given name."""
    refresh(log)
    if isinstance(source, pd.DataFrame):
        return sheet_of_frame(source.drop(columns="fid", errors="ignore"), name, log)
    return sheet_of_file(source, log)


def describe(sheet: Sheet, columns: str | None, variables: Iterable[str]) -> Table:
    """Read a sheet's headers and the COLUMNS text, in which `variables` may be named."""
    names = list(sheet.cells.columns)
    preamble = preamble_of(sheet)
    given = parse_columns(columns, variables, names, sheet.name)
    return Table(sheet, preamble, headings_of(sheet, preamble), given)


def records_with_questions(
    table: Table,
    site: Site,
    time_zone: str | None,
    stamp: str,
    questions: Questions,
    log: Log,
    *,
    needs_zone: bool = True,
) -> Records:
    """As `read_records`, for an import: an unclear date order or clock is added to `questions`."""

    def read(assumed: dict[str, Choice], log: Log) -> Records:
        answered = replace(table, given=table.given | assumed)
        return read_records(
            answered, site, time_zone, stamp, log, needs_zone=needs_zone, causes=questions.causes
        )

    return questions.read_on(read, log)


def read_records(
    table: Table,
    site: Site,
    time_zone: str | None,
    stamp: str,
    log: Log,
    *,
    needs_zone: bool = True,
    causes: list[str] | None = None,
) -> Records:
    """Place and date the rows. Without `needs_zone`, an unknown clock is taken as local.

    With `causes`, a missing time zone is added to that list and does not stop the reading.
    """
    if stamp not in STAMPS:
        raise InputError(f'The meaning of a timestamp cannot be "{stamp}". Use "end" or "start".')
    sheet = table.sheet
    zone = dates.parse_zone(time_zone) if time_zone else None
    calendar = find_calendar(sheet, table.headings, table.given)
    stated = table.preamble
    is_near = uses_jalali(site.latitude or stated.latitude, site.longitude or stated.longitude)
    dating = read_stamps(sheet, table.headings, calendar, log, is_jalali_land=is_near)
    dating = _without_reading_hours(dating, table, log)
    if table.is_disposable and "date" in calendar:
        _keep_first_only(sheet.cells, calendar["date"].column)
    rows = np.flatnonzero(_dated(dating, sheet.name, log))
    if not len(rows):
        raise InputError(f"{sheet.name} has no row with a date. Name its column, as date=NAME.")
    dated = replace(sheet, cells=_rows_of(sheet.cells, rows))
    times = _some(dating.timestamps.days, rows)
    placing = place_rows(dated, table.preamble, table.given | calendar, site, log, times)
    rows, sites = rows[placing.listed], _rows_of(placing.table, np.flatnonzero(placing.listed))
    cells = _rows_of(sheet.cells, rows)
    timestamps = _on_stated_clock(
        Timestamps(*(_some(part, rows) for part in dating.timestamps)), table, log
    )
    stations = pd.factorize(sites["station"].to_numpy(), sort=True)[0]
    hours = _stated_hours(cells, timestamps)
    starts, closes = _starts(table, dating, stamp, log), _closes(table, dating, stamp)
    clock = Clock(sheet.name, zone, starts, closes, hours)
    if hours is not None or is_sub_daily(timestamps, stations):
        longitude = sites["longitude"].to_numpy()
        is_local = not needs_zone and np.isnan(timestamps.offsets).all()
        if zone is None and np.isnan(timestamps.offsets).any() and (is_local or causes is not None):
            if causes is not None and not is_local:
                causes.append(unknown_clock(sheet.name))
            timestamps, longitude = (
                timestamps._replace(offsets=np.zeros(len(rows))),
                np.zeros(len(rows)),
            )
        when = clock_intervals(timestamps, stations, longitude, clock, log)
    else:
        when = calendar_intervals(timestamps, stations, clock, log)
    records = Records(table, cells, sites, when, placing.choices | calendar)
    return records.take(np.lexsort((records.instants, stations)))


def distinct_rows(records: Records, values: dict[str, Array], log: Log) -> tuple[Array, Array]:
    """One row for each station and time, the fullest, and whether another contradicted it.

    What that row lacks in `values` is filled in from the others, unless they contradict it.
    """
    is_first = np.append(
        True, np.diff(records.instants).astype(bool) | (np.diff(records.stations) != 0)
    )
    if is_first.all():
        return np.arange(len(is_first)), ~is_first
    group, grid = np.cumsum(is_first) - 1, np.array(list(values.values()))
    kept = np.lexsort((np.isnan(grid).sum(axis=0), group))[is_first]
    differs = (np.abs(grid - grid[:, kept[group]]) > 1e-6).any(axis=0)
    contested = np.bincount(group, differs) > 0
    place = records.place_of(int(differs.argmax()))
    if contested.sum() > max(2, 0.2 * len(kept)) or differs.sum() > max(2, len(kept)):
        raise InputError(
            f"{records.name}: many rows share a station and time but differ, first at {place}. "
            "Name the column that tells them apart in Columns, as station=NAME or hour=NAME."
        )
    if contested.any():
        log.warn(
            f"{records.name}: {contested.sum()} times occur more than once with different values, "
            f"first at {place}. The fullest row was kept, or else the first (flag duplicate)."
        )
    for name in values:
        values[name] = column = values[name].copy()
        spare = np.flatnonzero(
            np.isnan(column[kept[group]]) & ~np.isnan(column) & ~contested[group]
        )
        column[kept[group[spare[::-1]]]] = column[spare[::-1]]
    if repeats := len(group) - len(kept) - differs.sum():
        log.note(f"{records.name}: {repeats} rows repeat or complete another and were used once.")
    return kept, contested


def _keep_first_only(cells: pd.DataFrame, column: str | None) -> None:
    """Let go of the times once they are read. As text, they outweigh all the values."""
    first = next(filter(None, distinct_texts(cells[column][:500])[0]), "")
    cells[column] = coded([first], np.zeros(len(cells), np.int8))


def _is_all(rows: Array, count: int) -> bool:
    return len(rows) == count and bool((np.diff(rows) == 1).all())


def _some(values: Array, rows: Array) -> Array:
    return values if _is_all(rows, len(values)) else values[rows]


def _rows_of(table: pd.DataFrame, rows: Array) -> pd.DataFrame:
    """Some rows of a table. All of them need no copy."""
    return table if _is_all(rows, len(table)) else table.iloc[rows].reset_index(drop=True)


def _without_reading_hours(dating: Dating, table: Table, log: Log) -> Dating:
    """Where each variable is read once a day, each at its own hour, a date's rows are one day."""
    days, seconds = dating.timestamps[:2]
    columns = {h.variable: h.column for h in table.headings.values() if h.variable}
    if not {"tmax", "tmin"} <= set(columns) or not 1 < len(pd.unique(seconds)) <= _MOST_READINGS:
        return dating
    for column in columns.values():  # a variable with several readings a day is no daily value
        hours = seconds[np.isfinite(parse_numbers(table.sheet.cells[column]).values)]
        if len(hours) and np.mean(hours == np.median(hours)) < 0.95:
            return dating
    log.note(
        f"{table.sheet.name}: the rows of one date hold different variables, and make one day."
    )
    unstated = np.full(len(days), np.nan)
    return dating._replace(
        timestamps=dating.timestamps._replace(seconds=unstated, offsets=unstated)
    )


def _on_stated_clock(timestamps: Timestamps, table: Table, log: Log) -> Timestamps:
    """The times with the offset that the title states."""
    offset, seconds = table.preamble.offset, timestamps.seconds
    if offset is None:
        return timestamps
    minutes = np.fmod(offset, 3600)
    is_hourly = (
        (np.nan_to_num(seconds, nan=1) % 3600 == 0).all()
        and seconds.any()
        and np.isnan(timestamps.offsets).all()
    )
    if minutes and is_hourly and "utc offset seconds" in table.preamble.text:
        seconds = seconds + minutes
        log.note(
            f"{table.sheet.name}: Open-Meteo labels its hours without the minutes of the time "
            f"zone, so each time was moved by {minutes / 60:+.0f} minutes."
        )
    return timestamps._replace(
        seconds=seconds, offsets=np.nan_to_num(timestamps.offsets, nan=offset)
    )


def _dated(dating: Dating, source: str, log: Log) -> Array:
    dated = ~np.isnat(dating.timestamps.days)
    if {"time", "hour"} & set(dating.choices) and np.isfinite(
        dating.timestamps.seconds
    ).mean() > 0.5:
        is_clock = len(np.unique(dating.timestamps.days)) < len(dated) / 2
        dated &= np.isfinite(dating.timestamps.seconds) | (not is_clock)
    if dated.any() and not dated.all():
        log.warn(
            f"{source}: {np.sum(~dated)} rows have no date or time and were left out, first row "
            f"{dated.argmin() + 1} under the header."
        )
    return dated


def _stated_hours(cells: pd.DataFrame, timestamps: Timestamps) -> Array | None:
    """The weather layer's own column of row lengths, if the rows are shorter than a day."""
    if "hours" not in cells or np.isnan(timestamps.seconds).all():
        return None
    hours = np.round(parse_numbers(cells["hours"]).values * 60) / 60
    return hours if ((hours > 0) & (hours <= 12)).all() and len(set(hours)) < 4 else None


def _starts(table: Table, dating: Dating, stamp: str, log: Log) -> bool:
    stated = dating.stamp or table.preamble.stamp
    if stated and stated != stamp and np.isfinite(dating.timestamps.seconds).any():
        log.note(f"{table.sheet.name}: its times {stated} their intervals, and were read so.")
    return (stated or stamp) == "start"


def _closes(table: Table, dating: Dating, stamp: str) -> bool:
    """Most programs write a day as its first instant, but a logger writes it when it is over."""
    seconds = dating.timestamps.seconds
    if dating.stamp or stamp == "start" or np.nan_to_num(seconds).any():
        return dating.stamp == "end"
    counter = parse_numbers(table.sheet.cells.get("RECORD", [np.nan])).values
    is_counted = np.isfinite(seconds).any() and 2 * np.sum(np.diff(counter) == 1) > len(counter)
    is_logger = table.preamble.is_logger or bool(is_counted)
    return is_logger or closes_previous_day(table.sheet, dating, table.headings)
