"""Prints ETkit's station results beside those of other programs and of published studies.

scripts/tool python -m etkit.scripts.validate_stations [DATA_FOLDER]
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from ..formats import dates
from ..science.arrays import Array
from ..science.atmosphere import wind_at_2m
from ..science.daily_terms import DailyTerms, Procedures, Records
from ..science.et_equations import blaney_criddle
from ..science.et_methods import METHODS
from ..science.statistics import indices
from ..workflows.calibrate import Calibration, calibrate
from ..workflows.reference_et import reference_et
from .markdown import print_table

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
MJ_PER_LANGLEY, MPS_PER_MPH = 0.041868, 0.44704
FULL_CLEAR_SKY = Procedures(full_clear_sky=True)

# RMSE in mm/day at Yazd, from the Yazd province study.
PUBLISHED_AT_YAZD = {
    ("hargreaves", "raw"): 1.25,
    ("priestley_taylor", "raw"): 2.27,
    ("makkink", "raw"): 2.04,
    ("dalton", "raw"): 4.22,
    ("dalton", "linear"): 0.83,
}

Scores = dict[str, dict[str, float]]


def maricopa(data: Path) -> Scores:
    """18 years of days against the Ref-ET program, in mm/day."""
    folder = data / "stations" / "azmet_maricopa"
    file, program = pd.read_csv(folder / "RefET.csv"), _ref_et_rows(folder / "RefET.out")
    years = (file["Year"].to_numpy() - 1970).astype("datetime64[Y]")
    weather = file.rename(columns={"Srad": "rs"}).assign(
        date=dates.as_column(dates.days_of(years) + (file["DOY"].to_numpy() - 1) * dates.DAY),
        wind=wind_at_2m(file["Wndsp"], 3),
        latitude=33.069,
        elevation=361,
    )
    simple, full = reference_et(weather), reference_et(weather, procedures=FULL_CLEAR_SKY)
    return {
        "eto_fao56": indices(program[:, -1], simple["eto_fao56"]),
        "eto_asce, full clear sky": indices(program[:, -2], full["eto_asce"]),
        "etr_asce, full clear sky": indices(program[:, -3], full["etr_asce"]),
    }


def maricopa_blaney_criddle(data: Path) -> Scores:
    """The terms of ET = a + b p (0.46 T + 8.13) against Ref-ET's, given its own n/N."""
    program = _ref_et_rows(data / "stations" / "azmet_maricopa" / "RefET.in2")
    a, b, day_length, share, p = program[:, -7:-2].T
    file = pd.read_csv(data / "stations" / "azmet_maricopa" / "RefET.csv")[: len(program)]
    records = Records(
        latitude=33.069,
        elevation=361,
        doy=program[:, 3],
        month=program[:, 0],
        tair=program[:, 4],
        rhmin=file["RHmin"].to_numpy(),
        wind=wind_at_2m(file["Wndsp"].to_numpy(), 3),
        sunshine=share * day_length,
    )
    terms = DailyTerms(records, Procedures(wind_ratio=2))
    our_a = blaney_criddle(terms, i=0, j=0)
    our_b = (blaney_criddle(terms, i=0, j=1) - our_a) / terms.daytime_percentage
    return {
        "a": indices(a, our_a),
        "b": indices(b, our_b),
        "p": indices(p, terms.daytime_percentage),
    }


def fallon(data: Path) -> Scores:
    """A year of hours against Ref-ET, in mm/h, on its clock: UTC-8 all year, end of interval."""
    stem = data / "stations" / "agrimet_fallon" / "FALN_Agrimet_hourly_raw_2015"
    file, program = pd.read_csv(f"{stem}.csv"), _ref_et_rows(Path(f"{stem}.out"))
    timestamps = zip(file["YEAR"], file["MONTH"], file["DAY"], file["HOUR"])
    weather = pd.DataFrame(
        {
            "time": [f"{y}-{m:02}-{d:02}T{h:02}:00:00-08:00" for y, m, d, h in timestamps],
            "tair": (file["OB"] - 32) / 1.8,
            "tdew": (file["TP"] - 32) / 1.8,
            "wind": wind_at_2m(file["WS"] * MPS_PER_MPH, 3),
            "rs": file["SI"] * MJ_PER_LANGLEY,
        }
    ).assign(latitude=39.4575, longitude=-118.77388, elevation=1208.5)
    simple, full = reference_et(weather), reference_et(weather, procedures=FULL_CLEAR_SKY)
    return {
        "eto_asce": indices(program[:, 11], simple["eto_asce"]),
        "eto_asce, full clear sky": indices(program[:, 11], full["eto_asce"]),
        "etr_asce, full clear sky": indices(program[:, 10], full["etr_asce"]),
    }


