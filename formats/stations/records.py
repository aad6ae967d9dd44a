"""A station or tower table with each row placed and dated, ready for its values to be read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Union

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science import solar
from ...science.arrays import Array
from .. import dates
from ..staging import PathLike
from ..tables.date_text import Timestamps
from ..tables.file import Sheet, read_sheet, sheet_of_table
from ..tables.numbers import parse_numbers
from .column_setting import Choice, parse_columns
from .preamble import Preamble, read_preamble
from .recognition import Heading, headings_of
from .record_sites import Site, place_rows
from .record_times import Clock, Intervals, calendar_intervals, clock_intervals, is_sub_daily
from .record_timestamps import Dating, closes_previous_day, find_calendar, read_stamps
from .variables import STAMPS

Source = Union[PathLike, pd.DataFrame]


@dataclass(frozen=True)
class Table:
    """A sheet with what its headers, its preamble and the user's COLUMNS say about it."""

    sheet: Sheet
    preamble: Preamble
    headings: dict[str, Heading]
    given: dict[str, Choice]


@dataclass(frozen=True)
class Records:
    """Rows in order of station and time. Those that repeat a time are still there."""

    table: Table
    cells: pd.DataFrame
    sites: pd.DataFrame  # station, latitude, longitude, elevation
    when: Intervals
    choices: dict[str, Choice]  # the columns that gave place and time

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
        return solar.extraterrestrial_radiation(self.sites["latitude"].to_numpy(), self.doy)

    def place_of(self, row: int) -> str:
        """A row as a message names it."""
        when = self.when
        local = when.ends[row] + when.offsets[row] if self.is_sub_daily else when.days[row]
        return f"{self.sites['station'].iloc[row]}, {str(local).replace('T', ' ')[:16]}"

    def take(self, rows: Array) -> Records:
        return replace(
            self,
            cells=self.cells.iloc[rows].reset_index(drop=True),
            sites=self.sites.iloc[rows].reset_index(drop=True),
            when=Intervals(*(part[rows] for part in self.when)),
        )


def open_table(source: Source, name: str, log: Log) -> Sheet:
    """A file's table, or a table in memory under the given name."""
    if isinstance(source, pd.DataFrame):
        return sheet_of_table(source.drop(columns="fid", errors="ignore"), name, log)
    return read_sheet(source, log)


def describe(sheet: Sheet, columns: str | None, variables: Iterable[str]) -> Table:
    """Read a sheet's headers and the COLUMNS text, in which `variables` may be named."""
    names = list(sheet.cells.columns)
    preamble = read_preamble(sheet.preamble, names)
    given = parse_columns(columns, variables, names, sheet.name)
    return Table(sheet, preamble, headings_of(sheet, preamble), given)


def read_records(
    table: Table,
    site: Site,
    time_zone: str | None,
    stamp: str,
    log: Log,
    *,
    needs_zone: bool = True,
) -> Records:
    """Place and date the rows. Without `needs_zone`, an unknown clock is taken as local."""
    if stamp not in STAMPS:
        raise InputError(f'The meaning of a timestamp cannot be "{stamp}". Use "end" or "start".')
    sheet = table.sheet
    zone = dates.parse_zone(time_zone) if time_zone else None
    calendar = find_calendar(sheet, table.headings, table.given)
    dating = read_stamps(sheet, table.headings, calendar, log)
    rows = np.flatnonzero(_dated(dating, sheet.name, log))
    if not len(rows):
        raise InputError(f"{sheet.name} has no row with a date. Name its column, as date=NAME.")
    dated = replace(sheet, cells=sheet.cells.iloc[rows])
    times = dating.timestamps[0][rows]
    placing = place_rows(dated, table.preamble, table.given | calendar, site, log, times)
    rows = rows[placing.listed]
    timestamps = Timestamps(*(part[rows] for part in dating.timestamps))
    if table.preamble.offset is not None:
        timestamps = timestamps._replace(
            offsets=np.nan_to_num(timestamps.offsets, nan=table.preamble.offset)
        )
    sites = placing.table[placing.listed]
    stations = pd.factorize(sites["station"].to_numpy(), sort=True)[0]
    hours = _stated_hours(sheet.cells.iloc[rows], timestamps)
    starts, closes = _starts(table, dating, stamp, log), _closes(table, dating, stamp)
    clock = Clock(sheet.name, zone, starts, closes, hours)
    if hours is not None or is_sub_daily(timestamps, stations):
        longitude = sites["longitude"].to_numpy()
        if zone is None and not needs_zone and np.isnan(timestamps.offsets).all():
            timestamps, longitude = (
                timestamps._replace(offsets=np.zeros(len(rows))),
                np.zeros(len(rows)),
            )
        when = clock_intervals(timestamps, stations, longitude, clock, log)
    else:
        when = calendar_intervals(timestamps, stations, clock, log)
    records = Records(table, sheet.cells.iloc[rows], sites, when, placing.choices | calendar)
    return records.take(np.lexsort((records.instants, stations)))


def distinct_rows(records: Records, values: Mapping[str, Array], log: Log) -> tuple[Array, Array]:
    """One row for each station and time, the fullest, and whether another contradicted it."""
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
    if repeats := len(group) - len(kept) - differs.sum():
        log.note(f"{records.name}: {repeats} rows repeat another and were used once.")
    return kept, contested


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
