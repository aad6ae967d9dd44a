import numpy as np
import pytest
from etkit.science import vegetation_et


def test_the_vegetation_index_gives_dry_desert_nothing_and_a_full_crop_its_due():
    ndvi = np.array([0.05, 0.14, 0.95])
    assert vegetation_et.crop_coefficient(ndvi, 0) == pytest.approx([0, 0, 1.1])
    assert vegetation_et.crop_coefficient(ndvi, 1) == pytest.approx([1.2, 1.2, 1.1])


def test_part_cover_by_hand():
    # NDVI 0.25 and 0.5 give a cover of 0.135 and 0.45, and a Kcb of 0.297 and 0.7379.
    ndvi = np.array([0.25, 0.5])
    assert vegetation_et.crop_coefficient(ndvi, 0) == pytest.approx([0.297, 0.7379], abs=1e-4)
    assert vegetation_et.crop_coefficient(ndvi, 0.5) == pytest.approx([0.7485, 0.969], abs=1e-4)
    # At a cover of 0.9036, only the exposed soil evaporates.
    assert vegetation_et.crop_coefficient(0.86, 1) == pytest.approx(1.0456 + 0.1157, abs=1e-4)


def test_dark_water_evaporates_and_bright_salt_does_not():
    found = vegetation_et.with_open_water(
        0.3, np.array([0.4, -0.2, -0.02]), np.array([0.4, 0.1, 1.1])
    )
    assert found == pytest.approx([0.3, 1.05, 0])
