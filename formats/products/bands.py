"""What each band of an external raster states about itself. Its tags outrank the file's name."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple

from ...errors import InputError
from ...feedback import Log
from ...wording import listed
from ..gdal_calls import GdalError, open_dataset
from .catalogue import Content, content_in
from .names import Named, read_name, with_period
from .netcdf import netcdf_variable
from .periods import Period

MOST_BANDS = 20_000
_PERIOD_TAGS = (
    ("start_date", "end_date"),
    ("rangebeginningdate", "rangeendingdate"),
    ("time_coverage_start", "time_coverage_end"),
)


class Band(NamedTuple):
    """`unit` is the text that the file gives. `number` counts a NetCDF variable's time steps."""

    path: str
    number: int
    name: str
    named: Named
    unit: str
    scale: float | None = None  # from a tag, where the band itself has none
    is_step: bool = False


def bands_of(path: str, log: Log) -> list[Band]:
    """Every band that has a date of its own, or else the one band to use."""
    variable = netcdf_variable(path)
    file = PurePath(variable.file if variable else path)
    stem = file.stem if file.suffix[1:2].isalpha() else file.name
    if variable:
        periods = variable.periods()
        _require_few(len(periods), path)
        named = _titled(read_name(stem), variable.title)
        return [
            Band(
                variable.path,
                number,
                f"{file.name} ({period[0]})" if period else file.name,
                with_period(named, period, "time axis") if period else named,
                variable.unit,
                is_step=True,
            )
            for number, period in enumerate(periods, 1)
        ]
    try:
        dataset = open_dataset(path)
    except GdalError as error:
        raise InputError(f"{path} cannot be opened as a raster: {error}") from error
    _require_few(dataset.RasterCount, path)
    shared, bands = _lower(dataset.GetMetadata()), []
    numbers = range(1, dataset.RasterCount + 1)
    titles = {content_in(dataset.GetRasterBand(number).GetDescription()) for number in numbers}
    for number in numbers:
        band = dataset.GetRasterBand(number)
        title, own = band.GetDescription(), _lower(band.GetMetadata())
        tags = {**shared, **own}
        named = _dated(stem, title, own, shared)
        if title and len(titles) > 1:  # the file's name cannot speak for bands of several kinds
            named = named._replace(content=named.content._replace(outranks_et=False))
        named = _titled(named, f"{title} {tags.get('long_name', '')}")
        label = title or (named.period[0] if named.period else number)
        name = f"{file.name} ({label})" if dataset.RasterCount > 1 else file.name
        unit = band.GetUnitType() or tags.get("units") or tags.get("unit", "")
        bands.append(Band(path, number, name, named, unit, _scale_in(tags)))
    return (
        _chosen(bands, file.name, log)
        if len(bands) > 1
        else bands or [Band(path, 1, file.name, Named(), "")]
    )


def _dated(stem: str, title: str, own: Mapping[str, str], shared: Mapping[str, str]) -> Named:
    named = read_name(stem)
    if period := _period_in(own):
        return with_period(named, period, "tags")
    if period := read_name(title).period:
        return with_period(named, period, "band name")
    period = _period_in(shared)
    # A tool that cuts one date out of a series often copies the whole series' tags.
    is_within = period and named.period and period[0] <= named.period[0] <= period[1]
    is_long = period and (period[1] - period[0]).days > 31
    return with_period(named, period, "tags") if period and not (is_within and is_long) else named


def _titled(named: Named, title: str) -> Named:
    """With the content that a band's own name gives, in place of that by the file's name."""
    product = named.product or read_name(title).product
    if product and not named.product and named.period:
        named = with_period(named._replace(product=product), named.period, named.dated_by)
    content = content_in(title, product)
    found = Content("eta") if content.says_et and not content.quantity else content
    if not found.quantity or (found.quantity == "eta" and named.content.outranks_et):
        return named  # a band keeps the name ET when it is turned into an anomaly
    return named._replace(quantity=found.quantity, content=found)


def _chosen(bands: list[Band], file: str, log: Log) -> list[Band]:
    et = [band for band in bands if band.named.quantity == "eta"]
    if et and len(et) < len(bands):
        others = [band.name for band in bands if band.named.quantity != "eta"]
        log.note(f"{listed(others)}: not used, since other bands hold actual ET.")
        bands = et
    periods = {band.named.period for band in bands}
    is_dated = all(band.named.dated_by in ("tags", "band name") for band in bands)
    if len(bands) == 1 or (is_dated and (len(periods) > 1 or bands[0].named.dated_by != "tags")):
        return bands
    log.warn(f"{file} has {len(bands)} bands without dates. Only the first is used.")
    return [bands[0]._replace(name=file)]


def _period_in(tags: Mapping[str, str]) -> Period | None:
    for keys in _PERIOD_TAGS:
        found = [re.match(r"(\d{4})-?(\d\d)-?(\d\d)", tags.get(key, "")) for key in keys]
        try:
            first, last = (dt.date(*map(int, match.groups())) for match in found if match)
        except ValueError:
            continue
        if first <= last:
            is_excluded = first < last and first.day == last.day == 1
            return first, last - dt.timedelta(is_excluded)
    return None


def _scale_in(tags: Mapping[str, str]) -> float | None:
    try:
        scale = float(tags.get("scale_factor", ""))
    except ValueError:
        return None
    return scale if 0 < scale < 1 else None


def _lower(tags: Mapping[str, str] | None) -> dict[str, str]:
    return {key.lower(): value for key, value in (tags or {}).items()}


def _require_few(count: int, path: str) -> None:
    if count > MOST_BANDS:
        raise InputError(f"{path} has {count} bands, and the limit is {MOST_BANDS}. Split it.")
