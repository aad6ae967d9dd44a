import numpy as np
import pytest
from etkit.benchmarks.stations import simulated_network
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.tests.weather import monthly_weather
from etkit.workflows.crop_et import crop_et
from etkit.workflows.reference_et import daily_reference

WEATHER = simulated_network(1, 3).ffill().assign(wind=4.6, rhmin=44.0)


def test_a_season_is_the_adjusted_curve_times_the_daily_reference():
    season = crop_et(WEATHER, "maize_grain", "1991-04-15").set_index("day")
    assert list(season.loc[[30, 100, 150], "kc"]) == pytest.approx([0.3, 1.3, 0.35], abs=0.005)
    assert list(season.loc[[30, 31, 120, 121], "stage"]) == [
        "initial",
        "development",
        "mid",
        "late",
    ]
    reference = daily_reference(WEATHER).set_index("date").loc[season["date"], "grass"]
    np.testing.assert_allclose(season["etc"], season["kc"].to_numpy() * reference)
    assert season["etc_total"].iloc[-1] == pytest.approx(season["etc"].sum())


@pytest.mark.parametrize(
    ("planting", "years"),
    [
        ("04-15", 3),
        ("1991-04-15; 1992-04-15", 2),
        ("1991-04-15, 1992-04-15", 2),
        ("April 15, 1991", 1),
        ("1370/01/26", 1),
    ],
)
def test_planting_dates_may_be_one_several_or_yearly(planting, years):
    planted = crop_et(WEATHER, "barley", planting)["planted"].dt.strftime("%Y-%m-%d").unique()
    assert list(planted) == [f"{1991 + year}-04-15" for year in range(years)]


def test_a_gap_ends_the_running_total():
    log = Log()
    season = crop_et(WEATHER.drop(index=400), "winter_wheat", "1991-11-01", log=log)
    assert (len(season), season["etc"].isna().sum()) == (240, 1)
    assert np.isnan(season["etc_total"].iloc[-1])
    assert "1 of 240 days have no weather" in log.warnings[-1]


def test_monthly_weather_gives_about_the_same_season():
    daily, monthly = (
        crop_et(w, "cotton", "1992-04-01") for w in (WEATHER, monthly_weather(WEATHER))
    )
    assert monthly["etc_total"].iloc[-1] == pytest.approx(daily["etc_total"].iloc[-1], rel=0.03)


@pytest.mark.parametrize(
    ("crop", "planting", "message"),
    [
        ("alfalfa_season_mean", "1991-04-15", "has no L_MID, L_LATE"),
        ("barley", "2020-04-15", "runs from 1991-01-01 to 1993-12-31"),
        ("barley", "03/04/1991", "day first"),
        ("barley", "spring", "not a date"),
        ("barley", "", "is empty"),
    ],
)
def test_a_season_that_cannot_be_made_is_refused(crop, planting, message):
    with pytest.raises(InputError, match=message):
        crop_et(WEATHER, crop, planting)


@pytest.mark.parametrize(("kc_end", "adjusted"), [(0.45, 0.45), (0.5, 0.608), (0.9, 1.008)])
def test_kc_end_is_adjusted_only_above_0_45(kc_end, adjusted):
    # For a crop 3 m tall, 0.04 x (4.6 - 2) - 0.004 x (44 - 45) = 0.108 is added.
    changes = {"kc_end": kc_end, "height_m": 3}
    season = crop_et(WEATHER, "maize_grain", "1991-04-15", changes=changes)
    assert season["kc"].iloc[-1] == pytest.approx(adjusted)


def test_a_months_rain_is_shared_among_its_days():
    months = monthly_weather(WEATHER).assign(rain=62.0)
    rain = crop_et(months, "cotton", "1992-04-01").set_index("date")["rain"]
    assert (rain["1992-05-09"], rain["1992-06-09"]) == pytest.approx((2, 62 / 30))
