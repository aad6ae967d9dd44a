"""Interpolation in time and space, pixel shares and monthly corrections, by hand."""

import numpy as np
import pytest
from etkit.science import coverage, lattice, monthly_correction
from etkit.science.between_overpasses import GapRule, fill_gaps, scene_weights
from hypothesis import given
from hypothesis import strategies as st


@given(st.integers(0, 10_000))
def test_gaps_are_filled_and_judged_as_pixel_by_pixel(seed):
    random = np.random.default_rng(seed)
    days, starts, ends = (
        np.cumsum(random.integers(1, 6, 7)) - 5,
        np.array([0, 8]),
        np.array([7, 15]),
    )
    rule = GapRule(int(random.integers(3, 10)), int(random.integers(0, 4)))
    given_ = np.where(random.random((7, 1, 60)) < 0.35, np.nan, random.random((7, 1, 60)))
    filled = given_.astype(np.float32)
    invalid, count = fill_gaps(filled, days, starts, ends, rule)
    for pixel, values in enumerate(given_[:, 0].T):
        own = days[~np.isnan(values)]

        def is_covered(day, own=own):
            before, after = own[own <= day], own[own >= day]
            if len(before) and len(after):
                return after[0] - before[-1] <= rule.max_gap
            return bool(len(own)) and np.abs(own - day).min() <= rule.hold

        covered = [
            all(map(is_covered, range(first, last + 1))) for first, last in zip(starts, ends)
        ]
        assert list(~invalid[:, 0, pixel]) == covered
        outside = ((own < 0).any() and 0 not in own, (own > 15).any() and 15 not in own)
        assert count[0, pixel] == np.sum((own >= 0) & (own <= 15)) + sum(outside)
        if len(own):
            line = np.interp(days, own, values[~np.isnan(values)])
            np.testing.assert_allclose(filled[:, 0, pixel], line, atol=1e-5)


def test_scene_weights():
    found = scene_weights(np.array([0, 16]), np.array([-2, 4, 20]))
    assert found.tolist() == [[1, 0.75, 0], [0, 0.25, 1]]


def test_a_lattice_is_exact_for_a_bilinear_surface_and_holds_its_edges():
    def surface(row, column):
        return 1 + 2 * row + 3 * column + row * column

    rows, columns = np.array([-1, 0.25, 0.5, 1.5, 2, 9]), np.array([-2, 0.1, 2.75, 3, 4])
    found = lattice.bilinear(np.stack([surface(*np.mgrid[:3, :4])] * 2), rows, columns)
    np.testing.assert_allclose(
        found[1], surface(rows.clip(0, 2)[:, None], columns.clip(0, 3)), 1e-6
    )


def test_inverse_distance():
    values = np.array([10.0, 40])
    assert lattice.inverse_distance(np.array([[1.0, 2], [0, 5]]), values) == pytest.approx([16, 10])
    # Against the ninth station at 4 km, those at 1 and 2 km weigh 9/16 and 1/16.
    distances, values = np.array([9, 4, *[2] * 7, 1.0]), np.array([99, 99, *[32] * 7, 16.0])
    assert lattice.inverse_distance(distances, values) == pytest.approx((9 * 16 + 7 * 32) / 16)


def test_the_shares_of_the_pixels_under_a_triangle_and_a_clipped_rectangle():
    rings = [[(0, 0), (0, 2), (3, 0)], [(4.5, 5.25), (4.5, 9), (9, 9), (9, 5.25)]]
    edges = [
        (*corner, *ring[(n + 1) % len(ring)], -1, owner)
        for owner, ring in enumerate(rings)
        for n, corner in enumerate(ring)
    ]
    edges = coverage.Edges(*map(np.array, zip(*edges)))
    boxes = coverage.Boxes(*map(np.array, ([0, 5], [0, 4], [2, 7], [3, 6])))
    *places, shares = coverage.covered_pixels(edges, boxes)
    assert dict(zip(zip(*places), shares)) == pytest.approx(
        {
            (0, 0, 0): 1,
            (0, 0, 1): 11 / 12,
            (0, 0, 2): 1 / 3,
            (0, 1, 0): 2 / 3,
            (0, 1, 1): 1 / 12,
            (1, 5, 4): 0.375,
            (1, 5, 5): 0.75,
            (1, 6, 4): 0.5,
            (1, 6, 5): 1,
        }
    )


def test_a_month_with_too_few_days_gets_the_correction_of_all_days():
    months, grid = np.array([1] * 7 + [12] * 3), np.full(10, 2.0)
    station = np.array([3.0] * 7 + [7] * 3)
    shift, ratio = (monthly_correction.fit(grid, station, months, kind) for kind in (True, False))
    assert shift.corrections == pytest.approx([1, *[2.2] * 11])
    assert ratio.corrections == pytest.approx([1.5, *[2.1] * 11])
    assert list(shift.days) == [7, *[0] * 10, 3]
    assert list(monthly_correction.fit(0 * grid, station, months, False).corrections) == [1] * 12


def test_each_third_of_a_month_is_corrected_by_the_other_two():
    station = np.repeat([1.0, 2, 6], 4)
    found = monthly_correction.held_out(np.zeros(12), station, np.full(12, 5), True)
    assert found == pytest.approx(np.repeat([4, 3.5, 1.5], 4))


def test_held_out_days_get_the_correction_of_their_own_month():
    months = np.repeat([4, 5], 12)
    found = monthly_correction.held_out(np.zeros(24), 10.0 * months, months, True)
    assert found == pytest.approx(10 * months)
