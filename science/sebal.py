"""SEBAL: ET as what is left of the energy balance, with H calibrated at two anchors.

Bastiaanssen et al. (1998), Waters et al. (2002), and METRIC's additions (Allen et al. 2007, 2013).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from . import solar, surface, surface_energy, terrain, turbulence
from .arrays import Array, clamp, replaced
from .atmosphere import WATTS_PER_DAILY_MJ, ZERO_CELSIUS, latent_heat
from .map_settings import SebalSettings
from .penman_monteith import mean_saturation_vapour_pressure
from .pixels import Estimate, Pixels, emissivity_of
from .quality import Flag
from .terrain import Sun
from .vegetation_et import ground_cover

FULL_COVER_FRACTION = 1.05  # of ETr
FULL_COVER_NDVI = FULL_COVER_FRACTION / 1.25
SUSPECT_FRACTION = 1.1
FIELD_SOIL_FRACTION = 0.1  # a bare field is seldom quite dry
_FIELD_COVER = 0.03  # below this green cover, a field fades into desert
MOST_HOT_EVAPORATION = (
    0.75  # of its energy; what is hot cannot be wet, whatever the rain gauge says
)
LEAST_WIND = 0.3  # m/s at 2 m; about where a cup anemometer stalls
METRIC_LEAST_WIND = 4.0  # m/s at 200 m
MILDLY_STABLE = 0.1  # 1/L


class Balance(NamedTuple):
    """An anchor's fluxes in W/m2, and the passes that found its dT."""

    rn: float
    g: float
    h: float
    passes: list[turbulence.Pass]

    @property
    def le(self) -> float:
        """Latent heat flux in W/m2, as the residual Rn - G - H."""
        return self.rn - self.g - self.h

    @property
    def dt(self) -> float:
        """Near-surface temperature difference dT in K."""
        return self.passes[-1].dt

    @property
    def converged(self) -> bool:
        return len(self.passes) < turbulence.MAX_PASSES


def resolve(settings: SebalSettings, has_station: bool) -> SebalSettings:
    """The settings with every automatic choice made."""

    def decided(name: str, refined: str, textbook: str, is_refined: bool) -> dict[str, Array]:
        chosen = getattr(settings, name)
        return {name: (refined if is_refined else textbook) if chosen == "automatic" else chosen}

    settings = replace(settings, **decided("formulation", "refined", "textbook", has_station))
    is_refined = settings.formulation == "refined" and has_station
    return replace(
        settings,
        **decided("upscaling", "reference", "evaporative", settings.cold_condition == "metric"),
        **decided("longwave", "brutsaert", "cold_anchor", is_refined),
        **decided("advection", "omega", "none", is_refined),
    )


def anchor_fractions(
    settings: SebalSettings, cold_ndvi: float, hot_ndvi: float, *, wet_soil: float
) -> tuple[float, float]:
    """ETrF, the fraction of ETr, at the cold and at the hot anchor: 1.05 and 0 (Waters et al.
    2002).

    In the refined form, a cold anchor short of full cover uses less, and the hot one uses what its
    green cover and its soil do. The parts are from Allen et al. (2013) and FAO-56, and their
    combination is ETkit's own rule. Both NDVI are of the surface, and `wet_soil` the soil's ETrF
    after rain.
    """
    is_refined = settings.formulation == "refined"
    cold, hot = settings.cold_fraction, settings.hot_fraction
    if cold is None:
        is_crop = is_refined and cold_ndvi > 0
        cold = min(1.25 * cold_ndvi, FULL_COVER_FRACTION) if is_crop else FULL_COVER_FRACTION
    if hot is None:
        cover = float(ground_cover(hot_ndvi))
        soil = max(wet_soil, FIELD_SOIL_FRACTION * min(cover / _FIELD_COVER, 1))
        hot = cover * cold + (1 - cover) * min(soil, cold) if is_refined else 0.0
    return cold, hot


def advection_gain(deficit: Array) -> Array:
    """The relative gain of a wet field's ET in dry air, from the vapour pressure deficit in kPa. It
    is that of PySEBAL, whose advection factor is 1 plus this gain times the evaporative fraction.
    """
    return 0.985 * (np.exp(0.08 * deficit) - 1)


@dataclass(frozen=True)
class AtmosphericForcing:
    """The radiation and the wind over a map, as they are at its `cold` anchor.

    `wind` is u200, the speed at the blending height in m/s.
    """

    settings: SebalSettings
    sun: Sun
    cold: Pixels
    wind: float
    station_elevation: float

    def radiation(self, pixels: Pixels) -> tuple[Array, Array]:
        """Net radiation Rn and soil heat flux G in W/m2 (Waters et al. 2002)."""
        transmissivity = self._transmissivity(pixels)
        incidence = terrain.incidence(self.sun, pixels.slope) if pixels.slope else self.sun.sine
        rn = surface_energy.net_radiation(
            surface_energy.incoming_shortwave(incidence, self.sun.inverse_distance, transmissivity),
            self.longwave(pixels),
            pixels.albedo,
            emissivity_of(pixels),
            pixels.lst,
        )
        if self.settings.soil_heat == "metric":
            g = surface_energy.metric_soil_heat_flux(rn, pixels.lst, pixels.lai)
        else:
            g = surface_energy.soil_heat_flux(rn, pixels.lst, pixels.albedo, pixels.ndvi)
        is_water_or_snow = surface_energy.is_water_or_snow(pixels.lst, pixels.albedo, pixels.ndvi)
        return rn, replaced(g, is_water_or_snow, rn / 2)

    def longwave(self, pixels: Pixels) -> Array:
        """Incoming longwave radiation in W/m2 (Waters et al. 2002, or Brutsaert 1975)."""
        if self.settings.longwave == "cold_anchor":
            air = self.cold.lst - self._lapse(pixels, self.cold.elevation)
        else:
            air = pixels.weather["overpass_tair"] + ZERO_CELSIUS
        if self.settings.longwave == "brutsaert":
            ea, tair = (self.cold.weather[name] for name in ("overpass_ea", "overpass_tair"))
            emissivity = surface_energy.brutsaert_sky_emissivity(ea, tair + ZERO_CELSIUS)
        else:
            emissivity = surface_energy.bastiaanssen_sky_emissivity(self._transmissivity(pixels))
        return np.float32(emissivity * surface_energy.black_body(air))

    def roughness(self, pixels: Pixels) -> Array:
        """Roughness length in m, with slope and water (Allen et al. 2007, eqs. 33 and 35)."""
        if self.settings.roughness == "savi":
            savi = surface.savi(pixels.ndvi, pixels.red_plus_nir, 0.5)
            length = turbulence.roughness_from_savi(savi)
        else:
            length = turbulence.roughness_from_lai(pixels.lai)
        if pixels.slope:
            length = length * terrain.roughness_factor(pixels.slope)
        return turbulence.with_smooth_water(length, pixels.ndvi)

    def wind_at(self, pixels: Pixels) -> Array:
        """The wind u200 in m/s, at the pixels' elevation (Allen et al.
        2007).
        """
        return self.wind * terrain.wind_factor(pixels.elevation - self.station_elevation)

    def elevation_corrected_lst(self, pixels: Pixels) -> Array:
        """Ts_dem in K: LST at the station's elevation, so that high ground does not look wet
        (Waters et al. 2002).
        """
        return pixels.lst + self._lapse(pixels, self.station_elevation)

    def balance(
        self, anchor: Pixels, radiation: tuple[Array, Array], fraction: float | None
    ) -> Balance:
        """The energy balance in W/m2 of an anchor whose ETrF is `fraction`, or whose H is 0 for
        None (Waters et al. 2002).
        """
        rn, g = map(float, radiation)
        h = 0.0 if fraction is None else rn - g - fraction * self.alfalfa_flux(anchor)
        site = anchor.lst, float(self.roughness(anchor)), self.wind_at(anchor), anchor.pressure
        return Balance(rn, g, h, turbulence.iterate_anchor(h, *site))

    def alfalfa_flux(self, pixels: Pixels) -> Array:
        """The reference flux: ETr at the overpass as latent heat in W/m2 (Allen et al. 2007, eq.
        52).
        """
        return self.cold.weather["overpass_etr"] / 3600 * latent_heat(pixels.lst - ZERO_CELSIUS)

    def _lapse(self, pixels: Pixels, base: float) -> Array:
        return self.settings.lapse_rate * (pixels.elevation - base)

    def _transmissivity(self, pixels: Pixels) -> Array:
        if self.settings.transmissivity == "elevation":
            return solar.clear_sky_transmissivity(pixels.elevation)
        ea = self.cold.weather["overpass_ea"]
        return np.float32(solar.beam_and_diffuse_transmissivity(self.sun.sine, pixels.pressure, ea))

    levelled = elevation_corrected_lst  # its name in version 0.1.0


