"""What follows from the stamps in notes.txt, and from the sort of a warning rather than its words."""

import pytest

import pipeline
from pipeline.corridor import read_inputs

# These are the lines that released importers wrote. Stored folders hold them, so never edit them.
IMPORTED = "Imported as pems from d12_text_meta.txt.\n"
NO_COSTS = "The source has no costs, so every site costs 1, a placeholder. Put yours in sites.csv.\n"

HEADER = "Dir,Begin MP,End MP,length_mi,mean_s,std_s\n"
# Row 3 is twice as long as its mileposts say. Row 4 follows a gap, and is driven at 3,600 mph.
ODD_ROAD = HEADER + "NB,0,1,1,60,6\nNB,1,2,2,120,6\nNB,5,6,1,1,0.1\n"


@pytest.mark.parametrize(
    ("notes", "imported", "came_without_costs"),
    [
        (IMPORTED + NO_COSTS, True, True),
        ("A line of my own.\n" + IMPORTED, True, False),
        ("Every site costs 1 for now.", False, True),
        ("Imported by hand.", False, False),
    ],
)
def test_the_stamps_are_read(notes, imported, came_without_costs, folder):
    inputs = read_inputs(folder(segments=ODD_ROAD, **{"notes.txt": notes}))
    assert inputs.imported == imported
    assert inputs.came_without_costs == came_without_costs


def test_a_folder_without_notes_has_no_stamps(folder):
    inputs = read_inputs(folder(segments=ODD_ROAD))
    assert not inputs.imported
    assert not inputs.came_without_costs


def test_the_shipped_road_came_without_costs_though_it_has_no_import_stamp(examples):
    inputs = read_inputs(examples / "i5")
    assert inputs.came_without_costs
    assert not inputs.imported


def places(corridor):
    return [(warning.place.row, warning.place.column, warning.kind) for warning in corridor.warnings]


def test_an_import_drops_only_the_warnings_on_mileposts(folder):
    by_hand = pipeline.load_corridor(folder(segments=ODD_ROAD))
    assert places(by_hand) == [(3, "length_mi", "input"), (4, "Begin MP", "input"), (4, "mean_s", "input")]
    assert by_hand.remarks

    imported = pipeline.load_corridor(folder(segments=ODD_ROAD, **{"notes.txt": IMPORTED}))
    assert places(imported) == [(4, "mean_s", "input")]
    assert not imported.remarks


def test_an_import_drops_the_count_of_further_gaps_too(folder):
    rows = "".join(f"NB,{2 * mile},{2 * mile + 1},1,60,6\n" for mile in range(103))
    assert not pipeline.load_corridor(folder(segments=HEADER + rows, **{"notes.txt": IMPORTED})).warnings


def test_rows_for_both_directions_are_named_by_whole_numbers(folder):
    rows = "Both,0,1,2,basic,4,20000\nBoth,1,2,2,basic,4,20000\n"
    path = folder(segments="Dir,Begin MP,End MP,length_mi,Type,Total Lanes,AADT\n" + rows)
    (warning,) = pipeline.load_corridor(path, k_factor=0.1, d_factor=0.5).warnings
    assert warning.place.row == 2
    assert "3.5" not in warning


def test_a_renamed_column_loses_its_hint_and_the_readers_other_warnings_stay(folder):
    table = "type,length_mi,lanes,demand_vph,Speed,Street\nbasic,1,2,900,55,Peña\nTotal,1,,,,\n"
    path = folder(segments=table.encode("cp1252"))
    encoding = (2, "", "input")
    totals = (3, "", "input")
    assert places(pipeline.load_corridor(path)) == [encoding, totals, (1, "Speed", "input")]
    assert places(pipeline.load_corridor(path, columns={"Speed": "ffs_mph"})) == [encoding, totals]
