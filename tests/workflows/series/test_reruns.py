"""A second run into the same folder redoes what changed, and nothing else."""

import os
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from etkit.errors import Cancelled
from etkit.feedback import Log
from etkit.formats.geometry import Extent
from etkit.formats.raster.reading import Raster
from etkit.science.map_settings import MapSettings, SurfaceSettings
from etkit.tests.rasters import read, save
from etkit.tests.series import assert_holds, band_of, clipped, copy_scene, pack, reprojected
from etkit.workflows.area import Area
from etkit.workflows.import_weather import import_weather
from etkit.workflows.landsat_series import landsat_series
from etkit.workflows.series import records as series_records
from etkit.workflows.series import steps as series_steps
from osgeo import gdal

PART = clipped(60, 60, 200, 150)


@pytest.fixture(scope="module")
def weather(sample):
    return import_weather(sample.station_file).weather


@pytest.fixture
def job(sample, weather, tmp_path):
    """Scenes of 10 April and 15 July. `mapped(...)` runs the job, and says which were mapped."""
    job = SimpleNamespace(folder=tmp_path / "scenes", out=tmp_path / "out")
    job.scenes = [copy_scene(sample.scenes[n], job.folder, rewrite=PART) for n in (0, 6)]

    def mapped(model="vegetation_index", weather=weather, **options):
        job.result = landsat_series(job.folder, weather, job.out, model, **options)
        return [status == "mapped" for status in job.result.summary["status"]]

    job.mapped = mapped
    return job


