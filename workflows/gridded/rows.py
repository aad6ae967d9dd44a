"""Combines the sources, need by need and day by day, into rows of the weather layer."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import SITE_COLUMNS, WEATHER_COLUMNS, add_flags
from ...science import solar
from ...science.arrays import Array
from ...science.atmosphere import saturation_vapour_pressure
from ...science.grid_series import dew_point, distinct_times
from ..weather.checks import check_weather
from ..weather.steps import join_days
from .calendar import Calendar, local_days
from .gaps import report_broken_days
from .quantities import NEEDS, SUPPLIED, columns_for, quantities_for
from .sources import Source, require_room

_DECIMALS = 4
_DARKEST = 0.01  # Rs/Ra over a whole record, below which the unit must be wrong
_CAUTIONS = {
    "wind_from_mean_components": "Wind comes from daily means of its components, in which winds "
    "from opposite sides cancel. That gives about 70 % of the mean speed and too little ET. "
    "Download hourly u10 and v10, or AgERA5's wind speed",
    "eto_dekad_mean": "The supplied reference ET is the mean of a dekad, not that of the single "
    "day. For maps of one day, download WaPOR's daily RET-E",
    "day_not_local": "Daily values cover days that begin more than an hour from local midnight, "
    "and were taken for the local day of the same date. Hourly data avoid this",
}
_NOTES = {
    "from_3_hourly": "3-hourly values were interpolated to hours, and radiation shared out by the "
    "sun's height. Eight readings a day understate the range of temperature a little",
    "spread_from_daily": "Daily values were spread over the hours: radiation by the sun's height, "
    "the others evenly",
    "range_closed": "The correction would have put tmin above tmax, so both became their mean",
    "ea_limited": "Vapour pressure was lowered to saturation at the station's temperature",
}


class Use(NamedTuple):
    """What one source gave for one need."""

    need: str
    product: str
    variables: str
    station_days: int
    files: int


class Rows:
    """The layer's `columns` by row and place, and which days are `kept`.

    Each day of each place takes each need from the first source that has the whole day.
    """

    def __init__(
        self, sources: Sequence[Source], places: pd.DataFrame, zone: tzinfo, log: Log
    ) -> None:
        self._sources, self._places, self._log = sources, places, log
        self.calendar = _calendar(sources, places, zone)
        self.columns: dict[str, Array] = {}
        self.flags: dict[str, Array] = {}
        self._shape = len(self.calendar.days), len(places)
        self._taken: list[tuple[str, Source, Array]] = []
        self._hourly = np.zeros(self._shape, bool)
        self.kept = np.zeros(self._shape, bool)

    def fill(self, needs: Sequence[str], heights: Sequence[Array], usable: Array) -> None:
        """`needs` are those that a day must have, and `heights` each source's cell heights."""
        whole = {need: self._meet(need, heights) for need in NEEDS}
        required = {need: whole[need] for need in needs or [SUPPLIED]}
        wanted = usable & self._places["wanted"].to_numpy(bool)
        shown = {need: days[:, wanted] for need, days in required.items()}
        report_broken_days(self._sources, shown, self.calendar, self._log)
        self.kept = (np.all(list(required.values()), axis=0) | whole[SUPPLIED]) & usable
        has_supplier = any(quantities_for(SUPPLIED, source) for source in self._sources)
        if has_supplier and (count := (self.kept & wanted & ~whole[SUPPLIED]).sum()):
            self._log.warn(
                f"The supplied reference ET does not reach {count} of the station-days, whose "
                "reference ET will be computed from the weather instead."
            )
        self._check_radiation()

    def uses(self, chosen: Array) -> list[Use]:
        """Which source gave what at the `chosen` places."""
        uses = []
        for need, source, days in self._taken:
            names = [name for q in quantities_for(need, source) for name in source.variables[q]]
            if count := int((days & self.kept & chosen).sum()):
                uses.append(Use(need, source.title, ", ".join(names), count, len(source.files)))
        return uses

    def table(self, chosen: Array, log: Log) -> pd.DataFrame:
        """The weather layer at the `chosen` places: hours where temperature has them, else days."""
        calendar = self.calendar
        order = np.argsort(self._places["station"].to_numpy(str))
        place, row = np.nonzero((self.kept & chosen)[calendar.day_of_row].T[order])
        place, day = order[place], calendar.day_of_row[row]
        columns = {name: self._places[name].to_numpy()[place] for name in SITE_COLUMNS}
        columns["date"] = dates.as_column(calendar.days[day])
        columns["hours"] = np.full(len(row), 1.0 if calendar.hourly else 24.0)
        if calendar.hourly:
            offsets = dates.offsets_at(calendar.starts, calendar.zone)
            columns["time"] = dates.iso_times(calendar.ends, offsets)[row]
        columns.update({name: values[row, place] for name, values in self.columns.items()})
        flags = {flag: days[day, place] for flag, days in self.flags.items()}
        if "ea" in columns:
            flags["ea_limited"] = _limit_humidity(columns)
        _report_flags(flags, log)
        columns["flags"] = add_flags(np.full(len(row), "", object), flags)
        table = pd.DataFrame({n: columns[n] for n in WEATHER_COLUMNS if n in columns}, copy=False)
        hourly = self._hourly[day, place]
        if calendar.hourly and not hourly.all():
            table = _with_days(table, hourly, log)
        return table.round(dict.fromkeys([*self.columns, "tdew"], _DECIMALS))

    def _meet(self, need: str, heights: Sequence[Array]) -> Array:
        met = np.zeros(self._shape, bool)
        elevation = self._places["elevation"].to_numpy(float)
        for source, height in zip(self._sources, heights):
            if not quantities_for(need, source) or met.all():
                continue
            self._log.check()
            columns = columns_for(need, source, self.calendar, height, elevation)
            days = self.calendar.whole(next(iter(columns.values()))) & ~met
            rows = days[self.calendar.day_of_row]
            for name, values in columns.items():
                self.columns[name] = np.where(rows, values, self.columns.get(name, np.nan))
            if need == "temperature" and source.product.step == "hours":
                self._hourly |= days
            for flag, applies in self._flags_of(need, source).items():
                self.flags[flag] = self.flags.get(flag, False) | (days & applies)
            self._taken.append((need, source, days))
            met |= days
        return met

    def _flags_of(self, need: str, source: Source) -> dict[str, Array]:
        product = source.product
        is_daily = product.step != "hours"
        flags = {
            "nearest_land_cell": source.borrowed,
            "from_3_hourly": product.hours == 3,
            "wind_from_mean_components": is_daily and quantities_for(need, source) == ("u", "v"),
            "eto_dekad_mean": product.step == "dekad",
            "spread_from_daily": self._hourly & (is_daily and need != SUPPLIED),
        }
        if product.utc_days:
            noons = self.calendar.days + 12 * dates.HOUR
            local = dates.offsets_at(noons, self.calendar.zone)[:, None] / dates.HOUR
            apart = np.abs(local - np.array(list(source.day_offsets))).max(axis=1, keepdims=True)
            flags["day_not_local"] = apart > 1
        return flags

    def _check_radiation(self) -> None:
        doy = dates.day_of_year(self.calendar.days)[:, None]
        ra = solar.extraterrestrial_radiation(self._places["latitude"].to_numpy(float), doy)
        for _, source, days in (taken for taken in self._taken if taken[0] == "radiation"):
            rs = np.add.reduceat(self.columns["rs"], self.calendar.first_rows)
            bright = days & (ra > 5)
            if rs[bright].sum() < _DARKEST * ra[bright].sum():
                raise InputError(
                    f"{source.title}: radiation averages {rs[bright].mean():.2g} MJ/m2 a day, "
                    "which is darkness. Was its unit changed? Use the files as downloaded."
                )


