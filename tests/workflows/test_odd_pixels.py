"""A few odd pixels among ordinary ones are found, and each is counted once."""

from collections import Counter

import numpy as np
import pytest
from etkit import Log
from etkit.science.map_settings import SurfaceSettings
from etkit.workflows.maps.landsat_source import LandsatSource

NEEDS = frozenset({"lst", "albedo"})
FIELD = {"blue": 0.04, "green": 0.08, "red": 0.1, "nir": 0.3, "swir1": 0.2, "swir2": 0.1}
CLOUD = 1 << 3


def stored(name, value):
    """By the scale and offset of the Level-2 product guide."""
    if value is None:
        return 0
    return round((value - 149) / 0.00341802 if name == "thermal" else (value + 0.2) / 2.75e-5)


@pytest.mark.parametrize(
    ("odd", "counted_as", "ndvi"),
    [
        ({"thermal": None}, "no_temperature", None),
        ({"thermal": 210}, "implausible", None),
        ({"thermal": 365}, "implausible", None),
        ({"red": 0.5, "nir": 0.4}, "too_bright_for_water", 0),
        ({"green": 0.5, "red": 0.45, "nir": 0.55}, None, 0.1),  # salt has the colour of water
        ({"swir1": 0.02, "red": 0.09, "nir": 0.11}, "water_by_colour", -0.1),
        (dict.fromkeys(FIELD, 0.0001) | {"red": 0.002, "nir": 0.001}, "albedo_clipped", -1 / 3),
    ],
)
def test_an_odd_pixel_is_counted_unless_it_is_under_cloud(sample, odd, counted_as, ndvi):
    source = LandsatSource(sample.scene, NEEDS, SurfaceSettings(albedo_method="liang"), Log())
    ordinary = FIELD | {"thermal": 300}
    block = {name: np.full((40, 50), stored(name, ordinary[name]), np.uint16) for name in ordinary}
    block |= {"quality": np.zeros((40, 50), np.uint16), "elevation": 0.0}
    for name, value in odd.items():
        block[name][7, :3] = stored(name, value)
    block["quality"][7, 2] = CLOUD
    counts = Counter()
    found = source.derive(block, NEEDS, counts)

    assert +counts == {"imaged": 2000, "obscured": 1, **({counted_as: 2} if counted_as else {})}
    assert np.count_nonzero(~found["valid"]) == (3 if ndvi is None else 1)
    assert found["ndvi"][7, 0] == pytest.approx(0.5 if ndvi is None else ndvi, abs=0.01)
