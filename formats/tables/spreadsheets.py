"""The sheets of an XLSX, XLS or ODS workbook as rows of text, and the tables in a ZIP archive."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Callable

import numpy as np
from osgeo import gdal

from ...errors import InputError
from ...feedback import Log
from ..dates import DAY
from ..gdal_calls import GdalError, call, open_dataset, thread_options
from .numbers import plain
from .text_rows import Rows

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMBERS = 10_000

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_AS_TEXT = {
    f"OGR_{driver}_{option}": value
    for driver in ("XLSX", "ODS", "XLS")
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
_BOOK, _STYLES, _STRINGS = "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"
_DATE_WITH_TIME = re.compile(rb'formatCode="(?=[^"]*yy)(?=[^"]*h:m)[^"]*"', re.IGNORECASE)
_SHARED_TEXT = re.compile(rb"<si/>|<si>.*?</si>", re.DOTALL)
_TEXT_TABLE = re.compile(r"(?!__MACOSX).*\.(csv|tsv|txt|dat|tnx|tmp|eto|plu|wth|pen)", re.I)
_UNREADABLE = (
    GdalError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    ValueError,
    OSError,
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_sheets(content: bytes, name: str, log: Log) -> dict[str, Rows]:
    """Every sheet by name, whatever the file's suffix. A formula gives its saved value."""
    try:
        if content.startswith(_OLE):
            return _read_file(content, "XLS", _tidy, log)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _refuse_oversized(archive, name)
            if _BOOK not in archive.namelist():
                return _read_file(content, "ODS", _tidy, log)
            return _read_file(_simplified(archive) or content, "XLSX", _tidier(archive), log)
    except _UNREADABLE as error:
        raise InputError(
            f"{name} cannot be read as a spreadsheet. It may be damaged, protected by a password "
            "or an archive without text tables. Save the table as CSV or XLSX."
        ) from error


def text_members(content: bytes, name: str, most_bytes: int) -> dict[str, bytes]:
    """The text tables in a ZIP archive by name; none if it is a workbook or cannot be opened."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if {_BOOK, "content.xml"} & set(archive.namelist()):
                return {}
            _refuse_oversized(archive, name)
            members = [m for m in archive.infolist() if _TEXT_TABLE.fullmatch(m.filename)]
            if sum(member.file_size for member in members) > most_bytes:
                raise InputError(
                    f"{name} unpacks to more than {most_bytes // 10**6} MB of tables, which is the "
                    "limit. Unpack it, and import the files one by one."
                )
            return {member.filename: archive.read(member) for member in members}
    except _UNREADABLE:
        return {}


def _read_file(
    content: bytes, driver: str, tidy: Callable[[str], str], log: Log
) -> dict[str, Rows]:
    """OGR goes by the suffix, so it gets a copy with the right one."""
    with TemporaryDirectory() as folder, thread_options(**_AS_TEXT):
        path = Path(folder, f"workbook.{driver.lower()}")
        path.write_bytes(content)
        workbook = open_dataset(path, gdal.OF_VECTOR, allowed_drivers=[driver])
        try:
            sheets = (call(workbook.GetLayerByIndex, i) for i in range(workbook.GetLayerCount()))
            return {sheet.GetName(): list(_rows(sheet, tidy, log)) for sheet in sheets}
        finally:
            workbook = None  # closes the file, which Windows cannot delete otherwise


def _refuse_oversized(archive: zipfile.ZipFile, name: str) -> None:
    members = archive.infolist()
    if len(members) > MAX_MEMBERS or sum(m.file_size for m in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB or {MAX_MEMBERS} "
            "parts, which is the limit. Save the sheet that you need as CSV."
        )


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""


def _simplified(archive: zipfile.ZipFile) -> bytes | None:
    """A copy without what OGR misreads, or None if the workbook has none of that.

    OGR drops the time from "m/d/yy h:mm". And GDAL 3.2 counts each differently formatted part of a
    text as a text of its own, so that all later cells get another cell's text.
    """
    changed = {
        _STYLES: _DATE_WITH_TIME.sub(b'formatCode="YYYY-MM-DD HH:MM:SS"', _part(archive, _STYLES)),
        _STRINGS: _SHARED_TEXT.sub(_as_one_text, _part(archive, _STRINGS)),
    }
    if all(text == _part(archive, name) for name, text in changed.items()):
        return None
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in set(archive.namelist()):
            copy.writestr(name, changed[name] if name in changed else archive.read(name))
    return content.getvalue()


def _as_one_text(item: re.Match[bytes]) -> bytes:
    if item[0].count(b"</t>") == 1:
        return item[0]
    parts = re.findall(rb"<t(?: [^>]*)?>([^<]*)</t>", item[0].partition(b"<rPh")[0])
    return b'<si><t xml:space="preserve">' + b"".join(parts) + b"</t></si>"


def _tidier(archive: zipfile.ZipFile) -> Callable[[str], str]:
    """Workbooks from old Macs count days from 1904, and OGR reads their dates four years early."""
    if not re.search(rb"date1904=.(1|true)", _part(archive, _BOOK)):
        return _tidy
    typed = set(re.findall(rb">(\d{4}/\d\d/\d\d[^<]*)<", _part(archive, _STRINGS)))

    def tidy(cell: str) -> str:
        if not re.match(r"\d{4}/\d\d/\d\d", cell) or cell.encode() in typed:
            return _tidy(cell)
        return f"{np.datetime64(cell[:10].replace('/', '-')) + 1462 * DAY}{cell[10:]}"

    return tidy


def _rows(sheet: Any, tidy: Callable[[str], str], log: Log) -> Iterator[list[str]]:
    columns = range(call(sheet.GetLayerDefn).GetFieldCount())
    for count, feature in enumerate(sheet):
        if count % 5000 == 0:
            log.check()
        yield [tidy(feature.GetFieldAsString(i)) for i in columns]


def _tidy(cell: str) -> str:
    if len(cell) > 16 and re.fullmatch(r"-?\d+\.\d+([eE][+-]?\d+)?", cell):
        return f"{float(cell):.15g}"  # 0.1 is stored as 0.10000000000000001
    return " ".join(plain(cell).splitlines())
