"""Reference ET for a large simulated network, and the calibration of a small one."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ..feedback import Log
from ..formats import dates
from ..formats.vector.geopackage import write_rows
from ..science import solar
from .harness import SCALE, Cost, Row, measure, run_algorithm, start_qgis

STATIONS, YEARS = max(round(100 * SCALE), 4), 30


def run(folder: Path) -> list[Row]:
    whole, quarter = _reference_et(folder, STATIONS), _reference_et(folder, STATIONS // 4)
    weather = _saved_network(folder, 10, 5)
    outputs = {name: folder / f"{name}.gpkg" for name in ("COEFFICIENTS", "STATISTICS", "OUTPUT")}
    calibration = _cost(
        "etkit:calibrate", WEATHER=weather, REPORT=folder / "report.html", **outputs
    )
    plain = _cost("etkit:referenceet", WEATHER=weather, OUTPUT=folder / "ten.gpkg")
    return [
        whole,
        quarter._replace(target="a quarter of the time above"),
        Row(
            "calibrate, 10 stations x 5 years, with report",
            calibration,
            "referenceet",
            plain,
            "seconds",
        ),
    ]


def simulated_network(stations: int, years: int) -> pd.DataFrame:
    """Seeded daily weather of a dry climate, with 2 % of each variable missing."""
    random = np.random.default_rng(0)
    days = np.arange(np.datetime64("1991-01-01"), np.datetime64(f"{1991 + years}-01-01"))
    station = np.repeat(np.arange(stations), len(days))
    doy, count = np.tile(dates.day_of_year(days), stations), len(station)
    latitude = 28 + station % 10
    tair = 17 - 12 * np.cos(2 * np.pi * (doy - 15) / 365) + random.normal(0, 2.5, count)
    spread, sun = random.uniform(8, 18, count), random.beta(4, 1.5, count)
    rhmin = np.clip(50 - 1.2 * tair + random.normal(0, 6, count), 5, 65)
    variables = {
        "tmax": tair + spread / 2,
        "tmin": tair - spread / 2,
        "tair": tair,
        "rh": rhmin + 15,
        "rhmax": rhmin + 30,
        "rhmin": rhmin,
        "wind": random.gamma(4, 0.5, count),
        "rs": (0.23 + 0.52 * sun) * solar.extraterrestrial_radiation(latitude, doy),
        "sunshine": sun * solar.day_length(latitude, doy),
        "rain": random.exponential(4, count) * (sun < 0.4),
    }
    return pd.DataFrame(
        {
            "station": np.array([f"Simulated {i:03}" for i in range(stations)], object)[station],
            "latitude": latitude.astype(float),
            "longitude": 48.0 + station // 10,
            "elevation": 500.0 + 10 * station,
            "date": dates.as_column(np.tile(days, stations)),
            "hours": 24.0,
            **{
                k: np.where(random.random(count) < 0.02, np.nan, v.round(1))
                for k, v in variables.items()
            },
            "flags": "",
        }
    )


def _reference_et(folder: Path, stations: int) -> Row:
    """The baseline is QGIS's own C++ copy of our output: no Python touches a row."""
    output = folder / "et.gpkg"
    cost = _cost(
        "etkit:referenceet", WEATHER=_saved_network(folder, stations, YEARS), OUTPUT=output
    )
    copy = _cost("native:savefeatures", INPUT=output, OUTPUT=folder / "copy.gpkg")
    job = f"referenceet, 13 methods, {stations} stations x {YEARS} years"
    return Row(job, cost, "QGIS reads and writes a layer as wide", copy, "1.5 x, under 1.5 GB")


def _saved_network(folder: Path, stations: int, years: int) -> Path:
    path = folder / f"weather_{stations}_{years}.gpkg"
    write_rows(path, "weather", simulated_network(stations, years), True, Log())
    return path


def _cost(algorithm: str, **values: object) -> Cost:
    return measure(run_algorithm, algorithm, values, setup=start_qgis, repeats=1)
