"""Checks of a scene's band files against their MTL file and against what they should hold."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ...science.atmosphere import ZERO_CELSIUS
from ..products.names import read_name
from ..raster.reading import Raster
from . import band_names as names
from .scene import Band, Scene

_CORNER_MARGIN = 0.05  # degrees
_MOST_OUTSIDE = 0.2  # of the imaged pixels
_LEAST_FOR_CONTRAST = 1000  # pixels
_INT16_TOP = 32767
_COLDEST_LAND = 265  # K; the Level-1 numbers of mild land read below it as Level-2
_HOTTEST_LEVEL_1 = 38_000  # the number of a brightness temperature of 321 K, on Landsat 8 and 9


def stored_sample(raster: Raster) -> Array:
    """Some of the numbers in a file, without fill."""
    values = raster.unscaled(raster.sample(tiles=2))
    return values[(values != 0) & (values != -9999)]


def require_digital_numbers(raster: Raster, green: Band | None, is_8_bit: bool) -> None:
    """Scaling a Level-1 band that is already reflectance would give a plausible map."""
    values = stored_sample(raster)
    if not values.size:
        return
    top = np.percentile(values, 99)
    is_in_range = 2 < top <= 255 if is_8_bit else top > 400
    # Reflectance x 10,000 is in range, but scaled again it is below 0 even in green.
    if not is_in_range or (green and np.median(values) * green.gain + green.offset < -0.02):
        raise InputError(
            f"{raster.path} holds values up to {top:.5g}, so it has already been scaled. Use the "
            "band files as they were downloaded, or give your own LST, NDVI and albedo layers to "
            "SEBAL or SSEBop."
        )


def as_stored(band: Band, raster: Raster, is_in_10_000ths: bool, log: Log) -> Band:
    """A band of reflectance or temperature, with the scale that its file turns out to have."""
    values = stored_sample(raster)
    if not values.size:
        return band
    middle = float(np.median(values))
    scale: tuple[float, float] | None
    if band.holds == "reflectance":
        scale = (1, 0) if np.percentile(values, 99) <= 2 else (1e-4, 0) if is_in_10_000ths else None
    elif middle < 5000:
        scale = (0.1, 0) if middle > 1500 else (1, 0 if middle > 150 else ZERO_CELSIUS)
    elif band.holds == "brightness":
        raise InputError(
            f"{raster.path} holds digital numbers, which cannot be made into temperatures without "
            "the scene's MTL file. Put that beside it."
        )
    else:
        scale = None
    if scale:
        unit = "as degC" if scale[1] else "as they are" if scale[0] == 1 else f"x {scale[0]:g}"
        kind = "reflectance" if band.holds == "reflectance" else "temperature"
        log.note(f"The {kind} bands do not hold Collection 2's numbers. They were read {unit}.")
    return band._replace(stored=scale)


def is_in_10_000ths(green: Band, raster: Raster) -> bool:
    """Read as Collection 2's numbers, reflectance x 10,000 is below 0 even in green."""
    values = stored_sample(raster)
    return bool(values.size and 2 < np.median(values) < (-0.02 - green.offset) / green.gain)


def check_thermal(band: Band, raster: Raster, is_unmarked: bool, log: Log) -> None:
    """`is_unmarked` says that the file's name does not tell its level."""
    values = stored_sample(raster)
    if not values.size:
        return
    is_level_2 = band.holds == "temperature" and not band.stored
    if (
        raster.dtype == np.int16
        and not band.stored
        and ((values == _INT16_TOP) | (values < 0)).mean() > 0.001
    ):
        raise InputError(
            f"{raster.path} was saved as Int16, which ends at {_INT16_TOP}"
            f"{', or 261 K' * is_level_2}. Its temperatures are lost. Save it again as UInt16."
        )
    if values.size >= _LEAST_FOR_CONTRAST and not np.ptp(values):
        raise InputError(
            f"{raster.path} holds the one value {values[0]:g}, so it is no thermal image. Clip or "
            "download the band again."
        )
    if not is_unmarked:
        return
    top = np.percentile(values, 98) * band.gain + band.offset
    if is_level_2 and top < _COLDEST_LAND:
        raise InputError(
            f"As Level-2, {raster.path} reaches only {top:.0f} K. It is probably a Level-1 band, "
            "which needs its own MTL file. If it is Level-2, put ST_ before its band's name."
        )
    if band.holds == "" and np.percentile(values, 2) > _HOTTEST_LEVEL_1:
        log.warn(
            f"By its Level-1 MTL file, even the coolest pixels of {raster.name} are above 320 K. "
            "Unless all is desert, these are Level-2 bands: use them without that MTL file."
        )


def require_same_level(scene: Scene) -> None:
    """Bands of Level-2 must not take the calibration of a Level-1 MTL file."""
    marked = [
        n for n in scene.delivery.names if names.mark_of(n) in (names.SURFACE, names.TEMPERATURE)
    ]
    if marked and scene.level == 1 and scene.delivery.mtl.groups:
        raise InputError(
            f"{scene.delivery.mtl.name} describes Level-1 bands, but {marked[0]} is Level-2 by its "
            "name. Use the Level-2 MTL file, or remove this one and choose a band file."
        )


def require_same_day(scene: Scene, name: str) -> None:
    """A renamed band may say that it is of another day than the MTL file."""
    period, day = read_name(names.without_band(name) or name).period, scene.acquired.date()
    is_other = period and period[0] == period[1] and abs((period[0] - day).days) > 1
    if is_other and scene.delivery.mtl.groups and f"{day:%Y%m%d}" not in name:
        raise InputError(
            f"{name} has another date in its name than {scene.delivery.mtl.name}, which is of "
            f"{day}. Put the scene's own MTL file beside the bands, or rename them."
        )


def require_within_corners(scene: Scene, raster: Raster) -> None:
    """The imaged pixels must lie where the MTL file says that the scene is."""
    if (corners := scene.corners()) is None:
        return
    grid = raster.grid

    def is_inside(rows: Array, columns: Array) -> Array:
        longitude, latitude = grid.longitude_latitude(rows, columns)
        east, edges = ((x - corners[0][0] + 180) % 360 - 180 for x in (longitude, corners[0]))
        margin = _CORNER_MARGIN / max(np.cos(np.radians(corners[1].mean())), 0.1)
        across = (east > edges.min() - margin) & (east < edges.max() + margin)
        south, north = corners[1].min() - _CORNER_MARGIN, corners[1].max() + _CORNER_MARGIN
        return across & (latitude > south) & (latitude < north)

    rows, columns = (
        np.linspace(0, size - 1, min(size, 40)).astype(int) for size in grid.window.shape
    )
    inside = is_inside(*(axis.ravel() for axis in np.meshgrid(rows, columns, indexing="ij")))
    if inside.mean() >= 1 - _MOST_OUTSIDE / 4:
        return
    lines = (raster.read(grid.window._replace(row=int(row), height=1))[0, columns] for row in rows)
    imaged = np.nan_to_num(np.concatenate(list(lines))) > 0
    if imaged.any() and inside[imaged].mean() < 1 - _MOST_OUTSIDE:
        longitude, latitude = grid.centre()
        raise InputError(
            f"{raster.name} lies at latitude {latitude:.2f}, longitude {longitude:.2f}, but the "
            f"scene of {scene.delivery.mtl.name} lies at {corners[1].mean():.2f}, "
            f"{corners[0].mean():.2f}. Put the bands' own MTL file beside them, or check their "
            "CRS. A mosaic of several scenes cannot take the MTL file of one."
        )
