"""Ramp flows as evidence of the way in which a road is driven."""

import pytest

import pipeline

HEADER = "Dir,Begin MP,End MP,Type,Lanes,PHV,On-Ramp VPH\n"
# Driven by falling milepost, 2,000 veh/h gain 600 at the ramp. By rising milepost, they would lose 600.
FALLING_FLOWS = "{0},0,1,basic,2,2600,\n{0},1,2,merge,2,2000,600\n{0},2,3,basic,2,2000,\n"


def test_flows_decide_where_the_listing_is_against_the_custom(folder):
    corridor = pipeline.load_corridor(folder(segments=HEADER + FALLING_FLOWS.format("SB")))
    assert corridor.segments["from_node"].tolist() == ["SB 3", "SB 2", "SB 1"]
    assert any("ramps' flows" in remark for remark in corridor.remarks)


def test_flows_against_a_plain_listing_are_a_question_that_travel_answers(folder):
    path = folder(segments=HEADER + FALLING_FLOWS.format("NB"))
    with pytest.raises(pipeline.InputError) as error:
        pipeline.load_corridor(path)
    answer = error.value.findings[0].choices["By falling milepost"]
    assert pipeline.load_corridor(path, **answer).segments["from_node"].tolist() == ["NB 3", "NB 2", "NB 1"]


def test_the_most_specific_key_of_travel_wins(folder):
    table = "Route,Dir,Begin MP,End MP,mean_s,std_s\nA,NB,0,1,60,6\nB,NB,0,1,60,6\nB,SB,0,1,60,6\n"
    travel = {"B NB": "falling", "NB": "rising", "all": "falling"}
    corridor = pipeline.load_corridor(folder(segments=table), travel=travel)
    assert corridor.segments["from_node"].tolist() == ["A NB 0", "B NB 1", "B SB 1"]
