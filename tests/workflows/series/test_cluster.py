"""A series on a real Dask scheduler and workers, each a process that listens on loopback only."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from etkit.errors import Cancelled, EtkitError
from etkit.feedback import Log
from etkit.formats.geometry import Extent
from etkit.scripts import CHECKOUT
from etkit.tests.rasters import read
from etkit.workflows.area import Area
from etkit.workflows.import_weather import import_weather
from etkit.workflows.landsat_series import landsat_series
from etkit.workflows.series import cluster
from etkit.workflows.water_use import water_use

distributed = pytest.importorskip("distributed", exc_type=ImportError)  # under wine it cannot load

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return found


class Processes:
    """A scheduler that has no ETkit, and its workers. Leaving the block kills them all."""

    def __init__(self, folder):
        self._folder, self._started = folder, []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._started:
            process.kill()
            process.wait(30)

    def start_scheduler(self):
        file = self._folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start_workers(self, *paths):
        """A worker for each folder of packages."""
        options = "--nthreads", "1", "--no-nanny"
        with distributed.Client(self.address, set_as_default=False) as client:
            before = len(client.nthreads())
            workers = [self._start("worker", self.address, *options, path=path) for path in paths]
            client.wait_for_workers(before + len(paths), timeout=60)
        return workers

    def _start(self, *arguments, path=""):
        with (self._folder / f"{len(self._started)}.log").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=self._folder,
                env={**os.environ, "PYTHONPATH": str(path), "TMPDIR": str(self._folder)},
                stdout=log,
                stderr=log,
            )
        self._started.append(process)
        return process


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The package as pip installs it, beside a `qgis` that cannot be imported."""
    folder = tmp_path_factory.mktemp("installed")
    options = "--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-compile"
    command = sys.executable, "-m", "pip", "install", *options, "--target", folder, CHECKOUT
    subprocess.run(command, check=True, timeout=120)
    (folder / "qgis.py").write_text("raise ModuleNotFoundError(name='qgis')")
    return folder


@pytest.fixture(scope="module")
def pair(installed, tmp_path_factory):
    with Processes(tmp_path_factory.mktemp("pair")) as processes:
        processes.start_scheduler()
        processes.start_workers(installed, installed)
        yield processes


@pytest.fixture
def own(tmp_path_factory):
    """A scheduler without workers, for a test to break."""
    with Processes(tmp_path_factory.mktemp("own")) as processes:
        processes.start_scheduler()
        yield processes


@pytest.fixture(scope="module")
def series(sample):
    weather = import_weather(sample.station_file).weather
    extent = Extent(271_000, 3_533_000, 279_000, 3_539_000, "EPSG:32640")
    area = Area(dem=sample.dem, extent=extent, anchor_area=sample.fields)

    def run(output, folder=sample.scene_folder, **options):
        return landsat_series(folder, weather, output, area=area, ndvi=True, **options)

    return run


@pytest.fixture(scope="module")
def local(series, tmp_path_factory):
    return series(tmp_path_factory.mktemp("local"))


def assert_same(result, local):
    paths = ["eta_file", "etf_file", "ndvi_file"]
    assert result.summary.drop(columns=paths).equals(local.summary.drop(columns=paths))
    layers = result.eta + result.etf + result.ndvi
    assert len(layers) == 21
    for ours, theirs in zip(layers, local.eta + local.etf + local.ndvi):
        np.testing.assert_array_equal(read(ours), read(theirs))


def test_two_workers_give_what_one_computer_does(pair, series, local, tmp_path):
    log = Log()
    assert_same(series(tmp_path, scheduler=pair.address, log=log), local)
    assert f"The Dask scheduler {pair.address} has 2 workers." in log.notes
    assert "mapped" not in set(series(tmp_path).summary["status"])


def test_a_study_maps_its_scenes_on_the_cluster(pair, sample, tmp_path):
    log, weather = Log(), import_weather(sample.station_file).weather
    files = {"folder": sample.scene_folder, "weather": weather, "model": "ssebop"}
    study = water_use(
        sample.fields,
        "2023-05-01",
        "2023-05-31",
        tmp_path,
        scheduler=pair.address,
        log=log,
        **files,
    )
    assert study.fields["et_mm"].count() == 60
    assert f"The Dask scheduler {pair.address} has 2 workers." in log.notes


def test_a_client_serves_too_and_stays_open_after_a_cancel(pair, series, sample, tmp_path):
    with distributed.Client(pair.address, set_as_default=False) as client:
        log = Log(is_cancelled=lambda: any(tmp_path.glob(".etkit/et_*")))
        with pytest.raises(Cancelled):
            series(tmp_path, scheduler=client, log=log)
        wait_for(lambda: not any(client.processing().values()))
        assert len(list(tmp_path.glob("eta_*"))) < 7
        result = series(tmp_path / "one", sample.scene.parent, scheduler=client, seasonal_c=True)
    assert result.c_factor == round(result.summary["c_factor"][0], 4)


