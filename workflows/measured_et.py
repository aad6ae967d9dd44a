"""Daily ET at a point from eddy-covariance, scintillometer or lysimeter records."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError, within_memory
from ..feedback import Log
from ..formats import dates
from ..formats.schemas.weather import add_flags, run_starts
from ..formats.stations.column_values import Reading
from ..formats.stations.flux_signs import with_usual_signs
from ..formats.stations.open_questions import Questions
from ..formats.stations.readings import possible_values, read_variable
from ..formats.stations.record_sites import Site
from ..formats.stations.records import (
    Records,
    Source,
    describe,
    distinct_rows,
    open_table,
    records_with_questions,
)
from ..formats.stations.variables import FLUXES
from ..formats.tables.columns import some_rows
from ..formats.tables.numbers import distinct_texts, parse_numbers
from ..science import atmosphere
from ..science.arrays import Array
from ..science.settings import checked
from ..science.tower_fluxes import closure_ratio, evaporation_rate
from .settings import CLOSURE, MIN_COVERAGE, STAMP

_LATENT_HEAT = atmosphere.LATENT_HEAT * 1e6  # J/kg
_SHORT_GAP = 2  # h
_FINEST_SLOT = 5 / 60  # h
_SOUND_RATIOS = (0.5, 1.5)  # beyond these, scaling by the closure ratio mostly scales errors
_CLOSURE_GAP = 0.45  # the most by which a provider's closed ET differs from its LE
_BALANCE = ("rn", "g", "h")


class _Daily(NamedTuple):
    """One series by day."""

    mean: Array
    coverage: Array
    longest_gap: Array  # h


@checked(STAMP, CLOSURE, MIN_COVERAGE)
@within_memory()
def measured_et(
    source: Source,
    *,
    columns: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    elevation: float | None = None,
    stations: pd.DataFrame | None = None,
    station_field: str | None = None,
    time_zone: str | None = None,
    stamp: str = STAMP.default,
    closure: str = CLOSURE.default,
    min_coverage: float = MIN_COVERAGE.default,
    name: str = "table",
    log: Log | None = None,
) -> pd.DataFrame:
    """One row per station and day, with `et` in mm/day.

    ET comes from a column of ET, else from LE, else from Rn - G - H. A day needs `min_coverage` of
    its records; its gaps are then interpolated. `closure` ("none", "bowen" or "residual") fills
    `et_closed` (Twine et al. 2000), and the column `closure` is the day's (H + LE)/(Rn - G). The
    other arguments are those of `import_weather`, and `columns` takes et, le, h, rn and g.
    """
    log = log or Log()
    table = describe(open_table(source, name, log), columns, FLUXES)
    site = Site(latitude, longitude, elevation, stations, station_field)
    questions = Questions()
    records = records_with_questions(
        table, site, time_zone, stamp, questions, log, needs_zone=False
    )
    log.progress(0.5)
    if records.when.hours[0] > 24:
        raise InputError(f"{records.name} holds months. Measured ET needs daily or finer records.")
    try:
        readings = questions.read_on(
            lambda assumed, log: read_flux_columns(records.with_given(assumed), log), log
        )
    except InputError as error:  # nothing is left to give ET
        questions.causes.append(str(error))
        questions.assumed.clear()
    questions.refuse_if_any(columns)
    values, _ = possible_values(readings.values(), records, log)
    rows, _ = distinct_rows(records, values, log)
    records, values = records.take(rows), {key: column[rows] for key, column in values.items()}
    series, column, is_residual = _series_of(values, readings, records, log)
    measured = _measured_share(column, records, log)
    first = run_starts(records.stations, records.when.days)
    daily = {key: _by_day(rates, first, records) for key, rates in series.items()}
    coverage = np.minimum(daily["et"].coverage, _by_day(measured, first, records, filled=0).mean)
    is_enough = coverage >= min_coverage - 1e-9
    et = np.where(is_enough & (coverage > 0), 24 * daily["et"].mean, np.nan)
    means = {
        key: np.where(d.coverage >= min_coverage - 1e-9, d.mean, np.nan) for key, d in daily.items()
    }
    closed, ratio = _close(et, {} if is_residual else means, closure, records.name, log)
    flags = {
        "low_coverage": np.isnan(et),
        "gaps_filled": np.isfinite(et) & (coverage < 1),
        "long_gap": np.isfinite(et) & (daily["et"].longest_gap > _SHORT_GAP),
        "residual": np.isfinite(et) & is_residual,
        "not_closed": np.isfinite(et) & np.isnan(closed) & (closure != "none"),
    }
    _report(flags, min_coverage, records, log)
    days = some_rows(records.sites, first)
    return days.assign(
        date=dates.as_column(records.when.days[first]),
        et=et,
        et_closed=closed,
        coverage=coverage,
        closure=ratio,
        flags=add_flags(np.full(len(et), "", object), flags),
    )


def read_flux_columns(records: Records, log: Log) -> dict[str, Reading]:
    """The columns that give ET and the energy balance."""
    given = records.table.given
    chosen = {name for name in FLUXES if name in given and given[name].column}
    readings: dict[str, Reading] = {}
    for name in FLUXES:
        is_replaced = {"et": "le" in chosen, "tair": "et" in readings}.get(name, False)
        if name in chosen or not is_replaced:
            is_minor = name == "tair" or bool({"et", "le"} & set(readings))
            if reading := read_variable(name, records, readings, log, minor=is_minor):
                readings[name] = reading
    if not {"et", "le"} & set(readings) and not set(_BALANCE) <= set(readings):
        raise InputError(
            f"{records.name}: found no ET, no LE, and not all of Rn, G and H. Name the columns in "
            "Columns, as et=NAME[mm], or le=NAME[W/m2], or rn=NAME; g=NAME; h=NAME. It has: "
            f"{', '.join(records.cells.columns[:60])}."
        )
    readings = with_usual_signs(readings, records, log)
    if {"et", "le"} <= set(readings):
        _compare_et_with_le(readings, records, log)
    used = "; ".join(f"{r.name}={r.column}[{r.unit}]" for r in readings.values())
    log.note(f"{records.name} was read as {used}.")
    return readings


def _compare_et_with_le(readings: dict[str, Reading], records: Records, log: Log) -> None:
    """LE bears out the unit of an ET column, and replaces one whose unit was only assumed."""
    et, le = readings["et"], readings["le"]
    from_le = evaporation_rate(le.values, _LATENT_HEAT) * records.when.hours
    both = np.isfinite(et.values + from_le)
    stated, expected = np.abs(et.values[both]).sum(), np.abs(from_le[both]).sum()
    if abs(stated - expected) > _CLOSURE_GAP * expected > 0:
        is_dropped = et.origin == "values" and "et" not in records.table.given
        log.warn(
            f'{records.name}: "{et.column}" in {et.unit} is {stated / expected:.2g} times what '
            f'"{le.column}" gives. "{(le if is_dropped else et).column}" was used.'
        )
        if is_dropped:
            del readings["et"]


def _series_of(
    values: Mapping[str, Array], readings: Mapping[str, Reading], records: Records, log: Log
) -> tuple[dict[str, Array], str | None, bool]:
    """ET in mm/h with the fluxes, the column behind it, and whether it is a residual."""
    series = {name: values[name] for name in ("le", *_BALANCE) if name in values}
    if "et" in values:
        series["et"] = values["et"] / records.when.hours
        series.setdefault("le", series["et"] * _LATENT_HEAT / 3600)
        return series, readings["et"].column, False
    heat = np.nan_to_num(atmosphere.latent_heat(values.get("tair", np.nan)), nan=_LATENT_HEAT)
    if "le" in values:
        return {**series, "et": evaporation_rate(values["le"], heat)}, readings["le"].column, False
    log.note(f"{records.name} has no LE, so LE is Rn - G - H.")
    if records.is_sub_daily and np.nanmin(values["h"]) >= 0 > np.nanmin(values["rn"]):
        log.warn(
            f'"{readings["h"].column}" is never negative, even at night. A scintillometer gives '
            "only the size of H: without a sign from the temperature gradient, ET is too low."
        )
    return {"et": evaporation_rate(values["rn"] - values["g"] - values["h"], heat)}, None, True


def _measured_share(column: str | None, records: Records, log: Log) -> Array:
    """How much of each row was measured, where the provider marks what it filled in."""
    share = np.ones(len(records.cells))
    base = re.escape(re.sub(r"_corr$", "", column or "", flags=re.IGNORECASE))
    for name, cells in records.cells.items():
        if re.fullmatch(rf"{base}_gap", name, re.IGNORECASE):
            texts, index = distinct_texts(cells)
            own = np.array([text.lower() not in ("true", "1", "yes") for text in texts])[index]
        elif re.fullmatch(rf"{base}(_F_MDS)?_QC", name) and "_F_MDS" in name:
            # FLUXNET: by the half-hour 0 is measured and 1 well filled; by the day, their share.
            quality = parse_numbers(cells).values
            own = quality <= 1 if records.is_sub_daily else np.clip(np.nan_to_num(quality), 0, 1)
        else:
            continue
        share = share * own
        log.note(f'"{name}" marks what the provider filled in, which counts as missing.')
    return share


def _by_day(rates: Array, first: Array, records: Records, filled: float | None = None) -> _Daily:
    """A series' daily means, with gaps interpolated in time or set to `filled`."""
    if not records.is_sub_daily:
        return _Daily(rates, np.isfinite(rates).astype(float), np.zeros(len(rates)))
    when = records.when
    count = int(np.ceil(24 / max(float(np.quantile(when.hours, 0.05)), _FINEST_SLOT) - 1e-6))
    # One time axis in hours for all stations, which lie far apart on it.
    origin = records.stations * 1e7
    ends = origin + when.ends.astype(np.int64) / 3600
    midnights = origin + (when.days - when.offsets).astype("datetime64[s]").astype(np.int64) / 3600
    slots = midnights[first, None] + (np.arange(count) + 0.5) * 24 / count
    rows = np.minimum(np.searchsorted(ends, slots), len(ends) - 1)
    inside = (ends[rows] >= slots) & (ends[rows] - when.hours[rows] <= slots)
    is_known = inside & np.isfinite(rates[rows])
    if not is_known.any():
        return _Daily(np.full(len(first), np.nan), np.zeros(len(first)), np.full(len(first), 24))
    grid = np.where(is_known, rates[rows], np.nan)
    if filled is None:
        for day in np.flatnonzero(is_known.any(axis=1) & ~is_known.all(axis=1)):
            known = is_known[day]
            grid[day] = np.interp(slots[day], slots[day, known], grid[day, known], period=24)
    else:
        grid = np.where(is_known, grid, filled)
    last_known = np.maximum.accumulate(np.where(is_known, np.arange(count), -1), axis=1)
    longest = (np.arange(count) - last_known).max(axis=1) * 24 / count
    return _Daily(grid.mean(axis=1), is_known.mean(axis=1), longest)


