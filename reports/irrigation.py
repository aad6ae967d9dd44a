"""The report of irrigation use, and the parts of it that the report of a whole study shares."""

from __future__ import annotations

import math
from functools import partial
from typing import Callable, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..feedback import Log
from ..formats import dates
from ..formats.staging import PathLike
from ..wording import listed
from ..workflows.irrigation_use import IrrigationUse
from ..workflows.water.use_tables import MOST_RAINFED, PLAUSIBLE_FRACTION
from .expected_error import add_expected_error, origin_of, period_error
from .field_map import draw_fields
from .figures import BLUE, GREEN, GREY, RED, new_figure
from .page import Page, whole

_MOST_ROWS = 200
_MOST_LOOKED_AT = 20
_HEADINGS = {
    "month": "Month",
    "by": "Grouped by",
    "group": "Group",
    "id": "Field",
    "n_fields": "Fields",
    "area_ha": "Area (ha)",
    "et_mm": "ET (mm)",
    "rain_mm": "Rain (mm)",
    "effective_rain_mm": "Effective rain (mm)",
    "consumed_mm": "Consumed (mm)",
    "consumed_m3": "Consumed (m³)",
    "applied_m3": "Applied (m³)",
    "delivered_m3": "Delivered (m³)",
    "metered_area_ha": "Metered area (ha)",
    "consumed_fraction": "Consumed / delivered",
    "adequacy": "Adequacy",
    "deficit": "Deficit",
    "equity_cv": "Variation",
}


_QUANTITIES = {"consumed": "of irrigation water were consumed.", "et": "of ET, rain included."}

ErrorOver = Callable[[int], float]  # the mm by which a field's ET over so many days may be off


class Answer(NamedTuple):
    """A total of all fields with its range. `only_months` is empty if it is for the whole
    period.
    """

    quantity: str
    only_months: str
    area_ha: float
    m3: float
    low_m3: float
    high_m3: float
    mm: float
    low_mm: float
    high_mm: float


def write_irrigation_report(result: IrrigationUse, path: PathLike, log: Log | None = None) -> None:
    """Write the HTML report on a result of `irrigation_use`."""
    first, last = period_of(result)
    page = Page("Irrigation use", f"{first} to {last}", log)
    add_answer(page, result, partial(period_error, *origin_of(result.rasters)))
    add_months(page, result)
    add_groups(page, result)
    add_fields_to_check(page, result)
    _add_error(page, result)
    add_limits(page)
    add_fields(page, result)
    add_method(page, result)
    page.write(path)


def period_of(result: IrrigationUse) -> tuple[np.datetime64, np.datetime64]:
    first, last = (
        dates.days_of(result.fields[name].to_numpy()[0]) for name in ("date", "end_date")
    )
    return first, last


def answers(result: IrrigationUse, error_over: ErrorOver) -> list[Answer]:
    """Consumed water and ET of all fields. Where months are empty, they are those of the others."""
    total, months, found = result.groups.iloc[-1], by_month(result), []
    for name, area in (("consumed", "consumed_area_ha"), ("et", "area_ha")):
        mm, m3, days, period = total[f"{name}_mm"], total[f"{name}_m3"], days_of(result), ""
        if math.isnan(m3):
            known = months[months[f"{name}_m3"].notna()]
            mm, m3, days = (known[column].sum() for column in (f"{name}_mm", f"{name}_m3", "days"))
            period = listed(known["month"], 12)
        if days:
            hectares = (
                total[area] if not period else m3 / mm / 10 if mm else known["area_ha"].mean()
            )
            low, high = np.maximum(mm - error_over(days), 0), mm + error_over(days)
            found.append(
                Answer(
                    name,
                    period,
                    hectares,
                    m3,
                    10 * hectares * low,
                    10 * hectares * high,
                    mm,
                    low,
                    high,
                )
            )
    return found


def headlines(result: IrrigationUse, error_over: ErrorOver) -> list[tuple[str, str]]:
    """The main figures, each with its meaning."""
    total, found = result.groups.iloc[-1], []
    for one in answers(result, error_over):
        texts = [_QUANTITIES[one.quantity], f"That is {one.mm:.0f} mm on {one.area_ha:,.1f} ha."]
        if one.only_months:
            texts.insert(1, f"It is for {one.only_months} only. The other months are empty.")
        if math.isfinite(one.high_mm):
            texts.append(
                f"Range: {one.low_m3:,.0f} to {one.high_m3:,.0f} m³, or {one.low_mm:.0f} to "
                f"{one.high_mm:.0f} mm."
            )
        found.append((f"{one.m3:,.0f} m³", " ".join(texts)))
    if math.isfinite(total["consumed_fraction"]):
        label = f"of the metered water was consumed, on {total['metered_area_ha']:,.1f} ha."
        found.append((f"{total['consumed_fraction']:.0%}", label))
    if count := result.fields["consumed_mm"].count():
        label = "fields have a result for the whole period."
    else:
        count, label = total["n_fields"], "fields have ET for the whole period."
    return [*found, (f"{count} of {len(result.fields)}", label)]


