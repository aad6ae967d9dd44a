"""Says what the files lack, and what to download."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...formats import dates
from ...formats.gridded.fields import position_text
from ...formats.gridded.products import PRODUCTS
from ...science.arrays import Array
from ...wording import listed
from .calendar import Calendar
from .quantities import FOR_ET, SUPPLIED, quantities_for
from .sources import Source

ORDER_ALL_HOURS = "Download all hours, from the day before the first day to the day after the last."


def needs_met(sources: Sequence[Source], allow_missing: bool, log: Log) -> list[str]:
    """Which of the inputs to reference ET the files hold.

    Lacking one is an error, unless a reference ET is supplied, or it is allowed and is not
    temperature.
    """
    met = [need for need in FOR_ET if any(quantities_for(need, source) for source in sources)]
    if len(met) == len(FOR_ET):
        return met
    lacking = [need for need in FOR_ET if need not in met]
    order = next((s.product.order for s in sources if s.product.order), PRODUCTS[0].order)
    held = dict.fromkeys(n for s in sources for names in s.variables.values() for n in names)
    files = [file for source in sources for file in source.files]
    verb = "holds" if len(files) == 1 else "hold"
    text = (
        f"{listed(files)} {verb} {', '.join(held)}, but no {listed(lacking, 4, 'or')} fit for "
        f"reference ET. Download {'; '.join(order[need] for need in lacking)}."
    )
    if any(quantities_for(SUPPLIED, source) for source in sources):
        uses = (
            "The supplied reference ET serves for the day; for the overpass hour and the other "
            "equations, FAO-56's estimates for missing data will take the place of the rest."
            if "temperature" in met
            else "As it is, the layer serves for seasonal totals and crop ET, but not for maps."
        )
        log.warn(f"{text} {uses}")
    elif allow_missing and "temperature" in met:
        log.warn(
            f"{text} Until then FAO-56's estimates for missing data will be used, which are far "
            "less accurate."
        )
    else:
        raise InputError(text + _other_remedies(sources, met))
    return met


def places_with_data(
    sources: Sequence[Source], needs: Sequence[str], places: pd.DataFrame, log: Log
) -> Array:
    """Which places have data for every need. It is an error if none that is `wanted` has."""
    wanted = places["wanted"].to_numpy(bool)
    usable, reasons = np.ones(len(places), bool), []
    for need in needs or [SUPPLIED]:
        givers = [source for source in sources if quantities_for(need, source)]
        reaches = [[s.reach[quantity] for quantity in quantities_for(need, s)] for s in givers]
        inside = np.any([np.all([r.inside for r in each], axis=0) for each in reaches], axis=0)
        found = np.any([np.all([r.has_data for r in each], axis=0) for each in reaches], axis=0)
        if (outside := usable & wanted & ~inside).any():
            reasons.append(
                f"The files with {need} (such as {reaches[0][0].file}) cover "
                f"{reaches[0][0].coverage}, and {_named(places[outside])} outside. Download an "
                "area that reaches a cell beyond every point."
            )
        if (at_sea := usable & wanted & inside & ~found).any():
            reasons.append(
                f"{_named(places[at_sea])} where {givers[0].title} has no {need}, as over the sea. "
                "Choose places on land, or download ERA5, which covers the sea too."
            )
        usable &= found
    if not (usable & wanted).any():
        raise InputError(" ".join(reasons))
    for reason in reasons:
        log.warn(f"Left out: {reason}")
    for source in sources:
        if (borrowed := source.borrowed & usable & wanted).any():
            log.warn(
                f"{_named(places[borrowed])} in a cell of {source.title} without data, as over the "
                f"sea. The nearest cell with data was read, up to "
                f"{source.distance[borrowed].max():.0f} km away (flag nearest_land_cell)."
            )
    return usable


def report_broken_days(
    sources: Sequence[Source], whole: dict[str, Array], calendar: Calendar, log: Log
) -> None:
    """Name the days that are not `whole` (by need, day and place), and stop if all are such."""
    complete = np.all(list(whole.values()), axis=0)
    broken = np.flatnonzero(~complete.all(axis=1))
    if not complete.any():
        nearest = min(broken[:400], key=lambda day: _shortfall(sources, whole, calendar, day))
        raise InputError(
            f"The files make no whole local day in the zone {calendar.zone}. "
            f"{_why_broken(sources, whole, calendar, nearest)} "
            + (ORDER_ALL_HOURS if calendar.hourly else "Download the same days of each variable.")
        )
    # A download in UTC days nearly always begins and ends in the middle of a local day.
    days = calendar.days
    at_edge = ~(np.isin(days - dates.DAY, days) & np.isin(days + dates.DAY, days))[broken]
    good = days[complete.any(axis=1)]
    at_edge &= np.isin(days[broken], [good - dates.DAY, good + dates.DAY])
    at_edge &= calendar.hourly & ~complete[broken].any(axis=1)
    is_supplied = any(quantities_for(SUPPLIED, source) for source in sources)
    fate = "were left out" + ", unless they have a supplied reference ET" * is_supplied
    for chosen, say in ((broken[at_edge], log.note), (broken[~at_edge], log.warn)):
        if len(chosen):
            say(
                f"Incomplete local days {fate}: {listed(days[chosen].astype(str))}. "
                f"{_why_broken(sources, whole, calendar, chosen[0])}"
            )


def _other_remedies(sources: Sequence[Source], met: Sequence[str]) -> str:
    text = ""
    hourly = [s for source in sources if source.product.hours == 1 for s in source.series.values()]
    if hourly and (most := max(len(series.times) for series in hourly)) < 25:
        text += f" There are also too few hours for a local day, only {most}. {ORDER_ALL_HOURS}"
    if "temperature" in met:
        text += ' Or tick "Go on without humidity, wind or radiation" (ALLOW_MISSING).'
    return text


def _named(places: pd.DataFrame) -> str:
    names = []
    for name, x, y in zip(places["station"], places["longitude"], places["latitude"]):
        names.append(name if name == position_text(x, y) else f'"{name}" ({position_text(x, y)})')
    return f"{listed(names)} {'lies' if len(names) == 1 else 'lie'}"


def _missing(need: str, source: Source, calendar: Calendar, day: int) -> Array:
    needed = calendar.days[[day]].astype("datetime64[s]")
    if source.product.step == "hours":
        needed = calendar.stamps_needed(day, source.product)
    held = [np.isin(needed, source.series[q].times) for q in quantities_for(need, source)]
    return needed[~np.all(held, axis=0)]


def _gaps(
    sources: Sequence[Source], whole: dict[str, Array], calendar: Calendar, day: int
) -> dict[str, tuple[Source, Array]]:
    """For each need that a day lacks, the source that comes nearest and its missing timestamps."""
    gaps = {}
    for need in (need for need in whole if not whole[need][day].all()):
        options = [
            (s, _missing(need, s, calendar, day)) for s in sources if quantities_for(need, s)
        ]
        gaps[need] = min(options, key=lambda option: len(option[1]) * option[0].product.hours)
    return gaps


def _shortfall(
    sources: Sequence[Source], whole: dict[str, Array], calendar: Calendar, day: int
) -> int:
    gaps = _gaps(sources, whole, calendar, day).values()
    return sum(len(timestamps) * source.product.hours for source, timestamps in gaps)


def _why_broken(
    sources: Sequence[Source], whole: dict[str, Array], calendar: Calendar, day: int
) -> str:
    causes: dict[str, list[str]] = {}
    for need, (source, timestamps) in _gaps(sources, whole, calendar, day).items():
        if not len(timestamps):
            cause = "has empty or impossible values"
        elif source.product.step == "hours":
            cause = f"lacks {_spans(timestamps, source.product.hours)} UTC"
        else:
            cause = "lacks that day"
        causes.setdefault(f"{source.product.title} {cause}", []).append(need)
    texts = [f"{cause} ({', '.join(needs)})" for cause, needs in causes.items()]
    return f"For {calendar.days[day]}, {'; '.join(texts)}."


def _spans(timestamps: Array, hours: int) -> str:
    runs = np.split(timestamps, np.flatnonzero(np.diff(timestamps) > hours * dates.HOUR) + 1)
    ends = (dict.fromkeys(np.datetime_as_string(run[[0, -1]], "m")) for run in runs)
    return listed([" to ".join(pair).replace("T", " ") for pair in ends], 4)
