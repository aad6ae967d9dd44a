import inspect
import math

import etkit
import numpy as np
import pytest
from etkit.errors import SettingError
from etkit.science.settings import Setting, settings_of

OWNERS = [owner for name in etkit.__all__ if settings_of(owner := getattr(etkit, name))]
EVERY = [(owner, one) for owner in OWNERS for one in settings_of(owner).values()]


def test_every_group_and_job_is_found():
    assert len(OWNERS) >= 19


@pytest.mark.parametrize(
    ("owner", "stated"), EVERY, ids=[f"{owner.__name__}.{one.name}" for owner, one in EVERY]
)
def test_python_has_the_stated_default_and_refuses_what_lies_beyond(owner, stated):
    parameters = inspect.signature(owner).parameters
    assert parameters[stated.name].default == stated.default
    assert stated.accepts(stated.default)
    assert stated.source or stated.limits is None or stated.default is None
    required = {name: None for name, one in parameters.items() if one.default is one.empty}
    low, high = stated.limits or (0, 1)
    beyond = [value for value in (low - 1, high + 1) if math.isfinite(value)]
    for value in (*beyond, math.nan, ["a list"]):
        with pytest.raises(SettingError, match=stated.parameter):
            owner(**required, **{stated.name: value})


@pytest.mark.parametrize(
    "make",
    [
        lambda: etkit.Procedures(angstrom_a=25, angstrom_b=50),
        lambda: etkit.Procedures(angstrom_a=np.array([0.2, 25])),
        lambda: etkit.Procedures(krs=16),
        lambda: etkit.Procedures(floor_wind="no"),
        lambda: etkit.SebalSettings(lapse_rate=6.5),
        lambda: etkit.SebalSettings(lapse_rate=0.65),
        lambda: etkit.SebalSettings(station_vegetation=12),
        lambda: etkit.SsebopSettings(k=12),
        lambda: etkit.SsebopSettings(fano_cell=5),
        lambda: etkit.SurfaceSettings(path_albedo=3),
        lambda: etkit.GapRule(max_gap=0),
        lambda: etkit.Area(elevation=12_000),
        lambda: etkit.crop_et(None, "cotton", "04-01", changes={"kc_mid": 115}),
        lambda: etkit.crop_et(None, "cotton", "04-01", changes={"l_dev": 20.5}),
    ],
)
def test_a_mistake_of_unit_is_refused(make):
    with pytest.raises(SettingError):
        make()


def test_unusual_values_that_give_a_right_result_are_accepted():
    unlimited = etkit.SsebopSettings(dt_min=0, dt_max=math.inf, etf_max=math.inf, etf_void=math.inf)
    assert unlimited.dt_max == math.inf
    assert etkit.SebalSettings(lapse_rate=-0.005, green_percent=100).lapse_rate < 0
    assert etkit.GapRule(np.int64(9999), 9999).hold == 9999
    assert etkit.Procedures(night_ratio=0.2, floor_wind=np.True_).floor_wind


def test_the_error_gives_the_value_the_range_the_unit_and_the_default():
    lapse = Setting("", "", name="lapse", unit="K/m", limits=(0, 0.03), default=0.0065)
    with pytest.raises(SettingError) as refusal:
        lapse.check(6.5)
    assert str(refusal.value) == (
        "The setting lapse (LAPSE) is 6.5, and must be a number from 0 to 0.03. Its unit is K/m. "
        "The default is 0.0065."
    )