def _calendar(sources: Sequence[Source], places: pd.DataFrame, zone: tzinfo) -> Calendar:
    days, hourly = [], False
    for source in sources:
        times = [series.times for name, series in source.series.items() if name != "height"]
        if times and source.product.step == "hours":
            days.append(local_days(distinct_times(np.concatenate(times)), zone))
            hourly = True
        else:
            days += map(dates.days_of, times)
    every = distinct_times(np.concatenate(days))
    require_room(len(every) * (24 if hourly else 1), len(places))
    x, y = (places[name].to_numpy(float) for name in ("longitude", "latitude"))
    return Calendar(every, zone, hourly, x, y)


def _limit_humidity(columns: dict[str, Array]) -> Array:
    """Air that was lifted to a cooler station cannot keep all its vapour. Adds the dew point."""
    most = saturation_vapour_pressure(columns.get("tmax", np.nan))
    limited = columns["ea"] > most
    flagged = columns["ea"] > 1.001 * most  # saturated air exceeds it by rounding alone
    columns["ea"] = np.where(limited, most, columns["ea"])
    columns["tdew"] = dew_point(columns["ea"])
    return flagged


def _report_flags(flags: dict[str, Array], log: Log) -> None:
    for texts, say in ((_CAUTIONS, log.warn), (_NOTES, log.note)):
        for flag in (flag for flag in texts if np.any(flags.get(flag, False))):
            say(f"{texts[flag]} (flag {flag}, {np.mean(flags[flag]):.0%} of the rows).")


def _with_days(table: pd.DataFrame, hourly: Array, log: Log) -> pd.DataFrame:
    """Days whose temperature is known only for the whole day, or not at all, become one row."""
    rows = check_weather(table[~hourly].reset_index(drop=True), Log()).weather
    days = join_days(rows, Log()).filter(table.columns)
    log.note(f"{len(days)} station-days have no sub-daily temperature, and are single rows.")
    if "tair" not in table:
        days = days.drop(columns="tair", errors="ignore")
    if not hourly.any():
        return days
    joined = pd.concat([table[hourly], days], ignore_index=True)
    return joined.sort_values(["station", "date"], kind="stable").reset_index(drop=True)
