import codecs
import re
import zipfile

import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.tables import file as table_file
from etkit.formats.tables import spreadsheets
from etkit.formats.tables.file import read_sheet, read_table_file
from osgeo import gdal

from .xls import xls

CLEAN = "site,date,tmax (°C),et\nNear farm,2021-07-13,35.5,1.125\nNear farm,2021-07-14,-0.5,\n"
ROWS = [["Near farm", "2021-07-13", "35.5", "1.125"], ["Near farm", "2021-07-14", "-0.5", ""]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)
SAVINGS = {
    "plain": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": EUROPEAN.encode(),
    "declared separator": f"sep=;\n{EUROPEAN}".encode(),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell}"' for cell in line.split(";")) for line in EUROPEAN.splitlines()
    ).encode(),
    "title and comments": f"Farm 12, 2021\n\n# made by hand, today\n{CLEAN}# the end\n".encode(),
    "unit row": f"{HEADER}\n,,C,mm\n{BODY}".encode(),
    "trailing separators": CLEAN.replace("\n", ",,\n,,,,,\n").encode(),
    "repeated header": CLEAN.replace("125\n", f"125\n{HEADER}\n").encode(),
    "padded": CLEAN.replace(",", " , ").encode(),
    "aligned by spaces": (
        'site        date       tmax (°C)    et\n"Near farm" 2021-07-13      35.5 1.125\n'
        '"Near farm" 2021-07-14      -0.5\n'
    ).encode(),
}


@pytest.fixture
def save(tmp_path):
    def write(content, name="table.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


def workbook(source, suffix):
    path = source.with_suffix(f".{suffix}")
    dataset = gdal.OpenEx(str(source), open_options=["AUTODETECT_TYPE=YES"])
    gdal.VectorTranslate(str(path), dataset, format=suffix.upper())
    return path


@pytest.mark.parametrize("saving", SAVINGS)
def test_every_way_of_saving_gives_the_same_cells(save, saving):
    table = read_table_file(save(SAVINGS[saving]))
    assert list(table) == ["site", "date", "tmax (°C)", "et"]
    assert table.to_numpy().tolist() == ROWS


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_gives_the_same_cells(save, suffix):
    table = read_table_file(workbook(save(CLEAN), suffix))
    table["date"] = table["date"].str.replace("/", "-").str[:10]
    assert table.to_numpy().tolist() == ROWS


def edited(path, edit):
    """A copy of a workbook, under a wrong suffix, with each of its parts edited."""
    copy = path.with_name("edited.xls")
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name)))
    return copy


def test_a_workbook_that_counts_days_from_1904_is_not_four_years_early(save):
    def as_on_a_mac(part):
        part = part.replace(b"<sheets>", b'<workbookPr date1904="1"/><sheets>')
        return part.replace(b"<v>44390", b"<v>42928")

    table = read_table_file(edited(workbook(save(CLEAN), "xlsx"), as_on_a_mac))
    assert table["date"][0].startswith("2021-07-13")


def test_a_custom_date_format_keeps_its_time(save):
    path = workbook(save("time,et\n2021-07-13 09:30:00,1\n"), "xlsx")
    custom = edited(path, lambda part: re.sub(rb'(formatCode=")DD[^"]*', rb"\1m/d/yy h:mm", part))
    assert read_table_file(custom)["time"][0] == "2021/07/13 09:30:00"


def test_persian_headers_survive_windows_1256(save):
    assert list(read_table_file(save("روز,دما (°C)\n1,30\n".encode("cp1256")))) == [
        "روز",
        "دما (°C)",
    ]


def test_one_stray_byte_does_not_garble_a_utf8_file(save):
    log = Log()
    assert list(read_table_file(save("دما,note\n30,".encode() + b"\xe9\n"), log)) == ["دما", "note"]
    assert "1 damaged" in log.warnings[0]


def test_unit_rows_and_titles_are_kept_beside_the_table(save):
    sheet = read_sheet(save("Latitude:,12\nRH,rh,T\n%,mm,C\n1,2,3\n4,5,6\n"), Log())
    assert sheet.labels == {"RH": "RH %", "rh_1": "rh mm", "T": "T C"}
    assert sheet.preamble == [["Latitude:", "12"]]


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("a;b\n1.234;2,5\n", ["1234", "2.5"]),
        ('a,b\n"1,234",2.5\n', ["1234", "2.5"]),
        ("a;b\n1,234;2\n", ["1.234", "2"]),
        ("a b\n1,5 2,5\n", ["1.5", "2.5"]),
        ('"a","b"\n"1",5,6\n"2",7,8\n', ["1", "5", "6"]),
        ("method,fit\nturc,linear\n", ["turc", "linear"]),
        ('a,b\n"two\nlines",2\n', ["two lines", "2"]),
    ],
)
def test_the_first_row_is_read_as(save, text, cells):
    assert list(read_table_file(save(text)).iloc[0]) == cells


