"""A sheet gives the same text as .xlsx, .xls and .ods. workbooks/make.py says what the traits files hold."""

import dataclasses
import io
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest

from pipeline.errors import InputError
from pipeline.files import limits
from pipeline.files.reading import File, read_file, workbook
from pipeline.files.reading.workbook import ods, xls
from pipeline.files.reading.workbook.stored_sheet import (
    ErrorCell,
    Merge,
    Percentage,
    StoredSheet,
    ZeroPadded,
    formatted_number,
)
from pipeline.files.reading.workbook.text import UNCALCULATED, cell_text, text_rows

WORKBOOKS = Path(__file__).parent / "workbooks"


@pytest.fixture(params=["xlsx", "xls", "ods"])
def traits(request):
    return read_file(WORKBOOKS / f"traits.{request.param}")


@pytest.fixture
def most_cells(monkeypatch):
    """Sets the limit on a workbook's cells."""

    def set_limit(cells):
        monkeypatch.setattr(limits, "TABLE_FILE", dataclasses.replace(limits.TABLE_FILE, cells=cells))

    return set_limit


def lines(file, title="Sheet", size=limits.TABLE_FILE):
    """Each row of a sheet, joined by bars and without its trailing blanks."""
    return [
        "|".join(row).rstrip("|") for row in text_rows(workbook.describe_sheet(file, title, size), file.name)
    ]


def described(file, title="Sheet"):
    return workbook.describe_sheet(file, title, limits.TABLE_FILE)


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return File("book", out.getvalue())


def xlsx_file(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return File("book", out.getvalue())


def with_part_changed(file, part, old, new):
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def ods_file(*rows):
    prefixes = {"o": "office", "t": "table", "x": "text"}
    names = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
        for prefix, part in prefixes.items()
    )
    table = f'<t:table t:name="Sheet">{"".join(rows)}</t:table>'
    return zipped({"content.xml": f"<o:document-content {names}>{table}</o:document-content>"})


def ods_row(*cells, repeated=1):
    return f'<t:table-row t:number-rows-repeated="{repeated}">{"".join(cells)}</t:table-row>'


def ods_cell(shown=None, attributes="", repeated=1):
    paragraph = "" if shown is None else f"<x:p>{shown}</x:p>"
    return f'<t:table-cell t:number-columns-repeated="{repeated}" {attributes}>{paragraph}</t:table-cell>'


def test_each_kind_of_cell(traits):
    assert lines(traits, "Cells") == [
        "text|Peña",
        "two lines|Mill\nRoad",
        "like an error|#4 pole",
        "whole|5400",
        "zero|0",
        "fraction|1234.5678",
        "shown as zero|0.4",
        "negative|-2.5",
        "large|1000000000000000",
        "percentage|7%",
        "fine percentage|12.34%",
        "spaced percentage|7%",
        "percentage or dash|7%",
        "escaped percent sign|7",
        "quoted percent sign|7",
        "with a unit|1.5",
        "in thousands|54000",
        "scientific|5400",
        "as a fraction|1.5",
        "as text|12",
        "padded with a sign|007",
        "padded negative|-7",
        "padded with a letter|7",
        "padded|007",
        "padded fraction|7.5",
        "numbered|5",
        "money|6320",
        "true|True",
        "false|False",
        "date|2025-03-04 00:00:00",
        "date and time|2025-03-04 07:30:00",
        "time|07:30:15",
        "duration|1 day, 2:05:00",
        "short duration|07:05:00",
        "date shown as a time|2025-03-04 07:30:00",
        "time shown as a date|2025-03-04 07:30:00",
        "formula|1800",
        "formula of text|ab",
        "formula of nothing",
        "not available|#N/A",
        "divided by zero|#DIV/0!",
        "blank",
    ]


def test_the_description_tells_errors_and_percentages_from_text(traits):
    cells = {row[0]: row[-1] for row in described(traits, "Cells").rows}
    assert cells["not available"] == ErrorCell("#N/A")
    assert cells["like an error"] == "#4 pole"
    assert cells["percentage"] == Percentage(0.07)
    assert cells["padded"] == ZeroPadded(7, digits=3)
    assert cells["zero"] == 0