def add_answer(page: Page, result: IrrigationUse, error_over: ErrorOver) -> None:
    """The headline figures and the map."""
    for headline in headlines(result, error_over):
        page.headline(*headline)
    has_use = result.fields["consumed_mm"].notna()
    if has_use.any() or result.groups.iloc[-1]["n_fields"]:
        name, label = (
            ("consumed_mm", "Irrigation water consumed (mm)")
            if has_use.any()
            else ("et_mm", "ET (mm)")
        )
        figure, (chart,) = new_figure(height=5)
        is_shown = ~result.fields["flags"].str.contains(r"(?<!\w)outside").to_numpy(bool)
        draw_fields(chart, result.outlines, result.fields[name].to_numpy(), label, is_shown)
        page.figure(figure, f"{label} over the whole period. Grey fields have no value.")


def add_months(page: Page, result: IrrigationUse) -> None:
    months = by_month(result)
    page.heading("By month")
    if months["et_mm"].notna().any():
        page.figure(
            _bars(months),
            "ET as the mean of the fields that have a value in that month, weighted by area.",
        )
    page.frame(_shown(months.assign(month=[page.month(one) for one in months["month"]])))


def by_month(result: IrrigationUse) -> pd.DataFrame:
    """All fields together. Depths are means over the area that has a value."""
    rows = result.monthly
    names, month = np.unique(rows["date"].to_numpy().astype("datetime64[M]"), return_inverse=True)

    def total(values: pd.Series) -> pd.Series:
        return values.groupby(month).sum(min_count=1)

    depths = ("et_mm", "rain_mm", "effective_rain_mm", "consumed_mm")
    lengths = (rows["end_date"].to_numpy() - rows["date"].to_numpy()) // dates.DAY + 1
    table = {"days": pd.Series(lengths).groupby(month).first()}
    table |= {"area_ha": total(rows["area_ha"] + 0 * rows["et_mm"])}
    table |= {
        name: total(rows[name] * rows["area_ha"]) / total(rows["area_ha"] + 0 * rows[name])
        for name in depths
    }
    table |= {name: total(rows[name]) for name in ("et_m3", "consumed_m3", "applied_m3")}
    return pd.DataFrame({"month": names.astype(str), **table})


def add_groups(page: Page, result: IrrigationUse) -> None:
    page.heading("By group")
    if len(result.groups) > _MOST_ROWS:
        page.text(
            f"The first {_MOST_ROWS} groups, and all together. The table holds all "
            f"{len(result.groups) - 1}."
        )
    groups = pd.concat([result.groups.iloc[:-1].head(_MOST_ROWS), result.groups.tail(1)])
    page.frame(
        _shown(groups.drop(columns=["rain_mm", "effective_rain_mm", "deficit", "applied_m3"]))
    )
    page.text(
        "Variation is the standard deviation of the fields' ET over its mean. Under 0.10 "
        "is good, and over 0.25 is poor."
    )


