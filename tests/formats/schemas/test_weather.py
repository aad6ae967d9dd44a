from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.schemas.coefficients import read_coefficients
from etkit.formats.schemas.weather import add_flags, as_weather
from etkit.formats.tables.csv_table import guard, unguard
from etkit.formats.tables.file import read_table_file
from etkit.tests.weather import COEFFICIENTS_V1, days, hours
from hypothesis import given
from hypothesis import strategies as st


def test_text_in_any_case_order_and_spelling_gives_the_same_layer():
    clean = days({"lysimeter": 7.5}, {"lysimeter": 6.25, "wind": None})
    text = clean.astype(str).replace(r"\.", ",", regex=True).replace("nan", "-9999")
    text = text.assign(date=["15/07/2015", "16/07/2015"], fid=["1", "2"])[::-1]
    found = as_weather(text.rename(columns={"tmax": " TMax", "station": "STATION"}))
    pd.testing.assert_frame_equal(found, as_weather(clean))


def test_a_checked_layer_passes_again_unchanged():
    once = as_weather(pd.concat([hours(), days({"station": "Other"})]))
    pd.testing.assert_frame_equal(as_weather(once), once)


def test_lengths_are_derived_for_minutes_days_and_months():
    assert set(as_weather(hours(step=1 / 6))["hours"]) == {1 / 6}
    assert set(as_weather(hours(step=1 / 6).assign(hours=0.17))["hours"]) == {1 / 6}
    assert list(as_weather(days({}, {"date": "2015-08-16"}))["hours"]) == [24, 24]
    months = days({"date": "2015-01-15"}, {"date": "2015-02-15"})
    assert list(as_weather(months)["hours"]) == [744, 672]


def test_the_hour_that_ends_at_midnight_belongs_to_the_day_before():
    assert set(as_weather(hours())["date"]) == {pd.Timestamp("2015-07-15")}


def test_places_that_look_like_missing_codes_are_places():
    found = as_weather(days({"elevation": 999, "longitude": -99}))
    assert found.loc[0, ["elevation", "longitude"]].tolist() == [999, -99]


def test_a_repeated_row_counts_once():
    log = Log()
    assert len(as_weather(pd.concat([days(), days()]), log)) == 1
    assert "repeats 1 rows" in log.notes[0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (days().drop(columns="date"), 'no "date" column'),
        (days().drop(columns="elevation"), 'no "elevation" column'),
        (days({"latitude": 118}), '"Mashhad": the latitude 118 is impossible'),
        (days({}, {"date": "2015-07-15", "tmax": 30}), '2015-07-15: two rows differ in "tmax"'),
        (days({"date": "01/02/2015"}), "day first"),
        (days({"hours": 1}), 'without a "time"'),
        (hours(offset=""), "UTC offset"),
        (days()[:0], "no rows"),
    ],
)
def test_an_unusable_layer_is_refused_with_the_cause(table, message):
    with pytest.raises(InputError, match=message):
        as_weather(table)


@given(st.sampled_from(["time", "tair", "latitude", "hours", "date"]), st.text(max_size=30))
def test_a_mangled_cell_gives_a_layer_or_a_clear_error(column, text):
    table = as_weather(hours(count=3)).astype(str)
    table.loc[1, column] = text
    with suppress(InputError):
        assert len(as_weather(table)) >= 2


def test_flags_are_added_once_and_after_those_present():
    found = add_flags(["", "a", "a;b"], {"b": np.array([True, False, True]), "c": False})
    assert list(found) == ["b", "a", "a;b"]


def test_a_coefficient_table_of_version_1_keeps_opening():
    table = read_table_file(COEFFICIENTS_V1)
    assert [found[:5] for found in read_coefficients(table)] == [
        ("Invented North", "hargreaves", {}, 1.1, 0.25),
        ("Invented North", "angstrom", {"a": 0.2, "b": 0.55}, 1, 0),
        ("Invented South", "hargreaves", {"a": 0.00345, "b": 17.8, "c": 0.5}, 1, 0),
        ("all", "hargreaves", {}, 1, 0.4),
    ]


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("version", "3", "row 2 has version 3"),
        ("a", "O.004", 'row 2, column "a": "O.004" is not a number'),
        ("use", "1", "a second set for hargreaves"),
        ("use", "maybe", "must be 1 or 0"),
    ],
)
def test_a_damaged_coefficient_table_is_refused(column, value, message):
    table = read_table_file(COEFFICIENTS_V1)
    table.loc[1, column] = value
    with pytest.raises(InputError, match=message):
        read_coefficients(table)


@given(st.text("='+-@a1 \t", max_size=6))
def test_guarded_text_is_no_formula_and_comes_back_unchanged(text):
    assert unguard(guard(text)) == text
    assert guard(text)[:1] not in ("=", "@", "\t")
