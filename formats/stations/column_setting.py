"""The COLUMNS setting: `tmax=MX[degF]; wind=UA[mph]; date=Fecha[dmy]; rain=`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Callable, NamedTuple

from ...errors import InputError
from ..tables.units import KINDS, Unit, fold, parse_unit
from .variables import CALENDAR, CLOCK_WORDS, DATE_ORDERS, PLACE, VARIABLES


class Choice(NamedTuple):
    """The column for one name (None leaves the name out), and what stands in its brackets."""

    column: str | None
    detail: str = ""


def parse_columns(
    text: str | None, names: Iterable[str], columns: Sequence[str], source: str
) -> dict[str, Choice]:
    """The choices in a COLUMNS text, for the variables `names` and a table's `columns`."""
    known = [*names, *CALENDAR, *PLACE]
    choices: dict[str, Choice] = {}
    for entry in _entries(text or ""):
        name, equals, value = (part.strip() for part in entry.partition("="))
        name = name.lower()
        if not equals or name not in known:
            raise InputError(
                f'Columns: "{entry}" is not understood. Write entries such as tmax=MX[degF], '
                f"separated by semicolons. The names on the left are {', '.join(known)}."
            )
        if name in choices:
            raise InputError(f"Columns names {name} twice. Keep one of the two entries.")
        choices[name] = _choice(value, columns, source)
        _check_detail(name, choices[name].detail)
    return choices


def with_choice(text: str, name: str, choice: Choice) -> str:
    """A COLUMNS text with the entry for `name` set, and the others as they were typed."""
    entries = {entry.partition("=")[0].strip().lower(): entry for entry in _entries(text)}
    detail = f"[{choice.detail}]" if choice.column and choice.detail else ""
    entries[name] = f"{name}={choice.column or ''}{detail}"
    return "; ".join(entries.values())


def chosen_unit(name: str, detail: str) -> Unit | None:
    return parse_unit(detail, VARIABLES[name].kind) if detail else None


def detail_words(detail: str) -> list[str]:
    """The words in the brackets after a date or time column; d/m/y is the same as dmy."""
    words = detail.lower().replace(",", " ").split()
    letters = [re.sub(r"(.)\1+", r"\1", re.sub(r"[^a-z]", "", word)) for word in words]
    return [short if short in DATE_ORDERS else word for word, short in zip(words, letters)]


def _entries(text: str) -> list[str]:
    """A column's own name may hold a separator, so one counts only before the next `name=`."""
    entries = re.split(r"[;\n,][;\s]*(?=\w+\s*=)", text.strip("; \n"))
    return [entry.strip() for entry in entries if entry]


def _choice(value: str, columns: Sequence[str], source: str) -> Choice:
    if (whole := _column_named(value, columns, loosely=False)) is not None:
        return Choice(whole)
    if value.lower() in ("", "none", "-"):
        return Choice(None)
    match = re.fullmatch(r"(.*?)\s*\[([^\[\]]*)\]", value, re.DOTALL)
    name, detail = (match[1], match[2].strip()) if match else (value, "")
    column = _column_named(name, columns, loosely=True)
    if column is None:
        listed = ", ".join(f'"{column}"' for column in columns[:60])
        raise InputError(f'Columns names "{name}", which is not in {source}. It has {listed}.')
    return Choice(column, detail)


def _column_named(name: str, columns: Sequence[str], *, loosely: bool) -> str | None:
    """The column of this name in any letter case or, `loosely`, of this name before its unit."""
    spellings: list[Callable[[str], str]] = [str, fold]
    if loosely:
        spellings.append(lambda text: fold(re.sub(r"\s*[(\[].*", "", text.strip("\"'"))))
    for spell in spellings:
        matches = [column for column in columns if spell(column) == spell(name)]
        if name and len(matches) == 1:
            return matches[0]
    return None


def _check_detail(name: str, detail: str) -> None:
    if name in VARIABLES:
        allowed: Sequence[str] = KINDS[VARIABLES[name].kind]
        is_known = not detail or chosen_unit(name, detail) is not None
    else:
        allowed = ("m", "ft") if name == "elevation" else [*DATE_ORDERS, *CLOCK_WORDS]
        is_known = set(detail_words(detail)) <= set(allowed)
    if not is_known:
        hint = " For a depth of water, write et= in place of le=." if name == "le" else ""
        raise InputError(
            f'Columns: "{detail}" does not suit {name}. Use one of {", ".join(allowed)}.{hint}'
        )
