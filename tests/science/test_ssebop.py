import numpy as np
import pytest
from etkit.science import fano, ssebop
from etkit.science.atmosphere import air_pressure
from etkit.science.map_settings import SsebopSettings
from etkit.science.pixels import Pixels
from hypothesis import given
from hypothesis import strategies as st

DEFAULTS = SsebopSettings()
SACRAMENTO = 313.15, 293.65, 18, 197, 39.1968


@pytest.mark.parametrize(
    ("site", "rs", "ea", "openet", "correct"),
    [
        ((309.1128, 292.6634, 68.4937, 194, 36.0405), None, None, 18.8347, 20.1438),
        (SACRAMENTO, None, None, 18.8163, 20.1201),
        (SACRAMENTO, 25.3831, None, 16.7078, 17.0430),
        (SACRAMENTO, None, 0.92, 15.0200, 16.3238),
        (SACRAMENTO, 25.3831, 0.92, 13.5525, 14.1151),
    ],
)
def test_dt_matches_openet_with_its_ra_and_the_worked_values_without(site, rs, ea, openet, correct):
    tmax, tmin, elevation, doy, latitude = site
    weather = {"tmax": tmax - 273.15, "tmin": tmin - 273.15, "rs": rs, "ea": ea}
    pixels = Pixels(True, 0, elevation=elevation, pressure=air_pressure(elevation), weather=weather)
    for openet_ra, expected in ((True, openet), (False, correct)):
        settings = SsebopSettings(
            dt_radiation="station" if rs else "clear_sky",
            dt_humidity="station" if ea else "tmin",
            openet_ra=openet_ra,
        )
        # Our longwave term is FAO-56's, whose 273.16 for 273.15 is worth 0.001 K.
        dt = ssebop.temperature_difference(pixels, latitude, doy, settings)
        assert dt == pytest.approx(expected, abs=0.002)


def test_the_fraction_matches_openet():
    lst, dt = np.array([308, 315, 319, 303, 293]), np.array([10, 15, 15, 10, 10])
    fraction = ssebop.estimate(lst, 303.8, dt, DEFAULTS).fraction
    np.testing.assert_allclose(fraction, [0.58, 0.2533, 0, 1, np.nan], atol=1e-4)


@given(st.floats(285, 310), st.floats(1, 35), st.integers(0, 1000))
def test_a_hotter_pixel_never_evaporates_more(cold, dt, seed):
    lst = np.sort(np.random.default_rng(seed).uniform(cold - 4, 345, 200))
    fraction = ssebop.estimate(lst, cold, dt, DEFAULTS).fraction
    assert (np.diff(fraction) <= 0).all()
    assert ((fraction >= 0) & (fraction <= 1)).all()


def cells(pixels, ndvi, lst):
    pixels = np.array([pixels], float)
    return fano.Sums(pixels, pixels * ndvi, pixels * lst, pixels * 20, pixels * 300)


def test_fano_applies_its_four_rules():
    ndvi, lst = np.array([0.5, 0.95, -0.3, 0.3]), np.array([310, 299, 290, 320])
    everything, land = cells([100] * 4, ndvi, lst), cells([100, 100, 0, 50], ndvi, lst)
    cold = 300 * fano.c_factors(everything, land, land, (0, 0), DEFAULTS)[0]
    coarse = (31000 + 29900 + 16000) / 250 - 25 * (0.9 - (50 + 95 + 15) / 250)
    assert cold == pytest.approx([300, 299, 290, coarse])


def test_the_flags_and_the_limits_of_dt():
    lst, dt = np.array([302, 306, 299, 312.5]), np.array([2, 5, 20, 30])
    found = ssebop.estimate(lst, 300, dt, DEFAULTS)
    assert found.fraction == pytest.approx([0.6, 0, 1, 0.5])
    assert (list(found.layers["dt"]), found.layers["tcold"]) == ([5, 5, 20, 25], 300)
    flagged = {flag.name: list(np.flatnonzero(where)) for flag, where in found.flags.items()}
    assert flagged == {"DRY_LIMIT": [1], "WET_LIMIT": [2], "DT_LIMIT": [0, 3]}


def test_each_pixels_albedo_changes_dt_by_its_net_radiation():
    weather = {"tmax": 40.0, "tmin": 20.0, "rs": 25.0}
    pixels = Pixels(True, 0, albedo=0.33, pressure=90, weather=weather)
    usual, bright = (
        ssebop.temperature_difference(
            pixels, 32, 196, SsebopSettings(dt_albedo=a, dt_radiation="station")
        )
        for a in ("constant", "pixel")
    )
    density = 3.486 * 90 / (1.01 * 303.15)
    assert usual - bright == pytest.approx(110 * 2.5e6 / 86400 / (1013 * density), rel=1e-5)


def test_the_c_factor_comes_from_green_pixels_that_are_not_frozen():
    lst, ndvi = np.array([294.0, 306, 320, 265]), np.array([0.8, 0.8, 0.7, 0.8])
    ratios = ssebop.green_ratios(lst, ndvi, 300, 0.7)
    assert ssebop.c_factor(ratios, "mean") == pytest.approx(1)
    assert ssebop.c_factor(ratios, "percentile") == pytest.approx(0.98 + 0.025 * 0.04)


def test_a_wet_cell_takes_the_limit_of_its_own_100_km():
    everything, land = (
        cells([100] * 4, 0.5, 310),
        cells([100, 50, 50, 100], 0.9, np.array([300, 300, 310, 310])),
    )
    for sums, first in (
        ((everything, land, land), (0, 18)),
        ([fano.Sums(*(s.T for s in one)) for one in (everything, land, land)], (38, 7)),
    ):
        assert 300 * fano.c_factors(*sums, first, DEFAULTS).ravel() == pytest.approx(
            [300, 300, 310, 310]
        )


def test_fano_leaves_water_its_own_temperature():
    assert fano.cold_limit(300, np.array([-0.1, 0.1]), 20, DEFAULTS) == pytest.approx([300, 280])
