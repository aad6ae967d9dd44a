import shutil
import tarfile

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.raster.reading import Raster
from etkit.science.map_settings import SurfaceSettings
from etkit.tests.rasters import read, save
from etkit.tests.scenes import copy_scene, mtl_of, rewrite
from etkit.workflows.area import Area
from etkit.workflows.landsat_et import SURFACE_LAYERS, landsat_surface
from osgeo import gdal, gdal_array


@pytest.fixture
def surface(tmp_path):
    def layers(scene, names=SURFACE_LAYERS, log=None, **settings):
        paths = {name: tmp_path / "out" / f"{name}.tif" for name in names}
        area = Area(elevation=392)
        landsat_surface(scene, paths, area=area, settings=SurfaceSettings(**settings), log=log)
        return {name: read(path) for name, path in paths.items()}

    return layers


@pytest.fixture
def sudan(data, tmp_path):
    return copy_scene(data / "scenes/sudan_l8", tmp_path / "صحنه 1")


def band(mtl, name):
    return next(mtl.parent.glob(f"*_{name}.TIF"))


def assert_same(found, expected):
    for name in expected:
        np.testing.assert_array_equal(found[name], expected[name], err_msg=name)


def test_every_scene_gives_plausible_layers_or_names_what_it_lacks(data, surface):
    scenes = data / "scenes"
    paths = [*scenes.rglob("*MTL.txt"), *scenes.rglob("*.tar"), *scenes.rglob("*.tar.gz")]
    assert len(paths) > 30
    for path in paths:
        if "mtl_only" in path.parts or "no_thermal" in str(path):
            with pytest.raises(InputError, match=r"band files are missing|thermal band"):
                surface(path)
        else:
            medians = {name: np.nanmedian(layer) for name, layer in surface(path).items()}
            assert 283 < medians["lst"] < 320, path
            assert 0.01 < medians["albedo"] < 0.35, path
    assert not list(scenes.rglob("*.properties"))


def test_a_scene_without_its_thermal_band_still_gives_ndvi(data, surface):
    scene = mtl_of(data / "scenes/c2l2_l9_manaus_no_thermal/georeferenced")
    assert np.nanpercentile(surface(scene, ["ndvi", "albedo"])["ndvi"], 90) > 0.8


def test_sudan_agrees_with_pysebal(data, surface, tmp_path):
    folder = data / "scenes/sudan_l8"
    ours, grid = surface(mtl_of(folder)), Raster(tmp_path / "out/lst.tif").grid
    for name, pattern in (("ndvi", "*NDVI*"), ("lst", "*surface_temp*")):
        theirs = (
            Raster(next(folder.glob(f"pysebal_output/{pattern}")))
            .on(grid, "near")
            .read(grid.window)
        )
        both = np.isfinite(ours[name] + theirs)
        assert np.corrcoef(ours[name][both], theirs[both])[0, 1] > 0.99


def test_the_silty_river_is_water_although_its_bands_give_a_positive_ndvi(sudan, surface):
    green, red, nir, swir1 = (read(band(sudan, f"B{n}")) for n in (3, 4, 5, 6))
    ndvi = surface(sudan, ["ndvi"], use_qa=False)["ndvi"]
    river = (swir1 < 0.9 * green) & (nir > red) & (nir < 1.1 * red)
    assert river.sum() > 10
    assert (ndvi[river] < 0).all()


def test_level_2_temperature_is_the_products_own_and_cloud_is_empty(data, surface):
    scene = mtl_of(data / "scenes/c2l2_l8_colombia_decimated")
    lst, bits = surface(scene)["lst"], read(band(scene, "QA_PIXEL")).astype(int)
    kept = np.isfinite(lst)
    np.testing.assert_allclose(
        lst[kept], read(band(scene, "ST_B10"))[kept] * 0.00341802 + 149, atol=1e-4
    )
    assert not (bits[kept] & 0b111111).any()
    assert kept.sum() > 21_000


def test_bands_without_georeferencing_are_placed_by_the_metadata(data, surface, tmp_path):
    folder, log = data / "scenes/c2l2_l8_liverpool", Log()
    expected = surface(mtl_of(folder / "georeferenced"))
    grid = Raster(tmp_path / "out/lst.tif").grid
    assert_same(surface(next(folder.glob("*.tar.gz")), log=log), expected)
    assert grid.offset_of(Raster(tmp_path / "out/lst.tif").grid) == (0, 0)
    assert any("no georeferencing" in warning for warning in log.warnings)


