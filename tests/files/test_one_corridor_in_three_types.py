"""One corridor reads alike as .xlsx, .xls and .ods. workbooks/make.py says what the files hold."""

import io
from pathlib import Path

import openpyxl
import pytest

import pipeline

WORKBOOKS = Path(__file__).parent / "workbooks"


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def corridor(request):
    return pipeline.load_corridor(WORKBOOKS / f"corridor.{request.param}")


def about_hidden(warnings, what):
    """The sheet and the first sentence of each warning on hidden rows or columns."""
    places = [warning.place for warning in warnings if warning.place.message.startswith(what)]
    return [(place.file.split()[-1].rstrip(")"), place.message.partition(": ")[2]) for place in places]


def test_merges_and_formats_give_the_same_values(corridor):
    assert corridor.segments["lanes"].tolist() == [3, 3, 2]
    assert corridor.segments["demand_vph"].tolist() == [4000, 4000, 3000]  # AADT x 10% x 0.5
    assert corridor.sites["site"].tolist() == ["007", "008", "009", "010"]
    assert corridor.sites["cost"].tolist() == [5000, 6000, 7000, 8000]
    assert corridor.currency == "£"
    assert corridor.trips.to_numpy().tolist() == [["007", "010", 300], ["008", "009", 40]]


def test_hidden_rows_are_named_in_each_table_but_a_hidden_title_is_not(corridor):
    assert about_hidden(corridor.warnings, "Rows hidden") == [
        ("segments", "1 of 3 rows (row 4)"),
        ("sites", "2 of 4 rows (row 3, 4)"),
        ("trips", "1 of 2 rows (row 3)"),
    ]


def test_hidden_columns_are_named_only_if_they_are_used(corridor):
    named = about_hidden(corridor.warnings, "Hidden columns")
    assert named == [("segments", "AADT"), ("sites", "Milepost"), ("trips", "Veh")]


def with_second_row_and_column_hidden(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.active.row_dimensions[2].hidden = True
    book.active.column_dimensions["B"].hidden = True
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("zones", [["node", "zone"], [1, "a"]]),
        ("signs", [["sign", "from_node", "to_node"], ["a", 1, 2]]),
        ("trips", [["zone", 1, 2], [1, 0, 5], [2, 0, 0]]),
    ],
)
def test_other_tables_warn_too(name, rows, folder):
    files = {"segments": "length_mi,mean_s,std_s\n1,60,6"}
    if name != "trips":
        files["trips"] = "from_node,to_node,trips\n1,2,5"
    road = folder(**files, **{f"{name}.xlsx": with_second_row_and_column_hidden(*rows)})
    warnings = pipeline.load_corridor(road).warnings
    assert len(about_hidden(warnings, "Rows hidden")) == 1
    assert about_hidden(warnings, "Hidden columns") == [("Sheet", str(rows[0][1]))]


def test_an_import_notes_what_is_hidden(folder, tmp_path):
    nodes = with_second_row_and_column_hidden(["node_id", "x_coord", "y_coord"], [1, 0, 0], [2, 0.01, 0])
    source = folder(link="from_node_id,to_node_id,facility_type\n1,2,freeway", **{"node.xlsx": nodes})
    notes = " ".join(pipeline.import_corridor("gmns", [source], tmp_path / "out", demand_vphpl=1000))
    assert "node.xlsx (sheet Sheet), row 2: Rows hidden" in notes
    assert "Hidden columns were read too: x_coord" in notes
