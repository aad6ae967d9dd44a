import numpy as np
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.raster.grid import Window
from etkit.tests.rasters import utm_grid
from etkit.workflows.weather.field import WeatherField, stations_in_reach

GRID = utm_grid(600, 900)


def spread(grid, places, values, window=None):
    patch = WeatherField(grid, *places).patch(window or grid.window)
    return patch.at_pixels(patch.at_nodes(values))


def test_values_follow_inverse_squared_distance():
    places = GRID.longitude_latitude(np.array([300, 300]), np.array([0, 899]))
    field = spread(GRID, places, [4, 8])
    # A quarter of the way along, the weights are 9 to 1.
    assert field[300, [0, 225, 450, 899]] == pytest.approx([4, 4.4, 6, 8], abs=0.02)


def test_a_station_without_a_value_is_left_out_on_that_day_only():
    places = GRID.longitude_latitude(np.array([0, 599]), np.array([0, 899]))
    days = spread(GRID, places, [[4, np.nan], [4, 8], [np.nan, np.nan]])
    assert (days[0] == 4).all()
    assert days[1, -1, -1] == pytest.approx(8, abs=0.02)
    assert np.isnan(days[2]).all()


def test_a_part_of_the_grid_gets_the_values_of_the_whole():
    random = np.random.default_rng(1)
    places = GRID.longitude_latitude(random.uniform(0, 600, 30), random.uniform(0, 900, 30))
    values, part = random.uniform(3, 9, 30), Window(101, 333, 70, 250)
    whole = spread(GRID, places, values)[part.within(GRID.window)]
    np.testing.assert_allclose(spread(GRID.part(part), places, values), whole, atol=1e-5)
    np.testing.assert_allclose(spread(GRID, places, values, part), whole, atol=1e-5)


def test_swapped_coordinates_are_named():
    longitude, latitude = GRID.centre()
    with pytest.raises(InputError, match="look swapped"):
        stations_in_reach(GRID, np.array([latitude]), np.array([longitude]), Log())
