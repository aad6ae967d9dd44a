"""The report of a comparison of columns."""

from __future__ import annotations

from itertools import islice

import numpy as np
import pandas as pd

from ..feedback import Log
from ..formats.staging import PathLike
from ..science.arrays import Array
from ..science.statistics import INDICES
from ..workflows.compare import ALL, Comparison
from .comparison_figures import scatter_figure, series_figure
from .page import Page

_MOST_PANELS = 15
_MOST_LINES = 6
_MOST_ROWS = 600


def write_comparison_report(result: Comparison, path: PathLike, log: Log | None = None) -> None:
    """The indices overall and by group, scatter and series plots, and the descriptive table."""
    table = result.statistics.drop(columns="rbias")  # pbias says the same
    keys = [name for name in table if name not in ("method", *INDICES)]
    overall = _pooled(table, keys).sort_values("rmse", kind="stable")
    best = overall.iloc[0]
    page = Page("Comparison of columns", f"Against {result.observed.name}", log)
    page.headline(best["method"], "lowest RMSE")
    page.headline(f"{best['rmse']:.3g}", f"RMSE on {best['n']} rows")
    page.headline(f"{best['mbe']:+.3g}", "bias")

    page.heading("Overall")
    page.text(
        "Bias (mbe) is estimated minus observed, and se is its standard error. si is RMSE over the "
        "observed mean, t is Jacovides' statistic, and d is Willmott's index of agreement. An "
        "empty cell is undefined for these data."
    )
    page.frame(overall, digits=3)
    ranked = {name: result.estimates[name] for name in overall["method"][:_MOST_PANELS]}
    page.figure(scatter_figure(result.observed, ranked, unit=""), "The grey line is 1:1.")
    if result.days is not None:
        _add_series(page, result.days, result.observed, dict(islice(ranked.items(), _MOST_LINES)))
    for key in keys:
        rows = table[table[key] != ALL].drop(columns=[other for other in keys if other != key])
        page.heading(f"By {key}")
        if len(rows) > _MOST_ROWS:
            page.text(f"The first {_MOST_ROWS} of {len(rows)} rows. The statistics table has all.")
        page.frame(rows[:_MOST_ROWS])
    page.heading("Descriptive statistics")
    page.frame(_pooled(result.descriptive, keys), digits=3)
    page.write(path)


def _pooled(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return table[(table[keys].to_numpy(object) == ALL).all(axis=1)].drop(columns=keys)


def _add_series(page: Page, dates: Array, observed: pd.Series, estimates: dict[str, Array]) -> None:
    dated = ~np.isnat(dates)
    if not dated.any():
        return
    days, index = np.unique(dates[dated], return_inverse=True)
    columns = pd.DataFrame(dict(enumerate([observed.to_numpy(), *estimates.values()])))
    caption = "The columns against the date."
    if len(days) < len(index):
        columns = columns.where(columns[0].notna(), axis=0)
        caption = "The mean of each column on each date, over the rows that have an observation."
    measured, *means = columns[dated].groupby(index).mean().to_numpy().T
    page.figure(series_figure(days, measured, dict(zip(estimates, means)), unit=""), caption)
