"""A Landsat scene's bands as surface properties."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...formats.blocks import Engine
from ...formats.landsat.bands import Bands
from ...formats.landsat.opening import open_scene
from ...formats.landsat.sensors import COLOURS, QUALITY_DECODERS
from ...formats.raster.grid import Window
from ...formats.staging import PathLike
from ...science import solar, surface
from ...science.arrays import Array, clamp
from ...science.map_settings import SurfaceSettings
from ...science.terrain import Sun
from .picture import write_true_colour
from .scene_inputs import SceneInputs
from .surface_source import PLAUSIBLE_LST, Acquisition, Block, Needs, leave_out

_INDEX_COLOURS = ("red", "nir", "green", "swir1")  # for NDVI and the water rule
_ALBEDO_NEEDS = {"albedo", "albedo_if_known"}


class LandsatSource:
    """A `SurfaceSource`. It opens only the bands that `needs` calls for."""

    elevation: float | None = None

    def __init__(
        self,
        path: PathLike,
        needs: Needs,
        settings: SurfaceSettings,
        log: Log,
        overpass: datetime | None = None,
    ) -> None:
        self._scene = scene = open_scene(path, overpass)
        log.repeat(Log(notes=list(scene.notes), warnings=list(scene.warnings)))
        self._settings = settings = _resolved(settings, scene.level, log)
        self.settings = asdict(settings)
        gain = settings.thermal_gain if "lst" in needs else None
        wanted = [_colours(needs), *([_INDEX_COLOURS] if "albedo" not in needs else [])]
        try:
            bands = Bands(scene, wanted[0], gain, settings.use_qa, log)
        except InputError:
            if wanted[-1] == wanted[0]:
                raise
            bands = Bands(scene, wanted[-1], gain, settings.use_qa, log)
            log.note(
                "The blue or the SWIR2 band cannot be used, so red and NIR tell bright ground."
            )
        self._bands, thermal = bands, bands.calibration.get("thermal")
        self._has_temperature = bool(thermal and thermal.holds == "temperature")
        self._planck = scene.thermal_constants()
        self.grid, self.files, self.is_striped = bands.grid, bands.files, bands.is_striped
        if "quality" not in bands.calibration:
            cause = "The scene has no QA band" if settings.use_qa else "The QA band is switched off"
            log.warn(
                f"{cause}, so cloud, shadow and snow are not masked. They read as wet ground: "
                "look at the image, and give a mask of your own if there are any."
            )

    @property
    def acquisition(self) -> Acquisition:
        scene = self._scene
        doy = scene.acquired.timetuple().tm_yday
        latitude = self.grid.centre()[1]
        return Acquisition(
            name=scene.id,
            description=scene.description,
            acquired=scene.acquired,
            sun=Sun(scene.sun_elevation, scene.sun_azimuth, latitude, doy, scene.inverse_distance),
            reflectance="surface" if scene.level == 2 else "top_of_atmosphere",
            is_simulated=scene.is_simulated,
        )

    def atmospheric_correction(self, pressure: float) -> surface.AtmosphericCorrection:
        if self._scene.level == 2:
            return surface.AtmosphericCorrection()
        return surface.clear_day_correction(
            *self._scene.sensor.haze, self.acquisition.sun.sine, pressure
        )

    def bands(self, needs: Needs) -> list[str]:
        names = [*_colours(needs), "quality", *(["thermal"] if "lst" in needs else [])]
        return [name for name in names if name in self._bands.calibration]

    def read(self, band: str, window: Window) -> Array:
        return self._bands.read(band, window)

    def write_picture(
        self, scene_inputs: SceneInputs, path: Path, engine: Engine, log: Log
    ) -> None:
        """Write the scene in true colour."""
        colours = ["red", "green", "blue"]
        try:
            bands = Bands(self._scene, colours, None, False, Log())
        except InputError:
            log.note("The scene has no blue band, so its picture shows green in place of blue.")
            colours[2] = "green"
            bands = Bands(self._scene, colours, None, False, Log())
        write_true_colour(bands, colours, scene_inputs, path, engine, log)

    def derive(self, block: Block, needs: Needs, pixel_counts: Counter[str]) -> dict[str, Array]:
        valid, flagged_water = self._usable(block, pixel_counts)
        bands = {colour: self._scaled(block, colour) for colour in COLOURS if colour in block}
        if self._scene.level == 2:
            beyond = (np.minimum(bands["red"], bands["nir"]) < 0) & valid
            pixel_counts["negative_reflectance"] += np.count_nonzero(beyond)
        brightest = 1 if self._scene.level == 2 else np.inf
        bands = {colour: clamp(band, 0, brightest) for colour, band in bands.items()}

        red, nir, green, swir1 = (bands[colour] for colour in _INDEX_COLOURS)
        ndvi, red_plus_nir = surface.normalised_difference(nir, red), red + nir
        water = (flagged_water | surface.looks_like_water(green, nir, swir1, ndvi)) & (ndvi >= 0)
        is_bright = red_plus_nir >= surface.BRIGHTEST_WATER["red_plus_nir"]
        if (is_bright & (water | (ndvi < 0))).any():
            pixel_counts["too_bright_for_water"] += np.count_nonzero(is_bright & (ndvi < 0) & valid)
            water, ndvi = water & ~is_bright, surface.without_bright_water(ndvi, is_bright)
        if water.any():
            pixel_counts["water_by_colour"] += np.count_nonzero(water & valid)
            ndvi[water] = surface.water_ndvi(ndvi[water])
        found = {"ndvi": ndvi, "red_plus_nir": red_plus_nir}
        if "lai" in needs or ("lst" in needs and not self._has_temperature):
            found["lai"] = self._lai(ndvi, red_plus_nir)
        if "wetness" in needs and self._scene.level == 2:  # FANO's test is for the surface
            found["wetness"] = surface.normalised_difference(green, swir1)
        if needs & _ALBEDO_NEEDS and "blue" in bands:
            albedo = self._albedo(list(bands.values()), block["elevation"])
            found["albedo"] = clamp(albedo, 0, 1)
            if found["albedo"] is not albedo:
                is_clipped = found["albedo"] != albedo
                pixel_counts["albedo_clipped"] += np.count_nonzero(is_clipped & valid)
        if "lst" in needs:
            found["lst"] = lst = self._lst(block, found.get("lai"), ndvi)
            if block["thermal"].max() >= (most := self._bands.calibration["thermal"].saturated):
                pixel_counts["saturated"] += leave_out(valid, block["thermal"] >= most)
            is_plausible = (lst > PLAUSIBLE_LST[0]) & (lst < PLAUSIBLE_LST[1])
            if not is_plausible.all():
                pixel_counts["implausible"] += leave_out(valid, ~is_plausible)
        return {**found, "valid": valid}

    def _usable(self, block: Block, pixel_counts: Counter[str]) -> tuple[Array, Array]:
        """Where all bands have data and the sky is clear, and where the QA band sees water."""
        valid = np.ones(block["red"].shape, bool)
        # Level-2 has lasting holes where no emissivity is known. Other gaps are the scene's edge.
        has_holes = "thermal" in block and self._has_temperature
        for name in COLOURS if has_holes else (*COLOURS, "thermal"):
            if name in block and not block[name].min() > 0:
                valid &= block[name] > 0
        obscured = water = np.False_
        if "quality" in block:
            fill, obscured, water = QUALITY_DECODERS[self._scene.collection](block["quality"])
            valid &= ~fill
        pixel_counts["imaged"] += np.count_nonzero(valid)
        pixel_counts["obscured"] += leave_out(valid, obscured)
        if has_holes and not block["thermal"].min() > 0:
            pixel_counts["no_temperature"] += leave_out(valid, ~(block["thermal"] > 0))
        return valid, water

    def _scaled(self, block: Block, name: str) -> Array:
        band = self._bands.calibration[name]
        values = block[name].astype(np.float32)
        values *= band.gain
        values += band.offset
        return values

    def _lai(self, ndvi: Array, red_plus_nir: Array) -> Array:
        savi = surface.savi(ndvi, red_plus_nir, self._settings.soil_factor)
        is_cubic = self._settings.lai_method == "metric"
        return surface.cubic_leaf_area_index(savi) if is_cubic else surface.leaf_area_index(savi)

    def _albedo(self, bands: list[Array], elevation: Array) -> Array:
        if self._settings.albedo_method == "top_of_atmosphere":
            weights, path = self._scene.sensor.albedo_weights, self._settings.path_albedo
            transmissivity = solar.clear_sky_transmissivity(elevation)
            return surface.top_of_atmosphere_albedo(bands, weights, transmissivity, path)
        is_liang = self._settings.albedo_method == "liang"
        return surface.liang_albedo(bands) if is_liang else surface.tasumi_albedo(bands)

    def _lst(self, block: Block, lai: Array, ndvi: Array) -> Array:
        thermal = self._scaled(block, "thermal")
        if self._has_temperature:
            return thermal
        if self._bands.calibration["thermal"].holds == "brightness":
            thermal = surface.band_radiance(thermal, *self._planck)
        settings, emissivity = self._settings, surface.narrowband_emissivity(lai, ndvi)
        air = settings.path_radiance, settings.thermal_transmissivity, settings.sky_radiance
        emitted = surface.emitted_radiance(thermal, emissivity, *air)
        return surface.surface_temperature(emitted, emissivity, *self._planck)


def _colours(needs: Needs) -> tuple[str, ...]:
    return (*_INDEX_COLOURS, "blue", "swir2") if needs & _ALBEDO_NEEDS else _INDEX_COLOURS


def _resolved(settings: SurfaceSettings, level: int, log: Log) -> SurfaceSettings:
    method = settings.albedo_method
    if method == "automatic":
        return replace(settings, albedo_method="tasumi" if level == 2 else "top_of_atmosphere")
    if method == "top_of_atmosphere" and level == 2:
        raise InputError(
            "The top-of-atmosphere albedo would correct a Level-2 scene for the air a second "
            "time. Set the albedo method to Automatic."
        )
    if method != "top_of_atmosphere" and level == 1:
        log.warn("The chosen albedo method expects surface reflectance, and this scene is Level-1.")
    return settings
