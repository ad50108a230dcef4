"""Reading one table's file."""

import numpy as np
import pytest

from pipeline import InputError
from pipeline.files import limits
from pipeline.files.reading import File
from pipeline.traffic.tables.table import read_table


def read(text, folder="mine"):
    return read_table.__wrapped__(File("any/plaza.csv", text.encode()), "plaza", folder)


def test_rows_become_a_grid_in_metres_with_holes():
    table = read("length_ft,booths,mean_s,std_s,note\n2000,2,30,3,x\n1000,4,10,1,\n1000,2,20,2,")
    assert (table.name, table.shipped, table.gore_to_gore) == ("mine/plaza.csv", False, False)
    assert {axis: grid.tolist() for axis, grid in table.axes.items()} == {
        "length_m": [304.8, 609.6],
        "booths": [2, 4],
    }
    np.testing.assert_array_equal(table.values, [[[20, 10], [30, np.nan]], [[2, 1], [3, np.nan]]])
    assert (table.written("length_m"), table.warnings) == ("length_m", ())


def test_a_table_with_no_axis_is_one_cell_and_words_are_no_axis():
    table = read("mean_s,std_s,who\n30,3,Ops")
    assert table.values.tolist() == [30, 3]
    assert [(each.column, each.message) for each in table.warnings] == [
        ("who", "Holds no numbers, so it is not an axis")
    ]


def test_a_weaving_length_is_the_length_axis_under_another_name():
    table = read("weaving_length_m,lanes,mean_s,std_s\n0.5,3,30,3")
    assert table.gore_to_gore
    assert [table.written(axis) for axis in table.axes] == ["weaving_length_m", "lanes"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("length_m,weaving_length_m,mean_s,std_s\n9,9,30,3", "a length and a weaving length"),
        ("height_m,height_ft,mean_s,std_s\n9,9,30,3", "column height_ft: This axis is there in two units"),
        (
            "lanes,mean_s,std_s\n2,30,\n3,,3",
            "(?s)row 3, column mean_s.*std_s is given alone.*row 2, column std_s",
        ),
        ("mean_s,std_s\n30,3\n40,4", "row 3.*Repeats row 2"),
        ("lanes,mean_s,std_s\n2,30,3\n,30,3", "row 3, column lanes"),
        ("lanes,mean_s,std_s\n-2,30,3", "row 2, column lanes"),
        ("booths,mean_s,std_s\n2,30,3\nmany,30,3", "row 3, column booths"),
        ("demand_vphpl,mean_s,std_s\n2,30,3\n,30,3", "row 3, column demand_vphpl"),
        ("weaving_length_m,mean_s,std_s\n2,30,3\n,30,3", "row 3, column weaving_length_m"),
        ("lanes,std_s\n2,3", "column mean_s: The column is missing"),
    ],
)
def test_faults_are_named_even_in_a_folder_called_shipped(text, said):
    with pytest.raises(InputError, match=said):
        read(text, folder="shipped")


@pytest.mark.parametrize(("limit", "said"), [("GRID_CELLS", "4 cells in the grid"), ("AXES", "2 axes")])
def test_a_grid_past_the_limits_is_refused(monkeypatch, limit, said):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=said):
        read("lanes,booths,mean_s,std_s\n2,2,30,3\n3,3,30,3")


def test_an_axis_may_reach_past_what_a_segment_may_have():
    table = read("lanes,length_m,ffs_mph,mean_s,std_s\n2.5,9000000,500,30,3")
    assert [grid.item() for grid in table.axes.values()] == [2.5, 9_000_000, 500]