def written(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.*") if path.is_file()}


def changed(weather, day, column, value):
    weather = weather.copy()
    weather.loc[weather["date"] == day, column] = value
    return weather


def test_a_rerun_touches_nothing_and_tells_the_same(job):
    job.out.mkdir()
    (job.out / "notes.txt").write_text("mine")
    logs = Log(), Log()
    assert job.mapped(log=logs[0]) == [True, True]
    first, files = job.result, written(job.out)
    assert job.mapped(log=logs[1]) == [False, False]
    assert (written(job.out), job.result.eta) == (files, first.eta)
    assert "notes.txt" in files
    assert logs[0].warnings == logs[1].warnings != []
    assert job.result.summary.drop(columns="status").equals(first.summary.drop(columns="status"))


def test_only_the_weather_that_a_scene_uses_counts(job, weather):
    job.mapped("sebal")
    assert job.mapped("sebal", weather[weather["date"] < "2023-07-20"]) == [False, False]
    assert job.mapped("sebal", changed(weather, "2023-05-16", "rain", 2.0)) == [False, False]
    assert job.mapped("sebal", changed(weather, "2023-05-17", "rain", 2.0)) == [False, True]
    job.mapped("ssebop")
    assert job.mapped("ssebop", changed(weather, "2023-07-14", "rain", 2.0)) == [False, False]
    assert job.mapped("ssebop", changed(weather, "2023-04-10", "wind", 5.0)) == [True, False]


def test_a_changed_band_or_mtl_file_redoes_its_scene(job):
    job.mapped()
    shutil.copy(band_of(job.scenes[1], "B5"), band_of(job.scenes[0], "B5"))
    assert job.mapped() == [True, False]
    job.scenes[1].write_text(job.scenes[1].read_text().replace("2.75e-05", "2.76e-05"))
    assert job.mapped() == [False, True]


def test_an_archive_is_not_opened_again_until_it_changes(job, monkeypatch):
    for number, scene in enumerate(job.scenes):
        pack(scene, job.folder / f"{number}.tar.gz")
        shutil.rmtree(scene.parent)
    job.mapped()
    with monkeypatch.context() as patch:
        patch.delattr(series_steps, "open_scene")
        assert job.mapped() == [False, False]
    os.utime(job.folder / "1.tar.gz", (0, 0))
    assert job.mapped() == [False, True]


@pytest.mark.parametrize("name", ["dem", "mask"])
def test_a_changed_file_behind_a_virtual_raster_redoes_all(job, sample, tmp_path, name):
    grid, tile, mosaic = Raster(sample.dem).grid, tmp_path / "tile.tif", tmp_path / "all.vrt"
    values = np.zeros(grid.window.shape, np.float32)
    gdal.BuildVRT(str(mosaic), str(save(tile, values, grid))).FlushCache()
    area = Area(**{name: mosaic})
    job.mapped(area=area)
    gdal.Info(str(tile), stats=True)  # as QGIS does on showing a layer
    assert job.mapped(area=area) == [False, False]
    values[:100] = 1
    save(tile, values, grid)
    assert job.mapped(area=area) == [True, True]


def test_another_model_setting_area_or_version_redoes_all(job, sample, monkeypatch):
    job.mapped()
    options = {}
    for change in (
        {"model": "ssebop"},
        {"settings": MapSettings(SurfaceSettings(soil_factor=0.5))},
        {"area": Area(anchor_area=sample.fields)},
        {"area": Area(extent=Extent(272_000, 3_535_000, 275_000, 3_538_000))},
    ):
        options.update(change)
        assert job.mapped(**options) == [True, True]
    monkeypatch.setattr(series_records, "OLDEST_KEPT", "99")
    assert job.mapped(**options) == [True, True]


def test_a_deleted_or_damaged_layer_or_record_is_made_again(job):
    job.mapped()
    eta, etf = job.result.eta[0], job.result.etf[1]
    whole, status = eta.read_bytes(), eta.stat()
    etf.unlink()
    assert job.mapped() == [False, True]
    eta.write_bytes(whole[:5000] + bytes(100) + whole[5100:])
    if os.name != "nt":  # Windows keeps no second time that would show the change
        os.utime(eta, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert job.mapped() == [True, False]
    assert eta.read_bytes() == whole
    next(job.out.glob(".etkit/et_2023-07*")).write_text("{")
    assert job.mapped() == [False, True]


def test_folders_can_be_copied_elsewhere(job, tmp_path):
    job.mapped()
    job.folder = shutil.copytree(job.folder, tmp_path / "moved" / "scenes")
    job.out = shutil.copytree(job.out, tmp_path / "moved" / "out", copy_function=shutil.copy)
    assert job.mapped() == [False, False]
    assert job.result.eta[0].parent == job.out


def test_a_new_scene_widens_the_grid_without_mapping_the_others_again(job, sample, tmp_path):
    job.mapped(ndvi=True)
    before = [shutil.copy(layers[0], tmp_path) for layers in (job.result.eta, job.result.ndvi)]
    copy_scene(sample.scenes[7], job.folder)
    assert job.mapped(ndvi=True) == [False, False, True]
    assert {Raster(path).grid for path in job.out.glob("*.tif")} == {Raster(sample.dem).grid}
    assert_holds(job.result.eta[0], before[0])
    assert_holds(job.result.ndvi[0], before[1])
    files = written(job.out)
    assert (job.mapped(ndvi=True), written(job.out)) == ([False] * 3, files)


def test_the_grid_keeps_its_zone_until_no_scene_is_left_in_it(job, sample):
    job.mapped()
    zone = job.result.grid.crs
    for number in (2, 3, 5):
        copy_scene(sample.scenes[number], job.folder, rewrite=reprojected("EPSG:32639"))
    assert job.mapped() == [False, True, True, True, False]
    assert job.result.grid.crs == zone
    for scene in job.scenes:
        shutil.rmtree(scene.parent)
    assert job.mapped() == [True] * 3
    assert set(job.result.summary["resampling"]) == {""}


def test_ndvi_can_be_asked_for_later(job):
    job.mapped()
    assert job.mapped(ndvi=True) == [False, False]
    assert [np.nanmax(read(path)) > 0.7 for path in job.result.ndvi] == [True, True]


def test_layers_of_a_scene_that_is_now_skipped_stay_but_are_not_handed_back(job):
    job.mapped()
    stale, log = job.result.eta[1], Log()
    job.mapped(max_cloud=0, log=log)
    assert stale.exists()
    assert stale not in job.result.eta
    assert list(job.result.summary["eta_file"]) == [str(job.result.eta[0]), ""]
    assert any(stale.name in warning for warning in log.warnings)


def test_a_cancelled_run_keeps_its_finished_scenes_and_no_draft(job):
    log = Log(is_cancelled=lambda: any(job.out.glob(".etkit/et_*")))
    with pytest.raises(Cancelled):
        job.mapped(log=log)
    assert not list(job.out.glob(".*partial*"))
    assert job.mapped() == [False, True]
