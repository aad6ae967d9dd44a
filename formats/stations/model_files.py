"""The weather files of CLIMWAT, CROPWAT, DSSAT, AquaCrop and WOFOST, rewritten as plain tables.

These programs know a column by its place, so the names and units are supplied here.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Log
from ..tables.calendars import full_year
from ..tables.file import Part
from ..tables.text_rows import Rows

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)")
_CLIMWAT_TITLE = re.compile(r'"[^"]*","[^"]*",[-\d. ]+,[-\d. ]+,"[NS]\.L\."')
_FAO_COLUMNS = (
    *("Tmax (degC)", "Tmin (degC)", "RH (%)", "Wind at 2 m (km/day)", "Sunshine (h)"),
    *("Solar radiation (MJ/m2)", "ETo (mm/day)"),
)
_DSSAT_COLUMNS = {"SRAD": "MJ/m2", "TMAX": "degC", "TMIN": "degC", "RAIN": "mm", "DEWP": "degC"}
_DSSAT_COLUMNS |= {"TDEW": "degC", "RHUM": "%", "SUNH": "h", "VAPR": "kPa", "VPRS": "kPa"}
_DSSAT_FACTS = {"LAT": "Latitude", "LONG": "Longitude", "ELEV": "Elevation"}
_DSSAT_FACTS |= {"WTHLAT": "Latitude", "WTHLONG": "Longitude", "WELEV": "Elevation"}
_DSSAT_FACTS |= {"WNDHT": "Wind height", "INSI": "Station"}
_LEAST_WIND_RUN = 20  # km/day; a usual value below this is no wind run
_NO_VALUE = -99


def as_plain_table(part: Part, log: Log) -> Part:
    """The part with named columns if one of these programs wrote it, or else as it is."""
    head = [line.strip() for line in part.lines[:100]] + [""] * 8
    for program, is_its_own, read in (
        ("CLIMWAT", _CLIMWAT_TITLE.match(head[0]), _climwat),
        ("CROPWAT", re.fullmatch(r"CROPWAT [\d.]+ +\w+ data", head[0]), _cropwat),
        ("DSSAT", any(re.match(r"@ *DATE +[A-Z]", line) for line in head), _dssat),
        ("AquaCrop", re.search(r": *First day of record", head[2], re.IGNORECASE), _aquacrop),
        ("WOFOST", _is_cabo(head), _cabo),
    ):
        if is_its_own:
            log.note(f"{part.title or part.name} was read as a weather file of {program}.")
            return replace(part, lines=(), grid=read(part.lines, part.title or part.name))
    return part


def _numbers(line: str) -> list[str]:
    """The words of a line that holds only numbers."""
    words = line.split()
    return [word.replace(",", ".") for word in words] if all(map(_NUMBER.fullmatch, words)) else []


def _title(facts: dict[str, str]) -> Rows:
    """Title rows, without the facts that the file gives as missing."""
    missing = re.compile(r"|-99(\.[09]*)?")
    return [[f"{name}: {value}"] for name, value in facts.items() if not missing.fullmatch(value)]


def _months(lines: Sequence[str], name: str) -> Rows:
    """The twelve rows that CLIMWAT and CROPWAT share."""
    rows = [row for row in map(_numbers, lines) if len(row) == len(_FAO_COLUMNS)]
    if len(rows) != 12:
        raise InputError(
            f"{name} does not hold twelve months of climate. In CROPWAT, copy the table with its "
            "headers into a spreadsheet, and import that."
        )
    values = np.array(rows, float)
    if (values[:, :-1] <= _NO_VALUE).all():
        return [["Month", "supplied_eto"], *([str(i), row[-1]] for i, row in enumerate(rows, 1))]
    names = list(_FAO_COLUMNS)
    if (values[:, 0] < values[:, 1]).all():
        names[:2] = names[1::-1]
    return [["Month", *names], *([str(i), *row] for i, row in enumerate(rows, 1))]


def _climwat(lines: Sequence[str], name: str) -> Rows:
    _, station, elevation, latitude, side, longitude, *_ = [*next(csv.reader(lines[:1])), ""]
    if max(len(_numbers(line)) for line in lines) < len(_FAO_COLUMNS):
        raise InputError(
            f"{name} holds only ETo and rain. The climate of this station is in the .pen file of "
            "the same name: import that one."
        )
    latitude = f"{latitude.strip(' -')} {side[0]}"
    facts = {"Station": station, "Latitude": latitude, "Longitude": longitude}
    return _title(facts | {"Elevation": elevation}) + _months(lines[1:], name)


def _cropwat(lines: Sequence[str], name: str) -> Rows:
    if "Climate" not in lines[0]:
        raise InputError(
            f"{name} is a CROPWAT file without climate. Import the station's .pem or .pen file."
        )
    station, elevation, position = [*lines[3:6], "", "", ""][:3]
    facts = dict(zip(("Latitude", "Longitude"), _numbers(position)))
    facts |= {"Station": station.strip(), "Elevation": "".join(_numbers(elevation)[:1])}
    return _title(facts) + _months(lines[6:], name)


def _dssat(lines: Sequence[str], name: str) -> Rows:
    facts: dict[str, str] = {}
    records: list[dict[str, str]] = []
    header = ""
    for line in lines:
        if line.startswith("@"):
            header = line.replace("@", " ").split("!")[0]
        elif header and line.strip(" \x1a") and not line.lstrip().startswith(("!", "*", "$")):
            cells = _under_names(line.split("!")[0], header)
            if "DATE" in cells:
                records.append(cells)
            else:
                facts |= {_DSSAT_FACTS[key]: cells[key] for key in cells if key in _DSSAT_FACTS}
    if not re.search("[1-9]", facts.get("Wind height", "")):
        facts.pop("Wind height", None)
    codes = list(dict.fromkeys(code for cells in records for code in cells if code != "DATE"))
    winds = [float(n) for cells in records for n in _numbers(cells.get("WIND", "")) if float(n) > 0]
    units = _DSSAT_COLUMNS | ({"WIND": "km/day"} if np.median(winds or 0) > _LEAST_WIND_RUN else {})
    rows = [
        ["Year", "DOY", *(f"{code} ({units[code]})" if code in units else code for code in codes)]
    ]
    for cells in records:
        if not re.fullmatch(r"\d{1,5}|\d{7}", date := cells["DATE"]):
            raise InputError(
                f'{name}: "{date}" is not a date of the form YYDDD. Correct that line.'
            )
        year, doy = divmod(int(date), 1000)
        rows.append([str(full_year(year)), str(doy), *(cells.get(code, "") for code in codes)])
    return _title(facts) + rows


def _under_names(line: str, header: str) -> dict[str, str]:
    """DSSAT's values end under the ends of their names, and some may be blank."""
    names, words = header.split(), line.split()
    if len(words) != len(names):
        ends = np.array([match.end() for match in re.finditer(r"\S+", header)])
        words = [""] * len(names)
        for word in re.finditer(r"-?[^\s-]+", line):
            words[int(np.abs(ends - word.end()).argmin())] += word[0]
    return dict(zip(names, words))


