"""A Landsat scene's facts and calibration, from any generation of its metadata."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...science.arrays import Array
from ...science.solar import inverse_relative_distance
from ..dates import parse_instant
from ..gdal_calls import spatial_reference
from ..raster.grid import Grid
from . import band_names as names
from .delivery import MTL_NAME, Delivery
from .loose_files import Image
from .mtl import Mtl
from .sensors import COLOURS, SENSORS, Sensor

# Collection 2's group first, then that of the older files.
_PRODUCT = ("PRODUCT_CONTENTS", "PRODUCT_METADATA", "METADATA_FILE_INFO")
_IMAGE = ("IMAGE_ATTRIBUTES", "PRODUCT_METADATA", "PRODUCT_PARAMETERS")
_RESCALING = ("LEVEL1_RADIOMETRIC_RESCALING", "RADIOMETRIC_RESCALING")
_RADIANCE = ("LEVEL1_MIN_MAX_RADIANCE", "MIN_MAX_RADIANCE")
_PIXEL_VALUE = ("LEVEL1_MIN_MAX_PIXEL_VALUE", "MIN_MAX_PIXEL_VALUE")
_THERMAL = ("LEVEL1_THERMAL_CONSTANTS", "THERMAL_CONSTANTS", "TIRS_THERMAL_CONSTANTS")
_PROJECTION = (
    "PROJECTION_ATTRIBUTES",
    "PRODUCT_METADATA",
    "PROJECTION_PARAMETERS",
    "UTM_PARAMETERS",
)
_LEVEL_1 = (names.UNMARKED,)


class Band(NamedTuple):
    """A band's file, and gain x DN + offset: reflectance, thermal radiance or K.

    `ending` is a pattern for the band in a file's name, should it have been renamed, and `marks`
    are those of `band_names` that the name may have. `holds` is "reflectance", "temperature" or
    "brightness" (temperature) for a band that is no longer a Level-1 DN. Its file may have a scale
    and an offset of its own, which are `stored`.
    """

    file: str
    ending: str
    gain: float = 1
    offset: float = 0
    saturated: float = math.inf
    colour: str = ""
    marks: Collection[str] | None = None
    holds: str = ""
    stored: tuple[float, float] | None = None


@dataclass(frozen=True)
class Scene:
    """One download. `acquired` is in UTC.

    `collection` tells the kind of QA band: it is 0 before Collection 1, and -1 for ESPA's. `notes`
    and `warnings` say what had to be chosen or estimated.
    """

    delivery: Delivery
    id: str
    sensor: Sensor
    collection: int
    level: int
    acquired: datetime
    sun_elevation: float
    sun_azimuth: float
    inverse_distance: float
    is_simulated: bool
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        collection = f"Collection {self.collection}" if self.collection else "pre-collection"
        return f"{self.sensor.name}, {collection} Level-{self.level}"

    @property
    def satellite(self) -> int:
        return next(number for number, sensor in SENSORS.items() if sensor is self.sensor)

    @property
    def path_row(self) -> str:
        mtl = self.delivery.mtl
        track = mtl.find(_IMAGE, "WRS_PATH"), mtl.find(_IMAGE, "WRS_ROW", "STARTING_ROW")
        return "".join(n.zfill(3) if n and n.isdigit() else "000" for n in track)

    def find(self, band: Band) -> tuple[str, Image] | None:
        """The name and the place of a band's image."""
        return self.delivery.find(band.file, band.ending, band.colour, band.marks)

    def corners(self) -> tuple[Array, Array] | None:
        """The longitudes and the latitudes of the whole scene's corners, if the MTL has them."""
        try:
            longitudes, latitudes = (
                np.array(
                    [
                        self.delivery.mtl.number(
                            _PROJECTION, f"CORNER_{c}_{axis}_PRODUCT", f"PRODUCT_{c}_CORNER_{axis}"
                        )
                        for c in ("UL", "UR", "LL", "LR")
                    ]
                )
                for axis in ("LON", "LAT")
            )
        except InputError:
            return None
        return longitudes, latitudes

    def reflective(self, colour: str) -> Band:
        """Surface reflectance at Level-2; at Level-1, that at the top of the atmosphere."""
        mtl, index = self.delivery.mtl, COLOURS.index(colour)
        number = self.sensor.bands[index]
        file = mtl.text(_PRODUCT, f"FILE_NAME_BAND_{number}", f"BAND{number}_FILE_NAME")
        keys = f"REFLECTANCE_MULT_BAND_{number}", f"REFLECTANCE_ADD_BAND_{number}"
        scale = 1 / math.sin(math.radians(self.sun_elevation))
        if self.level == 2:
            gain, offset = (mtl.number(["LEVEL2_SURFACE_REFLECTANCE_PARAMETERS"], k) for k in keys)
            scale = 1
        elif mtl.find(_RESCALING, keys[0]) or not self.sensor.irradiance:
            gain, offset = (mtl.number(_RESCALING, key) for key in keys)
        else:
            gain, offset, _ = _radiance(mtl, str(number))
            scale *= math.pi / (self.sensor.irradiance[index] * self.inverse_distance)
        band = _band(mtl, file, names.numbered(number), gain * scale, offset * scale)
        if self.level == 1:
            return band._replace(colour=colour, marks=_LEVEL_1)
        marks = names.UNMARKED, names.SURFACE, names.ESPA_SURFACE
        return band._replace(colour=colour, marks=marks, holds="reflectance")

    def thermal(self) -> list[Band]:
        """The thermal band; for Landsat 7 at Level-1, its low gain and then its high gain."""
        mtl, number = self.delivery.mtl, self.sensor.thermal_band
        if _is_level_2(mtl):
            group, name = ["LEVEL2_SURFACE_TEMPERATURE_PARAMETERS"], f"BAND_ST_B{number}"
            if not (file := mtl.find(_PRODUCT, f"FILE_NAME_{name}")):
                return []
            factors = (mtl.number(group, f"TEMPERATURE_{key}_{name}") for key in ("MULT", "ADD"))
            band = _band(mtl, file, names.numbered(number), *factors)
            marks = names.UNMARKED, names.TEMPERATURE
            return [band._replace(colour="thermal", marks=marks, holds="temperature")]
        endings = {str(number): names.numbered(number)}
        if self.sensor is SENSORS[7]:
            endings = {
                f"6_VCID_{n}": f"{names.numbered(6)}[_ -]?(?:vcid[_ -]?)?{n}" for n in (1, 2)
            }
        bands: list[Band] = []
        for name, ending in endings.items():
            if file := mtl.find(_PRODUCT, f"FILE_NAME_BAND_{name}", f"{_old(name)}_FILE_NAME"):
                band = _band(mtl, file, ending, *_radiance(mtl, name))
                bands.append(band._replace(colour="" if bands else "thermal", marks=_LEVEL_1))
        return bands

    def thermal_constants(self) -> tuple[float, float]:
        """K1 and K2."""
        mtl, number = self.delivery.mtl, self.sensor.thermal_band
        k1, k2 = (
            [f"K{k}_CONSTANT_BAND_{number}{gain}" for gain in ("", "_VCID_1")] for k in (1, 2)
        )
        if mtl.find(_THERMAL, *k1):
            return mtl.number(_THERMAL, *k1), mtl.number(_THERMAL, *k2)
        return self.sensor.k1, self.sensor.k2

    def quality(self) -> Band | None:
        keys = "FILE_NAME_QUALITY_L1_PIXEL", "FILE_NAME_BAND_QUALITY"
        file = self.delivery.mtl.find(_PRODUCT, *keys)
        return Band(file, "qa[_ -]?pixel" if self.collection == 2 else "b?qa") if file else None

    def stated_grid(self) -> Grid | None:
        """The grid by the MTL's corners, which are pixel centres; None unless it is a UTM one."""
        keys = (
            ("UTM_ZONE", "ZONE_NUMBER"),
            ("CORNER_UL_PROJECTION_X_PRODUCT", "PRODUCT_UL_CORNER_MAPX"),
            ("CORNER_UL_PROJECTION_Y_PRODUCT", "PRODUCT_UL_CORNER_MAPY"),
            ("GRID_CELL_SIZE_REFLECTIVE", "GRID_CELL_SIZE_REF"),
            ("REFLECTIVE_SAMPLES", "PRODUCT_SAMPLES_REF"),
            ("REFLECTIVE_LINES", "PRODUCT_LINES_REF"),
        )
        try:
            zone, x, y, size, *shape = (self.delivery.mtl.number(_PROJECTION, *k) for k in keys)
        except InputError:
            return None
        if not 1 <= abs(zone) <= 60 or size <= 0:
            return None
        # Southern scenes keep the northern zone and have negative northings.
        code = (32700 if zone < 0 < y else 32600) + abs(int(zone))
        crs = spatial_reference(f"EPSG:{code}").ExportToWkt()
        return Grid(crs, x - size / 2, y + size / 2, size, size, int(shape[0]), int(shape[1]))


