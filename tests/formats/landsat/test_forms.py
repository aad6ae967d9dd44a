"""Landsat scenes as people have them: stacked, renamed, rescaled, or beside the wrong MTL file."""

import datetime as dt
import shutil
import tarfile

import numpy as np
import pandas as pd
import pytest
from etkit import InputError, Log, SurfaceSettings, landsat_et, landsat_series, landsat_surface
from etkit.formats.landsat.opening import open_scene
from etkit.formats.raster.info import read_info
from etkit.tests.rasters import read
from etkit.tests.scenes import daily_weather, mtl_of, rewrite
from osgeo import gdal

PLAIN = 289.38, 0.580, 0.141
ID = "LC08_L2SP_204023_20200927_20201006_02_T1"
BANDS = [*(f"SR_B{number}" for number in range(2, 8)), "ST_B10"]


@pytest.fixture
def surface(tmp_path):
    def surface(scene, log=None, **options):
        outputs = {name: tmp_path / "out" / f"{name}.tif" for name in ("lst", "ndvi", "albedo")}
        valid = landsat_surface(scene, outputs, log=log, **options)
        return (*(float(np.nanmean(read(path))) for path in outputs.values()), valid)

    return surface


@pytest.fixture
def copy(cases, tmp_path):
    """Copies the intact clip's bands under other names, with or without its MTL file."""

    def copy(name="{band}.tif", *, mtl=True, folder="scene"):
        source, target = cases / "rasters" / "plain", tmp_path / folder
        target.mkdir(exist_ok=True, parents=True)
        for band in BANDS:
            shutil.copyfile(
                source / f"{ID}_{band}.TIF", target / name.format(band=band, number=band[4:])
            )
        if mtl:
            shutil.copyfile(mtl_of(source), target / f"{ID}_MTL.txt")
        return target

    return copy


def stack(folder, path, order=BANDS, names=None):
    files = [str(folder / f"{band}.tif") for band in order]
    stacked = gdal.Translate(str(path), gdal.BuildVRT("", files, separate=True))
    for number, name in enumerate(order if names is None else names, 1):
        stacked.GetRasterBand(number).SetDescription(name)
    return path


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("plain", (*PLAIN, 1)),
        ("renamed_suffix", (*PLAIN, 1)),
        ("renamed_colours", (*PLAIN, 1)),
        ("stack_scaled/coast_2020-09-27.tif", (*PLAIN, 1)),
        ("stack_landsat_5/LT05_090084_19980308.tif", (300.13, 0.406, 0.133, 0.82)),
    ],
)
def test_every_form_gives_the_values_of_the_download(cases, surface, case, expected):
    assert surface(cases / "rasters" / case) == pytest.approx(expected, abs=0.005)


def test_a_tile_is_read_from_a_band_its_folder_or_its_archive(cases, surface, tmp_path):
    folder = cases / "rasters" / "ard_tile"
    with tarfile.open(tmp_path / "tile.tar", "w") as archive:
        archive.add(folder, "tile")
    for scene in (folder, next(folder.glob("*B4.TIF")), tmp_path / "tile.tar"):
        assert surface(scene)[0] == pytest.approx(316.84, abs=0.005)
        assert read_info(tmp_path / "out/lst.tif").date == dt.date(2023, 6, 29)


def test_an_espa_order_has_brightness_temperature(cases, surface):
    scene = cases / "rasters" / "espa_order"
    no_air = SurfaceSettings(path_radiance=0, thermal_transmissivity=1, sky_radiance=0)
    lst, ndvi, _, valid = surface(scene, settings=no_air)
    assert (ndvi, valid) == pytest.approx((0.36, 0.90), abs=0.005)
    assert 303.6 + 1.3 < lst < 303.6 + 2.3  # an emissivity of 0.98 to 0.97 adds this much
    assert surface(scene)[0] > lst + 2


@pytest.mark.parametrize("whole", [True, False])
def test_level_1_bands_win_over_surface_reflectance_if_all_are_there(data, tmp_path, whole):
    source = data / "scenes" / "sudan_l8"
    for file in source.glob("LC08*"):
        shutil.copyfile(file, tmp_path / file.name)
    for number in range(2, 8):
        band = next(source.glob(f"*_B{number}.TIF"))
        shutil.copyfile(
            band, tmp_path / band.name.replace(f"B{number}.TIF", f"sr_band{number}.tif")
        )
    if not whole:
        next(tmp_path.glob("*_B7.TIF")).unlink()
    scene = open_scene(tmp_path)
    assert scene.level == (1 if whole else 2)
    assert ("Level-1 bands were used" in scene.notes[0]) == whole
    assert scene.find(scene.thermal()[0])[0].endswith("_B10.TIF")


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("mtl_other_scene", r"lies at latitude 2\d"),
        ("mtl_level_1", "is Level-2 by its name"),
        ("thermal_int16", "saved as Int16"),
    ],
)
def test_bands_that_contradict_their_mtl_are_refused(cases, surface, case, message):
    with pytest.raises(InputError, match=message):
        surface(cases / "rasters" / case)


