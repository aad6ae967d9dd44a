"""RADET, which needs no anchors and no hourly weather."""

from __future__ import annotations

import math

import numpy as np

from ...formats import dates
from ...science import radet, solar
from ...science.lookup import made_once
from ...science.pixels import Estimate, Pixels
from ...science.radet_table import RadetTable, is_uniform
from ...science.surface import is_water
from ..maps.candidate_pixels import NoCandidates
from ..maps.fitted_model import Model
from ..maps.scene_inputs import SceneInputs
from .entry import EtModel, Fitting

SURFACE_NEEDS = frozenset({"lst", "albedo", "lai", "slope"})
_NEEDS = SURFACE_NEEDS | {"farmland", "grass", *radet.DAY_WEATHER}


def _fit(fitting: Fitting) -> Model:
    image, sun = fitting.image, fitting.sun
    hour = _solar_hour(image) if image else radet.LANDSAT_HOUR
    has_cover = bool(image and image.area.land_cover)
    if image and (fault := image.land_cover_fault()):
        fitting.log.warn(f"No farmland was found, so RADET has no advection and reads low. {fault}")
    stations = image.weather.stations if image else None
    if stations is not None and stations["flags"].str.contains("ea_from_tmin").any():
        fitting.log.warn(
            "RADET needs humidity. With it estimated from tmin, desert reads about 0.5 mm high."
        )

    table_for = made_once(RadetTable)

    def estimate(pixels: Pixels) -> Estimate:
        if image and image.is_large and is_uniform(pixels):
            et = table_for(pixels, sun, hour).daily_et(pixels)
            return Estimate(et / pixels.weather["grass"])
        radiative, advective = radet.daily_et(pixels, sun, hour)
        if not np.all(pixels.is_farmland):
            advective = advective * (is_water(pixels.ndvi) | pixels.is_farmland)
        return Estimate((radiative + advective) / pixels.weather["grass"])

    facts = {
        "Solar time of the image (h)": hour,
        "Advection": "on farmland and water" if has_cover else "everywhere, so forests read high",
    }
    return Model(RADET.key, estimate, _NEEDS, "grass", settings={"solar_hour": hour}, facts=facts)


def _solar_hour(image: SceneInputs) -> float:
    acquisition = image.source.acquisition
    if acquisition.is_landsat:
        return radet.LANDSAT_HOUR
    utc_hour = dates.hour_of(dates.as_utc(acquisition.acquired))
    angle = solar.hour_angle(utc_hour, image.grid.centre()[0], acquisition.sun.doy)
    hour = round(12 + float(angle) * 12 / math.pi, 2) % 24
    if not radet.HOURS[0] <= hour <= radet.HOURS[1]:
        raise NoCandidates(
            f"The image was taken at {hour:.1f} h solar time, and RADET needs one from "
            f"{radet.HOURS[0]} to {radet.HOURS[1]} h. Check the overpass time, or use SEBAL."
        )
    return hour


RADET = EtModel(
    "radet",
    "RADET",
    "RADET (no anchors, daily weather)",
    "Kim et al. (2026)",
    fit=_fit,
    needs=lambda settings: SURFACE_NEEDS,
    is_in_ensemble=True,
)
