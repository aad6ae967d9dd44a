"""Corrects gridded weather with the records of stations that lie in the grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import SITE_COLUMNS, station_rows, values
from ...formats.tables.columns import with_columns
from ...science import monthly_correction as monthly
from ...science.arrays import Array
from ...science.geodesy import kilometres
from ...science.statistics import indices
from ...wording import listed
from ..weather.layer import WeatherLike, read_weather
from ..weather.reference import daily_reference
from ..weather.station_days import station_days
from .rows import Rows

SHIFTED = ("tmax", "tmin")
CORRECTED = (*SHIFTED, "ea", "wind", "rs", "supplied_eto")
FAR = 100  # km
# Beyond these a correction more likely mends a wrong unit or position than a reanalysis.
_LARGEST_SHIFT, _LARGEST_FACTOR = 8, 3


@dataclass(frozen=True)
class Correction:
    """`corrections` has `station`, `variable`, `month`, `days` and `correction`, which is added to
    temperatures and multiplies the others. `errors` has `station`, `variable`, `n`, and `rmse` and
    `mbe` with `_before` and `_after`, the latter on days left out of the fit. `days` has `station`,
    `date` and the reference ET `observed`, `before` and `after`, likewise held out.
    """

    corrections: pd.DataFrame
    errors: pd.DataFrame
    days: pd.DataFrame


def observed_days(stations: WeatherLike, log: Log) -> pd.DataFrame:
    """What stations measured each day, with no estimates. Their ETo is named `supplied_eto`."""
    daily = read_weather(stations, log).daily
    terms = station_days(daily, None, log).terms
    ea, wind = terms.observed_ea, terms.records.wind
    from_sunshine = terms.flags("rs").get("rs_from_sunshine", False)
    rs = np.where(~np.isnan(terms.records.rs) | from_sunshine, terms.rs, np.nan)
    columns = {"tmax": terms.records.tmax, "tmin": terms.records.tmin, "ea": ea, "wind": wind}
    table = daily.table[[*SITE_COLUMNS, "date"]].assign(**columns, rs=rs)
    if table["longitude"].isna().any():
        raise InputError("The station for the correction has no longitude. Import it with one.")
    is_whole = table[list(columns)].notna().all(axis=1)
    return table.assign(supplied_eto=_eto(table).astype(float) * np.where(is_whole, 1, np.nan))


def correct(rows: Rows, places: pd.DataFrame, observed: pd.DataFrame, log: Log) -> Correction:
    """Fit at each station's own position, and correct each place by the nearest station."""
    is_station = ~places["wanted"].to_numpy(bool)
    if not (rows.kept & is_station).any():
        raise InputError(
            f"The files have no weather at {listed(places['station'][is_station].tolist())}, the "
            "station for the correction. Download an area that holds it too."
        )
    grid = read_weather(rows.table(is_station, Log())).daily.table
    parts = [
        _fit_station(grid.iloc[grid_rows], observed[observed["station"] == name], log)
        for name, grid_rows in station_rows(grid).items()
    ]
    fitted = [part for part in parts if part]
    if not fitted:
        first, last = (str(day)[:10] for day in (observed["date"].min(), observed["date"].max()))
        raise InputError(
            f"The station for the correction ({first} to {last}) and the files "
            f"({rows.calendar.days[0]} to {rows.calendar.days[-1]}) share fewer than "
            f"{monthly.LEAST_DAYS} whole days. Download days that the station recorded as well."
        )
    result = Correction(*(pd.concat(tables, ignore_index=True) for tables in zip(*fitted)))
    if unused := sorted(set(observed["station"]) - set(result.errors["station"])):
        log.warn(
            f"Not used for the correction, for want of shared days or cells: {listed(unused)}."
        )
    _apply(rows, places, result.corrections, log)
    _judge(result, log)
    return result


def _fit_station(
    grid: pd.DataFrame, observed: pd.DataFrame, log: Log
) -> tuple[pd.DataFrame, ...] | None:
    _, here, there = np.intersect1d(grid["date"], observed["date"], return_indices=True)
    grid, observed = grid.iloc[here].reset_index(drop=True), observed.iloc[there]
    months = dates.month_of(grid["date"].to_numpy())
    corrections, after = [], {}
    for name in CORRECTED:
        ours, theirs, is_shift = values(grid, name), values(observed, name), name in SHIFTED
        paired = ~np.isnan(ours + theirs)
        if paired.sum() < monthly.LEAST_DAYS:
            continue
        pairs = ours[paired], theirs[paired], months[paired], is_shift
        found = monthly.fit(*pairs)
        columns = {"month": np.arange(1, 13), "days": found.days, "correction": found.corrections}
        corrections.append(
            pd.DataFrame({"station": grid["station"][0], "variable": name, **columns})
        )
        # A day on which the station lacks this variable took no part in the fit.
        change = found.corrections[months - 1]
        change[paired] = monthly.held_out(*pairs)
        after[name] = ours + change if is_shift else ours * change
    if not after:
        return None
    station = grid["station"][0]
    if left := [n for n in CORRECTED if n not in after and not np.isnan(values(grid, n)).all()]:
        log.warn(f'"{station}" has too few days of {listed(left, 6)}, which stay uncorrected.')
    compared = {name: (values(observed, name), values(grid, name), after[name]) for name in after}
    corrected = with_columns(grid, **after)
    compared["eto"] = values(observed, "supplied_eto"), _eto(grid), _eto(corrected)
    errors = [
        {"station": station, "variable": name, **_errors(*series)}
        for name, series in compared.items()
        if name != "supplied_eto"
    ]
    days = grid[["station", "date"]].assign(
        **dict(zip(("observed", "before", "after"), compared["eto"]))
    )
    return pd.concat(corrections), pd.DataFrame(errors), days


