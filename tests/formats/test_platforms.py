"""What differs on Windows and on the old libraries of the macOS build."""

import sys
import tarfile
import threading
import zipfile
import zoneinfo

import numpy as np
import pytest
from etkit import Area, landsat_surface, read_shapes
from etkit.errors import InputError
from etkit.formats import dates
from etkit.formats.gdal_before_3_4 import shared_options
from etkit.tests.rasters import read
from osgeo import gdal


def test_a_shared_option_lasts_until_the_last_thread_has_left():
    inside, may_leave = threading.Event(), threading.Event()

    def stay():
        with shared_options({"ETKIT_TRIAL": "ours"}):
            inside.set()
            may_leave.wait(30)

    gdal.SetConfigOption("ETKIT_TRIAL", "theirs")
    with shared_options({"ETKIT_TRIAL": "ours"}):
        (other := threading.Thread(target=stay)).start()
        inside.wait(30)
    seen = gdal.GetConfigOption("ETKIT_TRIAL")
    may_leave.set()
    other.join()
    assert (seen, gdal.GetConfigOption("ETKIT_TRIAL")) == ("ours", "theirs")


@pytest.fixture
def no_zone_database(monkeypatch):
    for name in ["tzdata", *(name for name in sys.modules if name.startswith("tzdata."))]:
        monkeypatch.setitem(sys.modules, name, None)
    zoneinfo.reset_tzpath([])
    zoneinfo.ZoneInfo.clear_cache()
    yield
    zoneinfo.reset_tzpath()


def test_zone_names_work_through_pytz(no_zone_database):
    pytest.importorskip("pytz")
    utc = np.array(["2020-01-15T12:00", "2020-07-15T12:00"], "datetime64[s]")
    assert list(dates.offsets_at(utc, dates.parse_zone("Asia/Tehran")) / dates.HOUR) == [3.5, 4.5]


def test_without_any_zones_the_missing_package_is_named(no_zone_database, monkeypatch):
    monkeypatch.setitem(sys.modules, "pytz", None)
    with pytest.raises(InputError, match="install the Python package tzdata"):
        dates.parse_zone("Asia/Tehran")


@pytest.fixture
def folder(tmp_path):
    """An absolute path, so on Windows it starts with a drive letter."""
    (folder := tmp_path / "مزرعه من 1").mkdir()
    return folder


@pytest.mark.parametrize("suffix", ["tar", "tar.gz"])
def test_a_scene_is_read_from_a_tar_and_a_dem_from_a_zip(sample, folder, suffix):
    with tarfile.open(folder / f"تصویر 1.{suffix}", f"w:{suffix[4:]}") as archive:
        for file in sample.scene.parent.iterdir():
            archive.add(file, file.name)
    with zipfile.ZipFile(folder / "ارتفاع 1.zip", "w") as archive:
        archive.write(sample.dem, "dem.tif")
    dem = f"/vsizip/{folder / 'ارتفاع 1.zip'}/dem.tif"
    landsat_surface(folder / f"تصویر 1.{suffix}", {"lst": folder / "a.tif"}, area=Area(dem=dem))
    landsat_surface(sample.scene, {"lst": folder / "b.tif"}, area=Area(dem=sample.dem))
    np.testing.assert_array_equal(read(folder / "a.tif"), read(folder / "b.tif"))


def test_a_layer_is_named_beside_a_drive_letter(sample, folder):
    package = str(folder / "زمین ها.gpkg")
    gdal.VectorTranslate(package, str(sample.lysimeter), format="GPKG", layerName="wells")
    gdal.VectorTranslate(package, str(sample.fields), accessMode="update", layerName="مزارع")
    assert read_shapes(f"{package}|layername=مزارع").wkb == read_shapes(sample.fields).wkb
