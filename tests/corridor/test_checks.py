import pandas as pd
import pytest

import pipeline

ROAD = "length_m,mean_s,std_s\n1000,60,6\n600,30,12\n2000,90,9\n"
PERIODS = "segment,period,length_m,mean_s,std_s\n"
NODES = "from_node,to_node,type,length_m,lanes,demand_vph,on_ramp_vph,off_ramp_vph\n"


def findings(path, **settings):
    with pytest.raises(pipeline.InputError) as error:
        pipeline.load_corridor(path, **settings)
    return error.value.findings


def test_every_problem_is_reported_at_once(folder):
    path = folder(
        toml="readers = 2\nbudgte = 5\nmax_gap = 4",
        segments="""
            segment,type,length_ft,lanes,demand_vph,off_ramp_vph
            a,basic,-5,3,1000,

            b,diverge,1500,3.5,,
            c,diverge,1500,3,,1200
            d,mrege,inf,3,,
            d,basic,900,,,
        """,
        sites="site,cost,status\n1,-1,\n1,2,requird\n99,x,\n2,,",
    )
    found = findings(path)
    assert {
        (fault.file.rpartition("corridor")[2][1:], fault.row, fault.column, fault.value) for fault in found
    } == {
        ("toml", 2, "", None),
        ("toml", 3, "", None),
        ("segments.csv", 2, "length_ft", "-5"),
        ("segments.csv", 4, "lanes", "3.5"),
        ("segments.csv", 5, "off_ramp_vph", "1200"),
        ("segments.csv", 6, "type", "mrege"),
        ("segments.csv", 6, "length_ft", "inf"),
        ("segments.csv", 7, "segment", "d"),
        ("segments.csv", 7, "lanes", ""),
        ("sites.csv", 2, "cost", "-1"),
        ("sites.csv", 3, "site", "1"),
        ("sites.csv", 3, "status", "requird"),
        ("sites.csv", 4, "cost", "x"),
        ("sites.csv", 4, "site", "99"),
        ("sites.csv", 5, "cost", ""),
    }
    assert all(fault.remedy for fault in found)
    assert {"Did you mean 'budget'?", "Did you mean 'merge'?"} <= {fault.remedy for fault in found}


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"segments": "type,lenght_ft,lanes,demand_vph\nbasic,900,3,4000"}, "Did you mean length_ft?"),
        (
            {"segments": "type,length_ft,lanes,demand_vph,on_ramp\nmerge,900,3,4000,5"},
            "Did you mean on_ramp_vph?",
        ),
        ({"segments": "type,length_ft,demand_vph\nbasic,900,4000"}, "column lanes: The lookup tables need"),
        ({"segments": "type,length_ft,lanes\nbasic,900,3\nbasic,900,3"}, "row 2, column demand_vph"),
        ({"segments": "length_ft,length_m,mean_s,std_s\n900,274,9,1"}, "Both length_m and length_ft"),
        ({"segments": "length_m,mean_s,std_s\n900,40,"}, "mean_s is given alone"),
        ({"segments": "from_node,length_m,mean_s,std_s\na,900,40,4"}, "from_node is given alone"),
        ({"segments": "from_node,to_node,length_m,mean_s,std_s\na,a,900,40,4"}, "ends where it starts"),
        (
            {"segments": PERIODS + "a,am,900,40,4\nb,am,900,40,4\na,pm,900,40,4"},
            "Segment b has no row for period 'pm'",
        ),
        ({"segments": PERIODS + "a,am,900,40,4\na,pm,950,40,4"}, "Differs from"),
        (
            {"segments": NODES + "a,b,basic,900,3,4000\nb,c,basic,900,2,4500\nb,d,basic,900,2,"},
            "take more than",
        ),
        ({"segments": NODES + "a,b,basic,900,3,\nb,c,basic,900,3,\nc,a,basic,900,3,"}, "once on a ring"),
        (
            {"segments": NODES + "a,b,basic,900,3,4000\nb,c,basic,900,3,\nc,b,basic,900,3,3000"},
            "two-way roads",
        ),
        (
            {
                "segments": ROAD,
                "travel_times": "timestamp,segment,travel_time_s\n2025-01-06 07:00,1,50\n1/6/2025 7:00,2,55",
            },
            "like the other stamps",
        ),
        (
            {
                "segments": "length_m\n900\n500",
                "travel_times": "timestamp,segment,travel_time_s\n1,1,50\n2,1,55",
            },
            "row 3: The segment has under two",
        ),
        ({"segments": ROAD, "sites": "site,cots\n1,1"}, "Did you mean cost?"),
        ({"segments": ROAD, "sites": "site,cost,lat,lon\n1,1,-117,33"}, "Not a latitude"),
        ({"segments": ROAD, "toml": "readers = 2\nmax_readers = 3"}, "Keep one"),
        ({"segments": ROAD, "toml": "readers = true"}, "Not a number"),
        ({"segments": ROAD, "toml": "budget = nan"}, "finite"),
        ({"segments": ROAD, "toml": "formulation = 'measrued'"}, "Did you mean 'measured'?"),
        ({"segments": ROAD, "toml": "format_version = 2"}, "Upgrade"),
        ({"segments": ROAD, "toml": "[paper_ga]\npopulaton = 5"}, "Did you mean 'population'?"),
        ({"segments": ROAD, "toml": "[paper_ga]\nreaders = 5"}, "Move it above"),
        ({"segments": ROAD, "toml": "[periods]\nam = 1"}, "no segment does"),
        ({"segments": ROAD, "toml": "\nname = \n"}, "Not valid TOML"),
        ({"segments": ROAD, "toml": "tables = ['nowhere']"}, "no such folder"),
        ({"segments": ROAD, "benefits": ",1,2\n1,0,1\n2,0,0"}, "Keep one of the two"),
        (
            {"segments": ROAD, "travel_times": "timestamp,segment,travel_time_s\n1,9,50"},
            "Not in segments.csv",
        ),
        (
            {"segments": ROAD, "travel_times": "timestamp,segment,travel_time_s\n1,1,50\n1,1,55"},
            "Repeats row 2",
        ),
        ({"benefits": ",1,2\n1,0,-1\n2,0,0"}, "row 2, column 2, value '-1'"),
        ({"benefits": ",1,2\n1,0,1\n3,0,0"}, "No column has this site"),
        ({"benefits": "from_site,to_site,benefit\n1,2,1\n1,2,3"}, "Repeats row 2"),
        (
            {"benefits": "from_site,to_site,benefit\n1,7,1", "sites": "site,cost\n1,1\n2,1"},
            "value '7': Not in sites",
        ),
        ({"benefits": ",1,2\n1,0,1\n2,0,0", "toml": "max_gap = '1 mi'"}, "needs distances"),
        ({"sites": "site,cost\n1,1"}, "No segments.csv or benefits.csv"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_fault_gives_one_message(files, words, folder):
    found = [str(fault) for fault in findings(folder(**files))]
    assert words in found[0]
    assert len(found) == 1 or "No column" in words


def test_demand_is_carried_through_ramps_splits_and_joins_in_any_row_order(folder):
    rows = """\
e,f,basic,900,3,,,
c,e,diverge,450,2,,,300
a,b,merge,450,3,4000,600,
b,d,basic,900,2,1600,,
d,e,basic,900,2,,,
b,c,weave,700,3,,500,200
"""
    segments = pipeline.load_corridor(folder(segments=NODES + rows)).segments
    assert list(segments["demand_vph"]) == [4600, 3300, 4000, 1600, 1600, 3000]


def test_periods_may_be_interleaved_and_spelt_in_any_case(folder):
    segments = """
        period,type,length_m,lanes,demand_vph
        AM,basic,900,3,10
        pm,basic,900,3,20
        am,basic,500,3,
        PM,basic,500,3,
    """
    corridor = pipeline.load_corridor(folder(segments=segments, toml="[periods]\nam = 1\npm = 3"))
    assert corridor.periods == {"AM": 0.25, "pm": 0.75}
    assert corridor.segments[["segment", "to_node", "demand_vph"]].to_numpy().tolist() == [
        ["1", "2", 10], ["2", "3", 10], ["1", "2", 20], ["2", "3", 20],
    ]  # fmt: skip


def test_units_are_converted(folder):
    segments = pipeline.load_corridor(
        folder(segments="length_mi,ffs_kmh,mean_s,std_s\n2,96.56064,120,1")
    ).segments
    assert segments.loc[0, ["length_m", "ffs_mph"]].tolist() == pytest.approx([3218.688, 60])


def test_a_flag_overrides_its_key_and_the_other_reader_count(folder):
    settings = pipeline.load_corridor(
        folder(segments=ROAD, toml="readers = 2\nbudget = 9"), max_readers=3
    ).settings
    assert (settings.readers, settings.max_readers, settings.budget) == (None, 3, 9)


def test_a_misnamed_file_is_pointed_out(folder):
    (warning,) = pipeline.load_corridor(
        folder(segments=ROAD, **{"corridor.toml.txt": "readers = 2"})
    ).warnings
    assert "meant as corridor.toml" in warning


def test_dataframes_pass_the_same_checks():
    segments = pd.DataFrame({"length_m": [900, -1], "mean_s": 40, "std_s": 4})
    with pytest.raises(pipeline.InputError, match="row 3, column length_m"):
        pipeline.make_corridor(segments)
    matrix = pd.DataFrame([[0, 2, 1], [0, 0, 5], [0, 0, 0]], list("abc"), list("abc"))
    assert pipeline.plan(pipeline.make_corridor(benefits=matrix, readers=2)).sites == ["b", "c"]