def described_scene(delivery: Delivery) -> Scene:
    """The scene by its MTL file. No band is opened yet."""
    mtl = delivery.mtl
    sensor = _sensor(mtl)
    acquired = _acquired(mtl)
    sun_elevation = mtl.number(_IMAGE, "SUN_ELEVATION")
    if not 0 < sun_elevation <= 90:
        raise InputError(
            f"{mtl.name}: the sun's elevation is {sun_elevation:g} degrees. Choose a day scene."
        )
    inverse_distance = float(inverse_relative_distance(acquired.timetuple().tm_yday))
    if mtl.find(_IMAGE, "EARTH_SUN_DISTANCE"):
        distance = mtl.number(_IMAGE, "EARTH_SUN_DISTANCE")
        if not 0.98 < distance < 1.02:
            raise mtl.damaged(f"EARTH_SUN_DISTANCE is {distance:g}")
        inverse_distance = distance**-2
    collection_1 = mtl.find(_PRODUCT, "COLLECTION_NUMBER") is not None
    file_stem = MTL_NAME.sub(r"\1", delivery.path.name)
    return Scene(
        delivery=delivery,
        id=mtl.find(_PRODUCT, "LANDSAT_PRODUCT_ID", "LANDSAT_SCENE_ID") or file_stem,
        sensor=sensor,
        collection=2 if "PRODUCT_CONTENTS" in mtl.groups else int(collection_1),
        level=2 if _is_level_2(mtl) else 1,
        acquired=acquired,
        sun_elevation=sun_elevation,
        sun_azimuth=mtl.number(_IMAGE, "SUN_AZIMUTH"),
        inverse_distance=inverse_distance,
        is_simulated=(mtl.find(_PRODUCT, "ORIGIN") or "").lower().startswith("simulated"),
    )


