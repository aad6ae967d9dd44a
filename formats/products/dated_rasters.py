"""What a raster means: its quantity, its unit and the days that it covers.

Our own rasters say so in their metadata. External ones are read from their name and band, checked
against their values, and where that is unclear the user is told or asked.
"""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ...wording import listed
from ..gdal_calls import open_dataset
from ..raster.grid import Grid
from ..raster.info import QUANTITIES, RasterInfo, read_info
from ..raster.reading import Raster
from ..staging import PathLike
from .names import Named, read_name, unit_in

UNITS = ("mm/day", "mm", "1")
MOST_ET = 25.0  # mm/day; the highest measured over crops is about 20
MOST_FRACTION = 2.0
_LAST_PATH_BEFORE_MIDNIGHT = 91  # Landsat passes east of it before 00:00 UTC
_SAMPLE_TILES = 8
_SET_UNIT = 'set "Unit of other people\'s rasters" (RASTER_UNIT)'
_SET_SCALE = 'set "Scale of other people\'s rasters" (RASTER_SCALE)'


@dataclass(frozen=True)
class DatedRaster:
    """One band and its meaning. `quantity` is a key of QUANTITIES, or "" where it is unknown.

    All ET is "eta", in "mm/day" or in "mm" over `date` to `end_date`, both included.
    """

    path: str
    band: int
    name: str
    grid: Grid
    quantity: str
    unit: str
    date: dt.date | None
    end_date: dt.date | None
    model: str = ""
    reference: str = ""
    factor: float | None = None
    scale: float = 1.0  # on top of the band's own
    is_ours: bool = True
    is_simulated: bool = False

    @property
    def days(self) -> int:
        return (self.end_date - self.date).days + 1 if self.date and self.end_date else 1

    @property
    def to_depth(self) -> float:
        """What turns a value into mm over the whole period; NaN for all but ET."""
        if self.quantity != "eta":
            return math.nan
        return self.days if self.unit == "mm/day" else 1

    @property
    def title(self) -> str:
        return QUANTITIES[self.quantity].title if self.quantity else "values of unknown meaning"

    def open(self) -> Raster:
        return Raster(self.path, self.band)

    def screen(self, values: Array) -> int:
        """Scale values in place and blank the impossible ones, such as an undeclared -9999.

        Returns how many were blanked.
        """
        if self.is_ours:
            return 0
        if self.scale != 1:
            values *= self.scale
        days = self.days if self.date else 366
        most = {"eta": 3 * MOST_ET * days / self.to_depth, "etf": 3, "ndvi": 1.001}
        limit = most.get(self.quantity, math.inf)
        impossible = (values > limit) | (values < -limit)
        count = np.count_nonzero(impossible)
        if count:
            values[impossible] = np.nan
        return int(count)


def dated_rasters(
    paths: Sequence[PathLike],
    expected: str | None = None,
    *,
    unit: str | None = None,
    scale: float | None = None,
    log: Log | None = None,
) -> list[DatedRaster]:
    """The rasters in order of date, each with its meaning.

    With `expected` ("eta", "etf" or "ndvi") every one must be that and have a date. `unit` (one
    of UNITS) and `scale` describe external rasters, in place of what their files suggest.
    """
    log = log or Log()
    rasters: list[DatedRaster] = []
    families: dict[tuple[object, ...], list[_External]] = {}
    for path in _distinct(paths, log):
        log.check()
        if info := read_info(path):
            rasters.append(_ours(path, info))
            continue
        for band in _external_bands(path, scale, log):
            kind = band.named._replace(period=None, landsat_path=None, warning="")
            families.setdefault((kind, band.is_unscaled, band.raster.days > 1), []).append(band)
    for family in families.values():
        rasters += _settled(family, expected, unit, log)
    if any(raster.is_simulated for raster in rasters):
        log.warn(
            "The maps are of simulated scenes. They show how ETkit works, and measure nothing."
        )
    if expected:
        for raster in rasters:
            _require(raster, expected)
    return sorted(rasters, key=lambda r: (r.date or dt.date.max, r.days, r.model, r.name))


def warn_of_impossible(rasters: Sequence[DatedRaster], counts: Array, log: Log) -> None:
    """Report what `screen` blanked in each raster."""
    if names := [raster.name for raster, count in zip(rasters, counts) if count]:
        log.warn(
            f"{listed(names)}: {int(sum(counts))} pixels hold impossible values, probably an "
            "undeclared no-data code. They were treated as no-data."
        )


