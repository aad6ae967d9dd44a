from dataclasses import replace
from datetime import datetime, timezone

import numpy as np
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.geometry import WGS84, Point, Shapes
from etkit.formats.raster.grid import Window
from etkit.formats.raster.reading import Raster
from etkit.science.map_settings import SebalSettings, SsebopSettings
from etkit.science.quality import Flag
from etkit.tests.rasters import read, save, utm_grid
from etkit.tests.scenes import TYPED, daily_weather, save_layers, simulated_fields
from etkit.workflows.area import Area
from etkit.workflows.layer_et import sebal, ssebop
from etkit.workflows.layer_source import SurfaceLayers
from etkit.workflows.maps import candidate_pixels
from etkit.workflows.previews.anchor_candidates import anchor_candidates
from osgeo import ogr

GRID = utm_grid(60, 60)
BARE, GREEN = (Point(*GRID.position(n, n)) for n in (2, 55))
DAY = {"tmax": 37, "tmin": 21, "eto": 8}


@pytest.fixture
def layers(tmp_path):
    return save_layers(tmp_path)


@pytest.fixture
def mapped(tmp_path):
    def layer(model, layers, quantity="eta", **options):
        typed = {} if "weather" in options else TYPED if model is sebal else DAY
        model(layers, {quantity: tmp_path / "out.tif"}, **typed | options)
        return read(tmp_path / "out.tif")

    return layer


def box(window, grid=GRID):
    edge = grid.part(window).extent.to(WGS84)
    corners = [(edge.xmin, edge.ymin), (edge.xmax, edge.ymin), (edge.xmax, edge.ymax)]
    corners += [(edge.xmin, edge.ymax), corners[0]]
    ring = ",".join(f"{x} {y}" for x, y in corners)
    return Shapes([bytes(ogr.CreateGeometryFromWkt(f"POLYGON(({ring}))").ExportToWkb())], WGS84)


@pytest.mark.parametrize(
    ("name", "encode", "dtype", "options"),
    [
        ("lst", lambda k: k - 273.15, np.float32, {}),
        ("lst", lambda k: k / 0.02, np.uint16, {}),
        ("lst", lambda k: k / 0.02, np.uint16, {"scale": 0.02}),
        ("lst", lambda k: (k - 149) / 0.00341802, np.uint16, {}),
        ("ndvi", lambda v: v * 10_000, np.int16, {}),
        ("albedo", lambda v: v * 1000, np.int16, {}),
        ("albedo", lambda v: v * 100, np.float32, {}),
    ],
)
def test_other_units_and_scales_give_the_same_map(layers, mapped, name, encode, dtype, options):
    area = Area(hot=BARE, cold=GREEN)
    expected, values = mapped(sebal, layers, area=area), encode(simulated_fields()[name])
    save(
        getattr(layers, name),
        (values if dtype is np.float32 else values.round()).astype(dtype),
        **options,
    )
    np.testing.assert_allclose(mapped(sebal, layers, area=area), expected, atol=0.03)


def test_an_ambiguous_scale_is_asked_for(layers, mapped):
    expected = mapped(ssebop, layers)
    save(layers.lst, (simulated_fields()["lst"] * 10).round().astype(np.int16))
    with pytest.raises(InputError, match=r"lst\.tif.*give its scale"):
        mapped(ssebop, layers)
    np.testing.assert_allclose(mapped(ssebop, replace(layers, lst_scale=0.1)), expected, atol=0.05)


def test_undeclared_fill_stays_empty_and_is_counted(tmp_path, mapped):
    fields, log = simulated_fields(), Log()
    fields["lst"][20:30] = -9999
    eta = mapped(ssebop, save_layers(tmp_path, fields), log=log)
    assert np.isnan(eta).sum() == np.isnan(eta[20:30]).sum() == 600
    assert "600 pixels (16.7 %) hold an impossible value or fill, and are empty." in log.warnings


def test_swapped_layers_are_refused(layers, mapped):
    with pytest.raises(InputError, match="no known way to store surface temperature"):
        mapped(ssebop, replace(layers, lst=layers.ndvi, ndvi=layers.lst))


