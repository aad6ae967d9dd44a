"""A column's numbers tried under one unit after another, to check a stated unit or to find one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...feedback import Log
from ...science.arrays import Array
from ..tables.units import IMPERIAL, Unit, convert
from .column_setting import Choice
from .open_questions import UncertainColumn
from .plausibility import clearness, guesses, impossible, is_too_cold, is_too_low, misfit
from .recognition import Heading
from .records import Records
from .unit_evidence import evidence_for
from .variables import VARIABLES

_NO_CELSIUS = 58  # no air is this warm in degC
_WINDY = 5  # m/s, as a median; even under our own name for it, this may be km/h
_DIM = 0.4  # of the sun's radiation, in the brightest rows
_CLEAR_DAY = (0.5, 0.72, 0.86)  # the least, usual and most of that share
_NOON_PEAK = 1500  # W/m2
_LEAST_RAIN = 0.1  # mm that a gauge can record; reanalyses give rain in m
_MOSTLY_WRONG = 0.3  # the share of impossible values beyond which the column itself is wrong


class Reading(NamedTuple):
    """How one variable was read. `values` are in our unit, with the impossible ones still there."""

    name: str
    column: str
    unit: Unit
    origin: str  # of the unit: "Columns", "cells", "header", "legend", a code, "values" and so on
    values: Array
    log: Log  # what to tell the user if this column is the one that is used


class Trial(NamedTuple):
    name: str
    heading: Heading
    raw: Array
    records: Records
    known: Mapping[str, Reading]

    @property
    def column(self) -> str:
        return self.heading.column

    @property
    def kind(self) -> str:
        return VARIABLES[self.name].kind

    @property
    def place(self) -> str:
        return f'{self.records.name}, column "{self.column}"'

    def under(self, unit: Unit) -> Array:
        return np.round(convert(self.raw, unit, self.kind, self.records.when.hours), 10)

    def misfit(self, unit: Unit) -> str:
        if np.isnan(self.raw).all():
            return ""
        return misfit(self.name, self.under(unit), self.records, self._known_values())

    def check(self, unit: Unit, origin: str, log: Log) -> Unit:
        """A stated unit, unless much of the column is impossible under it."""
        values, present = self.under(unit), np.isfinite(self.raw).sum()
        wrong = self._impossible(values)
        if wrong.sum() > max(_MOSTLY_WRONG * present, present > 2):
            monthly = unit._replace(manner="monthly")
            if self.records.when.hours[0] > 24 and not unit.manner and not self.misfit(monthly):
                log.note(f"{self.place} holds each month's total, which was divided by its days.")
                return monthly
            is_high = np.median(values[wrong]) > max(VARIABLES[self.name].low, 0.5)
            raise self._question(unit, "high" if is_high else "low")
        if present and is_too_low(self.name, values, self.records) and self.name != "le":
            is_far = origin != "Columns" and is_too_low(self.name, 2.5 * values, self.records)
            if is_far or self.kind == "humidity":
                raise self._question(unit, "low")
            log.warn(self._question(unit, "low").as_warning())
        elif present and is_too_cold(self.name, values, self.records):
            log.warn(
                f"{self.place} averages {np.nanmean(values):.1f} degC when read as {unit}, which "
                "is too cold for its season and place. Check the unit, the dates and the latitude."
            )
        return unit

    def guess(self, log: Log) -> tuple[Unit, str]:
        """The unit that the table points to, or else the usual one if the values fit it."""
        assumed, _ = guesses(self.name, self.records)
        fitting = [unit for unit in self._like_its_kin(assumed) if not self.misfit(unit)]
        if fitting and self.heading.may_mean_filled:
            fitting.sort(key=lambda unit: unit.name != "degF")
        found = evidence_for(
            self.name, self.heading, self.raw, self.records, self._known_values(), fitting
        )
        for unit, origin, reason in found:
            if not self.misfit(unit):
                is_sure = self.kind == "temperature" or origin == "title" or unit == assumed[0]
                (log.note if is_sure else log.warn)(self._was_read(unit, reason, assumed[0]))
                return unit, origin
        if fitting and self.heading.may_mean_filled:
            return self._fahrenheit_or_filled(fitting, log), "values"
        return (self._usual(fitting[0], log) if fitting else self._unusual(log)), "values"

    def _impossible(self, values: Array) -> Array:
        """The values that speak against a unit. One negative number, however often, is a code."""
        wrong = impossible(self.name, values, self.records)
        is_code = len(np.unique(self.raw[wrong])) == 1 and np.isfinite(values[~wrong]).any()
        return wrong & ~(is_code & (self.raw < 0))

    def _known_values(self) -> dict[str, Array]:
        return {name: reading.values for name, reading in self.known.items()}

    def _was_read(self, unit: Unit, reason: str, alternative: object) -> str:
        text = f"{self.place} states no unit and was read as {unit}, {reason}."
        if alternative == unit:
            return text
        return f"{text} If that is wrong, set Columns to {self.name}={self.column}[{alternative}]."

    def _fahrenheit_or_filled(self, fitting: list[Unit], log: Log) -> Unit:
        """The F of TMAX_F is Fahrenheit unless that is too cold, and then it means gap-filled."""
        mild = [u for u in fitting if not is_too_cold(self.name, self.under(u), self.records)]
        unit = (mild or fitting)[0]
        if others := [other for other in fitting if other != unit]:
            log.warn(
                self._was_read(unit, "though its F may mean Fahrenheit or gap-filled", others[0])
            )
        return unit

    def _usual(self, unit: Unit, log: Log) -> Unit:
        usual = guesses(self.name, self.records)[0][0]
        if unit.name == "degF" and not self.known and np.nanmax(self.raw) < _NO_CELSIUS:
            raise self._question(usual, "high")  # a cool spell in degF, or a wrong latitude
        self._ask_among_converted(unit)
        wrong = self._impossible(self.under(unit))
        if wrong.sum() > max(_MOSTLY_WRONG * np.isfinite(self.raw).sum(), 1):
            raise self._question(unit, "low")
        is_windy = self.name == "wind" and np.nanmedian(self.raw) > _WINDY
        is_ours = self.column == self.name and unit == usual and not is_windy
        if (alternative := self._alternative_to(unit)) and not is_ours:
            log.warn(self._was_read(unit, "which its values cannot prove", alternative))
        elif unit.name == "fraction" and self._follows_saturation():
            log.warn(
                f"{self.place} was read as relative humidity from 0 to 1. If it is vapour "
                f"pressure, set Columns to ea={self.column}[kPa]."
            )
        return unit

    def _unusual(self, log: Log) -> Unit:
        """Radiation or sunshine in the one rarer unit that fits, or in a very cloudy spell."""
        usual = guesses(self.name, self.records)[0][0]
        side, fitting = self.misfit(usual) or "high", self._other_units(usual)
        is_placed = bool(np.isfinite(self.records.daily_ra).all())
        if self.kind in ("energy", "duration") and is_placed:
            if fitting and (len(fitting) == 1 or fitting[0].manner) and self._is_proven(fitting[0]):
                log.warn(
                    f"{self.place} states no unit and was read as {fitting[0]}, which fits the sun "
                    "at this place and season. If that is wrong, give the unit in Columns."
                )
                return fitting[0]
            is_far = is_too_low(self.name, 2.5 * self.under(usual), self.records)
            if not fitting and side == "low" and not is_far:
                log.warn(
                    f"{self.place} states no unit and was read as {usual}. Its values are low for "
                    "that, but no other unit fits. The sky may be cloudy, or the sensor dirty."
                )
                return usual
        raise self._question(usual, side)

    def _is_proven(self, unit: Unit) -> bool:
        """Smaller radiation values could be a noon peak in W/m2, or a dull spell in MJ/m2."""
        if self.name != "rs":
            return True
        share = clearness(self.under(unit), self.records)
        is_clear = share >= _CLEAR_DAY[0] and (share <= _CLEAR_DAY[2] or self.records.is_sub_daily)
        return is_clear and bool(np.nanmax(self.raw) > _NOON_PEAK)

    def _follows_saturation(self) -> bool:
        """In cold air, a vapour pressure in kPa has the size of a fraction."""
        tmin = self.known.get("tmin")
        return self.name == "rh" and tmin is not None and bool(np.nanmedian(tmin.values) < 10)

    def _alternative_to(self, unit: Unit) -> str | None:
        """Another unit that a guess cannot be told from."""
        if self.name == "rs":
            is_daily_mean = unit.name == "W/m2" and not self.records.is_sub_daily
            is_dim = clearness(self.under(unit), self.records) < _DIM
            alternative = "langley" if unit.name == "W/m2" else "kWh/m2"
            return alternative if is_daily_mean or is_dim else None
        if self.name == "et" and self.records.is_sub_daily and self.records.when.hours[0] != 1:
            return "mm/h"
        if self.name == "rain" and not self.records.is_sub_daily:
            return "m" if 0 < np.nanmax(self.raw) < _LEAST_RAIN else None
        if unit.name == "degF" and not self.known:
            return "0.1 degC"
        return "km/h" if unit.name == "m/s" else None

    def _like_its_kin(self, assumed: list[Unit]) -> list[Unit]:
        """A dew point of 25 is in degF where the air temperature is."""
        kin = [r.unit for r in self.known.values() if VARIABLES[r.name].kind == "temperature"]
        return kin[:1] if kin and self.kind == "temperature" else assumed

    def _converted(self) -> tuple[Reading, Unit] | None:
        """A column in degF or in tenths, and the unit that wind or rain is likely in beside it."""
        usual, imperial = {"speed": ("m/s", "mph"), "depth": ("mm", "in")}.get(self.kind, ("", ""))
        for other in self.known.values():
            if usual and (other.unit.name in IMPERIAL or other.unit.factor != 1):
                return other, Unit(imperial) if other.unit.factor == 1 else Unit(usual, 0.1)
        return None

    def _ask_among_converted(self, unit: Unit) -> None:
        if (converted := self._converted()) and np.nanmax(self.raw) > 0:
            other, likely = converted
            raise UncertainColumn(
                f'{self.place} states no unit, and "{other.column}" is in {other.unit}. So it is '
                f"probably in {likely}, but it may be in {unit}.",
                self.name,
                Choice(self.column, str(likely)),
            )

    def _other_units(self, unit: Unit) -> list[Unit]:
        """The other units that the values fit, likeliest first."""
        assumed, suggested = guesses(self.name, self.records)
        likely = [converted[1]] if (converted := self._converted()) else []
        units = dict.fromkeys([*likely, *assumed, *suggested])
        fitting = [other for other in units if other != unit and not self.misfit(other)]
        most = _MOSTLY_WRONG * np.isfinite(self.raw).sum()
        fitting = [other for other in fitting if self._impossible(self.under(other)).sum() <= most]
        if self.name == "rs":
            shares = {other: clearness(self.under(other), self.records) for other in fitting}
            fitting.sort(key=lambda other: abs(np.nan_to_num(shares[other]) - _CLEAR_DAY[1]))
        return fitting

    def _question(self, unit: Unit, side: str) -> UncertainColumn:
        name, column = self.name, self.column
        low, high = np.nanmin(self.raw), np.nanmax(self.raw)
        hours = self.records.when.hours[0]
        span = "a day" if hours >= 24 else "an hour" if hours == 1 else f"{hours * 60:.0f} minutes"
        is_total = self.kind in ("energy", "duration") and not unit.name.endswith("W/m2")
        cause = (
            f"{self.place}: values run from {low:g} to {high:g}, too {side} for "
            f"{VARIABLES[name].noun} in {unit}{f' over {span}' if is_total else ''}."
        )
        if name == "le" and side == "low":
            cause += " They may be mm a day. If not, name them as le, in MJ/m2 or W/m2."
            return UncertainColumn(cause, "et", Choice(column, "mm"), {"le": Choice(None)})
        fitting = self._other_units(unit)
        if (name, unit.name, side) == ("rs", "W/m2", "high") and hours >= 24 and high < _NOON_PEAK:
            cause, fitting = f"{cause} They look like each day's peak, which cannot be used.", []
        elif fitting:
            cause += f" They would fit {' or '.join(map(str, fitting[:3]))}."
        else:
            cause += " No unit fits, so the column is probably something else."
        if self.kind in ("energy", "duration", "temperature") and side == "high":
            cause += " Check the latitude too: its sign, and that it is not the longitude."
        return UncertainColumn(
            cause, name, Choice(column, str(fitting[0])) if fitting else Choice(None)
        )
