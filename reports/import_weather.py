"""The import report: how each column was read, and the data to look at."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..feedback import Log
from ..formats import dates
from ..formats.schemas.weather import (
    FLAG_SEPARATOR,
    VARIABLES,
    WEATHER_COLUMNS,
    is_sub_daily,
    station_rows,
    values,
)
from ..formats.schemas.weather_times import interval_ends
from ..formats.staging import PathLike
from ..formats.stations.variables import CALENDAR, PLACE, WEATHER
from ..science import solar
from ..science.arrays import Array
from ..workflows.import_weather import WeatherImport
from ..workflows.stations.import_checks import solar_hours, span_of
from ..workflows.weather.checks import day_numbers, sun_during
from .date_axis import label_dates
from .figures import COLOURS, new_figure
from .page import Page

_MOST_PLOTTED = 4  # stations
_MOST_GAPS = 15
_MOST_DAYS_BY_HOUR = 14
_PANELS = (
    ("degC", ("tmax", "tmin", "tair", "tdew")),
    ("%", ("rhmax", "rhmin", "rh")),
    ("kPa", ("ea",)),
    ("m/s at 2 m", ("wind",)),
    ("MJ/m2", ("rs",)),
    ("h", ("sunshine",)),
    ("mm", ("rain", "supplied_eto")),
)
_UNITS = {name: unit for unit, names in _PANELS for name in names}
_UNITS |= {"wind": "m/s", "pressure": "kPa", "cloud": "fraction"}
_TOTALS = ("rs", "sunshine", "rain")
_LINE_COLOURS = {"tmax": COLOURS[3], "tair": COLOURS[1], "tdew": COLOURS[2], "rh": COLOURS[2]}
_LINE_COLOURS |= {"rhmin": COLOURS[1], "rs": COLOURS[1], "supplied_eto": COLOURS[1]}


def write_import_weather_report(
    result: WeatherImport, path: PathLike, log: Log | None = None
) -> None:
    """Write the report of `import_weather`. Pass the same log, to have its warnings shown."""
    weather, log = result.weather, log or Log()
    stations = {name: weather.iloc[rows] for name, rows in station_rows(weather).items()}
    days = dates.days_of(weather["date"].to_numpy())
    page = Page("Weather import", f"{result.source}, {days.min()} to {days.max()}", log)
    page.headline(f"{len(stations)}", "stations" if len(stations) > 1 else "station")
    page.headline(f"{len(weather):,}", "rows")
    page.headline(_step_of(weather), "for each row")
    page.headline(f"{len(result.gaps)}", "gaps")
    _add_columns(page, result)
    if result.equations:
        page.heading("Equations that this weather can serve, by the day")
        rows = [(e.title, "yes" if e.is_served else "no", e.remark) for e in result.equations]
        page.table(["Equation", "Can be used", "Remark"], rows)
    page.heading("Stations")
    page.table(
        ["Station", "Latitude", "Longitude", "Elevation (m)", "First", "Last", "Rows"],
        (_station_row(name, records) for name, records in stations.items()),
        digits=4,
    )
    for name, records in list(stations.items())[:_MOST_PLOTTED]:
        log.check()
        page.heading(f"Records of {name}")
        _add_figures(page, records)
    if len(stations) > _MOST_PLOTTED:
        page.text(f"Only the first {_MOST_PLOTTED} stations are plotted. All were checked.")
    _add_faults(page, result)
    page.heading("Settings")
    page.facts({name: "not set" if v is None else v for name, v in result.settings.items()})
    page.write(path)


def _step_of(weather: pd.DataFrame) -> str:
    hours = float(np.median(values(weather, "hours")))
    return "1 month" if hours > 600 else "1 day" if hours == 24 else span_of(hours)


def _station_row(name: str, records: pd.DataFrame) -> list[object]:
    when = records["time" if is_sub_daily(records).all() else "date"].iloc[[0, -1]]
    first = records.iloc[0]
    position = first["latitude"], first["longitude"], round(first["elevation"])
    return [
        name,
        *position,
        *(str(stamp).removesuffix(" 00:00:00") for stamp in when),
        len(records),
    ]


def _add_columns(page: Page, result: WeatherImport) -> None:
    weather = result.weather
    readings = {reading.name: reading for reading in result.readings}
    rows = []
    for name in WEATHER:
        column = values(weather, name)
        present = column[np.isfinite(column)]
        source = ["", "", ""]
        if reading := readings.get(name):
            origin = "assumed from the values" if reading.origin == "values" else reading.origin
            source = [reading.column, str(reading.unit), origin]
        summary: list[object] = [None] * 5
        if len(present):
            share = 100 * len(present) // len(column)
            summary = [present.min(), present.mean(), present.max(), _UNITS.get(name), share]
        if reading or (name in VARIABLES and len(present)):
            rows.append([f"{WEATHER[name].title} ({name})", *source, *summary])
    page.heading("How each column was read")
    header = ["Variable", "Column", "Its unit", "Unit from", "Lowest", "Mean", "Highest"]
    page.table([*header, "In", "Filled (%)"], rows)
    facts = {(PLACE | CALENDAR)[name]: choice.column for name, choice in result.choices.items()}
    if carried := [name for name in weather if name not in WEATHER_COLUMNS]:
        facts["Carried through unchanged"] = ", ".join(carried)
    page.facts(facts)


def _add_faults(page: Page, result: WeatherImport) -> None:
    counts: Counter[str] = Counter()
    for text, count in result.weather["flags"].value_counts().items():
        counts.update(dict.fromkeys(filter(None, text.split(FLAG_SEPARATOR)), count))
    if counts:
        page.heading("Flagged rows")
        page.table(["Flag", "Rows"], counts.most_common())
    if result.gaps:
        page.heading("Gaps" if len(result.gaps) <= _MOST_GAPS else "The longest gaps")
        rows = [(gap.station, gap.after, span_of(gap.hours)) for gap in result.gaps[:_MOST_GAPS]]
        page.table(["Station", "After", "Missing"], rows)


def _add_figures(page: Page, records: pd.DataFrame) -> None:
    short = is_sub_daily(records).all()
    records = records if short else records[~is_sub_daily(records)]
    series = {name: values(records, name) for name in _UNITS}
    series |= _sky_limits(records, short)
    times, hours = records["date"].to_numpy().astype("datetime64[s]"), values(records, "hours")
    caption = "Radiation should touch the clear-sky curve on clear days and seldom pass it."
    if short and np.ptp(times) > _MOST_DAYS_BY_HOUR * dates.DAY:
        times, series = _by_day(times, hours, series)
        hours, caption = np.full(len(times), 24), f"Whole days, as means and totals. {caption}"
    elif short:
        times = np.add(*interval_ends(records["time"]))
    if figure := _series_figure(times, hours, series):
        page.figure(figure, caption if np.isfinite(series["rs"]).any() else "The records.")
    if short and np.isfinite(values(records, "rs")).any():
        page.figure(
            _noon_figure(records),
            "Radiation by solar time. If the points lie to one side of the clear-sky curve, the "
            "time zone, the longitude or the meaning of a time is wrong.",
        )


def _sky_limits(records: pd.DataFrame, short: bool) -> dict[str, Array]:
    latitude, doy = values(records, "latitude"), day_numbers(records)
    ra = sun_during(records).ra if short else solar.extraterrestrial_radiation(latitude, doy)
    return {
        "clear sky": ra * solar.clear_sky_transmissivity(values(records, "elevation")),
        "daylight": np.full(len(ra), np.nan) if short else solar.day_length(latitude, doy),
    }


def _by_day(times: Array, hours: Array, series: dict[str, Array]) -> tuple[Array, dict[str, Array]]:
    days, day = np.unique(times, return_inverse=True)
    daily = {}
    for name, column in series.items():
        covered = np.bincount(day, hours * np.isfinite(column))
        weights = 1 if name in (*_TOTALS, "clear sky") else hours / np.maximum(covered, 1)[day]
        daily[name] = np.where(
            covered > 21, np.bincount(day, np.nan_to_num(column) * weights), np.nan
        )
    air = pd.DataFrame({"tmax": np.fmax(series["tmax"], series["tair"])})
    air["tmin"] = np.fmin(series["tmin"], series["tair"])
    daily["tmax"] = air["tmax"].groupby(day).max().to_numpy()
    daily["tmin"] = air["tmin"].groupby(day).min().to_numpy()
    daily["rhmax"] = daily["rhmin"] = np.full(len(days), np.nan)
    return days, daily


def _series_figure(times: Array, hours: Array, series: dict[str, Array]) -> Figure | None:
    panels = [(unit, [n for n in names if np.isfinite(series[n]).any()]) for unit, names in _PANELS]
    panels = [(unit, names) for unit, names in panels if names]
    if not panels:
        return None
    figure, axes = new_figure(len(panels), 1, 0.4 + 1.35 * len(panels), sharex=True)
    breaks = np.flatnonzero(np.diff(times) / dates.HOUR > 1.5 * hours[1:]) + 1
    x = np.insert(times, breaks, times[breaks])
    style = {"linewidth": 1.2 if len(x) < 400 else 0.6, "marker": "." if len(x) < 60 else ""}
    for plot, (unit, names) in zip(axes, panels):
        limit = {"rs": "clear sky", "sunshine": "daylight"}.get(names[0])
        for name in [*names, *([limit] if limit and np.isfinite(series[limit]).any() else [])]:
            colour = "black" if name == limit else _LINE_COLOURS.get(name, COLOURS[0])
            plot.plot(x, np.insert(series[name], breaks, np.nan), color=colour, label=name, **style)
        plot.set_ylabel(unit)
        _legend(plot)
    label_dates(axes[-1])
    return figure


def _noon_figure(records: pd.DataFrame) -> Figure:
    records = records.iloc[:: len(records) // 20_000 * 6 + 1]
    figure, (plot,) = new_figure(height=2.8)
    clock, to_watts = 12 + solar_hours(records), 1 / (0.0036 * values(records, "hours"))
    size = 12 if len(records) < 500 else 2
    plot.scatter(
        clock, values(records, "rs") * to_watts, size, COLOURS[1], linewidths=0, label="rs"
    )
    hours = np.linspace(0, 24, 97)
    first, days = records.iloc[0], np.unique(day_numbers(records))[:, None]
    ra = solar.interval_extraterrestrial_radiation(
        first["latitude"], days, np.pi * (hours / 12 - 1), 0.1
    )
    clear = ra.max(axis=0) / 0.00036 * solar.clear_sky_transmissivity(first["elevation"])
    plot.plot(hours, clear, color="black", linewidth=1, label="clear sky")
    plot.set(xlabel="Solar time (h)", ylabel="W/m2", xlim=(0, 24), xticks=range(0, 25, 3))
    _legend(plot)
    return figure


def _legend(plot: Any) -> None:
    plot.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