def test_layers_that_do_not_overlap_are_refused(layers, mapped):
    save(layers.ndvi, simulated_fields()["ndvi"], utm_grid(60, 60, left=300_000))
    with pytest.raises(InputError, match=r"ndvi\.tif does not overlap"):
        mapped(sebal, layers)


@pytest.mark.parametrize(
    ("overpass", "message"),
    [(None, "Give the overpass time"), (datetime(2020, 7, 15, 20, tzinfo=timezone.utc), "daytime")],
)
def test_a_missing_or_nightly_overpass_is_refused(layers, mapped, overpass, message):
    with pytest.raises(InputError, match=message):
        mapped(sebal, replace(layers, overpass=overpass))


def test_the_airborne_image_follows_pytseb(data, mapped):
    folder = data / "scenes/airborne_vineyard"
    lst, ndvi = (folder / f"ExampleImage_{name}.tif" for name in ("Trad_pm", "NDVI"))
    vineyard = SurfaceLayers(lst, ndvi, overpass=datetime(2014, 8, 9, 18, tzinfo=timezone.utc))
    eta = mapped(ssebop, vineyard, tmax=31, tmin=14, eto=6.2, area=Area(elevation=97))
    theirs = Raster(folder / "pytseb_output/test_image.tif", band=3)
    le = theirs.read(theirs.grid.window)
    sound = (le >= 0) & np.isfinite(eta)
    assert np.corrcoef(eta[sound], le[sound])[0, 1] > 0.85


def test_the_automatic_anchors_given_by_hand_in_another_crs_give_the_same_map(layers, mapped):
    found = anchor_candidates(layers.lst, layers.ndvi, layers.albedo)
    hot, cold = (
        Point(*GRID.longitude_latitude(*np.subtract(GRID.pixel(a.point.x, a.point.y), 0.5)), WGS84)
        for a in (found.hot, found.cold)
    )
    assert found.warnings(found.hot, found.cold) == []
    assert (
        "look swapped"
        in found.warnings(found.anchor_at("hot", cold), found.anchor_at("cold", hot))[0]
    )
    automatic = mapped(sebal, layers)
    np.testing.assert_array_equal(mapped(sebal, layers, area=Area(hot=hot, cold=cold)), automatic)


@pytest.mark.parametrize(
    ("hot", "cold", "message"),
    [
        (GREEN, BARE, "look swapped"),
        (BARE, BARE, "at least 2 K hotter"),
        (Point(0, 0), GREEN, "hot anchor .* is outside the image"),
        (BARE, Point(*GRID.position(30, 30)), "cold anchor .* is on a pixel without data"),
    ],
)
def test_unusable_anchors_stop_the_run_and_leave_nothing(
    layers, mapped, tmp_path, hot, cold, message
):
    mask = np.zeros((60, 60), np.uint8)
    mask[30, 30] = 1
    area = Area(hot=hot, cold=cold, mask=save(tmp_path / "mask.tif", mask))
    with pytest.raises(InputError, match=message):
        mapped(sebal, layers, area=area)
    assert not list(tmp_path.glob("*out*"))


@pytest.mark.parametrize(("ndvi", "message"), [(0.12, "no cold anchor"), (0.8, "no hot anchor")])
def test_all_desert_or_all_green_stops_sebal_and_not_ssebop(tmp_path, mapped, ndvi, message):
    fields = simulated_fields()
    fields["ndvi"][:], fields["lst"] = ndvi, 324 - 30 * ndvi + (fields["lst"] - 311) / 10
    uniform = save_layers(tmp_path, fields)
    with pytest.raises(InputError, match=message):
        mapped(sebal, uniform)
    assert np.nanmedian(mapped(ssebop, uniform, "etf")) == pytest.approx(ndvi, abs=0.2)


def test_an_anchor_area_or_land_classes_hold_the_anchors_and_do_not_clip(layers, tmp_path):
    farm, classes = Window(12, 12, 30, 30), np.full((20, 20), 60, np.uint8)
    classes[4:14, 4:14] = 40
    cover = save(tmp_path / "cover.tif", classes, utm_grid(20, 20, pixel=90))
    for area in (Area(anchor_area=box(farm)), Area(land_cover=cover, land_classes=[40])):
        result = sebal(layers, {}, **TYPED, area=area)
        places = [GRID.pixel(anchor.point.x, anchor.point.y) for anchor in result.anchors]
        assert all(11 < place < 43 for place in np.ravel(places))
        assert result.valid_share == 1
    with pytest.raises(InputError, match=r"no clear land.*has the classes 40, 60"):
        sebal(layers, {}, **TYPED, area=Area(land_cover=cover, land_classes=[10]))
    with pytest.raises(InputError, match="No polygon of the anchor area overlaps"):
        sebal(layers, {}, **TYPED, area=Area(anchor_area=box(Window(900, 900, 5, 5))))


def test_fano_seeks_its_limit_in_the_anchor_area(tmp_path, mapped):
    fields = simulated_fields()
    fields["lst"][:30] -= 8
    hills, fano = save_layers(tmp_path, fields), SsebopSettings("fano", dt_albedo="constant")
    dt = mapped(ssebop, hills, "dt", settings=fano).mean()
    cold = mapped(
        ssebop, hills, "tcold", settings=fano, area=Area(anchor_area=box(Window(31, 0, 60, 60)))
    )
    expected = fields["lst"][31:].mean() - 1.25 * dt * (0.9 - fields["ndvi"][31:].mean())
    assert cold == pytest.approx(expected, abs=0.3)


def test_one_oasis_in_a_large_desert_is_found(tmp_path, monkeypatch):
    monkeypatch.setattr(candidate_pixels, "MOST_TILES", 2)
    desert = {"lst": 323, "ndvi": 0.1, "albedo": 0.3}
    fields = {name: np.full((768, 768), value, np.float32) for name, value in desert.items()}
    for name, oasis in simulated_fields().items():
        fields[name][-60:, :60] = oasis
    assert sebal(save_layers(tmp_path, fields), {}, **TYPED).anchors[1].pixel.ndvi > 0.7


def test_a_finer_mask_in_another_crs_leaves_its_pixels_out(layers, mapped, tmp_path):
    longitude, latitude = GRID.longitude_latitude(20, 20)
    patch = utm_grid(40, 40, float(longitude), float(latitude), 0.0001, WGS84)
    mask = save(tmp_path / "mask.tif", np.ones((40, 40), np.uint8), patch, nodata=0)
    empty = np.isnan(mapped(ssebop, layers, area=Area(mask=mask)))
    assert empty[22:34, 21:32].all()
    assert empty.sum() < 17 * 15


def test_with_a_dem_high_ground_does_not_look_wet(tmp_path, mapped):
    fields, heights = simulated_fields(), np.full((60, 60), 400, np.int16)
    area, plateau = Area(elevation=400, hot=BARE, cold=GREEN), np.s_[20:40, 20:40]
    level = mapped(sebal, save_layers(tmp_path, fields), area=area)[plateau].mean()
    heights[18:42, 18:42] += 800
    fields["lst"] -= 0.0065 * (heights - 400)
    cooled, dem = save_layers(tmp_path, fields), save(tmp_path / "dem.tif", heights)
    without, with_dem = (
        mapped(sebal, cooled, area=replace(area, dem=path))[plateau].mean() for path in (None, dem)
    )
    # A cooler surface under a clearer sky does have more energy, so some gain remains.
    assert level < with_dem < (level + without) / 2


def test_ground_outside_a_partial_dem_is_flagged_and_counted(layers, mapped, tmp_path):
    dem, log = save(tmp_path / "dem.tif", np.full((20, 60), 1200, np.int16)), Log()
    quality = mapped(sebal, layers, "quality", area=Area(dem=dem), log=log).astype(int)
    assert ((quality & Flag.NO_TERRAIN > 0) == (np.arange(60) >= 20)[:, None]).all()
    assert any("2,400 pixels (66.7 %) lie outside the DEM" in text for text in log.warnings)


