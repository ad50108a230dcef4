from pipeline.files.reading import File
from pipeline.traffic.tables.inspection import doubts
from pipeline.traffic.tables.table import read_table

HEADER = "length_ft,ffs_mph,demand_vphpl,mean_s,std_s,vehicles\n"


def doubts_in(rows, header=HEADER):
    return doubts(read_table(File("mine/basic.csv", (header + rows).encode()), "basic", "mine"))


def test_a_sound_table_raises_no_doubt():
    assert doubts_in("5280,60,500,60,4,200\n5280,60,1500,59.5,4,600\n5280,60,2000,70,9,800") == []


def test_missing_cells_are_listed_whether_absent_or_blank():
    found = doubts_in("5280,60,500,61,4,200\n5280,70,1500,55,4,200\n5280,70,500,,,3")
    assert [finding.message for finding in found] == [
        "Missing cell: length_m 1609.34, ffs_mph 60, demand_vphpl 1500",
        "Missing cell: length_m 1609.34, ffs_mph 70, demand_vphpl 500",
        "Cells missing from the grid: 2 of 4",
    ]


def test_implausible_cells_are_named_by_row():
    fast, falling, thin = doubts_in("5280,60,2000,62,9,800\n5280,60,500,45,4,200\n5280,60,1500,70,4,12")
    assert (fast.row, fast.message) == (3, "This is 80 mph, faster than free flow (60 mph)")
    assert (falling.row, falling.value) == (2, "62")
    assert "70 at demand_vphpl 1500" in falling.message
    assert (thin.row, thin.column, thin.value) == (4, "vehicles", "12")


def test_tables_with_few_axes():
    assert [each.row for each in doubts_in("500,30,3\n900,20,3", "demand_vph,mean_s,std_s\n")] == [3]
    assert doubts_in("30,3", "mean_s,std_s\n") == []


def test_a_long_list_ends_in_a_count():
    found = doubts_in("".join(f"{n},{n},9,1\n" for n in range(1, 21)), "booths,gates,mean_s,std_s\n")
    assert len(found) == 51
    assert found[-1].message.endswith("380 of 400 (the first 50 are listed)")


def test_each_doubt_begins_at_its_threshold():
    # A mile in 38.2 s is 94.2 mph, and in 38 s it is 94.7: 5% over 90 mph lies between.
    header = "length_mi,lanes,mean_s,std_s,vehicles\n"
    found = doubts_in("1,2,38.2,1,30\n1,3,38,1,29", header)
    assert [(each.row, each.column) for each in found] == [(3, "mean_s"), (3, "vehicles")]
    found = doubts_in("500,100,1\n600,95.1,1\n700,90.2,1", "demand_vphpl,mean_s,std_s\n")
    assert [each.row for each in found] == [4]


def test_a_mean_is_compared_only_with_its_own_line():
    assert (
        doubts_in("2,500,60,1\n2,900,61,1\n3,500,40,1\n3,900,41,1", "lanes,demand_vphpl,mean_s,std_s\n") == []
    )


def test_many_doubts_of_one_kind_end_in_a_count():
    found = doubts_in("".join(f"{n},9,1,5\n" for n in range(53)), "booths,mean_s,std_s,vehicles\n")
    assert [each.row for each in found] == [*range(2, 52), None]
    assert found[-1].message == "And the same in 3 more rows"
