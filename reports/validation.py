"""The report of a validation."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..feedback import Log
from ..formats import dates
from ..formats.staging import PathLike
from ..science.statistics import bootstrap, critical_t, describe, fit_line
from ..workflows.compare import ALL
from ..workflows.validate import Validation
from .comparison_figures import draw_scatter, heat_map_figure, shared_limits
from .date_axis import label_dates
from .figures import COLOURS, GREY, RED, new_figure, plain
from .page import Page

_MOST_PANELS = 9
_MOST_SITES_DRAWN = 6
_MOST_HEAT_ROWS = 40
_MOST_ROWS = 500
_SITES_FOR_BOOTSTRAP = 5
_MARGIN = np.timedelta64(16, "D")
_INTERVALS = {"rmse": "RMSE", "mae": "MAE", "mbe": "Bias", "r": "r"}


def write_validation_report(result: Validation, path: PathLike, log: Log | None = None) -> None:
    """Write the HTML report on a result of `validate`."""
    pairs, table = result.pairs, result.statistics
    models = dict(list(pairs.groupby("model", sort=False)))
    is_single = len(models) == 1
    table = table.assign(model=next(iter(models))) if is_single else table[table["model"] != ALL]
    first, last = dates.days_of(pairs["date"]).min(), dates.days_of(pairs["end_date"]).max()
    page = Page("Validation of ET maps", f"{first} to {last}", log)
    overall = table[(table["site"] == ALL) & (table["month"] == ALL)]
    _add_headlines(page, overall)
    page.figure(
        _scatter(dict(list(models.items())[:_MOST_PANELS])),
        "The grey line is 1:1, and the other the least-squares line of the map on the ground.",
    )
    page.heading("Overall")
    page.text("Errors are in mm/day. Bias (mbe) is map minus observation.")
    page.frame(overall.drop(columns=["site", "month"]))
    _add_intervals(page, models, overall)
    page.heading("Over time")
    page.figure(_series(result), "Every observation near the maps' dates, and the paired maps.")
    page.heading("By site and by month")
    _add_heat_map(page, table)
    for by, other in (("site", "month"), ("month", "site")):
        _add_rows(page, table[table[by] != ALL].drop(columns=other))
    page.heading("The values")
    described = [
        {"model": model, "series": name, **describe(own[name])}
        for model, own in models.items()
        for name in ("observed", "estimated", "error")
    ]
    page.frame(pd.DataFrame(described))
    _add_dropped(page, result)
    page.heading("Settings")
    page.facts(result.settings)
    page.write(path)


def _add_headlines(page: Page, overall: pd.DataFrame) -> None:
    if len(overall) > 1:
        for row in overall.head(_MOST_PANELS).itertuples():
            page.headline(f"{row.rmse:.2f} mm/day", f"RMSE of {row.model}, {row.n} pairs")
        return
    row = overall.iloc[0]
    page.headline(str(row["n"]), f"pairs, {row['model']}")
    page.headline(f"{row['rmse']:.2f} mm/day", "RMSE")
    page.headline(f"{row['mbe']:+.2f} mm/day", "bias, map minus ground")
    if np.isfinite(row["r"]):
        page.headline(f"{row['r']:.2f}", "correlation")


def _add_intervals(page: Page, models: dict[str, pd.DataFrame], overall: pd.DataFrame) -> None:
    page.heading("How sure these figures are")
    page.text(
        "95 % bootstrap intervals from 1000 draws. Whole sites are drawn where there are at least "
        f"{_SITES_FOR_BOOTSTRAP}. Otherwise single pairs are, and the intervals then speak for "
        "these sites alone."
    )
    rows = []
    for (model, own), (_, scores) in zip(models.items(), overall.iterrows()):
        by_site = own["site"].nunique() >= _SITES_FOR_BOOTSTRAP
        groups = own["site"] if by_site else None
        found = bootstrap(own["observed"], own["estimated"], list(_INTERVALS), groups=groups)
        spans = [f"{a:.2f} to {b:.2f}" if np.isfinite(a) else "too few" for a, b in found.values()]
        is_biased = (
            bool(scores["t"] > critical_t(scores["n"])) if np.isfinite(scores["t"]) else None
        )
        rows.append((model, "sites" if by_site else "pairs", *spans, is_biased))
    page.table(("Model", "Drawn", *_INTERVALS.values(), "Bias significant (t test)"), rows)


def _add_heat_map(page: Page, table: pd.DataFrame) -> None:
    shown = (
        table.sort_values("n", ascending=False, kind="stable").head(_MOST_HEAT_ROWS).sort_index()
    )
    names = [
        ", ".join(
            [row.model] * (table["model"].nunique() > 1)
            + [row.site if row.month == ALL else f"month {row.month}"]
        )
        + f" (n {row.n})"
        for row in shown.itertuples()
    ]
    indices = {
        "RMSE": shown["rmse"],
        "MAE": shown["mae"],
        "|bias|": shown["mbe"].abs(),
        "SI": shown["si"],
        "1 - r": 1 - shown["r"],
        "1 - d": 1 - shown["d"],
        "1 - KGE": 1 - shown["kge"],
    }
    figure = heat_map_figure(np.transpose(list(indices.values())), names, list(indices), "")
    page.figure(figure, "0 is perfect in every column. The first three are in mm/day.")


def _add_dropped(page: Page, result: Validation) -> None:
    page.heading("What was dropped")
    counts = [
        *((f"{n} pairs", reason) for reason, n in result.dropped["reason"].value_counts().items()),
        *((f"{n} observations", reason) for reason, n in result.unused.items()),
    ]
    if counts:
        page.table(("Count", "Reason"), counts)
    else:
        page.text("Nothing.")
    _add_rows(page, result.dropped)


def _add_rows(page: Page, table: pd.DataFrame) -> None:
    if len(table) > _MOST_ROWS:
        page.text(f"The first {_MOST_ROWS} of {len(table)} rows.")
    if len(table):
        page.frame(table.head(_MOST_ROWS))


def _scatter(models: dict[str, pd.DataFrame]) -> Figure:
    columns = min(len(models), 3)
    rows = math.ceil(len(models) / columns)
    figure, axes = new_figure(rows, columns, height=4.2 if columns < 3 else 3.2 * rows)
    limits = shared_limits(*(own[["observed", "estimated"]] for own in models.values()))
    for plot, (model, own) in zip(axes, models.items()):
        draw_scatter(plot, own["observed"], own["estimated"], model, limits=limits)
        slope, intercept = fit_line(own["observed"], own["estimated"])
        if np.isfinite(slope):
            label = f"y = {slope:.2f} x {intercept:+.2f}"
            plot.plot(limits, slope * np.array(limits) + intercept, color=RED, lw=1, label=label)
            plot.legend(frameon=False, fontsize=9, loc="lower right")
    for plot in axes[len(models) :]:
        plot.set_visible(False)
    return figure


def _series(result: Validation) -> Figure:
    """The sites with the most pairs."""
    sites = sorted(result.pairs["site"].value_counts().index[:_MOST_SITES_DRAWN])
    figure, axes = new_figure(len(sites), height=1 + 1.7 * len(sites), sharex=True)
    starts, ends = (dates.days_of(result.pairs[name]) for name in ("date", "end_date"))
    days = dates.days_of(result.observations["date"])
    is_near = (days >= starts.min() - _MARGIN) & (days <= ends.max() + _MARGIN)
    for plot, site in zip(axes, sites):
        shown = is_near & (result.observations["site"] == site).to_numpy()
        observed = result.observations["observed"].to_numpy()[shown]
        size = 4 if len(observed) > 50 else 9
        plot.plot(days[shown], observed, ".", color=GREY, ms=size, label="Observed")
        for number, model in enumerate(result.pairs["model"].unique()):
            own = ((result.pairs["site"] == site) & (result.pairs["model"] == model)).to_numpy()
            values, colour = result.pairs["estimated"].to_numpy()[own], COLOURS[number % 6]
            middles = starts[own] + (ends[own] - starts[own]) // 2
            plot.plot(middles, values, "o", color=colour, ms=5, label=plain(model))
            plot.hlines(values, starts[own], ends[own], color=colour)
        plot.set_title(plain(site), fontsize=10, loc="left")
        plot.set_ylabel("mm/day")
    label_dates(axes[-1])
    axes[0].legend(frameon=False, fontsize=9, ncol=4, loc="lower right", bbox_to_anchor=(1, 1))
    return figure
