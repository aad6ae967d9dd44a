"""Scenes whose bands no MTL file describes. They are read by their names and published scales.

Collection 2 Level-2 has fixed scales. ESPA orders hold reflectance x 10,000 and brightness
temperature in 0.1 K. Earth Engine's TOA collections hold reflectance and K.
"""

from __future__ import annotations

import datetime as dt
import math
import re
from dataclasses import dataclass, fields
from typing import Any

from ...errors import InputError
from ...science import terrain
from ...science.solar import inverse_relative_distance
from ..products.names import read_name
from ..raster.reading import Raster
from . import band_names as names
from .delivery import Delivery
from .scene import Band, Scene
from .sensors import COLOURS, LEVEL_2_REFLECTANCE, LEVEL_2_TEMPERATURE, SENSORS

_SATELLITE = re.compile(r"(?<![a-z])(?:l[cote]0?|l|landsat[_ -]?)([45789])(?:(?!\d)|\d{13})")
_TRACK = re.compile(r"l[cote]0\d_(?:\w{4}_|[a-z]{2}_)?(\d{6})_|l[cote]\d(\d{6})\d{7}")
# Mean solar time at the equator, in hours. Landsat 5 drifted by half an hour about it.
_CROSSING = {4: 9.75, 5: 9.75, 7: 10.0, 8: 10.18, 9: 10.18}
_TILT = math.radians(8.2)  # of the orbit against the meridians
_LAST_PATH_BEFORE_MIDNIGHT = 91


@dataclass(frozen=True)
class UndescribedScene(Scene):
    """`level` is 2 for surface reflectance, and 1 for that at the top of the atmosphere."""

    form: str = ""
    track: str = ""

    @property
    def description(self) -> str:
        return f"{self.sensor.name}, {self.form}"

    @property
    def path_row(self) -> str:
        return self.track

    def reflective(self, colour: str) -> Band:
        number = self.sensor.bands[COLOURS.index(colour)]
        marks = {names.SURFACE, names.ESPA_SURFACE} if self.level == 2 else {names.TOP}
        if not any(names.mark_of(name) in marks for name in self.delivery.names):
            marks = {names.UNMARKED}
        pattern, scales = names.numbered(number), LEVEL_2_REFLECTANCE
        return Band(
            f"band {number}", pattern, *scales, colour=colour, marks=marks, holds="reflectance"
        )

    def thermal(self) -> list[Band]:
        number, found = self.sensor.thermal_band, set(map(names.mark_of, self.delivery.names))
        pattern = names.numbered(number) + r"(?![_ -]?vcid[_ -]?2)"
        is_common = bool(names.names_of(self.delivery.names, "$^", "thermal", None))
        if names.TEMPERATURE in found or is_common:
            marks, holds = {names.TEMPERATURE if names.TEMPERATURE in found else ""}, "temperature"
        elif names.BRIGHTNESS in found or not self.delivery.mtl.groups:
            marks, holds = {names.BRIGHTNESS, names.TOP, names.UNMARKED}, "brightness"
            marks = {names.BRIGHTNESS} if names.BRIGHTNESS in found else marks
        else:
            return super().thermal()  # the Level-1 band, beside surface reflectance
        scales = LEVEL_2_TEMPERATURE
        return [
            Band(f"band {number}", pattern, *scales, colour="thermal", marks=marks, holds=holds)
        ]

    def quality(self) -> Band | None:
        patterns = {2: "qa[_ -]?pixel", 1: "b?qa", 0: "b?qa", -1: "pixel[_ -]?qa"}
        return Band("the QA band", patterns[self.collection])


def with_surface_reflectance(scene: Scene) -> Scene:
    """A scene of a Level-1 MTL file, as the surface reflectance of an ESPA order beside it."""
    facts = {one.name: getattr(scene, one.name) for one in fields(Scene)}
    has_own_qa = _has(scene.delivery, "pixel[_ -]?qa")
    note = (
        "The Level-1 bands that the MTL file lists are not all there, so the surface reflectance "
        "(sr_band) was used. Its temperature is corrected for the air as at Level-1."
    )
    facts |= {"level": 2, "collection": -1 if has_own_qa else scene.collection, "notes": (note,)}
    return UndescribedScene(**facts, form="ESPA surface reflectance", track=scene.path_row)


def undescribed_scene(delivery: Delivery, overpass: dt.datetime | None) -> Scene:
    """A scene without any MTL file. Its sun is computed, and its time estimated unless given."""
    texts = [delivery.path.stem, *delivery.names[:1], delivery.path.parent.name]
    first = delivery.find_any()
    raster = Raster(first.path, first.number, driver="GTiff")
    level, collection, form = _form(delivery, raster)
    satellite, notes = _satellite(delivery, texts)
    longitude, latitude = raster.grid.centre()
    track = next(
        ("".join(filter(None, m.groups())) for t in texts if (m := _TRACK.search(t.lower()))), ""
    )
    warnings = []
    if overpass is None:
        path = int(track[:3]) if track and longitude > 100 else None
        overpass = _estimated(_day(delivery, texts), satellite, longitude, latitude, path)
        local = overpass + dt.timedelta(hours=longitude / 15)
        warnings.append(
            f"There is no MTL file, so the overpass was estimated from the orbit: "
            f"{overpass:%Y-%m-%d %H:%M} UTC, which is the morning of {local:%Y-%m-%d} there. It "
            "can be half an hour off or more. If you know the time, give it (OVERPASS)."
        )
    utc = overpass.replace(tzinfo=overpass.tzinfo or dt.timezone.utc).astimezone(dt.timezone.utc)
    doy = utc.timetuple().tm_yday
    sun = terrain.sun_at(latitude, longitude, doy, utc.hour + utc.minute / 60)
    if sun.elevation <= 0:
        raise InputError(
            f"At {utc:%Y-%m-%d %H:%M} UTC the sun is down over {delivery.path.name}. Give the "
            "overpass time in UTC, or with its offset, such as 2013-02-15T11:30-03:00."
        )
    name = names.without_band(delivery.path.stem) if delivery.images else None
    facts: dict[str, Any] = {
        "id": delivery.path.stem if name is None else name.strip("_- .").upper() or texts[-1],
        "sensor": SENSORS[satellite],
        "acquired": utc,
        "sun_elevation": sun.elevation,
        "sun_azimuth": sun.azimuth,
        "inverse_distance": float(inverse_relative_distance(doy)),
        "is_simulated": raster.description.lower().startswith("simulated"),
    }
    return UndescribedScene(
        delivery,
        collection=collection,
        level=level,
        notes=notes,
        warnings=tuple(warnings),
        form=form,
        track=track or "000000",
        **facts,
    )


