"""Net radiation and soil heat flux at the overpass, in W/m2. Temperatures are in K."""

from __future__ import annotations

import numpy as np

from .arrays import Array
from .atmosphere import ZERO_CELSIUS
from .surface import is_water

STEFAN_BOLTZMANN = 5.67e-8
SOLAR_CONSTANT = 1367


def incoming_shortwave(incidence: Array, inverse_distance: float, transmissivity: Array) -> Array:
    """Incoming shortwave radiation under a clear sky in W/m2 (Waters et al. 2002).

    On level ground, `incidence` is the sine of the sun's elevation.
    """
    return SOLAR_CONSTANT * inverse_distance * incidence * transmissivity


def bastiaanssen_sky_emissivity(transmissivity: Array) -> Array:
    """Emissivity of the atmosphere, from its shortwave transmissivity (Bastiaanssen 1995; Allen et
    al. 2007, eq. 25).
    """
    return 0.85 * (-np.log(transmissivity)) ** 0.09


def brutsaert_sky_emissivity(ea: Array, air_temperature: Array) -> Array:
    """Emissivity of a clear sky, from vapour pressure in kPa and the air in K (Brutsaert 1975)."""
    return 1.24 * (10 * ea / air_temperature) ** (1 / 7)


def black_body(temperature: Array) -> Array:
    """Radiation of a black body in W/m2 at a temperature in K (the Stefan-Boltzmann law)."""
    return STEFAN_BOLTZMANN * np.square(np.square(1.0 * temperature))  # integers overflow


def net_radiation(
    shortwave: Array, longwave: Array, albedo: Array, emissivity: Array, lst: Array
) -> Array:
    """Net radiation Rn in W/m2, from the incoming shortwave and longwave in W/m2 and LST in K
    (Waters et al. 2002).
    """
    return (1 - albedo) * shortwave + emissivity * (longwave - black_body(lst))


def soil_heat_flux(net_radiation: Array, lst: Array, albedo: Array, ndvi: Array) -> Array:
    """Soil heat flux G near midday in W/m2, from Rn in W/m2 and LST in K (Bastiaanssen 2000; Allen
    et al. 2007, eq. 26).
    """
    bare = 1 - 0.98 * np.square(np.square(ndvi))
    return (lst - ZERO_CELSIUS) * (0.0038 + 0.0074 * albedo) * bare * net_radiation


def metric_soil_heat_flux(net_radiation: Array, lst: Array, lai: Array) -> Array:
    """Midday soil heat flux G in W/m2, from Rn in W/m2, LST in K and LAI (Allen et al. 2007)."""
    covered = (0.05 + 0.18 * np.exp(-0.521 * lai)) * net_radiation
    return np.where(lai >= 0.5, covered, 1.80 * (lst - ZERO_CELSIUS) + 0.084 * net_radiation)


def is_water_or_snow(lst: Array, albedo: Array, ndvi: Array) -> Array:
    """Where G/Rn is 0.5: on water, and on snow by its LST in K and albedo (Waters et al. 2002)."""
    return is_water(ndvi) | ((lst < 277.15) & (albedo > 0.45))


def daily_net_radiation(albedo: Array, shortwave: Array, transmissivity: Array) -> Array:
    """Net radiation as a 24-hour mean in W/m2, from that of the shortwave (de Bruin 1987)."""
    return (1 - albedo) * shortwave - 110 * transmissivity


stores_half = is_water_or_snow  # its name in version 0.1.0