def test_a_worker_killed_midway_loses_no_scene(own, installed, series, local, tmp_path):
    victim, _ = own.start_workers(installed, installed)

    def kill_while_it_maps():
        process = pytest.importorskip("psutil").Process(victim.pid)  # Dask brings it

        def has_draft():
            folders = {Path(file.path).parent for file in process.open_files()}
            return any(any(one.glob("eta_*")) for one in folders if ".partial-" in one.name)

        wait_for(has_draft)
        victim.kill()

    with ThreadPoolExecutor() as pool:
        killing = pool.submit(kill_while_it_maps)
        result = series(tmp_path, scheduler=own.address)
    killing.result()
    assert_same(result, local)
    assert not list(tmp_path.glob(".*partial*"))


def test_a_scene_that_kills_its_workers_is_named(installed, series, tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    with Processes(tmp_path) as processes:
        processes.start_scheduler()
        (worker,) = processes.start_workers(installed)
        log = Log(is_cancelled=lambda: any(tmp_path.glob("out/.*partial*/eta_*")) and worker.kill())
        with pytest.raises(EtkitError, match=r"died on \S+MTL.txt. Give the workers more memory"):
            series(tmp_path / "out", scheduler=processes.address, log=log)


def test_a_worker_without_the_package_and_then_a_stopped_scheduler_are_errors(
    own, installed, series, tmp_path, monkeypatch
):
    _, bare = own.start_workers(installed, "")
    with pytest.raises(EtkitError, match=r"worker tcp://127.0.0.1:\d+ lacks ETkit.*with pip"):
        series(tmp_path, scheduler=own.address)
    assert not list(tmp_path.glob("*.tif"))

    bare.kill()
    with distributed.Client(own.address, set_as_default=False) as client:
        wait_for(lambda: len(client.scheduler_info()["workers"]) == 1)
    log = Log(on_note=lambda text: "mean ETa" in text and own.scheduler.kill())
    with pytest.raises(EtkitError, match=r"has stopped or no longer answers.*scenes are kept"):
        series(tmp_path, scheduler=own.address, log=log)
    assert list(tmp_path.glob(".etkit/et_*"))
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with pytest.raises(EtkitError, match=f"No Dask scheduler answers at {own.address}"):
        series(tmp_path, scheduler=own.address)


def test_a_scheduler_without_workers_or_frozen_is_an_error(own, series, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "WORKERLESS_SECONDS", 1)
        with pytest.raises(EtkitError, match="has had no worker"):
            series(tmp_path, scheduler=own.address)
    monkeypatch.setattr(cluster, "SILENT_SECONDS", 2)
    log = Log(
        on_note=lambda text: "0 workers" in text and own.scheduler.send_signal(signal.SIGSTOP)
    )
    with pytest.raises(EtkitError, match="no longer answers"):
        series(tmp_path, scheduler=own.address, log=log)


def test_a_worker_with_another_version_is_an_error(pair, series, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "99.0")
    with pytest.raises(EtkitError, match=r"has ETkit \d.*Install ETkit 99.0"):
        series(tmp_path, scheduler=pair.address)
    monkeypatch.setattr(cluster, "sys", SimpleNamespace(version_info=(3, 0)))
    with pytest.raises(EtkitError, match=r"Start the cluster with Python 3\.0"):
        series(tmp_path, scheduler=pair.address)


def test_qgis_process_hands_its_scenes_to_the_workers(pair, qgis_process, sample, tmp_path):
    qgis_process.environment["PYTHONPATH"] = str(Path(distributed.__file__).parents[1])
    given = {"FOLDER": sample.scene.parent, "WEATHER": sample.weather, "OUTPUT_FOLDER": tmp_path}
    results = qgis_process.run("landsatseries", SCHEDULER=pair.address, **given)
    assert np.isfinite(read(results["ETA_LAYERS"][0])).all()
    assert "has 2 workers" in " ".join(qgis_process.log["info"])


def test_a_worker_without_the_shared_storage_is_an_error(
    pair, series, sample, tmp_path, monkeypatch
):
    private = Path("/proc/self/cwd")  # another folder in each process, as a local disk would be
    monkeypatch.chdir(tmp_path)
    shutil.copytree(sample.scene.parent, tmp_path / "scene")
    with pytest.raises(EtkitError, match=f"cannot see {private}/scene.*same path"):
        series(tmp_path / "out", private / "scene", scheduler=pair.address)
    with pytest.raises(EtkitError, match=f"cannot see {private}/out"):
        series(private / "out", scheduler=pair.address)


def test_a_malformed_address_is_an_error(series, tmp_path):
    with pytest.raises(EtkitError, match="has the form tcp://host:8786"):
        series(tmp_path, scheduler="tcp://127.0.0.1:port")


def test_dask_is_needed_only_with_a_scheduler(pair, series, sample, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(EtkitError, match=r"needs Dask.*pip install distributed"):
        series(tmp_path, scheduler=pair.address)
    assert len(series(tmp_path, sample.scene.parent).eta) == 1
