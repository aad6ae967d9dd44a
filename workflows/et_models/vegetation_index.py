"""ET from a crop coefficient that follows NDVI. It needs no thermal band."""

from __future__ import annotations

from collections import Counter

from ...feedback import Log
from ...science import vegetation_et
from ...science.pixels import Estimate, Pixels
from ...science.surface import AtmosphericCorrection
from ..maps.fitted_model import Model
from .entry import EtModel


def vegetation_index(atmospheric_correction: AtmosphericCorrection) -> Model:
    """The model, for an image whose NDVI needs this correction to be that of the surface."""

    def estimate(pixels: Pixels) -> Estimate:
        ndvi = atmospheric_correction.surface_ndvi(pixels.ndvi, pixels.red_plus_nir)
        kc = vegetation_et.crop_coefficient(ndvi, pixels.weather["soil_evaporation"])
        kc = vegetation_et.with_open_water(kc, pixels.ndvi, pixels.red_plus_nir)
        return Estimate(kc * (pixels.weather["grass"] / pixels.weather["alfalfa"]))

    return Model(
        VEGETATION_INDEX.key, estimate, frozenset({"grass", "alfalfa", "soil_evaporation"})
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
    fit=lambda fitting: vegetation_index(fitting.atmospheric_correction),
    uses_rain=True,
    is_in_ensemble=True,
    warn=_warn,
)
