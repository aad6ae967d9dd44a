from dataclasses import replace

import numpy as np
import pytest
from etkit.science import anchors, overpass, sebal, surface, terrain
from etkit.science.map_settings import SebalSettings
from etkit.science.pixels import Pixels
from hypothesis import given
from hypothesis import strategies as st

SUN = terrain.sun_at(32, 54, 196, 7)
WEATHER = {"alfalfa": 9.5, "rs": 29.0, "tmax": 38.0, "tmin": 22.0, "ea": 0.9, "overpass_ea": 0.9}
WEATHER |= {"overpass_tair": 33.0, "overpass_etr": 0.85}


def pixels(lst, ndvi, albedo, **weather):
    lai = surface.leaf_area_from_ndvi(ndvi)
    site = {"elevation": 1200.0, "pressure": 87.9, "weather": WEATHER | weather}
    return Pixels(True, ndvi, lst, albedo, lai, **site)


def model(wind, etr=0.85, **changes):
    settings = sebal.resolve(SebalSettings(**changes), has_station=True)
    cold = pixels(301.0, 0.85, 0.2, overpass_wind=wind, overpass_etr=etr).item()
    hot = pixels(324.0, 0.1, 0.27).item()
    fractions = sebal.anchor_fractions(settings, cold.ndvi, hot.ndvi, wet_soil=0)
    return (
        sebal.calibrate(sebal.atmospheric_forcing(settings, SUN, cold, 1200.0), hot, fractions),
        hot,
        cold,
    )


@given(
    wind=st.floats(0, 12),
    seed=st.integers(0, 1000),
    cold_condition=st.sampled_from(["classic", "metric"]),
    formulation=st.sampled_from(["textbook", "refined"]),
)
def test_the_energy_balance_closes_and_et_is_finite_and_never_negative(wind, seed, **changes):
    random = np.random.default_rng(seed)
    ranges = (270, 350), (-0.5, 1), (0.02, 0.8)
    surfaces = pixels(*(random.uniform(*span, 300).astype(np.float32) for span in ranges))
    estimate = model(wind, **changes)[0].estimate(surfaces)
    rn, g, h, le = (estimate.layers[name] for name in ("rn", "g", "h", "le"))
    np.testing.assert_allclose(rn, g + h + le, atol=1e-3)
    assert estimate.fraction.dtype == np.float32
    assert np.isfinite(estimate.fraction).all()
    assert (estimate.fraction >= 0).all()


@pytest.mark.parametrize("wind", [0, 0.4, 2, 8])
@pytest.mark.parametrize("etr", [0.5, 0.85, 1.2])
def test_the_anchors_get_the_et_that_they_were_given(wind, etr):
    fit, hot, cold = model(wind, etr)
    assert fit.hot.converged
    assert fit.cold.converged
    assert fit.estimate(cold).fraction == pytest.approx(1.05, abs=0.002)
    assert fit.estimate(hot).fraction == pytest.approx(0, abs=0.002)


def test_wind_is_raised_only_for_a_cold_anchor_that_has_no_solution():
    assert model(4, 1.2)[0].air.wind == pytest.approx(4 * 4.8335 / 2.5, rel=1e-4)
    fit = model(0.8, 1.2)[0]
    assert fit.cold.h < -100
    assert fit.air.wind > 5


def test_refined_anchors_follow_their_cover_and_the_rain():
    refined = SebalSettings(formulation="refined")
    assert sebal.anchor_fractions(refined, 0.9, 0.1, wet_soil=0) == (1.05, 0)
    assert sebal.anchor_fractions(refined, 0.6, 0.1, wet_soil=0.5) == pytest.approx((0.75, 0.5))
    cover = 1.26 * 0.3 - 0.18
    hot = sebal.anchor_fractions(refined, 0.9, 0.3, wet_soil=0)[1]
    assert hot == pytest.approx(1.05 * cover + 0.1 * (1 - cover))
    textbook = replace(refined, formulation="textbook")
    assert sebal.anchor_fractions(textbook, 0.6, 0.3, wet_soil=0.5) == (1.05, 0)


def test_soil_dries_as_in_fao56_example_31():
    # Loam with 20 mm of evaporable water, 9 of them readily, under a demand of 1.05 x 4.5 mm.
    days = [overpass.soil_evaporation([30] + [0] * n, [4.725] * 9, 20, 9) for n in range(7)]
    assert days == pytest.approx([1, 1, 0.96, 0.55, 0.31, 0.18, 0.10], abs=0.005)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_a_handful_of_candidates_still_gives_the_extremes(count):
    steps = np.linspace(0, 1, count)
    few = anchors.Candidates(320 - 20 * steps, 0.1 + 0.7 * steps, 0.2 + 0 * steps, np.nan * steps)
    assert anchors.cold_anchor(few, 5, 20, 60) == count - 1
    assert anchors.hot_anchor(few, 10, 20) == 0


def test_the_cold_anchor_finds_scarce_crops_and_not_cool_rock():
    ndvi, lst = np.full(100_000, 0.1), np.full(100_000, 320.0)
    ndvi[:5000], lst[:5000] = 0.2, 295
    ndvi[-300:], lst[-300:] = 0.8, 301
    desert = anchors.Candidates(lst, ndvi, np.full(100_000, 0.2), np.zeros(100_000))
    assert ndvi[anchors.cold_anchor(desert, 5, 20, 60)] == 0.8


def test_snow_and_water_give_half_their_net_radiation_to_the_ground():
    surfaces = pixels(
        np.array([271.0, 295, 313.15]), np.array([0.05, -0.2, 0.5]), np.array([0.6, 0.06, 0.25])
    )
    rn, g = model(2)[0].air.radiation(surfaces)
    assert g / rn == pytest.approx([0.5, 0.5, 0.226 * 0.93875])


def test_the_daily_slope_correction_is_at_most_a_doubling():
    """On the equator at an equinox, a slope to the west gets the day's sunlight of level ground."""
    fit, _, cold = model(2)
    fit = replace(fit, air=replace(fit.air, sun=terrain.Sun(45, 90, 0, 81, 1)))
    sloping = replace(cold, slope=terrain.Slope(np.array([0.2, 0.75]), np.zeros(2)))
    found = fit.estimate(replace(sloping, lst=np.full(2, 295.0)))
    at_overpass = found.layers["le"] / (0.85 / 3600 * (2.501 - 0.002361 * 21.85) * 1e6)
    # The morning sun gives them 0.8 and 0.25 of its light on level ground.
    assert found.fraction / at_overpass == pytest.approx([1.25, 2], rel=1e-4)
