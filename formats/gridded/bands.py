"""Weather variables in files that hold one band per variable and time: GRIB and GeoTIFF."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal

from ...science.arrays import Array
from ...wording import listed
from ..gdal_calls import call, open_dataset, spatial_reference, thread_options
from ..products.names import read_name, unit_in
from ..raster.grid import Window
from .fields import Field, Lattice, Unusable, without_fill
from .products import WAPOR_DAILY, WAPOR_DEKADAL, Product, Variable, recognise
from .unpack import Download

_DATE = r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)"
_TIMESTAMP = re.compile(_DATE + r"(?:T(\d\d)(?:[-_:]?00)*|[_.](\d\d)00)?(?!\d)")
_WAPOR = re.compile(r"(?<![A-Z])RET(?![A-Z])(?:[-_]([EDMA])(?![A-Z]))?", re.IGNORECASE)
_ECMWF = "CENTER=98("


class _Band(NamedTuple):
    number: int
    time: np.datetime64
    product: Product
    variable: Variable
    unit: str = ""


def grib_fields(download: Download) -> list[Field]:
    """ECMWF's variables in a GRIB file. Raises GdalError or Unusable."""
    # GDAL would turn GRIB 2 temperatures into degC; in GRIB 1 it changes only their label.
    with thread_options(GRIB_NORMALIZE_UNITS="NO"):
        dataset = open_dataset(download.path, allowed_drivers=["GRIB"])
        tags = [dataset.GetRasterBand(n + 1).GetMetadata() for n in range(dataset.RasterCount)]
    bands = []
    for number, tag in enumerate(tags, 1):
        element, level = tag.get("GRIB_ELEMENT", ""), tag.get("GRIB_SHORT_NAME", "")
        found = recognise(f"{element}:{level}") if _ECMWF in tag.get("GRIB_IDS", "") else None
        found = found or (recognise(element) if level.endswith(("SFC", "HTGL")) else None)
        if found:
            seconds = int(tag["GRIB_VALID_TIME"].split()[0])
            bands.append(_Band(number, np.datetime64(seconds, "s"), *found))
    if not bands:
        names = listed(sorted({tag.get("GRIB_ELEMENT", "") for tag in tags}), 6)
        raise Unusable(f"holds none of the ERA5 surface variables that ET needs, only {names}")
    return _fields(dataset, bands, is_tiff=False)


def tiff_fields(download: Download) -> list[Field]:
    """The bands of an Earth Engine export or a WaPOR raster. Raises GdalError or Unusable."""
    dataset = open_dataset(download.path, allowed_drivers=["GTiff"])
    stem = PurePath(download.name).stem
    every = [dataset.GetRasterBand(n + 1) for n in range(dataset.RasterCount)]
    file_label = stem if len(every) == 1 else ""
    bands = []
    for number, band in enumerate(every, 1):
        label = band.GetDescription()
        found = _engine_band(number, label or file_label, stem)
        if not found and _WAPOR.search(f"{label} {stem}"):
            found = _wapor_band(number, band, [label, file_label], stem)
        if found:
            bands.append(found)
    if not bands:
        names = listed([band.GetDescription() or "unnamed" for band in every], 6)
        raise Unusable(
            f"has no band with a known name and a day or hour (its bands: {names}). Export hourly "
            "or daily images with toBands() and keep their names, such as "
            "20200620T10_temperature_2m; keep WaPOR's own file names"
        )
    return _fields(dataset, bands, is_tiff=True)


def _engine_band(number: int, label: str, stem: str) -> _Band | None:
    """A stack's band names hold the date; a single image's date is in its file name."""
    is_composite = len(_TIMESTAMP.findall(stem)) > 1  # named for its first and last day
    timestamp = _TIMESTAMP.search(label) or (None if is_composite else _TIMESTAMP.search(stem))
    if not timestamp:
        return None
    hour = timestamp[4] or timestamp[5]
    before, _, after = label.partition(timestamp[0])
    found = recognise((after or before).strip("_-. "), "hours" if hour else "day")
    if not found or found[0] is WAPOR_DAILY:
        return None
    return _Band(
        number, _instant(timestamp[1], timestamp[2], timestamp[3], hour), *found, unit="mm/day"
    )


def _wapor_band(number: int, band: Any, labels: list[str], stem: str) -> _Band:
    words = f"{labels[0]} {stem} {band.GetUnitType()} {band.GetMetadataItem('units') or ''}".lower()
    codes = _WAPOR.findall(words)
    first, days = _wapor_period(labels)
    if days > 11 or {"m", "a"} & set(codes) or re.search("month|annual", words):
        raise Unusable("is WaPOR by month or year. Download daily (RET-E) or dekadal (RET-D) files")
    if re.search(r"mm[-/_ ](per.)?dekad", words):
        unit = "mm/dekad"
    elif band.GetScale() not in (None, 1):
        unit = "mm/day"
    elif "Float" not in gdal.GetDataTypeName(band.DataType):
        unit = "0.1 mm/day"
    else:
        unit = {"mm/day": "mm/day", "mm": "mm/dekad"}.get(unit_in(words), "")
    product = WAPOR_DEKADAL if days > 1 or "d" in codes or "dekad" in words else WAPOR_DAILY
    return _Band(number, first, product, product.variables[0], unit)


