import numpy as np
import pandas as pd
import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats import dates
from etkit.tests.weather import daily_weather, days, hourly_weather, hours, monthly_weather


@pytest.mark.parametrize("step", [1 / 6, 1, 3])
def test_a_day_has_the_totals_means_and_extremes_of_its_records(step):
    records = hours(count=round(24 / step), step=step).assign(lysimeter=0.25 * step, gust=5)
    (day,) = daily_weather(records).itertuples()
    assert [day.rs, day.rain, day.lysimeter, day.gust] == pytest.approx(
        [records.rs.sum(), 2.4, 6, 5]
    )
    assert [day.tmax, day.rhmin, day.tair] == pytest.approx(
        [records.tair.max(), records.rh.min(), 26]
    )
    assert day.flags == ("sampled_extremes" if step == 3 else "")


def test_missing_hours_never_shrink_a_total():
    (day,) = daily_weather(hours().drop([10, 11, 12])).itertuples()
    assert day.rs == pytest.approx(hours().rs.sum(), rel=0.03)
    assert np.isnan(day.rain)
    assert day.flags == "incomplete_day"


def test_radiation_left_blank_at_night_is_complete():
    records = hours()
    (day,) = daily_weather(records.assign(rs=records.rs[4:20])).itertuples()
    assert day.rs == pytest.approx(records.rs.sum(), rel=0.001)
    assert day.flags == ""


def test_records_that_cover_a_day_twice_do_not_double_its_totals():
    both = pd.concat([hours().assign(hours=1), hours(count=48, step=0.5).assign(hours=0.5)])
    (day,) = daily_weather(both).itertuples()
    assert np.isnan([day.rs, day.rain]).all()
    assert day.flags == "overlapping_records"


def test_a_morning_alone_makes_no_day():
    assert daily_weather(hours(count=9))[["tmax", "rs", "wind"]].isna().all(axis=None)


@pytest.mark.parametrize(("start", "length"), [("2015-03-08T08", 23), ("2015-11-01T07", 25)])
def test_a_day_on_which_the_clock_changes_is_complete(start, length):
    ends = np.datetime64(start, "s") + np.arange(1, length + 1) * dates.HOUR
    times = dates.iso_times(ends, dates.offsets_at(ends, dates.parse_zone("America/Los_Angeles")))
    (day,) = daily_weather(hours(count=length).assign(time=times)).itertuples()
    assert (day.rain, day.flags) == (pytest.approx(0.1 * length), "")


@pytest.mark.parametrize("zone", ["Asia/Tehran", "America/Santiago", "Africa/Cairo"])
def test_days_are_complete_where_the_clock_changes_at_midnight(zone):
    ends = np.datetime64("2010-01-01T00:30", "s") + np.arange(8760) * dates.HOUR
    ends += (zone != "Asia/Tehran") * np.timedelta64(30, "m")
    times = dates.iso_times(ends, dates.offsets_at(ends, dates.parse_zone(zone)))
    records = hours().loc[[0] * len(ends)].assign(time=times).drop(columns="rs")
    found = daily_weather(records)[1:-1]
    assert set(found["flags"]) == {""}
    assert set(found["rain"].round(6)) == {2.3, 2.4, 2.5}


def test_minutes_join_into_local_clock_hours():
    records = hours(count=96, step=0.25)
    found = hourly_weather(records.drop(45))
    assert list(found["time"]) == list(hours()["time"])
    assert found.loc[11, "rs"] == pytest.approx(records.rs[44:48].sum(), rel=0.01)
    assert found.loc[11, "flags"] == "incomplete_hour"
    assert hourly_weather(days()).empty


def test_a_month_has_daily_means_and_needs_most_of_its_days():
    dated = pd.date_range("2015-06-01", "2015-08-10").drop(pd.Timestamp("2015-07-04"))
    found = monthly_weather(days(*({"date": day, "rain": 1} for day in dated)))
    assert list(found["hours"]) == [720, 744, 744]
    assert list(found["sunshine"]) == pytest.approx([12, 12, np.nan], nan_ok=True)
    assert list(found["rain"]) == pytest.approx([30, np.nan, np.nan], nan_ok=True)
    with pytest.raises(InputError, match="needs single days"):
        daily_weather(found)


def test_wind_directions_are_averaged_round_the_compass():
    found = daily_weather(hours().assign(wind_dir=[350, 30] * 12))
    assert found.loc[0, "wind_dir"] == pytest.approx(10)


def test_utc_days_far_from_greenwich_are_noticed():
    quiet, loud = Log(), Log()
    daily_weather(hours(count=72), quiet)
    daily_weather(hours(count=72, offset="Z").assign(longitude=140), loud)
    assert not quiet.warnings
    assert "from solar midnight" in loud.warnings[0]
