import itertools

import numpy as np
import pytest

import pipeline


def statistics(folder, segments, settings="", **tables):
    layers = sorted({name.partition("/")[0] for name in tables})
    path = folder(segments=segments, toml=f"tables = {layers}\n{settings}", **tables)
    return pipeline.segment_statistics(pipeline.load_corridor(path))


PLAZA = "length_m,truck_pct,mean_s,std_s\n100,0,10,1\n100,20,14,3\n300,0,30,3\n300,20,42,9\n"


def test_a_multilinear_table_is_read_back_exactly_on_derived_axes(folder):
    def truth(length, per_lane, share):
        return 5 + length / 30 + per_lane * share / 50 + length * per_lane / 1e5

    grid = itertools.product([100, 400, 2000], [0, 900, 2500], [0, 0.1, 1])
    table = "length_m,demand_vphpl,on_ramp_share,mean_s,std_s\n" + "".join(
        f"{a},{b},{c},{truth(a, b, c)},{truth(a, b, c) / 10}\n" for a, b, c in grid
    )
    length, demand, ramp = np.random.default_rng(0).uniform([100, 0, 1], [2000, 3000, 900], (50, 3)).T
    rows = "".join(f"merge,{a},2,{b},{c}\n" for a, b, c in zip(length, demand, ramp, strict=True))
    found = statistics(
        folder, "type,length_m,lanes,demand_vph,on_ramp_vph\n" + rows, **{"t/merge.csv": table}
    )
    expected = truth(length, (demand + ramp) / 2, ramp / (demand + ramp))
    np.testing.assert_allclose(found[["mean_s", "std_s"]], np.c_[expected, expected / 10])
    assert set(found["source"]) == {"t/merge.csv"}


def test_a_new_type_and_axis_need_no_code(folder):
    found = statistics(folder, "type,length_km,Truck %\nToll Plaza,0.2,10%", **{"t/toll_plaza.csv": PLAZA})
    assert found.loc[0, ["mean_s", "std_s"]].tolist() == pytest.approx([24, 4])
    assert not found.attrs["warnings"]


def test_off_the_grid_length_scales_other_axes_stop_and_both_warn(folder):
    segments, table = (
        "segment,type,length_m,truck_pct\nlong,plaza,600,0\nheavy,plaza,100,50",
        {"t/plaza.csv": PLAZA},
    )
    found = statistics(folder, segments, **table)
    np.testing.assert_allclose(found[["mean_s", "std_s"]], [[60, 6], [14, 3]])
    length, trucks = found.attrs["warnings"]
    assert "long" in length and "length_m" in length and "heavy" in trucks and "truck_pct" in trucks
    with pytest.raises(pipeline.InputError, match=r"row 3, column truck_pct, value '50'"):
        statistics(folder, segments, "strict = true", **table)


def test_a_later_table_wins_where_it_covers_and_leaves_its_holes_to_the_earlier(folder):
    tables = {
        "a/bridge.csv": "length_m,mean_s,std_s\n100,10,1\n1000,100,10",
        "b/bridge.csv": "length_m,mean_s,std_s\n100,20,2\n200,40,4\n300,,\n400,80,8",
    }
    found = statistics(
        folder, "type,length_m\nbridge,150\nbridge,200\nbridge,250\nbridge,400\nbridge,500", **tables
    )
    assert list(found["mean_s"]) == pytest.approx([30, 40, 25, 80, 50])
    assert [source[0] for source in found["source"]] == list("bbaba")


def test_a_hole_with_nothing_beneath_is_never_invented(folder):
    with pytest.raises(pipeline.InputError, match=r"row 2.*hole in"):
        statistics(
            folder,
            "type,length_m,truck_pct\nplaza,200,10",
            **{"t/plaza.csv": PLAZA.replace("300,20,42,9\n", "")},
        )


def test_a_table_passed_over_for_want_of_a_column_is_named(folder):
    found = statistics(folder, "type,length_m,lanes,demand_vph\nbasic,500,3,3000", **{"t/basic.csv": PLAZA})
    assert found.at[0, "source"] == "shipped/basic.csv"
    assert "no truck_pct is given, so t/basic.csv is not used" in found.attrs["warnings"][0]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (PLAZA + "100,0,11,1\n", "row 6.*Repeats row 2"),
        (PLAZA.replace("14,3", "-14,3"), "row 3, column mean_s"),
        (PLAZA.replace("300,0", "300,"), "row 4, column truck_pct"),
        (PLAZA.replace("length_m", "length"), "unit"),
        (PLAZA.replace("std_s", "sd"), "column std_s: The column is missing"),
    ],
)
def test_a_broken_table_is_refused_before_any_planning(table, words, folder):
    path = folder(segments="length_m,mean_s,std_s\n900,40,4", toml="tables = ['t']", **{"t/plaza.csv": table})
    with pytest.raises(pipeline.InputError, match=f"plaza.csv.*{words}"):
        pipeline.load_corridor(path)


