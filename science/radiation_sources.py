"""The registry of the sources of daily solar radiation. Their equations are `radiation_models`."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

from . import radiation_models as models
from .arrays import Array, first_known

AUTOMATIC = "automatic"
MEASURED = "measured"

Day = Any  # a `daily_terms.DailyTerms`, which itself reads this registry


def _angstrom(day: Day) -> Array:
    a, b = day.procedures.angstrom_a, day.procedures.angstrom_b
    return models.angstrom(day.ra, day.observed_sunshine_share, a, b)


def _glover_mcculloch(day: Day) -> Array:
    return models.glover_mcculloch(day.ra, day.observed_sunshine_share, day.records.latitude)


def cloud_cover(day: Day) -> Array:
    """The recorded cloud fraction, 0 to 1. Without one it is 1 - n/N (ETkit's own rule)."""
    return first_known(day.records.cloud, 1 - day.observed_sunshine_share)


def _black(day: Day) -> Array:
    return models.black(day.ra, cloud_cover(day))


def _temperature_range(day: Day) -> Array:
    return models.temperature_range(day.ra, day.temperature_range, day.rso, day.procedures.krs)


def _sabbagh(day: Day) -> Array:
    site = day.records
    return models.sabbagh(
        day.ra, site.sunshine, day.day_length, day.rh, site.tmax, site.latitude, site.month
    )


class RadiationModel(NamedTuple):
    """`estimate` gives Rs in MJ/m2 per day, and `flag` marks the rows that it served."""

    title: str
    estimate: Callable[[Day], Array]
    flag: str
    needs: str


# Saved models depend on this order: add at the end.
RADIATION_MODELS = {
    "angstrom": RadiationModel("Angstrom", _angstrom, "rs_from_sunshine", "sunshine"),
    "glover_mcculloch": RadiationModel(
        "Glover-McCulloch",
        _glover_mcculloch,
        "rs_from_glover_mcculloch",
        "sunshine, below 60 degrees of latitude",
    ),
    "black": RadiationModel("Black", _black, "rs_from_cloud", "cloud or sunshine"),
    "temperature_range": RadiationModel(
        "Temperature range (Hargreaves)", _temperature_range, "rs_from_temperature", "tmax and tmin"
    ),
    "sabbagh": RadiationModel(
        "Sabbagh (experimental)",
        _sabbagh,
        "rs_from_sabbagh",
        "sunshine and a tmax of 5 degC or more, north of the equator",
    ),
    MEASURED: RadiationModel("Measured", lambda day: day.records.rs, "", "rs"),
}
