"""Each value was worked out by hand from the published equation."""

import numpy as np
import pytest
from etkit.science import surface_energy as energy


def test_incoming_radiation():
    assert energy.incoming_shortwave(0.9, 0.97, 0.77) == pytest.approx(918.91, abs=0.01)
    assert energy.bastiaanssen_sky_emissivity(0.75) == pytest.approx(0.7598, abs=1e-4)
    assert energy.brutsaert_sky_emissivity(1.5, 300) == pytest.approx(0.8083, abs=1e-4)
    assert energy.black_body(300) == pytest.approx(459.27)


def test_net_radiation():
    assert energy.net_radiation(900, 350, 0.2, 0.98, 300) == pytest.approx(720 + 343 - 450.0846)
    assert energy.daily_net_radiation(0.2, 300, 0.7) == pytest.approx(240 - 77)


def test_soil_heat_flux():
    assert energy.soil_heat_flux(500, 313.15, 0.25, 0.5) == pytest.approx(113 * 0.93875)
    found = energy.metric_soil_heat_flux(500, 313.15, np.array([0.4, 0.5, 3]))
    assert found == pytest.approx([72 + 42, 25 + 69.36, 25 + 18.86], abs=0.01)


@pytest.mark.parametrize(
    ("lst", "albedo", "ndvi", "takes_half"),
    [
        (295, 0.06, -0.2, True),  # water
        (277, 0.46, 0.05, True),  # snow
        (278, 0.60, 0.05, False),  # cool, bright ground
        (270, 0.44, 0.05, False),  # frozen soil
    ],
)
def test_water_and_snow_take_half_of_the_net_radiation(lst, albedo, ndvi, takes_half):
    assert energy.is_water_or_snow(lst, albedo, ndvi) == takes_half
