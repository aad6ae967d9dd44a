"""Fits SSEBop to an image."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any, Callable

from ...errors import SettingError
from ...feedback import Log
from ...formats.blocks import Engine
from ...science import ssebop
from ...science.arrays import Array
from ...science.atmosphere import ZERO_CELSIUS
from ...science.map_settings import SsebopSettings
from ...science.pixels import Estimate, Pixels
from ...science.terrain import Sun
from ..maps.candidate_pixels import NoCandidates, Survey
from ..maps.scene_inputs import Landscape
from ..maps.surface_source import Needs
from .fano_field import fano_field
from .model import Model

USUAL_C = (0.94, 1.02)
POSSIBLE_C = (0.85, 1.1)


def resolve(settings: SsebopSettings, has_albedo_layer: bool = False) -> SsebopSettings:
    """The settings with all but the cold limit decided."""
    if settings.c_factor is not None and settings.cold_limit == "automatic":
        settings = replace(settings, cold_limit="fixed")
    low, high = POSSIBLE_C
    if settings.cold_limit == "fixed" and not low <= (settings.c_factor or 0) <= high:
        raise SettingError(f"A fixed cold limit needs a c factor of {low} to {high}, such as 0.98.")
    if settings.dt_albedo == "automatic":
        settings = replace(settings, dt_albedo="pixel" if has_albedo_layer else "constant")
    return settings


def needs_of(settings: SsebopSettings) -> Needs:
    wanted = {
        "albedo": settings.dt_albedo == "pixel",
        "rs": settings.dt_radiation == "station",
        "ea": settings.dt_humidity == "station",
    }
    return frozenset({"lst", "tmax", "tmin", settings.reference, *filter(wanted.get, wanted)})


def fit_ssebop(
    landscape: Landscape,
    settings: SsebopSettings,
    survey: Callable[[], Survey],
    engine: Engine,
    log: Log,
) -> Model:
    """Find the cold limit, for `settings` from `resolve`."""
    needs = needs_of(settings)
    landscape.weather.require(needs, "SSEBop")
    if settings.cold_limit == "automatic":
        settings = replace(settings, cold_limit=_suitable_method(landscape, settings, survey, log))
    if settings.cold_limit == "fano":
        field = fano_field(landscape, settings, needs, engine, log)
        landscape.weather.add_field("c_factor", field.read)
        facts: dict[str, Any] = {"Cold limit": "FANO", "c factor, least to greatest": field.range}
        needs |= {"c_factor"}
    else:
        if settings.cold_limit != "fixed":
            settings = replace(settings, c_factor=scene_c_factor(landscape, settings, survey()))
        facts = {"Cold limit": f"c factor ({settings.cold_limit})", "c": f"{settings.c_factor:.4f}"}
        if not USUAL_C[0] <= (settings.c_factor or 0) <= USUAL_C[1]:
            log.warn(
                f"SSEBop's c factor is {settings.c_factor:.3f}, and 0.96 to 1.0 is usual. Check "
                "the maximum air temperature, and look for unmasked cloud."
            )
    model = ssebop_model(settings, landscape.source.acquisition.sun)
    return replace(model, needs=needs, facts=facts)


def ssebop_model(settings: SsebopSettings, sun: Sun) -> Model:
    """The model whose c factor is the pixels' own "c_factor", or else that of the settings."""

    def estimate(pixels: Pixels) -> Estimate:
        c = pixels.weather.get("c_factor", settings.c_factor)
        dt = ssebop.temperature_difference(pixels, sun.latitude, sun.doy, settings)
        return ssebop.estimate(
            pixels.lst, c * (pixels.weather["tmax"] + ZERO_CELSIUS), dt, settings
        )

    factor = settings.k if settings.reference == "grass" else 1.0
    return Model(
        "ssebop", estimate, needs_of(settings), settings.reference, factor, asdict(settings)
    )


def scene_c_factor(landscape: Landscape, settings: SsebopSettings, survey: Survey) -> float:
    """The c factor as a statistic of the well-watered pixels."""
    ratios = _green_ratios(landscape, settings, survey)
    if len(ratios) < ssebop.LEAST_GREEN_PIXELS:
        raise NoCandidates(
            f"{len(ratios)} pixels have an NDVI above {_green_ndvi(landscape, settings):g}, "
            f"and a c factor needs {ssebop.LEAST_GREEN_PIXELS}. Set the cold limit to FANO, or "
            "give a fixed c factor."
        )
    return ssebop.c_factor(ratios, "mean" if settings.cold_limit == "mean" else "percentile")


def _suitable_method(
    landscape: Landscape, settings: SsebopSettings, survey: Callable[[], Survey], log: Log
) -> Any:
    if landscape.source.acquisition.reflectance == "surface":
        log.note("SSEBop's cold limit is by FANO, which suits surface-reflectance NDVI.")
        return "fano"
    green = len(_green_ratios(landscape, settings, survey()))
    if green >= ssebop.LEAST_GREEN_PIXELS:
        log.note(
            "SSEBop's cold limit is by the c factor of the greenest pixels, since FANO runs low "
            "unless NDVI is from surface reflectance."
        )
        return "percentile"
    log.warn(
        f"{green} pixels have an NDVI above {_green_ndvi(landscape, settings):g}, too few for a c "
        "factor, so SSEBop's cold limit is by FANO. That assumes surface-reflectance NDVI, and "
        "reads low on a Level-1 or hazy scene. Prefer the Level-2 product."
    )
    return "fano"


def _green_ndvi(landscape: Landscape, settings: SsebopSettings) -> float:
    usual = 0.75 if landscape.source.acquisition.reflectance == "surface" else 0.7
    return usual if settings.green_ndvi is None else settings.green_ndvi


def _green_ratios(landscape: Landscape, settings: SsebopSettings, survey: Survey) -> Array:
    tmax = survey.tmax + ZERO_CELSIUS
    return ssebop.green_ratios(survey.lst, survey.ndvi, tmax, _green_ndvi(landscape, settings))
