import datetime as dt

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.formats.tables.clock_text import to_clock
from etkit.formats.tables.date_text import to_days, to_timestamps
from hypothesis import given
from hypothesis import strategies as st


def read(cells, **options):
    return to_days(cells, **options).astype("datetime64[D]").astype(str).tolist()


@pytest.mark.parametrize(
    "cell",
    [
        *("2013-02-15", "2013/2/15 14:30", "15/02/2013", "2/15/2013", "15.02.13", "20130215"),
        *("201302151430", "2013-046", "2013046", "41320", 41320.6, "15-Feb-13", "Feb 15, 2013"),
        *("Friday, 15 February 2013", "15 de fevereiro de 2013", "2013-02-15T23:00:00-03:00"),
        *("1391/11/27", "۱۳۹۱/۱۱/۲۷", "27 بهمن 1391", "13911127", "1360886400", "2013-02-15 24:00"),
        *(dt.date(2013, 2, 15), pd.Timestamp("2013-02-15 10:00"), 20130215.0),
    ],
)
def test_one_day_in_every_spelling(cell):
    assert read([cell, None]) == ["2013-02-15", "NaT"]


@pytest.mark.parametrize(
    ("jalali", "gregorian"),
    [
        ("1357/11/22", "1979-02-11"),
        ("1399/12/30", "2021-03-20"),
        ("1403/01/01", "2024-03-20"),
        ("1404/01/01", "2025-03-21"),
    ],
)
def test_jalali_leap_years(jalali, gregorian):
    assert read([jalali]) == [gregorian]


def test_an_open_order_is_refused_until_it_is_given():
    cells = ["01/02/2024", "02/02/2024"]
    with pytest.raises(InputError, match=r"2024-02-01 \(day first\) or 2024-01-02"):
        read(cells)
    assert read(cells, order="mdy") == ["2024-01-02", "2024-02-02"]
    assert read([*cells, "13/02/2024"])[0] == "2024-02-01"


def test_records_that_run_through_midnight_prove_the_order():
    cells = [f"0{day}/02/2024 {hour}:00" for day in (1, 2) for hour in (0, 6, 12, 18)]
    assert read(cells)[-1] == "2024-02-02"


def test_a_two_digit_year_is_the_number_that_changes_least():
    assert read([f"20/01/{day}" for day in (13, 14, 15)])[0] == "2020-01-13"
    assert read([f"{day}/01/98" for day in (13, 14, 15)])[0] == "1998-01-13"
    assert read(["98/01/13"], order="jalali") == ["2019-04-02"]


@pytest.mark.parametrize(
    "cells", [["2023-02-29"], ["1402/12/30"], ["13/02/2024", "02/14/2024"], ["2023-366"], ["soon"]]
)
def test_what_is_no_date_is_refused(cells):
    with pytest.raises(InputError, match="is not a date"):
        read(cells)


def test_five_digits_that_may_be_a_year_and_its_day_are_refused():
    with pytest.raises(InputError, match="may be a spreadsheet serial"):
        read(["21190", "21191"])


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    cells = [f"2024-{day:02}-03" for day in range(1, 13)] + [f"{d}/03/2024" for d in range(13, 32)]
    with pytest.raises(InputError, match="swapped their day and month"):
        read(cells)


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["0:30", "24:00", "12:00 AM", "2:30p", "2:30 ب.ظ"], [0.5, 24, 0, 14.5, 14.5]),
        (["0", "30", "100", "2400"], [0, 0.5, 1, 24]),
        (["1", "13.5", "24"], [1, 13.5, 24]),
        (["0", "0.25", "0.604166667"], [0, 6, 14.5]),
        (["21Z", "0300 UTC", "14h30"], [21, 3, 14.5]),
    ],
)
def test_times_of_day(cells, hours):
    assert list(to_clock(cells, "a.csv")[0] / 3600) == hours


@given(
    st.datetimes(dt.datetime(1950, 1, 1), dt.datetime(2040, 1, 1)),
    st.sampled_from(["%Y-%m-%dT%H:%M+03:30", "%d/%m/%Y %I:%M %p", "%Y%m%d%H%M", "%H:%M  %d %b %Y"]),
)
def test_any_instant_comes_back(instant, spelling):
    timestamps = to_timestamps([instant.strftime(spelling)], "", None, order="dmy", remedy="")
    assert timestamps.days[0] == np.datetime64(instant.date())
    assert timestamps.seconds[0] == instant.hour * 3600 + instant.minute * 60
