"""A scene's band files, found, checked and put on one grid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ..raster.grid import Window
from ..raster.reading import NotGeoreferenced, Raster
from . import band_checks as checks
from .band_names import mark_of
from .scene import Band, Scene

_SATURATED = 1.99  # the reflectance that ESPA gives a saturated pixel


class Bands:
    """The `colours`, and "thermal" and "quality" where asked for, on the grid of the first.

    `thermal_gain` picks among Landsat 7's two: "low", "high", or "automatic" for the first there.
    """

    def __init__(
        self, scene: Scene, colours: Sequence[str], thermal_gain: str | None, use_qa: bool, log: Log
    ) -> None:
        self._scene, self._log = scene, log
        self._renamed: dict[str, str] = {}
        self.calibration = {colour: scene.reflective(colour) for colour in colours}
        if thermal_gain:
            self.calibration["thermal"] = self._thermal(thermal_gain)
        if use_qa and (quality := scene.quality()) and scene.find(quality):
            self.calibration["quality"] = quality
        if missing := [
            f"{band.file} ({name})"
            for name, band in self.calibration.items()
            if not scene.find(band)
        ]:
            checks.require_same_level(scene)
            raise self._missing(missing)
        rasters = {name: self._open(band) for name, band in self.calibration.items()}
        self._check(rasters)
        self.grid = rasters[colours[0]].grid
        self.is_striped = rasters[colours[0]].is_striped
        self.files = [
            str(scene.delivery.path),
            *scene.delivery.listed_images(),
            *(raster.path for raster in rasters.values()),
        ]
        self._views = {name: raster.on(self.grid, "near") for name, raster in rasters.items()}
        for view in self._views.values():
            view.require_overlap()

    def read(self, name: str, window: Window) -> Array:
        """Digital numbers, with 0 for fill; in the quality band, fill is its own bit 0."""
        view = self._views[name]
        raster, band = view.raster, self.calibration[name]
        if band.stored:
            stored = raster.unscaled(view.read(window))
            values = stored * np.float32(band.stored[0]) + np.float32(band.stored[1])
            is_saturated = (values >= _SATURATED) & (band.holds == "reflectance")
            numbers = (values - np.float32(band.offset)) / np.float32(band.gain)
            return np.where((numbers > 0.5) & (stored != 0) & ~is_saturated, numbers, 0)
        if raster.grid == self.grid and raster.dtype.kind == "u" and not raster.has_mask:
            numbers = raster.stored(window)
            if raster.nodata and name != "quality":
                numbers[numbers == raster.nodata] = 0
            return numbers
        numbers = raster.unscaled(view.read(window))
        if name == "quality":
            return np.nan_to_num(numbers, nan=1).round().astype(np.int32)
        return np.where(numbers > 0.5, numbers, 0)

    def _thermal(self, gain: str) -> Band:
        bands = self._scene.thermal()
        if not bands:
            raise InputError(
                f"{self._scene.delivery.mtl.name}: this product has no thermal band (such as an "
                "L2SR one). Download the scene at Level-1. " + _WITHOUT_THERMAL
            )
        if len(bands) == 2 and gain != "automatic":
            bands = [bands[gain == "high"]]
        band = next(filter(self._scene.find, bands), bands[0])
        if band is not bands[0]:
            self._log.note("The low-gain thermal band is absent, so the high-gain one was used.")
        return band

    def _missing(self, missing: list[str]) -> InputError:
        delivery = self._scene.delivery
        if delivery.is_archive:
            place, remedy = delivery.path, "The download may be cut short: fetch it again."
        else:
            place, remedy = delivery.path.parent, "Put the band files beside the MTL file."
        if not delivery.mtl.groups:
            place, remedy = delivery.path, "Export or unpack the scene again with those bands."
        if len(missing) == 1 and missing[0].endswith("(thermal)"):
            return InputError(
                f"{place}: the thermal band is missing: {missing[0]}. {remedy} {_WITHOUT_THERMAL}"
            )
        return InputError(f"{place}: band files are missing: {', '.join(missing)}. {remedy}")

    def _open(self, band: Band) -> Raster:
        name, (path, number) = self._scene.find(band) or ("", ("", 1))
        try:
            raster = Raster(path, number, driver="GTiff")
        except NotGeoreferenced:
            raster = Raster(path, number, grid=self._scene.stated_grid(), driver="GTiff")
            self._log.warn(
                "The band files have no georeferencing, so they were placed by the corners in the "
                "MTL file. Check the result against a base map."
            )
        if _stem(name) != _stem(band.file):
            self._renamed[band.colour] = name
            self._log.note(f"{name} was taken for {band.file}.")
            checks.require_same_day(self._scene, raster.name)
        if raster.bands > 1 and not self._scene.delivery.stacked:
            raise InputError(
                f"{raster.path} has {raster.bands} bands, where one is expected for {band.file}. "
                "Move it out of the scene's folder."
            )
        return raster

    def _check(self, rasters: dict[str, Raster]) -> None:
        """Settle how each band is stored, and refuse what contradicts the MTL file."""
        scene, bands, log = self._scene, self.calibration, self._log
        checks.require_within_corners(scene, next(iter(rasters.values())))
        green = bands.get("green")
        in_10_000ths = bool(
            green and green.holds and checks.is_in_10_000ths(green, rasters["green"])
        )
        for name, band in bands.items():
            raster, is_8_bit = rasters[name], not band.holds and bool(scene.sensor.irradiance)
            is_resaved = raster.dtype != (np.uint8 if is_8_bit else np.uint16)
            is_changed = is_resaved or name in self._renamed
            if band.holds and (is_changed or (in_10_000ths and name != "thermal")):
                bands[name] = checks.as_stored(band, raster, in_10_000ths, log)
            elif not band.holds and name != "quality" and (is_resaved or band is green):
                checks.require_digital_numbers(raster, green if band is green else None, is_8_bit)
            if name == "thermal" and (is_changed or not scene.delivery.is_archive):
                is_unmarked = name in self._renamed and not mark_of(self._renamed[name])
                checks.check_thermal(bands[name], raster, is_unmarked, log)


_WITHOUT_THERMAL = "Only NDVI, albedo, LAI and the Vegetation index model do without it."


def _stem(name: str) -> str:
    return (name.rpartition(".")[0] or name).lower()
