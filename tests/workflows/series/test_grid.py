import pytest
from etkit.errors import InputError
from etkit.formats.raster.grid import Window
from etkit.tests.rasters import utm_grid
from etkit.workflows.series.grid import coincide, common_lattice, grid_around
from hypothesis import given
from hypothesis import strategies as st

LATTICE = utm_grid(10, 10, left=240_015, top=3_530_015)
starts, sizes = st.integers(-9000, 9000), st.integers(1, 8000)


@given(st.lists(st.builds(Window, starts, starts, sizes, sizes), min_size=1, max_size=5))
def test_the_grid_just_holds_every_footprint_on_its_own_pixels(windows):
    footprints = [LATTICE.part(window) for window in windows]
    grid = grid_around(footprints, common_lattice(footprints, None), None)
    placed = [Window(*grid.offset_of(part), part.height, part.width) for part in footprints]
    assert (min(w.row for w in placed), min(w.column for w in placed)) == (0, 0)
    assert max(w.row + w.height for w in placed) == grid.height
    assert max(w.column + w.width for w in placed) == grid.width


def test_most_scenes_decide_the_pixels_and_then_the_finest():
    coarse = utm_grid(10, 10, pixel=90)
    assert coincide(common_lattice([LATTICE, coarse, coarse], None), coarse)
    assert coincide(common_lattice([coarse, LATTICE], None), LATTICE)


def test_scenes_a_continent_apart_are_refused():
    with pytest.raises(InputError, match="too far apart"):
        grid_around([LATTICE, utm_grid(10, 10, top=1_000_000, crs="EPSG:32636")], LATTICE, None)
