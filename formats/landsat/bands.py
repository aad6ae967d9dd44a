"""A scene's band files, found, checked and put on one grid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array
from ..raster.grid import Window
from ..raster.reading import NotGeoreferenced, Raster
from .scene import Band, Scene


class Bands:
    """The `colours`, and "thermal" and "quality" where asked for, on the grid of the first.

    `thermal_gain` picks among Landsat 7's two: "low", "high", or "automatic" for the first there.
    """

    def __init__(
        self, scene: Scene, colours: Sequence[str], thermal_gain: str | None, use_qa: bool, log: Log
    ) -> None:
        self._scene, self._log = scene, log
        self.calibration = {colour: scene.reflective(colour) for colour in colours}
        if thermal_gain:
            self.calibration["thermal"] = self._thermal(thermal_gain)
        if use_qa and (quality := scene.quality()) and self._path(quality):
            self.calibration["quality"] = quality
        if missing := [
            f"{band.file} ({name})"
            for name, band in self.calibration.items()
            if not self._path(band)
        ]:
            raise self._missing(missing)
        rasters = {name: self._open(band) for name, band in self.calibration.items()}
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
        raster = view.raster
        if raster.grid == self.grid and raster.dtype.kind == "u" and not raster.has_mask:
            numbers = raster.stored(window)
            if raster.nodata and name != "quality":
                numbers[numbers == raster.nodata] = 0
            return numbers
        numbers = raster.unscaled(view.read(window))
        if name == "quality":
            return np.nan_to_num(numbers, nan=1).round().astype(np.int32)
        return np.where(numbers > 0.5, numbers, 0)

    def _path(self, band: Band) -> str | None:
        return self._scene.delivery.image(band.file, band.ending)

    def _thermal(self, gain: str) -> Band:
        bands = self._scene.thermal()
        if not bands:
            raise InputError(
                f"{self._scene.delivery.mtl.name}: this product has no thermal band (such as an "
                "L2SR one). Download the scene at Level-1. " + _WITHOUT_THERMAL
            )
        if len(bands) == 2 and gain != "automatic":
            bands = [bands[gain == "high"]]
        band = next(filter(self._path, bands), bands[0])
        if band is not bands[0]:
            self._log.note("The low-gain thermal band is absent, so the high-gain one was used.")
        return band

    def _missing(self, missing: list[str]) -> InputError:
        delivery = self._scene.delivery
        if delivery.is_archive:
            place, remedy = delivery.path, "The download may be cut short: fetch it again."
        else:
            place, remedy = delivery.path.parent, "Put the band files beside the MTL file."
        if len(missing) == 1 and missing[0].endswith("(thermal)"):
            return InputError(
                f"{place}: the thermal band is missing: {missing[0]}. {remedy} {_WITHOUT_THERMAL}"
            )
        return InputError(f"{place}: band files are missing: {', '.join(missing)}. {remedy}")

    def _open(self, band: Band) -> Raster:
        path = str(self._path(band))
        try:
            raster = Raster(path, driver="GTiff")
        except NotGeoreferenced:
            raster = Raster(path, grid=self._scene.stated_grid(), driver="GTiff")
            self._log.warn(
                "The band files have no georeferencing, so they were placed by the corners in the "
                "MTL file. Check the result against a base map."
            )
        if raster.name.rpartition(".")[0].lower() != band.file.rpartition(".")[0].lower():
            self._log.note(f"{raster.name} was taken for {band.file}.")
        is_8_bit = self._scene.level == 1 and bool(self._scene.sensor.irradiance)
        is_resaved = raster.dtype != (np.uint8 if is_8_bit else np.uint16)
        is_green = band is self.calibration.get("green")
        if is_green or (is_resaved and band is not self.calibration.get("quality")):
            _require_digital_numbers(raster, band if is_green else None, is_8_bit)
        return raster


_WITHOUT_THERMAL = "Only NDVI, albedo, LAI and the Vegetation index model do without it."


def _require_digital_numbers(raster: Raster, green: Band | None, is_8_bit: bool) -> None:
    """Scaling a band that is already reflectance or temperature would give a plausible map."""
    values = raster.unscaled(raster.sample(tiles=2))
    values = values[values > 0]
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
