"""The report of Seasonal ET."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ..feedback import Log
from ..formats import dates
from ..formats.staging import PathLike
from ..wording import listed
from ..workflows.seasonal_et import Season
from .date_axis import label_dates
from .expected_error import add_expected_error, origin_of
from .figures import BLUE, GREEN, RED, new_figure
from .page import Page


def write_season_report(result: Season, path: PathLike, log: Log | None = None) -> None:
    """Write the HTML report on a result of `seasonal_et`."""
    days, whole = dates.days_of(result.daily["date"]), result.periods.iloc[0]
    reference = result.daily["reference"].to_numpy()
    page = Page("Seasonal ET", f"{days[0]} to {days[-1]}", log)
    mean = f"{whole['mean']:.0f} mm" if whole["valid_share"] else "None"
    page.headline(mean, "mean total of the map")
    page.headline(f"{reference.sum():.0f} mm", f"{result.reference} reference ET")
    page.headline(f"{whole['valid_share']:.1%}", "of the mapped pixels have a total")
    page.headline(str(len({raster.date for raster in result.rasters})), "scene dates")
    page.figure(_timeline(result), "Daily reference ET, as the stations' mean, and the scenes.")
    total = (whole["mean"], "mm") if whole["valid_share"] else None
    model, _ = origin_of(result.rasters)
    add_expected_error(page, model, result.unmeasured, len(days), total, whole["mean"])
    page.heading("By month")
    rows = []
    for first, last, share, mm in result.periods.iloc[1:].itertuples(index=False):
        inside = (days >= np.datetime64(first)) & (days <= np.datetime64(last))
        rows.append((first, last, reference[inside].sum(), 100 * share, mm))
    header = ["From", "To", "Reference ET (mm)", "Pixels with a total (%)", "Mean ET (mm)"]
    shown = len(header) if result.monthly else len(header) - 1
    page.table(header[:shown], [row[:shown] for row in rows], digits=1)
    page.heading("Scenes")
    page.table(
        ("Date", "Raster", "Model", "Factor"),
        [(one.date, one.name, one.model, one.factor) for one in result.rasters],
    )
    page.heading("Settings")
    page.facts(
        {
            "Reference crop": result.reference,
            "Stations": listed(result.stations, 20),
            "Longest gap between valid scenes (days)": result.rule.max_gap,
            "First and last fraction held for (days)": result.rule.hold,
        }
    )
    page.write(path)


def _timeline(result: Season) -> Figure:
    figure, (plot,) = new_figure(height=3)
    days, reference = dates.days_of(result.daily["date"]), result.daily["reference"].to_numpy()
    plot.plot(days, reference, ".-", color=BLUE, lw=1, ms=3, label="Reference ET")
    if (filled := result.daily["filled"].to_numpy()).any():
        plot.plot(days[filled], reference[filled], "o", color=RED, label="Interpolated")
    scenes = dates.days_of([raster.date for raster in result.rasters])
    plot.plot(scenes, np.zeros(len(scenes)), "^", color=GREEN, ms=9, clip_on=False, label="Scene")
    label_dates(plot)
    plot.set(ylabel="mm/day", ylim=(0, None))
    plot.legend(frameon=False, ncol=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure
