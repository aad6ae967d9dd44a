import datetime as dt

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.products.dated_rasters import dated_rasters
from etkit.formats.products.names import read_name
from etkit.formats.raster.info import RasterInfo
from etkit.tests.rasters import save, utm_grid
from hypothesis import given
from hypothesis import strategies as st
from osgeo import gdal


@pytest.mark.parametrize(
    ("name", "period", "unit"),
    [
        ("eta_2020-06-01", "2020-06-01", ""),
        ("ET20200601_clip", "2020-06-01", ""),
        ("et_20200601T1730", "2020-06-01", ""),
        ("et_2020153", "2020-06-01", ""),
        ("et_25.06.2020", "2020-06-25", ""),
        ("ETa_01Jun2020", "2020-06-01", ""),
        ("et 5 September 2020", "2020-09-05", ""),
        ("landsat8_jun2020", "2020-06-01 2020-06-30", ""),
        ("et February 2020", "2020-02-01 2020-02-29", ""),
        ("et_marvdasht_2020", "", ""),
        ("et_2020-6-1", "2020-06-01", ""),
        ("et_123456_2020-06-01_v2", "2020-06-01", ""),
        ("run_20109999_et_2020-06-01", "2020-06-01", ""),
        ("L8_ETact_24_30m_2014_03_10_069", "2014-03-10", ""),
        ("LC08_L2SP_173049_20140310_20170425_02_T1_ETA", "2014-03-10", ""),
        ("lc08_200612_20140310", "2014-03-10", ""),
        ("LE70280312001161EDC00_et", "2001-06-10", ""),
        ("et_2020-02", "2020-02-01 2020-02-29", ""),
        ("et_20200601_20200610", "2020-06-01 2020-06-10", ""),
        ("L1_RET_1403", "2014-01-21 2014-01-31", "mm/day"),
        ("L3_AWA_AETI_1936", "2019-12-21 2019-12-31", "mm/day"),
        ("L2_AETI_1402M", "2014-02-01 2014-02-28", "mm"),
        ("L2_AETI_14", "2014-01-01 2014-12-31", "mm"),
        ("WAPOR-3.L1-RET-E.2021-03-05", "2021-03-05", "mm/day"),
        ("WAPOR-3.L2-AETI-D.2024-02-D3", "2024-02-21 2024-02-29", "mm/day"),
        ("WAPOR-3.L3-AETI-D.AWA.2024-02-D1", "2024-02-01 2024-02-10", "mm/day"),
        ("WAPOR-3.L2-AETI-D.2022-01-11", "2022-01-11 2022-01-20", "mm/day"),
        ("bb_L2-AETI-D_NONE_dekad_2022-01-11", "2022-01-11 2022-01-20", "mm"),
        ("WAPOR-3.L2-AETI-M.2021-03", "2021-03-01 2021-03-31", "mm"),
        ("WAPOR-3.L2-AETI-A.2021", "2021-01-01 2021-12-31", "mm"),
        ("m202406_viirsSSEBopETv61_actual_mm", "2024-06-01 2024-06-30", "mm"),
        ("y2018_modisSSEBopETv4_actual_mm", "2018-01-01 2018-12-31", "mm"),
        ("det2008001.modisSSEBopETactual", "2008-01-01", "mm/day"),
        ("OpenET_ensemble_2020_06", "2020-06-01 2020-06-30", "mm"),
        ("openet_monthly_2020-06-01", "2020-06-01 2020-06-30", "mm"),
        ("et_ensemble_mad_20200601_20200701", "2020-06-01 2020-06-30", "mm"),
        ("et_mm_day_2020-06", "2020-06-01 2020-06-30", "mm/day"),
        ("eta", "", ""),
        ("eta_01-06-2020", "", ""),
        ("eta_2020-02-30", "", ""),
        ("eta_2021366", "", ""),
    ],
)
def test_a_name_gives_its_period_and_unit(name, period, unit):
    named = read_name(name)
    assert " ".join(dict.fromkeys(map(str, named.period or ()))) == period
    assert named.unit == unit


@given(st.text("0123456789-_.dml", max_size=24), st.sampled_from(["", "L1_AETI_", "det"]))
def test_any_name_gives_a_period_in_order_or_none(name, start):
    period = read_name(start + name).period
    assert period is None or period[0] <= period[1]


def test_the_files_of_a_series_share_their_family():
    names = ["LC08_L2SP_173049_20140310_20170425_02_T1_sebal", "7_sebal_2014-03-26"]
    assert {read_name(name).family for name in names} == {"sebal"}


def meaning(folder, name, values, expected=None, log=None, **options):
    (raster,) = dated_rasters([save(folder / name, values)], expected, log=log, **options)
    read = raster.open().read(raster.grid.window)
    raster.screen(read)
    return pytest.approx(read.item()), raster.unit


