"""What differs between the Landsat sensors, and between their quality bands."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...science.arrays import Array

COLOURS = ("blue", "green", "red", "nir", "swir1", "swir2")
# The gain and offset of Collection 2 Level-2, the same for every scene. The temperature is in K.
LEVEL_2_REFLECTANCE, LEVEL_2_TEMPERATURE = (0.0000275, -0.2), (0.00341802, 149.0)


class Sensor(NamedTuple):
    """`bands`, `irradiance` and `albedo_weights` follow COLOURS.

    `irradiance` (W/m2/um; Chander et al. 2009), `k1` and `k2` serve where the MTL has no factors.
    `haze` holds the red and the NIR constants of `clear_day_haze`.
    """

    name: str
    bands: tuple[int, ...]
    thermal_band: int
    k1: float
    k2: float
    albedo_weights: tuple[float, ...]
    haze: tuple[tuple[float, ...], tuple[float, ...]]
    irradiance: tuple[float, ...] = ()


_TM_BANDS, _OLI_BANDS = (1, 2, 3, 4, 5, 7), (2, 3, 4, 5, 6, 7)
_TM_WEIGHTS = (0.293, 0.274, 0.233, 0.157, 0.033, 0.011)
_ETM_WEIGHTS = (0.293, 0.274, 0.231, 0.156, 0.034, 0.012)
_OLI_WEIGHTS = (0.300, 0.277, 0.233, 0.143, 0.035, 0.012)
_TM_HAZE = (
    (0.951, -0.000329, 0.00028, 0.0875, 0.1014, 0.286),
    (0.375, -0.000479, 0.005018, 0.1355, 0.6621, 0.189),
)
_OLI_HAZE = (
    (0.942, -0.000261, 0.000406, 0.0928, 0.1125, 0.286),
    (0.248, -0.00041, 0.000563, 0.2256, 0.7991, 0.189),
)
_TM4_SUN = (1983, 1795, 1539, 1028, 219.8, 83.49)
_TM5_SUN = (1983, 1796, 1536, 1031, 220.0, 83.44)
_ETM_SUN = (1997, 1812, 1533, 1039, 230.8, 84.90)

SENSORS = {
    4: Sensor("Landsat 4 TM", _TM_BANDS, 6, 671.62, 1284.30, _TM_WEIGHTS, _TM_HAZE, _TM4_SUN),
    5: Sensor("Landsat 5 TM", _TM_BANDS, 6, 607.76, 1260.56, _TM_WEIGHTS, _TM_HAZE, _TM5_SUN),
    7: Sensor("Landsat 7 ETM+", _TM_BANDS, 6, 666.09, 1282.71, _ETM_WEIGHTS, _TM_HAZE, _ETM_SUN),
    8: Sensor("Landsat 8", _OLI_BANDS, 10, 774.8853, 1321.0789, _OLI_WEIGHTS, _OLI_HAZE),
    9: Sensor("Landsat 9", _OLI_BANDS, 10, 799.0284, 1329.2405, _OLI_WEIGHTS, _OLI_HAZE),
}


class Quality(NamedTuple):
    """A quality band decoded. `obscured` is cloud, cirrus, shadow or snow."""

    fill: Array
    obscured: Array
    water: Array


def _collection_2(bits: Array) -> Quality:
    # The "clear" bit 6 is no use: it stays set in shadow.
    return Quality((bits & 1) != 0, (bits & 0b111110) != 0, (bits & 1 << 7) != 0)


def _collection_1(bits: Array) -> Quality:
    obscured = ((bits & 1 << 4) != 0) | _high_confidence(bits, 5, 7, 9, 11)
    return Quality((bits & 0b11) != 0, obscured, np.zeros(bits.shape, bool))


def _pre_collection(bits: Array) -> Quality:
    obscured = _high_confidence(bits, 10, 12, 14)
    return Quality((bits & 0b111) != 0, obscured, _high_confidence(bits, 4))


def _espa(bits: Array) -> Quality:
    """The pixel_qa band. Its bit 10 is terrain that hides the pixel."""
    obscured = ((bits & 0b111000) != 0) | _high_confidence(bits, 8)
    return Quality((bits & (1 | 1 << 10)) != 0, obscured, (bits & 1 << 2) != 0)


def _high_confidence(bits: Array, *lower_bits: int) -> Array:
    """Whether both bits are set in any of the two-bit fields that start at `lower_bits`."""
    return (bits & (bits >> 1) & sum(1 << bit for bit in lower_bits)) != 0


QUALITY_DECODERS: dict[int, Callable[[Array], Quality]] = {
    -1: _espa,
    0: _pre_collection,
    1: _collection_1,
    2: _collection_2,
}
