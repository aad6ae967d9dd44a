"""ET from a crop coefficient that follows NDVI. It needs no thermal band."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...feedback import Log
from ...science import vegetation_et
from ...science.pixels import Estimate, Pixels
from ...science.surface import AtmosphericCorrection
from ...science.terrain import Sun
from ..maps.fitted_model import Model
from .entry import EtModel


def vegetation_index(
    atmospheric_correction: AtmosphericCorrection, sun: Sun | None = None
) -> Model:
    """The model, for an image whose NDVI needs this correction to be that of the surface.

    Crop classes need the `sun`, for the season.
    """

    def estimate(pixels: Pixels) -> Estimate:
        ndvi = atmospheric_correction.surface_ndvi(pixels.ndvi, pixels.red_plus_nir)
        wet_soil = pixels.weather["soil_evaporation"]
        kc = vegetation_et.crop_coefficient(ndvi, wet_soil)
        for crop in list(vegetation_et.Crop)[1:]:
            if sun and np.any(is_own := pixels.crop == crop):
                basal = vegetation_et.class_coefficient(crop, ndvi, sun.doy, sun.latitude)
                kc = np.where(is_own, vegetation_et.crop_coefficient(ndvi, wet_soil, basal), kc)
        kc = vegetation_et.with_open_water(kc, pixels.ndvi, pixels.red_plus_nir)
        return Estimate(kc * (pixels.weather["grass"] / pixels.weather["alfalfa"]))

    return Model(
        VEGETATION_INDEX.key, estimate, frozenset({"grass", "alfalfa", "soil_evaporation", "crop"})
    )


def _warn(pixel_counts: Counter[str], log: Log) -> None:
    log.warn(
        "The vegetation index gives the ET of a well-watered crop of that greenness. It cannot "
        "see water stress, nor bare soil that irrigation has wetted."
    )


VEGETATION_INDEX = EtModel(
    "vegetation_index",
    "Vegetation index",
    "Vegetation index (no thermal band, blind to stress)",
    "Trout et al. (2008), Allen and Pereira (2009) and FAO-56",
    fit=lambda fitting: vegetation_index(fitting.atmospheric_correction, fitting.sun),
    uses_crops=True,
    uses_rain=True,
    is_in_ensemble=True,
    warn=_warn,
)
