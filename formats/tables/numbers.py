"""Numbers as people type them: decimal commas, glued units, Persian digits and missing codes."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Log
from ...science.arrays import Array

_MISSING_WORDS = re.compile(
    r"n[./]?[ad]\.?|s/?d|-?(nan|inf)|nat|null|none|m{1,2}|x{1,4}|missing|err(or)?|<na>|#\S{2,9}"
    r"|no ?(record|data)|sin datos?|sem dados|nulo|nil",
    re.IGNORECASE,
)
MISSING_CODES: tuple[float, ...] = (
    -99,
    -99.9,
    -99.99,
    -999,
    -999.9,
    -999.99,
    -6999,
    -7999,
    -8888,
    -9990,
    -9999,
    -9999.9,
)
MISSING_CODES += (
    -9999.99,
    -99999,
    -999999,
    -32767,
    -32768,
    99.99,
    999,
    999.9,
    999.99,
    6999,
    7999,
    8888,
    9999,
)
MISSING_CODES += (9999.9, 9999.99, 99999, 99999.9, 999999, 32767)

_PLAIN = {ord(digit): str(i % 10) for i, digit in enumerate("۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩")}
_PLAIN |= dict.fromkeys((0x2212, 0x2013, 0x2014, 0x2010, 0x2011), "-")
_PLAIN |= dict.fromkeys((0xA0, 0x202F, 0x2009), " ")
_PLAIN |= dict.fromkeys((0x00, 0x1A, 0x200B, 0x200E, 0x200F, 0xFEFF, *range(0x202A, 0x202F)), "")
_PLAIN |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms
_PLAIN |= {0x66B: ".", 0x66C: "", 0x66A: "%"}
_GROUPS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"([+-]?) ?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?\s*([^\d\s.,:/+-].{0,11}|/\D+)?")
_COVER = re.compile(r"(\d|10)(/8|/10)")
_SLASHED = re.compile(r"^([+-]?\d+)/(\d+-?)$")
_PERSIAN = re.compile("[پچژگکی]|دما|رطوبت|سال|ماه|روز|باد|تابش|بارش|باران")
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Parsed(NamedTuple):
    """A column's values, the unit glued to each ("" for none), and which cells made no sense."""

    values: Array
    suffixes: Array
    unreadable: Array


def plain(text: str) -> str:
    """Text with ASCII digits and signs, and without invisible marks or outer blanks."""
    if text.isascii():
        return text.strip(" \t\r\n\x00\x1a")
    return unicodedata.normalize("NFC", text).translate(_PLAIN).strip()


def is_missing(text: str) -> bool:
    """Whether a cell is empty or says so: NA, NO RECORD, --, ///."""
    return not text.strip(" -.*/?_#") or bool(_MISSING_WORDS.fullmatch(text))


def is_persian(text: str) -> bool:
    """Whether a text has letters or words that Persian has and Arabic lacks."""
    return bool(_PERSIAN.search(text))


def is_cover(column: Any) -> bool:
    """Whether every slash in a column is that of eighths or tenths, as in 3/8."""
    slashed = [text for text in distinct_texts(column)[0] if _SLASHED.match(text)]
    return all(map(_COVER.fullmatch, slashed))


def distinct_texts(column: Iterable[Any]) -> tuple[list[str], Array]:
    """The distinct cells as plain text, and each row's position among them."""
    series = pd.Series(column)
    is_coded = isinstance(series.dtype, pd.CategoricalDtype)
    index, cells = pd.factorize(series if is_coded else series.to_numpy(dtype=object))
    texts = [plain(cell if isinstance(cell, str) else _text_of(cell)) for cell in cells]
    return [*texts, ""], index  # an empty cell has index -1


def place_of(column: Any, source: object = None) -> str:
    """How messages name a column: 'station.csv, column "SI"'."""
    name = getattr(column, "name", None)
    parts = (source, None if name is None else f'column "{name}"')
    return ", ".join(str(part) for part in parts if part) or "The column"


def to_numbers(column: Any, source: object = None, log: Log | None = None) -> Array:
    """A column of numbers or text as float64, with NaN for blanks and missing codes.

    A few cells that are no numbers become NaN with a warning; a column that is mostly such cells
    is refused. `source` names the file or layer in messages.
    """
    log = log or Log()
    place = place_of(column, source)
    values, suffixes, unreadable = parse_numbers(column)
    if (is_fraction := (suffixes == "/8") | (suffixes == "/10")).any():
        values = values / np.where(is_fraction, np.where(suffixes == "/8", 8, 10), 1)
    if unreadable.any():
        example = np.asarray(column, dtype=object)[unreadable][0]
        if unreadable.sum() > np.isfinite(values).sum():
            raise InputError(
                f'{place} holds text such as "{example}" where numbers are needed. '
                "Choose another column, or correct the cells."
            )
        log.warn(
            f'{place}: {unreadable.sum()} cells such as "{example}" are not numbers and were '
            "read as missing."
        )
    coded = missing_codes(values)
    if coded.any():
        log.note(f"{place}: {coded.sum()} codes such as {values[coded][0]:g} were read as missing.")
    return np.where(coded, np.nan, values)


