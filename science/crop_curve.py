"""The single crop coefficient Kc of FAO-56 chapter 6."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Array

STAGES = ("initial", "development", "mid", "late")
LEAST_ADJUSTED_KC_END = 0.45  # a crop that dries in the field no longer responds to climate
WIND_RANGE = (1, 6)  # m/s
RHMIN_RANGE = (20, 80)  # %


class Crop(NamedTuple):
    """Three coefficients, the height at mid-season in m, and four stage lengths in days."""

    kc_ini: float
    kc_mid: float
    kc_end: float
    height_m: float
    l_ini: float
    l_dev: float
    l_mid: float
    l_late: float

    @property
    def stage_ends(self) -> Array:
        """The last day of each stage, counted from planting."""
        return np.cumsum([self.l_ini, self.l_dev, self.l_mid, self.l_late])


def crop_coefficient(day: Array, crop: Crop) -> Array:
    """Crop coefficient Kc, with `day` 1 on the planting day and NaN outside the season (FAO-56 eq.
    66).
    """
    kc = np.interp(day, crop.stage_ends, [crop.kc_ini, crop.kc_mid, crop.kc_mid, crop.kc_end])
    return np.where((day >= 1) & (day <= crop.stage_ends[-1]), kc, np.nan)


def stage_of(day: Array, crop: Crop) -> Array:
    """Each day's growth stage of FAO-56 chapter 6, as its position in STAGES."""
    return np.searchsorted(crop.stage_ends, day)


def climate_adjustment(wind: Array, rhmin: Array, height: float) -> Array:
    """What is added to Kc for a stage's mean wind in m/s and minimum humidity in %, for a crop
    `height` in m (FAO-56 eqs. 62 and 65).
    """
    dryness = 0.04 * (np.clip(wind, *WIND_RANGE) - 2) - 0.004 * (np.clip(rhmin, *RHMIN_RANGE) - 45)
    return dryness * (np.clip(height, 0.1, 10) / 3) ** 0.3
