"""Sensible heat by Monin-Obukhov similarity, as in SEBAL (Waters et al. 2002).

`wind` is the speed at the blending height of 200 m, `roughness` the momentum roughness length in
m, and `dt` the air's temperature difference between 0.1 and 2 m in K. `stability` is 1/L, the
inverse of the Obukhov length, so that a flux of 0 is no special case.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .arrays import Array, clamp, replaced
from .lookup import Axis, made_once
from .surface import is_water

KARMAN = 0.41
GRAVITY = 9.81
AIR_HEAT_CAPACITY = 1004  # J/kg/K
BLENDING_HEIGHT = 200
LOWER_HEIGHT, UPPER_HEIGHT = 0.1, 2
MOST_STABLE = 0.5  # L of 2 m; stable air has no solution much beyond it
MAX_PASSES = 100
TOLERANCE = 0.001  # relative change in the resistance


class Pass(NamedTuple):
    """One pass of the iteration at an anchor."""

    friction_velocity: float
    resistance: float
    dt: float
    stability: float


def roughness_from_lai(lai: Array) -> Array:
    """Momentum roughness length of field crops in m, from LAI (Tasumi 2003; Allen et al. 2007, eq.
    33). It is too smooth for orchards.
    """
    return clamp(0.018 * lai, 0.005)


def roughness_from_savi(savi: Array) -> Array:
    """Momentum roughness length in m, from SAVI with a soil factor of 0.5 (as in geeSEBAL)."""
    return np.exp(5.62 * savi - 5.809)


def with_smooth_water(roughness: Array, ndvi: Array) -> Array:
    """The roughness length in m, with 0.0005 m on water (Waters et al. 2002)."""
    return replaced(roughness, is_water(ndvi), np.float32(0.0005))


def blending_wind(wind: float, height: float, vegetation_height: float) -> float:
    """Wind at the blending height (u200) in m/s, from a station's at `height` m over vegetation of
    a height in m (Waters et al. 2002).
    """
    roughness = 0.12 * vegetation_height
    return wind * math.log(BLENDING_HEIGHT / roughness) / math.log(height / roughness)


def air_density(pressure: Array, temperature: Array) -> Array:
    """Air density in kg/m3, from kPa and a temperature in K (Allen et al. 2007, eq. 37)."""
    return 1000 / (1.01 * 287) * pressure / temperature


def momentum_correction(stability: Array) -> Array:
    """Stability correction for momentum psi_m at 200 m, from 1/L in 1/m (Paulson 1970; Webb 1970).
    Stable layers are shallow, so they count 2 m.
    """
    y = (1 - 16 * BLENDING_HEIGHT * np.minimum(stability, 0)) ** 0.25
    unstable = 2 * np.log((1 + y) / 2) + np.log((1 + y**2) / 2) - 2 * np.arctan(y) + np.pi / 2
    return unstable - 5 * UPPER_HEIGHT * np.maximum(stability, 0)


def heat_correction(stability: Array, height: float) -> Array:
    """Stability correction for heat psi_h at a height in m, from 1/L in 1/m (Paulson 1970; Webb
    1970).
    """
    unstable = 2 * np.log((1 + np.sqrt(1 - 16 * height * np.minimum(stability, 0))) / 2)
    return unstable - 5 * height * np.maximum(stability, 0)


def momentum_profile(neutral: Array, stability: Array) -> Array:
    """The ratio k u/u*, from its neutral value ln(200/roughness) (Waters et al. 2002).

    ETkit's own rule: it is at least 1, since calm air would drive it below 0.
    """
    return np.maximum(neutral - momentum_correction(stability), 1)


def heat_profile(stability: Array) -> Array:
    """The product k u* rah, which has no unit, from 1/L in 1/m (Waters et al. 2002)."""
    corrections = heat_correction(stability, LOWER_HEIGHT) - heat_correction(
        stability, UPPER_HEIGHT
    )
    return math.log(UPPER_HEIGHT / LOWER_HEIGHT) + corrections


def iterate_anchor(
    heat: float, lst: float, roughness: float, wind: float, pressure: float, *, damped: bool = True
) -> list[Pass]:
    """The passes that find dT in K for a known sensible `heat` in W/m2 (Waters et al. 2002).

    There are MAX_PASSES of them if they do not converge. ETkit's own rules: the friction velocity
    is averaged with its last value, which stops the swings of light wind, and 1/L is at most
    MOST_STABLE.
    """
    passes: list[Pass] = []
    dt = stability = 0.0
    neutral = math.log(BLENDING_HEIGHT / roughness)
    while len(passes) < MAX_PASSES:
        velocity = target = KARMAN * wind / float(momentum_profile(neutral, stability))
        if damped and passes:
            velocity = (target + passes[-1].friction_velocity) / 2
        resistance = float(heat_profile(stability)) / (KARMAN * velocity)
        capacity = air_density(pressure, lst - dt) * AIR_HEAT_CAPACITY
        dt = min(heat * resistance / capacity, lst / 2)  # the first passes overshoot in calm air
        stability = min(-KARMAN * GRAVITY * heat / (capacity * velocity**3 * lst), MOST_STABLE)
        passes.append(Pass(velocity, resistance, dt, stability))
        if len(passes) > 1:
            change = max(abs(resistance / passes[-2].resistance - 1), abs(target / velocity - 1))
            if change < TOLERANCE / 10:
                break
    return passes


def wind_for_stability(
    stability: float, heat: float, lst: float, roughness: float, pressure: float
) -> float:
    """The u200 in m/s at which a downward `heat` flux in W/m2 has the `stability` 1/L in 1/m.

    It is the definition of the Obukhov length (Waters et al. 2002), solved for the wind.
    """
    capacity = air_density(pressure, lst) * AIR_HEAT_CAPACITY
    velocity = (-KARMAN * GRAVITY * heat / (capacity * stability * lst)) ** (1 / 3)
    profile = momentum_profile(math.log(BLENDING_HEIGHT / roughness), stability)
    return float(velocity * profile / KARMAN)


def sensible_heat(dt: Array, lst: Array, roughness: Array, wind: Array, pressure: Array) -> Array:
    """Sensible heat flux H in W/m2 at the limit of the stability iteration, from dT in K (Allen et
    al. 2007, eq. 28).

    ETkit reads that limit from a table of its own. There 1/L = -g dt M^2 / (lst wind^2 T), where M
    and T are the momentum and heat profiles. So their product depends only on dt/(lst wind^2) and
    on the roughness.
    """
    buoyancy = dt / (lst * wind**2)
    neutral = np.log(BLENDING_HEIGHT / roughness)
    conductance = KARMAN**2 * wind * _inverse_profiles(buoyancy, neutral)
    return air_density(pressure, lst - dt) * AIR_HEAT_CAPACITY * dt * conductance


# The fourth root of the buoyancy is even in its effect. The axes span winds down to 0.2 m/s and
# roughness from 0.1 mm to 4 m.
_ROOT_BUOYANCY = Axis(-0.32, 0.002, 900)
_NEUTRAL = Axis(3.9, 0.05, 214)


def _inverse_profiles(buoyancy: Array, neutral: Array) -> Array:
    row, down = _NEUTRAL.locate(neutral)
    root = np.sqrt(np.sqrt(np.abs(buoyancy)))
    column, across = _ROOT_BUOYANCY.locate(replaced(root, buoyancy < 0, -root))
    with np.errstate(invalid="ignore"):
        index = (row * _ROOT_BUOYANCY.nodes + column).astype(np.intp)
    entry = _table().take(index, axis=0, mode="clip")  # NaN gives a wild index
    value, by_column, by_row, by_both = np.moveaxis(entry, -1, 0)
    return value + by_column * across + (by_row + by_both * across) * down


@made_once
def _table() -> Array:
    """1/(M T) at each node, and its differences to the next ones. The buoyancy that gives each
    stability is explicit, so the table is made by inverting that curve."""
    stable = MOST_STABLE * np.linspace(1, 0, 400, endpoint=False) ** 4
    stability = np.concatenate([stable, [0], -np.geomspace(1e-9, 1e6, 3000)])
    momentum, heat = (
        momentum_profile(_NEUTRAL.values()[:, None], stability),
        heat_profile(stability),
    )
    buoyancy_at_1 = -stability * heat / GRAVITY  # for a momentum profile of 1
    roots = np.copysign(np.abs(buoyancy_at_1) ** 0.25, buoyancy_at_1) / np.sqrt(momentum)
    curves = zip(roots, 1 / (momentum * heat))
    value = np.array([np.interp(_ROOT_BUOYANCY.values(), *curve) for curve in curves])
    by_column = np.diff(value, axis=1, append=value[:, -1:])
    by_row, by_both = (np.diff(part, axis=0, append=part[-1:]) for part in (value, by_column))
    return np.stack([value, by_column, by_row, by_both], axis=-1).reshape(-1, 4).astype(np.float32)
