"""Each station's weather on the day of an image and at the moment it was taken."""

from __future__ import annotations

from datetime import date, datetime

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...formats import dates
from ...formats.raster.grid import Grid
from ...formats.schemas.weather import (
    SITE_COLUMNS,
    is_sub_daily,
    station_rows,
    values,
)
from ...formats.schemas.weather_times import interval_ends
from ...science import overpass, solar
from ...science.arrays import Array
from ...science.atmosphere import saturation_vapour_pressure
from ...science.map_settings import SebalSettings
from ...science.penman_monteith import ASCE_ALFALFA, hourly_et
from ..weather.field import warn_of_far_stand_ins
from ..weather.layer import WeatherLike, read_weather
from ..weather.reference import daily_reference
from ..weather.steps import air_temperature, vapour_pressure
from .soil_wetness import HISTORY_DAYS, soil_wetness

LONGEST_GAP = 3.5  # hours between the two records around the overpass
CLOUDED = 0.6  # Rs/Rso


class StationDay:
    """The `stations` near a grid that have reference ET on the local `date` of an image.

    That is the date by the stations' clock, or the date `by_sun` where they keep only days.
    Their columns are those of `daily_reference`. Some models need more to be added.
    """

    def __init__(
        self, weather: WeatherLike, acquired: datetime, by_sun: date, grid: Grid, log: Log
    ) -> None:
        self._log, self._utc = log, dates.as_utc(acquired)
        weather = read_weather(weather, log)
        weather.require_longitudes()
        weather = weather.near(grid, log=log)
        table = weather.table
        self.date = self._local_date(table) or by_sun
        age = (np.datetime64(self.date) - weather.days) / dates.DAY
        self._history = weather.take((age >= 0) & (age < HISTORY_DAYS))
        self._near = weather.take((np.abs(age) <= 1) & is_sub_daily(table))
        if not (age == 0).any():
            raise InputError(
                f"The weather layer has no record for {self.date}, the day of the overpass. Its "
                f"records run from {weather.days.min()} to {weather.days.max()}. Import weather "
                "that covers that day."
            )
        days = daily_reference(weather.take(age == 0), log)
        self.stations = days[days["grass"].notna()].reset_index(drop=True)
        if self.stations.empty:
            raise InputError(
                f"The weather for {self.date}, the day of the overpass, gives no reference ET: its "
                "temperatures are missing or impossible, or cover too little of the day. Mend the "
                "record, or use another station."
            )
        sites = table.drop_duplicates("station")
        has_value = sites["station"].isin(self.stations["station"]).to_numpy()
        warn_of_far_stand_ins(grid, sites, has_value[None], f"for {self.date}", log)
        self._check_sunshine(table[(age == 0) & is_sub_daily(table)])
        if lacking := table["station"].nunique() - len(self.stations):
            log.note(
                f"{lacking} of the stations have no weather for {self.date} and were left out."
            )

    def add_overpass(self) -> None:
        """Add the weather at the overpass."""
        day = {name: values(self.stations, name) for name in self.stations if name not in _TEXT}
        doy = dates.day_of_year(self._utc)
        angle = solar.hour_angle(dates.hour_of(self._utc), day["longitude"], doy)
        fraction = overpass.diurnal_temperature_fraction(day["latitude"], doy, angle)
        estimated = {
            "tair": day["tmin"] + fraction * (day["tmax"] - day["tmin"]),
            "ea": day["ea"],
            "wind": day["wind"],
            "ratio": np.ones(len(self.stations)),
        }
        now = self._recorded_or(estimated)
        now["ea"] = np.minimum(now["ea"], saturation_vapour_pressure(now["tair"]))
        clear_sky = _clear_sky(self.stations, self._utc, 1)
        etr = hourly_et(
            **now, rs=now["ratio"] * clear_sky, elevation=day["elevation"], surface=ASCE_ALFALFA
        )
        self.stations = self.stations.assign(
            **{f"overpass_{name}": now[name] for name in ("tair", "ea", "wind")},
            overpass_etr=etr,
        )

    def add_soil(self, settings: SebalSettings) -> None:
        """Add the wetness of bare soil, from the rain of the weeks before."""
        found = soil_wetness(self._history, self.date, self._utc, settings, self._log)
        self.stations = self.stations.join(found, on="station")

    def _check_sunshine(self, records: pd.DataFrame) -> None:
        """Warn of a day's radiation that fits neither a clear image nor the clock."""
        day, doy = self.stations, dates.day_of_year(self._utc)
        ra = solar.extraterrestrial_radiation(values(day, "latitude"), doy)
        clear_sky = solar.clear_sky_transmissivity(values(day, "elevation")) * ra
        if (dull := values(day, "rs") < CLOUDED * clear_sky).any():
            self._log.warn(
                f"On {self.date} {self._some(dull)} had under {CLOUDED:.0%} of clear-sky "
                "radiation, which lowers the whole map. Unless the day clouded over, check it."
            )
        rs = np.nan_to_num(values(records, "rs"))
        if rs.any() and rs[_clear_sky_of(records)[1] <= 0].sum() > 0.05 * rs.sum():
            self._log.warn(
                f"On {self.date} the weather has radiation while the sun is down, so the overpass "
                "gets the wrong hour's weather. Import it again with the right time zone."
            )

    def _local_date(self, weather: pd.DataFrame) -> date | None:
        """By the clock of the sub-daily record that is nearest in time, if there is one."""
        apart = np.abs(dates.days_of(weather["date"].to_numpy()) - dates.days_of(self._utc))
        rows = weather[is_sub_daily(weather) & (apart <= dates.DAY)]
        if rows.empty:
            return None
        ends, offsets = interval_ends(rows["time"].to_numpy())
        return dates.days_of(self._utc + offsets[np.argmin(np.abs(ends - self._utc))]).item()

    def _recorded_or(self, estimated: dict[str, Array]) -> dict[str, Array]:
        recorded = {name: np.full(len(self.stations), np.nan) for name in estimated}
        if len(self._near.table):
            hours = self._near.hourly.checked.weather
            rows = station_rows(hours)
            for index, station in enumerate(self.stations["station"]):
                if station in rows:
                    for name, value in _at_instant(hours.iloc[rows[station]], self._utc).items():
                        recorded[name][index] = value
        if (clouded := recorded["ratio"] < CLOUDED).any():
            self._log.warn(
                f"At the overpass {self._some(clouded)} measured only "
                f"{np.nanmin(recorded['ratio']):.0%} of clear-sky radiation, so a clear sky was "
                "used. If the station was not under cloud, check its time zone and its sensor."
            )
            recorded["ratio"][clouded] = 1
        missing = {name: np.isnan(column) for name, column in recorded.items()}
        if ways := [way for name, way in _ESTIMATES.items() if missing[name].any()]:
            self._log.warn(
                f"For {self._some(np.any(list(missing.values()), axis=0))}, the weather at the "
                f"overpass was estimated from the daily values: {'; '.join(ways)}."
            )
        return {name: np.where(missing[name], estimated[name], recorded[name]) for name in missing}

    def _some(self, chosen: Array) -> str:
        names = self.stations["station"].to_numpy()[chosen]
        return f'station "{names[0]}"' if len(names) == 1 else f"{len(names)} stations"


