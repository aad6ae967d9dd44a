import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.tables.numbers import to_numbers
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,5", "2", "-,25"], [1.5, 2, -0.25]),
        (["1,013", "998"], [1013, 998]),
        (["1,013", "2,500"], [1.013, 2.5]),
        (["1.013,5", "1 013,5"], [1013.5, 1013.5]),
        (["14.7°C", "78 %", "4W/m2", "3.4km/h"], [14.7, 78, 4, 3.4]),
        (["۱۲٫۵", "\N{MINUS SIGN}3", "1e-3", "'7"], [12.5, -3, 0.001, 7]),
        (["", None, "NA", "--", "NO RECORD", "#N/A", "inf", "-9999", "1"], [np.nan] * 8 + [1]),
        ([999.9, 1002.0, -9999.0], [999.9, 1002, np.nan]),
        ([999.9, 12.0], [np.nan, 12]),
    ],
)
def test_cells_are_read_as(cells, numbers):
    assert_array_equal(to_numbers(cells), numbers)


@pytest.mark.parametrize("slip", ["2O", "1O.5", "1.2.3", "3-4", "about 5"])
def test_a_slip_of_the_finger_is_missing_and_reported(slip):
    log = Log()
    assert_array_equal(to_numbers(pd.Series(["1", slip], name="et"), "a.csv", log), [1, np.nan])
    assert log.warnings[0].startswith('a.csv, column "et": 1 cells')


def test_a_column_of_words_is_refused():
    with pytest.raises(InputError, match='"north" where numbers are needed'):
        to_numbers(["north", "south", "1"])


@given(st.lists(st.floats(-90, 90).map(lambda x: round(x, 2)), min_size=1), st.sampled_from(".,"))
def test_either_decimal_mark_gives_the_numbers_back(numbers, mark):
    assert_array_equal(to_numbers([f"{x:.2f}".replace(".", mark) for x in numbers]), numbers)
