"""Distances on the Earth, taken as a sphere."""

from __future__ import annotations

import numpy as np

from .arrays import Array

EARTH_RADIUS_KM = 6371
ELEVATION_RANGE = (-450, 8900)  # m, of all land


def kilometres(longitude: Array, latitude: Array, to_longitude: Array, to_latitude: Array) -> Array:
    """Great-circle distance in km between places in degrees, by the haversine formula."""
    phi, to_phi = np.radians(latitude), np.radians(to_latitude)
    across = np.cos(phi) * np.cos(to_phi) * np.sin(np.radians(to_longitude - longitude) / 2) ** 2
    haversine = np.sin((to_phi - phi) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
