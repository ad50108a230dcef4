"""Which file or sheet is taken as which table."""

import io
from pathlib import Path

import openpyxl
import pytest

import pipeline
from pipeline.corridor import read_inputs
from pipeline.corridor.finding.roles import ROLES, TABLE_ENDINGS, Role
from pipeline.files import limits

ROAD = [["Begin MP", "End MP", "Lanes", "PHV"], [0, 1, 2, 900]]
POINTS = [["MP", "Type"], [0.5, "On"]]
COSTS = [["Tag", "Price"], ["a", 100]]
OTHER = [["Who", "When"], ["me", "today"]]


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def titles(inputs):
    return {role: file.sheet for role, file in inputs.files.items()}


def test_sheets_are_known_by_their_headers_and_titles(folder):
    sheets = {"Cover": [["I-5"]], "Ramp locations": POINTS, "A": ROAD, "B": COSTS, "OD": OTHER, "Log": OTHER}
    inputs = read_inputs(folder(**{"road.xlsx": workbook(sheets)}))
    assert titles(inputs) == {"segments": "A", "ramps": "Ramp locations", "sites": "B", "trips": "OD"}
    (warning,) = inputs.warnings
    assert "'Log'" in warning.message
    (remark,) = inputs.remarks
    assert "'Cover'" in remark


def test_two_sheets_that_fit_are_a_question_that_sheets_answers(folder):
    path = folder(**{"road.xlsx": workbook({"A": ROAD, "B": ROAD})})
    with pytest.raises(pipeline.InputError) as error:
        read_inputs(path)
    answer = error.value.findings[0].choices["B"]
    assert titles(read_inputs(path, answer)) == {"segments": "B"}


def test_a_file_wins_over_a_sheet_and_chooses_its_own(folder):
    files = {
        "road.xlsx": workbook({"Segments": ROAD, "Sites": COSTS}),
        "sites.xlsx": workbook({"Empty": [], "Poles": COSTS}),
    }
    inputs = read_inputs(folder(**files))
    assert Path(inputs.files["sites"].name).name == "sites.xlsx"
    assert titles(inputs) == {"segments": "Segments", "sites": "Poles"}


def test_listing_a_role_is_enough_to_find_it_as_a_file_or_a_sheet(folder, monkeypatch):
    monkeypatch.setitem(ROLES, "toys", Role("toys", TABLE_ENDINGS, limits.SITES_FILE))
    as_file = read_inputs(folder(segments="length_m\n900", toys="toy\nball"))
    assert "toys.csv" in as_file.hashes
    as_sheet = read_inputs(folder(**{"road.xlsx": workbook({"Segments": ROAD, "Toys": OTHER})}))
    assert titles(as_sheet) == {"segments": "Segments", "toys": "Toys"}
