"""How each ET equation responds to an error in temperature, radiation or wind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Log
from ..formats.schemas.weather import station_numbers
from ..science.arrays import Array
from ..science.daily_terms import MEASURED, DailyTerms, Procedures
from ..science.et_methods import Method, methods_named
from .compare import ALL, group_label
from .weather.layer import WeatherLike, read_weather
from .weather.station_days import StationDays, merge_flags, report_flags, station_days

CHANGES = (-10, -5, 5, 10)  # %
SCALED_COLUMNS = {"temperature": ("tmax", "tmin", "tair"), "radiation": ("rs",), "wind": ("wind",)}
LEAST_ET = 0.1  # mm/day; a percentage of less means nothing


@dataclass(frozen=True)
class Sensitivity:
    """`table` is described under `sensitivity`, and `settings` are those that its report lists."""

    table: pd.DataFrame
    settings: dict[str, object]


def sensitivity(
    weather: WeatherLike,
    methods: Sequence[str] = (),
    *,
    procedures: Procedures | None = None,
    log: Log | None = None,
) -> Sensitivity:
    """Scale one input at a time by each of CHANGES, and average the change in daily ET.

    The table has a row per `station`, `method`, `variable`, `change` and `month`, with "all" for
    pooled stations and months. `response` is the mean of 100 (ET' - ET)/ET, and `response_mm` the
    mean of ET' - ET. Temperature is scaled in degC. Humidity as it was supplied, the other two
    inputs and Jensen-Haise's site constants stay fixed.
    """
    log, procedures = log or Log(), procedures or Procedures()
    days = station_days(read_weather(weather, log).days_or_longer(), procedures, log)
    bases = _bases(days, methods, log)
    cells = station_numbers(days.weather) * 12 + days.terms.records.month - 1
    stations = [ALL, *map(group_label, days.stations)]
    cases = [(variable, change) for variable in SCALED_COLUMNS for change in CHANGES]
    parts: dict[Method, list[pd.DataFrame]] = {method: [] for method in bases}
    for done, (variable, change) in enumerate(cases):
        terms = _scaled(days.terms, SCALED_COLUMNS[variable], 1 + change / 100)
        for method, base in bases.items():
            log.progress(done / len(cases))
            means = _means(method.equation(terms) - base, base, cells, stations)
            parts[method].append(means.assign(method=method.id, variable=variable, change=change))
    table = pd.concat([part for method in bases for part in parts[method]], ignore_index=True)
    order = ["station", "method", "variable", "change", "month", "n", "response", "response_mm"]
    return Sensitivity(table[order], procedures.described())


def _bases(days: StationDays, names: Sequence[str], log: Log) -> dict[Method, Array]:
    """Each usable method's undisturbed ET, where it is not near zero."""
    bases, flags, reasons = {}, [], []
    for method in methods_named(names):
        et = days.estimate(method)
        if (et >= LEAST_ET).any():
            bases[method] = np.where(et >= LEAST_ET, et, np.nan)
            flags.append(days.flags(method, et))
            if skipped := np.sum(et < LEAST_ET):
                log.note(f"{method.title}: {skipped} rows under {LEAST_ET} mm/day were skipped.")
        else:
            reason = days.reason_for_no(method) if np.isnan(et).all() else "its ET is near zero"
            reasons.append(f"{method.title}: left out, because {reason}.")
            (log.warn if names else log.note)(reasons[-1])
    if not bases:
        raise InputError(f"No method can be computed from this weather. {reasons[0]}")
    report_flags(merge_flags(flags), log)
    return bases


def _scaled(terms: DailyTerms, columns: Sequence[str], factor: float) -> DailyTerms:
    """Radiation and wind enter as they were used, so an estimate of Rs does not follow Tmax."""
    used = replace(terms.records, rs=terms.rs, wind=terms.wind)
    scaled = replace(used, **{name: getattr(used, name) * factor for name in columns})
    return DailyTerms(scaled, replace(terms.procedures, radiation=MEASURED, floor_wind=False))


def _means(difference: Array, base: Array, cells: Array, stations: Sequence[str]) -> pd.DataFrame:
    """The mean response by station and month, each with a pooled row in front."""
    known = ~np.isnan(difference)
    sums = []
    for weights in (known, 100 * difference / base, difference):
        grid = np.bincount(cells[known], weights[known], 12 * (len(stations) - 1)).reshape(-1, 12)
        grid = np.vstack([grid.sum(axis=0), grid])
        sums.append(np.column_stack([grid.sum(axis=1), grid]).ravel())
    filled = np.flatnonzero(sums[0])
    count, percent, depth = (column[filled] for column in sums)
    months = np.array([ALL, *map(str, range(1, 13))], object)
    return pd.DataFrame(
        {
            "station": np.array(stations, object)[filled // 13],
            "month": months[filled % 13],
            "n": count.astype(int),
            "response": percent / count,
            "response_mm": depth / count,
        }
    )
