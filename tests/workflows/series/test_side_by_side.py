"""Two small scenes at a time give what one after another gives."""

import threading
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from etkit import Log, import_weather, landsat_series
from etkit.errors import Cancelled, OutputError
from etkit.formats import replacing
from etkit.formats.blocks import Engine
from etkit.formats.raster.grid import Grid
from etkit.tests.rasters import read
from etkit.tests.series import copy_scene
from etkit.workflows.series import records, side_by_side, steps

TWO = Engine(threads=2)


@pytest.fixture(scope="module")
def weather(sample):
    return import_weather(sample.station_file).weather


@pytest.fixture
def scenes(sample, tmp_path):
    for number in (0, 2, 5, 6, 7):
        copy_scene(sample.scenes[number], tmp_path / "scenes")
    return tmp_path / "scenes"


def leftovers(folder):
    threads = [one for one in threading.enumerate() if one.name.startswith("etkit")]
    return [*folder.glob(".*partial*"), *threads]


def test_only_small_scenes_on_several_cores_run_side_by_side():
    small, full = (Grid("EPSG:32640", 0, 0, 30, 30, side, side) for side in (1000, 7000))
    assert side_by_side.suits(small, TWO)
    assert not side_by_side.suits(full, TWO)
    assert not side_by_side.suits(small, Engine(threads=1))


def test_the_maps_and_messages_are_those_of_one_thread(scenes, weather, tmp_path, monkeypatch):
    logs = Log(), Log()
    alone = landsat_series(scenes, weather, tmp_path / "1", engine=Engine(threads=1), log=logs[0])
    map_one, begun, both = steps.STEPS["et"], [], threading.Barrier(2, timeout=60)

    def meet(job, log):
        begun.append(job.engine.threads)
        if len(begun) <= 2:
            both.wait()
        return map_one(job, log)

    monkeypatch.setitem(steps.STEPS, "et", meet)
    paired = landsat_series(scenes, weather, tmp_path / "2", engine=TWO, log=logs[1])
    assert begun == [1] * 5
    for one, other in zip(alone.eta + alone.etf, paired.eta + paired.etf):
        np.testing.assert_array_equal(read(one), read(other))
    tables = (one.summary.drop(columns=["eta_file", "etf_file"]) for one in (alone, paired))
    pd.testing.assert_frame_equal(*tables)
    assert (logs[0].notes, logs[0].warnings) == (logs[1].notes, logs[1].warnings)


def test_only_the_calling_thread_asks_for_layers_to_be_closed(
    scenes, weather, tmp_path, monkeypatch
):
    """Another would wait for QGIS's main thread, while that waits for the job."""
    askers = set()

    @contextmanager
    def holder(names):
        askers.add(threading.current_thread())
        yield

    landsat_series(scenes, weather, tmp_path / "out", "vegetation_index", engine=TWO)
    monkeypatch.setattr(replacing, "HOLDERS", [holder])
    landsat_series(scenes, weather, tmp_path / "out", "radet", engine=TWO)
    assert askers == {threading.current_thread()}


def test_a_scene_that_fails_while_it_is_mapped_leaves_the_others(scenes, weather, tmp_path):
    band = sorted(scenes.rglob("*B5.TIF"))[1]
    band.write_bytes(band.read_bytes()[: band.stat().st_size // 2])
    series = landsat_series(scenes, weather, tmp_path / "out", "radet", engine=TWO)
    assert list(series.summary["status"]) == ["mapped", "skipped", "mapped", "mapped", "mapped"]
    assert len(list((tmp_path / "out").glob("eta_*"))) == 4
    assert not leftovers(tmp_path / "out")


def test_cancelling_stops_scenes_that_have_begun(scenes, weather, tmp_path, monkeypatch):
    has_begun, stopped = threading.Event(), []

    def endless(job, log):
        has_begun.set()
        for _ in range(1000):
            if log.is_cancelled():
                stopped.append(True)
                log.check()
            threading.Event().wait(0.01)
        return {"fault": "It was not cancelled."}

    monkeypatch.setitem(steps.STEPS, "et", endless)
    log = Log(is_cancelled=has_begun.is_set)
    with pytest.raises(Cancelled):
        landsat_series(scenes, weather, tmp_path / "out", engine=TWO, log=log)
    assert stopped
    assert not leftovers(tmp_path / "out")


def test_a_failure_to_record_a_scene_stops_the_others(scenes, weather, tmp_path, monkeypatch):
    write = records.Records.write

    def full_disk(self, name, *content):
        if name.startswith("et_"):
            raise OutputError("The disk is full.")
        write(self, name, *content)

    monkeypatch.setattr(records.Records, "write", full_disk)
    with pytest.raises(OutputError) as held:  # as QGIS holds it, with its traceback
        landsat_series(scenes, weather, tmp_path / "out", "radet", engine=TWO)
    assert "full" in str(held.value)
    assert not leftovers(tmp_path / "out")