def _wapor_period(labels: list[str]) -> tuple[np.datetime64, int]:
    """The first day and the number of days, from the first label that names them."""
    for label in labels:
        if match := re.search(r"RET_(?:E_)?(\d\d)(\d{3,4})(?!\d)", label, re.IGNORECASE):
            year, rest = 2000 + int(match[1]), match[2]  # version 2's days: yyddd or yymmdd
            if len(rest) == 3:
                return _instant(year, 1, 1) + np.timedelta64(int(rest) - 1, "D"), 1
            return _instant(year, rest[:2], rest[2:]), 1
        if period := read_name(label).period:
            return np.datetime64(period[0], "s"), (period[1] - period[0]).days + 1
    raise Unusable(
        "has no day or dekad in its name. Keep WaPOR's own file names, such as "
        "WAPOR-3.L1-RET-E.2021-06-15.tif or L1_RET_2117.tif"
    )


def _instant(year: Any, month: Any, day: Any, hour: Any = None) -> np.datetime64:
    text = f"{year}-{int(month):02}-{int(day):02}T{int(hour or 0):02}"
    try:
        return np.datetime64(text, "s")
    except ValueError:
        raise Unusable(f"is named for a date that does not exist ({text[:10]})") from None


def _fields(dataset: gdal.Dataset, bands: list[_Band], is_tiff: bool) -> list[Field]:
    lattice = _lattice_of(dataset)
    groups: dict[tuple[str, Variable, str], list[_Band]] = defaultdict(list)
    for band in bands:
        group = groups[band.product.title, band.variable, band.unit]
        if not group or band.variable.quantity != "height":  # the ground is the same every hour
            group.append(band)
    witnesses = _witnesses(bands)
    fields = []
    options: dict[str, Any]
    for (_, variable, unit), group in groups.items():
        product, numbers = group[0].product, [band.number for band in group]
        times = np.array([band.time for band in group])
        if is_tiff:
            read = partial(_read_export, dataset, numbers, witnesses)
            is_part_of_day = len(group) * product.hours < 24
            quantity = variable.quantity
            zero_is_real = witnesses or quantity == "rain" or (quantity == "rs" and is_part_of_day)
            # GDAL keeps one block of all bands unpacked, so finish each before the next.
            tile = tuple(dataset.GetRasterBand(1).GetBlockSize()[::-1])
            options = {"tile": tile, "unit": unit, "zero_may_be_fill": not zero_is_real}
        else:
            read = partial(_read_grib, dataset, numbers)
            options = {"tile": (lattice.y.size, lattice.x.size)}  # a band is unpacked whole
        fields.append(Field(product, variable, lattice, times, read, **options))
    return fields


def _lattice_of(dataset: gdal.Dataset) -> Lattice:
    placed, crs = dataset.GetGeoTransform(can_return_null=True), dataset.GetProjection()
    if not placed or placed[2] or placed[4]:
        raise Unusable("is not on a north-up map grid. Export it again in EPSG:4326")
    left, width, _, top, _, height = placed
    x = left + width * (np.arange(dataset.RasterXSize) + 0.5)
    y = top + height * (np.arange(dataset.RasterYSize) + 0.5)
    is_projected = bool(crs) and not spatial_reference(crs).IsGeographic()
    return Lattice(x, y, abs(width), abs(height), crs if is_projected else None)


def _read_grib(dataset: gdal.Dataset, numbers: list[int], steps: slice, window: Window) -> Array:
    with thread_options(GRIB_NORMALIZE_UNITS="NO"):
        return _read_bands(dataset, numbers, steps, window)


def _witnesses(bands: list[_Band]) -> list[int]:
    """Earth Engine may write the sea as an undeclared 0. These bands are all 0 only there."""
    first = {band.variable.quantity: band.number for band in reversed(bands)}
    for quantities in (["tair"], ["tmax"], ["u", "v"]):
        if set(quantities) <= set(first):
            return [first[quantity] for quantity in quantities]
    return []


def _read_export(
    dataset: gdal.Dataset, numbers: list[int], witnesses: list[int], steps: slice, window: Window
) -> Array:
    values = _read_bands(dataset, numbers, steps, window)
    if witnesses:
        values[:, ~_read_bands(dataset, witnesses, slice(None), window).any(axis=0)] = np.nan
    return values


def _read_bands(dataset: gdal.Dataset, numbers: list[int], steps: slice, window: Window) -> Array:
    layers = []
    for number in numbers[steps]:
        band = dataset.GetRasterBand(number)
        stored = call(band.ReadAsArray, window.column, window.row, window.width, window.height)
        values = without_fill(stored, band.GetNoDataValue())
        layers.append(values * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0))
        band.FlushCache()  # or GDAL's cache would grow with the file
    return np.array(layers)