def _eto(days: pd.DataFrame) -> Array:
    return daily_reference(days)["grass"].to_numpy()


def _errors(observed: Array, before: Array, after: Array) -> dict[str, float]:
    observed = np.where(np.isnan(before + after), np.nan, observed)
    both = {"before": indices(observed, before), "after": indices(observed, after)}
    scores = {f"{index}_{when}": both[when][index] for index in ("rmse", "mbe") for when in both}
    return {"n": both["after"]["n"], **scores}


def _apply(rows: Rows, places: pd.DataFrame, corrections: pd.DataFrame, log: Log) -> None:
    wanted = places["wanted"].to_numpy(bool)
    x, y = (places[name].to_numpy(float)[:, None] for name in ("longitude", "latitude"))
    month = dates.month_of(rows.calendar.days) - 1
    changes, farthest = {}, 0.0
    borrowed = np.zeros(rows.kept.shape, bool)
    for name, table in corrections.groupby("variable"):
        sites = places[~wanted].set_index("station").loc[table["station"].unique()]
        distances = kilometres(x, y, sites["longitude"].to_numpy(), sites["latitude"].to_numpy())
        nearest = distances.argmin(axis=1)
        farthest = max(farthest, distances.min(axis=1)[rows.kept.any(axis=0)].max())
        change, days = (
            table[c].to_numpy().reshape(-1, 12)[nearest].T for c in ("correction", "days")
        )
        changes[name] = change[month][rows.calendar.day_of_row]
        borrowed |= days[month] < monthly.LEAST_MONTH_DAYS
    _shift_temperatures(rows, changes.pop("tmax", 0.0), changes.pop("tmin", 0.0))
    for name, factor in changes.items():
        rows.columns[name] = rows.columns[name] * factor
    rows.flags.update(corrected=rows.kept, corrected_by_whole_overlap=borrowed)
    if (thin := (borrowed & rows.kept & wanted).any(axis=1)).any():
        log.warn(
            f"The station shares under {monthly.LEAST_MONTH_DAYS} days with the files in month "
            f"{listed(np.unique(month[thin] + 1).astype(str), 12)}. The correction of the whole "
            "overlap was used there, and may not suit the season (flag corrected_by_whole_overlap)."
        )
    if farthest > FAR:
        log.warn(f"Places up to {farthest:.0f} km from a station were corrected by it.")


def _shift_temperatures(rows: Rows, of_tmax: Array, of_tmin: Array) -> None:
    """Each reading moves by a blend of the two shifts, by its place in the day's range."""
    if "tmax" not in rows.columns:
        return
    first, day = rows.calendar.first_rows, rows.calendar.day_of_row
    high = np.maximum.reduceat(rows.columns["tmax"], first)[day]
    low = np.minimum.reduceat(rows.columns["tmin"], first)[day]
    new_range = high + of_tmax - low - of_tmin
    rows.flags["range_closed"] = np.logical_or.reduceat(new_range < 0, first)
    new_low = low + of_tmin + np.minimum(new_range, 0) / 2
    for name in {"tair", "tmax", "tmin"} & set(rows.columns):
        position = (rows.columns[name] - low) / np.maximum(high - low, 1e-6)
        rows.columns[name] = new_low + position * np.maximum(new_range, 0)


def _judge(result: Correction, log: Log) -> None:
    table = result.corrections
    size, is_shift = table["correction"].to_numpy(), table["variable"].isin(SHIFTED).to_numpy()
    is_large = (size > _LARGEST_FACTOR) | (size < 1 / _LARGEST_FACTOR)
    large = table[np.where(is_shift, np.abs(size) > _LARGEST_SHIFT, is_large)]
    for (station, name), _ in large.groupby(["station", "variable"]):
        log.warn(
            f'The correction of {name} by "{station}" is very large. Check the station\'s unit, '
            "sensor, shelter and position before trusting it."
        )
    eto = result.errors[result.errors["variable"] == "eto"]
    for row in eto[eto["rmse_after"] > eto["rmse_before"]].itertuples():
        log.warn(
            f'At "{row.station}" the correction did not improve reference ET on held-out days '
            f"(RMSE {row.rmse_before:.2f} before, {row.rmse_after:.2f} mm/day after). Consider "
            "leaving it out."
        )
