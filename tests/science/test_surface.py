import numpy as np
import pytest
from etkit.science import surface


def test_metric_correction_of_a_300_k_pixel():
    k1, k2 = 607.76, 1260.56
    emitted = surface.emitted_radiance(k1 / np.expm1(k2 / 300), 0.99, 0.91, 0.866, 1.32)
    assert surface.surface_temperature(emitted, 0.99, k1, k2) == pytest.approx(303.471, abs=1e-3)


def test_leaf_area_and_emissivity_reach_their_limits():
    lai = surface.leaf_area_index(np.array([-0.2, 0.1, 0.5, 0.69, np.nan]))
    np.testing.assert_allclose(lai, [0, 0, 1.2452, 6, np.nan], atol=1e-4)
    lai, ndvi = np.array([0, 2, 3.5, 0]), np.array([0.1, 0.6, 0.8, -0.1])
    assert surface.narrowband_emissivity(lai, ndvi) == pytest.approx([0.97, 0.9766, 0.98, 0.99])
    assert surface.broadband_emissivity(lai, ndvi) == pytest.approx([0.95, 0.97, 0.98, 0.985])


def test_savi_from_ndvi_equals_savi_from_the_bands():
    red, nir = 0.06, 0.41
    ndvi = surface.normalised_difference(nir, red)
    assert surface.savi(ndvi, red + nir, 0.5) == pytest.approx(1.5 * 0.35 / 0.97)


def test_a_grey_surface_has_its_reflectance_for_albedo():
    assert surface.tasumi_albedo([0.3] * 6) == pytest.approx(0.3)
    assert surface.liang_albedo([0.3] * 6) == pytest.approx(0.3 - 0.0018 / 1.016)


def test_the_other_leaf_area_equations():
    assert surface.cubic_leaf_area_index(np.array([-0.1, 0.5, 0.9])) == pytest.approx([0, 1.375, 6])
    assert surface.leaf_area_index(np.array([0.687, 0.6871])) == pytest.approx([5.804, 6], abs=1e-3)
    # SAVI = 1.1 x 0.6 x 0.4 / 0.5 = 0.528, and -ln(0.162 / 0.59) / 0.91 = 1.4204
    assert surface.leaf_area_from_ndvi(0.6) == pytest.approx(1.4204, abs=1e-4)


def test_albedo_of_a_green_field():
    bands = [0.03, 0.06, 0.04, 0.45, 0.2, 0.1]
    assert surface.tasumi_albedo(bands) == pytest.approx(0.18659)
    assert surface.liang_albedo(bands) == pytest.approx((0.20793 - 0.0018) / 1.016)
    thematic_mapper = 0.293, 0.274, 0.233, 0.157, 0.033, 0.011
    found = surface.top_of_atmosphere_albedo(bands, thematic_mapper, 0.77, 0.03)
    assert found == pytest.approx((0.1129 - 0.03) / 0.5929)


@pytest.mark.parametrize(
    ("green", "nir", "swir1", "ndvi", "is_water"),
    [
        (0.10, 0.12, 0.03, 0.15, True),  # a silty river
        (0.04, 0.03, 0.01, 0.5, True),  # a clear lake, whose NDVI is noise
        (0.01, 0.005, 0.02, 0.3, True),  # nothing else is so dark
        (0.08, 0.40, 0.06, 0.7, False),  # flooded rice
        (0.20, 0.30, 0.40, 0.1, False),  # desert
        (0.02, 0.04, 0.05, 0.3, False),  # a burnt field
    ],
)
def test_water_is_told_by_its_colour(green, nir, swir1, ndvi, is_water):
    assert surface.looks_like_water(green, nir, swir1, ndvi) == is_water


def test_water_gets_a_negative_ndvi_and_black_gets_0():
    assert surface.water_ndvi(np.array([0.15, 0, -0.3])) == pytest.approx([-0.15, -0.001, -0.3])
    assert list(surface.is_water(np.array([-0.001, 0]))) == [True, False]
    assert surface.normalised_difference(0.0, 0.0) == 0


def test_the_atmospheric_correction_undoes_what_the_air_does():
    correction = surface.AtmosphericCorrection(0.03, 0.85, 0.01, 0.9)
    red, nir = 0.03 + 0.85 * 0.05, 0.01 + 0.9 * 0.45
    assert correction.surface_ndvi((nir - red) / (nir + red), nir + red) == pytest.approx(0.8)
    assert correction.surface_ndvi(0.9, 0.4) == 1  # less red than the air alone gives
    assert correction.surface_ndvi(-0.99, 0.4) == -1
    assert surface.AtmosphericCorrection().surface_ndvi(0.37) == 0.37


def test_the_correction_of_a_clear_day_follows_tasumi():
    red = 0.951, -0.00033, 0.00028, 0.0875, 0.1014, 0.286
    nir = 0.375, -0.00048, 0.005018, 0.1355, 0.6621, 0.189
    # At 90 kPa the air holds 21 mm of water. The exponents are -0.12308 and -0.284078.
    down = 0.951 * np.exp(-0.12308 / 0.8) + 0.1014, 0.375 * np.exp(-0.284078 / 0.8) + 0.6621
    up = 0.951 * np.exp(-0.12308) + 0.1014, 0.375 * np.exp(-0.284078) + 0.6621
    expected = 0.286 * (1 - down[0]), down[0] * up[0], 0.189 * (1 - down[1]), down[1] * up[1]
    assert surface.clear_day_correction(red, nir, 0.8, 90) == pytest.approx(expected)
