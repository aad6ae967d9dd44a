"""Fluxes that a record counts as negative where ETkit counts them as positive.

Here net radiation is positive towards the surface, and LE, H and G are positive away from it.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...feedback import Log
from ...science.arrays import Array
from ..tables.units import Unit
from .records import Records
from .unit_trial import Reading

_FALLS = -0.5  # as a correlation with net radiation
_MOST_DEW = {"le": 8, "et": 0.3}  # W/m2 and mm a day that condense, as a mean
_MOST_COOLING = 200  # W/m2 of net radiation that a surface loses
_SUNNY_SEASON = 20  # MJ/m2 of daily Ra


def runs_backwards(name: str, values: Array, records: Records) -> bool:
    """Whether LE, ET or net radiation is negative beyond what dew or night can make it."""
    present = np.isfinite(values)
    if name in _MOST_DEW:
        daily = values * 24 / records.when.hours if name == "et" else values
        gain, loss = np.nansum(np.maximum(daily, 0)), np.nansum(np.maximum(-daily, 0))
        return bool(loss > 3 * gain and loss > _MOST_DEW[name] * present.sum())
    if name != "rn":
        return False
    if records.is_sub_daily:
        return bool(
            np.mean(values[present] < -_MOST_COOLING) > 0.05 and np.nanmax(values) < _MOST_COOLING
        )
    sunny = present & ~(records.daily_ra < _SUNNY_SEASON)
    return bool(sunny.any() and np.median(values[sunny]) < -20)


def reversal_warning(name: str, column: str, unit: Unit, records: Records) -> str:
    return (
        f'{records.name}, column "{column}" is negative where {name} should be positive, so its '
        f"sign was reversed. To keep it, set Columns to {name}={column}[{unit.name} unchanged]."
    )


def with_usual_signs(
    readings: Mapping[str, Reading], records: Records, log: Log
) -> dict[str, Reading]:
    """The readings with H and G reversed where they fall as net radiation rises."""
    result = dict(readings)
    driver = next((readings[name].values for name in ("rn", "le") if name in readings), None)
    for name in ("g", "h"):
        if driver is None or name not in readings or readings[name].unit.manner:
            continue
        reading = readings[name]
        if records.is_sub_daily:
            is_reversed = _falls_by_day(name, reading.values, driver)
        else:
            is_reversed = name == "h" and _closes_when_reversed(result)
        if is_reversed:
            log.warn(reversal_warning(name, reading.column, reading.unit, records))
            unit = reading.unit._replace(manner="reversed")
            result[name] = reading._replace(values=-reading.values, unit=unit)
        elif (
            name == "h"
            and "le" not in readings
            and _mean(reading.values) < -0.1 * _mean(driver) < 0
        ):
            log.warn(
                f'{records.name}, column "{reading.column}" is negative on average, as it is over '
                "a wet field in dry surroundings. If its sign counts upward as negative, set "
                f"Columns to h={reading.column}[{reading.unit.name} reversed]."
            )
    return result


def _mean(values: Array) -> float:
    present = values[np.isfinite(values)]
    return float(present.mean()) if len(present) else np.nan


def _falls_by_day(name: str, values: Array, driver: Array) -> bool:
    """Dry wind over a wet field makes H fall too, but then it is negative at night as well."""
    both = np.isfinite(values + driver)
    values, driver = values[both], driver[both]
    if len(values) < 8 or not np.ptp(values) or np.ptp(driver) < 100:
        return False
    at_night = values[driver <= np.quantile(driver, 0.3)].mean()
    return bool(np.corrcoef(values, driver)[0, 1] < _FALLS and (name == "g" or at_night > 0))


def _closes_when_reversed(readings: Mapping[str, Reading]) -> bool:
    """Whether daily H is negative, and the energy balance needs it to be positive."""
    if not {"rn", "le"} <= set(readings):
        return False
    rn, le, h = (readings[name].values for name in ("rn", "le", "h"))
    available = _mean(rn - readings["g"].values if "g" in readings else rn)
    kept, reversed_ = _mean(le + h), _mean(le - h)
    is_like_le = readings["le"].unit.manner == "reversed"
    return (
        _mean(h) < 0
        and kept < (0.7 if is_like_le else 0.5) * available < reversed_ < 1.15 * available
    )
