"""Opens a Landsat scene in whichever form it comes."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta, timezone

from ...errors import InputError
from ..staging import PathLike
from . import band_names as names
from .delivery import open_delivery
from .scene import Scene, described_scene
from .undescribed import undescribed_scene, with_surface_reflectance

_SAME_TIME = timedelta(minutes=10)


def open_scene(path: PathLike, overpass: datetime | None = None) -> Scene:
    """The scene of an MTL file, an archive, a stack, a band file or a folder.

    `overpass` is for a scene without an MTL file. Where a folder holds Level-1 bands and surface
    reflectance, the bands that the MTL file describes are used if they are all there.
    """
    delivery = open_delivery(path)
    if not delivery.mtl.groups:
        return undescribed_scene(delivery, overpass)
    scene = described_scene(delivery)
    if scene.level == 1 and names.ESPA_SURFACE in map(names.mark_of, delivery.names):
        if _has_own_bands(scene):
            note = (
                "The folder also holds surface reflectance. The MTL file's Level-1 bands were used."
            )
            scene = replace(scene, notes=(note,))
        else:
            scene = with_surface_reflectance(scene)
    given = overpass and overpass.replace(tzinfo=overpass.tzinfo or timezone.utc)
    if given and abs(given - scene.acquired) > _SAME_TIME:
        text = f"The MTL file says {scene.acquired:%Y-%m-%d %H:%M} UTC, so OVERPASS was not used."
        scene = replace(scene, warnings=(text,))
    return replace(scene, notes=(*delivery.notes, *scene.notes))


def _has_own_bands(scene: Scene) -> bool:
    with suppress(InputError):
        bands = map(scene.reflective, ("blue", "green", "red", "nir", "swir1", "swir2"))
        return all(scene.find(band) for band in bands)
    return False
