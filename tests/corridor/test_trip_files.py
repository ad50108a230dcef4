"""Lists of trips under any headers, and the attributes of an Open Matrix file."""

import h5py
import numpy as np
import pytest

from pipeline.corridor.trips.table import read_trips
from pipeline.errors import Findings, InputError
from pipeline.files.reading import File, read_file

PLACES = ["1", "2", "3", "D"]
TWO_PAIRS = [["1", "3", 2], ["2", "3", 40]]


def trips_in(file, periods=("all",)):
    if isinstance(file, str):
        file = File("trips.csv", file.encode())
    found = Findings()
    rows = read_trips(file, PLACES, list(periods), (), found)
    found.raise_errors()
    return rows.to_numpy().tolist(), found


@pytest.mark.parametrize(
    "text",
    [
        "O,D,Veh\n1,3,2\n2,3,40",
        "D,O,Veh\n3,1,2\n3,2,40",
        "Count,Orig,Dest\n2,1,3\n40,2,3",
        "origin,destination,cars\n1,3,2\n2,3,40",
        "i,j,trips\n1,3,2\n2,3,40",
        "Von,Nach,Fahrten\n1,3,2\n2,3,3\n2,3,37",
        "O,D,Miles,Veh\n1,3,9,2\n2,3,4,40",
        "O,D,Purpose,Total\n1,3,work,2\n2,3,shop,40",
        "1,3,2\n2,3,40",
        ",1,2,3\n1,,,2\n2,,,40\n3,,,",
    ],
)
def test_a_list_is_read_whatever_its_headers(text):
    assert trips_in(text)[0] == TWO_PAIRS


def test_a_remark_says_how_a_list_was_read():
    _, found = trips_in("O,D,Miles,Veh\n1,3,9,2")
    assert found.remarks == ["trips.csv: read O as from_node, D as to_node, Veh as trips. Not used: Miles."]
    assert not found.warnings


def test_a_fourth_column_of_periods():
    rows, _ = trips_in("O,D,When,Veh\n1,3,AM,2\n1,3,PM,40", periods=["am", "pm"])
    assert rows == [["1", "3", "am", 2], ["1", "3", "pm", 40]]


@pytest.mark.parametrize("corner", ["", "O", "3"])
def test_a_matrix_of_two_zones_is_no_list(corner):
    assert trips_in(f"{corner},1,2\n1,0,3\n2,1,0")[0] == [["1", "2", 3], ["2", "1", 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("O,D,Cars,Trucks\n1,3,9,2", "Each of 'Cars', 'Trucks' could hold the trips"),
        ("O,D,Minutes\n1,3,9", "no column is known to hold their trips"),
        ("O,D,Veh\n1,3,9\n1,7,9", "row 3, column D, value '7': Not a node"),
    ],
)
def test_a_list_in_doubt_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        trips_in(text)


@pytest.fixture
def omx(tmp_path):
    """Writes an OMX file. Each lookup is its values and its attributes."""

    def write(matrix, lookups, shape=None, **attributes):
        with h5py.File(tmp_path / "trips.omx", "w") as file:
            file.attrs["SHAPE"] = shape or np.shape(matrix)
            file.create_dataset("data/cars", data=matrix).attrs.update(attributes)
            for name, (values, own) in lookups.items():
                file.create_dataset(f"lookup/{name}", data=values).attrs.update(own)
        return read_file(tmp_path / "trips.omx")

    return write


ZONES = {"taz": ([1, 2, 3], {})}


@pytest.mark.parametrize("marker", [-1, 99_999, np.nan, 1e20])
def test_cells_marked_na_have_no_trips(marker, omx):
    matrix = np.array([[marker, 0, 2], [0, marker, 40], [0, 0, 0]], dtype="float32")
    rows, found = trips_in(omx(matrix, ZONES, NA=[marker]))
    assert rows == TWO_PAIRS
    assert "in 2 cells" in found.remarks[0]


def test_a_negative_cell_that_is_not_na_is_refused(omx):
    with pytest.raises(InputError, match="From zone 1 to 2 there are -2 trips"):
        trips_in(omx([[-1, -2, 0]] * 3, ZONES, NA=-1))


@pytest.mark.parametrize("key", ["dim", "DIM"])
def test_rows_and_columns_have_their_own_lookups(key, omx):
    lookups = {"a": ([3, 2, 1], {key: 1}), "b": ([1, 2, 3], {key: 0})}
    assert trips_in(omx([[2, 0, 0], [40, 0, 0], [0, 0, 0]], lookups))[0] == TWO_PAIRS


def test_a_matrix_need_not_be_square_if_both_sides_are_named(omx):
    assert trips_in(omx([[2], [40]], {"from": ([1, 2], {}), "to": ([3], {})}))[0] == TWO_PAIRS
    with pytest.raises(InputError, match="not square, but 2 by 1"):
        trips_in(omx([[2], [40]], {"from": ([1, 2], {})}))


def test_rows_that_the_lookup_does_not_name_are_left_out(omx):
    matrix = np.zeros((5, 5))
    matrix[[0, 1, 3], 2] = [2, 40, 7]
    rows, found = trips_in(omx(matrix, {"taz": ([1, 2, 3, -1, -1], {"NA": -1})}))
    assert rows == TWO_PAIRS
    assert found.warnings[0].message.startswith("7 trips are left out")


def test_a_matrix_must_have_the_files_shape(omx):
    with pytest.raises(InputError, match="'cars' is 3 by 3, but the file's SHAPE is 4 by 4"):
        trips_in(omx(np.ones((3, 3)), ZONES, shape=(4, 4)))


def test_two_lookups_that_fit_alike_are_refused(omx):
    with pytest.raises(InputError, match="could each name the zones"):
        trips_in(omx(np.ones((3, 3)), ZONES | {"other": ([3, 2, 1], {})}))