def de_bilt(data: Path) -> Scores:
    """Ten years of days against KNMI's own Makkink values, in mm/day."""
    path = data / "stations" / "knmi_debilt" / "etmgeg_260.txt"
    lines = path.read_text(encoding="latin-1").splitlines()
    header = next(number for number, line in enumerate(lines) if line.startswith("# STN"))
    file = pd.read_csv(path, skiprows=header, skipinitialspace=True, encoding="latin-1")
    weather = pd.DataFrame(
        {"date": file["YYYYMMDD"], "tair": file["TG"] / 10, "rs": file["Q"] / 100}
    )
    ours = reference_et(weather.assign(latitude=52.1, elevation=2), ["makkink_knmi"])
    return {"eto_makkink_knmi": indices(file["EV24"] / 10, ours["eto_makkink_knmi"])}


def iran_weather(data: Path) -> pd.DataFrame:
    """Ten synoptic stations, 2012 to 2016, as a weather layer."""
    file = pd.read_csv(data / "stations" / "iran_synop" / "DERIVED_daily_10_stations_2012_2016.csv")
    names = {
        "lat": "latitude",
        "lon": "longitude",
        "elev": "elevation",
        "tmean": "tair",
        "rhmean": "rh",
    }
    stems = [name.split("_")[0] for name in file.columns]
    file.columns = [names.get(stem, stem) for stem in stems]
    return file.assign(wind=wind_at_2m(file["wind"] / 3.6, 10), cloud=file["cloud"] / 8)


def held_out_rmse(result: Calibration) -> pd.Series:
    """By station, method and fit."""
    rows = result.statistics[result.statistics["split"] == "test"]
    return rows.set_index(["station", "method", "fit"])["rmse"]


def main(data: Path) -> None:
    checks = {
        "Maricopa, daily": maricopa,
        "Maricopa, Blaney-Criddle": maricopa_blaney_criddle,
        "Fallon, hourly": fallon,
        "De Bilt, daily": de_bilt,
    }
    print_table(
        ["Record", "Quantity", "n", "RMSE", "Bias"],
        (
            [record, name, score["n"], f"{score['rmse']:.4f}", f"{score['mbe']:+.4f}"]
            for record, check in checks.items()
            for name, score in check(data).items()
        ),
    )
    result = calibrate(iran_weather(data))
    rmse = held_out_rmse(result)
    full = calibrate(iran_weather(data), ["blaney_criddle", "irmak"], full_sets=True)
    print_table(
        ["Station", "Best method", "Fit", "Days", "RMSE before", "RMSE after", "Irmak, full set"],
        (
            [s.station, METHODS[s.method].title, s.fit, s.n, s.rmse_raw, s.rmse, irmak]
            for s in result.best.itertuples()
            for irmak in [held_out_rmse(full)[s.station, "irmak", "refit"]]
        ),
    )
    print_table(
        ["Method at Yazd", "Fit", "ETkit", "Published"],
        (
            [METHODS[method].title, fit, rmse["YAZD", method, fit], published]
            for (method, fit), published in PUBLISHED_AT_YAZD.items()
        ),
    )


def _ref_et_rows(path: Path) -> Array:
    """The lines of a Ref-ET listing that begin with month, day and year; "." is no data."""
    lines = (line.split() for line in path.read_text(encoding="latin-1").splitlines())
    rows = [words for words in lines if len(words) > 8 and "".join(words[:3]).isdigit()]
    return np.array([["nan" if word == "." else word for word in row] for row in rows], float)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else DATA)
