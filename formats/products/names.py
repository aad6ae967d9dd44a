"""What the name of an external raster says about its date and content."""

from __future__ import annotations

import calendar
import datetime as dt
import re
from typing import Callable, NamedTuple

Period = tuple[dt.date, dt.date]


class Named(NamedTuple):
    """All that a name tells; each part is empty where it does not."""

    period: Period | None = None
    quantity: str = ""  # a key of QUANTITIES, or "reference" for reference ET
    unit: str = ""  # for ET, "mm/day" or "mm": in the name, or as the product is published
    scale: float | None = None  # of the product's whole numbers, where its files omit it
    family: str = ""  # the name without its date, which the files of a series share
    landsat_path: int | None = None
    warning: str = ""  # another way to read the date


def _day(year: int, month: int, day: int) -> Period:
    return (dt.date(year, month, day),) * 2


def _day_of_year(year: int, day: int) -> Period:
    if not 1 <= day <= 365 + calendar.isleap(year):
        raise ValueError(day)
    return (dt.date(year, 1, 1) + dt.timedelta(day - 1),) * 2


def _range(*numbers: int) -> Period:
    first, last = dt.date(*numbers[:3]), dt.date(*numbers[3:])
    if last < first:
        raise ValueError(last)
    return first, last


def _month(year: int, month: int) -> Period:
    return _range(year, month, 1, year, month, calendar.monthrange(year, month)[1])


def _year(year: int) -> Period:
    return _range(year, 1, 1, year, 12, 31)


def _dekad(year: int, month: int, third: int) -> Period:
    first = dt.date(year, month, 10 * third - 9)
    return first, _month(year, month)[1] if third == 3 else first + dt.timedelta(9)