@dataclass(frozen=True)
class _External:
    raster: DatedRaster
    named: Named
    is_unscaled: bool  # whole numbers, and nobody has said what they count
    highest: float


def _distinct(paths: Sequence[PathLike], log: Log) -> list[str]:
    names = list(dict.fromkeys(str(path) for path in paths))
    if not names:
        raise InputError("No raster was given, or none could be opened. Choose at least one.")
    if len(names) < len(paths):
        log.note(f"{len(paths) - len(names)} rasters were given twice and are used once.")
    return names


def _ours(path: str, info: RasterInfo) -> DatedRaster:
    raster = Raster(path)
    quantity = "eta" if info.quantity == "total" else info.quantity
    period = info.date, info.end_date or info.date
    meaning = quantity, info.unit, *period, info.model, info.reference, info.factor
    is_simulated = bool(info.settings.get("simulated"))
    return DatedRaster(path, 1, raster.name, raster.grid, *meaning, is_simulated=is_simulated)


def _external_bands(path: str, scale: float | None, log: Log) -> Iterator[_External]:
    for band, name, named in _band_names(path, log):
        source = Raster(path, band)
        first, last = _local_period(named, source.grid, log)
        has_scale = (source.scale, source.offset) != (1, 0)
        if has_scale and scale:
            log.note("Rasters that state their own scale keep it; RASTER_SCALE is for the others.")
        extra = 1.0 if has_scale else scale or 1.0
        raster = DatedRaster(path, band, name, source.grid, "", "", first, last, named.family)
        stated = unit_in(source.unit) or ("mm" if source.unit.strip() == "mm" else "")
        yield _External(
            replace(raster, scale=extra, is_ours=False),
            named._replace(unit=stated or named.unit),
            source.dtype.kind in "iu" and not has_scale and not scale,
            _highest(source) * extra,
        )


def _band_names(path: str, log: Log) -> list[tuple[int, str, Named]]:
    """The first band, or every band of a stack whose band names carry dates."""
    file = PurePath(path)
    named = read_name(file.stem if file.suffix[1:2].isalpha() else file.name)
    dataset = open_dataset(path)
    if dataset.RasterCount > 1:
        titles = [dataset.GetRasterBand(i + 1).GetDescription() for i in range(dataset.RasterCount)]
        bands = [read_name(f"{title} {named.family}") for title in titles]
        if all(band.period for band in bands):
            return [(i + 1, f"{file.name} ({titles[i]})", band) for i, band in enumerate(bands)]
        log.warn(f"{file.name} has {len(titles)} bands without dates. Only the first is used.")
    return [(1, file.name, named)]


def _local_period(named: Named, grid: Grid, log: Log) -> tuple[dt.date | None, dt.date | None]:
    if not named.period:
        return None, None
    is_early = named.landsat_path and named.landsat_path <= _LAST_PATH_BEFORE_MIDNIGHT
    if is_early and grid.centre()[0] > 140:
        log.note("Landsat names give the UTC date. This far east the local day is the next one.")
        return (named.period[0] + dt.timedelta(1),) * 2
    return named.period


def _highest(raster: Raster) -> float:
    """The 98th percentile of a sample, without the usual no-data codes; NaN if there is none."""
    values = raster.sample(_SAMPLE_TILES)
    codes = raster.scaled(np.array([9999, 32767, 65535], np.float32))
    values = values[(values > -99) & ~np.isin(values, codes)]
    return float(np.percentile(values, 98)) if values.size else math.nan


