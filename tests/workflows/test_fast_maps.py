"""What makes a map fast must not change it."""

import gc
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from etkit import InputError, Log, import_weather, landsat_et
from etkit.formats.gdal_calls import spatial_reference
from etkit.formats.landsat import gunzip
from etkit.formats.landsat.bands import Bands
from etkit.formats.raster import spill
from etkit.formats.raster.grid import Window
from etkit.formats.raster.reading import Raster
from etkit.science.arrays import clamp, replaced
from etkit.science.map_settings import SurfaceSettings
from etkit.science.radet_table import RadetTable
from etkit.tests.rasters import read
from etkit.workflows.area import Area
from etkit.workflows.et_models import fano_field, radet
from etkit.workflows.maps import picture
from etkit.workflows.maps.landsat_source import LandsatSource
from etkit.workflows.maps.scene_inputs import SceneInputs
from osgeo import gdal


@pytest.fixture(scope="module")
def weather(sample):
    return import_weather(sample.station_file).weather


def in_double(pixels):
    """Afresh, so that nothing is shared, and in the precision that takes no short way."""
    names = "ndvi", "lst", "albedo", "lai", "red_plus_nir"
    return replace(pixels, **{name: getattr(pixels, name).astype(float) for name in names})


@pytest.mark.parametrize("has_dem", [False, True])
@pytest.mark.parametrize("model", ["ensemble", "sebal", "radet"])
@pytest.mark.parametrize("is_cloudy", [False, True])
def test_a_map_is_within_a_hundredth_of_a_mm_of_the_plain_equations(
    sample, weather, tmp_path, monkeypatch, model, is_cloudy, has_dem
):
    scene = next(one for one in sample.scenes if ("20230613" in one.name) == is_cloudy)
    area, looked_up = Area(dem=sample.dem if has_dem else None), []
    look_up = RadetTable.daily_et
    monkeypatch.setattr(
        RadetTable, "daily_et", lambda *given: looked_up.append(1) or look_up(*given)
    )
    monkeypatch.setattr(SceneInputs, "is_large", True)
    result = landsat_et(scene, weather, {"eta": tmp_path / "eta.tif"}, model, area=area)
    assert bool(looked_up) == (model != "sebal" and not has_dem)
    monkeypatch.setattr(radet, "is_uniform", lambda pixels: False)

    needs = frozenset().union(*(member.needs for member in result.members))
    inputs = SceneInputs(
        LandsatSource(scene, needs, SurfaceSettings(), Log()), area, result.weather
    )
    with np.errstate(all="ignore"):
        pixels = inputs.pixels(inputs.read(inputs.window, needs), needs)
        each = [
            one.estimate(in_double(pixels)).fraction * one.factor * pixels.weather[one.reference]
            for one in result.members
        ]
    plain = np.where(pixels.valid, np.mean(each, axis=0), np.nan)
    assert (pixels.valid.mean() < 0.85) == is_cloudy  # so that cloud is passed over
    np.testing.assert_allclose(read(tmp_path / "eta.tif"), plain, atol=0.01, rtol=0)
    assert result.mean == pytest.approx(np.nanmean(plain), abs=0.0002)
    steps = read(tmp_path / "eta.tif") * 1024
    np.testing.assert_array_equal(steps, np.rint(steps))


