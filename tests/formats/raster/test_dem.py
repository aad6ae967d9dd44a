import numpy as np
import pytest
from etkit.errors import InputError
from etkit.formats.raster.dem import Dem
from etkit.formats.raster.grid import Window
from etkit.formats.raster.reading import Raster
from etkit.formats.raster.spill import Spill
from etkit.tests.rasters import save, utm_grid
from osgeo import gdal


def test_heights_from_another_crs_equal_gdalwarps(data, tmp_path):
    grid, path = Raster(data / "scenes/talca_l7/DEM_Talca.tif").grid, tmp_path / "dem.tif"
    source = str(data / "scenes/talca_l7/DEM_Talca.tif")
    gdal.Warp(str(path), source, dstSRS="EPSG:4326", xRes=0.001, yRes=0.001)
    box = grid.extent
    exact = gdal.Warp(
        "",
        str(path),
        options=f"-of MEM -t_srs EPSG:32719 -te {box.xmin} {box.ymin} {box.xmax} {box.ymax} "
        "-tr 30 30 -r bilinear -et 0 -ot Float32",
    ).ReadAsArray()
    dem = Dem(path, grid, grid.window)
    ours = dem.read(grid.window, False)["elevation"]
    assert np.isfinite(ours).mean() > 0.8
    assert np.nanmax(np.abs(ours - exact)) < 0.1
    part = Window(77, 131, 50, 90)
    np.testing.assert_array_equal(dem.read(part, True)["elevation"], ours[part.within(grid.window)])


def test_undeclared_no_data_is_no_height_and_does_not_leak(tmp_path):
    heights = np.full((10, 10), 500, np.int16)
    heights[4, 4] = -32768
    grid = utm_grid(30, 30)
    dem = Dem(save(tmp_path / "dem.tif", heights, utm_grid(10, 10, pixel=90)), grid, grid.window)
    found = dem.read(grid.window, True)
    assert np.isnan(found["elevation"][13, 13])
    assert set(np.unique(np.nan_to_num(found["elevation"], nan=500))) == {500}
    assert not found["east"].any()


def test_a_dem_from_elsewhere_is_refused(tmp_path):
    far = save(tmp_path / "dem.tif", np.ones((5, 5), np.int16), utm_grid(5, 5, top=1_000_000))
    with pytest.raises(InputError, match=r"dem\.tif does not overlap"):
        Dem(far, utm_grid(9, 9), Window(0, 0, 9, 9))


def test_the_spill_gives_back_only_what_it_recorded():
    spill, block = Spill(), np.arange(12, dtype=np.uint16).reshape(3, 4)
    spill.get("before", lambda: block)
    with spill.recording():
        spill.get("during", lambda: block[:, ::2])
    assert spill.get("before", lambda: "made again") == "made again"
    np.testing.assert_array_equal(spill.get("during", lambda: None), block[:, ::2])
    spill.close()
