"""The steps between a file's values and the weather layer's. Each is counted in the log."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...formats import dates
from ...formats.schemas.weather import run_starts
from ...formats.stations.column_setting import Choice
from ...formats.stations.column_values import CALM, Reading
from ...formats.stations.open_questions import UncertainColumn
from ...formats.stations.records import Records
from ...formats.tables.numbers import distinct_texts
from ...science import atmosphere, solar
from ...science.arrays import Array
from ..settings import WIND_HEIGHT

_TWILIGHT = 0.1  # MJ/m2 per hour of Ra, below which a pyranometer reads next to nothing
_DEW_MARGIN = 3  # degC by which two sound sensors may put the dew point above the air
_SEA_LEVEL = 101.3  # kPa
_PRESSURE_SWING = 3  # kPa by which weather moves a station's pressure


def repair(
    values: dict[str, Array],
    records: Records,
    readings: Mapping[str, Reading],
    wind_height: float | None,
    log: Log,
) -> dict[str, Array]:
    """Bring `values` to the layer's conventions in place, and return the rows to flag."""
    flags: dict[str, Array] = {}
    if "wind" in values:
        _fill_calms(values, records, log)
        height = _wind_height(records, readings["wind"], wind_height, log)
        values["wind"] = atmosphere.wind_at_2m(values["wind"], height)
    if "pressure" in values:
        _check_pressure(values, records, readings["pressure"].column, log)
    if records.is_sub_daily:
        if "tair" not in values and {"tmax", "tmin"} <= set(values):
            values["tair"] = (values["tmax"] + values["tmin"]) / 2
            log.note("Each row's air temperature is the mean of its maximum and minimum.")
        for name in {"rs", "sunshine"} & set(values):
            flags |= _fill_nights(name, values, records, log)
    flags |= _empty_contradictions(values, records, log)
    _derive_vapour_pressure(values, records, readings, log)
    return flags


def ask_about_swapped(readings: Mapping[str, Reading], source: str) -> None:
    for high, low in (("tmax", "tmin"), ("rhmax", "rhmin")):
        if high in readings and low in readings:
            upper, lower = readings[high], readings[low]
            if np.sum(lower.values > upper.values) > max(1, np.sum(lower.values <= upper.values)):
                raise UncertainColumn(
                    f'{source}: the minimum "{lower.column}" exceeds the maximum "{upper.column}" '
                    "in most rows. They are probably swapped.",
                    high,
                    Choice(lower.column),
                    {low: Choice(upper.column)},
                )


def _empty_contradictions(values: dict[str, Array], records: Records, log: Log) -> dict[str, Array]:
    nothing = np.broadcast_to(np.nan, len(records.cells))
    tmax, tair, tdew, rhmax, rhmin = (
        values.get(name, nothing) for name in ("tmax", "tair", "tdew", "rhmax", "rhmin")
    )
    faults = {
        "rhmin_above_rhmax": (rhmin > rhmax, ("rhmax", "rhmin")),
        "tdew_above_air": (tdew > np.fmax(tmax, tair) + _DEW_MARGIN, ("tdew",)),
    }
    for flag, (wrong, names) in faults.items():
        if wrong.any():
            values |= {name: np.where(wrong, np.nan, values[name]) for name in names}
            log.warn(
                f"{wrong.sum()} rows have {flag.replace('_', ' ')}, first at "
                f"{records.place_of(int(wrong.argmax()))}. There {' and '.join(names)} became "
                f"empty (flag {flag})."
            )
    return {flag: wrong for flag, (wrong, _) in faults.items()}


def _fill_calms(values: dict[str, Array], records: Records, log: Log) -> None:
    """Synoptic reports write "calm" under the direction and leave the speed empty."""
    for column, heading in records.table.headings.items():
        if {"wind", "other"} <= heading.wording.ideas:
            texts, index = distinct_texts(records.cells[column])
            calm = np.array([text.lower().rstrip(".") in CALM for text in texts])[index]
            if (calm := calm & np.isnan(values["wind"])).any():
                values["wind"] = np.where(calm, 0, values["wind"])
                log.note(f'{calm.sum()} empty wind speeds are 0, since "{column}" says calm.')


def _wind_height(records: Records, reading: Reading, given: float | None, log: Log) -> float:
    stated = records.table.headings[reading.column].height() or records.table.preamble.wind_height
    height = (stated or 2) if given is None else given
    if not WIND_HEIGHT.accepts(height):
        raise InputError(
            f"{records.name} states a wind height of {height:g} m. Set the anemometer's height "
            f"above the ground (WIND_HEIGHT) to {WIND_HEIGHT.allowed}."
        )
    if given is None and stated is None:
        (log.note if reading.column == "wind" else log.warn)(
            f'{records.name} does not say how high "{reading.column}" was measured, so 2 m was '
            "assumed. Weather services measure at 10 m, where the wind is a third stronger: set "
            "the wind height (WIND_HEIGHT) if you know it."
        )
    elif stated and abs(stated - height) > 0.05:
        log.warn(
            f'{records.name} says that "{reading.column}" is at {stated:g} m, but your wind height '
            f"of {height:g} m was used. Leave it empty to follow the file."
        )
    if height != 2:
        factor = float(atmosphere.wind_at_2m(1, height))
        log.note(f"Wind was brought from {height:g} m to 2 m by a factor of {factor:.3f}.")
    return height


