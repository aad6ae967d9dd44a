"""How wet the rain has left bare soil at each station when an image is taken."""

from __future__ import annotations

from datetime import date

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import is_sub_daily, station_rows, values
from ...formats.schemas.weather_times import interval_ends
from ...science.arrays import Array
from ...science.map_settings import SebalSettings
from ...science.overpass import soil_evaporation
from ..weather.layer import WeatherLike, read_weather
from ..weather.reference import daily_reference

HISTORY_DAYS = 60
WETTING_RAIN = 1.0  # mm


def soil_wetness(
    history: WeatherLike, day: date, utc: np.datetime64, settings: SebalSettings, log: Log
) -> pd.DataFrame:
    """`soil_evaporation` and `rain_share` by station, from the HISTORY_DAYS that end with `day`.

    A day without a record counts as dry, with the mean reference ET.
    """
    history = read_weather(history)
    stations = station_rows(history.table)
    if np.isnan(values(history.table, "rain")).all():
        log.note("The weather has no rain record, so bare soil was taken as dry.")
        return pd.DataFrame({"soil_evaporation": 0.0}, list(stations))
    days, found = daily_reference(history), {}
    for station, rows in station_rows(days).items():
        rain, alfalfa = np.full((2, HISTORY_DAYS), np.nan)
        own, records = days.iloc[rows], history.table.iloc[stations[station]]
        rain[_index(own, day)], alfalfa[_index(own, day)] = (
            values(own, "rain"),
            values(own, "alfalfa"),
        )
        if is_sub_daily(records).any():
            _add_hours(rain, records[is_sub_daily(records)], day, utc)
        elif rain[-1] >= WETTING_RAIN:
            log.warn(
                f"Rain fell on {day}, at an unknown hour. It was taken to fall before the "
                "overpass, and to wet bare soil."
            )
        if np.isnan(rain[-7:-1]).any():
            log.note("Days without a rain record in the week before were taken as dry.")
        if (alfalfa > 0).any():
            rain, alfalfa = np.nan_to_num(rain), np.nan_to_num(alfalfa, nan=np.nanmean(alfalfa))
            soil = settings.total_evaporable, settings.readily_evaporable
            found[station] = soil_evaporation(rain, alfalfa, *soil), rain.sum() / alfalfa.sum()
    return pd.DataFrame(list(found.values()), list(found), ["soil_evaporation", "rain_share"])


def _add_hours(rain: Array, records: pd.DataFrame, day: date, utc: np.datetime64) -> None:
    """Put in the sums of the records up to the overpass, since a day with a gap has no total."""
    fallen = values(records, "rain")
    known = (interval_ends(records["time"].to_numpy())[0] <= utc) & (fallen >= 0)
    index = _index(records, day)[known]
    rain[index] = np.bincount(index, fallen[known], HISTORY_DAYS)[index]


def _index(rows: pd.DataFrame, day: date) -> Array:
    age = (np.datetime64(day) - dates.days_of(rows["date"].to_numpy())) / dates.DAY
    return HISTORY_DAYS - 1 - age.astype(int)