def add_fields_to_check(page: Page, result: IrrigationUse) -> None:
    """The fields with the gravest reason first, and the largest among equals."""
    fields = result.fields
    has_use, is_irrigated = fields["consumed_mm"].notna(), fields["consumed_mm"] >= MOST_RAINFED
    is_doubted = fields["flags"].str.contains("check_meter")
    reasons = {
        "It consumed more than its meter shows.": is_doubted & ~(fields["consumed_fraction"] < 1),
        f"It consumed under {PLAUSIBLE_FRACTION[0]:.0%} of what its meter shows.": is_doubted
        & (fields["consumed_fraction"] < 1),
        "It has no ET in at least one month.": fields["et_mm"].isna(),
        "Its station has no rain record in at least one month.": ~has_use
        & fields["et_mm"].notna()
        & has_use.any(),
        "Its ET is under 70 % of the crop's need.": is_irrigated & (fields["adequacy"] < 0.7),
        "Its ET is over 30 % below the best of its group.": is_irrigated
        & (fields["deficit"] > 0.3)
        & (len(result.groups) > 1),
        "Its ET is uneven, with a uniformity under 0.75.": is_irrigated
        & (fields["uniformity"] < 0.75),
        "It may not have been irrigated.": has_use & ~is_irrigated,
    }
    marks = np.array(list(reasons.values()))
    found = np.flatnonzero(marks.any(axis=0))
    found = found[np.lexsort([-fields["area_ha"].to_numpy()[found], marks.argmax(axis=0)[found]])]
    page.heading("Fields that need a look")
    if result.unmatched:
        page.text(
            "These ids of the meter table name no field and no group: "
            f"{listed(result.unmatched, 1000, quote=True)}."
        )
    if not len(found):
        page.text("No field stands out.")
        return
    if len(found) > _MOST_LOOKED_AT:
        page.text(f"The first {_MOST_LOOKED_AT} of {len(found)}.")
    found, texts = found[:_MOST_LOOKED_AT], np.array(list(reasons))
    table = _shown(
        fields.iloc[found][
            ["id", "area_ha", "et_mm", "consumed_mm", "delivered_m3", "consumed_fraction"]
        ]
    )
    page.frame(table.assign(Why=[" ".join(texts[marks[:, field]]) for field in found]))


def _add_error(page: Page, result: IrrigationUse) -> None:
    if result.rasters:
        add_expected_error(page, *origin_of(result.rasters), days_of(result))
    else:
        page.heading("The error to expect")
        page.text(
            "A field series does not say which model made it, so its error is not known here. See "
            "the report of ET per field."
        )


def add_limits(page: Page) -> None:
    page.text(
        "All ET that rain does not explain counts as irrigation. Shallow groundwater, water that "
        "runs on from elsewhere, and the error of ET are counted in it. A range holds the error of "
        "ET alone. Applied water also rests on the efficiency, which is a typical value unless you "
        "measured it."
    )


def add_fields(page: Page, result: IrrigationUse) -> None:
    page.heading("By field")
    fields = result.fields
    if len(fields) > _MOST_ROWS:
        page.text(f"The {_MOST_ROWS} largest fields. The layer holds all {len(fields)}.")
        fields = fields.nlargest(_MOST_ROWS, "area_ha")
    page.frame(_shown(fields.drop(columns="rain_mm")))


def add_method(page: Page, result: IrrigationUse) -> None:
    page.heading("How it was worked out")
    page.text(
        "Consumed water is ET less effective rain. Applied water is consumed water over the "
        "efficiency. Delivered water is what the meters show, and it is compared with the water "
        "consumed on the same days. Adequacy is ET over the crop's need. Deficit is the share by "
        "which ET falls short of the best fields of the group. An empty cell is not known, and is "
        "not 0."
    )
    page.facts(result.settings)


def days_of(result: IrrigationUse) -> int:
    first, last = period_of(result)
    return int((last - first) // dates.DAY) + 1


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that have a heading and a value, with mm and m3 as whole numbers."""
    columns = {
        heading: whole(table[name]) if name.endswith(("_mm", "_m3")) else table[name]
        for name, heading in _HEADINGS.items()
        if name in table and table[name].notna().any()
    }
    return pd.DataFrame(columns)


def _bars(months: pd.DataFrame) -> Figure:
    figure, (plot,) = new_figure(height=3.2)
    places, rain = np.arange(len(months)), months["effective_rain_mm"].to_numpy()
    if (is_split := ~np.isnan(rain)).any():
        plot.bar(places[is_split], rain[is_split], color=GREEN, label="ET from rain")
        plot.bar(
            places[is_split],
            months["consumed_mm"][is_split],
            bottom=rain[is_split],
            color=BLUE,
            label="ET from irrigation",
        )
    if (is_whole := ~is_split & months["et_mm"].notna().to_numpy()).any():
        plot.bar(
            places[is_whole],
            months["et_mm"][is_whole],
            color=GREY,
            label="ET, with no record of rain",
        )
    for place in places[months["et_mm"].isna()]:
        plot.text(place, 0, " no ET", color=RED, ha="center", va="bottom", rotation=90)
    step = len(places) // 12 + 1
    plot.set(
        xticks=places[::step],
        xticklabels=months["month"][::step],
        ylabel="mm",
        xlim=(-0.6, len(places) - 0.4),
    )
    plot.legend(frameon=False, ncol=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure
