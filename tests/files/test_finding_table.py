"""The table in a file is told from its titles, footnotes and totals."""

import pandera.pandas as pa
import pytest

from pipeline.errors import Finding, InputError
from pipeline.files.reading.sheet import UnusedColumn

HEADER = "segment,road,lanes,remark\n"


def left_out(sheet):
    return [(warning.row, warning.message.removeprefix("Left out as a ")) for warning in sheet.warnings]


def test_the_header_is_the_first_row_that_names_most_columns(read):
    sheet = read("```\nRoad,I-5\n\nLink,Length (feet),Own\na,10,x\n,,\nlink,lanes\n```")
    assert (sheet.name, sheet.header_row, sheet.separator, sheet.warnings) == ("t.csv", 4, ",", ())
    assert sheet.headers == {"segment": "Link", "length_ft": "Length (feet)", "own": "Own"}
    assert sheet.cells.T.to_dict("list") == {5: ["a", "10", "x"], 7: ["link", "lanes", ""]}


def test_the_header_may_be_the_50th_row_that_is_not_blank(read):
    assert read("title\n\n" * 49 + "lanes\n3").header_row == 99
    with pytest.raises(InputError, match="No header row"):
        read("title\n" * 50 + "lanes\n3")


def test_columns_with_no_name_of_their_own(read):
    sheet = read("lanes,,,own,own,empty\n3,x,,y,z,\n4,,,y,z,")
    assert sheet.headers == {
        "lanes": "lanes",
        "unnamed_2": "2 (no header)",
        "own": "own",
        "unnamed_5": "own",
        "empty": "empty",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n,,\n", "t.csv: The file is empty. It needs a header row with columns such as segment, road,"),
        ("Tag,,Time\n1,,2", "None of these columns is recognised: Tag, Time. It needs"),
        ("Tag,12\n1,2", "No header row was found; the file starts: Tag, 12. It needs"),
        ("Tag\n1", "No header row was found; the file starts: Tag. It needs"),
        ("title\nlanes,road\n", "row 2: There are no rows under the header"),
        ("title\nsegment,Link\n1,2", "row 2, column Link: The column is there twice"),
        ("title\nsegment,lanes\nTotal,3", "row 2: There are no rows but totals"),
        ("road,lanes\na,3\nb,3,x", "row 3: 3 cells under a header of 2"),
        ("road,length_m,lanes\na,900,3\nb,4,505,", "row 3: 4 cells under a header of 3"),
    ],
)
def test_what_is_no_table_is_refused(text, message, read):
    with pytest.raises(InputError) as error:
        read(text)
    assert message in str(error.value)


def test_the_remedy_says_what_the_schema_needs(read):
    columns = {f"c{number}": pa.Column() for number in range(13)}
    with pytest.raises(InputError, match="c11 and 1 more"):
        read("", schema=pa.DataFrameSchema(columns))
    with pytest.raises(InputError, match="a header row with a length"):
        read("", schema=pa.DataFrameSchema(columns, metadata={"needs": "a length"}))


@pytest.mark.parametrize("text", ["lanes,length_m\n3,900,\n4,505,", "road,lanes\na,3\nb,4,"])
def test_a_separator_at_the_end_of_a_row_is_harmless(text, read):
    assert read(text).cells["lanes"].tolist() == ["3", "4"]


def test_twenty_long_rows_are_named(read):
    with pytest.raises(InputError) as error:
        read("road,lanes\n" + "a,3,x\n" * 21)
    assert [finding.row for finding in error.value.findings] == list(range(2, 22))


def test_cells_are_limited_as_if_every_row_were_the_widest(read):
    text = "lanes,a,b,c\n1\n2"
    assert len(read(text, cells=12).cells) == 2
    with pytest.raises(InputError, match="12 cells is past the limit of 11"):
        read(text, cells=11)


def test_rows_are_limited(read):
    with pytest.raises(InputError, match="2 rows is past the limit of 1"):
        read("lanes\n1\n2\n", rows=1)


def test_the_columns_of_a_header_are_limited_though_it_spans_lines(read):
    with pytest.raises(InputError, match="3 columns is past the limit of 2"):
        read('lanes,"a\nb",c\n1,2', columns=2)


def test_a_matrix_has_its_columns_by_position(read):
    sheet = read("Speeds,2025\n,A,B,speed\nroad,0,1,2\nB,3,0,4", matrix=True)
    assert sheet.header_row == 2
    assert sheet.headers == {"0": "1 (no header)", "1": "A", "2": "B", "3": "speed"}
    assert sheet.cells["2"].tolist() == ["1", "0"]
    assert sheet.warnings == ()


