"""Which calibration each station gets: its own, or that of the nearest calibrated station."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats.schemas.coefficients import POOLED, SETTINGS
from ...formats.schemas.weather import station_numbers, station_rows, values
from ...science.arrays import Array
from ...science.daily_terms import DailyTerms, Procedures
from ...science.et_methods import ANGSTROM_FIT, CoefficientSet, Method
from ...science.geodesy import kilometres
from ..weather.station_days import StationDays
from .fit_conditions import warn_of_other_conditions

SAME_PLACE_KM = 25  # beyond this, a station of the same name is another station
FAR_KM = 100


class LocalCoefficients:
    """Applies coefficient sets to the rows of a weather table, and says where each came from."""

    def __init__(self, weather: pd.DataFrame, sets: Sequence[CoefficientSet], log: Log) -> None:
        self._sets, self._log = sets, log
        self._stations = station_numbers(weather)
        latitude, longitude = values(weather, "latitude"), values(weather, "longitude")
        self._sites = [
            (name, latitude[rows.start], longitude[rows.start])
            for name, rows in station_rows(weather).items()
        ]
        self.flags: dict[str, Array] = {}
        self._given = Procedures()

    def covers(self, method: str) -> bool:
        return any(found.method == method for found in self._sets)

    def with_angstrom(self, procedures: Procedures) -> Procedures:
        """The procedures with each row's fitted Angstrom coefficients, if there are any."""
        self._given = procedures
        if not self.covers(ANGSTROM_FIT):
            return procedures
        standard = {"a": procedures.angstrom_a, "b": procedures.angstrom_b}
        fitted = self._coefficients(self._chosen(ANGSTROM_FIT), standard)
        return replace(procedures, angstrom_a=fitted["a"], angstrom_b=fitted["b"])

    def estimate(self, days: StationDays, method: Method) -> Array:
        """A method's ET with each station's coefficients, or the standard ones if it has none."""
        if not self.covers(method.id):
            return days.estimate(method)
        chosen = self._chosen(method.id)
        days = self._as_fitted(days, chosen, method)
        with np.errstate(all="ignore"):  # a coefficient entered manually can be anything
            et = days.estimate(method, self._coefficients(chosen, method.standard))
            et = et * self._by_row([c.slope for c in chosen])
            et = et + self._by_row([c.intercept for c in chosen])
        et = np.where(np.isfinite(et), et, np.nan)
        borrowed = [not _is_own(found, *site) for found, site in zip(chosen, self._sites)]
        for flag, rows in (("calibrated", True), ("borrowed_coefficients", self._by_row(borrowed))):
            self.flags[flag] = self.flags.get(flag, False) | (rows & ~np.isnan(et))
        warn_of_other_conditions(chosen, days, method, et, self._log)
        return et

    def _as_fitted(
        self, days: StationDays, chosen: Sequence[CoefficientSet], method: Method
    ) -> StationDays:
        """The days under the settings of the fit, since its coefficients have absorbed them."""
        now, changes = days.terms.procedures, {}
        for name in SETTINGS:
            given = getattr(self._given, name)
            stored = [found.settings.get(name) for found in chosen]
            if name.startswith("angstrom"):
                changes[name] = self._angstrom(chosen, name, getattr(now, name))
            elif len(set(stored)) > 1:
                self._log.warn(
                    f"The coefficients were fitted with several values of {name.upper()}."
                )
            elif stored[0] not in (None, given):
                changes[name] = type(given)(stored[0]) if isinstance(given, bool) else stored[0]
                self._log.note(
                    f"{method.title} was calibrated with {name.upper()} = {stored[0]:g}, and was "
                    "computed with the same."
                )
        if not any(found.settings or not found.reference for found in chosen):
            self._log.note(
                "The coefficient table is of version 1, which does not record its time step or "
                "settings such as KRS. Use the same as in the calibration."
            )
        if all(np.array_equal(value, getattr(now, name)) for name, value in changes.items()):
            return days
        return replace(days, terms=DailyTerms(days.terms.records, replace(now, **changes)))

    def _angstrom(self, chosen: Sequence[CoefficientSet], name: str, fitted: Array) -> Array:
        """A fit to measured radiation takes the fitted pair, and a fit to sunshine its own pair."""
        measured = {found.station for found in self._sets if found.method == ANGSTROM_FIT}
        own = []
        for found in chosen:
            if found.inputs is None:
                is_own = found.radiation == "angstrom" or found.station not in measured
            else:
                is_own = "rs_from_sunshine" in found.inputs
            own.append(found.settings.get(name, getattr(self._given, name)) if is_own else None)
        if None not in own:
            return self._by_row(own)  # type: ignore[arg-type]
        by_row = np.array(own, float)[self._stations]
        return fitted if np.isnan(by_row).all() else np.where(np.isnan(by_row), fitted, by_row)

    def _chosen(self, method: str) -> list[CoefficientSet]:
        candidates = [found for found in self._sets if found.method == method]
        chosen = [self._choose(candidates, *site) for site in self._sites]
        for found in chosen:
            if found.warning:
                self._log.warn(found.warning)
        return chosen

    def _choose(
        self, candidates: Sequence[CoefficientSet], name: str, latitude: float, longitude: float
    ) -> CoefficientSet:
        for found in candidates:
            if found.station.casefold() == name.casefold() and _is_own(
                found, name, latitude, longitude
            ):
                return found
        distances = kilometres(
            longitude, latitude, *np.transpose([(c.longitude, c.latitude) for c in candidates])
        )
        if np.isnan(distances).all():
            found = next((c for c in candidates if c.station.lower() == POOLED), candidates[0])
            self._log.note(f'Station "{name}" takes the coefficients of "{found.station}".')
            return found
        found, km = candidates[int(np.nanargmin(distances))], np.nanmin(distances)
        text = f'Station "{name}" takes the coefficients of "{found.station}", {km:.0f} km away.'
        if km > FAR_KM:
            self._log.warn(f"{text} Coefficients are local: check that the climate is the same.")
        else:
            self._log.note(text)
        return found

    def _coefficients(
        self, chosen: Sequence[CoefficientSet], standard: Mapping[str, float]
    ) -> dict[str, Array]:
        return {
            name: self._by_row([found.coefficients.get(name, value) for found in chosen])
            for name, value in standard.items()
        }

    def _by_row(self, by_station: Sequence[float]) -> Array:
        if len(set(by_station)) == 1:
            return by_station[0]
        return np.array(by_station)[self._stations]


def _is_own(found: CoefficientSet, name: str, latitude: float, longitude: float) -> bool:
    km = kilometres(longitude, latitude, found.longitude, found.latitude)
    same_name = found.station.casefold() == name.casefold()
    return bool(km < 1 or (same_name and not km > SAME_PLACE_KM))