def test_quality_marks_sparse_cover_clipped_pixels_and_a_limited_dt(layers, mapped):
    settings, log = SsebopSettings(c_factor=0.985, dt_max=12), Log()
    quality = mapped(ssebop, layers, "quality", settings=settings, log=log).astype(int)
    fields, cold = simulated_fields(), 0.985 * 310.15
    assert ((quality & Flag.SPARSE > 0) == (fields["ndvi"] < 0.4)).all()
    assert ((quality & Flag.WET_LIMIT > 0) == (fields["lst"] < cold)).all()
    is_plain = quality & Flag.BRIGHT == 0
    assert ((quality & Flag.DRY_LIMIT > 0) == (fields["lst"] > cold + 12))[is_plain].all()
    assert (quality & Flag.DT_LIMIT > 0).all()
    assert any("dT at its limit" in warning for warning in log.warnings)


def test_a_c_factor_from_too_few_green_pixels_is_refused(layers, mapped):
    with pytest.raises(InputError, match=r"needs 50.*FANO"):
        mapped(ssebop, layers, settings=SsebopSettings("mean", green_ndvi=0.9))


def test_weather_rasters_equal_numbers_and_their_gaps_stay_empty(layers, mapped, tmp_path):
    coarse = utm_grid(4, 4, 238_000, 3_532_000, 1500)
    tmax = save(tmp_path / "tmax.tif", np.full((4, 4), 310.15, np.float32), coarse)
    eto = np.full((60, 60), 8, np.float32)
    eto[30, 30] = np.nan
    expected = mapped(ssebop, layers) * eto / 8
    found = mapped(ssebop, layers, tmax=tmax, eto=save(tmp_path / "eto.tif", eto))
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_reference_et_from_typed_temperatures_equals_that_of_a_station(layers, mapped):
    station = daily_weather(*GRID.centre(), "2020-07-15", tmax=37, tmin=21)
    expected = mapped(ssebop, layers, weather=station.drop(columns=["rh", "wind", "rs"]))
    found = mapped(ssebop, layers, eto=None, area=Area(elevation=400))
    np.testing.assert_allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tmin": 40}, "minimum temperature is above the maximum"),
        ({"tmax": 310}, "from -60 to 60. Its unit is °C"),
        ({"tmax": None}, "needs a weather layer"),
    ],
)
def test_impossible_typed_weather_is_refused(layers, mapped, changes, message):
    with pytest.raises(InputError, match=message):
        mapped(ssebop, layers, **changes)


def test_no_wind_gives_a_map_and_a_warning(layers, mapped):
    log = Log()
    eta = mapped(sebal, layers, wind=0, log=log)
    assert eta[-9:, -9:].mean() == pytest.approx(1.05 * 9.5, rel=0.03)
    assert any("raised to 0.3 m/s" in warning for warning in log.warnings)


@pytest.mark.parametrize(
    "change",
    [
        {"cold_condition": "classic"},
        {"upscaling": "evaporative"},
        {"formulation": "textbook"},
        {"longwave": "air"},
        {"transmissivity": "humidity"},
        {"soil_heat": "metric"},
        {"roughness": "savi"},
        {"least_wind_aloft": 8},
        {"cold_fraction": 0.9},
        {"hot_fraction": 0.2},
        {"hot_cooling": True},
    ],
)
def test_each_variant_changes_the_map_moderately(layers, mapped, change):
    weather = daily_weather(*GRID.centre(), "2020-07-15", rain=0)
    default = mapped(sebal, layers, weather=weather)
    variant = mapped(sebal, layers, weather=weather, settings=SebalSettings(**change))
    assert 0 < np.abs(variant - default).mean() < 0.4 * default.mean()


def test_the_midnight_sun_gives_a_map(tmp_path, mapped):
    grid, fields = utm_grid(60, 60, 500_000, 7_770_000), simulated_fields()
    arctic = save_layers(tmp_path, fields | {"lst": 285 + (fields["lst"] - 300) * 0.7}, grid)
    weather = daily_weather(*grid.centre(), "2020-07-15", tmax=17, tmin=7, rh=60)
    for model in (sebal, ssebop):
        assert 2.5 < mapped(model, arctic, weather=weather)[-9:, -9:].mean() < 6


def test_a_misspelt_choice_is_refused():
    with pytest.raises(InputError, match=r'soil_heat .* is "METRIC", and must be one of'):
        SebalSettings(soil_heat="METRIC")