def _sensor(mtl: Mtl) -> Sensor:
    spacecraft, instrument = mtl.text(_IMAGE, "SPACECRAFT_ID"), mtl.find(_IMAGE, "SENSOR_ID")
    if instrument in ("MSS", "TIRS"):
        lacking = "thermal and shortwave infrared" if instrument == "MSS" else "reflective"
        raise InputError(
            f"{mtl.name} describes a scene of the {instrument} sensor, which has no {lacking} "
            "bands. Choose a TM, ETM+ or OLI/TIRS scene."
        )
    match = re.fullmatch(r"landsat_?([0-9])", spacecraft, re.IGNORECASE)
    if not match or int(match[1]) not in SENSORS:
        raise InputError(f"{mtl.name} is from {spacecraft}. Choose Landsat 4, 5, 7, 8 or 9.")
    return SENSORS[int(match[1])]


def _acquired(mtl: Mtl) -> datetime:
    day = mtl.text(_IMAGE, "DATE_ACQUIRED", "ACQUISITION_DATE")
    time = mtl.text(_IMAGE, "SCENE_CENTER_TIME", "SCENE_CENTER_SCAN_TIME")
    try:
        return parse_instant(f"{day}T{time}")
    except InputError:
        raise mtl.damaged(f'"{day} {time}" is not a date and a time') from None


def _radiance(mtl: Mtl, band: str) -> tuple[float, float, float]:
    """Gain, offset and top DN from the band's range; old files round RADIANCE_MULT too far."""
    old = _old(band)
    high = mtl.number(_RADIANCE, f"RADIANCE_MAXIMUM_BAND_{band}", f"LMAX_{old}")
    low = mtl.number(_RADIANCE, f"RADIANCE_MINIMUM_BAND_{band}", f"LMIN_{old}")
    top = mtl.number(_PIXEL_VALUE, f"QUANTIZE_CAL_MAX_BAND_{band}", f"QCALMAX_{old}")
    bottom = mtl.number(_PIXEL_VALUE, f"QUANTIZE_CAL_MIN_BAND_{band}", f"QCALMIN_{old}")
    gain = (high - low) / (top - bottom) if top > bottom else 0
    return gain, low - gain * bottom, top


def _band(
    mtl: Mtl, file: str, ending: str, gain: float, offset: float, saturated: float = math.inf
) -> Band:
    if gain <= 0:
        raise mtl.damaged(f"{file} has no valid calibration")
    return Band(file, ending, gain, offset, saturated)


def _is_level_2(mtl: Mtl) -> bool:
    return mtl.text(_PRODUCT, "PROCESSING_LEVEL", "DATA_TYPE", "PRODUCT_TYPE").startswith("L2")


def _old(band: str) -> str:
    """A band's name in files from before late 2012."""
    return "BAND" + band.replace("_VCID_", "")
