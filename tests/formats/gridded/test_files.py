"""Downloads as they arrive: zipped, misnamed, cut short and in any folder."""

import tempfile
import zipfile

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.gdal_calls import GdalError
from etkit.formats.gridded import fields as gridded_fields
from etkit.formats.gridded import files as gridded_files
from etkit.formats.gridded import unpack as downloads
from etkit.workflows.grid_weather import grid_weather
from osgeo import gdal

from ...gridded_files import engine_bands, era5, netcdf, point, stamps, tiff

TIMES = stamps(days=2)


def read(source, log=None):
    return grid_weather(source, time_zone="+3", points=point(), log=log).weather


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return netcdf(tmp_path_factory.mktemp("grid") / "a.nc", era5(TIMES), TIMES)


@pytest.fixture(params=[False, True], ids=["returning", "raising"])
def error_mode(request):
    before = gdal.GetUseExceptions()
    (gdal.UseExceptions if request.param else gdal.DontUseExceptions)()
    yield
    (gdal.UseExceptions if before else gdal.DontUseExceptions)()


@pytest.mark.usefixtures("error_mode")
def test_zips_are_read_in_any_folder_and_leave_nothing_behind(file, tmp_path, monkeypatch):
    scratch, folder = tmp_path / "deep" / "scratch", tmp_path / "داده‌ها año: 1"
    scratch.mkdir(parents=True)
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    inner = zipped(tmp_path / "inner", {"../../یزد.nc": file.read_bytes()})
    zipped(folder / "هوا.nc", {"2020/download.nc": inner.read_bytes(), "__MACOSX/._a.nc": b"x"})
    (folder / "copy without extension").write_bytes(file.read_bytes())
    before, log = set(tmp_path.rglob("*")), Log()
    assert read(folder, log).equals(read(folder / "هوا.nc"))
    assert read(folder).equals(read(file))
    assert set(tmp_path.rglob("*")) == before
    assert not any("Not used" in text for text in log.warnings)


@pytest.mark.parametrize("limit", ["MAX_MEMBERS", "MAX_UNPACKED"])
def test_an_archive_beyond_the_limits_is_not_unpacked(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(downloads, limit, 2)
    with pytest.raises(InputError, match="unpack it yourself"):
        read(zipped(tmp_path / "a.zip", dict.fromkeys("abc", b"123")))


@pytest.mark.parametrize("form", ["zip", "netcdf4", "netcdf3", "tiff"])
@pytest.mark.usefixtures("error_mode")
def test_a_download_that_was_cut_short_is_refused(file, tmp_path, form):
    path = tmp_path / "cut.dat"
    {
        "zip": lambda: zipped(path, {"a.nc": file.read_bytes()}),
        "netcdf4": lambda: path.write_bytes(file.read_bytes()),
        "netcdf3": lambda: netcdf(path, era5(TIMES), TIMES, packed=True),
        "tiff": lambda: tiff(path, engine_bands(era5(TIMES), TIMES)),
    }[form]()
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match=r"cut.dat.*download it again"):
        read(path)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "is empty"),
        (b"<!DOCTYPE html><title>Log in", "is a web page"),
        (b"\x1f\x8b\x08", "Unpack it"),
        (b"date,tmax\n", "Import weather"),
    ],
)
def test_what_is_no_grid_is_called_by_its_name(file, tmp_path, content, reason):
    (tmp_path / "b.nc").write_bytes(content)
    with pytest.raises(InputError, match=reason):
        read(tmp_path)
    log = Log()
    read([file, tmp_path], log)
    assert any(text.startswith("Not used: b.nc") for text in log.warnings)


@pytest.mark.parametrize(("axis", "reason"), [("number", "Reanalysis"), ("level", "single levels")])
def test_ensembles_and_upper_air_are_refused(tmp_path, axis, reason):
    variables = {name: np.stack([values] * 2, axis=1) for name, values in era5(TIMES).items()}
    with pytest.raises(InputError, match=reason):
        read(netcdf(tmp_path / "a.nc", variables, TIMES, extra=axis))


def test_a_stack_without_band_names_says_how_to_export(tmp_path):
    with pytest.raises(InputError, match=r"its bands: b1 and b2.*toBands"):
        read(tiff(tmp_path / "a.tif", {"b1": 290, "b2": 291}))


def test_the_size_of_a_read_does_not_change_the_values(file, monkeypatch):
    expected = read(file)
    monkeypatch.setattr(gridded_fields, "_VALUES_PER_READ", 7)
    assert read(file).equals(expected)


def test_on_windows_a_path_that_the_library_rejects_is_read_from_a_copy(
    file, tmp_path, monkeypatch
):
    driver, fields_of = gridded_files._READERS["netcdf4"]

    def ascii_only(download):
        if not str(download.path).isascii():
            raise GdalError("No such file or directory")
        return fields_of(download)

    monkeypatch.setitem(gridded_files._READERS, "netcdf4", (driver, ascii_only))
    monkeypatch.setattr(gridded_files, "_IS_WINDOWS", True)
    (tmp_path / "año.nc").write_bytes(file.read_bytes())
    assert read(tmp_path).equals(read(file))
