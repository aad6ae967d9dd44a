"""Checked weather rows joined into hours, days or months. A gap never shrinks a total."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import (
    WEATHER_COLUMNS,
    add_flags,
    run_starts,
    station_numbers,
    values,
)
from ...formats.schemas.weather_times import hours_in_month, interval_ends
from ...science import solar
from ...science.arrays import Array
from ...science.atmosphere import saturation_vapour_pressure as e0
from ...science.daily_terms import first_known
from .checks import day_numbers, sun_during
from .periods import WHOLE, Periods

LEAST_COVERAGE = 0.8  # of a day or month, for a mean or an extreme
LEAST_SUN_COVERAGE = 0.5  # of the day's Ra, for radiation and sunshine
LEAST_HOUR_COVERAGE = 0.5

_ET_NAME = re.compile(r"(^|[\W_])(et[a-z0]?|etref|pet|aet|lys\w*|evap\w*|pan)($|[\W_\d])", re.I)


def vapour_pressure(weather: pd.DataFrame) -> Array:
    """ea of sub-daily rows, from the first of ea, tdew and rh that was recorded."""
    midrange = (values(weather, "rhmax") + values(weather, "rhmin")) / 2
    from_rh = e0(air_temperature(weather)) * first_known(values(weather, "rh"), midrange) / 100
    return first_known(values(weather, "ea"), e0(values(weather, "tdew")), from_rh)


def air_temperature(weather: pd.DataFrame) -> Array:
    """The mean temperature of sub-daily rows."""
    midrange = (values(weather, "tmax") + values(weather, "tmin")) / 2
    return first_known(values(weather, "tair"), midrange)


def join_hours(rows: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Rows shorter than an hour as local clock hours."""
    ends, offsets = interval_ends(rows["time"])
    middles = ends + offsets - dates.duration(values(rows, "hours") / 2)
    hour_starts = middles.astype("datetime64[h]")
    hour_ends = hour_starts + dates.HOUR - offsets
    starts = run_starts(station_numbers(rows), hour_ends)
    periods = Periods(rows, starts, 1, LEAST_HOUR_COVERAGE)
    columns = {
        "date": dates.as_column(dates.days_of(hour_starts[starts])),
        "hours": np.ones(len(starts)),
        "time": dates.iso_times(hour_ends[starts], offsets[starts]),
        **_totals(periods, (), log),
    }
    for name in {"tmax", "rhmax", "tmin", "rhmin"} & set(rows):
        columns[name] = periods.extreme(values(rows, name), np.fmax if "max" in name else np.fmin)
    for name in {"rs", "sunshine"} & set(rows):
        columns[name] = periods.mean(values(rows, name) / values(rows, "hours"))
    hours = periods.table(columns, "incomplete_hour", log)
    return hours[periods.sum(values(rows, "hours")) >= LEAST_HOUR_COVERAGE - 1e-9]


def join_days(rows: pd.DataFrame, log: Log, totals: Collection[str] = ()) -> pd.DataFrame:
    """Sub-daily rows as local days.

    Means and extremes need 80 % of the day. Radiation and sunshine need half of the day's
    extraterrestrial radiation and are scaled up to the whole of it. Rain needs the whole day.
    Of the other columns, those in `totals` or named like ET are summed and the rest averaged.
    """
    stations, days = station_numbers(rows), rows["date"].to_numpy()
    rows = rows.iloc[np.lexsort((days, stations))]  # a station may change its step
    starts = run_starts(stations, rows["date"].to_numpy())
    periods = Periods(rows, starts, _clock_day(rows, starts), LEAST_COVERAGE)
    columns = {"date": rows["date"].to_numpy()[starts], "hours": np.full(len(starts), 24.0)}
    _check_midnight(rows.iloc[starts], log)
    tair = air_temperature(rows)
    for name, column in (("tair", tair), ("ea", vapour_pressure(rows))):
        if not np.isnan(column).all():
            columns[name] = periods.mean(column)
    for name, mean in {"tmax": "tair", "tmin": "tair", "rhmax": "rh", "rhmin": "rh"}.items():
        if name in rows or mean in rows:
            column = first_known(values(rows, name), values(rows, mean))
            columns[name] = periods.extreme(column, np.fmax if "max" in name else np.fmin)
    table = periods.table(
        {**columns, **_sun_totals(periods), **_totals(periods, totals, log)}, "incomplete_day", log
    )
    coarse = (periods.hours > 1) & np.isnan(values(rows, "tmax")) & ~np.isnan(tair)
    if (sampled := periods.sum(coarse.astype(int)) > 0).any():
        log.note(
            f"On {sampled.sum()} days tmax and tmin come from readings more than an hour apart, "
            "which understate the range a little (flag sampled_extremes)."
        )
        table["flags"] = add_flags(table["flags"], {"sampled_extremes": sampled})
    return table


