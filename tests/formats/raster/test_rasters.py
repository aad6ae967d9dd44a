import datetime as dt

import numpy as np
import pytest
from etkit.errors import Cancelled, InputError
from etkit.feedback import Log
from etkit.formats.blocks import Engine
from etkit.formats.geometry import WGS84, Extent
from etkit.formats.raster.grid import Window
from etkit.formats.raster.info import RasterInfo, read_info
from etkit.formats.raster.reading import Raster
from etkit.formats.raster.writing import write_rasters
from etkit.formats.staging import Staging
from etkit.tests.rasters import read, save, utm_grid
from osgeo import gdal

INFO = RasterInfo(
    "etf",
    date=dt.date(2013, 2, 15),
    acquired=dt.datetime(2013, 2, 15, 14, 30, tzinfo=dt.timezone.utc),
    model="SSEBop",
    reference="grass",
    factor=1.2,
    settings={"k": 1.2},
)


def test_values_gaps_and_metadata_survive_writing(tmp_path):
    values = np.random.default_rng(0).random((300, 700), np.float32)
    values[5, 5], values[6, 6] = np.nan, 0
    grid, path = utm_grid(*values.shape), tmp_path / "etf.tif"
    engine = Engine(2, 256, 256)
    with Staging() as staging, write_rasters(staging, grid, {"etf": (path, INFO)}, 2) as write:
        for window, block in engine.map(
            lambda window: values[window.within(grid.window)], engine.blocks(grid), Log()
        ):
            write(window, {"etf": block})
    np.testing.assert_array_equal(read(path), values)
    assert read_info(path) == INFO
    assert INFO.title == "ET fraction 2013-02-15 (SSEBop)"
    assert list(tmp_path.iterdir()) == [path]


def test_scale_offset_and_nodata_apply_and_the_outside_is_empty(tmp_path):
    stored = np.array([[0, 15000]], np.uint16)
    raster = Raster(save(tmp_path / "lst.tif", stored, nodata=0, scale=0.02, offset=1))
    np.testing.assert_allclose(raster.read(Window(0, 0, 1, 3)), [[np.nan, 301, np.nan]])


def test_warping_does_not_depend_on_the_window(data):
    scene = Raster(next((data / "scenes/sudan_l8").glob("*B4.TIF")))
    dem = Raster(data / "scenes/sudan_l8/dem_dal.tif").on(scene.grid)
    whole = dem.read(scene.grid.window)
    assert np.nanmedian(whole) == pytest.approx(392, abs=1)
    part = Window(31, 57, 40, 23)
    np.testing.assert_array_equal(dem.read(part), whole[part.within(scene.grid.window)])


def test_an_extent_in_another_crs_finds_its_pixels():
    grid = utm_grid(100, 100)
    longitude, latitude = grid.centre()
    near = Extent(longitude - 1e-5, latitude - 1e-5, longitude + 1e-5, latitude + 1e-5, WGS84)
    assert grid.window_of(near) == Window(49, 49, 2, 2)
    assert grid.window_of(Extent(0, 0, 1, 1, WGS84)) is None
    assert grid.pixel_metres() == pytest.approx((30, 30), rel=0.005)


def test_a_file_that_is_cut_short_is_named(tmp_path):
    path = save(tmp_path / "band.tif", np.ones((300, 300), np.float32))
    path.write_bytes(path.read_bytes()[:100_000])
    with pytest.raises(InputError, match=r"band\.tif cannot be read.*fetch it again"):
        read(path)


def test_cancelling_stops_the_engine_early():
    started = []
    log = Log(is_cancelled=lambda: len(started) > 3)
    with pytest.raises(Cancelled):
        list(Engine(2).map(started.append, range(1000), log))
    assert len(started) < 10


def test_a_small_raster_is_read_whole_without_its_no_data(tmp_path):
    values = np.array([[1, -9999], [3, 4]], np.float32)
    assert sorted(Raster(save(tmp_path / "a.tif", values, nodata=-9999)).sample()) == [1, 3, 4]


def test_a_sample_reaches_every_quarter(tmp_path):
    values = np.kron([[1, 2], [3, 4]], np.ones((1024, 1024))).astype(np.uint8)
    assert set(Raster(save(tmp_path / "a.tif", values)).sample(tiles=12)) == {1, 2, 3, 4}


def test_a_small_valid_patch_is_found(tmp_path):
    values = np.zeros((1500, 1500), np.uint8)
    values[1400:1403, 700:703] = 7
    assert set(Raster(save(tmp_path / "a.tif", values, nodata=0)).sample(tiles=2)) == {7}


def test_metadata_of_format_1_keeps_opening(tmp_path):
    dataset = gdal.Open(
        str(save(tmp_path / "etf.tif", np.ones((2, 2), np.float32))), gdal.GA_Update
    )
    dataset.SetMetadata(
        {
            "ETKIT_FORMAT": "1",
            "ETKIT_QUANTITY": "etf",
            "ETKIT_DATE": "2013-02-15",
            "ETKIT_ACQUIRED": "2013-02-15T14:30:00+00:00",
            "ETKIT_MODEL": "SSEBop",
            "ETKIT_REFERENCE": "grass",
            "ETKIT_FACTOR": "1.2",
            "ETKIT_SETTINGS": '{"k": 1.2}',
        }
    )
    del dataset
    assert read_info(tmp_path / "etf.tif") == INFO