_TEXT = ("station", "date", "flags")
_ESTIMATES = {
    "tair": "temperature from the day's extremes by Parton and Logan's curve",
    "ea": "humidity as the day's mean",
    "wind": "wind as the day's mean",
    "ratio": "radiation as under a clear sky",
}


def _at_instant(rows: pd.DataFrame, utc: np.datetime64) -> dict[str, float]:
    """One station's records interpolated between the middles of their intervals."""
    hours = values(rows, "hours")
    middles, clear_sky = _clear_sky_of(rows)
    columns = {
        "tair": air_temperature(rows),
        "ea": vapour_pressure(rows),
        "wind": values(rows, "wind"),
        "ratio": values(rows, "rs") / np.where(clear_sky > 0.1 * hours, clear_sky, np.nan),
    }
    since = (middles - utc) / dates.HOUR
    found = {}
    for name, column in columns.items():
        known = ~np.isnan(column)
        before, after = since[known & (since <= 0)], since[known & (since >= 0)]
        is_between = len(before) and len(after) and after.min() - before.max() <= LONGEST_GAP
        if is_between or (known & (np.abs(since) <= hours / 2) & (hours <= LONGEST_GAP)).any():
            found[name] = float(np.interp(0, since[known], column[known]))
    return found


def _clear_sky_of(rows: pd.DataFrame) -> tuple[Array, Array]:
    """The middles of sub-daily rows in UTC, and their Rso."""
    hours = values(rows, "hours")
    middles = interval_ends(rows["time"].to_numpy())[0] - dates.duration(hours / 2)
    return middles, _clear_sky(rows, middles, hours)


def _clear_sky(rows: pd.DataFrame, utc: Array, hours: Array) -> Array:
    """Rso in MJ/m2 over `hours` around an instant."""
    latitude, longitude, elevation = (values(rows, name) for name in SITE_COLUMNS[1:])
    doy = dates.day_of_year(utc)
    angle = solar.hour_angle(dates.hour_of(utc), longitude, doy)
    ra = solar.interval_extraterrestrial_radiation(latitude, doy, angle, hours)
    return solar.clear_sky_transmissivity(elevation) * ra
