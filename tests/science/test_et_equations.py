from dataclasses import replace

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.science import penman_monteith as pm
from etkit.science.daily_terms import RADIATION_MODELS, DailyTerms, Procedures, Records
from etkit.science.et_methods import METHODS, methods_named
from etkit.science.refitting import refit
from hypothesis import given
from hypothesis import strategies as st

DAY = Records(
    *(36.267, 999.2, 196, 7),
    tmax=34.0,
    tmin=19.0,
    rhmax=50.0,
    rhmin=20.0,
    rh=35.0,
    wind=2.0,
    sunshine=12.0,
    cloud=0.2,
    warm_tmax=34.0,
    warm_tmin=19.0,
)
WORKED_OUT = {
    "fao56": 7.185,
    "asce": 7.185,
    "etr_asce": 9.496,
    "hargreaves": 6.570,
    "blaney_criddle": 8.709,
    "priestley_taylor": 5.851,
    "makkink": 5.154,
    "makkink_knmi": 5.620,
    "turc": 7.103,
    "dalton": 1.363,
    "jensen_haise_1": 7.967,
    "jensen_haise_2": 7.222,
    "irmak": 8.644,
}


@pytest.mark.parametrize(("method", "expected"), WORKED_OUT.items())
def test_each_equation_gives_the_value_worked_out_for_the_test_day(method, expected):
    assert METHODS[method].equation(DailyTerms(DAY)) == pytest.approx(expected, abs=0.001)


def test_each_radiation_model_gives_the_value_worked_out_for_the_test_day():
    found = [model.estimate(DailyTerms(DAY)) for model in RADIATION_MODELS.values()]
    assert found[:5] == pytest.approx([27.403, 27.431, 29.247, 25.289, 30.328], abs=0.001)


def test_radiation_models_give_no_data_outside_their_range():
    def estimate(model, **changes):
        return RADIATION_MODELS[model].estimate(DailyTerms(replace(DAY, **changes)))

    assert np.isnan(estimate("sabbagh", tmax=0.0, tmin=-5.0))
    assert np.isnan(estimate("sabbagh", latitude=-10.0))
    assert np.isnan(estimate("glover_mcculloch", latitude=61.0))
    assert estimate("black", cloud=1.0) == estimate("black", cloud=0.8)


def test_the_terms_of_fao56_example_18():
    uccle = Records(50.8, 100, 187, 7, 21.5, 12.3, rhmax=84, rhmin=63, wind=2.078, sunshine=9.25)
    day = DailyTerms(uccle)
    assert [day.es, day.ea] == pytest.approx([1.997, 1.409], abs=0.001)
    assert [day.ra, day.rs, day.rso, day.rn] == pytest.approx([41.09, 22.07, 30.9, 13.28], abs=0.01)
    full = DailyTerms(uccle, Procedures(full_clear_sky=True))
    assert METHODS["etr_asce"].equation(full) == pytest.approx(4.568, abs=0.001)
    weather = {"tmax": 21.5, "tmin": 12.3, "ea": 1.409, "wind": 2.078, "rs": 22.07}
    on_arrays = pm.daily_et(**weather, latitude=50.8, elevation=100, doy=187)
    assert on_arrays == pytest.approx(3.88, abs=0.005)


def test_humidity_comes_from_the_first_source_recorded_as_in_fao56_example_5():
    def ea(**humidity):
        return DailyTerms(Records(0, 0, 1, 1, 25.0, 18.0, **humidity)).ea

    assert ea(rhmax=82, rhmin=54, rh=68) == pytest.approx(1.70, abs=0.005)
    assert ea(rh=68) == pytest.approx(1.78, abs=0.005)
    assert ea(tdew=17.0, rh=68) == pytest.approx(1.938, abs=0.001)  # FAO-56 table 2.3
    assert ea() == pytest.approx(2.064, abs=0.001)


@given(
    latitude=st.floats(-90, 90),
    doy=st.integers(1, 366),
    tmin=st.floats(-60, 35),
    spread=st.floats(0, 25),
    wind=st.floats(0, 30),
    rh=st.floats(0, 100),
)
def test_every_equation_is_finite_for_any_possible_day(latitude, doy, tmin, spread, wind, rh):
    changes = {"tmax": tmin + spread, "tmin": tmin, "wind": wind, "rh": rh, "sunshine": np.nan}
    day = DailyTerms(replace(DAY, latitude=latitude, doy=doy, **changes))
    assert np.isfinite([method.equation(day) for method in METHODS.values()]).all()


def test_the_registry_frees_only_coefficients_that_exist():
    for method in METHODS.values():
        assert set(f"{method.free} {method.also_free}".split()) <= set(method.standard)


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(InputError, match="Choose from fao56"):
        methods_named(["penman"])


def test_a_refit_finds_the_coefficients_and_reports_one_on_its_bound():
    x = np.linspace(1, 9, 30)
    found = refit(lambda a, b: a * x + b, 3 * x + 2, {"a": 1, "b": 1})
    assert (found.coefficients, found.on_bound) == (pytest.approx({"a": 3, "b": 2}), [])
    assert refit(lambda a, b: a * x + b, 3 * x - 2, {"a": 1, "b": 1}).on_bound == ["b"]
