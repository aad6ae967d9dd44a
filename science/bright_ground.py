"""Salt, pale sand and white roofs, which are cool because they reflect and not because they are
wet.
"""

from __future__ import annotations

import numpy as np

from . import solar
from .arrays import Array, clamp
from .atmosphere import LATENT_HEAT, WATTS_PER_DAILY_MJ
from .penman_monteith import daily_longwave, relative_radiation
from .pixels import Pixels, shared
from .surface import AtmosphericCorrection, is_water
from .surface_energy import daily_net_radiation
from .terrain import Sun, daily_exposure, daily_radiation

BRIGHT_ALBEDO = 0.25
BARE_NDVI = 0.25
DAY_WEATHER = ("tmax", "tmin", "ea", "rs")

_FADE = 0.03  # of NDVI and of albedo, so that no rule begins with a step
_ALBEDO_PER_RED_PLUS_NIR = 0.45  # of bare ground


def albedo_of(pixels: Pixels) -> Array:
    """The albedo, 0 to 1, or else that of bare ground with this red and NIR (ETkit's own rule)."""
    if pixels.albedo is None:
        return _ALBEDO_PER_RED_PLUS_NIR * pixels.red_plus_nir
    return pixels.albedo


@shared
def bareness(pixels: Pixels, correction: AtmosphericCorrection) -> Array:
    """A share: 1 on bare land, fading to 0 at a surface NDVI of 0.25 (ETkit's own rule)."""
    ndvi = correction.surface_ndvi(pixels.ndvi)  # as it is from separate layers
    return clamp((BARE_NDVI - ndvi) / _FADE, 0, 1) * np.logical_not(is_water(pixels.ndvi))


@shared
def brightness(pixels: Pixels, correction: AtmosphericCorrection) -> Array:
    """A share: 1 on bright bare land, fading to 0 at an albedo of 0.25 (ETkit's own rule)."""
    share = clamp((albedo_of(pixels) - BRIGHT_ALBEDO) / _FADE, 0, 1)
    return share * bareness(pixels, correction) if np.any(share > 0) else share


@shared
def is_bright(pixels: Pixels, correction: AtmosphericCorrection) -> Array:
    """Where the `brightness` is above 0 (ETkit's own rule)."""
    return np.greater(brightness(pixels, correction), 0)


def corrected_lst(pixels: Pixels, correction: AtmosphericCorrection) -> Array:
    """LST in K, raised by 1 K for each 0.01 of albedo above 0.25 (USGS EROS 2017), on bare land."""
    excess = clamp(albedo_of(pixels) - BRIGHT_ALBEDO, 0)
    return (
        pixels.lst + 100 * excess * bareness(pixels, correction)
        if np.any(excess > 0)
        else pixels.lst
    )


@shared
def most_evaporation(pixels: Pixels, sun: Sun) -> Array:
    """The day's net radiation in mm (FAO-56 eq. 40), or that of a clear day (de Bruin 1987)."""
    weather, albedo = pixels.weather, albedo_of(pixels)
    transmissivity = solar.clear_sky_transmissivity(pixels.elevation)
    rso = transmissivity * daily_radiation(sun.latitude, sun.doy)
    exposure = daily_exposure(sun, pixels.slope) if pixels.slope else 1
    if set(DAY_WEATHER) <= set(weather):
        clearness = relative_radiation(weather["rs"], rso)
        lost = daily_longwave(weather["tmax"], weather["tmin"], weather["ea"], clearness)
        net = (1 - albedo) * (weather["rs"] * exposure) - lost
    else:
        watts = daily_net_radiation(albedo, rso * exposure * WATTS_PER_DAILY_MJ, transmissivity)
        net = watts / WATTS_PER_DAILY_MJ
    return np.float32(clamp(net / LATENT_HEAT, 0))
