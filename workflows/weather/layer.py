"""The weather of a job: parsed and checked once, at the entrance."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Callable, Union

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import WEATHER_COLUMNS, as_weather, is_monthly, is_sub_daily, values
from ...science.arrays import Array
from . import steps
from .checks import Checked, Faults, find_all_faults, find_faults, report_faults, without_faults

if TYPE_CHECKING:
    from ...formats.raster.grid import Grid


@dataclass(frozen=True, eq=False)
class Weather:
    """A weather layer from `read_weather`. Every job takes it in place of a pandas table.

    `table` holds the rows as they were recorded, sorted by station and time. `hourly`, `daily` and
    `monthly` are the same weather at those steps, and each is worked out once.
    """

    table: pd.DataFrame
    faults: Faults = field(default_factory=dict)
    messages: Log = field(default_factory=Log)  # about the reading or joining of the rows

    @cached_property
    def checked(self) -> Checked:
        """The table with its impossible values emptied and flagged."""
        return without_faults(self.table, self.faults)

    @cached_property
    def days(self) -> Array:
        """Each row's local date."""
        return dates.days_of(self.table["date"].to_numpy())

    @cached_property
    def hourly(self) -> Weather:
        """The sub-daily rows, with those shorter than an hour joined into local clock hours."""
        short = self.take(is_sub_daily(self.table))
        return short._joined(values(short.table, "hours") < 1, steps.join_hours)

    @cached_property
    def daily(self) -> Weather:
        """One row per station and local day. Rows longer than a day are left out."""
        if (long := values(self.table, "hours") > 25).all():
            raise InputError(
                "The weather layer holds means of months or several days, and this job needs "
                "single days. Give it daily or hourly records."
            )
        if not long.any():
            return self.days_or_longer()
        left_out = f"{long.sum()} weather rows are longer than a day and were left out."
        log = Log(notes=[*self.messages.notes], warnings=[*self.messages.warnings, left_out])
        return replace(self.take(~long), messages=log).days_or_longer()

    @cached_property
    def monthly(self) -> Weather:
        """One row per station and month: daily means, and the total of rain."""
        days = self.days_or_longer()
        return days._joined(~is_monthly(days.table), steps.join_months)

    def days_or_longer(self, totals: Collection[str] = ()) -> Weather:
        """With the sub-daily rows joined into days, in which the columns `totals` are summed."""
        days = self._joined(is_sub_daily(self.table), partial(steps.join_days, totals=totals))
        return days.with_table(days.table.drop(columns="time")) if "time" in days.table else days

    def near(self, grid: Grid, days: Array | None = None, log: Log | None = None) -> Weather:
        """The variables of the stations within reach of a grid, from the first to the last day."""
        from .field import stations_in_reach  # needs GDAL, which reference ET does without

        sites = self.table.drop_duplicates("station")
        places = values(sites, "longitude"), values(sites, "latitude")
        near = sites["station"][stations_in_reach(grid, *places, log or Log())]
        rows = self.table["station"].isin(near).to_numpy()
        if days is not None:
            rows = rows & (self.days >= days[0]) & (self.days <= days[-1])
        return self.variables().take(rows)

    def variables(self) -> Weather:
        """Without the user's own columns."""
        return self.with_table(self.table.filter(WEATHER_COLUMNS))

    def take(self, rows: Array) -> Weather:
        """Some of the rows, by their numbers or by a mask."""
        if rows.dtype == bool and rows.all():
            return Weather(self.table, self.faults)
        faults = {flag: marked[rows] for flag, marked in self.faults.items() if marked[rows].any()}
        return Weather(self.table.iloc[rows].reset_index(drop=True), faults)

    def with_table(self, table: pd.DataFrame) -> Weather:
        """The same rows and weather variables, with a change to other columns."""
        return replace(self, table=table)

    def reported(self, log: Log) -> Weather:
        """Itself, after telling the log of its faults. A job calls this on the rows it uses."""
        log.repeat(self.messages)
        report_faults(self.table, self.faults, log)
        return self

    def require_longitudes(self) -> None:
        if self.table["longitude"].isna().any():
            raise InputError(
                "The weather layer has a station without a longitude, which a map needs. Import it "
                "again with its position."
            )

    def plain(self) -> dict[str, Any]:
        """As built-in types and numpy arrays, which another computer can take in `of_plain`."""
        columns = {name: self.table[name].to_numpy() for name in self.table}
        return {"table": columns, "faults": dict(self.faults)}

    @classmethod
    def of_plain(cls, plain: dict[str, Any]) -> Weather:
        return cls(pd.DataFrame(plain["table"]), plain["faults"])

    def _joined(self, rows: Array, join: Callable[[pd.DataFrame, Log], pd.DataFrame]) -> Weather:
        """With `rows` joined into longer ones. A row that was recorded at that step wins a tie."""
        if not rows.any():
            return self
        log, kept = Log(), self.take(~rows)
        log.repeat(self.messages)
        table = join(self.take(rows).reported(log).checked.weather, log).reset_index(drop=True)
        # The new rows are checked too: possible hours can add up to an impossible day.
        faults, made = find_faults(table), len(table)
        if len(kept.table):
            key = ["station", "hours", "time" if "time" in table else "date"]
            table = pd.concat([kept.table, table], ignore_index=True).drop_duplicates(key)
            table = table.sort_values(["station", "date"], kind="stable")
            none = np.zeros(len(kept.table), bool), np.zeros(made, bool)
            faults = {
                flag: np.append(kept.faults.get(flag, none[0]), faults.get(flag, none[1]))
                for flag in {**kept.faults, **faults}
            }
            faults = {flag: m[table.index] for flag, m in faults.items() if m[table.index].any()}
        names = dict.fromkeys((*WEATHER_COLUMNS, *self.table))
        return Weather(table[[n for n in names if n in table]].reset_index(drop=True), faults, log)


WeatherLike = Union[Weather, pd.DataFrame]


def read_weather(table: WeatherLike, log: Log | None = None) -> Weather:
    """Parse and check a table with the weather layer's columns, for use in any number of jobs.

    Each job warns of the faults in the rows that it uses.
    """
    if not isinstance(table, Weather):
        messages = Log()
        parsed = as_weather(table, messages)
        table = Weather(parsed, find_all_faults(parsed), messages)
    if log:
        log.repeat(table.messages)
    return table
