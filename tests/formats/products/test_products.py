"""ET products as their providers and download tools write them."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from etkit import InputError, Log, field_et, validate
from etkit.formats.products.dated_rasters import dated_rasters
from etkit.formats.products.depth_units import depth_unit
from etkit.formats.products.periods import period_around
from etkit.tests import gridded_files as made
from etkit.tests.rasters import save
from hypothesis import given
from hypothesis import strategies as st
from osgeo import gdal


def measured(cases, pattern, **options):
    log, folder = Log(), cases / "rasters"
    (path,) = folder.glob(pattern)
    return field_et([path], folder / "field.geojson", log=log, **options).fields.iloc[0], log


@pytest.mark.parametrize(
    ("pattern", "mm", "first", "last", "valid"),
    [
        ("wapor_split/*.tif", 17, "2022-11-11", "2022-11-20", 1),
        ("wapor_overview/*", 57.2, "2022-07-21", "2022-07-31", 1),
        ("wapor_stack/*", 73.3, "2024-02-11", "2024-03-20", 1),
        ("wapor_months/*", 41, "2022-12-01", "2023-01-31", 1),
        ("eight_day_viirs/*", 4.3, "2023-12-27", "2023-12-31", 1),
        ("eight_day_export/*", 2.3, "2022-12-03", "2022-12-10", 1),
        ("eight_day_scaled/*", 6.2, "2022-01-09", "2022-01-16", 1),
        ("eight_day_stack/*", 33.6, "2021-03-06", "2021-03-29", 1),
        ("eight_day_pml/*", 37.2, "2021-07-04", "2021-07-11", 1),
        ("ecostress_day/*", 6.1, "2023-07-17", "2023-07-17", 1),
        ("netcdf/*GLEAM*", 3.5, "2022-01-01", "2022-01-05", 1),
        ("netcdf/*lon_first*", 3.5, "2022-01-01", "2022-01-05", 1),
        ("codes_8_day/*", 28.7, "2022-07-12", "2022-07-19", 0.75),
        ("codes_scaled/*", 19.4, "2022-04-15", "2022-04-22", 0.67),
        ("codes_year/*", 612, "2021-01-01", "2021-12-31", 0.67),
        ("band_unit/evap*", 4.8, "2022-07-09", "2022-07-09", 1),
        ("sinusoidal/*", 40, "2022-07-12", "2022-07-19", 1),
    ],
)
def test_a_product_gives_its_depth_and_period(cases, pattern, mm, first, last, valid):
    row, log = measured(cases, pattern)
    assert (str(row["date"])[:10], str(row["end_date"])[:10]) == (first, last)
    assert (row["et_mm"], row["valid_share"]) == pytest.approx((mm, valid), abs=0.011)
    assert any("read as" in note and first in note for note in log.notes)


def test_a_dekads_total_is_validated_as_a_daily_mean(cases):
    folder = cases / "rasters" / "wapor_split"
    tower = pd.read_csv(folder / "tower.csv")
    pairs = validate(list(folder.glob("*.tif")), tower, "date", "et").pairs
    assert list(pairs["estimated"]) == pytest.approx([1.7])


@pytest.mark.parametrize(
    "pattern",
    [
        *(f"not_et/*{part}*" for part in ("Uncert", "QC", "_LE_", "openet", "PCP", "anomaly")),
        "band_unit/et_*",
    ],
)
def test_what_is_not_et_gives_no_mm_and_no_pairs(cases, pattern):
    row, log = measured(cases, pattern)
    assert np.isnan([row["et_mm"], row["volume_m3"]]).all()
    assert "not mm of actual ET" in log.warnings[0]
    with pytest.raises(InputError, match="where ETa is needed"):
        dated_rasters(list((cases / "rasters").glob(pattern)), "eta")


def test_a_minus_sign_is_named(cases):
    with pytest.raises(InputError, match="minus sign"):
        measured(cases, "negative/*")


@pytest.mark.parametrize(("pattern", "mm", "valid"), [("eta*", 6.4, 0.67), ("openet*", 172, 0.58)])
def test_zeros_are_told_and_can_be_blanked(cases, pattern, mm, valid):
    assert "exactly 0" in measured(cases, f"zero_fill/{pattern}")[1].warnings[0]
    row, log = measured(cases, f"zero_fill/{pattern}", zero_is_nodata=True)
    assert (row["et_mm"], row["valid_share"]) == pytest.approx((mm, valid), abs=0.01)
    assert not log.warnings


def tagged(folder, name, values, titles=(), unit="", **tags):
    """A raster with a band for each title, or one without a title."""
    single = gdal.Open(str(save(folder / "one.tif", np.asarray(values))))
    stack = gdal.Translate(str(folder / name), single, bandList=[1] * (len(titles) or 1))
    for number, title in enumerate(titles or [""], 1):
        stack.GetRasterBand(number).SetDescription(title)
        stack.GetRasterBand(number).SetUnitType(unit)
    stack.SetMetadata(tags)
    return folder / name


def depths(path, log=None):
    found = []
    for raster in dated_rasters([path], log=log):
        values = raster.open().read(raster.grid.window)
        raster.screen(values)
        found.append(
            (
                f"{raster.date} {raster.days}",
                pytest.approx(np.nanmean(values) * raster.to_depth, rel=1e-4, nan_ok=True),
            )
        )
    return found


F, WHOLE = np.float32, np.int16


@pytest.mark.parametrize(
    ("name", "values", "options", "period", "mm"),
    [
        ("clip_mod16a2gf_20200226.tif", WHOLE([[200, 32765]]), {}, "2020-02-26 8", 20),
        ("VNP16A2 ET 26Dec2020.tif", F([[310]]), {}, "2020-12-26 6", 31),
        ("MOD16A2_2021_03_06.tif", F([[31, 52, 60, 70, 87]]), {}, "2021-03-06 8", 6),
        ("MOD16A3GF_2019.tif", np.uint16([[6553, 65533]]), {}, "2019-01-01 365", 655.3),
        ("MOD16A2_2021-03.tif", F([[80]]), {}, "2021-03-01 31", 80),
        ("farm_m201906_modisSSEBopETv5.tif", WHOLE([[150]]), {}, "2019-06-01 30", 150),
        ("x_2020-06-01.tif", F([[0.2]]), {"unit": "in/day"}, "2020-06-01 1", 5.08),
        ("et_inches_2020-06.tif", F([[6]]), {}, "2020-06-01 30", 152.4),
        ("et_2020-06.tif", F([[5e-5]]), {"unit": "kg m-2 s-1"}, "2020-06-01 30", 129.6),
        ("et_2020-06-01.tif", F([[20]]), {"unit": "mm/month"}, "2020-06-01 30", 20),
        ("et_2020-06-01.tif", WHOLE([[45]]), {"unit": "0.1 mm/day"}, "2020-06-01 1", 4.5),
        ("et_8day_mm_day_2020-06-01.tif", F([[3]]), {}, "2020-06-01 8", 24),
        (
            "et_1999-01-01.tif",
            F([[9]]),
            {"unit": "mm", "start_date": "2020-06-01", "end_date": "2020-06-10"},
            "2020-06-01 10",
            9,
        ),
        ("x_2020-06-01.tif", WHOLE([[450]]), {"scale_factor": "0.01"}, "2020-06-01 1", 4.5),
        (
            "MOD16A2_2021_03_06.tif",
            WHOLE([[90]]),
            {"titles": ["PET", "ET", "ET_QC"]},
            "2021-03-06 8",
            9,
        ),
        ("eta_qa_masked_2020-06-01.tif", F([[4]]), {}, "2020-06-01 1", 4),
        ("et_anomaly_2020-06-01.tif", F([[4]]), {"titles": ["ET"]}, "2020-06-01 1", np.nan),
        (
            "L2-T-D_2020-06-01.tif",
            F([[4]]),
            {"long_name": "Transpiration"},
            "2020-06-01 10",
            np.nan,
        ),
        ("et_2020-06-02.tif", F([[0.5]]), {"unit": "mm/hr"}, "2020-06-02 1", np.nan),
        ("et_2020-06-05.tif", F([[20]]), {"unit": "mm/month"}, "2020-06-05 1", np.nan),
        ("et_2020-06-05.tif", F([[19]]), {}, "2020-06-05 1", np.nan),
    ],
)
def test_other_spellings_and_units(tmp_path, name, values, options, period, mm):
    log = Log()
    assert depths(tagged(tmp_path, name, values, **options), log) == [(period, mm)]
    assert log.warnings or not np.isnan(mm)


def test_summer_is_no_sum(tmp_path):
    with pytest.raises(InputError, match="could be mm/day or mm"):
        depths(save(tmp_path / "et_summer_2020-06.tif", F([[5]])))


def test_single_days_a_dekad_apart_are_questioned(tmp_path):
    log = Log()
    dated_rasters(
        [save(tmp_path / f"et_202001{day:02}.tif", F([[7]])) for day in (1, 11, 21)], log=log
    )
    assert "starts every dekad" in log.warnings[0]


def test_a_netcdf_file_of_months_and_several_variables(tmp_path):
    months = np.array(["2020-01-16", "2020-02-15", "2020-03-16"], "datetime64[s]")
    values = np.arange(1, 4)[:, None, None] * np.full((3, len(made.YAZD.y), len(made.YAZD.x)), 40.0)
    made.netcdf(tmp_path / "a.nc", {"pr": values / 2, "aet": values}, months, ascending=True)
    assert depths(tmp_path / "a.nc") == [
        ("2020-01-01 31", 40),
        ("2020-02-01 29", 80),
        ("2020-03-01 31", 120),
    ]
    assert {one.title for one in dated_rasters([f'NETCDF:"{tmp_path / "a.nc"}":pr'])} == {"rain"}


def test_hourly_steps_are_refused(tmp_path):
    times = made.stamps(days=1)
    made.netcdf(
        tmp_path / "a.nc", {"et": np.ones((len(times), len(made.YAZD.y), len(made.YAZD.x)))}, times
    )
    with pytest.raises(InputError, match="several steps a day"):
        depths(tmp_path / "a.nc")


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("kg/m^2/8day", (1, "8 days")),
        ("mm.day-1", (1, "day")),
        ("m of water equivalent", (1000, "")),
        ("kg m**-2 s**-1", (86400, "day")),
        ("Inches per month", (25.4, "month")),
        ("m³/ha", (0.1, "")),
        ("W m-2", None),
        ("%", None),
    ],
)
def test_units_of_depth(text, unit):
    assert depth_unit(text) == unit


@given(
    st.dates(dt.date(1980, 1, 1), dt.date(2040, 1, 1)),
    st.sampled_from(["8 days", "dekad", "month", "year"]),
)
def test_periods_hold_their_day_and_follow_each_other(day, kind):
    first, last = period_around(day, kind)
    assert first <= day <= last
    assert period_around(last + dt.timedelta(1), kind)[0] == last + dt.timedelta(1)
