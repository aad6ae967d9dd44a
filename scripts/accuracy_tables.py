"""The error tables of `make accuracy`, as Markdown."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fclusterdata

from ..formats import dates
from ..science import statistics
from ..science.arrays import Array
from ..science.vegetation_et import ground_cover
from ..workflows.et_models.ensemble import ENSEMBLE
from ..workflows.et_models.radet import RADET
from ..workflows.et_models.registry import MODELS, members_of
from ..workflows.et_models.sebal import SEBAL
from ..workflows.et_models.vegetation_index import VEGETATION_INDEX
from .markdown import markdown_table
from .tower_pixels import MODEL_COLUMNS

SAME_PLACE = 0.7  # degrees; sites this close share their scenes and their weather
COVERS = {"Forest": "ENF DBF MF", "Shrubland": "OSH CSH", "Grassland": "GRA SAV", "Wetland": "WET"}
COVERS |= {"Crops among natural cover": "CVM", "Other cropland days": "CRO"}
TOWERS = {"US-Tw3": "alfalfa", "US-Wkg": "grassland", "US-CMW": "riparian woodland"}
NDVI_CLASSES = (-1, 0.2, 0.4, 0.6, 0.8, 1)

# Estimates by SEBAL's formulation and by gridMET's share in the reference ET.
Variants = Mapping[tuple[str, float], pd.DataFrame]


def pixel_tables(table: pd.DataFrame, variants: Variants) -> dict[str, str]:
    ours, textbook = variants["refined", 0.5], variants["textbook", 0.5]
    observed, places = table["tower_et"], _places(table)
    models = {MODELS[name].name: ours[name] for name in MODEL_COLUMNS}
    members = members_of(ENSEMBLE.key)
    rule = {"1.25 NDVI ETo": 1.25 * ours["ndvi"] * table["eto_gridmet"]}
    others = {
        "Ensemble, choices made with each place left out": _left_out(table, variants, places),
        "Ensemble with SEBAL in place of RADET": ours[
            [SEBAL.key, *(m.key for m in members if m is not RADET)]
        ].mean(axis="columns"),
        **{f"{m.name}, textbook": textbook[m.key] for m in MODELS.values() if m.uses_anchors},
        **rule,
        "OpenET's geeSEBAL": table["openet_geesebal"],
        "Ensemble, on OpenET's days": ours[ENSEMBLE.key].where(table["openet_geesebal"].notna()),
    }
    fluxes = [
        (f"{flux.capitalize()}, {name}", *_scores(table[f"tower_{flux}"], found[flux], places, 0))
        for flux in ("rn", "g")
        for name, found in (("refined", ours), ("textbook", textbook))
    ]
    sources = {"ERA5-Land": 0, "Mean of both": 0.5, "gridMET": 1}
    by_source = [
        (source, *(_pair(observed, variants["refined", share][name]) for name in MODEL_COLUMNS))
        for source, share in sources.items()
    ]
    header = ["n", "RMSE (95 % interval)", "Bias (95 % interval)", "r"]
    groups = {
        "place": places,
        "month": dates.month_of(table["date"].to_numpy()),
        "ndvi": pd.cut(ours["ndvi"], NDVI_CLASSES),
    }
    every = {**models, **others}
    compared = {name: (observed, found) for name, found in {**models, **rule}.items()}
    compared["OpenET's geeSEBAL"] = observed, table["openet_geesebal"]
    compared |= {
        f"{flux.capitalize()} (W/m²)": (table[f"tower_{flux}"], ours[flux]) for flux in ("rn", "g")
    }
    return {
        "models": markdown_table(
            ["Daily ET, mm", *header],
            [(n, *_scores(observed, e, places)) for n, e in every.items()],
        ),
        "fluxes": markdown_table(["At the overpass, W/m²", *header], fluxes),
        "weather": markdown_table(["Reference ET from", *models], by_source),
        **{name: _by_group(name, group, compared) for name, group in groups.items()},
    }


def mead(towers: pd.DataFrame) -> str:
    names = {
        **{name: MODELS[name].name for name in MODEL_COLUMNS},
        "openet_ensemble": "OpenET's ensemble",
    }
    rows: list[Sequence[object]] = [
        (row["date"], row["site"], *(f"{row[name]:.1f}" for name in ("et_closed", *names)))
        for row in towers.to_dict("records")
    ]
    rows.append(
        ("RMSE, bias", "", "", *(_pair(towers["et_closed"], towers[name]) for name in names))
    )
    return markdown_table(["Date", "Tower", "Measured", *names.values()], rows)


def beside_openet(table: pd.DataFrame, estimates: pd.DataFrame, scores: pd.DataFrame) -> str:
    """Mean absolute errors. OpenET's are for its own days at the sites that it shares with ours."""
    theirs = scores[(scores["step"] == "daily") & (scores["model"] == "ensemble")]
    theirs = table["site"].map(theirs.set_index("site")["mae"])
    errors = {MODELS[key].name: (estimates[key] - table["tower_et"]).abs() for key in MODEL_COLUMNS}
    shared = theirs.notna()
    rows = [
        (
            name,
            f"{own.mean():.2f}" * (own is not theirs),
            f"{own[shared].mean():.2f}",
            f"{own[shared].groupby(table['site']).mean().mean():.2f}",
        )
        for name, own in {**errors, "OpenET's ensemble": theirs}.items()
    ]
    sites = f"At OpenET's {table['site'][shared].nunique()} sites"
    return markdown_table(["Daily MAE, mm", "All rows", sites, "The same, each site once"], rows)


