import numpy as np
import pytest
from etkit.science import turbulence
from etkit.science.atmosphere import air_pressure
from etkit.tests.plain_sebal import iterated_heat

PRESSURE = air_pressure(1000)
WIND = turbulence.blending_wind(2.5, 2, 0.12)


def test_the_wind_aloft_and_the_corrections_match_the_worked_values():
    assert pytest.approx(4.8335, abs=1e-4) == WIND
    assert turbulence.momentum_correction(-0.1) == pytest.approx(3.0637, abs=1e-4)
    assert turbulence.heat_correction(-0.1, 2) == pytest.approx(0.8436, abs=1e-4)
    assert turbulence.heat_correction(-0.1, 0.1) == pytest.approx(0.0756, abs=1e-4)


def test_the_undamped_passes_at_the_hot_anchor_match_the_worked_table():
    passes = turbulence.iterate_anchor(350, 320, 0.005, WIND, PRESSURE, damped=False)
    found = [(*step[:3], 1 / step.stability) for step in (*passes[:3], passes[-1])]
    expected = [
        (0.1870, 39.07, 14.033, -1.449),
        (0.3323, 9.33, 3.204, -8.503),
        (0.2675, 19.65, 6.986, -4.283),
        (0.2828, 16.46, 5.804, -5.104),
    ]
    np.testing.assert_allclose(found, expected, rtol=6e-4)


@pytest.mark.parametrize(
    ("cold_heat", "slope", "heat"), [(0, 0.26382, 142.7), (40.74, 0.22643, 173.9)]
)
def test_a_pixel_between_the_anchors_matches_the_worked_value(cold_heat, slope, heat):
    hot = turbulence.iterate_anchor(350, 320, 0.005, WIND, PRESSURE)[-1].dt
    cold = turbulence.iterate_anchor(cold_heat, 298, 0.072, WIND, PRESSURE)[-1].dt
    assert (hot - cold) / 22 == pytest.approx(slope, abs=3e-5)
    found = turbulence.sensible_heat(cold + 10 * slope, 308, 0.027, WIND, PRESSURE)
    assert found == pytest.approx(heat, abs=0.05)


@pytest.mark.parametrize("wind", [0.4, 0.6, 1, 2, 4, 15])
def test_calm_air_converges(wind):
    passes = turbulence.iterate_anchor(350, 320, 0.005, wind, PRESSURE)
    assert len(passes) < 30
    assert turbulence.sensible_heat(passes[-1].dt, 320, 0.005, wind, PRESSURE) == pytest.approx(
        350, abs=0.3
    )


def test_a_stable_anchor_has_a_solution_only_in_enough_wind():
    def stability(wind):
        return turbulence.iterate_anchor(-50, 298, 0.072, wind, PRESSURE)[-1].stability

    assert stability(3) == turbulence.MOST_STABLE
    assert stability(4) < turbulence.MOST_STABLE
    needed = turbulence.wind_for_stability(0.1, -50, 298, 0.072, PRESSURE)
    assert stability(needed) == pytest.approx(0.1, rel=0.03)


def test_the_table_follows_the_iteration_over_all_weather():
    random = np.random.default_rng(3)
    dt, lst = random.uniform(-4, 10, 20_000), random.uniform(280, 335, 20_000)
    roughness, wind = 10 ** random.uniform(-3.3, -0.9, 20_000), random.uniform(1.5, 20, 20_000)
    inputs = dt, lst, roughness, wind
    fast = turbulence.sensible_heat(*(part.astype(np.float32) for part in inputs), 90.0)
    assert fast.dtype == np.float32
    np.testing.assert_allclose(fast, iterated_heat(*inputs, 90.0), rtol=1e-3, atol=0.3)


def test_stable_air_and_the_lower_limit_of_the_wind_profile():
    assert turbulence.momentum_correction(0.1) == pytest.approx(-1)
    assert turbulence.heat_correction(0.1, 0.1) == pytest.approx(-0.05)
    assert turbulence.momentum_profile(3.5, -0.1) == 1