def atmospheric_forcing(
    settings: SebalSettings, sun: Sun, cold: Pixels, station_elevation: float
) -> AtmosphericForcing:
    """The forcing of a map, with u200 in m/s from the wind at the cold anchor (Waters et al. 2002).

    ETkit's own rule: the wind at 2 m is at least LEAST_WIND.
    """
    wind = max(cold.weather["overpass_wind"], LEAST_WIND)
    u200 = turbulence.blending_wind(wind, 2, settings.station_vegetation)
    return AtmosphericForcing(
        settings, sun, cold, max(u200, settings.least_wind_aloft), station_elevation
    )


@dataclass(frozen=True)
class Sebal:
    """A calibrated model, in which dT is linear in Ts_dem (Allen et al. 2007, eq. 29)."""

    air: AtmosphericForcing
    cold: Balance
    hot: Balance
    cold_lst: float
    hot_lst: float

    @property
    def slope(self) -> float:
        """Of the dT line, in K/K."""
        return (self.hot.dt - self.cold.dt) / (self.hot_lst - self.cold_lst)

    @property
    def intercept(self) -> float:
        """Of the dT line, in K."""
        return self.hot.dt - self.slope * self.hot_lst

    def estimate(self, pixels: Pixels) -> Estimate:
        """Daily ETrF, and the fluxes at the overpass in W/m2 (Allen et al. 2007, eqs. 52 to 54).

        ETkit's own rules: the refined form has an upper limit, and where a limit acts on LE, H
        takes the rest of the energy.
        """
        air, settings = self.air, self.air.settings
        rn, g = air.radiation(pixels)
        available = rn - g
        dt = self.cold.dt + self.slope * (air.elevation_corrected_lst(pixels) - self.cold_lst)
        site = pixels.lst, air.roughness(pixels), air.wind_at(pixels), pixels.pressure
        residual = available - turbulence.sensible_heat(dt, *site)

        by_reference = settings.upscaling == "reference"
        # The reference flux for ETrF, or the available energy for the evaporative fraction.
        scale_flux = air.alfalfa_flux(pixels) if by_reference else clamp(available, 1)
        fraction = residual / scale_flux
        limit, suspect = self._upper_limits()
        flags = {Flag.DRY_LIMIT: fraction < 0, Flag.WET_LIMIT: fraction > suspect}
        fraction = clamp(fraction, 0, limit)
        le = fraction * scale_flux
        upscale = self._by_reference if by_reference else self._by_evaporative_fraction
        layers = {"rn": rn, "g": g, "h": available - le, "le": le}
        return Estimate(upscale(fraction, pixels), flags, layers)

    def _upper_limits(self) -> tuple[float, float]:
        """The greatest ETrF or evaporative fraction that is allowed, and that which is flagged."""
        settings = self.air.settings
        if settings.formulation == "textbook":
            return np.inf, SUSPECT_FRACTION
        limit = max(FULL_COVER_FRACTION, settings.cold_fraction or 0)
        if settings.upscaling == "evaporative" and settings.cold_condition == "classic":
            limit = 1
        return limit, limit

    def _by_reference(self, fraction: Array, pixels: Pixels) -> Array:
        """Daily ETrF from that of the overpass, corrected for slope as in METRIC."""
        if not (pixels.slope and self.air.settings.daily_slope):
            return fraction
        # A slope that faces the morning sun is not that well lit all day. Shade is guessed too
        # roughly to trust more than a doubling (ETkit's own rule).
        sun = self.air.sun
        at_overpass = terrain.incidence(sun, pixels.slope) / sun.sine
        return fraction * clamp(terrain.daily_exposure(sun, pixels.slope) / at_overpass, 0, 2)

    def _by_evaporative_fraction(self, fraction: Array, pixels: Pixels) -> Array:
        """Daily ETrF from the evaporative fraction and the day's Rn (Bastiaanssen 2000)."""
        sun, settings, weather = self.air.sun, self.air.settings, pixels.weather
        shortwave = weather["rs"] * WATTS_PER_DAILY_MJ
        if pixels.slope and settings.daily_slope:
            shortwave = shortwave * terrain.daily_exposure(sun, pixels.slope)
        clearness = weather["rs"] / terrain.daily_radiation(sun.latitude, sun.doy)
        rn = clamp(surface_energy.daily_net_radiation(pixels.albedo, shortwave, clearness), 0)
        etrf_at_no_heat = 86400 / weather["alfalfa"] * rn / latent_heat(pixels.lst - ZERO_CELSIUS)
        if settings.advection == "none":
            return fraction * etrf_at_no_heat
        saturation = mean_saturation_vapour_pressure(weather["tmax"], weather["tmin"])
        gain = np.float32(advection_gain(np.maximum(saturation - weather["ea"], 0)))
        # ETkit's own rule: omega ignores wind, and in calm air would lift a wet field above ETr.
        advected = np.minimum(
            gain * etrf_at_no_heat, clamp(FULL_COVER_FRACTION - etrf_at_no_heat, 0)
        )
        return fraction * (etrf_at_no_heat + advected * fraction)