def test_metadata_outranks_the_name_and_the_settings(tmp_path):
    info = RasterInfo("eta", dt.date(2013, 2, 15))
    path = save(tmp_path / "ndvi_2020-06-01.tif", np.float32([[4]]), info=info)
    (raster,) = dated_rasters([path], "eta", unit="mm", scale=0.1)
    assert (raster.date, raster.unit, raster.scale) == (info.date, "mm/day", 1)


@pytest.mark.parametrize(
    ("name", "values", "expected", "message"),
    [
        ("ndvi_20200601.tif", np.float32([[0.7]]), "etf", "holds, by its name or tags, NDVI"),
        ("eta_20200601.tif", np.float32([[1.5]]), "etf", "must not be interpolated"),
        ("x_20200601.tif", np.float32([[6]]), "etf", "too high for ET fraction"),
        ("etf_20200601.tif", np.float32([[0.7]]), "eta", "ET fraction, where ETa is needed"),
        ("eta_20200601.tif", np.int16([[4500]]), None, "RASTER_SCALE"),
        ("eta_20200601.tif", np.float32([[55]]), "eta", "too high for mm of ET in one day"),
        ("eta_2020-01.tif", np.float32([[12]]), "eta", "could be mm/day or mm over the 31 days"),
        ("eta.tif", np.float32([[4]]), "eta", "Put the date in the file name"),
    ],
)
def test_a_wrong_or_unclear_quantity_is_refused(tmp_path, name, values, expected, message):
    with pytest.raises(InputError, match=message):
        meaning(tmp_path, name, values, expected)


def test_settings_settle_scale_and_unit(tmp_path):
    assert meaning(tmp_path, "eta_20200601.tif", np.int16([[4500]]), scale=0.001) == (4.5, "mm/day")
    assert meaning(tmp_path, "eta_2020-01.tif", np.float32([[12]]), unit="mm") == (12, "mm")
    assert meaning(tmp_path, "season.tif", np.float32([[800]]), unit="mm") == (800, "mm")


@pytest.mark.parametrize(
    ("name", "values", "expected", "warning"),
    [
        ("L2_AETI_1401.tif", np.int16([[45]]), (4.5, "mm/day"), "this product's 0.1"),
        ("L2_AETI_1401.tif", np.float32([[45]]), (45, "mm"), "too high for mm/day"),
        ("L2_AETI_1401.tif", np.float32([[4.5]]), (4.5, "mm/day"), "mm per dekad"),
        ("x_20200601.tif", np.float32([[0.8]]), (0.8, "mm/day"), "taken as ET in mm/day"),
        ("x_20200601.tif", np.float32([[300]]), (300, ""), "no mm or m3"),
    ],
)
def test_what_is_inferred_is_said(tmp_path, name, values, expected, warning):
    log = Log()
    assert meaning(tmp_path, name, values, log=log) == expected
    assert warning in " ".join(log.warnings)


def test_a_winter_dekad_takes_the_unit_of_its_series(tmp_path):
    values = {"L2_AETI_1401.tif": 8, "L2_AETI_1418.tif": 60}
    paths = [save(tmp_path / name, np.float32([[value]])) for name, value in values.items()]
    assert [raster.unit for raster in dated_rasters(paths)] == ["mm", "mm"]


def test_a_landsat_name_in_new_zealand_gives_the_local_day(tmp_path):
    grid = utm_grid(1, 1, 600_000, 5_180_000, crs="EPSG:32759")
    path = save(tmp_path / "LC08_L2SP_073090_20200110_20200120_02_T1_ET.tif", [[4.0]], grid)
    assert dated_rasters([path])[0].date == dt.date(2020, 1, 11)


def test_a_stack_gives_a_raster_per_dated_band(tmp_path):
    single = gdal.Open(str(save(tmp_path / "one.tif", [[4.0]])))
    stack = gdal.Translate(str(tmp_path / "stack.tif"), single, bandList=[1, 1])
    for band, name in enumerate(["20200617_et", "20200601_et"], 1):
        stack.GetRasterBand(band).SetDescription(name)
    del stack
    found = dated_rasters([tmp_path / "stack.tif"], "eta")
    assert [(raster.band, raster.date.day) for raster in found] == [(2, 1), (1, 17)]


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("run20240101_eta_20200601.tif", "a second date, which was passed over. run2"),
        ("eta_mm_day_2020-06-01_2020-09-01.tif", "stands for 2020-06-01 to 2020-08-31"),
        ("LC08_L2SP_173049_20140310_20170425_02_T1_ETA.tif", ""),
    ],
)
def test_a_date_that_can_be_read_another_way_is_warned_of(tmp_path, name, warning):
    log = Log()
    meaning(tmp_path, name, np.float32([[4]]), log=log)
    assert [warning in text for text in log.warnings] == [True] * bool(warning)
