import numpy as np
import pytest
from etkit.science import crop_curve
from etkit.science.crop_curve import Crop, climate_adjustment, crop_coefficient


def test_the_crop_curve_of_fao56_examples_27_and_28():
    kc = crop_coefficient(
        np.array([0, 20, 40, 70, 95, 101]), Crop(0.15, 1.19, 0.35, 0.4, 25, 25, 30, 20)
    )
    assert kc == pytest.approx([np.nan, 0.15, 0.77, 1.19, 0.56, np.nan], abs=0.005, nan_ok=True)
    assert 1.2 + climate_adjustment(4.6, 44, 2) == pytest.approx(1.30, abs=0.005)


def test_the_season_and_its_stages_begin_and_end_on_their_days():
    bean, days = Crop(0.15, 1.19, 0.35, 0.4, 25, 25, 30, 20), np.array([0, 1, 25, 26, 100, 101])
    np.testing.assert_allclose(
        crop_coefficient(days, bean), [np.nan, 0.15, 0.15, 0.1916, 0.35, np.nan]
    )
    assert list(crop_curve.stage_of(days[1:-1], bean)) == [0, 0, 1, 3]


@pytest.mark.parametrize(
    ("wind", "rhmin", "height", "added"),
    [
        (4, 25, 3, 0.08 + 0.08),
        (9, 5, 3, 0.16 + 0.1),  # limited to 6 m/s and 20 %
        (0.2, 95, 3, -0.04 - 0.14),  # limited to 1 m/s and 80 %
        (4, 25, 30, 0.16 * 1.4350),  # limited to 10 m
        (4, 25, 0, 0.16 * 0.3605),  # limited to 0.1 m
    ],
)
def test_the_climate_adjustment_within_and_beyond_its_limits(wind, rhmin, height, added):
    assert climate_adjustment(wind, rhmin, height) == pytest.approx(added, abs=1e-4)
