"""Sub-daily weather rows, made ready for the hourly Penman-Monteith equation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import station_numbers, values
from ...formats.schemas.weather_times import interval_ends
from ...science import penman_monteith as pm
from ...science import solar
from ...science.arrays import Array
from ...science.atmosphere import air_pressure
from ...science.atmosphere import saturation_vapour_pressure as e0
from ...science.daily_terms import (
    AUTOMATIC,
    MEASURED,
    Procedures,
    first_known,
    usable_wind,
    wind_flags,
)
from ...science.radiation_models import angstrom
from .checks import Sun, sun_during
from .layer import Weather, WeatherLike, read_weather
from .station_days import station_days
from .steps import air_temperature, vapour_pressure

HIGH_SUN = 0.3  # rad; below it Rs/Rso says little about cloud (ASCE-EWRI 2005)
_CARRY_HOURS = 24


@dataclass(frozen=True)
class StationHours:
    """A table of sub-daily rows, with the arguments of `hourly_et` and their flags."""

    weather: pd.DataFrame
    arguments: dict[str, Array]
    flags: dict[str, Array]
    invalid: Array

    def estimate(self, surface: pm.Surface) -> Array:
        """ET in mm over each row."""
        return np.where(self.invalid, np.nan, pm.hourly_et(**self.arguments, surface=surface))


def station_hours(weather: WeatherLike, procedures: Procedures, log: Log) -> StationHours:
    """Prepare weather that has only sub-daily rows."""
    weather = read_weather(weather).reported(log)
    rows, invalid = weather.checked
    sun = sun_during(rows)
    day_tmin, day_clearness = _whole_days(weather, procedures)
    observed_ea = vapour_pressure(rows)
    ea = first_known(observed_ea, e0(day_tmin - procedures.dew_point_depression))
    rs, flags = _radiation(rows, sun, day_clearness, procedures)
    elevation = values(rows, "elevation")
    transmissivity = solar.clear_sky_transmissivity(elevation)
    day_ratio = day_clearness / transmissivity
    if procedures.full_clear_sky:
        transmissivity = solar.beam_and_diffuse_transmissivity(
            sun.sine, air_pressure(elevation), ea
        )
    own_ratio = pm.relative_radiation(rs, transmissivity * sun.ra)
    carried = _carried(rows, np.where(sun.sine >= np.sin(HIGH_SUN), own_ratio, np.nan))
    ratio = first_known(carried, day_ratio)
    flags.update(
        ea_from_tmin=np.isnan(observed_ea),
        night_ratio_default=np.isnan(ratio),
        **wind_flags(values(rows, "wind"), procedures),
    )
    _check_clock(rows, sun, log)
    arguments = {
        "tair": air_temperature(rows),
        "ea": ea,
        "wind": usable_wind(values(rows, "wind"), procedures),
        "rs": rs,
        "ratio": first_known(ratio, procedures.night_ratio),
        "elevation": elevation,
        "hours": values(rows, "hours"),
    }
    return StationHours(rows, arguments, flags, invalid)


def _whole_days(weather: Weather, procedures: Procedures) -> tuple[Array, Array]:
    """For each row, its day's tmin and Rs/Ra."""
    index = weather.table.groupby(["station", "date"], sort=True).ngroup().to_numpy()
    terms = station_days(weather.daily, procedures, Log()).terms
    return terms.records.tmin[index], (terms.rs / np.where(terms.ra > 0, terms.ra, np.nan))[index]


def _radiation(
    rows: pd.DataFrame, sun: Sun, day_clearness: Array, procedures: Procedures
) -> tuple[Array, dict[str, Array]]:
    """Rs as measured, else from the row's sunshine, else the day's share of the row's Ra."""
    chosen, nothing = procedures.radiation, np.full(len(rows), np.nan)
    measured = values(rows, "rs") if chosen in (AUTOMATIC, MEASURED) else nothing
    measured = np.where(np.isnan(measured) & (sun.ra <= 0), 0, measured)
    share = np.minimum(values(rows, "sunshine") / values(rows, "hours"), 1)
    from_sunshine = angstrom(sun.ra, share, procedures.angstrom_a, procedures.angstrom_b)
    if chosen not in (AUTOMATIC, "angstrom"):
        from_sunshine = nothing
    recorded = first_known(measured, from_sunshine)
    rs = recorded if chosen == MEASURED else first_known(recorded, day_clearness * sun.ra)
    return rs, {
        "rs_from_sunshine": np.isnan(measured) & ~np.isnan(from_sunshine),
        "rs_from_day": np.isnan(recorded),
    }


def _carried(rows: pd.DataFrame, ratio: Array) -> Array:
    """Each gap filled from the station's last value within a day, or else from its next."""
    hours = (interval_ends(rows["time"])[0] - np.datetime64(0, "s")) / dates.HOUR
    clock = station_numbers(rows) * 1e8 + hours
    known = pd.DataFrame({"ratio": ratio, "clock": np.where(np.isnan(ratio), np.nan, clock)})
    return first_known(
        *(
            np.where(np.abs(near["clock"] - clock) <= _CARRY_HOURS, near["ratio"], np.nan)
            for near in (known.ffill(), known.bfill())
        )
    )


def _check_clock(rows: pd.DataFrame, sun: Sun, log: Log) -> None:
    rs = np.nan_to_num(values(rows, "rs"))
    stations = station_numbers(rows)
    in_the_dark = np.bincount(stations, rs * (sun.ra <= 0))
    for station in np.flatnonzero(in_the_dark > 0.05 * np.bincount(stations, rs) + 0.5):
        log.warn(
            f'Station "{rows["station"].to_numpy()[stations == station][0]}" records radiation '
            "while the sun is down. Check the UTC offset of its times, and its position."
        )
