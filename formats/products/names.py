"""What the name of an external raster says about its date and content."""

from __future__ import annotations

import calendar
import datetime as dt
import re
from typing import Callable, NamedTuple

from .catalogue import Content, Product, content_in, product_in
from .periods import Period, period_around


class Named(NamedTuple):
    """All that a name tells; each part is empty where it does not."""

    period: Period | None = None
    quantity: str = ""  # as in `Content`
    unit: str = ""  # for ET, "mm/day" or "mm": in the name, or as the product is published
    scale: float | None = None  # of the product's whole numbers, where its files omit it
    family: str = ""  # the name without its date, which the files of a series share
    landsat_path: int | None = None
    warning: str = ""  # another way to read the date
    product: Product | None = None
    content: Content = Content()
    written_unit: str = ""  # a unit that the name spells out, such as "inches/day"
    hour: float | None = None  # the time of day, where the name has one
    dated_by: str = ""  # "name", "band name", "tags" or "time axis"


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
    return period_around(dt.date(year, month, 1), "month")


def _year(year: int) -> Period:
    return period_around(dt.date(year, 1, 1), "year")


def _dekad(year: int, month: int, third: int) -> Period:
    return period_around(dt.date(year, month, 10 * third - 9), "dekad")


def _dekad_of_year(year: int, number: int) -> Period:
    return _dekad(year, (number + 2) // 3, (number - 1) % 3 + 1)


def _day_first_or_month_first(one: int, other: int, year: int) -> Period:
    if one != other and max(one, other) <= 12:
        raise ValueError("either order is possible")
    return _day(year, min(one, other), max(one, other))


class _Rule(NamedTuple):
    pattern: str
    period: Callable[..., Period]
    only_for: str = ""  # the period of the products that write their dates so


_YEAR = r"((?:19|20)\d\d)"
_MONTH = r"(0[1-9]|1[0-2])"
_DATE = _YEAR + r"[-_.]?" + _MONTH + r"[-_.]?([0-2]\d|3[01])"
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WORDY_DATE = rf"(?i)(?<![^\W_])(\d\d?)[-_. ]?({'|'.join(_MONTH_NAMES)})[a-z]*[-_. ]?{_YEAR}(?!\d)"
_WORDY_MONTH = (
    rf"(?i)(?<![^\W_])()({'|'.join(_MONTH_NAMES)})(?:[a-z]*(?:ary|ch|il|ust|ber)|e|y|t)?"
    rf"[-_. ]?{_YEAR}(?![-_.]?\d)"
)
_WAPOR = r"(?:aeti|ret|pcp|npp|[-_][eti])[-_]"
_LANDSAT = r"l[cotem]0\d_\w{4}_(?P<path>\d{3})\d{3}_"
# A name is read by the first rule that matches it: products' own spellings, then plain dates.
_RULES = (
    _Rule(_LANDSAT + _DATE + r"(?:_\d{8}_\d\d_(?:t1|t2|rt))?", _day),
    _Rule(r"l[cotem]0\d_(?P<path>\d{3})\d{3}_" + _DATE, _day),
    _Rule(r"l[cotem]0\d_[a-z]{2}_\d{6}_" + _DATE + r"_\d{8}", _day),
    _Rule(r"l[cotem]\d(?P<path>\d{3})\d{3}" + _YEAR + r"(\d{3})[a-z]{3}\d\d", _day_of_year),
    _Rule(_WAPOR + r"(\d\d)(\d\d)m", _month, "month"),
    _Rule(_WAPOR + r"(\d\d)(\d\d)(?![-_.]?\d\d)", _dekad_of_year, "dekad"),
    _Rule(_WAPOR + r"(\d\d)", _year, "year"),
    _Rule(r"(?<![a-z])d" + _YEAR + r"(\d\d)([123])(?=.*ssebop)", _dekad, "dekad"),
    _Rule(r"(?<![a-z])d(\d\d)(\d\d)([123])(?=.*ssebop)", _dekad, "dekad"),
    _Rule(r"(?:(?<![a-z])a|doy)" + _YEAR + r"(\d{3})", _day_of_year),
    _Rule(_DATE + r"(?:[-_ ]+(?:to[-_ ])?)" + _DATE, _range),
    _Rule(_YEAR + r"[-_]?(\d\d)[-_]?d([123])", _dekad),
    _Rule(_DATE + r"(?:t?(?P<time>\d{6}|\d{4}))?", _day),
    _Rule(_YEAR + r"[-_.](\d\d?)[-_.](\d\d?)", _day),
    _Rule(r"(\d\d?)[-_.](\d\d?)[-_.]" + _YEAR, _day_first_or_month_first),
    _Rule(_YEAR + r"[-_.]?(?:doy)?(\d{3})", _day_of_year),
    _Rule(_YEAR + r"[-_.]?" + _MONTH, _month),
    _Rule(_YEAR, _year, "year"),
)

_PER_DAY = r"mm[-_ /]?(?:per[-_ ]?)?(?:day|d)(?![a-z])"
_PER_PERIOD = r"mm[-_ /]?(?:per[-_ ]?)?(?:dekad|month|year|season)|none_dekad"
_WRITTEN_UNIT = re.compile(
    r"(?<![a-z])(mm|cm|inch(?:es)?|feet|metres|meters|w[-_ ]?m-?2)"
    r"(?:[-_ /]?(?:per[-_ ]?)?(day|d|dekad|month|year|season|hour|hr|h))?(?![a-z])"
)
_SAYS_TOTAL = r"openet|ensemble_mad|gridmet|(?<![a-z])(?:totals?|sum)(?![a-z])(?![-_ ]?evap)"
_SAYS_PERIOD = {
    "8 days": r"(?<!\d)8[-_ ]?d(?:ays?|aily)?(?![a-z])",
    "dekad": r"dekad|(?<!\d)10[-_ ]?d(?:ays?|aily)?(?![a-z])",
    "month": r"month",
    "year": r"annual|yearly",
}


def read_name(name: str) -> Named:
    """The period, content and series of a raster, from a file name without its extension."""
    name = re.sub(_WORDY_MONTH, _in_digits, re.sub(_WORDY_DATE, _in_digits, name))
    text, product = name.lower(), product_in(name)
    content, written = content_in(name, product), _WRITTEN_UNIT.search(text)
    named = Named(
        quantity=content.quantity,
        unit=unit_in(text),
        family=_words(name),
        product=product,
        content=content,
        written_unit="/".join(filter(None, written.groups())) if written else "",
    )
    said = next((kind for kind, words in _SAYS_PERIOD.items() if re.search(words, text)), "")
    for rule in _RULES:
        match = re.search(rf"(?<!\d){rule.pattern}(?!\d)", text)
        if not match or rule.only_for not in ("", product.period if product else said):
            continue
        path, time = (match.groupdict().get(group) for group in ("path", "time"))
        numbers = [int(group) for group in match.groups()[bool(path) :] if group]
        numbers = numbers[: -1 if time else None]
        if rule.only_for and numbers[0] < 100:
            numbers[0] += 2000
        try:
            period = rule.period(*numbers)
        except ValueError:
            return named
        is_own = rule.only_for or (product and not path)
        rest = name if is_own else f"{name[: match.start()]} {name[match.end() :]}"
        named = named._replace(
            family=_words(rest),
            landsat_path=int(path) if path else None,
            warning="" if path or is_own else _other_date(rest),
            hour=int(time[:2]) + int(time[2:4]) / 60 if time and int(time) else None,
        )
        return _by_series(text, with_period(named, period, "name"), said)
    return named


def with_period(named: Named, period: Period, dated_by: str) -> Named:
    """With a date or a period, and what its product makes of that.

    A single date stands for the product's period. A period that is not the product's has been
    summed or averaged by someone, so the product's unit no longer holds.
    """
    product, (first, last) = named.product, period
    named = named._replace(period=period, dated_by=dated_by)
    if dated_by != "name":
        named = named._replace(warning="", landsat_path=None, hour=None)
    if product is None:
        return named
    own = period_around(first, product.period)
    if first == last and (own[0] == first or product.period in ("8 days", "dekad")):
        named = named._replace(period=own)
        if own[0] != first:
            named = named._replace(
                warning=f"{first} is not the first day of a period of {product.name}"
            )
    is_published = named.period == own
    is_from_product = named.unit == product.unit and not named.written_unit
    unit = "" if is_from_product else named.unit
    return named._replace(unit=unit or (product.unit if is_published else ""), scale=product.scale)


def unit_in(text: str) -> str:
    """The unit, where a text spells out a rate ("mm/day") or a total ("mm")."""
    if re.search(_PER_DAY, text.lower()):
        return "mm/day"
    return "mm" if re.search(_PER_PERIOD, text.lower()) else ""


def _in_digits(date: re.Match[str]) -> str:
    day, month, year = date.groups()
    return f"{year}-{_MONTH_NAMES.index(month.lower()) + 1:02}" + (f"-{day:0>2}" if day else "")


def _other_date(rest: str) -> str:
    found = re.search(rf"(?<!\d){_DATE}(?!\d)", rest)
    return "the name holds a second date, which was passed over" if found else ""


def _by_series(text: str, named: Named, said: str) -> Named:
    """Totals are often named after their first day, with a word for the period."""
    first, last = named.period or (None, None)
    if first and first == last and said and period_around(first, said)[0] == first:
        named = named._replace(period=period_around(first, said))
    elif first and last and first.day == last.day == 1 and first < last:
        warning = "the name's last day, a 1st, was taken as not included, as Earth Engine means it"
        named = with_period(
            named._replace(warning=warning), (first, last - dt.timedelta(1)), "name"
        )
    if named.period and named.period[0] != named.period[1] and re.search(_SAYS_TOTAL, text):
        return named._replace(unit=named.unit or "mm")
    return named


def _words(name: str) -> str:
    """Without counters and dates, which differ between the files of a series."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?i)[dmy]?\d{4,}m?|\bd[123]\b", " ", name))
    return " ".join(word for word in words if not word.isdigit())
