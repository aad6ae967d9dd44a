"""Warnings where an image does not fit its weather, its hour or the model. The limits are ours."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from ...feedback import Log
from ...science import solar
from ...science.arrays import Array
from ...science.atmosphere import LAPSE_RATE, ZERO_CELSIUS
from .scene_inputs import SceneInputs

FULL_CANOPY = 0.65  # NDVI
LEAST_CANOPY = 20  # pixels
CANOPY_LESS_AIR = (-11, 11)  # K; a watered crop at full cover stays within this of the air
MIDDAY = (9.5, 14.5)  # solar time
EARLIEST_LANDSAT = 8.5  # solar time; SSEBop was made for Landsat, which often passes before 9:30
SMALL_IMAGE = 30  # km2
_LATE_MORNING = 0.75  # of the way from the day's minimum to its maximum


def compare_with_air(scene_inputs: SceneInputs, preview: Mapping[str, Array], log: Log) -> None:
    """Compare the coldest full canopy with the air, at the height of the stations."""
    weather, grid = scene_inputs.weather, scene_inputs.window
    names = ["overpass_tair"] if weather.has("overpass_tair") else ["tmax", "tmin"]
    canopy = preview["ndvi"] > FULL_CANOPY
    if not all(map(weather.has, names)) or canopy.sum() < LEAST_CANOPY:
        return
    middle = grid._replace(
        row=grid.row + grid.height // 2, column=grid.column + grid.width // 2, height=1, width=1
    )
    height = scene_inputs.typical_height if weather.elevation is None else weather.elevation
    found = weather.read(middle, names, height, is_known=False)
    high, low = (float(np.mean(found[name])) for name in (names[0], names[-1]))
    air = low + _LATE_MORNING * (high - low)
    lst = preview["lst"] + LAPSE_RATE * (preview["elevation"] - height)
    crop = float(np.percentile(lst[canopy], 10)) - ZERO_CELSIUS
    if crop - air < CANOPY_LESS_AIR[0]:
        causes = "The weather may be of another day or a lower place, or cloud is not masked."
    elif crop - air > CANOPY_LESS_AIR[1]:
        causes = (
            "The weather may be of another day or a higher place, the temperature layer may be "
            "wrongly scaled, or no crop here is well watered."
        )
    else:
        return
    log.warn(
        f"The coldest full canopy is at {crop:.0f} degC, and the air at about {air:.0f} degC. A "
        f"watered crop is close to the air, so the whole map may be far off. {causes}"
    )


def warn_of_hour(scene_inputs: SceneInputs, log: Log) -> None:
    """SSEBop's dT is one figure for the day, but the ground's contrast shrinks away from noon."""
    image = scene_inputs.source.acquisition
    utc = image.acquired.hour + image.acquired.minute / 60
    angle = solar.hour_angle(utc, scene_inputs.grid.centre()[0], image.sun.doy)
    hour = (12 + np.degrees(angle) / 15) % 24
    is_landsat = image.description.startswith("Landsat") or re.match(r"L[COTE]0?\d", image.name)
    if not (EARLIEST_LANDSAT if is_landsat else MIDDAY[0]) <= hour <= MIDDAY[1]:
        log.warn(
            f"The image was taken at {int(hour):02}:{int(hour % 1 * 60):02} solar time. SSEBop "
            "assumes the contrast between wet and dry ground of 09:30 to 14:30, so it reads too "
            "high on dry ground at this hour. Check the overpass time, or use SEBAL."
        )


def warn_if_small(scene_inputs: SceneInputs, log: Log) -> None:
    """For a model that seeks its wettest or driest land in the image itself."""
    grid = scene_inputs.grid
    area = np.prod(grid.pixel_metres()) * grid.width * grid.height / 1e6
    if area < SMALL_IMAGE:
        log.warn(
            f"The image covers only {area:.2g} km2. It may hold no fully watered crop or no dry, "
            "bare field for the model to calibrate itself on, and ET can then be over 1 mm off. "
            "Give a larger image, and choose your area with the extent (EXTENT)."
        )
