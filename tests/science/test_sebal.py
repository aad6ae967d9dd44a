from dataclasses import replace

import numpy as np
import pytest
from etkit.science import anchors, overpass, sebal, solar, surface, terrain
from etkit.science.map_settings import SebalSettings
from etkit.science.pixels import Pixels
from etkit.science.quality import Flag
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


def forcing(**changes):
    """Over a cold anchor at 1200 m, with a sun 60 degrees high in the south."""
    settings = sebal.resolve(SebalSettings(**changes), has_station=True)
    cold = pixels(301.0, 0.85, 0.2, overpass_wind=2.5).item()
    return sebal.atmospheric_forcing(settings, terrain.Sun(60, 180, 32, 196, 0.97), cold, 1000.0)


HILL = Pixels(True, 0.5, 310.0, 0.2, 2.0, elevation=2200.0, pressure=78.0, weather=WEATHER)


@pytest.mark.parametrize(
    ("longwave", "expected"),
    [
        ("cold_anchor", 0.85 * (-np.log(0.794)) ** 0.09 * 5.67e-8 * (301 - 6.5) ** 4),
        ("air", 0.85 * (-np.log(0.794)) ** 0.09 * 5.67e-8 * 306.15**4),
        ("brutsaert", 1.24 * (9 / 306.15) ** (1 / 7) * 5.67e-8 * 306.15**4),
    ],
)
def test_radiation_on_a_hill_by_the_published_equations(longwave, expected):
    air = forcing(longwave=longwave)
    assert air.longwave(HILL) == pytest.approx(expected)
    shortwave, outgoing = 1367 * 0.97 * 0.794, 5.67e-8 * 310**4
    rn = 0.8 * shortwave * np.sin(np.pi / 3) + 0.97 * (expected - outgoing)
    assert air.radiation(HILL) == pytest.approx((rn, rn * 36.85 * 0.00528 * 0.93875), rel=1e-5)
    to_the_sun = replace(
        HILL, slope=terrain.Slope(0, 0.2)
    )  # which adds 0.2 cos(60) to the incidence
    assert air.radiation(to_the_sun)[0] == pytest.approx(rn + 0.08 * shortwave, rel=1e-5)


def test_metrics_options():
    rn, g = forcing(soil_heat="metric").radiation(HILL)
    assert g / rn == pytest.approx(0.05 + 0.18 * np.exp(-1.042))
    sine = np.sin(np.pi / 3)
    beam = 0.98 * np.exp(-0.00146 * 78 / sine - 0.075 * ((0.14 * 0.9 * 78 + 2.1) / sine) ** 0.4)
    gain = 0.8 * 1367 * 0.97 * sine * (0.35 + 0.64 * beam - 0.794)
    assert forcing(transmissivity="humidity").radiation(HILL)[0] == pytest.approx(
        rn + gain, rel=1e-5
    )


def test_roughness_wind_and_temperature_on_a_hill():
    air, steep = forcing(), replace(HILL, slope=terrain.Slope(np.tan(np.radians(15)), 0))
    assert [air.roughness(p) for p in (HILL, steep, replace(HILL, ndvi=-0.1))] == pytest.approx(
        [0.036, 0.054, 0.0005]
    )
    # SAVI = 1.5 x 0.5 x 0.4 / 0.9
    assert forcing(roughness="savi").roughness(HILL) == pytest.approx(np.exp(5.62 / 3 - 5.809))
    assert air.wind_at(HILL) == pytest.approx(4.8335 * 1.12, rel=1e-4)
    assert air.elevation_corrected_lst(HILL) == pytest.approx(310 + 7.8)
    assert forcing(least_wind_aloft=6).wind == 6


@pytest.mark.parametrize(
    ("given_", "has_station", "expected"),
    [
        ({}, True, ("refined", "reference", "brutsaert", "omega")),
        ({"cold_condition": "classic"}, False, ("textbook", "evaporative", "cold_anchor", "none")),
        ({"formulation": "refined"}, False, ("refined", "reference", "cold_anchor", "none")),
        (
            {"formulation": "textbook", "longwave": "air"},
            True,
            ("textbook", "reference", "air", "none"),
        ),
    ],
)
def test_the_automatic_choices(given_, has_station, expected):
    found = sebal.resolve(SebalSettings(**given_), has_station)
    assert (found.formulation, found.upscaling, found.longwave, found.advection) == expected


