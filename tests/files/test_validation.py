"""Headers become a schema's columns, and cells its types."""

import pandera.pandas as pa
import pytest

from pipeline.errors import InputError
from pipeline.files.reading import clean_id, repeated, snake_case, validate, validate_known
from pipeline.files.reading.names import Vocabulary


def said(findings):
    return [str(finding).removeprefix("t.csv, ") for finding in findings]


def test_names_and_ids_have_one_spelling():
    assert snake_case(" On-Ramp (veh/h) ") == "on_ramp_veh_h"
    assert snake_case("Truck%") == "truck_pct"
    assert [clean_id(text) for text in (" 3.0 ", "-3,00", "3.10", "007")] == ["3", "-3", "3.10", "007"]
    assert clean_id("n\u0303") == "\u00f1"


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("LINK", "segment"),
        ("LengthFt", "length_ft"),
        ("Length (metres)", "length_m"),
        ("FFS (mi/h)", "ffs_mph"),
        ("Own width (feet)", "own_width_ft"),
    ],
)
def test_a_header_in_any_spelling(header, column, schema):
    assert Vocabulary(schema).column(header) == column


def test_known_columns_and_hints_count_once_each(schema):
    vocabulary = Vocabulary(schema)
    assert vocabulary.known(["Link", "segment", "Begin", "beginning", "12", "lanes"]) == 3
    assert vocabulary.known([""] * 999 + ["lanes", "road"]) == 1
    assert (
        Vocabulary(pa.DataFrameSchema({"x": pa.Column(), "id": pa.Column()})).known(["x", "id", "own"]) == 1
    )


@pytest.mark.parametrize(
    ("unknown", "present", "meant"),
    [
        ("length", [], ["length_m", "length_ft"]),
        ("length_yd", ["length_yd"], ["length_m", "length_ft"]),
        ("length", ["length_ft"], []),
        ("lane", [], ["lanes"]),
        ("lane", ["lanes"], []),
        ("raod", [], ["road"]),
        ("dora", [], []),
        ("read", [], []),
    ],
)
def test_a_slip_is_told_from_a_column_of_ones_own(unknown, present, meant, schema):
    assert Vocabulary(schema).meant(unknown, present) == meant


def test_words_suggest_only_a_column_that_is_absent(schema):
    vocabulary = Vocabulary(schema)
    assert vocabulary.perhaps_meant("posted_speed", []) == ["ffs_mph"]
    assert vocabulary.perhaps_meant("posted_speed", ["ffs_mph"]) == []
    assert vocabulary.perhaps_meant("county", []) == []


def test_known_columns_are_typed_in_the_files_order(read, schema):
    frame, findings = validate(read("lanes,own,segment,road\n3,x,1.0,5.0\n\n,y,1.5,"), schema)
    assert findings == []
    assert list(frame) == ["lanes", "segment", "road"]
    assert frame.loc[2].tolist() == [3.0, "1", "5.0"]
    assert frame.loc[4].isna().tolist() == [True, False, True]


def test_words_are_respelt_where_the_schema_knows_them(read):
    schema = pa.DataFrameSchema({"type": pa.Column(metadata={"spelling": {"On-Ramp": "merge"}.get})})
    frame, _ = validate(read("type\nOn-Ramp\nbridge", schema=schema), schema)
    assert frame["type"].tolist() == ["merge", "bridge"]


def test_every_fault_is_found_in_the_order_of_its_row(read):
    schema = pa.DataFrameSchema(
        {
            "site": pa.Column(unique=True, nullable=True),
            "cost": pa.Column(float, pa.Check.gt(0, error="Must be above 0: Correct it")),
        }
    )
    _, findings = validate(read("site,cost\na,-1\nb,\na,1\n,TBD\n,2", schema=schema), schema)
    assert [(each.row, each.column, each.message) for each in findings] == [
        (2, "cost", "Must be above 0"),
        (3, "cost", "The cell is blank"),
        (4, "site", "Repeats row 2"),
        (5, "cost", "Not a finite number"),
    ]
    assert findings[0].remedy == "Correct it"


def test_slips_in_the_header_come_first(read, schema):
    _, findings = validate(read("ffs_mph,Length,Lane\nfast,1,2"), schema)
    own = "If it is a column of your own, rename it."
    assert said(findings)[:2] == [
        f"row 1, column Length: This name lacks a known unit. Did you mean length_m or length_ft? {own}",
        f"row 1, column Lane: This is not a known column. Did you mean lanes? {own}",
    ]
    assert findings[2].value == "fast"


@pytest.mark.parametrize(
    ("header", "remedy"),
    [
        ("own", "Add it. In dollars"),
        ("Installed Cost", "Rename 'Installed Cost' to cost, or add it. In dollars"),
        ("Cast", "Rename 'Cast' to cost, or add it. In dollars"),
        ("costs", "Did you mean cost? If it is a column of your own, rename it"),
    ],
)
def test_a_missing_column_is_reported_once(header, remedy, read):
    schema = pa.DataFrameSchema({"site": pa.Column(), "cost": pa.Column(float, description="In dollars")})
    _, findings = validate(read(f"site,{header}\na,1", schema=schema), schema)
    assert [finding.remedy for finding in findings] == [remedy]


def test_known_columns_alone_are_checked_and_absent_ones_are_blank(read, schema):
    frame = validate_known(read("length_m,lane\n900,x"), schema)
    assert list(frame) == list(schema.columns)
    assert frame.dtypes.astype(str).tolist() == ["str"] * 2 + ["float64"] * 4
    assert frame.loc[2].dropna().to_dict() == {"length_m": 900}
    with pytest.raises(InputError, match="row 2, column length_m, value '0': Must be above 0"):
        validate_known(read("length_m\n0"), schema)


def test_a_repeat_names_the_first_row_with_the_same_keys(read, schema):
    sheet = read("segment,road\na,\na,I-5\na,\na,I-5\na,")
    keys, _ = validate(sheet, schema)
    assert [(each.row, each.message) for each in repeated(sheet, keys, "segment", "")] == [
        (4, "Repeats row 2"),
        (5, "Repeats row 3"),
        (6, "Repeats row 2"),
    ]
    assert repeated(sheet, keys[:2], "segment", "") == []