def test_a_merged_value_holds_down_its_first_column(traits):
    assert lines(traits, "Merges") == [
        "Title",
        "a|3|5400|x",
        "b|3|5400|y",
        "c|3|5400|z",
        "d|block||5%",
        "e|block||5%",
        "|||5%",
        "|||5%",
    ]


def test_the_description_lists_the_merges(traits):
    assert set(described(traits, "Merges").merges) == {
        Merge(rows=range(0, 1), columns=range(0, 4)),  # A1:D1
        Merge(rows=range(1, 4), columns=range(1, 2)),  # B2:B4
        Merge(rows=range(1, 4), columns=range(2, 3)),  # C2:C4
        Merge(rows=range(4, 6), columns=range(1, 3)),  # B5:C6
        Merge(rows=range(4, 8), columns=range(3, 4)),  # D5:D8
    }
    assert described(traits, "Filtered").merges == []


def test_hidden_rows_and_columns_are_described_and_read(traits):
    sheet = described(traits, "Filtered")
    assert [row for run in sheet.hidden_rows for row in run] == [1, 3, 4]
    assert [column for run in sheet.hidden_columns for column in run] == [1, 2, 4]
    assert lines(traits, "Filtered") == [f"a{row}|b{row}|c{row}|d{row}|e{row}" for row in range(1, 6)]


def test_heads_say_which_sheets_are_hidden(traits):
    heads = workbook.sheet_heads(traits)
    assert [(title, head.shown) for title, head in heads.items()] == [
        ("Cells", True),
        ("Merges", True),
        ("Filtered", True),
        ("Old", False),
    ]
    assert heads["Old"].rows == [[], [], ["", "draft"]]
    assert heads["Merges"].rows[2] == ["b", "", "", "y"]
    assert described(traits, "Old").hidden
    assert not described(traits, "Cells").hidden


def test_a_head_has_100_rows():
    for file in (xlsx_file(Sheet=[["a"]] * 101), ods_file(ods_row(ods_cell("a"), repeated=101))):
        assert workbook.sheet_heads(file)["Sheet"].rows == [["a"]] * 100


@pytest.mark.parametrize(
    ("number", "format_code", "text"),
    [
        (7, "00", "07"),
        (7, "0", "7"),
        (7, "00.0", "7"),
        (7.0, "", "7"),
        (1234, "000", "1234"),
        (1, "0%", "100%"),
        (1 / 3, "0%", "33.3333333333%"),
        (0.1 + 0.2, "General", "0.30000000000000004"),
    ],
)
def test_a_number_under_a_format(number, format_code, text):
    assert cell_text(formatted_number(number, format_code)) == text


def test_a_merge_overrides_what_it_covers_and_changes_nothing_else():
    shared = ["b", "covered"]
    merges = [Merge(range(0, 2), range(1, 2)), Merge(range(3, 9), range(2, 3))]
    sheet = StoredSheet("", [["a", "top"], shared, shared, [1, 2, 3], []], merges=merges)
    assert list(text_rows(sheet, "book")) == [
        ["a", "top"],
        ["b", "top"],
        ["b", "covered"],
        ["1", "2", "3"],
        ["", "", "3"],
    ]


def test_a_blank_merge_is_blank_throughout():
    sheet = StoredSheet("", [["a"], ["b", "covered"]], merges=[Merge(range(0, 2), range(1, 2))])
    assert list(text_rows(sheet, "book")) == [["a"], ["b", ""]]


def test_the_cells_that_merges_fill_are_limited(most_cells):
    # Three cells are added to the second row, and one is overwritten in the third.
    sheet = StoredSheet("", [[1, 2, 3], [], [4, 5, 6, 7]], merges=[Merge(range(0, 3), range(2, 3))])
    most_cells(4)
    assert list(text_rows(sheet, "book"))[2] == ["4", "5", "3", "7"]
    most_cells(3)
    with pytest.raises(InputError, match="4 cells is past the limit of 3"):
        list(text_rows(sheet, "book"))