@pytest.mark.parametrize("alfalfa", [9.5, 6.5, 5.0], ids=["advected", "limited", "not advected"])
def test_daily_et_from_the_evaporative_fraction(alfalfa):
    field = pixels(310.0, 0.6, 0.2, alfalfa=alfalfa).item()
    plain, omega = (
        model(2, cold_condition="classic", advection=kind)[0].estimate(field)
        for kind in ("none", "omega")
    )
    fraction = plain.layers["le"] / (plain.layers["rn"] - plain.layers["g"])
    ra = solar.extraterrestrial_radiation(32, 196)
    wet = (0.8 * 29 - 110 * 0.0864 * 29 / ra) / (2.501 - 0.002361 * 36.85) / alfalfa
    assert 0.2 < fraction < 0.9
    assert plain.fraction == pytest.approx(fraction * wet)
    gain = 0.985 * (np.exp(0.08 * ((6.6248 + 2.6439) / 2 - 0.9)) - 1)
    added = np.clip(1.05 - wet, 0, gain * wet)
    assert omega.fraction == pytest.approx(fraction * (wet + added * fraction), rel=1e-4)


def test_a_slope_changes_the_days_radiation_unless_that_is_switched_off():
    field = replace(pixels(301.0, 0.85, 0.2).item(), slope=terrain.Slope(0, -0.5))
    exposure = terrain.daily_exposure(SUN, field.slope)
    loss = 110 * 0.0864 * 29 / solar.extraterrestrial_radiation(32, 196)
    on, off = (
        model(2, cold_condition="classic", advection="none", daily_slope=switch)[0].estimate(field)
        for switch in (True, False)
    )
    assert on.fraction / off.fraction == pytest.approx((23.2 * exposure - loss) / (23.2 - loss))


@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({}, 1.05),
        ({"cold_fraction": 1.2}, 1.2),
        ({"cold_condition": "classic"}, 1),
        ({"formulation": "textbook"}, None),
    ],
)
def test_the_upper_limit_and_the_flags(changes, limit):
    found = model(2, **changes)[0].estimate(
        pixels(np.array([290.0, 312, 335]), np.full(3, 0.85), 0.1)
    )
    available = found.layers["rn"] - found.layers["g"]
    whole = available if "cold_condition" in changes else 0.85 / 3600 * 2_461_217
    coldest = (found.layers["le"] / whole)[0]
    assert coldest == pytest.approx(limit) if limit else coldest > 1.1
    assert list(found.flags[Flag.WET_LIMIT]) == [True, False, False]
    assert list(found.flags[Flag.DRY_LIMIT]) == [False, False, True]


def test_a_wet_hot_anchor_keeps_a_quarter_of_its_energy_unless_its_et_was_given():
    hot = pixels(324.0, 0.1, 0.27).item()
    air = forcing(cold_condition="classic")
    assert sebal.calibrate(air, hot, (1.05, 0.9), (500, 100)).hot.h == pytest.approx(100)
    told = sebal.calibrate(
        forcing(cold_condition="classic", hot_fraction=0.6), hot, (1.05, 0.6), (500, 100)
    )
    assert told.hot.le == pytest.approx(0.6 * 0.85 / 3600 * 2_380_943)


def test_calm_air_that_flattens_the_dt_line_is_raised_to_4_m_s():
    assert model(0.3, 0.4)[0].air.wind == 4
    assert model(0.3, 0.4, cold_condition="classic")[0].air.wind == pytest.approx(0.58, abs=0.001)


def test_a_cold_anchor_without_a_solution_gets_the_wind_of_an_obukhov_length_of_10_m():
    assert 1 / model(0.8, 1.2)[0].cold.passes[-1].stability == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize(
    ("cold_heat", "kept"), [(200, 1), (260, 0.75), (320, 0.5), (380, 0.25), (440, 0)]
)
def test_an_automatic_hot_anchor_dries_in_steps_until_the_line_rises(cold_heat, kept):
    """Both anchors are equally rough, so dT follows H. The hot one's is 300 to 600 W/m2."""
    air = replace(forcing(), wind=30.0)
    hot = replace(air.cold, lst=305.0)
    rn, g = air.radiation(air.cold)
    fractions = (rn - g - cold_heat) / air.alfalfa_flux(air.cold), 300 / air.alfalfa_flux(hot)
    assert sebal.calibrate(air, hot, fractions, (700, 100)).hot.le == pytest.approx(
        300 * kept, abs=1e-6
    )
