"""The report of gridweather."""

from __future__ import annotations

import calendar

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..feedback import Log
from ..formats import dates
from ..formats.schemas.weather import values
from ..formats.staging import PathLike
from ..science.monthly_correction import LEAST_MONTH_DAYS
from ..workflows.grid_weather import GridWeather
from ..workflows.gridded.correction import SHIFTED, Correction
from ..workflows.reference_et import daily_reference
from ..workflows.weather.layer import read_weather
from .comparison_figures import scatter_figure
from .date_axis import label_dates
from .figures import new_figure
from .page import Page
from .ramps import BLUE, GREEN, ORANGE, PURPLE, RED, SKY

_MOST_STATIONS = 40
_TITLES = {
    "eto": "Reference ET (mm/day)",
    "supplied_eto": "Supplied reference ET (mm/day)",
    "tmax": "Maximum temperature (°C)",
    "tmin": "Minimum temperature (°C)",
    "ea": "Vapour pressure (kPa)",
    "wind": "Wind at 2 m (m/s)",
    "rs": "Solar radiation (MJ/m²/day)",
}
_COLOURS = {"eto": GREEN, "tmax": RED, "tmin": BLUE, "ea": SKY, "wind": PURPLE, "rs": ORANGE}


def write_grid_weather_report(result: GridWeather, path: PathLike, log: Log | None = None) -> None:
    """Which product gave what, the daily values, the stations and any correction."""
    weather = read_weather(result.weather)
    days = weather.daily.table.assign(eto=daily_reference(weather)["grass"].to_numpy())
    every = np.unique(dates.days_of(days["date"].to_numpy()))
    page = Page("Gridded weather", f"{every[0]} to {every[-1]}", log)
    page.headline(str(len(result.stations)), "stations" if len(result.stations) > 1 else "station")
    page.headline(f"{len(every):,}", "whole local days" if len(every) > 1 else "whole local day")
    page.headline(f"{days['eto'].mean():.2f} mm/day", "mean grass reference ET")

    page.heading("Which product gave what")
    header = ["For", "Product", "Variables", "Station-days", "Files"]
    page.table(header, [(use.need[0].upper() + use.need[1:], *use[1:]) for use in result.uses])
    if result.correction:
        _add_correction(page, result.correction)
    page.heading("Daily values")
    several = len(result.stations) > 1
    caption = "The mean of the stations, and their range." if several else "The station's days."
    page.figure(_daily_figure(days, every), caption)
    _add_stations(page, result.stations, days)
    page.heading("Settings")
    page.facts(result.settings, digits=0)
    page.write(path)


def _add_correction(page: Page, correction: Correction) -> None:
    observed, before, after = (values(correction.days, n) for n in ("observed", "before", "after"))
    page.heading("Correction by the station")
    page.text(
        'The errors "after" are held out: each month\'s days were cut into three runs, and each '
        "run was corrected by a fit to the other two. They hold at the station; farther away, "
        "and in months that it did not record, expect less. Bias is grid minus station."
    )
    header = [
        "Station",
        "Variable",
        "Days",
        "RMSE before",
        "RMSE after",
        "Bias before",
        "Bias after",
    ]
    errors = correction.errors.assign(variable=correction.errors["variable"].map(_TITLES))
    page.table(header, errors[errors["n"] > 0].itertuples(index=False))
    if (paired := ~np.isnan(observed + before + after)).any():
        rmse = (np.sqrt(np.mean((eto - observed)[paired] ** 2)) for eto in (before, after))
        page.headline("{:.2f} → {:.2f}".format(*rmse), "held-out RMSE of reference ET, mm/day")
        figure = scatter_figure(observed, {"Before": before, "After, held out": after})
        page.figure(figure, "Daily reference ET from the grid against that from the station.")
    else:
        page.text("The station lacks an input of reference ET, so that cannot be compared.")
    page.text(
        "The corrections that were applied, fitted on all days. Temperatures are shifted, and the "
        f"rest multiplied. A month in brackets has under {LEAST_MONTH_DAYS} shared days, and takes "
        "the correction of the whole overlap."
    )
    rows = []
    for (station, name), months in correction.corrections.groupby(
        ["station", "variable"], sort=False
    ):
        texts = [f"{c:+.1f}" if name in SHIFTED else f"{c:.2f}" for c in months["correction"]]
        cells = [t if n >= LEAST_MONTH_DAYS else f"({t})" for t, n in zip(texts, months["days"])]
        rows.append([station, name, *cells])
    page.table(["Station", "Variable", *calendar.month_abbr[1:]], rows)


def _add_stations(page: Page, stations: pd.DataFrame, days: pd.DataFrame) -> None:
    page.heading("Stations")
    eto = stations["station"].map(days.groupby("station")["eto"].mean())
    if len(stations) > 3:
        figure, (plot,) = new_figure(height=4)
        size = np.clip(20_000 / len(stations), 4, 150)
        dots = plot.scatter(stations["longitude"], stations["latitude"], size, eto, cmap="viridis")
        plot.set(xlabel="Longitude", ylabel="Latitude")
        plot.set_aspect(1 / np.cos(np.radians(stations["latitude"].mean())), "datalim")
        plot.ticklabel_format(useOffset=False)
        figure.colorbar(dots, ax=plot, label=_TITLES["eto"])
        page.figure(figure, "Mean reference ET at each station.")
    header = ["Station", "Latitude", "Longitude", "Elevation (m)", "Cell's height (m)"]
    table = stations[["station", "latitude", "longitude", "elevation", "cell_elevation"]]
    rows = [
        (name, y, x, *(round(h) if np.isfinite(h) else None for h in heights), distance, mean)
        for (name, y, x, *heights), distance, mean in zip(
            table.itertuples(index=False), stations["distance_km"], eto
        )
    ]
    page.table([*header, "To cell's centre (km)", _TITLES["eto"]], rows[:_MOST_STATIONS])
    if len(rows) > _MOST_STATIONS:
        page.text(f"The layer holds {len(rows) - _MOST_STATIONS:,} more.")


def _daily_figure(days: pd.DataFrame, every: np.ndarray) -> Figure:
    panels = [("eto",), ("tmax", "tmin"), ("ea",), ("wind",), ("rs",)]
    panels = [names for names in panels if not np.isnan(values(days, names[0])).all()]
    figure, axes = new_figure(len(panels), height=0.6 + 1.4 * len(panels), sharex=True)
    whole = np.arange(every[0], every[-1] + 1)  # so that lines break at missing days
    number = (dates.days_of(days["date"].to_numpy()) - every[0]).astype(int)
    for plot, names in zip(axes, panels):
        for name in names:
            spread = days[name].groupby(number).agg(["min", "mean", "max"])
            low, mean, high = spread.reindex(range(len(whole))).to_numpy().T
            plot.fill_between(whole, low, high, color=_COLOURS[name], alpha=0.2, lw=0)
            marker = "o" if len(every) < 100 else "." if len(every) < len(whole) else ""
            plot.plot(whole, mean, color=_COLOURS[name], lw=1, marker=marker, ms=3)
        title = "Maximum and minimum temperature (°C)" if len(names) > 1 else _TITLES[names[0]]
        plot.set_title(title, loc="left", fontsize=10)
    axes[-1].set_xlim(every[0] - 2 * dates.DAY, every[-1] + 2 * dates.DAY)
    label_dates(axes[-1])
    return figure