def _check_pressure(values: dict[str, Array], records: Records, column: str, log: Log) -> None:
    """Leave out pressure that was reduced to sea level, station by station."""
    typical = pd.Series(values["pressure"]).groupby(records.stations).median().to_numpy()
    firsts = run_starts(records.stations)
    expected = atmosphere.air_pressure(records.sites["elevation"].to_numpy()[firsts])
    is_off = np.abs(typical - expected) > _PRESSURE_SWING
    is_reduced = is_off & (np.abs(typical - _SEA_LEVEL) < _PRESSURE_SWING) & (typical > expected)
    outcomes = (
        (is_reduced, "It looks reduced to sea level, and was left out."),
        (is_off & ~is_reduced, "It was kept. Check the elevation."),
    )
    for rows, outcome in outcomes:
        if rows.any():
            row = int(rows.argmax())
            log.warn(
                f'{records.name}, column "{column}": the pressure at '
                f"{records.sites['station'].iloc[firsts[row]]} "
                f"is about {typical[row]:.1f} kPa, where its elevation gives {expected[row]:.1f}. "
                + outcome
            )
    if is_reduced.any():
        values["pressure"] = np.where(is_reduced[records.stations], np.nan, values["pressure"])


def _fill_nights(
    name: str, values: dict[str, Array], records: Records, log: Log
) -> dict[str, Array]:
    """Some networks leave the night empty, and pyranometers read a little below zero in it."""
    when, sites, column = records.when, records.sites, values[name]
    empty = np.flatnonzero(np.isnan(column))
    hours, doy = when.hours[empty], records.doy[empty]
    middles = when.ends[empty] - dates.duration(hours / 2)
    angle = solar.hour_angle(dates.hour_of(middles), sites["longitude"].to_numpy()[empty], doy)
    latitude = sites["latitude"].to_numpy()[empty]
    ra = solar.interval_extraterrestrial_radiation(latitude, doy, angle, hours)
    days = records.stations * 10**6 + when.days.astype(np.int64)
    is_working = np.isin(days[empty], pd.unique(days[np.isfinite(column)])[:, None] + [-1, 0, 1])
    dark = np.zeros(len(column), bool)
    dark[empty] = (ra < _TWILIGHT * hours) & is_working
    if dark.any():
        log.note(f"{dark.sum()} empty night values of {name} were set to 0 (flag {name}_night).")
    if (negative := column < 0).any():
        log.note(f"{negative.sum()} values of {name} a little below 0 were set to 0.")
    values[name] = np.where(dark | negative, 0, column) if (dark | negative).any() else column
    return {f"{name}_night": dark}


def _derive_vapour_pressure(
    values: dict[str, Array], records: Records, readings: Mapping[str, Reading], log: Log
) -> None:
    if "ea" in values or not {"q", "twet", "vpd"} & set(values):
        return
    nothing = np.broadcast_to(np.nan, len(records.cells))
    tmax, tmin, tair, pressure = (
        values.get(n, nothing) for n in ("tmax", "tmin", "tair", "pressure")
    )
    tair = np.where(np.isnan(tair), (tmax + tmin) / 2, tair)
    standard = atmosphere.air_pressure(records.sites["elevation"].to_numpy())
    pressure = np.where(np.isnan(pressure), standard, pressure)
    routes = {
        "q": lambda q: atmosphere.vapour_pressure_from_specific_humidity(q, pressure),
        "twet": lambda twet: atmosphere.vapour_pressure_from_wet_bulb(
            tair, twet, pressure, _psychrometer(readings["twet"])
        ),
        "vpd": lambda vpd: atmosphere.saturation_vapour_pressure(tair) - vpd,
    }
    for name, route in routes.items():
        if name in values and "ea" not in values:
            ea = route(values[name])
            values["ea"] = np.where(ea > 0, ea, np.nan)
            log.note(f'Vapour pressure was derived from "{readings[name].column}".')
            if (ea <= 0).any():
                log.warn(
                    f"{np.sum(ea <= 0)} derived vapour pressures were not above 0 and are empty."
                )


def _psychrometer(reading: Reading) -> str:
    """A screen's natural draught, unless Columns says otherwise."""
    return reading.unit.manner if reading.unit.manner in atmosphere.PSYCHROMETERS else "natural"
