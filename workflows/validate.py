"""ET maps against observations on the ground."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Log
from ..formats import dates
from ..formats.geometry import Shapes
from ..formats.products.dated_rasters import (
    DatedRaster,
    dated_rasters,
    repeat_stored,
)
from ..formats.schemas.observations import NO_DATE, NO_POSITION, read_observations
from ..formats.staging import PathLike
from ..science.arrays import Array
from ..science.settings import checked
from ..wording import listed
from .compare import ALL, statistics_table
from .fields.footprints import Places
from .settings import (
    MIN_NDVI,
    MIN_VALID_FOOTPRINT,
    RADIUS,
    RASTER_SCALE,
    RASTER_UNIT,
    WINDOW,
    ZERO_IS_NODATA,
)

LEAST_DAYS_OBSERVED = 0.8  # of a raster's period
NDVI_REACH = 8  # days; half a Landsat cycle
FEW_PAIRS = 10
UNLIKE = 2.2  # times; a wrong unit is likelier than such an error of the maps

_KEY = ["model", "site", "place", "first", "last"]
_NO_RASTER = "no raster has that date"
_OUTSIDE = "the site lies outside the raster"


@dataclass(frozen=True)
class Validation:
    """`pairs` and `dropped` have a row per model, site and raster date; all ET is in mm/day.

    `dropped` gives a `reason`. `unused` counts, by reason, the rows that met no raster at all.
    """

    pairs: pd.DataFrame
    statistics: pd.DataFrame
    dropped: pd.DataFrame
    unused: dict[str, int]
    observations: pd.DataFrame
    settings: dict[str, Any]


@checked(WINDOW, RADIUS, MIN_NDVI, MIN_VALID_FOOTPRINT, RASTER_UNIT, RASTER_SCALE, ZERO_IS_NODATA)
def validate(
    rasters: Sequence[PathLike],
    observations: pd.DataFrame,
    date: str,
    value: str,
    *,
    site: str | None = None,
    shapes: Shapes | None = None,
    window: int = WINDOW.default,
    radius: float | None = None,
    ndvi_rasters: Sequence[PathLike] = (),
    min_ndvi: float = MIN_NDVI.default,
    min_valid_share: float = MIN_VALID_FOOTPRINT.default,
    unit: str | None = None,
    scale: float | None = None,
    zero_is_nodata: bool = ZERO_IS_NODATA.default,
    log: Log | None = None,
) -> Validation:
    """Pair each ET raster with the observations of its day, and score the pairs.

    `date`, `value` (mm/day) and `site` name columns of `observations`. Its rows lie at `shapes`,
    or at their own latitude and longitude. A point takes `window` by `window` pixels or a circle of
    `radius` m, and a polygon its own pixels. A raster of several days is compared, as a daily
    mean, with the mean of the observations in them. With `ndvi_rasters`, pairs under `min_ndvi`
    are dropped. `unit`, `scale` and `zero_is_nodata` describe external rasters, as in
    `dated_rasters`.
    """
    log = log or Log()
    layers = dated_rasters(
        rasters, "eta", unit=unit, scale=scale, zero_is_nodata=zero_is_nodata, log=log
    )
    greenness = dated_rasters(ndvi_rasters, "ndvi", log=log) if len(ndvi_rasters) else []
    observed = read_observations(observations, date, value, site, shapes, log)
    rows = observed.rows.assign(day=dates.days_of(observed.rows["date"]).astype(np.int64))
    places = Places(observed.places, window, radius, log)
    is_unplaced = np.isnan(places.latitude)[rows["place"]] & (rows["problem"] != NO_DATE)
    rows.loc[is_unplaced, "problem"] = NO_POSITION
    matches = _matches(layers, rows, places, min_valid_share, log.part(0.1, 0.7))
    if greenness:
        matches = _with_ndvi(matches, greenness, places, min_ndvi, log.part(0.7, 1))
    table = _presented(matches, places)
    is_pair = (table["reason"] == "").to_numpy()
    pairs = table[is_pair].drop(columns="reason").reset_index(drop=True)
    dropped = table.loc[~is_pair, ["model", "site", "date", "end_date", "reason"]]
    unused = _unused(rows, layers)
    if pairs.empty:
        raise _nothing_to_compare(layers, rows, places, dropped, unused)
    _report(pairs, dropped, unused, log)
    repeat_stored([layer for layer in layers if layer.name in set(pairs["raster"])], log)
    settings = {
        "Observed column": observed.column,
        "Maps averaged over": places.text,
        "Least valid share": min_valid_share,
        **({"Least NDVI": min_ndvi} if greenness else {}),
    }
    usable = rows.loc[rows["problem"] == "", ["site", "date", "observed"]]
    return Validation(
        pairs, _statistics(pairs), dropped.reset_index(drop=True), unused, usable, settings
    )


def _statistics(pairs: pd.DataFrame) -> pd.DataFrame:
    """Overall, by site and by month: for all pairs, then for each model if there are several."""
    pairs = pairs.assign(month=dates.month_of(pairs["date"]))
    columns = "observed", "estimated", ("site", "month")
    pooled = statistics_table(pairs, *columns)
    pooled.insert(0, "model", ALL)
    if pairs["model"].nunique() == 1:
        return pooled
    by_model = statistics_table(pairs, *columns, within=("model",))
    return pd.concat([pooled, by_model], ignore_index=True)


def _span(layer: DatedRaster) -> tuple[int, int]:
    first, last = dates.days_of([layer.date, layer.end_date]).astype(np.int64)
    return first, last


def _models(layers: Sequence[DatedRaster]) -> list[str]:
    """Errors of days and of longer periods differ in kind, so each has its own statistics."""
    has_days = {layer.model for layer in layers if layer.days == 1}
    return [
        (layer.model or "map") + (", periods" if layer.days > 1 and layer.model in has_days else "")
        for layer in layers
    ]


def _matches(
    layers: Sequence[DatedRaster], rows: pd.DataFrame, places: Places, least: float, log: Log
) -> pd.DataFrame:
    """A row per model, site and period, with the `reason` why it is no pair, if there is one."""
    zonal = places.sample(layers, log)
    sites = rows.loc[
        np.isfinite(places.latitude)[rows["place"]], ["site", "place"]
    ].drop_duplicates()
    place = sites["place"].to_numpy()
    found = {span: _observed(rows, sites, *span) for span in {_span(layer) for layer in layers}}
    parts = []
    for number, (layer, model) in enumerate(zip(layers, _models(layers))):
        (first, last), per_day = _span(layer), layer.to_depth / layer.days
        observed, problem = found[first, last]
        valid = zonal.valid_share[number, place]
        reasons = {
            _OUTSIDE: zonal.inside_share[number, place] == 0,
            "the map is empty there (cloud or gap)": valid == 0,
            f"less than {least:.0%} of the footprint is valid": valid < least,
        }
        reason = np.select(list(reasons.values()), list(reasons), "").astype(object)
        columns = {
            "model": model,
            "site": sites["site"].to_numpy(),
            "place": place,
            "first": first,
            "last": last,
            "observed": observed,
            "estimated": zonal.mean[number, place] * per_day,
            "sd": zonal.sd[number, place] * per_day,
            "valid_share": valid,
            "raster": layer.name,
            "reason": np.where((problem != "") & (reason != _OUTSIDE), problem, reason),
        }
        parts.append(pd.DataFrame(columns))
    return _one_per_day(pd.concat(parts, ignore_index=True), log)


def _observed(
    rows: pd.DataFrame, sites: pd.DataFrame, first: int, last: int
) -> tuple[Array, Array]:
    """Each site's mean from `first` to `last`, and why it has none."""
    inside = rows[(rows["day"] >= first) & (rows["day"] + rows["days"] - 1 <= last)]
    number = {key: n for n, key in enumerate(zip(sites["site"], sites["place"]))}
    index = np.array([number.get(key, -1) for key in zip(inside["site"], inside["place"])], int)
    is_usable = (inside["problem"] == "").to_numpy() & (index >= 0)
    days, values = (inside[name].to_numpy()[is_usable] for name in ("days", "observed"))
    covered = np.bincount(index[is_usable], days, len(sites))
    sums = np.bincount(index[is_usable], days * values, len(sites))
    problem = np.full(len(sites), "the site has no observation then", object)
    is_faulty = ~is_usable & (index >= 0)
    problem[index[is_faulty]] = inside["problem"].to_numpy()[is_faulty]
    problem[covered > 0] = f"less than {LEAST_DAYS_OBSERVED:.0%} of the period is observed"
    problem[covered >= LEAST_DAYS_OBSERVED * (last - first + 1)] = ""
    return sums / np.where(problem == "", covered, np.nan), problem


def _one_per_day(matches: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Neighbouring scenes of one day see a site twice, which must not count as two pairs."""
    rank = (matches["reason"] != "").astype(int) + (matches["reason"] == _OUTSIDE)
    ranked = matches.iloc[np.argsort(rank.to_numpy(), kind="stable")].reset_index(drop=True)
    good = ranked[ranked["reason"] == ""]
    ranked.loc[good.index, "estimated"] = good.groupby(_KEY)["estimated"].transform("mean")
    if twice := good.loc[good.duplicated(_KEY), "raster"].tolist():
        log.warn(
            f"{len(twice)} pairs have several rasters of one model and date "
            f"({listed(list(dict.fromkeys(twice)))}), which were averaged."
        )
    return ranked.drop_duplicates(_KEY).sort_values(_KEY).reset_index(drop=True)


def _with_ndvi(
    matches: pd.DataFrame, layers: Sequence[DatedRaster], places: Places, least: float, log: Log
) -> pd.DataFrame:
    """With the NDVI that is nearest in time. A pair that cannot be shown to be green is dropped."""
    means = places.sample(layers, log).mean
    ndvi, nearest = np.full(len(matches), np.nan), np.full(len(matches), np.inf)
    first, last, place = (matches[name].to_numpy() for name in ("first", "last", "place"))
    for (start, end), values in zip(map(_span, layers), means):
        away = np.abs(start + end - first - last) / 2
        is_near = np.maximum(start - last, first - end) <= NDVI_REACH
        better = is_near & (away < nearest) & np.isfinite(values[place])
        ndvi[better], nearest[better] = values[place[better]], away[better]
    reason = matches["reason"].to_numpy(object)
    is_pair = reason == ""
    reason = np.where(is_pair & (np.round(ndvi, 6) < least), f"NDVI is below {least:g}", reason)
    reason = np.where(is_pair & np.isnan(ndvi), f"no NDVI within {NDVI_REACH} days", reason)
    return matches.assign(ndvi=ndvi, reason=reason)


def _presented(matches: pd.DataFrame, places: Places) -> pd.DataFrame:
    first, last = (matches[name].to_numpy().astype("datetime64[D]") for name in ("first", "last"))
    table = matches.assign(
        date=dates.as_column(first),
        end_date=dates.as_column(last),
        error=matches["estimated"] - matches["observed"],
        latitude=places.latitude[matches["place"]],
        longitude=places.longitude[matches["place"]],
    )
    names = "site date end_date model observed estimated error sd valid_share ndvi raster"
    return table.filter([*names.split(), "latitude", "longitude", "reason"])


def _unused(rows: pd.DataFrame, layers: Sequence[DatedRaster]) -> dict[str, int]:
    day, has_raster = rows["day"].to_numpy(), np.zeros(len(rows), bool)
    for first, last in {_span(layer) for layer in layers}:
        has_raster |= (day >= first) & (day + rows["days"].to_numpy() - 1 <= last)
    problem = rows["problem"].to_numpy(object)
    is_lost = np.isin(problem, (NO_DATE, NO_POSITION))
    reasons = pd.Series(np.where(is_lost, problem, _NO_RASTER)[is_lost | ~has_raster])
    return {str(reason): int(count) for reason, count in reasons.value_counts().items()}


def _counts(dropped: pd.DataFrame) -> Iterator[str]:
    return (f"{reason} ({count})" for reason, count in dropped["reason"].value_counts().items())


def _nothing_to_compare(
    layers: Sequence[DatedRaster],
    rows: pd.DataFrame,
    places: Places,
    dropped: pd.DataFrame,
    unused: dict[str, int],
) -> InputError:
    days = dates.days_of(rows["date"].dropna())
    if len(dropped) and (dropped["reason"] == _OUTSIDE).all():
        longitude, latitude = layers[0].grid.centre()
        site = np.flatnonzero(np.isfinite(places.latitude))[0]
        return InputError(
            f"No site lies on the rasters. {layers[0].name} is at latitude {latitude:.2f}, "
            f"longitude {longitude:.2f}, and the first site at {places.latitude[site]:.2f}, "
            f"{places.longitude[site]:.2f}. Check the coordinates' order, signs and CRS."
        )
    causes = [*_counts(dropped), *(f"{reason} ({count})" for reason, count in unused.items())]
    observed = f", and the observations from {days.min()} to {days.max()}" if len(days) else ""
    return InputError(
        f"No raster and observation make a pair: {'; '.join(causes)}. The rasters run from "
        f"{layers[0].date} to {layers[-1].end_date}{observed}. Check the dates, the columns and "
        "the observations' CRS."
    )


def _report(pairs: pd.DataFrame, dropped: pd.DataFrame, unused: dict[str, int], log: Log) -> None:
    if len(dropped):
        log.warn(
            f"{len(dropped)} of {len(dropped) + len(pairs)} possible pairs were dropped: "
            f"{'; '.join(_counts(dropped))}."
        )
    for reason, count in unused.items():
        tell = log.note if reason == _NO_RASTER else log.warn
        tell(f"{count} observations were not used, since {reason}.")
    measured, mapped = pairs["observed"].mean(), pairs["estimated"].mean()
    if mapped > 1 and not mapped / UNLIKE < measured < mapped * UNLIKE:
        log.warn(
            f"The observations average {measured:.2f} and the maps {mapped:.2f} mm/day. Check that "
            "the observations are ET in mm/day, and not inches, MJ/m2 or negative for a loss."
        )
    single_days = pairs[pairs["date"].to_numpy() == pairs["end_date"].to_numpy()]
    cases = {
        frozenset(zip(own["site"], own["date"].to_numpy().tolist()))
        for _, own in single_days.groupby("model")
    }
    if len(cases) > 1:
        log.warn("The models are scored on different days or sites, so compare them with care.")
    if (most := pairs["model"].value_counts().max()) < FEW_PAIRS:
        log.warn(
            f"So few pairs ({most}) can show a gross error, but cannot measure accuracy or rank "
            "models."
        )