@pytest.mark.parametrize("model", ["sebal", "vegetation_index"])  # which reads no blue
@pytest.mark.parametrize("step", [1, 3])
def test_the_picture_has_the_scenes_colours_and_changes_no_map(
    sample, weather, tmp_path, monkeypatch, model, step
):
    def bands_of(number):
        return Raster(next(sample.scene.parent.glob(f"*SR_B{number}.TIF")))

    window, decoded, decode = Window(20, 31, 240, 200), [], Bands.read
    area = Area(extent=bands_of(4).grid.part(window).extent)
    monkeypatch.setattr(SceneInputs, "blocks", lambda *_: list(window.split(50, 70)))
    landsat_et(sample.scene, weather, {"eta": tmp_path / "alone.tif"}, model, area=area)
    monkeypatch.setattr(picture, "_LONGEST_SIDE", 240 // step)
    monkeypatch.setattr(spill, "SPARE_ROOM", 0)
    monkeypatch.setattr(Bands, "read", lambda *given: decoded.append(given[1:]) or decode(*given))
    outputs = {name: tmp_path / f"{name}.tif" for name in ("eta", "picture")}
    landsat_et(sample.scene, weather, outputs, model, area=area)

    np.testing.assert_array_equal(read(outputs["eta"]), read(tmp_path / "alone.tif"))
    assert decoded.count(("red", Window(20, 31, 50, 70))) == 1
    numbers = np.array([bands_of(n).stored(window)[::step, ::step] for n in (4, 3, 2)])
    expected = 1 + 254 * np.clip((numbers * 2.75e-5 - 0.2) / 0.4, 0, 1) ** 0.7
    found = gdal.Open(str(outputs["picture"])).ReadAsArray()
    np.testing.assert_allclose(found, expected - 0.5, atol=0.501)


@pytest.mark.parametrize("shape", [(), (7,), (3000,), (40, 50)])
@pytest.mark.parametrize("gaps", [0, 0.1])
def test_the_fast_limits_and_replacements_are_those_of_numpy(shape, gaps):
    random = np.random.default_rng(1)
    values = np.where(random.random(shape) < gaps, np.nan, random.normal(size=shape))
    values = values.astype(np.float32)
    before = values.copy()
    for limits in ((-0.5, 0.25), (-9, 9), (0, np.inf), (-np.inf, 0)):
        np.testing.assert_array_equal(clamp(values, *limits), np.clip(values, *limits))
    for where in (values > 1, values > 9):
        np.testing.assert_array_equal(
            replaced(values, where, -values), np.where(where, -values, values)
        )
    np.testing.assert_array_equal(values, before)


def test_a_large_scene_has_the_cold_limit_of_a_small_one(sample, weather, tmp_path, monkeypatch):
    """On this cloudy scene, FANO from every 16th pixel is 0.5 mm off."""
    scene = next(one for one in sample.scenes if "20230613" in one.name)
    for is_large in (False, True):
        monkeypatch.setattr(SceneInputs, "is_large", is_large)
        landsat_et(scene, weather, {"eta": tmp_path / f"{is_large}.tif"}, "ssebop")
    small, large = (read(tmp_path / f"{is_large}.tif") for is_large in (False, True))
    np.testing.assert_allclose(large, small, atol=0.0005, rtol=0)


@pytest.mark.parametrize("count", [0, 1, 5000])
def test_the_sums_of_fano_are_those_of_numpy(count):
    random = np.random.default_rng(2)
    key = np.repeat(random.integers(0, 9, count), random.integers(1, 6, count)).astype(np.int32)
    values = random.normal(300, 9, len(key)).astype(np.float32)
    found = list(fano_field._sums_by_key(key, (values, 2.5), 12))
    expected = np.bincount(key, values, 12), 2.5 * np.bincount(key, minlength=12)
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("margin", [(300, 7), (0, 0), (256, 513)])
def test_a_map_on_a_larger_grid_has_the_same_pixels(sample, weather, tmp_path, margin):
    own = landsat_et(sample.scene, weather, {"eta": tmp_path / "own.tif"}, "radet").rendered.grid
    rows, columns = margin
    outer = own.part(Window(-rows, -columns, own.height + rows + 40, own.width + columns))
    landsat_et(sample.scene, weather, {"eta": tmp_path / "outer.tif"}, "radet", outer=outer)
    assert Raster(tmp_path / "outer.tif").grid.geotransform == outer.geotransform
    padded = np.pad(read(tmp_path / "own.tif"), ((rows, 40), (columns, 0)), constant_values=np.nan)
    np.testing.assert_array_equal(read(tmp_path / "outer.tif"), padded)


@pytest.fixture
def packed(sample, tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    with tarfile.open(tmp_path / "صحنه.tar.gz", "w:gz") as archive:
        for file in sample.scene.parent.iterdir():
            archive.add(file, file.name)
    return tmp_path / "صحنه.tar.gz"


@pytest.mark.parametrize("room", [4e9, 1000])
def test_a_tar_gz_gives_the_same_map_and_leaves_nothing(
    sample, weather, packed, tmp_path, monkeypatch, room
):
    monkeypatch.setattr(gunzip, "MOST_BYTES", room)
    monkeypatch.setattr(gunzip, "SPARE_ROOM", 0)
    assert (gunzip.PlainTar(packed).path == packed) == (room == 1000)
    for name, scene in (("packed", packed), ("plain", sample.scene)):
        landsat_et(scene, weather, {"eta": tmp_path / f"{name}.tif"})
    np.testing.assert_array_equal(read(tmp_path / "packed.tif"), read(tmp_path / "plain.tif"))
    gc.collect()
    gunzip._remove()
    assert not list((tmp_path / "temporary").iterdir())


def test_a_tar_gz_with_a_changed_byte_is_refused(weather, packed, tmp_path, monkeypatch):
    monkeypatch.setattr(gunzip, "SPARE_ROOM", 0)
    content = bytearray(packed.read_bytes())
    content[len(content) // 2] ^= 1
    packed.write_bytes(content)
    with pytest.raises(InputError, match="cannot be read as an archive"):
        landsat_et(packed, weather, {"eta": tmp_path / "eta.tif"})
    assert not list((tmp_path / "temporary").iterdir())


@pytest.mark.parametrize("is_south_up", [False, True])
def test_every_thread_reads_a_raster_the_right_way_up(tmp_path, is_south_up):
    values = np.arange(12, dtype=np.float32).reshape(3, 4)
    dataset = gdal.GetDriverByName("GTiff").Create(
        str(tmp_path / "a.tif"), 4, 3, 1, gdal.GDT_Float32
    )
    dataset.SetProjection(spatial_reference("EPSG:32640").ExportToWkt())
    dataset.SetGeoTransform((300_000, 30, 0, 3_500_000, 0, 30 if is_south_up else -30))
    dataset.GetRasterBand(1).WriteArray(values[::-1] if is_south_up else values)
    del dataset
    raster = Raster(tmp_path / "a.tif")
    with ThreadPoolExecutor(1) as other:
        np.testing.assert_array_equal(
            other.submit(raster.read, raster.grid.window).result(), values
        )
