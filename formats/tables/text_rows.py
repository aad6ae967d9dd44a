"""A delimited or space-aligned text file as rows of cells, whatever saved it."""

from __future__ import annotations

import csv
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...errors import InputError
from ...feedback import Log
from .numbers import plain

Rows = list[list[str]]

SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", "\N{ARABIC COMMA}", "\N{ARABIC SEMICOLON}")
# A quoted text, or a word with the bracketed unit or the AM or PM that follows it.
_WORD = re.compile(r'"[^"]*"|NO RECORD|\S+(?:(?<![)\]]) [(\[][^)\]]*[)\]]| [AP]M\b)?')
_LINE_END = re.compile(r"\r*\n|\r")
_TWO_NUMBERS = re.compile(r"\s*-?[\d.]+ {2,}-?[\d.]+[-\d. ]*")
_VALUE = re.compile(r"[+-]?[.,]?\d[\d.,:/ TZ+-]*(e[+-]?\d+)?( ?[AP]M)?", re.IGNORECASE)


class Lines(Sequence[str]):
    """The lines of a text, each cut out when it is asked for, so that the text is held once."""

    def __init__(self, text: str) -> None:
        self._text, self._starts = text, array("q", [0])
        self._starts.extend(end.end() for end in _LINE_END.finditer(text))
        self._starts.append(len(text))

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: Any) -> Any:
        found = range(len(self._starts) - 1)[index]
        if isinstance(found, range):
            return [self[i] for i in found]
        return self._text[self._starts[found] : self._starts[found + 1]].rstrip("\r\n")


def split_lines(text: str) -> list[str]:
    return _LINE_END.split(text)


def find_delimiter(lines: Sequence[str]) -> str:
    """The separator under which most lines agree in width and most cells are whole values."""
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE):
        return declared[1]
    filled = [line[:100_000] for line in lines[:2000] if line.strip()]
    sample = filled[:: max(1, len(filled) // 200)]
    numeric = [line for line in sample if 4 * sum(map(str.isdigit, line)) > len(line.split()) * 2]
    for delimiter in _DELIMITERS:
        rows = [_cells(line, delimiter) for line in numeric or sample]
        # In a short file the titles may outnumber the rows.
        widths = {len(_cells(line, delimiter)) for line in filled[-3:]}
        ends_in_table = len(filled) < 40 and len(widths) == 1 and min(widths) > 2
        if 2 * sum(len(row) > 1 for row in rows) <= len(rows) and not ends_in_table:
            continue
        width = min(widths) if ends_in_table else Counter(map(len, rows)).most_common(1)[0][0]
        if delimiter == "\t" and 2 * sum(any(map(_TWO_NUMBERS.fullmatch, r)) for r in rows) > len(
            rows
        ):
            return SPACES  # tabs and spaces together
        if delimiter != "," or not _commas_are_decimal(rows, width, filled):
            return delimiter
    spaced = [_WORD.findall(line) for line in sample]
    has_values = sum(sum(bool(_VALUE.fullmatch(word)) for word in row) > 1 for row in spaced)
    return SPACES if has_values else "\t"


def split_rows(lines: Sequence[str], delimiter: str, name: str, log: Log) -> Rows:
    return list(each_row(lines, delimiter, name, log))


def each_row(lines: Sequence[str], delimiter: str, name: str, log: Log) -> Iterator[list[str]]:
    """One row of trimmed cells for each line, so that rows keep their line numbers."""
    cleaned, done, total = _Cleaned(), 0, len(lines)
    while done < total:
        if len(cleaned) > 20_000 or done % 20_000 == 0:
            log.check()
            cleaned.clear()
        if delimiter == SPACES:
            yield [cleaned[word.strip('"')] for word in _WORD.findall(lines[done])]
            done += 1
            continue
        line, count = _whole_record(lines, done, delimiter)
        try:
            yield [cleaned[cell] for cell in _cells(line, delimiter)]
        except csv.Error as error:
            raise InputError(f"{name}, line {done + 1}: {error}. Correct the line.") from None
        for _ in range(count - 1):
            yield []
        done += count


def word_spans(line: str) -> list[tuple[int, int]]:
    """Where each cell of a space-aligned line starts and ends."""
    return [word.span() for word in _WORD.finditer(line)]


def align_words(line: str, model: str) -> list[str] | None:
    """A space-aligned line that has blank cells, by the columns of a full line; None if unclear."""
    spans = word_spans(model)
    cells = [""] * len(spans)
    for word in _WORD.finditer(line):
        under = [
            i for i, (start, end) in enumerate(spans) if start < word.end() and word.start() < end
        ]
        if len(under) != 1 or cells[under[0]]:
            return None
        start, end = spans[under[0]]
        if start != word.start() and end != word.end():
            return None
        cells[under[0]] = plain(word[0].strip('"'))
    return cells if "  " in line else None


class _Cleaned(dict[str, str]):
    """Cleans each distinct cell once."""

    def __missing__(self, cell: str) -> str:
        self[cell] = plain(cell)
        return self[cell]


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' not in line or len(line) > csv.field_size_limit():
        return line.split(delimiter)
    return next(csv.reader([line.replace("\0", "")], delimiter=delimiter, skipinitialspace=True))


def _whole_record(lines: Sequence[str], start: int, delimiter: str) -> tuple[str, int]:
    """A line, with those that a quoted cell runs on into. A quote that never closes joins none."""
    line = lines[start]
    if line.count('"') % 2 and re.search(rf'(^|{re.escape(delimiter)})"([^"]|"")*$', line):
        for end in range(start + 1, min(start + 8, len(lines))):
            if lines[end].count('"') % 2:
                closes = re.match(rf'([^"]|"")*"({re.escape(delimiter)}|$)', lines[end])
                if closes:
                    return " ".join(lines[start : end + 1]), end + 1 - start
                break
    return line, 1


def _commas_are_decimal(rows: Rows, width: int, lines: Iterable[str]) -> bool:
    """Whether lines such as "1 12,5 3,0" are separated by their spaces."""
    spaced = sum(any(re.search(r"\d\s+-?\d+$", cell) for cell in row) for row in rows)
    has_header = any(
        line.count(",") >= width - 1 and not re.search(r"\d,\d", line) for line in lines
    )
    return 2 * spaced > len(rows) and not has_header