def test_a_blank_in_aligned_columns_shifts_nothing(save):
    text = "day  tmax  tmin  wind\n  1  30.0  20.0   1.5\n  2        21.0   2.5\n"
    assert list(read_table_file(save(text)).iloc[1]) == ["2", "", "21.0", "2.5"]


def test_a_truncated_last_line_is_dropped_with_a_warning(save):
    log = Log()
    assert len(read_table_file(save("a,b,c\n1,25,3\n2,26,4\n3,2"), log)) == 2
    assert "middle of line 4" in log.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (codecs.BOM_UTF8, "is empty"),
        ("a,b\n", "no rows"),
        ("1,2\n3,4\n", "no row of column names"),
        ("date,et\n2021-07-13,3,5\n", "line 2 has 3 cells.*decimal comma"),
        ("a b c\n1 2 3\n4 5\n6 7 8\n", "line 3 has 2 values"),
        (bytes(range(256)) * 4, "not a text table"),
        (b"PK\x03\x04 cut short", "cannot be read as a spreadsheet"),
        (",".join(["c"] * 2000) + "\n" + ",".join(["1"] * 2000), "the limit is 1500"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_read_is_refused_by_name_and_cause(save, content, cause):
    with pytest.raises(InputError, match=f"table.csv.*{cause}"):
        read_table_file(save(content))


def test_oversized_files_are_refused_before_they_are_read(save, monkeypatch):
    path = workbook(save(CLEAN), "xlsx")
    monkeypatch.setattr(spreadsheets, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_table_file(path)
    with path.open("wb") as file:
        file.truncate(table_file.MAX_BYTES + 1)
    with pytest.raises(InputError, match="the limit is 200 MB"):
        read_table_file(path)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Ташкент", "Ростов-на-Дону"]),
        ("cp1256", ["مشهد", "اصفهان", "کرمان"]),
        ("gbk", ["北京"]),
        ("cp949", ["서울"]),
        ("cp932", ["東京"]),
    ],
)
def test_names_survive_their_code_page(save, encoding, names):
    log, text = Log(), "site,tmax (°C)\n" + "".join(f"{name},30\n" for name in names)
    assert list(read_table_file(save(text.encode(encoding)), log)["site"]) == names
    assert not log.warnings


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("gbk", "北京站"),
        ("cp932", "東京都"),
        ("cp932", "アメダス"),
        ("cp949", "서울"),
        ("cp1254", "Şanlıurfa"),
    ],
)
def test_a_code_page_that_is_not_read_gets_a_warning(save, encoding, name):
    log = Log()
    table = read_table_file(save(f"site,tmax\n{name},30\n{name},31\n".encode(encoding)), log)
    assert list(table["tmax"]) == ["30", "31"]
    assert "CSV UTF-8" in log.warnings[0]


@pytest.mark.parametrize(
    ("name", "damaged"),
    [
        ("Yazd", b"Ya\xe9zd"),
        ("Yazd", b"Y\xffzd"),
        ("Tíjola", b"T\xc3jola"),
        ("مشهد", "مشهد".encode() + b"\xff"),
    ],
)
def test_a_stray_byte_does_not_split_a_station(save, name, damaged):
    log, sound = Log(), f"{name},30\n".encode()
    table = read_table_file(save(b"site,tmax\n" + 3 * sound + damaged + b",31\n"), log)
    assert set(table["site"]) == {name}
    assert f'as "{name}"' in log.warnings[-1]


def test_a_stray_byte_never_changes_a_number(save):
    table = read_table_file(save(b"site,tmax\n" + 3 * b"A,35\n" + b"A,3\xe95\n"))
    assert table["tmax"][3] == "3é5"


def test_an_xls_workbook_is_read(save):
    rows = [["site", "day", "tmax"], ["مشهد", 194, 35.5], ["مشهد", 195, -0.5]]
    table = read_table_file(save(xls(rows)))
    assert list(table) == rows[0]
    assert list(table["site"]) == ["مشهد", "مشهد"]
    assert table[["day", "tmax"]].astype(float).to_numpy().tolist() == [[194, 35.5], [195, -0.5]]
