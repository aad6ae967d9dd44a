"""Weather that is possible row by row, yet unlikely: a stuck sensor or a wrong unit.

The values are kept, since fog, calm and long cloud can be real. The limits are ETkit's own.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...formats.schemas.weather import (
    FLAG_SEPARATOR,
    is_sub_daily,
    run_starts,
    station_numbers,
    values,
)
from ...science import solar
from ...science.arrays import Array, per_run
from ...science.atmosphere import saturation_vapour_pressure, warmest_air

# A sensor is stuck when it repeats one value for both this many rows and this many hours.
_STUCK_ROWS, _STUCK_HOURS = 7, 24
_MOVING = ("tmax", "tmin", "tair", "tdew", "rh", "rhmin", "ea", "wind", "rs", "supplied_eto")
_NEAR_ZERO = 0.5
_BRIGHT_SEASON = 15  # MJ/m2 of daily Ra
_DULLEST_WEEK, _DULLEST_MONTH, _DULLEST_SEASON = (
    0.25,
    0.3,
    0.45,
)  # Rs/Ra of the best day in that time
_NOON_HOURS = 8  # a day's radiation is about that of this many noon hours
_WINDIEST, _CALMEST = 6, 0.3  # m/s at 2 m, as a station's median
_STORM = 25  # m/s

# By flag: what is seen in the rows, and what to check.
SUSPECTS = {
    **{f"stuck_{name}": (f"{name} stands still", "The sensor may be stuck") for name in _MOVING},
    "humidity_fraction": (
        "The humidity never passes 1.1 %",
        "It is probably a fraction, which makes ET far too high. Multiply it by 100",
    ),
    "rh_swapped": ("rhmin is above rhmax", "Check that the two columns are not swapped"),
    "above_saturation": (
        "ea or the dew point is far above saturation",
        "Check their units, kPa and degC",
    ),
    "rs_low": (
        "Radiation stays far below that of a clear day",
        "It may be in kWh/m2 or per hour, where MJ/m2 over the row's time is needed",
    ),
    "sunshine_low": (
        "Sunshine never reaches a fifth of the day",
        "It may be a fraction, where hours are needed",
    ),
    "wind_high": (
        f"The station's usual wind is above {_WINDIEST} m/s",
        "It may be in km/h, or from 10 m, where m/s at 2 m is needed",
    ),
    "wind_low": (
        f"The station's usual wind is below {_CALMEST} m/s",
        "Check its unit and the anemometer, since ET reads far too low without wind",
    ),
    "wind_spike": (f"A day's mean wind is above {_STORM} m/s", "It may be a missing-value code"),
    "zero_for_missing": (
        "A whole day has exactly 0 for its radiation, its humidity or both its temperatures",
        "If 0 stands for a missing value, leave the cell empty",
    ),
    "wind_zero": (
        "A windy station has days with a wind of exactly 0",
        "If 0 stands for a missing value, leave the cell empty",
    ),
    "no_range": ("tmax equals tmin", "They may be the day's mean, which lowers ET"),
    "too_warm": (
        "The air is too warm for its season",
        "Check the latitude, and that the temperature is not in degF",
    ),
    # These are only ever found in the flags that an earlier job has stored.
    "incomplete_day": ("Hours are missing from the day", "Its values may be off, or empty"),
    "duplicate": ("The file had different values for one time", "One of them was kept"),
    "day_not_local": ("The day does not begin at local midnight", "Its values may be off"),
}


def find_suspects(
    weather: pd.DataFrame, doy: Array, *, is_measured: bool = False
) -> dict[str, Array]:
    """By flag, the rows that look wrong now, or that were flagged when they were stored.

    One value throughout a station's record is taken as entered on purpose, such as a wind of
    2 m/s, unless it is near 0 or the record `is_measured`.
    """
    found = dict(_stuck(weather, doy, is_measured)) | dict(_misfits(weather, doy))
    codes, texts = pd.factorize(weather["flags"].to_numpy())
    stored = [{flag.strip() for flag in text.split(FLAG_SEPARATOR)} for text in texts]
    for flag in set(SUSPECTS).intersection(set().union(*stored)):
        found[flag] = found.get(flag, False) | np.array([flag in own for own in stored])[codes]
    return {flag: found[flag] for flag in SUSPECTS if flag in found and found[flag].any()}


def _stuck(weather: pd.DataFrame, doy: Array, is_measured: bool) -> Iterator[tuple[str, Array]]:
    stations, hours = station_numbers(weather), values(weather, "hours")
    for name in (name for name in _MOVING if name in weather):
        column = values(weather, name)
        starts = run_starts(stations, column)
        counts = np.diff(starts, append=len(column))
        is_long = (counts >= _STUCK_ROWS) & (np.add.reduceat(hours, starts) >= _STUCK_HOURS)
        if not is_measured and is_long.any():
            known = np.bincount(stations, ~np.isnan(column))[stations[starts]]
            is_long &= (counts < known) | (np.abs(column[starts]) <= _NEAR_ZERO)
        stuck = np.repeat(is_long, counts)
        if name == "rs" and stuck.any():  # but for the polar night
            stuck &= per_run(solar.day_length, values(weather, "latitude"), doy) > 3
        if name == "supplied_eto" and stuck.any():  # a month's mean may stand for each of its days
            stuck &= (column == 0) & (_ra(weather, doy) > _BRIGHT_SEASON)
        yield f"stuck_{name}", stuck


def _misfits(weather: pd.DataFrame, doy: Array) -> Iterator[tuple[str, Array]]:
    stations, hours, ra = station_numbers(weather), values(weather, "hours"), _ra(weather, doy)
    starts, is_day = run_starts(stations), ~is_sub_daily(weather)
    # Months too, since a logger's unit may change in the middle of a record.
    months = run_starts(stations, weather["date"].to_numpy().astype("datetime64[M]"))

    def over(runs: Array, reduce: Any, column: Array) -> Array:
        return np.repeat(reduce.reduceat(column, runs), np.diff(runs, append=len(column)))

    def stays_below(column: Array, limit: float, runs: Array, days: float) -> Array:
        known = np.isfinite(column)
        is_long = over(runs, np.add, np.minimum(hours, 24) * known) >= 24 * days
        return known & is_long & (over(runs, np.fmax, column) <= limit)

    if {"rh", "rhmax", "rhmin"} & set(weather):
        columns = (values(weather, name) for name in ("rh", "rhmax", "rhmin") if name in weather)
        fractions = [
            stays_below(one, 1.1, months, 5) | stays_below(one, 1.1, starts, 0) for one in columns
        ]
        is_alone = np.isnan(values(weather, "rhmax")) | (over(starts, np.add, hours) > 100)
        fractions[-1] &= is_alone | ("rhmin" not in weather)  # one desert day can have 1 %
        yield "humidity_fraction", np.any(fractions, axis=0)
        yield "rh_swapped", values(weather, "rhmin") > values(weather, "rhmax") + 5
    warmth = np.fmax(values(weather, "tmax"), values(weather, "tair"))
    if {"ea", "tdew"} & set(weather):
        most = 1.3 * saturation_vapour_pressure(np.clip(warmth, -90, 60)) + 0.05
        yield (
            "above_saturation",
            (values(weather, "ea") > most) | (values(weather, "tdew") > warmth + 4),
        )
    bright = np.where(ra > _BRIGHT_SEASON, ra, np.nan)
    if "rs" in weather:
        clearness = (
            values(weather, "rs") / bright * np.where(is_sub_daily(weather), _NOON_HOURS / hours, 1)
        )
        dull = stays_below(clearness, _DULLEST_WEEK, starts, 7) | stays_below(
            clearness, _DULLEST_MONTH, months, 20
        )
        yield "rs_low", dull | stays_below(clearness, _DULLEST_SEASON, starts, 60)
    if "sunshine" in weather:
        length = per_run(solar.day_length, values(weather, "latitude"), doy) + 0 * bright
        share = values(weather, "sunshine") / np.where(is_sub_daily(weather), hours, length)
        yield "sunshine_low", stays_below(share, 0.2, starts, 12)
    if "wind" in weather:
        wind = values(weather, "wind")
        strong, known = (
            over(starts, np.add, hours * rows) for rows in (wind > _WINDIEST, wind >= 0)
        )
        yield "wind_high", (strong > known / 2) & (known >= 24 * 7) & (wind >= 0)
        calm, breezy = (
            over(starts, np.add, hours * rows) for rows in (wind < _CALMEST, wind > 1.5)
        )
        yield "wind_low", (calm > 0.75 * known) & (known >= 24 * 7) & (wind > 0)
        is_still = is_day & (wind == 0)
        is_often = over(starts, np.add, hours * is_still) > 0.1 * known
        yield "wind_zero", is_still & is_often & (breezy > known / 2)
        yield "wind_spike", is_day & (wind > _STORM) & (wind <= 75)
    tmax, tmin = values(weather, "tmax"), values(weather, "tmin")
    is_zero = (values(weather, "rs") == 0) & (ra > 8) | (tmax == 0) & (tmin == 0)
    is_zero |= (values(weather, "rh") == 0) | (values(weather, "rhmax") == 0)
    yield "zero_for_missing", is_zero & is_day
    is_flat = is_day & (tmax == tmin) & (tmax != 0)
    yield (
        "no_range",
        is_flat & (over(starts, np.add, 1.0 * is_flat) > over(starts, np.add, 0.1 * is_day)),
    )
    too_warm = (warmth > warmest_air(ra)) & (warmth <= 60)
    often = over(starts, np.add, 1.0 * too_warm) > np.maximum(
        1, 0.02 * over(starts, np.add, 1.0 * np.isfinite(warmth))
    )
    yield "too_warm", too_warm & often


def _ra(weather: pd.DataFrame, doy: Array) -> Array:
    return per_run(solar.extraterrestrial_radiation, values(weather, "latitude"), doy)