def _check_midnight(first_rows: pd.DataFrame, log: Log) -> None:
    """Warn where days begin far from the sun's midnight, as UTC days do in Asia or America."""
    begins = interval_ends(first_rows["time"])[0] - dates.duration(values(first_rows, "hours"))
    solar_hour = (dates.hour_of(begins) + values(first_rows, "longitude") / 15) % 24
    if len(first_rows) > 2 and np.mean(np.abs(solar_hour - 12) < 7) > 0.5:
        log.warn(
            "The days of the weather layer begin five hours or more from solar midnight. If its "
            'times are in UTC, run "Import weather" on it with the local time zone.'
        )


def _clock_day(rows: pd.DataFrame, starts: Array) -> Array:
    """24 hours, or 23 or 25 where the clock changes."""
    ends, offsets = interval_ends(rows["time"])
    begins = ends - dates.duration(values(rows, "hours"))
    last = np.append(starts[1:], len(rows)) - 1
    # A change at midnight, as in Iran and Chile, shows only against the days on either side.
    abuts = (begins[1:] == ends[:-1]) & (np.diff(station_numbers(rows)) == 0)
    before, after = np.append(False, abuts)[starts], np.append(abuts, False)[last]
    changes = offsets[starts - before] != offsets[last + after]
    span = (ends[last] - begins[starts]) / dates.HOUR
    within = 24 + (offsets[starts] - offsets[last]) / dates.HOUR
    return np.where(before & after & changes, span, within)


def _sun_totals(days: Periods) -> dict[str, Array]:
    """Radiation and sunshine, scaled by the share of the day's Ra that has records."""
    names = [name for name in ("rs", "sunshine") if name in days.rows]
    if not names:
        return {}
    ra = sun_during(days.rows).ra
    latitude, doy = values(days.rows, "latitude")[days.starts], day_numbers(days.rows)[days.starts]
    whole = solar.extraterrestrial_radiation(latitude, doy)
    totals = {}
    for name in names:
        column = values(days.rows, name)
        recorded = days.sum(days.hours * ~np.isnan(column)) / days.length
        share = np.where(whole > 0, days.sum(ra * ~np.isnan(column)) / np.maximum(whole, 1e-9), 1)
        share = np.where(recorded >= WHOLE, 1, np.minimum(share, 1)) * (recorded > 0)
        days.incomplete |= (share > 0) & (share < 0.99)
        totals[name] = days.sum(column) / np.where(share >= LEAST_SUN_COVERAGE, share, np.nan)
    if "sunshine" in totals:
        scaled_up = totals["sunshine"] > days.sum(values(days.rows, "sunshine"))
        limit = np.where(scaled_up, solar.day_length(latitude, doy), np.inf)
        totals["sunshine"] = np.minimum(totals["sunshine"], limit)
    return totals


def _totals(periods: Periods, named: Collection[str], log: Log) -> dict[str, Array]:
    """Rain, and the user's own columns that are depths of water."""
    rows = periods.rows
    own = [name for name in rows if name not in WEATHER_COLUMNS and rows[name].dtype.kind in "fiu"]
    summed = [name for name in own if name in named or _ET_NAME.search(name)]
    if summed:
        log.note(f"Summed over each longer row, as ET: {', '.join(summed)}.")
    if averaged := [name for name in own if name not in summed]:
        log.note(f"Averaged over each longer row: {', '.join(averaged)}.")
    return {name: periods.total(values(rows, name)) for name in ("rain", *summed) if name in rows}


def join_months(rows: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Days as months, dated the 1st. A mean needs 80 % of the days, and rain needs them all."""
    stations, months = station_numbers(rows), rows["date"].to_numpy().astype("datetime64[M]")
    order = np.lexsort((months, stations))
    rows, months = rows.iloc[order], months[order]
    starts = run_starts(stations, months)
    periods = Periods(rows, starts, hours_in_month(months[starts]), LEAST_COVERAGE)
    columns = {"date": dates.as_column(months[starts]), "hours": periods.length}
    if "rain" in rows:
        columns["rain"] = periods.total(values(rows, "rain"))
    return periods.table(columns, "incomplete_month", log)
