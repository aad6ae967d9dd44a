"""The memory that an import needs, beside the size of its file."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ..workflows.import_weather import import_weather
from .harness import SCALE, Row, measure
from .stations import simulated_network

LOGGER_ROWS, STATIONS = max(round(300_000 * SCALE), 2000), max(round(30 * SCALE), 2)
_SITE = {"latitude": 32.0, "longitude": 54.0, "elevation": 1200.0, "time_zone": "+03:30"}


def run(folder: Path) -> list[Row]:
    rows = []
    for title, table, settings in (
        ("a logger's 10-minute rows", simulated_logger(LOGGER_ROWS), _SITE),
        ("a network's days", simulated_network(STATIONS, 30).drop(columns=["hours", "flags"]), {}),
    ):
        path = folder / "station.csv"
        table.to_csv(path, index=False)
        size = path.stat().st_size / 2**20
        cost, plain = measure(_import, path, settings, repeats=1), measure(_read, path, repeats=1)
        rows.append(
            Row(
                f"import of {title}, {size:.0f} MB: {cost.megabytes / size:.1f} x its size",
                cost,
                f"pandas reads it in {plain.megabytes / size:.1f} x its size",
                plain,
                "6 x its size",
            )
        )
    return rows


def simulated_logger(count: int) -> pd.DataFrame:
    """Seeded records with the columns and the digits that a field logger writes."""
    random = np.random.default_rng(0)
    times = np.datetime64("2015-01-01T00:10:00") + np.arange(count) * np.timedelta64(10, "m")
    sun = np.sin((np.arange(count) % 144 - 35) * np.pi / 72)
    columns = {
        "AirTC_Avg": (20 + 7 * sun + random.normal(0, 2, count)).round(2),
        "RH": (40 - 15 * sun + random.uniform(-9, 9, count)).round(2),
        "WS_ms_Avg": random.gamma(4, 0.5, count).round(3),
        "WindDir": random.uniform(0, 360, count).round(1),
        "SlrW_Avg": (np.maximum(sun, 0) * random.uniform(400, 650, count)).round(1),
        "BP_kPa": random.normal(87.8, 0.3, count).round(2),
        "Rain_mm_Tot": 0.254 * (random.random(count) < 0.002),
        "BattV": random.normal(12.8, 0.2, count).round(2),
    }
    return pd.DataFrame({"TIMESTAMP": times, "RECORD": np.arange(count), **columns})


def _import(path: Path, settings: dict[str, object]) -> None:
    import_weather(path, **settings)  # type: ignore[arg-type]


def _read(path: Path) -> None:
    pd.read_csv(path)