def test_two_known_columns_make_no_matrix(read):
    assert list(read("road,lanes\na,3", matrix=True).cells) == ["road", "lanes"]


@pytest.mark.parametrize(
    ("foot", "rows"),
    [
        ("Source: survey", [3]),
        ("* estimated", [3]),
        ("\nCounted in May", [4]),
        ("Notes\nlanes vary\nask the district", [5, 4, 3]),
        ("Elm Street\nNote: new", [4]),
        ("Source: survey\n\nCounted in May", [5, 3]),
        ("Elm Street", []),
        ("\nElm", []),
        ("\n# 12", []),
        ("Source Road,I-5", []),
        ("Notes\nb,I-5\nElm Street", []),
        ("Notes" + "\nmore" * 19, list(range(22, 2, -1))),
        ("Notes" + "\nmore" * 20, []),
        ("Notes" + "\nmore" * 19 + "\nNotes", list(range(23, 2, -1))),
    ],
)
def test_footnotes_are_left_out(foot, rows, read):
    sheet = read(HEADER + "a,I-5,3\n" + foot)
    assert left_out(sheet) == [(row, "footnote") for row in rows]
    assert len(sheet.cells) == 1 + len(list(filter(None, foot.split("\n")))) - len(rows)


def test_a_footnote_is_quoted(read):
    assert read("road,lanes\na,3\nSource: survey,").warnings[0].value == "Source: survey"


@pytest.mark.parametrize("text", ["road,lanes\nSource Road", "road\nElm\nSource Road"])
def test_the_first_row_and_a_single_column_have_no_footnotes(text, read):
    assert read(text).cells["road"].iloc[-1] == "Source Road"


@pytest.mark.parametrize(
    ("row", "in_the_middle", "at_the_foot"),
    [
        ("Total,,9,", True, True),
        ("x,Grand total:,9,", True, True),
        (",,9,sum", True, True),
        ("Subtotal north,,9,", True, True),
        (",Total north,9,", True, True),
        ("Corridor total,,9,", False, True),
        (",,,Average of all", False, True),
        ("Total Wine exit,I-5,3,", False, False),
        ("x,,3,Total", False, False),
        (",,3,sum of two", False, False),
    ],
)
def test_totals_are_left_out(row, in_the_middle, at_the_foot, read):
    middle = read(f"{HEADER}a,I-5,3,\n{row}\nb,I-5,3,")
    assert left_out(middle) == ([(3, "totals row")] if in_the_middle else [])
    assert list(middle.cells.index) == ([2, 4] if in_the_middle else [2, 3, 4])
    foot = read(f"{HEADER}a,I-5,3,\nb,I-5,3,\n{row}")
    assert list(foot.cells.index) == ([2, 3] if at_the_foot else [2, 3, 4])


def test_twenty_totals_are_named_and_all_are_left_out(read):
    sheet = read("segment,lanes\n" + "a,3\nTotal,3\n" * 21)
    assert len(sheet.warnings) == 20
    assert sheet.cells["segment"].tolist() == ["a"] * 21


def test_warnings_come_in_the_order_of_reading(read):
    sheet = read("segment,Speed,own\né,55,\nTotal,,\nNote: new".encode("cp1252"))
    assert [warning.row for warning in sheet.warnings] == [2, 4, 1, 3]
    remedy = "If it is meant as ffs_mph, give it that name"
    assert sheet.warnings[2] == UnusedColumn("This column is not used", remedy, "t.csv", 1, "Speed")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("length_m,length_ft\n,\n,5\n", "length_ft"),
        ("lanes,length_m,length_ft\n3,,\n3,,5", "length_ft"),
        ("lanes,length_ft,length_mi\n3,,", "length_ft"),
        ("lanes\n3", "length_m"),
    ],
)
def test_a_quantity_is_found_in_whichever_unit_has_values(text, column, read):
    assert read(text).column_for("length_m") == column


def test_a_finding_quotes_the_header_and_the_cell(read):
    sheet = read("Link\na")
    assert sheet.finding("Bad", "Mend", 2, "segment") == Finding("Bad", "Mend", "t.csv", 2, "Link", "a")
    assert sheet.finding("Bad", "Mend", 2, "lanes") == Finding("Bad", "Mend", "t.csv", 2, "lanes")
    assert sheet.finding("Bad", "Mend") == Finding("Bad", "Mend", "t.csv")


def test_findings_past_100_are_counted(read):
    sheet = read("Lanes\n" + "0\n" * 103 + "3")
    *each, rest = sheet.findings(sheet.cells["lanes"] == "0", "lanes", "Bad", "Mend")
    assert [finding.row for finding in each] == list(range(2, 102))
    assert rest == Finding("And the same in 3 more rows, up to row 104", file="t.csv", column="Lanes")
