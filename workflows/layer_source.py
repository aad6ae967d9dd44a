"""LST, NDVI and albedo layers from any sensor as surface properties."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np

from ..errors import InputError
from ..feedback import Log
from ..formats.raster.grid import Window
from ..formats.raster.layer_units import Layer
from ..formats.staging import PathLike
from ..science import surface, terrain
from ..science.arrays import Array
from ..science.settings import Settings, setting
from .maps.surface_source import Acquisition, Block, Needs

_SAME_TIME = timedelta(minutes=10)
_CODING: dict[str, Any] = {
    "tip": "Value = stored number x scale + offset. Empty: from the file, or else recognised.",
    "limits": (-np.inf, np.inf),
}


@dataclass(frozen=True)
class SurfaceLayers(Settings):
    """Raster files, and the time at which they were taken, which our own layers bring with them.

    The map gets the grid of `lst`. Usual units and scales are recognised, and any other is given
    as the factor and offset that turn stored numbers into values.
    """

    lst: PathLike
    ndvi: PathLike
    albedo: PathLike | None = None
    lai: PathLike | None = None
    overpass: datetime | None = None
    lst_scale: float | None = setting(None, "Scale of the temperature layer", **_CODING)
    lst_offset: float | None = setting(None, "Offset of the temperature layer", unit="K", **_CODING)
    ndvi_scale: float | None = setting(None, "Scale of the NDVI layer", **_CODING)
    albedo_scale: float | None = setting(None, "Scale of the albedo layer", **_CODING)


class LayerSource:
    """A `SurfaceSource`."""

    def __init__(self, given: SurfaceLayers, log: Log) -> None:
        self._overpass = given.overpass
        self._layers = {
            "lst": Layer(given.lst, "lst", log, given.lst_scale, given.lst_offset),
            "ndvi": Layer(given.ndvi, "ndvi", log, given.ndvi_scale),
        }
        if given.albedo:
            self._layers["albedo"] = Layer(given.albedo, "albedo", log, given.albedo_scale)
        if given.lai:
            self._layers["lai"] = Layer(given.lai, "lai", log)
        lst = self._layers["lst"]
        self.grid, self.is_striped = lst.raster.grid, lst.raster.is_striped
        self.files = [file for layer in self._layers.values() for file in layer.raster.files]
        if len({layer.raster.path for layer in self._layers.values()}) < len(self._layers):
            raise InputError(
                "One raster is given for two quantities. Save each band as a file of its own."
            )
        for layer in self._layers.values():
            layer.move_to(self.grid, log)
        if len({layer.info.date for layer in self._layers.values() if layer.info}) > 1:
            log.warn("The LST, NDVI and albedo layers are not all of the same day.")
        recorded = lst.info and lst.info.acquired
        if recorded and given.overpass and abs(_in_utc(given.overpass) - recorded) > _SAME_TIME:
            log.warn(
                f"{lst.raster.name} was taken at {recorded:%Y-%m-%d %H:%M} UTC, but the overpass "
                "time that you gave was used. Clear it unless you mean that."
            )
        self._made_with = dict(lst.info.settings) if lst.info else {}
        ndvi = self._layers["ndvi"].info
        self._ndvi_made_with = ndvi.settings if ndvi else {}
        self.elevation: float | None = self._made_with.get("elevation")
        self.settings: dict[str, Any] = {
            name: layer.raster.name for name, layer in self._layers.items()
        }

    @property
    def acquisition(self) -> Acquisition:
        lst = self._layers["lst"]
        recorded = lst.info and lst.info.acquired
        acquired = self._overpass or recorded
        if not acquired:
            raise InputError(
                f"{lst.raster.path} does not say when it was taken. Give the overpass time, such "
                "as 2013-02-15T14:30 in UTC or 2013-02-15T11:30-03:00."
            )
        utc = _in_utc(acquired)
        longitude, latitude = self.grid.centre()
        hour = utc.hour + utc.minute / 60 + utc.second / 3600
        sun = terrain.sun_at(latitude, longitude, utc.timetuple().tm_yday, hour)
        if utc == recorded and "sun" in self._made_with:
            sun = terrain.Sun(*self._made_with["sun"])
        return Acquisition(
            name=lst.info.source if lst.info else lst.raster.name,
            description="surface layers",
            acquired=utc,
            sun=sun,
            reflectance=self._ndvi_made_with.get("reflectance", "unknown"),
            is_simulated=bool(self._made_with.get("simulated")),
            is_landsat=utc == recorded and "sun" in self._made_with,
        )

    def atmospheric_correction(self, pressure: float) -> surface.AtmosphericCorrection:
        return surface.AtmosphericCorrection(*self._ndvi_made_with.get("haze", ()))

    def bands(self, needs: Needs) -> list[str]:
        wanted = {"ndvi", *needs, *(["albedo"] if "albedo_if_known" in needs else [])}
        return [name for name in self._layers if name in wanted]

    def read(self, band: str, window: Window) -> Array:
        return self._layers[band].read(window)

    def derive(self, block: Block, needs: Needs, pixel_counts: Counter[str]) -> dict[str, Array]:
        found = {name: block[name] for name in self._layers if name in block}
        imaged = ~np.isnan(found.get("lst", found["ndvi"]))
        complete = ~np.logical_or.reduce([np.isnan(values) for values in found.values()])
        possible = [self._layers[name].is_possible(values) for name, values in found.items()]
        valid = np.logical_and.reduce(possible)
        pixel_counts["imaged"] += np.count_nonzero(imaged)
        pixel_counts["incomplete"] += np.count_nonzero(imaged & ~complete)
        pixel_counts["implausible"] += np.count_nonzero(complete & ~valid)
        if "albedo" in found:
            is_bright = found["albedo"] > surface.BRIGHTEST_WATER["albedo"]
            pixel_counts["too_bright_for_water"] += np.count_nonzero(
                is_bright & (found["ndvi"] < 0) & valid
            )
            found["ndvi"] = surface.without_bright_water(found["ndvi"], is_bright)
        if "lai" in needs and "lai" not in found:
            found["lai"] = surface.leaf_area_from_ndvi(found["ndvi"])
        return {**found, "valid": valid}


def _in_utc(instant: datetime) -> datetime:
    return instant.replace(tzinfo=instant.tzinfo or timezone.utc).astimezone(timezone.utc)