def missing_codes(values: Array, more: Iterable[float] = ()) -> Array:
    """Where values are codes such as -9999. 999.9 among pressures near 1000 hPa is no code."""
    is_code = np.isin(values, [*MISSING_CODES, *more])
    others = values[~is_code & np.isfinite(values)]
    for code in np.unique(values[is_code]):
        if code > -999 and (np.abs(others / code - 1) < 0.1).any():
            is_code &= values != code
    return is_code


def parse_numbers(
    column: Any, words: Mapping[str, float] | None = None, *, slash: bool | None = None
) -> Parsed:
    """Read every cell, judging nothing. `words` gives the value of words such as "calm".

    With `slash`, 12/5 is 12.5. That is the default under a Persian name, except for cloud cover.
    """
    series = pd.Series(column)
    if series.dtype.kind in "fiub":
        values = series.to_numpy() if series.dtype == float else series.astype(float).to_numpy()
        return Parsed(_finite(values), _no_suffixes(len(values)), np.zeros(len(values), bool))
    texts, index = distinct_texts(series)
    if slash or (slash is None and is_persian(str(series.name)) and not _names_cloud(series)):
        texts = [_SLASHED.sub(r"\1.\2", text) for text in texts]
    mark = decimal_mark(texts) or _likelier_mark(texts)
    numbers, suffixes = zip(*(_parse(text, mark, words or {}) for text in texts))
    unreadable = np.array([number is None for number in numbers])
    values = _finite(np.array(numbers, float))
    glued = np.array(suffixes, object)[index] if any(suffixes) else _no_suffixes(len(index))
    return Parsed(values[index], glued, unreadable[index])


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that the cells prove, if any: 1,234 proves nothing and 1,23 does."""
    votes: Counter[str] = Counter()
    for text in texts:
        match = _NUMBER.fullmatch(_GROUPS.sub("", text))
        if match and not _EITHER_MARK.fullmatch(digits := match[2]):
            last = max(".,", key=digits.rfind)
            votes[last] += digits.count(last) == 1
            if votes[last] > 200:
                break
    return max(".,", key=votes.__getitem__) if any(votes.values()) else None


def with_decimal_point(text: str, mark: str) -> str:
    """A number that uses the decimal `mark`, rewritten with a point; other text as it is."""
    match = _NUMBER.fullmatch(joined := _GROUPS.sub("", text))
    if match is None or (digits := _pointed(match[2], mark)) is None:
        return text
    return joined[: match.start(2)] + digits + joined[match.end(2) :]


def _names_cloud(column: pd.Series) -> bool:
    return "ابر" in str(column.name) and is_cover(column)


def _likelier_mark(texts: list[str]) -> str:
    """1,013 beside 998 is a thousand; 1,013 among its like is about one."""
    has_hundreds = any(re.fullmatch(r"-?[1-8]\d\d|9[0-8]\d|99[0-8]", text) for text in texts)
    return "," if any("," in text for text in texts) and not has_hundreds else "."


def _pointed(digits: str, mark: str) -> str | None:
    other = "," if mark == "." else "."
    if re.fullmatch(rf"[1-9]\d{{0,2}}(\{other}\d{{3}})+(\{mark}\d*)?", digits):
        digits = digits.replace(other, "")
    digits = digits.replace(",", ".")
    return digits if digits.count(".") <= 1 else None


def _parse(text: str, mark: str, words: Mapping[str, float]) -> tuple[float | None, str]:
    if mark == "." and "_" not in text:
        try:
            return float(text), ""
        except ValueError:
            pass
    text = text.lstrip("'=").strip('"')  # how spreadsheets force text
    if (word := text.lower().rstrip(".")) in words:
        return words[word], ""
    if is_missing(text):
        return np.nan, ""
    if match := _COVER.fullmatch(text):
        return float(match[1]), match[2]
    text = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", text)
    match = _NUMBER.fullmatch(_GROUPS.sub("", text))
    if match is None or (digits := _pointed(match[2], mark)) is None:
        return None, ""
    if re.search(r"^[Ool]$|(?<![m^²-])\d|\d\d", match[4] or ""):  # 2O and 1x5 are slips, not units
        return None, ""
    return float(match[1] + digits + (match[3] or "")), (match[4] or "").strip()


def _no_suffixes(count: int) -> Array:
    return np.broadcast_to(np.array("", object), count)


def _finite(values: Array) -> Array:
    return np.where(np.abs(values) < 1e19, values, np.nan)  # 1e20 and up are fill values


def _text_of(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