def test_measured_values_win_and_an_overlap_takes_the_slower_ramp(folder):
    segments = """
        type,length_m,lanes,demand_vph,mean_s,std_s
        merge,400,3,3000,20,2
        overlap,100,3,,,
        diverge,200,3,,12,3
    """
    found = statistics(folder, segments)
    np.testing.assert_allclose(found[["mean_s", "std_s"]], [[20, 2], [6, 1.5], [12, 3]])
    assert found.at[0, "source"] == "measured"


def test_demand_past_capacity_warns(folder):
    found = statistics(
        folder, "type,length_m,lanes,demand_vph,ffs_mph\nbasic,900,3,6800,60\nbasic,900,3,7130,60"
    )
    (warning,) = found.attrs["warnings"]
    assert warning.startswith("Segment 2 (103%): demand exceeds capacity")  # the HCM's 2,300 a lane at 60 mph


def test_a_misnamed_table_is_pointed_out(folder):
    found = statistics(folder, "type,length_m,lanes,demand_vph\nbasic,500,3,3000", **{"t/basics.csv": PLAZA})
    assert "meant to be basic.csv" in found.attrs["warnings"][0]


def test_a_weaves_through_lanes_can_be_past_capacity(folder):
    header = "type,length_m,lanes,demand_vph,on_ramp_vph,off_ramp_vph,ffs_mph\n"
    found = statistics(folder, header + "weave,900,3,5060,100,100,60")
    assert "Segment 1 (110%): demand exceeds" in found.attrs["warnings"][0]  # two lanes of 2,300


def test_an_overlap_looks_both_ways_and_with_no_ramp_beside_it_is_basic(folder):
    segments = """
        type,length_m,lanes,demand_vph,mean_s,std_s
        merge,400,3,3000,40,2
        overlap,100,3,,,
        diverge,200,3,,12,3
        basic,200,3,,90,3
        overlap,600,3,,,
    """
    found = statistics(folder, segments, **{"t/basic.csv": "length_m,mean_s,std_s\n100,5,1\n1000,50,10"})
    assert found.loc[1, ["mean_s", "std_s"]].tolist() == pytest.approx([10, 0.5])
    assert found.loc[4, ["mean_s", "source"]].tolist() == [pytest.approx(30), "t/basic.csv"]
    assert found.attrs["warnings"] == ("Segment 5: an overlap with no ramp beside it is taken as basic.",)
    assert found.attrs["method"] == ()


def test_warnings_name_each_segment_once_with_its_largest_value(folder):
    segments = """
        segment,period,type,length_m,truck_pct,lanes,demand_vph
        z,1,plaza,600,30,2,900
        a,1,plaza,100,50,2,900
        m,1,plaza,100,10,2,900
        b,1,overlap,90000,0,2,900
        z,2,plaza,600,40,2,900
        a,2,plaza,100,0,2,900
        m,2,plaza,100,10,2,900
        b,2,overlap,90000,0,2,900
    """
    found = statistics(folder, segments, **{"t/plaza.csv": PLAZA})
    length, trucks, overlap_length, _ = found.attrs["warnings"]
    assert length.endswith("is off the grid of t/plaza.csv (100 to 300), so the mean is scaled with length.")
    assert trucks.startswith("Segment z (40), a (50): truck_pct is off the grid")
    assert trucks.endswith("so the value at the edge is used.")
    assert overlap_length.startswith("Segment b (90000): length_m is off the grid of shipped/basic.csv")
    assert "SUMO simulations" in found.attrs["method"][0]


def test_only_the_segments_and_axes_that_lack_a_value_are_named(folder):
    segments = "type,length_m,lanes,demand_vph,truck_pct\nbasic,200,3,3000,10\nbasic,200,3,3000,"
    (warning,) = statistics(folder, segments, **{"t/basic.csv": PLAZA}).attrs["warnings"]
    assert warning == "Segment 2: no truck_pct is given, so t/basic.csv is not used."


def test_long_lists_of_segments_are_cut_short(folder):
    table = {"t/plaza.csv": PLAZA.replace("300,20,42,9\n", "")}
    too_long = "type,length_m,truck_pct\n" + "plaza,600,0\n" * 101
    in_the_hole = "type,length_m,truck_pct\n" + "plaza,200,10\n" * 101
    (warning,) = statistics(folder, too_long, **table).attrs["warnings"]
    assert "12 (600) and 89 more" in warning
    for segments in (too_long, in_the_hole):
        with pytest.raises(pipeline.InputError) as refusal:
            statistics(folder, segments, "strict = true", **table)
        assert [finding.row for finding in refusal.value.findings] == list(range(2, 102))