def _aquacrop(lines: Sequence[str], name: str) -> Rows:
    try:
        step, day, month, year = (int(line.split(":")[0]) for line in lines[1:5])
        first = np.datetime64(f"{year:04}-{month:02}-{day:02}")
        rule = next(i for i, line in enumerate(lines) if line.strip().startswith("==="))
    except (ValueError, StopIteration):
        raise InputError(
            f"{name} looks like an AquaCrop file, but lines 2 to 5 do not give its step and first "
            "date, or the line of = signs is missing. Save it again in AquaCrop."
        ) from None
    if step not in (1, 3):
        raise InputError(f"{name} holds ten-day records. Give daily or monthly records.")
    values = [line.split() for line in lines[rule + 1 :] if line.strip(" \t\x1a")]
    label = lines[rule - 1].lower()
    if values and len(values[0]) == 2:
        names = ["Tmin (degC)", "Tmax (degC)"]
    else:
        names = ["Rain (mm)" if re.search("rain|prec", label) else "supplied_eto"]
        names = names if re.search("rain|prec|et[o0]", label) else [lines[rule - 1].strip()]
    start = first.astype("datetime64[M]") if step == 3 else first
    return [["Date", *names], *([str(start + i), *row] for i, row in enumerate(values))]


def _is_cabo(head: Sequence[str]) -> bool:
    """Comments, a line with the position and Angstrom's two coefficients, then nine columns."""
    sizes = [len(_numbers(line)) for line in head if line and not line.startswith("*")]
    return head[0].startswith("*") and sizes[:3] == [5, 9, 9]


def _cabo(lines: Sequence[str], _: str) -> Rows:
    site, *rows = (row for row in map(_numbers, lines) if row)
    has_sunshine = float(site[3]) > 0 and float(site[4]) > 0
    names = ["Year", "DOY", "Sunshine (h)" if has_sunshine else "Solar radiation (kJ/m2)"]
    names += ["Tmin (degC)", "Tmax (degC)", "Vapour pressure (kPa)", "Wind at 2 m (m/s)"]
    title = _title(dict(zip(("Longitude", "Latitude", "Elevation"), site)))
    return [*title, [*names, "Rain (mm)"], *(row[1:] for row in rows if row[0] != "-999")]
