"""The smallest Excel 97 workbook, since GDAL reads that format but cannot write it."""

from struct import pack

END, FREE, TABLE = -2, -1, -3  # special sector numbers
SECTORS = 8  # a shorter stream would be stored in another way


def xls(rows):
    """One sheet of text and numbers."""
    sheet = _begin(0x10) + _record(0x200, pack("<IIHHH", 0, len(rows), 0, len(rows[0]), 0))
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            place = pack("<HHH", i, j, 0)
            if isinstance(cell, str):
                text = pack("<HB", len(cell), 1) + cell.encode("utf-16-le")
                sheet += _record(0x204, place + text)
            else:
                sheet += _record(0x203, place + pack("<d", cell))
    end = _record(0x0A, b"")
    book = _begin(5) + _record(0x42, pack("<H", 1200))
    book += _record(0x85, pack("<IHBBc", len(book) + 13 + len(end), 0, 1, 0, b"A")) + end
    return _compound_file(book + sheet + end)


def _record(code, body):
    return pack("<HH", code, len(body)) + body


def _begin(kind):
    return _record(0x809, pack("<HH12x", 0x600, kind))


def _compound_file(stream):
    header = bytes.fromhex("d0cf11e0a1b11ae1") + pack("<16x5H10x", 0x3E, 3, 0xFFFE, 9, 6)
    header += pack("<9i", 1, 1, 0, 4096, END, 0, END, 0, 0)
    chains = pack(f"<{SECTORS + 2}i", TABLE, END, *range(3, SECTORS + 2), END)
    directory = _entry("Root Entry", 5, 1, END, 0) + _entry("Workbook", 2, FREE, 2, 512 * SECTORS)
    padded = header.ljust(512, b"\xff") + chains.ljust(512, b"\xff") + directory.ljust(512, b"\0")
    return padded + stream.ljust(512 * SECTORS, b"\0")


def _entry(name, kind, child, start, size):
    title = name.encode("utf-16-le")
    return pack("<64sHBB3i36xiQ", title, len(title) + 2, kind, 1, FREE, FREE, child, start, size)