def _dekad_of_year(year: int, number: int) -> Period:
    return _dekad(year, (number + 2) // 3, (number - 1) % 3 + 1)


def _dekad_of_day(year: int, month: int, day: int) -> Period:
    return _dekad(year, month, min((day + 9) // 10, 3))


def _eight_days(year: int, day: int) -> Period:
    first = _day_of_year(year, day)[0]
    return first, min(first + dt.timedelta(7), dt.date(year, 12, 31))


def _day_first_or_month_first(one: int, other: int, year: int) -> Period:
    if one != other and max(one, other) <= 12:
        raise ValueError("either order is possible")
    return _day(year, min(one, other), max(one, other))


class _Rule(NamedTuple):
    pattern: str
    period: Callable[..., Period]
    unit: str = ""
    scale: float | None = None


_YEAR = r"((?:19|20)\d\d)"
_MONTH = r"(0[1-9]|1[0-2])"
_DATE = _YEAR + r"[-_.]?" + _MONTH + r"[-_.]?([0-2]\d|3[01])"
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WORDY_DATE = rf"(?i)(?<![^\W_])(\d\d?)[-_. ]?({'|'.join(_MONTH_NAMES)})[a-z]*[-_. ]?{_YEAR}(?!\d)"
_WAPOR = r"l[123][-_](?:[a-z]{3}[-_])?(?:aeti|ret|e|t|i)[-_]"
_REGION = r"(?:[a-z]+[_.]){0,2}"  # level 3's code, or what a download script put there
_LANDSAT = r"l[cotem]0\d_\w{4}_(?P<path>\d{3})\d{3}_"
# A name is read by the first rule that matches it: products first, then plain dates.
_RULES = (
    _Rule(_LANDSAT + _DATE + r"(?:_\d{8}_\d\d_(?:t1|t2|rt))?", _day),
    _Rule(r"l[cotem]0\d_(?P<path>\d{3})\d{3}_" + _DATE, _day),
    _Rule(r"l[cotem]0\d_[a-z]{2}_\d{6}_" + _DATE + r"_\d{8}", _day),
    _Rule(r"l[cotem]\d(?P<path>\d{3})\d{3}" + _YEAR + r"(\d{3})[a-z]{3}\d\d", _day_of_year),
    _Rule(_WAPOR + r"d[-_.]" + _REGION + _YEAR + r"-(\d\d)-d([123])", _dekad, "mm/day", 0.1),
    _Rule(_WAPOR + r"d[-_.]" + _REGION + _DATE, _dekad_of_day, "mm/day", 0.1),
    _Rule(_WAPOR + r"(?:e[-_.])?" + _DATE, _day, "mm/day", 0.1),
    _Rule(_WAPOR + r"m[-_.]" + _REGION + _YEAR + r"[-_]?(\d\d)(?:-?01)?", _month, "mm", 0.1),
    _Rule(_WAPOR + r"a[-_.]" + _REGION + _YEAR + r"(?:-?01-?01)?", _year, "mm", 0.1),
    _Rule(_WAPOR + r"(\d\d)(\d\d)m", _month, "mm", 0.1),
    _Rule(_WAPOR + r"(\d\d)(\d\d)", _dekad_of_year, "mm/day", 0.1),
    _Rule(_WAPOR + r"(\d\d)", _year, "mm", 0.1),
    _Rule(r"^det" + _YEAR + r"(\d{3})", _day_of_year, "mm/day"),
    _Rule(r"^m" + _YEAR + r"(\d\d)(?=.*ssebop)", _month, "mm"),
    _Rule(r"^y" + _YEAR + r"(?=\D.*ssebop)", _year, "mm"),
    _Rule(r"^d" + _YEAR + r"(\d\d)([123])(?=.*ssebop)", _dekad, "mm"),
    _Rule(r"^d(\d\d)(\d\d)([123])(?=.*ssebop)", _dekad, "mm"),
    _Rule(r"m[oy]d16a2.*?(?:\.a|doy)" + _YEAR + r"(\d{3})", _eight_days, "mm", 0.1),
    _Rule(_DATE + r"(?:[-_ ]+(?:to[-_ ])?)" + _DATE, _range),
    _Rule(_YEAR + r"[-_]?(\d\d)[-_]?d([123])", _dekad),
    _Rule(_DATE + r"(?:t?\d{6}|t?\d{4})?", _day),
    _Rule(_YEAR + r"[-_.](\d\d?)[-_.](\d\d?)", _day),
    _Rule(r"(\d\d?)[-_.](\d\d?)[-_.]" + _YEAR, _day_first_or_month_first),
    _Rule(_YEAR + r"[-_.]?(?:doy)?(\d{3})", _day_of_year),
    _Rule(_YEAR + r"[-_.]?" + _MONTH, _month),
)

# The first whose word stands in the name wins, so "et_fraction" is a fraction.
_QUANTITY_WORDS = {
    "etf": "etf|etrf|etof|fret|fraction|etfrac|kc",
    "reference": "ret|eto|etr|etref|pet",
    "eta": "eta|aeti|aet|etact|etactual|actual",
    "ndvi": "ndvi",
    "lst": "lst|trad",
    "albedo": "albedo",
    "lai": "lai",
    "count": "count",
    "quality": "qa|quality|etun",
}
_PER_DAY = r"mm[-_ /]?(?:per[-_ ]?)?(?:day|d)(?![a-z])"
_PER_PERIOD = r"mm[-_ /]?(?:per[-_ ]?)?(?:dekad|month|year|season)|none_dekad"


def read_name(name: str) -> Named:
    """The period, content and series of a raster, from a file name without its extension."""
    name = re.sub(_WORDY_DATE, _in_digits, name)
    text = name.lower()
    named = Named(quantity=_quantity_in(text), unit=unit_in(text), family=_words(name))
    for rule in _RULES:
        if match := re.search(rf"(?<!\d){rule.pattern}(?!\d)", text):
            path = match.groupdict().get("path")
            numbers = [int(group) for group in match.groups()[bool(path) :]]
            if rule.unit and numbers[0] < 100:
                numbers[0] += 2000
            try:
                period = rule.period(*numbers)
            except ValueError:
                return named
            rest = name if rule.unit else f"{name[: match.start()]} {name[match.end() :]}"
            return _by_series(
                text,
                named._replace(
                    period=period,
                    unit=named.unit or rule.unit,
                    scale=rule.scale,
                    family=_words(rest),
                    landsat_path=int(path) if path else None,
                    warning="" if path or rule.unit else _other_date(rest),
                ),
            )
    return named


def unit_in(text: str) -> str:
    """The unit, where a text spells out a rate ("mm/day") or a total ("mm")."""
    if re.search(_PER_DAY, text.lower()):
        return "mm/day"
    return "mm" if re.search(_PER_PERIOD, text.lower()) else ""


def _in_digits(date: re.Match[str]) -> str:
    day, month, year = date.groups()
    return f"{year}-{_MONTH_NAMES.index(month.lower()) + 1:02}-{day:0>2}"


def _other_date(rest: str) -> str:
    found = re.search(rf"(?<!\d){_DATE}(?!\d)", rest)
    return "the name holds a second date, which was passed over" if found else ""


def _by_series(text: str, named: Named) -> Named:
    """Monthly totals, OpenET's among them, are often named after their first day."""
    first, last = named.period or (None, None)
    if first and first == last and first.day == 1 and "month" in text:
        named = named._replace(period=_month(first.year, first.month))
    elif first and last and first.day == last.day == 1 and first < last:
        warning = "the name's last day, a 1st, was taken as not included, as Earth Engine means it"
        named = named._replace(period=(first, last - dt.timedelta(1)), warning=warning)
    is_total = first != last or "month" in text
    if is_total and re.search("openet|ensemble_mad|gridmet|total|sum", text):
        return named._replace(unit=named.unit or "mm")
    return named


def _quantity_in(text: str) -> str:
    words = set(re.findall("[a-z]+", text))
    for quantity, choices in _QUANTITY_WORDS.items():
        if words & set(choices.split("|")):
            return quantity
        if quantity == "eta" and "et" in words:
            break  # et_from_ndvi is no NDVI
    return ""


def _words(name: str) -> str:
    """Without counters and dates, which differ between the files of a series."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?i)[dmy]?\d{4,}m?|\bd[123]\b", " ", name))
    return " ".join(word for word in words if not word.isdigit())
