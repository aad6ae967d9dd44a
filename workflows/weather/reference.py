"""The daily reference ET that maps, seasons and crop ET share."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats.schemas.weather import SITE_COLUMNS, add_flags, values
from ...science.arrays import first_known
from ...science.et_methods import METHODS
from ...science.procedures import Procedures
from .layer import WeatherLike, read_weather
from .station_days import StationDays, report_flags, station_days

USUAL_ALFALFA_RATIO = 1.2  # ETr over ETo (Allen et al. 2007)
LEAST_ET_FOR_RATIO = 0.2  # mm/day


def daily_reference(
    weather: WeatherLike, log: Log | None = None, *, procedures: Procedures | None = None
) -> pd.DataFrame:
    """Daily reference ET and the weather behind it, with a row per station and local day.

    `tmax`, `tmin`, `ea`, `rhmin`, `wind` and `rs` are as used, after the missing-data procedures
    that `flags` names. `grass` is FAO-56 ETo and `alfalfa` ASCE ETr, in mm/day by the daily
    equation; both are NaN on a day that lacks temperature or holds an impossible value. Where a
    row has `supplied_eto`, that is `grass`, and `alfalfa` is scaled to match. No day depends on
    another.
    """
    log = log or Log()
    return reference_of(station_days(read_weather(weather, log).daily, procedures, log), log)


def reference_of(days: StationDays, log: Log) -> pd.DataFrame:
    """The table of `daily_reference`, for rows of a day or longer."""
    table, terms = days.weather, days.terms
    grass, alfalfa = days.estimate(METHODS["fao56"]), days.estimate(METHODS["etr_asce"])
    supplied = values(table, "supplied_eto")
    given = ~np.isnan(supplied)
    ratio = alfalfa / np.where(grass >= LEAST_ET_FOR_RATIO, grass, np.nan)
    flags = {
        **days.flags(METHODS["fao56"], grass),
        "supplied_eto": given,
        "alfalfa_ratio_default": given & np.isnan(ratio),
    }
    report_flags(flags, log)
    return table[[*SITE_COLUMNS, "date"]].assign(
        tmax=np.array(terms.records.tmax),
        tmin=np.array(terms.records.tmin),
        ea=terms.ea,
        rhmin=terms.rhmin,
        wind=terms.wind,
        rs=terms.rs,
        rain=np.array(values(table, "rain")),
        flags=add_flags(table["flags"], flags),
        grass=np.where(given, supplied, grass),
        alfalfa=np.where(given, supplied * first_known(ratio, USUAL_ALFALFA_RATIO), alfalfa),
    )
