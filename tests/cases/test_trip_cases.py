"""Corridors whose trips once missed the traffic, or whose turns were guessed without a word."""

from pathlib import Path

import pandas as pd
import pytest

import pipeline
from pipeline.network.usage import joint_usage
from pipeline.scoring.live.trip_signs import trip_signs
from pipeline.scoring.trips_timed import shares_timed
from pipeline.study import Study


def study_of(folder):
    return Study(pipeline.load_corridor(folder))


def paste(line, folder):
    Path(folder, "corridor.toml").write_text(line, encoding="utf-8")


def test_the_slower_branch_gets_a_reader(case):
    case("slower-branch-ignored")
    road = pipeline.load_corridor("road", goal="accuracy", readers=3, solver="exact")
    plan = pipeline.plan(road)
    assert {"C", "D"} & set(plan.sites)
    assert plan.error_s > 1
    assert plan.evaluation.no_readers_error_s > 100


def test_signs_are_shared_between_the_branches_as_the_flows_are(case):
    case("slower-branch-ignored")
    signs = trip_signs(study_of("road"), 100)
    weights = dict(zip(signs.names, signs.weights, strict=True))
    assert len(weights) == len(signs)
    assert weights["A to F via local1"] > 4 * weights["A to F via express"] > 0
    assert len(trip_signs(study_of("road"), 3)) <= 3


def test_the_shipped_bypass_carries_its_share(examples):
    study = study_of(examples / "network")
    shares = pd.Series(
        joint_usage(study.router, study.trips["all"]).diagonal(), study.network.segments["segment"]
    )
    entering_vph = 4200 + 900 + 2600 + 900 + 1200 + 500
    assert shares["bypass-1"] == pytest.approx(2400 / entering_vph)
    assert shares_timed(study, []).segments.at["bypass-1", "trips"] == pytest.approx(2400)


def test_a_flow_with_no_ramps_spreads_readers_as_no_flow_does(case):
    case("no-ramps-zero-error")
    segments = pd.read_csv("road/segments.csv")
    with_flow = pipeline.plan(pipeline.make_corridor(segments, goal="accuracy", readers=8))
    without = pipeline.plan(
        pipeline.make_corridor(segments.drop(columns="demand_vph"), goal="accuracy", readers=8)
    )
    assert with_flow.sites == without.sites
    assert with_flow.error_s == without.error_s > 1


@pytest.mark.parametrize("folder", ["road", "short-spur"])
def test_trips_drive_on_round_a_beltway(case, folder):
    case("beltway-false-u-turn")
    study = study_of(folder)
    assert study.trip_warnings == ()
    [warning] = study.warnings
    assert warning.kind == "turns"

    u_turn = '"east_cw > South > east_ccw" = '
    paste(warning.split("`")[1].replace(u_turn + '"allowed"', u_turn + '"banned"'), folder)
    settled = study_of(folder)
    assert settled.warnings == ()
    assert settled.network.turns.nnz == study.network.turns.nnz - 1


def test_a_ring_says_how_to_make_it_two_directions(case):
    case("divided-road-as-ring")
    [warning] = study_of("road").warnings
    assert "through West and East is read as a ring" in warning

    paste(warning.split("`")[1].replace("allowed", "banned"), "road")
    divided = study_of("road")
    assert divided.warnings == ()
    assert [road.tolist() for road in divided.network.roads] == [[0, 1, 2], [3, 4, 5]]


@pytest.mark.parametrize("name", ["network", "region", "twoway"])
def test_no_turn_of_a_shipped_example_is_guessed(examples, name):
    assert study_of(examples / name).network.warnings == ()