def test_rows_are_limited_without_the_header(traits):
    assert len(lines(traits, "Filtered", limits.Size(megabytes=1, rows=4))) == 5
    with pytest.raises(InputError, match="4 rows is past the limit of 3"):
        lines(traits, "Filtered", limits.Size(megabytes=1, rows=3))


def test_the_cells_of_an_xlsx_are_limited(most_cells):
    file = xlsx_file(Sheet=[[1, 2, 3], [4, 5, 6]])
    most_cells(6)
    assert lines(file) == ["1|2|3", "4|5|6"]
    most_cells(5)
    with pytest.raises(InputError, match="6 cells is past the limit of 5"):
        lines(file)


def test_the_cells_of_an_xls_are_limited(most_cells):
    file = read_file(WORKBOOKS / "traits.xls")  # its largest sheet has 42 rows of 2 cells, and one is blank
    most_cells(83)
    assert len(xls.describe_sheets(file)) == 4
    most_cells(82)
    with pytest.raises(InputError, match="83 cells is past the limit of 82"):
        xls.describe_sheets(file)


def test_the_cells_of_an_ods_are_limited_with_its_blank_rows(most_cells):
    file = ods_file(ods_row(repeated=4), ods_row(ods_cell("a", repeated=3), repeated=2))
    most_cells(10)
    assert ods.describe_sheets(file)[0].rows == [[]] * 4 + [["a", "a", "a"]] * 2
    most_cells(9)
    with pytest.raises(InputError, match="10 cells is past the limit of 9"):
        ods.describe_sheets(file)


def test_the_height_of_a_merge_in_an_ods_is_limited(most_cells):
    file = ods_file(ods_row(ods_cell("a", 't:number-rows-spanned="1200"')))
    assert lines(file) == ["a"] * 1200
    most_cells(1199)
    with pytest.raises(InputError, match="1,200 cells is past"):
        ods.describe_sheets(file)


@pytest.mark.parametrize("last", [ods_cell("a"), ods_cell(None, 't:number-rows-spanned="2"')])
def test_the_columns_of_an_ods_are_limited(last):
    assert described(ods_file(ods_row(ods_cell(repeated=10_000), last))).title == "Sheet"
    with pytest.raises(InputError, match="10,002 columns is past the limit of 10,001"):
        described(ods_file(ods_row(ods_cell(repeated=10_001), last)))


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_UNPACKED_MB", 1)
    with pytest.raises(InputError, match="2 MB unpacked is past the limit of 1"):
        workbook.sheet_heads(zipped({"a": bytes(500_000), "b": bytes(500_001)}))


def test_the_blanks_to_the_edge_of_an_ods_are_not_spelt_out():
    to_the_edge = ods_cell(repeated=16_000)
    file = ods_file(ods_row(ods_cell(), ods_cell("a"), to_the_edge), ods_row(to_the_edge, repeated=1_000_000))
    assert described(file).rows == [[None, "a"]]


@pytest.mark.parametrize(
    ("shown", "attributes", "text"),
    [
        ("12", "", "12"),
        ("a<x:s/>b<x:tab/><x:span>c</x:span>d<x:line-break/>e", "", "a b\tcd\ne"),
        (None, 'o:value-type="string" o:string-value="a"', "a"),
        ("###", 'o:value-type="float" o:value="5400"', "5400"),
        ("0.50", 'o:value-type="float" o:value="0.5"', "0.5"),
        ("Err:502", 'o:value-type="float" o:value="0"', "Err:502"),
        ("WAHR", 'o:value-type="boolean" o:boolean-value="true"', "True"),
        ("FALSCH", 'o:value-type="boolean" o:boolean-value="false"', "False"),
        ("WAHR", 'o:value-type="boolean" o:value="1"', "True"),
        ("long ago", 'o:value-type="date" o:date-value="-0044-03-15"', "-0044-03-15"),
        ("-1:00", 'o:value-type="time" o:time-value="-PT01H00M00S"', "-1:00"),
        (None, 't:formula="of:=2*900"', UNCALCULATED),
        (None, 't:formula="of:=A1" o:value-type="string"', ""),
    ],
)
def test_cells_as_other_programs_write_them_in_an_ods(shown, attributes, text):
    assert lines(ods_file(ods_row(ods_cell(shown, attributes), ods_cell("end")))) == [f"{text}|end"]