def stress(estimates: pd.DataFrame, hotter: pd.DataFrame) -> str:
    usual = estimates.loc[hotter.index]
    losses = [
        f"{100 * (1 - hotter[key].mean() / usual[key].mean()):.0f} %" for key in MODEL_COLUMNS
    ]
    return markdown_table(["", *_names()], [(f"ET lost on {len(hotter)} green pixels", *losses)])


def covers(table: pd.DataFrame, estimates: pd.DataFrame) -> str:
    observed, theirs = table["tower_et"], table["openet_geesebal"]
    groups = {name: table["cover"].isin(codes.split()) for name, codes in COVERS.items()}
    groups |= {
        "Desert (US-ADR)": table["site"] == "US-ADR",
        "All but cropland": table["cover"] != "CRO",
    }
    found = estimates[list(MODEL_COLUMNS)].assign(
        shared=estimates[ENSEMBLE.key].where(theirs.notna()), theirs=theirs
    )
    rows = [
        (name, here.sum(), *(_pair(observed[here], found[key][here]) for key in found))
        for name, here in groups.items()
    ]
    return markdown_table(
        ["Cover", "n", *_names(), "Ensemble, on OpenET's days", "OpenET's geeSEBAL"], rows
    )


def months(table: pd.DataFrame) -> str:
    rows = [
        (
            f"{site}, {TOWERS[site]}",
            len(own),
            *(_pair(own["tower_et"], own[key], 1) for key in (*MODEL_COLUMNS, "openet_ensemble")),
        )
        for site, own in ((site, table[table["site"] == site]) for site in TOWERS)
    ]
    return markdown_table(["Monthly ET, mm", "n", *_names(), "OpenET's ensemble"], rows)


def for_reports(table: pd.DataFrame, estimates: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    """What the reports quote."""
    rows = []
    for key in MODEL_COLUMNS:
        days = statistics.indices(table["tower_et"], estimates[key])
        towers = (months[months["site"] == site] for site in TOWERS)
        crop, *natural = (statistics.indices(own["tower_et"], own[key]) for own in towers)
        row = {
            "model": key,
            "name": MODELS[key].name,
            "n": int(days["n"]),
            "sites": table["site"].nunique(),
        }
        row |= {
            "rmse": days["rmse"],
            "mbe": days["mbe"],
            "months": int(crop["n"]),
            "month_rmse": crop["rmse"],
        }
        rows.append(row | {"natural_month_rmse": max(found["rmse"] for found in natural)})
    return pd.DataFrame(rows)


def _names() -> list[str]:
    return [MODELS[key].name for key in MODEL_COLUMNS]


def _places(table: pd.DataFrame) -> pd.Series:
    """Neighbouring sites as one place, named after the first."""
    cluster = fclusterdata(table[["lat", "lon"]], SAME_PLACE, "distance", method="single")
    return table["site"].groupby(cluster).transform("min")


def _left_out(table: pd.DataFrame, variants: Variants, places: pd.Series) -> pd.Series:
    """The ensemble, with each place estimated by the choices that suit the others best."""
    members = [member.key for member in members_of(ENSEMBLE.key)]
    candidates = [
        found.assign(**{VEGETATION_INDEX.key: kc * found["grass"]})[members].mean(axis="columns")
        for found in variants.values()
        for kc in _crop_coefficients(found["ndvi"])
    ]
    chosen = pd.Series(np.nan, table.index)
    for place in places.unique():
        here = places == place
        errors = [((candidate - table["tower_et"])[~here] ** 2).mean() for candidate in candidates]
        chosen[here] = candidates[int(np.argmin(errors))][here]
    return chosen


def _crop_coefficients(ndvi: Array) -> list[Array]:
    """Published forms that give desert no ET: Kamble's, and the density one for three heights."""
    cover = ground_cover(ndvi)
    return [
        np.maximum(1.457 * ndvi - 0.1725, 0),
        *((1 + 0.1 * h) * np.minimum(2 * cover, cover ** (1 / (1 + h))) for h in (0.5, 1, 2)),
    ]


def _scores(observed: Array, estimated: Array, places: Array, digits: int = 2) -> list[str]:
    found = statistics.indices(observed, estimated)
    spans = statistics.bootstrap(observed, estimated, ("rmse", "mbe"), groups=places)
    with_span = [
        "{:{f}} ({:{f}} to {:{f}})".format(found[name], *spans[name], f=f"{sign}.{digits}f")
        for name, sign in (("rmse", ""), ("mbe", "+"))
    ]
    return [f"{found['n']:.0f}", *with_span, f"{found['r']:.2f}"]


def _pair(observed: Array, estimated: Array, digits: int | None = None) -> str:
    found = statistics.indices(observed, estimated)
    digits = digits or (0 if observed.abs().max() > 20 else 2)
    return f"{found['rmse']:.{digits}f}, {found['mbe']:+.{digits}f}" if found["n"] else ""


def _by_group(name: str, groups: Array, compared: Mapping[str, tuple[Array, Array]]) -> str:
    rows = []
    for group in sorted(set(groups)):
        here = np.asarray(groups == group)
        pairs = (
            _pair(observed[here], estimated[here]) for observed, estimated in compared.values()
        )
        label = f"{group.left:g} to {group.right:g}" if isinstance(group, pd.Interval) else group
        rows.append((label, here.sum(), *pairs))
    return markdown_table(
        [name.upper() if name == "ndvi" else name.capitalize(), "n", *compared], rows
    )
