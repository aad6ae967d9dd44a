import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from etkit.feedback import Log
from etkit.reports.et_map import ACCURACY
from etkit.science.map_settings import MapSettings
from etkit.science.statistics import indices
from etkit.scripts import accuracy, accuracy_tables
from etkit.scripts.tower_months import tower_months
from etkit.scripts.tower_pixels import MODEL_COLUMNS, estimate_pixels, read_pixels


@pytest.fixture(scope="module")
def towers(data):
    table = read_pixels(data / "stations/tower_pixels/overpasses.csv", Log())
    return table, estimate_pixels(table, MapSettings(), Log())


def test_the_ndvi_rule_and_openet_score_as_in_a_separate_calculation(towers):
    table, ours = towers
    for estimate, expected in (
        (1.25 * ours["ndvi"] * table["eto_gridmet"], [1.61, -0.18]),
        (table["openet_geesebal"], [1.71, -0.80]),
    ):
        found = indices(table["tower_et"], estimate)
        assert [found["rmse"], found["mbe"]] == pytest.approx(expected, abs=0.01)


def test_each_sebal_is_biased_by_under_half_a_millimetre(towers):
    for model in ("sebal", "sebal_classic"):
        assert abs(indices(towers[0]["tower_et"], towers[1][model])["mbe"]) < 0.5


@pytest.fixture(scope="module")
def months(data):
    folder = data / "stations/tower_seasons"
    overpasses = read_pixels(folder / "overpasses.csv", Log())
    return tower_months(overpasses, estimate_pixels(overpasses, MapSettings(), Log()), folder)


def test_the_ensemble_reaches_its_targets(towers, months):
    days = indices(towers[0]["tower_et"], towers[1]["ensemble"])
    assert (days["n"], days["rmse"] <= 1.35, days["mae"] <= 1) == (1070, True, True), days
    alfalfa = months[months["site"] == "US-Tw3"]
    assert len(alfalfa) == 41
    assert indices(alfalfa["tower_et"], alfalfa["ensemble"])["rmse"] <= 19.5


def test_the_reports_and_the_manual_quote_what_the_models_do_now(towers, months):
    """If this fails, run `scripts/tool python -m etkit.scripts.accuracy --publish`."""
    now, page = (
        accuracy_tables.for_reports(*towers, months),
        accuracy.PAGE.read_text(encoding="utf-8"),
    )
    pd.testing.assert_frame_equal(pd.read_csv(ACCURACY), now, atol=0.0051, rtol=0)
    assert all(f"| {row.n} | {row.rmse:.2f} (" in page for row in now.itertuples())
    published = page.partition("<!-- mead -->\n")[2].partition("\n<!--")[0]
    assert published == accuracy_tables.mead(accuracy.mead_pairs())


def test_estimates_need_no_tower_column_and_no_other_row(data, towers, tmp_path):
    table = pd.read_csv(data / "stations/tower_pixels/overpasses.csv")[::40]
    table.loc[:, table.columns.str.match("tower|openet")] = np.nan
    table.to_csv(tmp_path / "blind.csv", index=False)
    options = ["--pixels", tmp_path / "blind.csv", "--out", tmp_path]
    subprocess.run([sys.executable, "-m", "etkit.scripts.accuracy", *options], check=True)
    found = pd.read_csv(tmp_path / "pixels.csv")
    assert list(found) == ["site", "date", *MODEL_COLUMNS]
    assert found["date"].tolist() == table["date"].tolist()
    np.testing.assert_allclose(
        found[list(MODEL_COLUMNS)], towers[1][list(MODEL_COLUMNS)][::40], atol=1e-4
    )
