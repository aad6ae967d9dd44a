"""What an import lacks for reference ET, and the unused columns that may hold it."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ...formats.stations.column_values import Reading
from ...formats.stations.recognition import Heading, is_wind_component, is_wind_extreme
from ...formats.stations.records import Records
from ...formats.stations.variables import WEATHER
from ...formats.tables.numbers import parse_numbers
from ...formats.tables.units import KINDS, fold
from ...wording import listed
from .import_checks import HUMIDITY, NEEDS

# For each quantity: the variables that give it, and the ideas in a header that suggest it.
_USEFUL = {
    "air temperature": (("tmax", "tmin", "tair"), {"temperature"}),
    "humidity": (("rh", *HUMIDITY, "twet", "q", "vpd"), {"humidity", "dew", "vapour"}),
    "wind": (("wind",), {"wind", "speed", "gust"}),
    "solar radiation": (("rs",), {"radiation", "solar"}),
    "rain": (("rain",), {"rain"}),
}
_TELLING_UNITS = {
    "wind": "speed",
    "solar radiation": "energy",
    "rain": "depth",
}  # whatever the column's name
_IS_ANOTHER = re.compile(r"dir|flag|\bq[ac]\b|chill")
_HOW = "name it in Columns, as in tmax=MX[degF]; wind=UA[mph]"


def require_weather(records: Records, readings: Mapping[str, Reading], log: Log) -> None:
    """Name what reference ET will lack, and refuse a table in which nothing was recognised."""
    found = set(readings) | ({"ea"} if set(readings) & {"twet", "q", "vpd"} else set())
    lacking = [need for need, names in NEEDS.items() if not found & set(names)]
    if "air temperature" not in lacking and not records.is_sub_daily:
        absent = [
            word for name, word in (("tmax", "maximum"), ("tmin", "minimum")) if name not in found
        ]
        lacking = [f"{' and '.join(absent)} temperature", *lacking] if absent else lacking
    unused = _unused(records, readings)
    remarks = [
        _remark_on(quantity, variables[0], alike)
        for quantity, (variables, ideas) in _USEFUL.items()
        if not set(variables) & {*readings, *records.table.given}
        and (
            alike := [
                h for h in unused if _suggests(h, quantity, ideas) and _has_numbers(h, records)
            ]
        )
        and not any(f'"{alike[0].column}"' in warning for warning in log.warnings)
    ]
    if lacking:
        text = f"{records.name}: no {', no '.join(lacking)} was found"
        names = [heading.column for heading in unused[:30]]
        advice = f" If a column holds it, {_HOW}. Not used: {', '.join(names)}." if names else ""
        if not readings:
            raise InputError(
                " ".join([f"{text}, so it cannot give reference ET.{advice}", *remarks])
            )
        log.warn(f"{text}, so reference ET will rest on estimates or be empty.{advice}")
    for remark in remarks:
        log.warn(f"{records.name}: {remark}")


def _unused(records: Records, readings: Mapping[str, Reading]) -> list[Heading]:
    used = {choice.column for choice in records.choices.values()}
    used |= {reading.column for reading in readings.values()}
    return [heading for name, heading in records.table.headings.items() if name not in used]


def _suggests(heading: Heading, quantity: str, ideas: set[str]) -> bool:
    if "net" in heading.wording.ideas or _IS_ANOTHER.search(fold(heading.label)):
        return False
    if heading.wording.ideas & ideas or (quantity == "wind" and is_wind_component(heading)):
        return True
    kind = _TELLING_UNITS.get(quantity)
    unit = heading.unit(kind)[0] if kind and not heading.wording.ideas else None
    return bool(
        kind and unit and unit.name in KINDS[kind] and unit.name not in ("m", "cm", "km", "mi")
    )


def _has_numbers(heading: Heading, records: Records) -> bool:
    return bool(np.isfinite(parse_numbers(records.cells[heading.column]).values).any())


def _remark_on(quantity: str, variable: str, alike: list[Heading]) -> str:
    names = listed([heading.column for heading in alike], 5, quote=True)
    text = f"No column gives {quantity}. Left out: {names}."
    if peaks := [heading for heading in alike if quantity == "wind" and is_wind_extreme(heading)]:
        return f'{text} "{peaks[0].column}" is a maximum, not a mean wind.'
    return (
        f"{text} Such a name suggests a peak, one hour's reading or another quantity. If it is the "
        f"{WEATHER[variable].noun} after all, name it in Columns as {variable}."
    )
