"""The meaning of other people's rasters: as they state it, and checked against their values.

Where it stays unclear the user is asked, and the raster gives no mm.
"""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ...wording import listed
from ..raster.grid import Grid
from ..raster.info import QUANTITIES
from ..raster.reading import Raster
from .bands import Band, bands_of
from .dated_raster import MOST_ET, MOST_FRACTION, DatedRaster, sampled
from .depth_units import DepthUnit, depth_unit, is_ratio, is_stated
from .names import Named
from .netcdf import Step
from .periods import period_around, step_of

HIGH_ET = 14.0  # mm/day; half of a map is never above it, nor a coarse pixel over many days
_LAST_PATH_BEFORE_MIDNIGHT = 91  # Landsat passes east of it before 00:00 UTC
_SAMPLE_TILES = 8
_SET_UNIT = 'set "Unit of external rasters" (RASTER_UNIT)'
_SET_SCALE = 'set "Scale of external rasters" (RASTER_SCALE)'
_NAME_PERIOD = "put the period in the file name, as in et_2020-06.tif or et_20200601_20200610.tif"


class Given(NamedTuple):
    """What the job needs, and what the user says of the rasters."""

    expected: str | None
    unit: str | None
    scale: float | None
    zero_is_nodata: bool


class _Member(NamedTuple):
    raster: DatedRaster
    band: Band
    stated: str  # the unit as the file or its name writes it
    own_scale: float  # the band's, which GDAL applies
    is_whole: bool  # whole numbers, and nobody has said what they count
    has_scale: bool
    median: float
    highest: float


def external_rasters(paths: Sequence[str], given: Given, log: Log) -> list[DatedRaster]:
    """The files of a series get one meaning, since a winter's values alone tell little."""
    families: dict[tuple[object, ...], list[_Member]] = {}
    for band in (band for path in paths for band in bands_of(path, log)):
        log.check()
        member, named = _member(band, given, log), band.named
        kind = named.family, named.content, named.product, named.unit, member.stated
        storage = member.is_whole, member.has_scale, member.raster.days > 1
        families.setdefault((*kind, *storage), []).append(member)
    return [
        raster for members in families.values() for raster in _Family(members, given, log).read()
    ]


def _member(band: Band, given: Given, log: Log) -> _Member:
    source = Step(band.path, band.number) if band.is_step else Raster(band.path, band.number)
    source.tell_placing(log)
    named, is_integer = band.named, source.dtype.kind in "iu"
    stated = band.unit if is_stated(band.unit) else named.written_unit
    first, last = _local_period(named, depth_unit(stated), source.grid, log)
    has_scale = (source.scale, source.offset) != (1, 0)
    if has_scale and given.scale:
        log.note("Rasters that state their own scale keep it; RASTER_SCALE is for the others.")
    extra = None if has_scale else given.scale or (band.scale if is_integer else None)
    raster = DatedRaster(
        *(band.path, band.number, band.name, source.grid, "", "", first, last, named.family),
        scale=extra or 1.0,
        is_ours=False,
        zero_is_nodata=given.zero_is_nodata,
        is_step=band.is_step,
    )
    values = _without_codes(sampled(source, _SAMPLE_TILES), named, source)
    # Earth Engine exports a product's whole numbers as decimals.
    looks_whole = bool(named.scale) and not (values % 1).any() and len(np.unique(values)) > 4
    levels = np.percentile(values, [50, 98]) * raster.scale if values.size else (math.nan,) * 2
    has_scale = has_scale or bool(extra)
    is_whole = (is_integer or looks_whole) and not has_scale
    return _Member(raster, band, stated, source.scale, is_whole, has_scale, *map(float, levels))


def _without_codes(values: Array, named: Named, source: Raster) -> Array:
    product = named.product
    if product and product.codes:
        is_scaled = source.dtype.kind == "f" or source.scale != 1
        for scale in {1, source.scale, product.scale if is_scaled and product.scale else 1}:
            low, high = _scaled_codes(product.codes, scale)
            values = values[(values < low) | (values > high)]
    return values


def _scaled_codes(codes: tuple[int, int], scale: float) -> tuple[float, float]:
    return (codes[0] - 0.5) * scale, (codes[1] + 0.5) * scale


def _local_period(
    named: Named, unit: DepthUnit | None, grid: Grid, log: Log
) -> tuple[dt.date | None, dt.date | None]:
    if not named.period:
        return None, None
    first, last = named.period
    if first == last and unit and (own := period_around(first, unit.per))[0] == first != own[1]:
        return own
    shift = 0.0
    if named.hour is not None and first == last:
        shift, hour = divmod(named.hour + grid.centre()[0] / 15, 24)
        shift *= 5 < hour < 20  # or else it is no UTC time of an overpass
    elif named.landsat_path and named.landsat_path <= _LAST_PATH_BEFORE_MIDNIGHT:
        shift = grid.centre()[0] > 140
    if shift:
        side = "next one" if shift > 0 else "one before"
        log.note(
            f"The rasters' names give the UTC date. At their place the local day is the {side}."
        )
    return first + dt.timedelta(shift), last + dt.timedelta(shift)


class _Family:
    """The bands of one series."""

    def __init__(self, members: list[_Member], given: Given, log: Log) -> None:
        self._members, self._given, self._log = members, given, log
        self._first, self._named = members[0], members[0].band.named
        self._names = listed([member.raster.name for member in members])
        self._days = max(member.raster.days for member in members)
        self._factor = 1.0  # on top of each member's own scale
        self._to_mm = 1.0  # the part of it that converts the unit
        self._depth = depth_unit(self._first.stated)

    def read(self) -> list[DatedRaster]:
        self._warn_of_dates()
        quantity, content = self._quantity()
        unit = ""
        if quantity in ("eta", "etf"):
            self._scale(quantity)
        if quantity == "eta":
            self._require_positive()
            unit = self._et_unit()
            quantity = quantity if unit else ""
        elif quantity in ("etf", "ndvi"):
            unit = self._index_unit(quantity)
        rasters = [self._finished(member, quantity, unit, content) for member in self._members]
        self._tell(rasters)
        return rasters

    @property
    def _highest(self) -> float:
        return self._top([member.highest for member in self._members])

    def _top(self, values: list[float]) -> float:
        return max((value for value in values if not math.isnan(value)), default=0.0) * self._factor

    def _quantity(self) -> tuple[str, str]:
        """A key of QUANTITIES, or else "" and what the rasters hold."""
        named, stated, given = self._named, self._first.stated, self._given
        quantity, meaning = named.quantity, named.content.meaning
        if is_ratio(stated) and quantity in ("", "eta") and given.expected != "ndvi":
            quantity = "etf"
        elif (
            is_stated(stated)
            and not self._depth
            and quantity in ("", "eta", "reference")
            and given.expected in (None, "eta")
        ):
            quantity, meaning = "other", f'values in "{stated}"'
        if given.unit:
            chosen = "etf" if given.unit == "1" else "eta"
            if quantity not in ("", chosen):
                self._log.warn(
                    f"{self._names}: by its name or tags this is {meaning or quantity}. It was "
                    f"read as {QUANTITIES[chosen].title}, because RASTER_UNIT says so."
                )
            return chosen, ""
        if quantity == "reference":
            self._log.warn(
                f"{self._names}: by its name this is reference ET, not the water that fields used."
            )
            return "eta", ""
        if quantity == "other":
            self._log.warn(
                f"{self._names}: by its name or tags this is {meaning}, and not mm of actual ET. "
                f"It gives no mm or m3. If that is wrong, rename it or {_SET_UNIT}."
            )
            return "", meaning
        is_depth = self._depth or named.unit in ("mm", "mm/day")
        return quantity or ("eta" if is_depth else given.expected or "eta"), ""

    def _scale(self, quantity: str) -> None:
        """Apply the product's scale where the files lack it, and convert a stated unit to mm."""
        scale, first = self._named.scale, self._first
        is_rate = self._depth.per == "day" if self._depth else False
        is_one_day = is_rate or (self._named.unit == "mm/day" and "WaPOR" not in self._product)
        most = (
            MOST_FRACTION if quantity == "etf" else MOST_ET if is_one_day else HIGH_ET * self._days
        )
        most = max(most, MOST_ET) if quantity == "eta" else most
        fits_only_scaled = scale and not first.has_scale and most < self._highest <= most / scale
        has_factor = self._depth and self._depth.millimetres < 1
        if scale and not has_factor and (first.is_whole or fits_only_scaled):
            self._factor = scale
            self._log.warn(
                f"{self._names}: the numbers state no scale, and were multiplied by this product's "
                f"{scale}. If they have been converted already, {_SET_SCALE} to 1."
            )
        if (
            self._depth
            and quantity == "eta"
            and not (has_factor and first.has_scale and first.stated[0].isdigit())
        ):
            self._to_mm = self._depth.millimetres
            self._factor *= self._to_mm

    @property
    def _product(self) -> str:
        return self._named.product.name if self._named.product else ""

    def _require_positive(self) -> None:
        medians = [m.median * self._factor for m in self._members if not math.isnan(m.median)]
        if medians and (np.median(medians) < -0.3 or (self._highest <= 0 and max(medians) < 0)):
            raise InputError(
                f"{self._names}: the values are negative, typically {np.median(medians):.3g}. ERA5 "
                "and some other models give evaporation a minus sign. Multiply the raster by -1 "
                "in the Raster Calculator."
            )

    def _et_unit(self) -> str:
        """Whether ET is a rate ("mm/day") or a total ("mm"); "" if the values can be neither."""
        given, days, highest = self._given.unit, self._days, self._highest
        per = self._depth.per if self._depth else ""
        stated = "mm/day" if per == "day" else "mm" if per else ""
        if given and stated and given != stated:
            self._log.warn(
                f'{self._names}: RASTER_UNIT was used in place of "{self._first.stated}".'
            )
        if given and not self._first.raster.date:
            return given
        median = self._top([member.median for member in self._members])
        if highest > MOST_ET * days or (
            days == 1 and median > HIGH_ET and not (given or stated == "mm/day")
        ):
            span = "one day" if days == 1 else f"{days} days"
            return self._ask(
                f"values reach {highest:.4g}, too high for mm of ET in {span}. If they are scaled "
                f"numbers, {_SET_SCALE}. If they are totals, {_NAME_PERIOD}."
            )
        if given:
            return given
        if stated == "mm" and per != "period" and not self._covers(per):
            return self._ask(
                f'the unit "{self._first.stated}" does not fit its dates. Please {_NAME_PERIOD}.'
            )
        if stated == "mm/day" and highest > MOST_ET:
            return self._ask(
                f"values reach {highest:.4g}, too high for the stated mm/day. Please {_SET_UNIT}."
            )
        return self._day_unit() if days == 1 else stated or self._period_unit()

    def _covers(self, per: str) -> bool:
        periods = ((member.raster.date, member.raster.end_date) for member in self._members)
        return all(
            not first or period_around(first, per) == (first, last) for first, last in periods
        )

    def _ask(self, problem: str) -> str:
        if self._given.expected or (self._first.is_whole and self._first.raster.date):
            raise InputError(f"{self._names}: {problem}")
        self._log.warn(f"{self._names}: {problem} Until then they give no mm or m3.")
        return ""

    def _day_unit(self) -> str:
        named, highest, warn = self._named, self._highest, self._log.warn
        dates = [member.raster.date for member in self._members if member.raster.date]
        is_stated_daily = named.unit == "mm/day" or bool(self._depth and self._depth.per)
        step = step_of(dates) if len(set(dates)) > 2 and not is_stated_daily else ""
        if step in ("dekad", "month", "year") or (step == "8 days" and highest > 10):
            warn(
                f"{self._names}: each was taken as one day, but a new one starts every {step}. "
                f"If they stand for those periods, {_NAME_PERIOD}."
            )
        elif highest > HIGH_ET and not is_stated_daily:
            warn(
                f"{self._names}: taken as one day's ET, reaching {highest:.3g} mm, which is very "
                f"high. If they are totals, {_NAME_PERIOD}."
            )
        elif 0 < highest < (0.05 if named.quantity or named.unit or self._depth else 1.5):
            warn(
                f"{self._names}: taken as ET in mm/day, reaching only {highest:.3g}. If they are "
                f"fractions, {_SET_UNIT}. If they are metres, {_SET_SCALE} to 1000."
            )
        return "mm/day"

    def _period_unit(self) -> str:
        """For rasters of several days whose unit does not say whether it is per day."""
        named, highest, names = self._named, self._highest, self._names
        # Reanalyses state "m" for a month's mean day.
        unit = named.unit or ("mm" if self._depth and self._depth.millimetres < 1000 else "")
        if self._depth and self._first.band.unit.strip() == "mm":
            unit = "mm"
        if highest > MOST_ET and unit != "mm":
            self._log.warn(
                f"{names}: values reach {highest:.4g}, too high for mm/day, and were taken as mm "
                f"over each file's whole period. To confirm that, {_SET_UNIT}."
            )
            return "mm"
        if not unit:
            raise InputError(
                f"{names}: values up to {highest:.3g} could be mm/day or mm over the {self._days} "
                f"days. To say which, {_SET_UNIT}."
            )
        if unit == "mm" and not (named.product and named.unit) and 0 < highest < 0.35 * self._days:
            self._log.warn(
                f"{names}: taken as mm over the {self._days} days, reaching only {highest:.3g}. If "
                f"they are mm/day, {_SET_UNIT}."
            )
        if (
            unit == "mm/day"
            and "WaPOR" in self._product
            and self._first.raster.open().dtype.kind == "f"
        ):
            self._log.warn(
                f"{names}: taken as mm/day. Download scripts often convert to mm per dekad without "
                f"saying so; if yours did, {_SET_UNIT}."
            )
        return unit

    def _index_unit(self, quantity: str) -> str:
        if self._highest > (MOST_FRACTION if quantity == "etf" else 1.001):
            raise InputError(
                f"{self._names}: values reach {self._highest:.4g}, too high for "
                f"{QUANTITIES[quantity].title}. Choose the right layers or, if these are scaled "
                f"numbers, {_SET_SCALE}."
            )
        return QUANTITIES[quantity].unit

    def _finished(self, member: _Member, quantity: str, unit: str, content: str) -> DatedRaster:
        product, scale = self._named.product, member.raster.scale * self._factor
        codes = None
        if product and product.codes and product.scale:
            applied = member.own_scale * scale / self._to_mm
            is_scaled_before = applied == 1 and not member.is_whole
            codes = _scaled_codes(
                product.codes, (product.scale if is_scaled_before else applied) * self._to_mm
            )
        return replace(
            member.raster, quantity=quantity, unit=unit, scale=scale, content=content, codes=codes
        )

    def _warn_of_dates(self) -> None:
        for warning in filter(None, dict.fromkeys(m.band.named.warning for m in self._members)):
            rasters = [m.raster for m in self._members if m.band.named.warning == warning]
            period = " to ".join(dict.fromkeys(map(str, (rasters[0].date, rasters[0].end_date))))
            self._log.warn(
                f"{listed(raster.name for raster in rasters)}: {warning}. {rasters[0].name} thus "
                f"stands for {period}. If that is wrong, rename it."
            )

    def _tell(self, rasters: list[DatedRaster]) -> None:
        first, stated = rasters[0], self._first.stated
        parts = [
            self._product,
            first.title + (f" in {first.unit}" if first.quantity == "eta" else ""),
        ]
        if (scale := self._first.own_scale * first.scale) != 1:
            parts.append(
                f"stored numbers x {scale:g}" + (f' (stated unit "{stated}")' if stated else "")
            )
        if dated := [raster for raster in rasters if raster.date and raster.end_date]:
            span = min(r.date for r in dated), max(r.end_date for r in dated)  # type: ignore[type-var]
            steps = "single days" if self._days == 1 else f"steps of up to {self._days} days"
            each = "" if len(dated) == 1 else f" in {len(dated)} {steps}"
            when = " to ".join(dict.fromkeys(map(str, span)))
            parts.append(f"{when}{each}, dated by the {self._named.dated_by}")
        self._log.note(f"{self._names}: read as {'; '.join(filter(None, parts))}.")
