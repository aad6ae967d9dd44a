import numpy as np
import pytest
from etkit.science import terrain
from etkit.science.solar import declination, sunset_hour_angle


def test_a_sheared_grid_gives_the_true_slope():
    steps = np.array([[500, 0], [-300, -500]])
    east, north = np.tensordot(steps.T, np.mgrid[:3, :3][::-1], 1)
    slope = terrain.slope_of(0.2 * east + 0.05 * north, steps)
    assert np.ravel(slope) == pytest.approx([0.2, 0.05])


def duffie_beckman(latitude, doy, angle, slope, aspect):
    phi, delta, azimuth = np.radians(latitude), declination(doy), aspect - np.pi
    sin, cos = np.sin, np.cos
    return (
        sin(delta) * sin(phi) * cos(slope)
        - sin(delta) * cos(phi) * sin(slope) * cos(azimuth)
        + cos(delta) * cos(phi) * cos(slope) * cos(angle)
        + cos(delta) * sin(phi) * sin(slope) * cos(azimuth) * cos(angle)
        + cos(delta) * sin(azimuth) * sin(slope) * sin(angle)
    ) / cos(slope)


@pytest.mark.parametrize("latitude", [-35, 32, 70])
@pytest.mark.parametrize("aspect", np.radians([0, 90, 200, 270]))
def test_sunlight_on_a_tilted_dem_follows_duffie_and_beckman(latitude, aspect):
    tilt, doy = np.radians(12), 105
    south, east = 30 * np.mgrid[:3, :3]
    slope = terrain.slope_of(
        -np.tan(tilt) * (east * np.sin(aspect) - south * np.cos(aspect)), [[30, 0], [0, -30]]
    )
    sun = terrain.sun_at(latitude, 0, doy, 10.5)
    assert slope.degrees == pytest.approx(12)
    expected = duffie_beckman(latitude, doy, np.pi / 12 * -1.5, tilt, aspect)
    assert terrain.incidence(sun, slope) == pytest.approx(expected, abs=1e-3)

    day = np.linspace(-1, 1, 2001) * sunset_hour_angle(latitude, doy)
    tilted, level = (duffie_beckman(latitude, doy, day, s, aspect).sum() for s in (tilt, 0))
    assert terrain.daily_exposure(sun, slope) == pytest.approx(tilted / level, abs=1e-3)


def test_wind_is_a_tenth_stronger_for_each_1000_m_above_the_station():
    assert terrain.wind_factor(np.array([-500, 0, 1500])) == pytest.approx([0.95, 1, 1.15])


def test_roughness_doubles_from_5_to_25_degrees():
    slope = terrain.Slope(np.tan(np.radians([0, 5, 15, 25])), 0)
    assert terrain.roughness_factor(slope) == pytest.approx([1, 1, 1.5, 2])


def test_a_slope_in_shade_keeps_some_light():
    sun, facing_north = terrain.Sun(25, 180, 45, 355, 1), terrain.Slope(0, -1)
    assert terrain.incidence(sun, facing_north) == terrain.daily_exposure(sun, facing_north) == 0.1


def test_horns_weights_and_level_ground_beside_a_gap():
    heights = np.array([[50, 45, 50, np.nan], [30, 30, 30, 30], [8, 10, 10, 10]])
    slope = terrain.slope_of(heights, [[5, 0], [0, -5]])
    assert np.ravel(slope) == pytest.approx([2 / 40, 0, 152 / 40, 0])


def test_the_sun_of_fao56_example_19():
    # N'Diaye at 14:30, which is 15:30 UTC: the hour angle is 0.682 and the declination -0.0753.
    sun = terrain.sun_at(16.217, -16.25, 274, 15.5)
    assert (sun.elevation, sun.azimuth) == pytest.approx((46.25, 245.4), abs=0.1)
    assert sun[2:] == pytest.approx((16.217, 274, 1.0001), abs=1e-4)
