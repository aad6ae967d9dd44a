import numpy as np
import pandas as pd
import pytest
from etkit.errors import Cancelled, OutputError
from etkit.feedback import Log
from etkit.formats.geometry import WGS84, read_shapes, transform
from etkit.formats.raster.reading import Raster
from etkit.workflows.sample import write_sample
from osgeo import gdal, ogr


def band(mtl, name):
    return gdal.Open(str(mtl).replace("MTL.txt", f"{name}.TIF")).ReadAsArray()


def kelvin(mtl):
    return 0.00341802 * band(mtl, "ST_B10") + 149


def ndvi(mtl):
    red, infrared = (2.75e-5 * band(mtl, name) - 0.2 for name in ("SR_B4", "SR_B5"))
    return (infrared - red) / (infrared + red)


def files(folder):
    return {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}


def entries(mtl):
    """The (group, key) pairs of an MTL file, with their values."""
    found, group = {}, None
    for key, _, value in (line.strip().partition(" = ") for line in mtl.read_text().splitlines()):
        if key == "GROUP":
            group = value
        elif not key.startswith("END"):
            found[group, key] = value
    return found


def test_every_mtl_entry_stands_where_a_real_level_2_product_has_it(sample, data):
    real = entries(data / "scenes/mtl_only/LC08_L2SP_047027_20201204_20210313_02_T1_MTL.txt")
    ours = entries(sample.scene)
    assert set(ours) <= set(real)
    factors = [key for key in ours if key[0].endswith("_PARAMETERS")]
    assert len(factors) == 16
    assert [float(ours[key]) for key in factors] == [float(real[key]) for key in factors]


def test_scenes_are_16_days_apart_complete_and_labelled_simulated(sample):
    days = []
    for mtl in sample.scenes:
        values = {key: value.strip('"') for (_, key), value in entries(mtl).items()}
        assert values["ORIGIN"].startswith("Simulated by ETkit")
        named = {value for key, value in values.items() if key.startswith("FILE_NAME")}
        assert named == {path.name for path in mtl.parent.iterdir()}
        days.append(np.datetime64(values["DATE_ACQUIRED"]))
    assert np.diff(days).astype(int).tolist() == [16] * 7
    assert all(path.name.startswith("simulated") for path in sample.folder.iterdir())


def test_two_scenes_have_some_cloud_and_one_is_too_cloudy_to_use(sample):
    masked = sorted(np.mean(band(mtl, "QA_PIXEL") & 0b111111 > 0) for mtl in sample.scenes)
    assert masked[:5] == [0] * 5
    assert 0.03 < masked[5] < masked[6] < 0.3
    assert masked[7] > 0.98


def test_the_clear_scene_has_hot_desert_cool_crops_and_a_lake(sample):
    greenness, temperature = ndvi(sample.scene), kelvin(sample.scene)
    water = band(sample.scene, "QA_PIXEL") & 0b10000000 > 0
    desert, crops = ~water & (greenness < 0.15), greenness > 0.8
    assert min(water.mean(), desert.mean(), crops.mean()) > 0.02
    assert np.median(greenness[water]) < 0
    assert 12 < np.median(temperature[desert]) - np.median(temperature[crops]) < 25


def test_surface_temperature_falls_as_the_lysimeters_et_rises(sample):
    grid = Raster(sample.dem).grid
    lysimeters = pd.read_csv(sample.lysimeter_file)
    cooling, et = [], []
    for mtl in sample.scenes:
        day = lysimeters[lysimeters["Date"] == entries(mtl)["IMAGE_ATTRIBUTES", "DATE_ACQUIRED"]]
        place = grid.pixel(*transform(day["Longitude"], day["Latitude"], WGS84, grid.crs))
        pixels = tuple(axis.astype(int) for axis in place)
        clear = band(mtl, "QA_PIXEL")[pixels] == 21824
        cooling += list((np.median(kelvin(mtl)) - kelvin(mtl)[pixels])[clear])
        et += list(day["ET (mm)"][clear])
    assert len(et) > 15
    assert np.corrcoef(cooling, et)[0, 1] > 0.9


def test_fields_are_valid_polygons_that_do_not_overlap(sample):
    fields = [ogr.CreateGeometryFromWkb(shape) for shape in read_shapes(sample.fields).wkb]
    assert all(field.IsValid() for field in fields)
    assert not any(a.Intersects(b) for i, a in enumerate(fields) for b in fields[:i])


def test_writing_again_gives_the_same_data_and_keeps_other_files(sample, tmp_path):
    own = tmp_path / "simulated_scenes" / "notes.txt"
    own.parent.mkdir()
    own.write_text("mine")
    (tmp_path / "simulated_dem.tif").write_text("an earlier sample")
    write_sample(tmp_path)
    assert own.read_text() == "mine"
    again = files(tmp_path)
    for name, path in files(sample.folder).items():
        if path.suffix.lower() in (".tif", ".txt", ".csv"):  # a GeoPackage records when it was made
            assert again[name].read_bytes() == path.read_bytes(), name


def test_cancelling_leaves_no_file(tmp_path):
    shares = []
    log = Log(on_progress=shares.append, is_cancelled=lambda: len(shares) > 1)
    with pytest.raises(Cancelled):
        write_sample(tmp_path, log=log)
    assert not files(tmp_path)


def test_a_disk_that_fills_up_is_reported_and_leaves_no_file(sample, tmp_path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    first_band = next(sample.scenes[0].parent.glob("*_B1.TIF"))
    resource.setrlimit(resource.RLIMIT_FSIZE, (first_band.stat().st_size - 1000, limits[1]))
    try:
        with pytest.raises(OutputError, match=r"B1\.TIF cannot be written"):
            write_sample(tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not files(tmp_path)
