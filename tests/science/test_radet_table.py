"""The table of RADET against its equations in double precision, under simulated weather."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import numpy as np
import pytest
from etkit.science import radet
from etkit.science.atmosphere import air_pressure, saturation_vapour_pressure
from etkit.science.lookup import Axis, Table, made_once
from etkit.science.pixels import Pixels
from etkit.science.radet_table import RadetTable, is_uniform
from etkit.science.terrain import Slope, Sun

SHAPE = 400, 500


def simulated(seed):
    """Any day and any surface, also beyond the table's axes, with water and with gaps."""
    random = np.random.default_rng(seed)
    tmin, elevation = random.uniform(-5, 30), random.uniform(-300, 3500)
    weather = {
        "tmin": tmin,
        "tmax": tmin + random.uniform(3, 24),
        "ea": float(saturation_vapour_pressure(tmin)) * random.uniform(0.1, 1.2),
        "rs": random.uniform(6, 34),
        "wind": random.uniform(0.3, 9),
    }

    def between(low, high):
        return random.uniform(low, high, SHAPE).astype(np.float32)

    pixels = Pixels(
        valid=between(0, 1) > 0.05,
        ndvi=between(-0.05, 0.9),
        lst=between(268 + tmin, 350 + tmin),
        albedo=between(0, 0.7),
        lai=np.clip(between(-0.2, 2.6), 0, 6**0.5) ** 2,
        elevation=elevation,
        pressure=air_pressure(elevation),
        weather=weather,
    )
    pixels.lst[~pixels.valid] = np.nan
    return pixels, Sun(50, 120, random.uniform(-45, 55), int(random.integers(1, 366)), 1)


@pytest.mark.parametrize("seed", range(25))
def test_the_table_is_within_a_hundredth_of_a_mm(seed):
    pixels, sun = simulated(seed)
    hour = (10, 9, 13.5, 15)[seed % 4]
    names = "ndvi", "lst", "albedo", "lai"
    double = replace(pixels, **{name: getattr(pixels, name).astype(float) for name in names})
    with np.errstate(all="ignore"):
        plain = sum(radet.daily_et(double, sun, hour))[pixels.valid]
        found = RadetTable(pixels, sun, hour).daily_et(pixels)[pixels.valid]
    np.testing.assert_allclose(found, plain, atol=0.01, rtol=0)
    assert abs(np.nanmean(found - plain)) < 0.0005


@pytest.mark.parametrize("name", ["elevation", "pressure", "is_farmland", *radet.DAY_WEATHER])
def test_nothing_else_may_vary(name):
    pixels, varying = simulated(0)[0], {name: np.ones(SHAPE)}
    assert is_uniform(pixels)
    changed = {"weather": {**pixels.weather, **varying}} if name in pixels.weather else varying
    assert not is_uniform(replace(pixels, **changed))


def test_a_slope_and_land_without_advection_have_no_table():
    pixels = simulated(0)[0]
    assert not is_uniform(replace(pixels, slope=Slope(0.1, 0)))
    assert not is_uniform(replace(pixels, is_farmland=False))


def test_a_table_is_empty_at_a_bend_beside_it_and_beyond_its_axes():
    table = Table(lambda x, y: np.abs(x - 5.5) + 2 * y, (Axis(0, 1, 12), Axis(-1, 0.5, 9)), 0.001)
    x = np.array([-3, 0.5, 1.25, 3.5, 4.5, 5.5, 6.5, 7.75, 10.5, 40, np.nan], np.float32)
    none = np.nan
    expected = [none, none, 5.65, 3.4, none, none, none, 3.65, none, none, none]
    np.testing.assert_allclose(table.read(x, np.full_like(x, 0.7)), expected, rtol=1e-6)
    assert np.isnan(table.read(np.float32([2, 2]), np.float32([-0.7, 9]))).all()


def test_threads_that_ask_together_get_one_table():
    made, together = [], Barrier(4)
    table_of = made_once(lambda number: made.append(number) or np.sort(np.arange(1e6)))

    def ask(number):
        together.wait()
        return table_of(number)

    with ThreadPoolExecutor(4) as pool:
        assert len({id(table) for table in list(pool.map(ask, range(4)))}) == len(made) == 1
