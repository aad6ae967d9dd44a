"""The report of a daily ET map."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..feedback import Log
from ..formats.staging import PathLike
from ..science.pixels import WEATHER
from ..science.quality import MEANINGS, Flag
from ..workflows.et_map import EtMap
from ..workflows.et_models.registry import model_named
from ..workflows.maps.pixel_counts import flag_key
from . import map_figures
from .anchor_table import COLUMNS, anchor_rows
from .expected_error import ACCURACY, add_expected_error
from .page import Page

__all__ = ["ACCURACY", "write_map_report"]

MOST_STATIONS = 12


def write_map_report(result: EtMap, path: PathLike, log: Log) -> None:
    """Write the HTML report on a map from `landsat_et`, `sebal`, `ssebop` or `radet`."""
    image, name = result.acquisition, model_named(result.model).name
    page = Page(
        f"Actual ET on {result.date}, by {name}", f"{image.name} ({image.description})", log
    )
    page.headline(f"{result.mean:.2f} mm/day", "mean ETa")
    page.headline(f"{100 * result.valid_share:.1f} %", "of the imaged pixels are valid")
    page.headline(f"{image.acquired:%H:%M} UTC", f"overpass, sun {image.sun.elevation:.0f}° high")
    page.figure(map_figures.eta_map(result), "Daily actual ET. Grey has no data.")
    add_expected_error(page, name, result.unmeasured)
    page.heading("Calibration")
    page.figure(map_figures.diagnostics(result), _caption(result))
    if rows := anchor_rows(result):
        page.table(["", "Hot anchor", "Cold anchor"], list(zip(COLUMNS.values(), *rows))[1:])
    for member in result.members:
        facts = {"Method": model_named(member.key).citation, **member.facts}
        page.facts({f"{member.name}: {fact}": value for fact, value in facts.items()})
    _weather(page, result)
    _flags(page, result)
    page.heading("Settings")
    page.text("Each is named as in scripts and the model builder.")
    _settings(page, {"": result.inputs, **{m.name: m.settings for m in result.members}})
    page.write(path)


def _caption(result: EtMap) -> str:
    if result.anchors:
        return (
            "The hot anchor belongs at the top left of the cloud of pixels and the cold one at its "
            "bottom right. The resistances should level off."
        )
    if "lst" in result.rendered.preview:
        return "Greener pixels should be cooler. Cold ones with little NDVI are water or cloud."
    return "The distribution of ETa."


def _weather(page: Page, result: EtMap) -> None:
    page.heading("Weather used")
    weather = result.weather
    manual = {
        f"{WEATHER[name]}, as given": _file_or_number(v) for name, v in weather.manual.items()
    }
    page.facts({**manual, **{WEATHER[name]: "estimated" for name in weather.derived}}, digits=3)
    if weather.stations is None:
        return
    stations = weather.stations.dropna(axis="columns", how="all")
    labels = {"elevation": "Elevation (m)", **WEATHER}
    columns = [name for name in labels if name in stations]
    if len(stations) > MOST_STATIONS:
        header = [f"{len(stations)} stations", "least", "mean", "greatest"]
        rows = [[labels[n], *stations[n].agg(["min", "mean", "max"]).tolist()] for n in columns]
    else:
        header = ["Station", *stations["station"]]
        rows = [[labels[name], *stations[name].tolist()] for name in columns]
    page.table(header, rows, digits=3)
    if len(stations) > 1:
        page.text("Values are spread between the stations by inverse distance.")


def _flags(page: Page, result: EtMap) -> None:
    pixel_counts = result.rendered.pixel_counts
    owners = {"": "All", **{member.key: member.name for member in result.members}}
    counts = [
        (name, flag, pixel_counts[flag_key(key, flag)])
        for key, name in owners.items()
        for flag in Flag
    ]
    rows = [
        (int(flag), MEANINGS[flag], name, int(count), 100 * count / pixel_counts["valid"])
        for name, flag, count in counts
        if count
    ]
    if rows:
        page.heading("Quality flags")
        page.table(["Flag", "Meaning", "Model", "Pixels", "% of the valid ones"], rows, digits=1)


def _settings(page: Page, groups: Mapping[str, Mapping[str, Any]]) -> None:
    """One table, in which a setting stands once unless the models differ in it."""
    values: dict[str, dict[str, str]] = {}
    for owner, settings in groups.items():
        for name, value in settings.items():
            values.setdefault(name.upper(), {})[owner] = _text(value)
    page.facts(
        {
            name: "; ".join(f"{owner}: {text}" for owner, text in texts.items())
            if len(set(texts.values())) > 1
            else next(iter(texts.values()))
            for name, texts in values.items()
        }
    )


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "not set" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _file_or_number(value: Any) -> Any:
    return value if isinstance(value, (int, float)) else Path(value).name
