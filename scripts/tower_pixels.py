"""Runs the map models on a table with one Landsat pixel and its scene's anchors in each row.

The table lacks some things that a map has. They are supplied as docs/validation.md states.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Log
from ..formats import dates
from ..formats.geometry import Point
from ..formats.landsat.sensors import COLOURS
from ..formats.tables.columns import as_days, with_names
from ..formats.tables.file import read_table_file
from ..formats.tables.numbers import to_numbers
from ..science import overpass, penman_monteith, sebal, solar, surface, surface_energy, terrain
from ..science.anchors import crop_albedo
from ..science.atmosphere import WATTS_PER_DAILY_MJ, ZERO_CELSIUS, air_pressure
from ..science.map_settings import MapSettings, SebalSettings, SurfaceSettings
from ..science.pixels import Pixels
from ..workflows.et_models.bright_limit import with_bright_limit
from ..workflows.et_models.entry import EtModel, Fitting
from ..workflows.et_models.registry import MODELS, members_of
from ..workflows.et_models.sebal import SEBAL, calibrated
from ..workflows.et_models.ssebop import SSEBOP, ssebop_model
from ..workflows.maps.candidate_pixels import NoCandidates
from ..workflows.maps.fitted_model import Anchor, Model, daily_et

MODEL_COLUMNS = tuple(sorted(MODELS, key=lambda key: MODELS[key].fit is None))  # ensemble last
OVERPASS_HOUR = 10.5  # mean solar time
FIXED_C_FACTOR = 0.993  # Senay et al. (2013); a table cannot supply a local cold limit
TEMPERATURE_RANGE = 14.0  # K; that of a clear day over US cropland

_NEEDED = (
    *("lat", "lon", "elev_m", *COLOURS, "ts_k", "ts_dem_k"),
    *("cold_ts_dem_k", "cold_ndvi", "hot_ts_dem_k", "hot_ndvi", "hot_rn", "hot_g"),
    *("era5_ta_c", "era5_ea_kpa", "era5_u2", "era5_rs24"),
)
_OPTIONAL = ("eto_gridmet", "etr_gridmet", "openet_geesebal", "tower_rn", "tower_g", "tower_et")

Row = Mapping[str, Any]


def read_pixels(path: Path, log: Log) -> pd.DataFrame:
    table = with_names(
        read_table_file(path, log), ("site", "date", *_NEEDED, *_OPTIONAL), str(path)
    )
    if missing := [name for name in ("site", "date", *_NEEDED) if name not in table]:
        raise InputError(f"{path} lacks the columns {', '.join(missing)}. Add them.")
    numbers = {
        name: to_numbers(table[name], str(path), log) if name in table else np.nan
        for name in (*_NEEDED, *_OPTIONAL)
    }
    days = dates.as_column(as_days(table["date"], str(path), log))
    cover = table.get("cover", "")
    return pd.DataFrame({"site": table["site"], "date": days, "cover": cover, **numbers})


def estimate_pixels(
    table: pd.DataFrame, settings: MapSettings, log: Log, gridmet: float = 0.5
) -> pd.DataFrame:
    """Daily ET by MODEL_COLUMNS, with `ndvi`, `grass`, `rn` and `g`, for each row of `read_pixels`.

    The day's reference ET is gridMET's by the share `gridmet`, and for the rest that of the ERA5
    columns. Where gridMET's is empty it is all ERA5's.
    """
    rows = table.assign(doy=dates.day_of_year(table["date"].to_numpy())).to_dict("records")
    complete = table[["date", *_NEEDED]].notna().all(axis="columns")
    with np.errstate(all="ignore"):
        found = [_estimate(row, settings, gridmet) if ok else {} for row, ok in zip(rows, complete)]
    estimates = pd.DataFrame(
        found, table.index, [*MODEL_COLUMNS, "ndvi", "grass", "rn", "g"], float
    )
    for name in MODEL_COLUMNS:
        if lacking := estimates[name].isna().sum():
            log.note(f"{name}: {lacking} rows lack an input or usable anchors, and are empty.")
    return estimates


def _estimate(row: Row, settings: MapSettings, gridmet: float) -> dict[str, float]:
    utc_hour = OVERPASS_HOUR - row["lon"] / 15
    sun = terrain.sun_at(row["lat"], row["lon"], int(row["doy"]), utc_hour)
    pixel = _pixel(row, _weather(row, utc_hour, gridmet))
    hot, cold = (_anchor(kind, row, pixel, sun) for kind in ("hot", "cold"))
    fitting = Fitting(settings, sun, surface.AtmosphericCorrection(), Log())
    models = {}
    for key, entry in MODELS.items():
        with suppress(NoCandidates):  # as in a map, the ensemble does without this member
            model = _fit(entry, fitting, row, (hot, cold))
            models[key] = model and with_bright_limit(model, fitting)
    found = {}
    for key in MODELS:
        if members := [
            model for one in members_of(key, settings) if (model := models.get(one.key))
        ]:
            found[key] = float(daily_et(members, pixel)[0]["eta"])
    rn, g = _forcing(settings.sebal, sun, cold, row).radiation(pixel)
    return {**found, "ndvi": pixel.ndvi, "grass": pixel.weather["grass"], "rn": rn, "g": g}


def _fit(
    entry: EtModel, fitting: Fitting, row: Row, anchors: tuple[Anchor, Anchor]
) -> Model | None:
    """A model that would calibrate itself on the image gets the table's anchors in its place."""
    (hot, cold), settings = anchors, fitting.settings
    if entry is SSEBOP:
        clear = replace(settings.ssebop, etf_void=np.inf)  # no row of a table is cloud
        return ssebop_model(clear, fitting.sun, FIXED_C_FACTOR)
    if entry.uses_anchors:
        chosen = replace(settings.sebal, cold_condition="metric" if entry is SEBAL else "classic")
        forcing = _forcing(chosen, fitting.sun, cold, row)
        site = fitting.sun, fitting.atmospheric_correction, row["elev_m"]
        radiation = _hot_radiation(row, forcing, hot.pixel)
        return calibrated(forcing.settings, *site, anchors, fitting.log, radiation)
    return entry.fit(fitting) if entry.fit else None