def test_a_clip_without_georeferencing_is_refused(sudan, surface):
    for path in sudan.parent.glob("*.TIF"):
        values = read(path).astype(np.uint16)
        path.unlink()
        gdal_array.SaveArray(values.astype(np.uint16), str(path))
    with pytest.raises(InputError, match="has no georeferencing"):
        surface(sudan)


@pytest.mark.parametrize("name", ["clip_{id}_{band}.tif", "{band}.tif", "farm {band}_clip.tiff"])
def test_renamed_bands_saved_as_floats_give_the_same_layers(sudan, surface, name):
    expected = surface(sudan)
    for path in list(sudan.parent.glob("*.TIF")):
        rewrite(path, lambda values: values.astype(np.float64), nodata=-1.7e308)
        scene_id, _, number = path.stem.rpartition("_")
        path.rename(path.with_name(name.format(id=scene_id, band=number)))
    assert_same(surface(sudan), expected)


def test_another_scenes_band_is_never_taken(sudan, surface):
    path = band(sudan, "B5")
    path.rename(path.with_name(path.name.replace("20140310", "20140326")))
    with pytest.raises(InputError, match=r"missing: \S+_B5\.TIF \(nir\)"):
        surface(sudan)


def test_a_band_that_refers_to_another_file_is_refused(sudan, surface, tmp_path):
    outside = shutil.move(band(sudan, "B5"), tmp_path)
    gdal.Translate(str(sudan).replace("MTL.txt", "B5.TIF"), outside, format="VRT")
    with pytest.raises(InputError, match=r"B5\.TIF cannot be read"):
        surface(sudan)


@pytest.mark.parametrize(("factor", "dtype"), [(1, np.float32), (10_000, np.uint16)])
def test_bands_that_are_already_reflectance_are_refused(sudan, surface, factor, dtype):
    rewrite(band(sudan, "B3"), lambda values: (factor * (values * 2e-5 - 0.1)).astype(dtype))
    with pytest.raises(InputError, match=r"B3\.TIF .* already been scaled"):
        surface(sudan)


def test_both_landsat_7_gains_give_the_same_temperature(data, surface, tmp_path):
    scene = copy_scene(data / "scenes/talca_l7", tmp_path / "talca")
    expected, low = surface(scene)["lst"], band(scene, "B6_VCID_1")
    radiance = 17.04 / 254 * (read(low) - 1)
    high = np.nan_to_num(1 + (radiance - 3.2) * 254 / 9.45).round().astype(np.uint8)
    high[200, 200] = 255
    save(str(low).replace("VCID_1", "VCID_2"), high, Raster(low).grid)
    assert_same(surface(scene), {"lst": expected})
    low.unlink()
    log, expected[200, 200] = Log(), np.nan
    np.testing.assert_allclose(surface(scene, log=log)["lst"], expected, atol=0.2)
    assert "1 pixels saturate the thermal band, and are empty." in log.notes


@pytest.mark.parametrize("suffix", [".tar", ".tar.gz"])
def test_an_archive_is_read_in_place_and_a_cut_one_is_named(sudan, surface, tmp_path, suffix):
    path = tmp_path / f"télécharger 1{suffix}"
    with tarfile.open(path, "w" if suffix == ".tar" else "w:gz") as tar:
        for file in sorted(sudan.parent.iterdir(), reverse=True):
            tar.add(file, file.name)
    assert_same(surface(path), surface(sudan))
    for share in (0.001, 0.5, 0.93):
        cut = tmp_path / f"cut{share}{suffix}"
        cut.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
        with pytest.raises(InputError, match=r"cut short|damaged"):
            surface(cut)
    assert not list(tmp_path.glob("*.properties"))


def test_an_output_beside_the_bands_replaces_an_earlier_one_but_never_a_band(sudan):
    for _ in range(2):
        landsat_surface(sudan, {"ndvi": sudan.with_name("ndvi.tif")})
    with pytest.raises(InputError, match="is an input of this job"):
        landsat_surface(sudan, {"ndvi": band(sudan, "B11")})
