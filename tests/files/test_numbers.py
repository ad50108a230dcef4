"""Numbers as people write them."""

import math

import pandas as pd
import pytest

from pipeline.files.reading import Sheet
from pipeline.files.reading.numbers import plain_numbers, read_numbers

NO_NUMBER = "Not a finite number"
DOUBTFUL = "The mark could be a decimal mark or a thousands separator"
NOT_A_POINT = "The rest of the file is read with a decimal point"
NOT_A_COMMA = "The rest of the file is read with a decimal comma"


def sheet_of(separator, **columns):
    cells = pd.DataFrame(columns, dtype="str")
    cells.index += 2
    return Sheet("t.csv", cells, headers={}, header_row=1, separator=separator)


def outcomes(cells, column="mean_s", separator=","):
    """For each cell: its number, None for a blank, or the message that refuses it."""
    numbers, findings = read_numbers(sheet_of(separator, **{column: cells}), [column])
    found = [None if math.isnan(number) else number for number in numbers[column]]
    for finding in findings:
        assert found[finding.row - 2] is None
        found[finding.row - 2] = finding.message
    return found


@pytest.mark.parametrize(
    ("column", "cell", "outcome"),
    [
        ("mean_s", "", None),
        ("mean_s", "-1.5e2", -150),
        ("mean_s", "+1,234.5", 1234.5),
        ("mean_s", "1 234 567.5", 1234567.5),
        ("mean_s", "1'234", 1234),
        ("mean_s", "12 34", NO_NUMBER),
        ("mean_s", "\u2212\uff15", -5),
        ("mean_s", "N/A", None),
        ("mean_s", "inf", NO_NUMBER),
        ("mean_s", "nan", NO_NUMBER),
        ("mean_s", "#N/A", NO_NUMBER),
        ("mean_s", "-", NO_NUMBER),
        ("mean_s", "5%", NO_NUMBER),
        ("mean_s", "6k", NO_NUMBER),
        ("mean_s", "MP 12", NO_NUMBER),
        ("mean_s", "1e15", 1e15),
        ("mean_s", "-1.1e15", "Too large to be a real value"),
        ("travel_time_s", "No match", None),
        ("travel_time_s", "null", None),
        ("travel_time_s", "--", None),
        ("on_ramp_vph", "\u2014", None),
        ("truck_pct", "5 %", 5),
        ("k_factor", "9.5%", 9.5),
        ("cost", "$6,320", 6320),
        ("cost", "-£ 5", -5),
        ("cost", "40 €", 40),
        ("cost", "$ -", 0),
        ("cost", "USD 6.5k", 6500),
        ("cost", "US$7", 7),
        ("begin_mp", "MP 12.5", 12.5),
    ],
)
def test_one_cell_beside_a_plain_one(column, cell, outcome):
    assert outcomes([cell, "1"], column) == [outcome, 1]


@pytest.mark.parametrize(
    ("separator", "cells", "expected"),
    [
        (",", ["4,50", "1"], [NOT_A_POINT, 1]),
        (",", ["4,50", "2,5", "1.234"], [4.5, 2.5, 1234]),
        (",", ["4,50", "2,5", "1.5"], [NOT_A_POINT, NOT_A_POINT, 1.5]),
        (";", ["2,5", "1.234", "1,234"], [2.5, 1234, 1.234]),
        (";", ["2.5", "1.234", "1,234"], [2.5, 1.234, 1234]),
        (";", ["2,5", "1.5"], [2.5, NOT_A_COMMA]),
        (";", ["2,5", "1.5", "3.5"], [NOT_A_POINT, 1.5, 3.5]),
        (";", ["1.234", "7"], [DOUBTFUL, 7]),
        (";", ["1,234", "7"], [DOUBTFUL, 7]),
        (";", ["$1,234", "7"], [1234, 7]),
        ("\t", ["1.234", "1,234"], [1.234, DOUBTFUL]),
        ("", ["1.234", "1,234", "2,5", "3,5"], [1.234, 1234, NOT_A_POINT, NOT_A_POINT]),
    ],
)
def test_the_decimal_mark_is_that_of_the_cells_that_can_be_read_one_way(separator, cells, expected):
    assert outcomes(cells, separator=separator) == expected


def test_a_flow_is_counted_in_thousands():
    assert outcomes(["4.505", "4,505"], "demand_vph", ";") == [4505, 4505]


def test_one_column_settles_the_mark_for_the_others():
    sheet = sheet_of(",", a=["2,5", "3,5"], b=["1.234", "1"])
    numbers, findings = read_numbers(sheet, ["a", "b"])
    assert numbers["b"].tolist() == [1234, 1]
    assert findings == []


def test_a_table_may_have_no_numbers():
    assert read_numbers(sheet_of(";", name=["a"]), []) == ({}, [])


def test_the_quick_way_takes_plain_columns_alone():
    assert plain_numbers(pd.Series(["1.5", "2"], dtype="str")).tolist() == [1.5, 2]
    assert plain_numbers(pd.Series([1.5, 2.0])).tolist() == [1.5, 2]
    assert math.isnan(plain_numbers(pd.Series([""], dtype="str"))[0])
    assert plain_numbers(pd.Series(["1", "inf"], dtype="str")) is None
    assert plain_numbers(pd.Series(["1,5"], dtype="str")) is None
