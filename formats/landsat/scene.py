"""A Landsat scene's facts and calibration, from any generation of its metadata."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from ...errors import InputError
from ...science.solar import inverse_relative_distance
from ..dates import parse_instant
from ..gdal_calls import spatial_reference
from ..raster.grid import Grid
from ..staging import PathLike
from .delivery import MTL_NAME, Delivery, open_delivery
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


class Band(NamedTuple):
    """A band's file, and gain x DN + offset: reflectance, thermal radiance or, at Level-2, K.

    `ending` is a pattern for the end of the file's name, should it have been renamed.
    """

    file: str
    ending: str
    gain: float = 1
    offset: float = 0
    saturated: float = math.inf


@dataclass(frozen=True)
class Scene:
    """One download. `collection` is 0 before Collection 1, and `acquired` is in UTC."""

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

    @property
    def description(self) -> str:
        collection = f"Collection {self.collection}" if self.collection else "pre-collection"
        return f"{self.sensor.name}, {collection} Level-{self.level}"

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
        return _band(mtl, file, _ending(number), gain * scale, offset * scale)

    def thermal(self) -> list[Band]:
        """The thermal band; for Landsat 7 at Level-1, its low gain and then its high gain."""
        mtl, number = self.delivery.mtl, self.sensor.thermal_band
        if self.level == 2:
            group, name = ["LEVEL2_SURFACE_TEMPERATURE_PARAMETERS"], f"BAND_ST_B{number}"
            if not (file := mtl.find(_PRODUCT, f"FILE_NAME_{name}")):
                return []
            factors = (mtl.number(group, f"TEMPERATURE_{key}_{name}") for key in ("MULT", "ADD"))
            return [_band(mtl, file, _ending(number), *factors)]
        endings = {str(number): _ending(number)}
        if self.sensor is SENSORS[7]:
            endings = {f"6_VCID_{n}": f"{_ending(6)}[_ -]?(?:vcid[_ -]?)?{n}" for n in (1, 2)}
        bands = []
        for name, ending in endings.items():
            if file := mtl.find(_PRODUCT, f"FILE_NAME_BAND_{name}", f"{_old(name)}_FILE_NAME"):
                bands.append(_band(mtl, file, ending, *_radiance(mtl, name)))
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


def open_scene(path: PathLike) -> Scene:
    """Read the metadata of an MTL file or an archive. No band is opened yet."""
    delivery = open_delivery(path)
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
    level = mtl.text(_PRODUCT, "PROCESSING_LEVEL", "DATA_TYPE", "PRODUCT_TYPE")
    collection_1 = mtl.find(_PRODUCT, "COLLECTION_NUMBER") is not None
    file_stem = MTL_NAME.sub(r"\1", delivery.path.name)
    return Scene(
        delivery=delivery,
        id=mtl.find(_PRODUCT, "LANDSAT_PRODUCT_ID", "LANDSAT_SCENE_ID") or file_stem,
        sensor=sensor,
        collection=2 if "PRODUCT_CONTENTS" in mtl.groups else int(collection_1),
        level=2 if level.startswith("L2") else 1,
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


def _band(mtl: Mtl, file: str, ending: str, *calibration: float) -> Band:
    if calibration[0] <= 0:
        raise mtl.damaged(f"{file} has no valid calibration")
    return Band(file, ending, *calibration)


def _ending(number: int) -> str:
    return rf"b(?:and)?[_ -]?0?{number}"


def _old(band: str) -> str:
    """A band's name in files from before late 2012."""
    return "BAND" + band.replace("_VCID_", "")
