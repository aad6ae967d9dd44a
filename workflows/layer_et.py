"""SEBAL, SSEBop and RADET on LST, NDVI and albedo layers from any sensor."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ..errors import InputError
from ..feedback import Log
from ..formats.blocks import Engine
from ..formats.staging import PathLike
from ..science import penman_monteith, solar
from ..science.arrays import Array
from ..science.daily_terms import DailyTerms, Records
from ..science.map_settings import MapSettings, SebalSettings, SsebopSettings
from ..science.settings import checked
from .area import Area
from .et_map import EtMap
from .et_models.mapping import map_et, with_weather
from .et_models.radet import RADET
from .et_models.sebal import form_of
from .et_models.ssebop import SSEBOP, resolve
from .layer_source import LayerSource, SurfaceLayers
from .maps.map_weather import ManualValue
from .maps.scene_inputs import SceneInputs
from .maps.surface_source import Block
from .settings import ETO, ETR_DAY, ETR_HOUR, RS_DAY, TMAX, TMIN, WIND

if TYPE_CHECKING:
    from .weather.layer import WeatherLike

USUAL_HOUR_SHARE = (0.04, 0.25)  # of the day's ETr


@checked(WIND, ETR_HOUR, ETR_DAY, RS_DAY)
def sebal(
    layers: SurfaceLayers,
    outputs: Mapping[str, PathLike],
    weather: WeatherLike | None = None,
    *,
    wind: float | None = None,
    etr_hour: float | None = None,
    etr_day: float | None = None,
    rs_day: float | None = None,
    area: Area | None = None,
    settings: SebalSettings | None = None,
    engine: Engine | None = None,
    log: Log | None = None,
) -> EtMap:
    """Write any of "eta", "etf", "quality", "rn", "g", "h" and "le".

    Give a `weather` layer, or the `wind` (m/s at 2 m) and alfalfa reference ET (mm/h) at the
    overpass and that of the day (mm). `rs_day` (MJ/m2) serves the evaporative fraction.
    """
    settings, log = settings or SebalSettings(), (log or Log()).branch()
    if weather is None and None in (wind, etr_hour, etr_day):
        raise InputError(
            "SEBAL needs a weather layer, or else all three of: the wind, the alfalfa reference ET "
            "at the overpass, and that of the day."
        )
    if not layers.albedo:
        raise InputError("SEBAL needs an albedo layer. SSEBop does without one.")
    if etr_hour and etr_day and not USUAL_HOUR_SHARE[0] < etr_hour / etr_day < USUAL_HOUR_SHARE[1]:
        log.warn("The overpass hour usually has about a tenth of the day's ETr. Check the two.")
    if not layers.lai:
        log.note("With no LAI layer, leaf area was estimated from NDVI.")
    manual = {"overpass_wind": wind, "overpass_etr": etr_hour, "alfalfa": etr_day, "rs": rs_day}
    is_classic = settings.cold_condition == "classic"
    model, chosen = form_of(settings).key, MapSettings(sebal=settings)
    source = LayerSource(layers, log)
    scene_inputs = with_weather(source, area or Area(), weather, manual, model, chosen, log)
    if settings.upscaling == "evaporative" or (is_classic and settings.upscaling == "automatic"):
        _assume_clear_day(scene_inputs, log)
    return map_et(scene_inputs, model, outputs, chosen, engine or Engine(), log)


@checked(TMAX, TMIN, ETO)
def ssebop(
    layers: SurfaceLayers,
    outputs: Mapping[str, PathLike],
    weather: WeatherLike | None = None,
    *,
    tmax: ManualValue | None = None,
    tmin: ManualValue | None = None,
    eto: ManualValue | None = None,
    area: Area | None = None,
    settings: SsebopSettings | None = None,
    engine: Engine | None = None,
    log: Log | None = None,
) -> EtMap:
    """Write any of "eta", "etf", "quality", "dt" and "tcold".

    Give a `weather` layer, or `tmax` and `tmin` (degC) and if possible the grass reference `eto`
    (mm/day), each as a number or a raster.
    """
    log = (log or Log()).branch()
    settings = resolve(settings or SsebopSettings(), bool(layers.albedo))
    if weather is None and (tmax is None or tmin is None):
        raise InputError(
            "SSEBop needs a weather layer, or the day's maximum and minimum temperature."
        )
    if settings.dt_albedo == "pixel" and not layers.albedo:
        raise InputError("dT from each pixel's albedo needs an albedo layer.")
    if eto is not None and settings.reference != "grass":
        raise InputError(
            "Reference ET that is entered manually is for grass. Set the reference crop to grass."
        )
    if not layers.albedo:
        log.note(
            "With no albedo layer, bright ground such as salt is not corrected, and reads wet."
        )
    manual = {"tmax": tmax, "tmin": tmin, "grass": eto}
    source, chosen = LayerSource(layers, log), MapSettings(ssebop=settings)
    scene_inputs = with_weather(source, area or Area(), weather, manual, SSEBOP.key, chosen, log)
    if weather is None and eto is None:
        _reference_from_temperature(scene_inputs, settings.reference, log)
    return map_et(scene_inputs, SSEBOP.key, outputs, chosen, engine or Engine(), log)


def radet(
    layers: SurfaceLayers,
    outputs: Mapping[str, PathLike],
    weather: WeatherLike,
    *,
    area: Area | None = None,
    engine: Engine | None = None,
    log: Log | None = None,
) -> EtMap:
    """Write any of "eta", "etf" and "quality". The weather layer needs only daily records."""
    log, settings = (log or Log()).branch(), MapSettings()
    if not layers.albedo:
        raise InputError("RADET needs an albedo layer. SSEBop does without one.")
    if not layers.lai:
        log.note("With no LAI layer, leaf area was estimated from NDVI.")
    source = LayerSource(layers, log)
    scene_inputs = with_weather(source, area or Area(), weather, {}, RADET.key, settings, log)
    return map_et(scene_inputs, RADET.key, outputs, settings, engine or Engine(), log)


def _assume_clear_day(scene_inputs: SceneInputs, log: Log) -> None:
    if not scene_inputs.weather.has("rs"):
        sun = scene_inputs.source.acquisition.sun
        ra = float(solar.extraterrestrial_radiation(sun.latitude, sun.doy))
        scene_inputs.weather.derive(
            "rs", (), lambda block: ra * solar.clear_sky_transmissivity(block["elevation"])
        )
        log.warn("The day's solar radiation was not given, so the whole day was taken as clear.")


def _reference_from_temperature(scene_inputs: SceneInputs, reference: str, log: Log) -> None:
    sun, month = scene_inputs.source.acquisition.sun, scene_inputs.weather.date.month
    surface = penman_monteith.FAO56 if reference == "grass" else penman_monteith.ASCE_ALFALFA

    def reference_et(block: Block) -> Array:
        site = {"latitude": sun.latitude, "elevation": block["elevation"], "doy": sun.doy}
        day = DailyTerms(Records(**site, month=month, tmax=block["tmax"], tmin=block["tmin"]))
        weather = {name: getattr(day, name) for name in ("tmax", "tmin", "ea", "wind", "rs")}
        return penman_monteith.daily_et(**weather, **site, surface=surface)

    scene_inputs.weather.derive(reference, ("tmax", "tmin"), reference_et)
    log.warn(
        "Reference ET was computed from temperature alone, with FAO-56's estimates for missing "
        "humidity, radiation and wind. It can be 30 % off on a single day: give it, or a weather "
        "layer."
    )
