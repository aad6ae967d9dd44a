"""Small populations in which the right anchor can be seen by eye."""

import numpy as np
import pytest
from etkit.science import anchors
from etkit.science.anchors import Candidates, cold_anchor, hot_anchor

COUNT = 1000
ORDER = np.arange(COUNT)
LEVEL = np.zeros(COUNT)


def test_the_published_albedo_and_cooling():
    assert anchors.crop_albedo(60) == pytest.approx(0.08058 + 0.10620, abs=1e-5)
    assert [anchors.hot_anchor_cooling(r) for r in (0, 0.1, 0.5)] == pytest.approx([2.6, 1.3, 0])


def test_unevenness_is_the_range_around_a_pixel():
    lst = np.array([[300, 301, 302, 309], [303, 300, 300, 300], [300, 298, 300, 300]], np.float32)
    ndvi = np.zeros_like(lst)
    ndvi[2, 0] = 0.1
    found = anchors.unevenness(lst, ndvi)
    assert found[1, 1:3] == pytest.approx([5 + 2, 11])
    assert np.isnan(found).sum() == 10


def test_a_few_stray_pixels_are_not_the_greenest_fields():
    assert anchors.greenest(ORDER / 1000) == 0.989
    assert anchors.greenest(np.arange(100_000.0)) == 99_949


def test_the_cold_anchor_is_typical_of_the_coldest_fifth_of_the_greenest_twentieth():
    ndvi, lst = 0.8 + ORDER / 1e4, 280.0 + ORDER % 50  # the greenest are 950 to 999
    lst[950] = 271  # the coldest ten then have a mean of 283.6
    assert cold_anchor(Candidates(lst, ndvi, LEVEL, LEVEL), 5, 20, 60) == 954


def test_among_equals_the_cold_anchor_has_a_crops_albedo_and_an_even_neighbourhood():
    albedo, unevenness = np.full(COUNT, 0.21), np.ones(COUNT)
    albedo[[7, 8, 9]], unevenness[[3, 7, 8]] = 0.2, (0, np.nan, 0.5)
    lst = 300 + ORDER % 2 * 0.3  # all lie within 0.2 K of their mean
    assert cold_anchor(Candidates(lst, LEVEL + 0.8, albedo, unevenness), 5, 100, 60) == 8


def test_the_hot_anchor_is_typical_of_the_hottest_fifth_of_the_barest_tenth():
    ndvi, lst = (
        ORDER / 1000,
        300.0 + ORDER,
    )  # the barest are 0 to 99, and the hottest of them 80 to 99
    lst[99] += 6  # for a mean of 389.8
    pixels = Candidates(lst, ndvi, LEVEL, LEVEL)
    assert hot_anchor(pixels, 10, 20) == 90
    assert hot_anchor(pixels, 10, 20, cooling=30) == 60


@pytest.mark.parametrize(("gentle", "expected"), [(50, 44), (49, 89)])
def test_a_preference_counts_only_if_it_leaves_enough_pixels(gentle, expected):
    pixels = Candidates(300.0 + ORDER, ORDER / 1000, LEVEL, LEVEL, (gentle > ORDER,))
    assert hot_anchor(pixels, 10, 20) == expected


def test_unevenness_sees_each_neighbour():
    for row, column in np.ndindex(3, 3):
        lst = np.zeros((5, 5), np.float32)
        lst[row + 1, column + 1] = 1
        assert np.nansum(anchors.unevenness(lst, 0 * lst) * np.pad([[1]], 2)) == 1


def test_a_pixel_beside_a_gap_is_the_least_even():
    few = Candidates(np.full(3, 320.0), np.zeros(3), np.zeros(3), np.array([np.nan, np.nan, 4]))
    assert hot_anchor(few, 100, 100) == 2


@pytest.mark.parametrize("count", [1, 2, 51, 1999, 2001, 300_000])
@pytest.mark.parametrize("kind", ["even", "ties", "sorted", "striped"])
def test_the_quick_ranks_are_those_of_numpy(count, kind):
    values = np.random.default_rng(count).random(count, np.float32)
    if kind == "ties":
        values = values.round(1)
    elif kind == "sorted":
        values.sort()
    elif kind == "striped":  # in step with the sample, which it thus misleads
        values[:: count // 2000 + 1] *= 0.01
    for percent in (0, 5, 10, 50, 95, 99.9, 100):
        expected = np.percentile(values.astype(float), percent)
        assert anchors._percentile(values, percent) == pytest.approx(expected, rel=1e-6)
    assert anchors.greenest(values) == np.sort(values)[-1 - min(50, count // 100)]
