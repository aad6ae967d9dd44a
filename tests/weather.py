"""Small weather layers for the station tests."""

from pathlib import Path

import numpy as np
import pandas as pd
from etkit.workflows.weather.layer import read_weather

COEFFICIENTS_V1 = Path(__file__).with_name("fixtures") / "coefficients_v1.csv"

# A July day at Mashhad, for which every equation was worked out separately.
TEST_DAY = {
    "station": "Mashhad",
    "latitude": 36.267,
    "longitude": 59.633,
    "elevation": 999.2,
    "date": "2015-07-15",
    "tmax": 34,
    "tmin": 19,
    "rhmax": 50,
    "rhmin": 20,
    "rh": 35,
    "wind": 2,
    "sunshine": 12,
    "cloud": 0.2,
}


def days(*changes):
    """The test day once for each dict of changes, on successive dates. None removes a value."""
    rows = [
        {
            **TEST_DAY,
            "date": str(np.datetime64("2015-07-15") + np.timedelta64(number, "D")),
            **change,
        }
        for number, change in enumerate(changes or [{}])
    ]
    return pd.DataFrame(rows).dropna(axis=1, how="all")


def hours(start="2015-07-15", count=24, step=1.0, offset="+03:30"):
    """Invented clear weather at Mashhad in intervals of `step` hours, from local midnight."""
    elapsed = step * np.arange(1, count + 1)
    ends = np.datetime64(start, "s") + np.round(elapsed * 3600).astype("timedelta64[s]")
    middle = (elapsed - step / 2) % 24
    return pd.DataFrame(
        {
            **{name: TEST_DAY[name] for name in ("station", "latitude", "longitude", "elevation")},
            "time": [f"{end}{offset}" for end in ends],
            "tair": 26 + 7 * np.cos((middle - 15) * np.pi / 12),
            "rh": 35 - 15 * np.cos((middle - 15) * np.pi / 12),
            "wind": 2.0,
            "rs": step * np.maximum(0.6 + 2.6 * np.cos((middle - 11.6) * np.pi / 12), 0),
            "rain": 0.1 * step,
        }
    )


def hourly_weather(table, log=None):
    return read_weather(read_weather(table).hourly, log).table


def daily_weather(table, log=None):
    return read_weather(read_weather(table).daily, log).table


def monthly_weather(table, log=None):
    return read_weather(read_weather(table).monthly, log).table
