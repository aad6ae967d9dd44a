"""The text of a file that does not say how it is encoded."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from collections.abc import Sequence

from ...errors import InputError
from ...feedback import Log

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LOST = "\N{REPLACEMENT CHARACTER}"
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_ARABIC = re.compile("[\u0600-\u06ff\u200c-\u200f«»°²\xa0]+")
_CYRILLIC = re.compile("[«°№]?[\u0401-\u042f]*[\u0430-\u045f]*[»\xa0]?")
# What Polish, Turkish or Japanese letters become in Windows-1252.
_NOT_WESTERN = re.compile(f"[a-z][ÞþÐðýÝ£¥¹¾Ÿ]|[ÞþÐðýÝ£¥¹¾Ÿ][a-z]|[\u0192\u201a{_LOST}]")
# Chinese, Korean and Japanese code pages are told apart only by how they spell degrees Celsius.
_CELSIUS = {
    936: rb"\xa1\xe3C|\xa1\xe6\)",
    949: rb"\xa1\xc6C|\xa1\xc9\)",
    932: rb"\x81\x8bC|\x81\x8e\)",
}


def decode(content: bytes, name: str, log: Log) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or a Windows code page."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    start = content[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 > 4 * min(even, odd):
        return content.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start.rstrip(b"\0"))) > len(start) / 50:
        raise InputError(
            f"{name} is not a text table or a spreadsheet. Unpack an archive first; add a "
            "GeoPackage or the like to QGIS and choose it as the table."
        )
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("utf-8", "replace")
    damaged = text.count(_LOST)
    if 2 * damaged <= sum(map(len, _NOT_ASCII.findall(text))):
        log.warn(f"{name} has {damaged} damaged characters, which were read as {_LOST}.")
        return text.removeprefix("\ufeff")
    return _from_code_page(content.removeprefix(codecs.BOM_UTF8), name, log)


def is_damaged_or_legacy(content: bytes) -> bool:
    """Whether text is not sound UTF-8, so that any of its bytes above 127 may be a stray one."""
    return not content.isascii() and _LOST in content.decode("utf-8", "replace")


def misspelt_names(cells: Sequence[str]) -> dict[str, str]:
    """Cells that a stray byte sets apart from a common name in their column, with that name."""
    counts = Counter(cells)
    lone = [cell for cell, count in counts.items() if count == 1 and not cell.isascii()]
    common = [cell for cell, count in counts.items() if count > 2 and any(map(str.isalpha, cell))]
    if len(lone) > 20:  # too many to be accidents
        return {}
    found = {}
    for cell in lone:
        # In a sound non-Latin name only the damage may differ, and not its letters.
        stray = f"{_LOST}+" if _LOST in cell else _NOT_ASCII.pattern
        parts = re.split(stray, cell)
        if len(parts) == 2 and len(cell) - len("".join(parts)) <= 3 and len(cell) > 2:
            pattern = re.compile(".?".join(map(re.escape, parts)))
            if len(names := list(filter(pattern.fullmatch, common))) == 1:
                found[cell] = names[0]
    return found


def _from_code_page(content: bytes, name: str, log: Log) -> str:
    page, is_sure = _code_page(content[: 10**6])
    text = content.decode(f"cp{page}", "replace")
    message = f"{name} is not UTF-8 and was read as Windows-{page}."
    if is_sure:
        log.note(message)
    else:
        log.warn(f'{message} If names look garbled, save the file as "CSV UTF-8" or XLSX.')
    return text


def _code_page(content: bytes) -> tuple[int, bool]:
    """The likeliest code page, and whether the text looks like a language in it."""
    for page, celsius in _CELSIUS.items():
        if re.search(celsius, content):
            return page, True
    runs = set(re.findall(rb"[\x80-\xff]+", content))
    words = [run for run in runs if len(run) > 2]  # accents and degree signs stand alone
    if 2 * sum(map(len, words)) <= sum(map(len, runs)):
        return 1252, not _NOT_WESTERN.search(content.decode("cp1252", "replace"))
    for page, script in ((1256, _ARABIC), (1251, _CYRILLIC)):
        if all(script.fullmatch(word.decode(f"cp{page}", "replace")) for word in words):
            # Cyrillic capitals are Arabic letters too, and Chinese may pass for either.
            return page, len(words) > 1 and max(map(max, words)) >= 0xE0
    arabic = sum(bool(_ARABIC.fullmatch(word.decode("cp1256"))) for word in words)
    return (1256 if 2 * arabic > len(words) else 1252), False