def calibrate(
    air: AtmosphericForcing,
    hot: Pixels,
    fractions: tuple[float, float],
    hot_radiation: tuple[float, float] | None = None,
) -> Sebal:
    """Fit the dT line, in K, through the two anchors (Waters et al. 2002).

    `hot_radiation` is the hot anchor's Rn and G in W/m2, where they are known.

    ETkit's own rules: the wind is raised, and the result's `air` has the new value, in two cases.
    In a calm, roughness can outweigh temperature until the line is flat or falls. And a cold anchor
    that draws heat from the air can make it too stable for any solution. Also, an automatic hot
    anchor evaporates at most MOST_HOT_EVAPORATION of its energy, and less where the line would be
    flat.
    """
    cold = air.cold
    cold_fraction = None if air.settings.cold_condition == "classic" else fractions[0]
    cold_radiation, (rn, g) = air.radiation(cold), hot_radiation or air.radiation(hot)
    hot_fractions = [fractions[1]]
    if air.settings.hot_fraction is None:
        most = max(float(MOST_HOT_EVAPORATION * (rn - g) / air.alfalfa_flux(hot)), 0)
        hot_fractions = [min(fractions[1], most) * part for part in (1, 0.75, 0.5, 0.25, 0)]

    def fit(wind: float, hot_fraction: float = hot_fractions[0]) -> Sebal:
        blowing = replace(air, wind=wind)
        at_cold = blowing.balance(cold, cold_radiation, cold_fraction)
        at_hot = blowing.balance(hot, (rn, g), hot_fraction)
        return Sebal(
            blowing,
            at_cold,
            at_hot,
            air.elevation_corrected_lst(cold),
            air.elevation_corrected_lst(hot),
        )

    model = fit(air.wind)
    if model.cold.passes[-1].stability >= turbulence.MOST_STABLE:
        site = cold.lst, float(air.roughness(cold)), cold.pressure
        needed = turbulence.wind_for_stability(MILDLY_STABLE, model.cold.h, *site)
        return fit(air.wind * needed / air.wind_at(cold))
    if model.cold.dt > model.hot.dt / 2 and air.wind < METRIC_LEAST_WIND:
        model = fit(METRIC_LEAST_WIND)
    for drier in hot_fractions[1:]:
        if model.cold.dt > 0.75 * model.hot.dt:
            model = fit(model.air.wind, drier)
    return model


Air, air_over = AtmosphericForcing, atmospheric_forcing  # their names in version 0.1.0