def _forcing(
    settings: SebalSettings, sun: terrain.Sun, cold: Anchor, row: Row
) -> sebal.AtmosphericForcing:
    return sebal.atmospheric_forcing(
        sebal.resolve(settings, has_station=True), sun, cold.pixel, row["elev_m"]
    )


def _weather(row: Row, utc_hour: float, gridmet: float) -> dict[str, float]:
    latitude, elevation, doy = row["lat"], row["elev_m"], row["doy"]
    tair, ea, wind = row["era5_ta_c"], row["era5_ea_kpa"], row["era5_u2"]
    angle = solar.hour_angle(utc_hour, row["lon"], doy)
    tmin = tair - TEMPERATURE_RANGE * overpass.diurnal_temperature_fraction(latitude, doy, angle)
    rs = row["era5_rs24"] / WATTS_PER_DAILY_MJ
    day = {"tmax": tmin + TEMPERATURE_RANGE, "tmin": tmin, "ea": ea, "rs": rs}
    site = {"wind": wind, "elevation": elevation}
    grass, alfalfa = (
        float(penman_monteith.daily_et(**day, **site, latitude=latitude, doy=doy, surface=crop))
        for crop in (penman_monteith.FAO56, penman_monteith.ASCE_ALFALFA)
    )
    their_grass = np.nan_to_num(row["eto_gridmet"], nan=grass)
    their_alfalfa = np.nan_to_num(row["etr_gridmet"], nan=alfalfa * their_grass / grass)
    day["grass"] = grass + gridmet * (their_grass - grass)
    day["alfalfa"] = alfalfa + gridmet * (their_alfalfa - alfalfa)
    ra = solar.interval_extraterrestrial_radiation(latitude, doy, angle, 1)
    clear_sky = {"rs": solar.clear_sky_transmissivity(elevation) * ra, "ratio": 1}
    etr = penman_monteith.hourly_et(
        tair=tair, ea=ea, **site, **clear_sky, surface=penman_monteith.ASCE_ALFALFA
    )
    now = {"tair": tair, "ea": ea, "wind": wind, "etr": float(etr)}
    return {**day, "wind": wind, "soil_evaporation": 0, **{f"overpass_{n}": now[n] for n in now}}


def _pixel(row: Row, weather: dict[str, float]) -> Pixels:
    bands = {colour: float(np.clip(row[colour], 0, 1)) for colour in COLOURS}
    red_plus_nir = bands["red"] + bands["nir"]
    ndvi = surface.normalised_difference(bands["nir"], bands["red"])
    water = surface.looks_like_water(bands["green"], bands["nir"], bands["swir1"], ndvi)
    is_bright = red_plus_nir >= surface.BRIGHTEST_WATER["red_plus_nir"]
    ndvi = surface.water_ndvi(ndvi) if water and not is_bright else ndvi
    ndvi = float(surface.without_bright_water(ndvi, is_bright))
    return Pixels(
        valid=True,
        ndvi=ndvi,
        lst=row["ts_k"],
        albedo=surface.tasumi_albedo(list(bands.values())),
        lai=surface.leaf_area_index(surface.savi(ndvi, red_plus_nir, SurfaceSettings.soil_factor)),
        red_plus_nir=red_plus_nir,
        elevation=row["elev_m"],
        pressure=air_pressure(row["elev_m"]),
        weather=weather,
    )


def _anchor(kind: str, row: Row, pixel: Pixels, sun: terrain.Sun) -> Anchor:
    """An anchor brought to the pixel's height. Only the cold one's albedo is ever used."""
    ndvi = row[f"{kind}_ndvi"]
    surface_there = replace(
        pixel,
        ndvi=ndvi,
        lst=row[f"{kind}_ts_dem_k"] - (row["ts_dem_k"] - row["ts_k"]),
        albedo=crop_albedo(sun.elevation),
        lai=surface.leaf_area_from_ndvi(ndvi),
        red_plus_nir=surface.TYPICAL_RED_PLUS_NIR,
    )
    return Anchor(kind, Point(np.nan, np.nan), surface_there, is_manual=False)


def _hot_radiation(row: Row, forcing: sebal.AtmosphericForcing, hot: Pixels) -> tuple[float, float]:
    """The table's Rn and G, which rest on geeSEBAL's incoming longwave, moved to ours."""
    sky = surface_energy.bastiaanssen_sky_emissivity(solar.clear_sky_transmissivity(row["elev_m"]))
    theirs = sky * surface_energy.black_body(row["era5_ta_c"] + ZERO_CELSIUS)
    gain = surface.broadband_emissivity(hot.lai, hot.ndvi) * (forcing.longwave(hot) - theirs)
    rn = row["hot_rn"] + float(gain)
    return rn, row["hot_g"] * rn / row["hot_rn"]