def _close(
    et: Array, means: Mapping[str, Array], closure: str, source: str, log: Log
) -> tuple[Array, Array]:
    """Each day's closed ET and closure ratio."""
    nothing = np.full(len(et), np.nan)
    if not {"le", *_BALANCE} <= set(means):
        if closure != "none":
            log.warn(
                f"{source}: closure needs Rn, G, H and an LE that is measured and not their "
                "residual, so et_closed is empty."
            )
        return nothing, nothing
    le, h, available = means["le"], means["h"], means["rn"] - means["g"]
    ratio = np.where(np.isfinite(et), closure_ratio(le, h, available), np.nan)
    _report_balance((h + le)[np.isfinite(ratio)], available[np.isfinite(ratio)], log)
    if closure == "none":
        return nothing, ratio
    if closure == "bowen":
        is_sound = (ratio >= _SOUND_RATIOS[0]) & (ratio <= _SOUND_RATIOS[1])
        return np.where(is_sound, et / np.where(is_sound, ratio, 1), np.nan), ratio
    return et + 24 * evaporation_rate(available - h - le, _LATENT_HEAT), ratio


def _report_balance(turbulent: Array, available: Array, log: Log) -> None:
    if not len(available):
        return
    ratio = turbulent.sum() / available.sum()
    text = f"Over {len(available)} days, H + LE is {ratio:.2f} of Rn - G"
    if len(available) > 2 and np.ptp(available) > 0:
        slope, intercept = np.polyfit(available, turbulent, 1)
        text += f" (regression: slope {slope:.2f}, intercept {intercept:.1f} W/m2)"
    if 0.6 <= ratio <= 1.15:
        log.note(f"{text}.")
    else:
        log.warn(f"{text}, where 0.7 to 0.9 is usual. Check the fluxes' units and signs.")


def _report(flags: Mapping[str, Array], min_coverage: float, records: Records, log: Log) -> None:
    causes = {
        "low_coverage": f"have under {min_coverage:.0%} of their records, and so no ET",
        "gaps_filled": "have gaps that were filled",
        "long_gap": f"have a gap of over {_SHORT_GAP} h, where interpolation may miss the peak",
        "not_closed": "have no et_closed: a flux is missing, or the closure ratio is outside "
        f"{_SOUND_RATIOS[0]} to {_SOUND_RATIOS[1]}",
    }
    for flag, cause in causes.items():
        if (days := flags[flag]).any():
            tell = log.note if flag == "gaps_filled" else log.warn
            tell(f"{days.sum()} of {len(days)} days {cause} (flag {flag}).")
    if records.sites[["latitude", "longitude"]].isna().to_numpy().any():
        log.warn(
            f"{records.name} gives no position, so its rows cannot be matched to a map. Set the "
            "latitude and longitude, or give a station layer."
        )
