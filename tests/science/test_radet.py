"""RADET against the computed example of its specification, and the crop classes by hand."""

from dataclasses import replace

import numpy as np
import pytest
from etkit.science import radet, sebal, vegetation_et
from etkit.science.atmosphere import air_pressure
from etkit.science.map_settings import SebalSettings
from etkit.science.pixels import Pixels
from etkit.science.terrain import Slope, Sun
from etkit.science.vegetation_et import Crop
from hypothesis import given
from hypothesis import strategies as st

SUN = Sun(65, 120, 35, 180, 0.967)
WEATHER = {"tmax": 32, "tmin": 16, "ea": 1.2, "rs": 28, "wind": 2}


def pixel(lst, albedo, lai, ndvi=0.5):
    site = {"elevation": 500, "pressure": air_pressure(500), "weather": WEATHER}
    return Pixels(True, ndvi, lst, albedo, lai, **site)


@pytest.mark.parametrize(
    ("surface", "parts"), [((305, 0.2, 3), (4.724, 1.793)), ((322, 0.25, 0), (0.740, 0.045))]
)
def test_a_crop_and_dry_soil(surface, parts):
    assert radet.daily_et(pixel(*surface), SUN) == pytest.approx(parts, abs=0.002)


def test_water():
    assert sum(radet.daily_et(pixel(298, 0.06, 0, -0.3), SUN)) == pytest.approx(6.966, abs=0.002)


def test_a_slope_that_faces_the_winter_sun_evaporates_more():
    winter, crop = SUN._replace(doy=20), pixel(305, 0.2, 3)
    north, level, south = (
        radet.daily_et(replace(crop, slope=Slope(0, rise)), winter).radiative
        for rise in (-0.2, 0, 0.2)
    )
    assert min(north, south) < level < max(north, south)


@given(st.floats(270, 345), st.floats(0, 0.8), st.floats(0, 6))
def test_it_is_finite_and_has_no_steps(lst, albedo, lai):
    here, beside = (
        sum(radet.daily_et(pixel(lst + hair, albedo, lai + hair / 10), SUN)) for hair in (0, 0.01)
    )
    assert 0 <= here < 13
    assert abs(here - beside) < 0.05


@given(st.sampled_from([0.75, 0.84, 0.5]), st.sampled_from([0.18 / 1.26, 0.1, 0.3]))
def test_a_hair_of_ndvi_at_an_anchor_is_a_hair_of_its_et(cold, hot):
    refined = SebalSettings(formulation="refined")
    below, above = (
        sebal.anchor_fractions(refined, cold + hair, hot + hair, wet_soil=0)
        for hair in (-1e-4, 1e-4)
    )
    assert np.abs(np.subtract(below, above)).max() < 0.002


@pytest.mark.parametrize(
    ("crop", "cover", "doy", "latitude", "expected"),
    [
        (Crop.VINE, 0.4, 180, 38, 0.15 + 0.6 * (1.2 * 0.65 - 0.15)),
        (Crop.VINE, 0.729, 235, 38, 0.15 + 0.9 * (1.2 * 0.54 - 0.15)),
        (Crop.VINE, 0.4, 100, -33, 0.15 + 0.6 * (1.2 * 0.43 - 0.15)),
        (Crop.OLIVE, 0.9**5, 340, 38, 0.15 + 1.5 * 0.9**5 * (1.2 * 0.46 - 0.15)),
        (Crop.ORCHARD, 0.5, 180, 38, 0.747),
        (Crop.ORCHARD, 0.9, 180, 38, 1.2),
        (Crop.RICE, -0.05, 180, 38, 1.05),
        (Crop.RICE, 0.64, 180, 38, 0.88),
    ],
)
def test_crop_classes(crop, cover, doy, latitude, expected):
    ndvi = (cover + 0.18) / 1.26
    assert vegetation_et.class_coefficient(crop, ndvi, doy, latitude) == pytest.approx(expected)