def _settled(
    family: list[_External], expected: str | None, unit: str | None, log: Log
) -> list[DatedRaster]:
    """One meaning for all the files of a series, since a winter's values alone tell little."""
    named, rasters = family[0].named, [member.raster for member in family]
    names = listed([raster.name for raster in rasters])
    _warn_of_dates(family, log)
    highest = max((m.highest for m in family if not math.isnan(m.highest)), default=0.0)
    if family[0].is_unscaled and named.scale:
        log.warn(
            f"{names}: the whole numbers state no scale, and were multiplied by this product's "
            f"{named.scale}. If they have been converted already, {_SET_SCALE} to 1."
        )
        rasters = [replace(raster, scale=named.scale) for raster in rasters]
        highest *= named.scale
    quantity = {"1": "etf", "mm": "eta", "mm/day": "eta"}.get(unit or "", named.quantity)
    if quantity == "reference":
        log.warn(f"{names}: by its name this is reference ET, not the water that fields used.")
        quantity = "eta"
    quantity = quantity or ("eta" if named.unit else expected or "eta")
    if quantity == "eta":
        longest = max(family, key=lambda member: member.raster.days)
        is_declared = unit and not longest.raster.date
        if is_declared or _is_possible(longest, names, highest, bool(expected), log):
            unit = unit or _et_unit(longest, names, highest, log)
            return [replace(raster, quantity="eta", unit=unit) for raster in rasters]
        return rasters
    if highest > {"etf": MOST_FRACTION, "ndvi": 1.001}.get(quantity, math.inf):
        raise InputError(
            f"{names}: values reach {highest:.4g}, too high for {QUANTITIES[quantity].title}. "
            f"Choose the right layers or, if these are scaled numbers, {_SET_SCALE}."
        )
    unit = QUANTITIES[quantity].unit if quantity in ("etf", "ndvi") else ""
    return [replace(raster, quantity=quantity, unit=unit) for raster in rasters]


def _warn_of_dates(family: list[_External], log: Log) -> None:
    for warning in dict.fromkeys(member.named.warning for member in family if member.named.warning):
        rasters = [member.raster for member in family if member.named.warning == warning]
        period = " to ".join(dict.fromkeys(map(str, (rasters[0].date, rasters[0].end_date))))
        log.warn(
            f"{listed(raster.name for raster in rasters)}: {warning}. {rasters[0].name} thus "
            f"stands for {period}. If that is wrong, rename it."
        )


def _is_possible(member: _External, names: str, highest: float, is_needed: bool, log: Log) -> bool:
    """Whether the values can be mm of ET. If not, they are refused or left without a meaning."""
    days = member.raster.days
    if highest <= MOST_ET * days:
        return True
    problem = (
        f"{names}: values reach {highest:.4g}, too high for mm of ET in "
        f"{'one day' if days == 1 else f'{days} days'}. If they are scaled numbers, {_SET_SCALE}. "
        "If they are totals, put the period in the file name, as in et_2020-06.tif or "
        "et_20200601_20200610.tif."
    )
    if is_needed or (member.is_unscaled and member.raster.date):
        raise InputError(problem)
    log.warn(f"{problem} Until then they give no mm or m3.")
    return False


def _et_unit(member: _External, names: str, highest: float, log: Log) -> str:
    """Whether ET is a rate ("mm/day") or a total ("mm")."""
    named, days = member.named, member.raster.days
    if days == 1:
        if not (named.quantity or named.unit):
            say = log.warn if 0 < highest < 1.5 else log.note
            say(f"{names}: taken as ET in mm/day, reaching {highest:.3g}. If not, {_SET_UNIT}.")
        return "mm/day"
    if highest > MOST_ET and named.unit != "mm":
        log.warn(
            f"{names}: values reach {highest:.4g}, too high for mm/day, and were taken as mm over "
            f"each file's whole period. To confirm that, {_SET_UNIT}."
        )
        return "mm"
    if not named.unit:
        raise InputError(
            f"{names}: values up to {highest:.3g} could be mm/day or mm over the {days} days. "
            f"To say which, {_SET_UNIT}."
        )
    if named.unit == "mm/day" and named.scale and member.raster.open().dtype.kind == "f":
        log.warn(
            f"{names}: taken as mm/day. Download scripts often convert to mm per dekad without "
            f"saying so; if yours did, {_SET_UNIT}."
        )
    return named.unit


def _require(raster: DatedRaster, expected: str) -> None:
    if raster.quantity != expected:
        remedy = {
            "eta": "Choose the ETA layers, or totals from Seasonal ET.",
            "etf": "Choose the ETF layers: ET itself must not be interpolated between scenes.",
        }.get(expected, "Choose the NDVI layers.")
        source = "" if raster.is_ours else ", by its name,"
        raise InputError(
            f"{raster.path} holds{source} {raster.title}, where {QUANTITIES[expected].title} is "
            f"needed. {remedy}" + ("" if raster.is_ours else " If its name misleads, rename it.")
        )
    if raster.date is None:
        raise InputError(
            f"{raster.path} has no date in its metadata, and none that can be read only one way "
            "in its name. Put the date in the file name, as in et_2020-06-01.tif."
        )
