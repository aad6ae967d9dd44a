import re
import tarfile
from datetime import datetime, timezone

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.formats.landsat.delivery import MAX_MEMBERS, open_delivery
from etkit.formats.landsat.mtl import parse_mtl
from etkit.formats.landsat.opening import open_scene
from etkit.formats.landsat.sensors import COLOURS, QUALITY_DECODERS
from etkit.tests.scenes import mtl_of
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st


def test_every_metadata_file_tells_the_facts_in_its_name(data):
    files = list((data / "scenes").rglob("L[CET]0*_MTL.*"))
    assert len(files) > 35
    for file in files:
        number, level, day, collection = re.match(
            r"L.0(\d)_L(\d).._\d+_(\d+)_\d+_0(\d)", file.name
        ).groups()
        scene = open_scene(file)
        assert scene.sensor.name.startswith(f"Landsat {number}")
        assert (scene.level, scene.collection) == (int(level), int(collection))
        assert f"{scene.acquired:%Y%m%d}" == day
        assert all(scene.reflective(colour).gain > 0 for colour in COLOURS)
        assert bool(scene.thermal()) == ("L2SR" not in file.name)


@pytest.mark.parametrize("form", ["txt", "xml", "json"])
def test_level_2_factors_come_from_the_level_2_groups(data, form):
    scene = open_scene(next((data / "scenes/c2l2_l8_colombia_decimated").glob(f"*MTL.{form}")))
    red, (thermal,) = scene.reflective("red"), scene.thermal()
    assert (red.file[-9:], red.gain, red.offset) == ("SR_B4.TIF", 2.75e-5, -0.2)
    assert (thermal.file[-10:], thermal.gain, thermal.offset) == ("ST_B10.TIF", 0.00341802, 149)


def test_a_file_from_before_late_2012_gives_the_same_calibration(data, tmp_path):
    new = mtl_of(data / "scenes/talca_l7")
    text = new.read_text().replace("6_VCID_", "6").replace("LANDSAT_7", "Landsat7")
    for pattern, old in {
        r"FILE_NAME_BAND_(\d+)": r"BAND\1_FILE_NAME",
        r"RADIANCE_(MAX|MIN)IMUM_BAND_": r"L\1_BAND",
        r"QUANTIZE_CAL_(MAX|MIN)_BAND_": r"QCAL\1_BAND",
        "DATE_ACQUIRED": "ACQUISITION_DATE",
        "SCENE_CENTER_TIME": "SCENE_CENTER_SCAN_TIME",
    }.items():
        text = re.sub(pattern, old, text)
    (tmp_path / "old_MTL.txt").write_text(text)
    old, new = open_scene(tmp_path), open_scene(new)
    assert old.acquired == datetime(2013, 2, 15, 14, 30, 40, tzinfo=timezone.utc)
    assert old.reflective("nir") == new.reflective("nir")
    assert [band[2:] for band in old.thermal()] == [band[2:] for band in new.thermal()]
    assert new.thermal()[0].gain == pytest.approx(17.04 / 254)


def test_mss_is_refused_for_its_missing_bands(data):
    with pytest.raises(InputError, match="MSS sensor, which has no thermal"):
        open_scene(next((data / "scenes/mtl_only").glob("LM05*")))


@pytest.mark.parametrize(
    ("collection", "clear", "obscured", "water"),
    [
        (2, [21824, 5440], [22280, 23888, 21826, 30048], [21952]),
        (1, [2720, 672], [2800, 2976, 3744, 6816], []),
        (0, [20480], [53248, 28672, 23552], [20528]),
    ],
)
def test_quality_bits(collection, clear, obscured, water):
    found = QUALITY_DECODERS[collection](np.array([1, *clear, *obscured, *water], np.uint16))
    kinds = np.repeat(range(4), [1, len(clear), len(obscured), len(water)])
    assert [part.tolist() for part in found] == [(kinds == n).tolist() for n in (0, 2, 3)]


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(form=st.sampled_from(["txt", "xml", "json"]), seed=st.integers(0, 10**6))
def test_mangled_metadata_is_read_or_refused_clearly(sample_mtls, tmp_path, form, seed):
    random, content = np.random.default_rng(seed), bytearray(sample_mtls[form])
    for start in random.integers(0, len(content), random.integers(1, 40)):
        content[start : start + random.integers(0, 60)] = random.bytes(random.integers(0, 4))
    path = tmp_path / "mangled_MTL.txt"
    path.write_bytes(content)
    try:
        scene = open_scene(path)
        outcome = (
            scene.reflective("red"),
            scene.thermal(),
            scene.thermal_constants(),
            scene.stated_grid(),
        )
    except InputError as error:
        outcome = str(error)
    assert "mangled_MTL.txt" in outcome if isinstance(outcome, str) else outcome[0].gain > 0


@pytest.fixture(scope="module")
def sample_mtls(data):
    files = (data / "scenes/mtl_only").glob("LC08_L1GT*")
    return {file.suffix[1:]: file.read_bytes() for file in files}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_metadata_saved_on_windows_reads_the_same(sample_mtls, encoding):
    resaved = sample_mtls["txt"].decode().replace("\n", "\r\n").encode(encoding)
    assert parse_mtl("", resaved) == parse_mtl("", sample_mtls["txt"])


def test_a_name_in_the_metadata_cannot_lead_out_of_the_folder(sample_mtls, tmp_path):
    (tmp_path / "scene").mkdir()
    (tmp_path / "outside_B4.TIF").touch()
    (tmp_path / "scene/x_MTL.txt").write_bytes(sample_mtls["txt"])
    delivery = open_delivery(tmp_path / "scene")
    for name in ("../outside_B4.TIF", str(tmp_path / "outside_B4.TIF"), "..\\outside_B4.TIF"):
        assert delivery.image(name, "b4") is None


def archive(path, mtl, names):
    with tarfile.open(path, "w") as tar:
        for name in names:
            tar.add(mtl, name)
    return path


def test_a_member_that_climbs_out_of_the_archive_is_ignored(data, tmp_path):
    mtl = mtl_of(data / "scenes/talca_l7")
    path = archive(
        tmp_path / "a.tar", mtl, ["a_MTL.txt", "../a_B4.TIF", "../b_MTL.txt", "a_B3.TIF"]
    )
    assert list(open_delivery(path).images) == ["a_B3.TIF"]


def test_an_archive_of_too_many_files_is_refused(tmp_path):
    (tmp_path / "empty").touch()
    path = archive(tmp_path / "a.tar", tmp_path / "empty", map(str, range(MAX_MEMBERS + 1)))
    with pytest.raises(InputError, match=f"the limit is {MAX_MEMBERS}"):
        open_delivery(path)
