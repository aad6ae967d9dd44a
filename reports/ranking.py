"""The report of a ranking of ET equations and radiation models."""

from __future__ import annotations

import pandas as pd

from ..feedback import Log
from ..formats.staging import PathLike
from ..science.daily_terms import RADIATION_MODELS
from ..science.et_methods import METHODS
from ..workflows.compare import ALL
from ..workflows.rank_methods import Ranking
from .comparison_figures import heat_map_figure, scatter_figure
from .page import Page

_COLUMNS = {"n": "n", "rmse": "RMSE", "mbe": "Bias", "r2": "R²", "nse": "NSE", "t": "t"}


def write_ranking_report(result: Ranking, path: PathLike, log: Log | None = None) -> None:
    """A heat map of RMSE, the ranking, and the best pair at each station."""
    table = result.statistics.assign(
        method=[METHODS[name].title for name in result.statistics["method"]],
        radiation=[
            _radiation(*pair) for pair in result.statistics[["method", "radiation"]].to_numpy()
        ],
        model=[RADIATION_MODELS[name].title for name in result.statistics["radiation"]],
    )
    pooled = table[table["station"] == ALL]
    first = pooled.iloc[0]
    page = Page("Ranking of ET methods", f"Against {result.reference}", log)
    page.headline(first["method"], "best method")
    page.headline(first["radiation"], "its radiation")
    page.headline(f"{first['rmse']:.2f} mm/day", f"RMSE on {first['n']} rows")
    others = pooled[pooled["method"] != result.reference]
    if first["method"] == result.reference and len(others):
        runner_up = others.iloc[0]
        page.headline(
            runner_up["method"], f"best other equation, RMSE {runner_up['rmse']:.2f} mm/day"
        )

    page.heading("Every equation with every radiation model")
    if result.reference == METHODS["fao56"].title:
        page.text("The reference's own row shows what each radiation model alone costs.")
    order = {"index": pooled["method"].unique(), "columns": pooled["model"].unique()}
    rmse, significant = (
        pooled.pivot(index="method", columns="model", values=name).reindex(**order)
        for name in ("rmse", "significant")
    )
    stars = [["*" if cell == "no" else "" for cell in row] for row in significant.to_numpy()]
    page.figure(
        heat_map_figure(rmse, list(rmse.index), list(rmse.columns), "RMSE (mm/day)", stars),
        "RMSE over all stations. A star marks a bias that is not significant (t test, 5 %).",
    )
    page.figure(scatter_figure(result.observed, {first["method"]: result.best}), "The best pair.")
    page.heading("Ranking")
    page.text("RMSE and bias are in mm/day. A positive bias is an overestimate.")
    _add_table(page, pooled.drop_duplicates(["method", "radiation", "rmse"]), "rank")
    if table["station"].nunique() > 2:
        page.heading("Best at each station")
        _add_table(page, table[table["station"] != ALL].drop_duplicates("station"), "station")
    page.heading("Settings")
    page.facts(result.settings)
    page.write(path)


def _radiation(method: str, model: str) -> str:
    return RADIATION_MODELS[model].title if "rs" in METHODS[method].uses.split() else "not used"


def _add_table(page: Page, rows: pd.DataFrame, first: str) -> None:
    names = {name: name.capitalize() for name in (first, "method", "radiation")}
    names |= {**_COLUMNS, "significant": "Bias significant"}
    page.frame(rows[list(names)].rename(columns=names))
