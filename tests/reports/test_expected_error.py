"""Reports of seasons and fields state the measured error, or that there is none."""

import csv
import datetime as dt
import re

import numpy as np
import pytest
from etkit import Log, Shapes, field_et, seasonal_et, write_fields_report, write_season_report
from etkit.formats.raster.info import RasterInfo
from etkit.formats.raster.reading import Raster
from etkit.reports.expected_error import ACCURACY
from etkit.tests.rasters import save
from etkit.tests.workflows.test_seasonal_et import DAY_0, weather
from osgeo import ogr


def pages(folder, *settings):
    """The reports of a season of 61 days at 2.5 mm, and of a field within it."""
    scenes = []
    for number, own in enumerate(settings * (6 // len(settings))):
        day = DAY_0 + dt.timedelta(12 * number)
        info = RasterInfo("etf", day, model="Ensemble", reference="grass", factor=1, settings=own)
        scenes.append(save(folder / f"{number}.tif", np.full((4, 4), 0.5, np.float32), info=info))
    log = Log()
    season = seasonal_et(scenes, weather(), DAY_0, day, folder / "total.tif", log=log)
    grid = Raster(season.total).grid
    x, y = grid.extent.xmin, grid.extent.ymin
    square = f"POLYGON(({x} {y},{x + 100} {y},{x + 100} {y + 100},{x} {y + 100},{x} {y}))"
    fields = field_et(
        [season.total], Shapes([ogr.CreateGeometryFromWkt(square).ExportToWkb()], grid.crs)
    )
    write_season_report(season, folder / "season.html", log)
    write_fields_report(fields, folder / "fields.html")
    return [(folder / f"{name}.html").read_text("utf-8") for name in ("season", "fields")]


def test_a_total_has_a_range_that_grows_with_its_months(tmp_path):
    with ACCURACY.open() as file:
        rmse = next(
            float(r["month_rmse"]) for r in csv.DictReader(file) if r["model"] == "ensemble"
        )
    for page, factor in zip(pages(tmp_path, {"unmeasured": []}), (1, 10)):
        low, high = re.search(r"a range of ([\d,]+) to ([\d,]+)", page).groups()
        found = [float(number.replace(",", "")) / factor for number in (low, high)]
        assert found == pytest.approx([152.5 - 2 * rmse, 152.5 + 2 * rmse], abs=1)
        assert "in the US" in page


@pytest.mark.parametrize(("settings", "cause"), [({"unmeasured": ["K"]}, "in K,"), ({}, "version")])
def test_other_settings_have_no_measured_error(settings, cause, tmp_path):
    for page in pages(tmp_path, settings):
        assert cause in page
        assert "not measured" in page
        assert "a range of" not in page


def test_a_season_of_two_ensembles_brings_a_warning(tmp_path):
    new, old = {"members": ["ssebop", "radet"]}, {"sebal": {}, "ssebop": {}}
    assert "ensembles of different members" in pages(tmp_path, new, old)[0]
    assert "different members" not in pages(tmp_path, new)[0]