def test_a_thermal_hole_is_imaged_but_not_valid(cases, surface):
    log = Log()
    assert surface(cases / "rasters" / "thermal_hole", log)[3] == pytest.approx(0.643, abs=0.001)
    assert any("35.7 %" in text and "Level-1" in text for text in log.warnings)


@pytest.mark.parametrize(
    "name",
    ["2020_{band}_v2 (1).tif", "clip{band}.tif", "west_b{number}_30m.TIF", "Band {number}.tiff"],
)
def test_a_band_is_found_whatever_surrounds_its_name(copy, surface, name):
    folder = copy(name)
    (folder / "ndvi_B5_B4.tif").write_text("made by the user")
    assert surface(folder)[:3] == pytest.approx(PLAIN, abs=0.005)


def test_two_candidates_and_another_date_are_refused(copy, surface):
    copy("{band}_30m.tif")
    with pytest.raises(InputError, match="could each be it"):
        surface(copy("{band}_60m.tif"))
    with pytest.raises(InputError, match="another date in its name"):
        surface(copy("farm_2020-09-11_{band}.tif", folder="other"))


@pytest.mark.parametrize("reflectance", [1, 10_000])
@pytest.mark.parametrize("zero", [0, 273.15])
def test_rescaled_bands_without_an_mtl_file(copy, surface, reflectance, zero):
    folder = copy("20200927_{band}.tif", mtl=False)
    for path in folder.glob("*SR*"):
        rewrite(path, lambda dn: np.float32((dn * 0.0000275 - 0.2) * reflectance))
    rewrite(next(folder.glob("*ST*")), lambda dn: np.float32(dn * 0.00341802 + 149 - zero))
    assert surface(folder)[:3] == pytest.approx(PLAIN, abs=0.005)


def test_a_flat_thermal_band_and_level_1_numbers_are_refused(copy, surface):
    folder = copy("B{number}.tif")
    rewrite(folder / "B10.tif", lambda dn: dn - 16_000)
    with pytest.raises(InputError, match="probably a Level-1 band"):
        surface(folder)
    rewrite(folder / "B10.tif", lambda dn: 0 * dn + 41_000)
    with pytest.raises(InputError, match="no thermal image"):
        surface(folder)


def test_a_stack_is_read_by_its_band_names_only(copy, surface, tmp_path):
    folder = copy(mtl=False)
    assert surface(stack(folder, tmp_path / "a_20200927.tif", BANDS[::-1]))[:3] == pytest.approx(
        PLAIN, abs=0.005
    )
    for name, titles, message in [
        ("b_20200927.tif", [], "order alone is not trusted"),
        ("c.tif", None, "no date in its name"),
        ("median_2020-09.tif", None, "composite"),
        ("LE07_20200927.tif", None, "mix Landsat 4 to 7"),
    ]:
        with pytest.raises(InputError, match=message):
            surface(stack(folder, tmp_path / name, names=titles))


def test_the_overpass_is_estimated_near_the_true_one_or_given(cases, data, copy, tmp_path):
    real = data / "scenes/c2_tiny_australia/LT05_L2SP_090084_19980308_20200909_02_T1"
    for stacked, true in (("stack_scaled", cases / "rasters/plain"), ("stack_landsat_5", real)):
        estimated, known = open_scene(cases / "rasters" / stacked), open_scene(true)
        assert abs(estimated.acquired - known.acquired) < dt.timedelta(minutes=10)
        assert estimated.sun_elevation == pytest.approx(known.sun_elevation, abs=2)
        assert "estimated" in estimated.warnings[0]
    given = open_scene(stack(copy(mtl=False), tmp_path / "c.tif"), dt.datetime(2020, 9, 27, 11, 10))
    assert (given.acquired.isoformat(), given.warnings) == ("2020-09-27T11:10:00+00:00", ())


def test_a_folder_of_stacks_and_loose_bands_is_a_series(cases, copy, tmp_path):
    weather = pd.concat([daily_weather(-3, 53.5, f"2020-09-{day}", rs=13) for day in (11, 19, 27)])
    copy("farm_20200911_{band}.tif", mtl=False, folder="all")
    copy(f"{ID}_{{band}}.TIF", folder="all")
    for name in ("farm_20200919.tif", "LC08_204023_20200927.tif"):
        stack(copy(mtl=False), tmp_path / "all" / name)
    series = landsat_series(tmp_path / "all", weather, tmp_path / "out", "vegetation_index")
    assert [path.name[4:14] for path in series.eta] == ["2020-09-11", "2020-09-19", "2020-09-27"]
    alone = landsat_et(cases / "rasters/plain", weather, {}, "vegetation_index")
    assert series.summary["mean_eta"].iloc[-1] == pytest.approx(alone.mean, abs=0.001)


def test_an_mtl_file_cut_inside_a_number_is_refused(copy, surface):
    mtl = mtl_of(copy())
    text = mtl.read_text()
    mtl.write_text(text[: text.index("TEMPERATURE_ADD_BAND_ST_B10 = 14") + 32])
    with pytest.raises(InputError, match="damaged"):
        surface(mtl)
