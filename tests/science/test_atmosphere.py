"""FAO-56's worked examples, and values worked out by hand."""

import numpy as np
import pytest
from etkit.science import atmosphere, overpass, solar, tower_fluxes
from etkit.science import penman_monteith as pm


def test_humidity_from_a_wet_bulb_and_from_specific_humidity():
    at_1200_m = 25.6, 19.5, 87.9  # example 4
    assert atmosphere.vapour_pressure_from_wet_bulb(*at_1200_m, "ventilated") == pytest.approx(
        1.912, abs=1e-3
    )
    assert atmosphere.vapour_pressure_from_wet_bulb(*at_1200_m) == pytest.approx(1.838, abs=1e-3)
    assert atmosphere.vapour_pressure_from_specific_humidity(0.01, 90) == pytest.approx(
        0.9 / 0.62578
    )


def test_wind_at_2_m_and_latent_heat():
    found = atmosphere.wind_at_2m(3.2, np.array([2, 3, 10]))  # example 14 and annex 2
    assert found == pytest.approx([3.2, 3.2 * 0.9209, 3.2 * 0.748], rel=1e-4)
    assert atmosphere.latent_heat(20) == pytest.approx(2_453_780, abs=0.1)


def test_the_hours_of_example_19():
    angle = solar.hour_angle(15.5, -16.25, 274)
    assert (solar.seasonal_correction(274), angle) == pytest.approx((0.1889, 0.682), abs=2e-4)
    assert solar.interval_extraterrestrial_radiation(16.217, 274, angle, 1) == pytest.approx(
        3.543, abs=1e-3
    )
    day = {"tair": 38, "ea": 3.445, "wind": 3.3, "ratio": 2.45 / 2.658, "elevation": 8}
    found = [
        pm.hourly_et(**day, rs=2.45, surface=s) for s in (pm.FAO56, pm.ASCE_GRASS, pm.ASCE_ALFALFA)
    ]
    assert found == pytest.approx([0.627, 0.656, 0.822], abs=1e-3)
    assert pm.hourly_et(**day, rs=2.45 / 4, hours=0.25) == pytest.approx(0.627 / 4, abs=1e-3)
    night = pm.hourly_et(tair=28, ea=3.402, wind=1.9, rs=0, ratio=0.8, elevation=8)
    assert night == pytest.approx(0.0043, abs=3e-4)


@pytest.mark.parametrize(("latitude", "doy"), [(-20, 246), (75, 172), (75, 355)])
def test_the_intervals_of_a_day_add_up_to_it_even_across_midnight(latitude, doy):
    middles = (np.arange(8) * 3 + 1 - 12) * np.pi / 12
    for angles in (middles, -middles):
        total = solar.interval_extraterrestrial_radiation(latitude, doy, angles, 3).sum()
        assert total == pytest.approx(solar.extraterrestrial_radiation(latitude, doy))


def test_the_clear_sky_under_a_low_sun():
    # Kb = 0.98 exp(-2.92 - 0.075 x 322^0.4) = 0.02483, so Kd = 0.18 + 0.82 Kb.
    assert solar.beam_and_diffuse_transmissivity(0.05, 100, 1) == pytest.approx(0.2252, abs=1e-4)
    assert solar.beam_and_diffuse_transmissivity(-0.3, 100, 1) == pytest.approx(0.18, abs=1e-4)


def test_cloudiness_and_monthly_soil_heat():
    assert pm.relative_radiation(np.array([0.4, 0.2]), np.array([0.5, 0])) == pytest.approx(
        [0.8, 1]
    )
    longwave = pm.daily_longwave(25.1, 19.1, 2.1, np.array([0.1, 0.3, 14.5 / 18.8, 1, 1.2]))
    assert longwave == pytest.approx(5.113 * np.array([0.055, 0.055, 0.6912, 1, 1]), rel=1e-3)
    found = pm.monthly_soil_heat(14.1, 16.1, np.array([18.8, np.nan]))  # example 13
    assert found == pytest.approx([0.329, 0.28])


def test_the_air_warms_from_just_before_sunrise_to_the_early_afternoon():
    # On the equator a day has 12 hours: sin(pi (hours after 05:50) / 15.72).
    hours = np.array([5, 10.5, 13.69])
    found = overpass.diurnal_temperature_fraction(0, 81, (hours - 12) * np.pi / 12)
    assert found == pytest.approx([0, 0.8036, 1], abs=1e-4)


def test_tower_fluxes():
    assert 24 * tower_fluxes.evaporation_rate(100, 2.45e6) == pytest.approx(3.527, abs=1e-3)
    found = tower_fluxes.closure_ratio(0.3, 0.1, np.array([0.5, 0, -20]))
    np.testing.assert_allclose(found, [0.8, np.nan, np.nan])


def test_the_hour_angle_wraps_at_solar_midnight():
    in_the_morning = solar.hour_angle(22.5, 180, 274)  # 10:30 on the next day
    assert in_the_morning == pytest.approx(np.pi / 12 * (0.1889 - 1.5), abs=1e-4)


def test_an_hour_of_weak_sunlight_has_the_daytime_constants():
    hour = {"tair": 20, "ea": 1.0, "wind": 2, "ratio": 0.3, "elevation": 0, "rs": 0.5}
    # Rn = 0.385 - 0.0166, D = 0.1447, gamma = 0.06736 and es = 2.338
    expected = (0.408 * 0.1447 * 0.96 * 0.3684 + 0.06736 * 66 / 293 * 2 * 1.338) / (
        0.1447 + 0.06736 * 1.5
    )
    assert pm.hourly_et(**hour, surface=pm.ASCE_ALFALFA) == pytest.approx(expected, rel=1e-3)
