"""Measured surface fluxes in W/m2: Rn is positive downward, G into the soil, H and LE upward."""

from __future__ import annotations

import numpy as np

from .arrays import Array

MIN_COVERAGE = 0.8  # of a day's records
CLOSURES = {
    "none": "None",
    "bowen": "Keep the Bowen ratio: scale H and LE alike",
    "residual": "Give the whole gap to LE",
}


def evaporation_rate(latent_heat_flux: Array, latent_heat: Array) -> Array:
    """ET in mm/h, from LE in W/m2 and latent heat in J/kg (Allen et al. 2007, eq. 52)."""
    return latent_heat_flux * 3600 / latent_heat


def closure_ratio(le: Array, h: Array, available: Array) -> Array:
    """Energy balance ratio (H + LE)/(Rn - G), where Rn - G is above 0 W/m2 (Wilson et al. 2002)."""
    return (h + le) / np.where(available > 0, available, np.nan)