def test_a_formula_with_no_result_in_an_xlsx_is_no_blank():
    assert lines(xlsx_file(Sheet=[["a"], [None, "=2*900", 1]])) == ["a", f"|{UNCALCULATED}|1"]
    assert lines(xlsx_file(Sheet=[["=2*900"]])) == [UNCALCULATED]


def test_an_xlsx_that_records_too_small_an_extent_is_read_whole():
    file = xlsx_file(Sheet=[[1, 2], [3, 4]])
    file = with_part_changed(file, "xl/worksheets/sheet1.xml", b'ref="A1:B2"', b'ref="A1:A1"')
    assert lines(file) == ["1|2", "3|4"]


def test_currency_signs_are_those_of_the_number_formats(traits):
    assert workbook.currency_signs(traits) == {"€"}
    assert workbook.currency_signs(File("t.csv", b"cost\n$5")) == set()


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (File("book", b"PK\x03\x04 cut off"), "not a whole .xlsx"),
        (zipped({"other.txt": "a"}), "not a whole .xlsx"),
        (zipped({"content.xml": "<cut"}), "not a whole .ods"),
        (ods_file(ods_row(ods_cell("a", repeated="many"))), "not a whole .ods"),
        (File("book", (WORKBOOKS / "traits.xls").read_bytes()[:3000]), "damaged .xls"),
    ],
)
def test_a_damaged_workbook_is_refused(file, message):
    assert workbook.is_workbook(file)
    with pytest.raises(InputError, match=message):
        workbook.sheet_heads(file)


def test_a_small_xls_whose_sectors_lead_round_in_a_circle_is_refused():
    file = read_file(WORKBOOKS / "small.xls")
    assert lines(file) == ["a"]
    content = bytearray(file.content)
    (table_sector,) = struct.unpack_from("<i", content, 60)  # of the table that chains the short sectors
    struct.pack_into("<i", content, 512 * (table_sector + 1), 0)  # the first one now leads to itself

    # The guard is asked alone: should it ever fail, xlrd would use up the memory.
    with pytest.raises(ValueError, match="no end"):
        xls._refuse_endless_chain(bytes(content))


TABLE = [["A title"], ["segment", "lanes"], ["a", 3]]
REMARK = [["segment"], ["a"]]


@pytest.mark.parametrize(
    ("sheets", "hidden", "title"),
    [
        ({"Other": TABLE, "SEGMENTS": REMARK}, [], "SEGMENTS"),
        ({"Other": TABLE, "Segments": TABLE}, ["Segments"], "Segments"),
        ({"Cover": REMARK, "Road": TABLE}, [], "Road"),
        ({"Road": TABLE, "Old": TABLE}, ["Old"], "Road"),
        ({"Empty": [], "Road": [[], [None, "segment"], [None, "a"]]}, [], "Road"),
    ],
)
def test_the_sheet_is_chosen_by_title_then_header_then_content(sheets, hidden, title, read):
    sheet = read(xlsx_file(hidden, **sheets).content)
    assert sheet.name == f"t.csv (sheet {title})"
    assert sheet.separator == ""
    assert sheet.cells["segment"].tolist() == ["a"]


@pytest.mark.parametrize("rows", [TABLE, []])
def test_two_sheets_alike_are_refused_unless_one_is_settled_on(rows, read):
    file = xlsx_file(North=rows, South=rows)
    with pytest.raises(InputError, match=r"which sheet to read \(North, South\).* name it 'segments'"):
        read(file.content)
    assert workbook.choose_sheet(dataclasses.replace(file, sheet="South"), "segments", any) == "South"