def _form(delivery: Delivery, raster: Raster) -> tuple[int, int, str]:
    """The level, the kind of QA band (-1 is ESPA's), and both in words."""
    marks = set(map(names.mark_of, delivery.names))
    if _has(delivery, "pixel[_ -]?qa") and not marks & {names.SURFACE, names.TOP}:
        return 2, -1, "surface reflectance of Collection 1"
    collection = 1 if _has(delivery, "bqa") else 2
    is_common = bool(names.names_of(delivery.names, "$^", "nir", None))
    is_level_1 = bool(re.search(r"_l1(tp|gt|gs)_", delivery.path.name.lower()))
    if marks & {names.SURFACE, names.ESPA_SURFACE} or (is_common and not is_level_1):
        return 2, collection, "Level-2 without an MTL file"
    values = raster.sample(2)
    if names.TOP in marks or (raster.dtype.kind == "f" and values.size and values.max() < 2):
        form = "top-of-atmosphere reflectance without an MTL file"
        return 1, -1 if _has(delivery, "pixel[_ -]?qa") else collection, form
    raise InputError(
        f"{delivery.path.parent} holds bands of {delivery.path.name}, but not its MTL file, which "
        "Level-1 bands need. Put that beside them. Level-2 bands do without it if their names say "
        "SR_B4, ST_B10 and so on."
    )


def _satellite(delivery: Delivery, texts: list[str]) -> tuple[int, tuple[str, ...]]:
    """By its name, which the bands must bear out, or else by the bands."""
    thermal = {names.TEMPERATURE, names.BRIGHTNESS}
    has_tm = _has(delivery, names.numbered(6), thermal) or _has(delivery, r"b6_vcid_\d|lwir(?!11)")
    has_oli = _has(delivery, f"{names.numbered(10)}|lwir11") or _has(
        delivery, names.numbered(6), {names.SURFACE, names.ESPA_SURFACE}
    )
    named = next((int(m[1]) for text in texts if (m := _SATELLITE.search(text.lower()))), None)
    if (has_tm and has_oli) or (named and (has_tm if named > 7 else has_oli)):
        raise InputError(
            f"{delivery.path}: the names mix Landsat 4 to 7, whose thermal band is 6, with Landsat "
            "8 and 9, whose thermal band is 10. Keep each scene in its own folder, under its own "
            "name."
        )
    if named:
        return named, ()
    if not (
        has_tm
        or has_oli
        or (
            _has(delivery, names.numbered(6))
            and _has(delivery, names.numbered(1))
            and not _has(delivery, names.numbered(9))
        )
    ):
        raise InputError(
            f"{delivery.path} does not say which Landsat took it, and their band numbers differ. "
            "Put LC08, LE07, LT05 or the like into the name."
        )
    satellite = 8 if has_oli else 7 if _has(delivery, r"b6_vcid_\d") else 5
    group = "8 or 9" if has_oli else "4, 5 or 7"
    return satellite, (
        f"By its bands the scene is of Landsat {group}. It was taken as {satellite}.",
    )


def _has(delivery: Delivery, pattern: str, marks: set[str] | None = None) -> bool:
    return bool(names.names_of(delivery.names, pattern, "", marks))


def _day(delivery: Delivery, texts: list[str]) -> dt.date:
    periods = (read_name(names.without_band(text) or text).period for text in texts)
    period = next(filter(None, periods), None)
    if period is None or period[0] != period[1]:
        cause = "has no date in its name" if period is None else "is named after several days"
        raise InputError(
            f"{delivery.path} has no MTL file and {cause}. Give the overpass time (OVERPASS), or "
            "put the date into the name, as in farm_2020-09-27.tif. A composite of several dates "
            "cannot be mapped."
        )
    return period[0]


def _estimated(
    day: dt.date, satellite: int, longitude: float, latitude: float, path: int | None
) -> dt.datetime:
    """The overpass on a UTC date. The orbit lies further east, and so later, in the north."""
    east = math.asin(max(-1, min(1, math.tan(math.radians(latitude)) * math.tan(_TILT))))
    hour = (_CROSSING[satellite] + (math.degrees(east) - longitude) / 15) % 24
    if path and abs(hour - 12) > 11:  # near midnight the path tells the side
        is_before = path <= _LAST_PATH_BEFORE_MIDNIGHT
        hour = hour if is_before == (hour > 12) else 23.98 if is_before else 0.02
    return dt.datetime.combine(day, dt.time(), dt.timezone.utc) + dt.timedelta(
        minutes=round(60 * hour)
    )
