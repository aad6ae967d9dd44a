"""Prints ERA5 beside six stations of Spain's SIAR network, on the two days that both hold whole.

scripts/tool python -m etkit.scripts.validate_gridded [DATA_FOLDER]
"""

from __future__ import annotations

import sys
from pathlib import Path

import pandas as pd

from ..formats.schemas.weather import SITE_COLUMNS
from ..science.statistics import indices
from ..workflows.grid_weather import grid_weather
from ..workflows.import_weather import import_weather
from ..workflows.reference_et import daily_reference
from .markdown import print_table
from .validate_stations import DATA

ERA5 = "gridded/era5_grib_spain_2020/20200620_LEVEL2_ECMWF_ERA5.grib"
DAYS = ("2020-06-20", "2020-06-21")
STATIONS = pd.DataFrame(
    [
        ("A19 Villena", 38.5955, -0.8754, 488),
        ("AB05 Albacete", 38.9494, -1.9018, 689),
        ("AL02 Almería", 36.8354, -2.4024, 5),
        ("AL12 Tíjola", 37.3785, -2.4596, 776),
        ("GR02 Puebla de Don Fadrique", 37.8761, -2.3817, 1017),
        ("V05 Cheste", 39.5189, -0.7444, 315),
    ],
    columns=SITE_COLUMNS,
)
_COMPARED = {
    "tmax": "Tmax (degC)",
    "tmin": "Tmin (degC)",
    "ea": "ea (kPa)",
    "wind": "Wind (m/s)",
    "rs": "Rs (MJ/m2)",
    "eto": "ETo (mm)",
}


def comparison(data: Path) -> pd.DataFrame:
    """A row per station and day. Columns end in `_siar` for the station's record, `_grid` for ERA5
    adjusted to the station's height, and `_cell` for ERA5 at the cell's own."""
    tables = {
        "siar": pd.concat(_siar(data, *site) for site in STATIONS.itertuples(index=False)),
        "grid": _era5(data, STATIONS),
        "cell": _era5(data, STATIONS.drop(columns="elevation")),
    }
    indexed = (t.set_index(["date", "station"]).add_suffix(f"_{k}") for k, t in tables.items())
    return pd.concat(indexed, axis=1).sort_index().reset_index()


def main(data: Path) -> None:
    table = comparison(data)
    for day in DAYS:
        print(f"{day}, ERA5 / station:\n")
        rows = [
            [
                row["station"],
                f"{row['elevation_cell']:.0f} / {row['elevation_siar']:.0f}",
                *(f"{row[f'{name}_grid']:.2f} / {row[f'{name}_siar']:.2f}" for name in _COMPARED),
                f"{100 * (row['eto_grid'] / row['eto_siar'] - 1):+.0f} %",
            ]
            for _, row in table[table["date"] == day].iterrows()
        ]
        print_table(["Station", "Height (m)", *_COMPARED.values(), "ETo error"], rows)
    rows = []
    for name, title in _COMPARED.items():
        found = [indices(table[f"{name}_siar"], table[f"{name}_{k}"]) for k in ("grid", "cell")]
        rows.append([title, found[0]["n"], *(f[index] for f in found for index in ("mbe", "rmse"))])
    print_table(["Variable", "n", "Bias", "RMSE", "Bias, unadjusted", "RMSE, unadjusted"], rows)


def _era5(data: Path, points: pd.DataFrame) -> pd.DataFrame:
    weather = grid_weather(data / ERA5, time_zone="+01:00", points=points).weather
    return daily_reference(weather).rename(columns={"grass": "eto"})


def _siar(data: Path, name: str, latitude: float, longitude: float, height: float) -> pd.DataFrame:
    """The station's days, with the network's own ETo."""
    (path,) = data.glob(f"stations/siar_se_spain/{name.split()[0]} *")
    weather = import_weather(path, latitude=latitude, longitude=longitude, elevation=height).weather
    weather = weather[weather["date"].astype(str).isin(DAYS)]
    return daily_reference(weather).assign(station=name, eto=weather["EtPMon"].to_numpy())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else DATA)
