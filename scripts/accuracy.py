"""Every model against measured ET: `make accuracy`. With --pixels it only estimates."""

from __future__ import annotations

import argparse
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import EtkitError
from ..feedback import Log
from ..formats import dates
from ..formats.staging import write_text
from ..reports.expected_error import ACCURACY
from ..science.map_settings import MapSettings, SebalSettings
from ..workflows.et_models.registry import MODELS
from ..workflows.import_weather import import_weather
from ..workflows.landsat_et import landsat_et
from ..workflows.validate import validate
from . import CHECKOUT, accuracy_tables
from .tower_months import tower_months
from .tower_pixels import MODEL_COLUMNS, estimate_pixels, read_pixels

DATA = CHECKOUT.parent / "shared" / "data"
PAGE = CHECKOUT / "docs" / "validation.md"
FORMULATIONS = {
    "refined": MapSettings(),
    "textbook": MapSettings(sebal=SebalSettings(formulation="textbook")),
}
MEAD_SITE: dict[str, Any] = {"latitude": 41.16506, "longitude": -96.47664, "elevation": 361}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pixels", type=Path, help="a table laid out like tower_pixels")
    parser.add_argument("--out", type=Path, default=CHECKOUT / "out" / "accuracy")
    parser.add_argument("--publish", action="store_true", help="update the manual and the reports")
    options = parser.parse_args()
    log = Log(on_note=print, on_warning=print)
    table = read_pixels(options.pixels or DATA / "stations/tower_pixels/overpasses.csv", log)
    estimates = estimate_pixels(table, MapSettings(), log)
    days = np.datetime_as_string(dates.days_of(table["date"].to_numpy()))
    pixels = table[["site"]].assign(date=days).join(estimates[list(MODEL_COLUMNS)])
    write_text(options.out / "pixels.csv", _csv(pixels, "%.4f"))
    print(f"Wrote {options.out / 'pixels.csv'}")
    if options.pixels:
        return

    variants = {
        (name, share): estimate_pixels(table, settings, Log(), share)
        for name, settings in FORMULATIONS.items()
        for share in (0, 0.5, 1)
        if (name, share) != ("refined", 0.5)
    } | {("refined", 0.5): estimates}
    more, seasons = (
        read_pixels(DATA / "stations" / name / "overpasses.csv", log)
        for name in ("tower_pixels_more", "tower_seasons")
    )
    more_estimates = estimate_pixels(more, MapSettings(), Log())
    months = tower_months(
        seasons, estimate_pixels(seasons, MapSettings(), Log()), DATA / "stations/tower_seasons"
    )
    openet = pd.read_csv(DATA / "stations/openet_scores/scores.csv")
    tables = {
        **accuracy_tables.pixel_tables(table, variants),
        "openet": accuracy_tables.beside_openet(table, estimates, openet),
        "stress": accuracy_tables.stress(estimates, _with_stress(table, estimates)),
        "covers": accuracy_tables.covers(more, more_estimates),
        "totals": accuracy_tables.months(months),
        "mead": accuracy_tables.mead(mead_pairs()),
    }
    for name, text in tables.items():
        print(f"\n## {name}\n\n{text}")
    if options.publish:
        write_text(ACCURACY, _csv(accuracy_tables.for_reports(table, estimates, months), "%.2f"))
        write_text(PAGE, _with_tables(PAGE.read_text(encoding="utf-8"), tables))


def _with_stress(table: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """The estimates of the green pixels when they are 5 K hotter."""
    green = table[estimates["ndvi"] > 0.7]
    hotter = green.assign(ts_k=green["ts_k"] + 5, ts_dem_k=green["ts_dem_k"] + 5)
    return estimate_pixels(hotter, MapSettings(), Log())


def mead_pairs() -> pd.DataFrame:
    """The three Mead scenes through `landsat_et` and `validate`: a row per tower and day."""
    folder = DATA / "scenes" / "mead_l7"
    columns = "date=DOY; wind=uz[m/s]; rain=P[mm]"
    weather = import_weather(folder / "mead1.csv", columns=columns, **MEAD_SITE).weather
    towers = pd.read_csv(folder / "matches.csv").rename(
        columns={"lat": "latitude", "lon": "longitude"}
    )
    with tempfile.TemporaryDirectory() as scratch:
        for model in MODELS:
            maps = []
            for scene in sorted(folder.glob("*/*MTL.txt")):
                maps.append(Path(scratch, f"{model}_{scene.stem}.tif"))
                landsat_et(scene, weather, {"eta": maps[-1]}, model)
            pairs = validate(maps, towers, "date", "et_closed", site="site", window=3).pairs
            days = np.datetime_as_string(dates.days_of(pairs["date"].to_numpy()))
            found = dict(zip(zip(pairs["site"], days), pairs["estimated"]))
            towers[model] = [found.get(key, np.nan) for key in zip(towers["site"], towers["date"])]
    return towers


def _csv(table: pd.DataFrame, number_format: str) -> str:
    return str(table.to_csv(index=False, float_format=number_format)).replace("\r\n", "\n")


def _with_tables(page: str, tables: dict[str, str]) -> str:
    """The page with what stands between each pair of `<!-- name -->` marks replaced."""
    return re.sub(
        r"(<!-- (\w+) -->\n).*?(<!-- end -->)",
        lambda mark: f"{mark[1]}{tables[mark[2]]}\n{mark[3]}",
        page,
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    try:
        main()
    except EtkitError as error:
        raise SystemExit(str(error)) from None
