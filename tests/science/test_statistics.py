import numpy as np
import pytest
from etkit.science.statistics import bootstrap, critical_t, describe, fit_line, indices
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

OBSERVED, ESTIMATED = [2, 4, 5, 7, 9], [2.5, 3.5, 6, 7.5, 8.9]


def test_the_worked_example():
    expected = {"n": 5, "mbe": 0.28, "mae": 0.52, "rmse": 0.5933, "si": 0.1099, "r": 0.9764}
    expected |= {"nse": 0.9397, "rbias": 0.0519, "t": 1.0706, "kge": 0.9422, "d": 0.9848}
    expected |= {"se": 0.2615, "r2": 0.9534, "pbias": 5.1852}
    assert indices([*OBSERVED, np.nan, 1], [*ESTIMATED, 1, np.inf]) == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize(
    ("observed", "estimated", "undefined"),
    [
        ([0.1, 0.1, 0.1], [1, 2, 4], {"r", "r2", "nse", "kge"}),
        ([0.1, 0.2, 0.7], [0.4, 0.5, 1.0], {"t"}),
        ([-1, 1], [0, 3], {"si", "rbias", "pbias", "kge"}),
        ([2], [3], {"r", "r2", "nse", "kge", "t", "se"}),
    ],
)
def test_an_undefined_index_is_no_data(observed, estimated, undefined):
    assert {k for k, value in indices(observed, estimated).items() if np.isnan(value)} == undefined


@given(st.lists(st.tuples(st.integers(-999, 999), st.integers(-999, 999)), min_size=1))
def test_the_indices_keep_their_order(pairs):
    found = indices(*np.transpose(pairs) / 10)
    assert abs(found["mbe"]) <= found["mae"] + 1e-9 <= found["rmse"] + 2e-9
    assert not found["nse"] > found["r2"] + 1e-9


def test_descriptives_the_line_and_students_t_agree_with_scipy():
    found = describe([*ESTIMATED, np.nan])
    assert found["skewness"] == pytest.approx(stats.skew(ESTIMATED, bias=False))
    assert found["sd"] == pytest.approx(stats.tstd(ESTIMATED))
    assert [found[name] for name in ("n", "q1", "median", "q3")] == [5, 3.5, 6, 7.5]
    assert fit_line(OBSERVED, ESTIMATED) == pytest.approx(stats.linregress(OBSERVED, ESTIMATED)[:2])
    assert critical_t(5) == pytest.approx(2.776, abs=0.001)
    assert np.isnan([describe([1])["sd"], describe([1, 2])["skewness"], critical_t(1)]).all()


def test_drawing_whole_groups_widens_the_interval_of_errors_that_groups_share():
    groups = np.repeat(np.arange(8), 25)
    error = np.random.default_rng(1).normal(size=8)[groups]
    by_row, by_group = (
        bootstrap(0 * error, error, ["mbe"], groups=unit, draws=200)["mbe"]
        for unit in (None, groups)
    )
    assert np.ptp(by_row) == pytest.approx(2 * 1.96 * stats.sem(error), rel=0.2)
    assert np.ptp(by_group) > 3 * np.ptp(by_row)
    assert np.isnan(bootstrap(0 * error, error, groups=groups // 4)["mbe"]).all()


def test_the_bootstrap_is_repeatable_and_near_the_normal_interval():
    errors = np.random.default_rng(1).normal(0, 1, 400)
    first, again = (bootstrap(0 * errors, errors, ["mbe"], confidence=0.5) for _ in "ab")
    assert first == again
    assert (np.array(first["mbe"]) - errors.mean()) * 20 / errors.std() == pytest.approx(
        [-0.674, 0.674], abs=0.1
    )
