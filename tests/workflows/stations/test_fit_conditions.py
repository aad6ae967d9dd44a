"""A fit is applied as it was made, and methods are compared on the same days. Data: De Bilt."""

import pytest
from etkit import Log, Procedures, calibrate, import_weather, rank_methods, reference_et
from etkit.formats.schemas.coefficients import SETTINGS

SUNSHINE = Procedures(radiation="angstrom")


@pytest.fixture(scope="module")
def weather(data):
    file = data / "stations" / "knmi_debilt" / "etmgeg_260.txt"
    found = import_weather(file, latitude=52.1, longitude=5.18, elevation=2, wind_height=10).weather
    names = "station latitude longitude elevation date hours tmax tmin rhmax rhmin wind rs sunshine"
    return found[names.split()]


@pytest.fixture(scope="module")
def applied(weather):
    """A method's total as a share of FAO-56's, and the warnings."""
    total = reference_et(weather, ["fao56"])["eto_fao56"].sum()

    def applied(table, method, rows=weather, **options):
        log = Log()
        et = reference_et(rows, [method], coefficients=table, log=log, **options)[f"eto_{method}"]
        return et.sum() / total, " ".join(log.warnings)

    return applied


def as_version_1(table):
    return table.drop(columns=["step", "inputs", *SETTINGS]).assign(version=1)


@pytest.mark.parametrize("stored", [lambda table: table, as_version_1])
def test_radiation_from_sunshine_is_corrected_once(weather, applied, stored):
    table = stored(calibrate(weather, ["makkink"], procedures=SUNSHINE).coefficients)
    assert applied(table, "makkink", procedures=SUNSHINE) == (pytest.approx(1, abs=0.025), "")


def test_a_fit_to_measured_radiation_takes_the_fitted_angstrom_pair(weather, applied):
    table, rows = calibrate(weather, ["makkink"]).coefficients, weather.drop(columns="rs")
    share, warnings = applied(table, "makkink", rows)
    pair, without = (
        table[table["method"] == "angstrom"].iloc[0],
        table[table["method"] != "angstrom"],
    )
    typed = Procedures(angstrom_a=pair["a"], angstrom_b=pair["b"])
    assert share == pytest.approx(applied(without, "makkink", rows, procedures=typed)[0])
    assert applied(without, "makkink", rows)[0] > share + 0.04
    assert "fitted on measured inputs, and is applied to estimates (rs_from_sunshine)" in warnings


def test_the_settings_of_the_fit_are_used(weather, applied):
    coastal, usual = (Procedures(radiation="temperature_range", krs=krs) for krs in (0.19, 0.16))
    table = calibrate(weather, ["makkink"], procedures=coastal).coefficients
    assert applied(table, "makkink", procedures=usual)[0] == pytest.approx(1, abs=0.04)
    assert applied(as_version_1(table), "makkink", procedures=usual)[0] < 0.9


def test_another_step_is_warned_of(weather, applied):
    table = calibrate(weather, ["dalton"], monthly=True).coefficients
    assert "fitted to monthly rows and is applied to daily" in applied(table, "dalton")[1]
    assert "fitted to" not in applied(table, "dalton", step="monthly")[1]


@pytest.mark.parametrize("stored", [lambda table: table, as_version_1])
def test_a_fit_to_alfalfa_does_not_pass_for_grass(weather, applied, stored):
    table = calibrate(
        reference_et(weather, ["etr_asce"]), ["hargreaves"], observed="etr_asce"
    ).coefficients
    assert "holds alfalfa reference ET" in applied(stored(table), "hargreaves")[1]


def test_a_table_that_covers_no_method_is_warned_of(weather, applied):
    table = calibrate(weather, ["hargreaves"]).coefficients
    assert "cover none of these methods" in applied(table, "makkink")[1]
    assert not applied(table, "hargreaves")[1]


def test_methods_are_ranked_and_chosen_on_the_same_days(weather):
    winter = weather["date"].dt.month.isin([11, 12, 1])
    gappy, log = weather.assign(sunshine=weather["sunshine"].where(winter)), Log()
    methods = ["hargreaves", "makkink"]
    table = rank_methods(gappy, methods, ["angstrom"], log=log).statistics
    assert table.equals(rank_methods(weather[winter], methods, ["angstrom"]).statistics)
    assert (table["method"][0], table["rmse"][0]) == ("hargreaves", pytest.approx(0.33, abs=0.005))
    assert "rests on the 920 of 3652 rows" in " ".join(log.warnings)
    scores = calibrate(gappy, methods, procedures=SUNSHINE).statistics
    assert scores.query("split == 'test' and method != 'angstrom'")["n"].nunique() == 1


def test_a_few_days_of_one_input_do_not_cut_the_others_short(weather):
    short, log = weather.assign(sunshine=weather["sunshine"].where(weather.index > 3600)), Log()
    table = rank_methods(short, ["hargreaves", "makkink"], ["angstrom"], log=log).statistics
    assert set(zip(table["method"], table["n"])) == {("hargreaves", 3652)}
    assert "makkink with angstrom share too few days" in " ".join(log.warnings)
    assert list(
        calibrate(short, ["hargreaves", "makkink"], procedures=SUNSHINE).best["method"]
    ) == ["hargreaves"]
