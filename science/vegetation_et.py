"""ET from greenness alone. NDVI is that of surface reflectance."""

from __future__ import annotations

import numpy as np

from .arrays import Array, clamp
from .surface import is_water

FULL_COVER = 1.1
WET_SURFACE = 1.2
OPEN_WATER = 1.05  # FAO-56 table 12
DARK = 0.5  # red plus NIR; salt flats and snow pass for water by NDVI, but are brighter


def ground_cover(ndvi: Array) -> Array:
    """The fraction of the ground under green canopy, from NDVI (Trout et al. 2008, as in SIMS)."""
    return clamp(1.26 * ndvi - 0.18, 0, 1)


def basal_coefficient(cover: Array) -> Array:
    """Basal crop coefficient Kcb, a fraction of ETo, from the ground cover by the density
    coefficient (Allen and Pereira 2009).

    ETkit's own rules: the crop is 1 m tall, and dry bare ground gets 0, as FAO-56 advises for
    deserts.
    """
    return FULL_COVER * np.minimum(2 * cover, np.sqrt(cover))


def crop_coefficient(ndvi: Array, wet_soil: Array) -> Array:
    """Crop coefficient Kcb + Ke, a fraction of ETo, with `wet_soil` from 0 when dry to 1 after rain
    (FAO-56 eq. 71).
    """
    cover = ground_cover(ndvi)
    basal = basal_coefficient(cover)
    return basal + np.minimum(wet_soil * (WET_SURFACE - basal), (1 - cover) * WET_SURFACE)


def with_open_water(coefficient: Array, ndvi: Array, red_plus_nir: Array) -> Array:
    """The coefficient with 1.05 on open water (FAO-56 table 12).

    ETkit's own rule: what has the NDVI of water but is bright, such as salt or snow, gets 0.
    """
    return np.where(is_water(ndvi), (red_plus_nir < DARK) * np.float32(OPEN_WATER), coefficient)
