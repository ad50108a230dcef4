"""Agencies' files that once went wrong without a word, each with its right result."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import pipeline


@pytest.fixture
def run(cli, case):
    """Imports the case `name` into `out`. With a blank name, the files that are there already serve."""

    def imported(name, command, demand=("--demand-vphpl", 1500)):
        if name:
            case(name)
        result = cli("import", *command.split(), *demand, "--out", "out", "--force")
        assert result.code == 0, result.err
        segments = pd.read_csv("out/segments.csv", dtype={"segment": str})
        sites = pd.read_csv("out/sites.csv")
        miles = pipeline.load_corridor("out").segments["length_m"].sum() / 1609.344
        return SimpleNamespace(segments=segments, sites=sites, notes=result.err, miles=miles)

    return imported


def test_postmiles_that_fall_eastward(run):
    road = run("pems-backward-postmiles", "pems stations.csv")
    assert road.sites["lon"][0] == -121.737
    assert "follows the coordinates" in road.notes


def test_a_station_far_from_its_postmile(run):
    road = run("pems-wrong-coordinates", "pems stations.csv")
    assert road.sites["lat"].between(33.64, 33.66).all()
    assert "station 2" in road.notes


def test_a_station_at_two_postmiles(run):
    road = run("pems-two-postmiles", "pems stations.csv")
    assert "Station 2 is listed at postmile 10.5 and at 30" in road.notes
    assert "hole of 0.5 mi" in road.notes
    assert road.segments["to_node"][0] != road.segments["from_node"][1]


def test_the_interval_comes_from_the_whole_file(run):
    road = run("pems-hourly", "pems meta.txt station_hour.txt --period pm=17:00-18:00")
    assert road.segments["demand_vph"].tolist()[:2] == [5400, 5400]


def test_an_overlap_is_no_gap_and_counts_once(run):
    road = run("tmc-overlap-false-gap", "npmrds tmc.csv")
    assert len(road.sites) == 3
    assert "overlap" in road.notes
    assert road.miles == pytest.approx(2 / 1.609344, abs=0.001)


def test_pieces_go_in_the_order_of_their_coordinates(run):
    road = run("tmc-pieces-out-of-order", "npmrds tmc.csv")
    assert road.segments["segment"].tolist() == ["120+00001", "120+00009"]
    assert "4.97 mi" in road.notes


@pytest.mark.parametrize(
    ("rows", "order", "said"),
    [
        ("A 0 2,B .5 1.5,C 2 3", "AC", "cover the same road: B"),
        ("P -1 0,B 0 1,A 0 2,C 2 3", "PAC", "cover the same road: B"),
        ("C 2 3,A 0 1,B - -,D 3 4", "ABCD", "no coordinates"),
        ("A 0 1,B 2 1,C 2 3", "ABC", "backwards"),
        ("A 0 1,B 1 900,C 2 3", "ABC", "too far apart"),
    ],
    ids=["inside", "same start", "unplaced", "backwards", "stray"],
)
def test_tmcs_against_their_coordinates(rows, order, said, run):
    lines = ["tmc,road,direction,miles,start_latitude,start_longitude,end_latitude,end_longitude"]
    for name, *ends in map(str.split, rows.split(",")):
        km = 1 if "-" in ends or "900" in ends else abs(float(ends[1]) - float(ends[0]))
        points = ["," if end == "-" else f"{40 + float(end) / 111.195},-75" for end in ends]
        lines.append(f"{name},I-1,N,{km / 1.609344},{','.join(points)}")
    Path("tmc.csv").write_text("\n".join(lines) + "\n")
    road = run("", "npmrds tmc.csv")
    assert "".join(road.segments["segment"]) == order
    assert said in road.notes
    assert len(road.sites) == len(order) + 1


def test_readers_three_metres_apart(run, cli):
    run("tmc-3m-twin-readers", "npmrds tmc.csv")
    said = cli("plan", "out", "--readers", 2, "--no-report").err
    assert "cannot time a trip" in said
    assert "min_spacing" in said


def test_a_boundary_that_moves_between_map_years(run):
    road = run("npmrds-map-change", "npmrds TMC_Identification.csv readings.csv")
    assert road.segments["std_s"].tolist()[2:] == [0, 0]


def test_a_ramps_aadt_counts_one_direction(run):
    road = run("npmrds-ramp-faciltype", "npmrds TMC_Identification.csv", demand=())
    assert road.segments["demand_vph"].tolist() == [2700, 2700]


def test_xd_names_ramps_by_exit_number(run):
    road = run("xd-exit-number-taken-as-road", "npmrds XD_Identification.csv --road I-25 --direction N")
    assert road.segments["segment"].tolist() == ["1", "2"]
    assert round(road.miles, 2) == 0.99


def test_xd_speeds_that_were_filled_in(run):
    road = run("xd-confidence-ignored", "npmrds XD_Identification.csv readings.csv")
    assert road.segments["imputed_pct"].tolist() == [0, 100]
    assert "imputed 50%" in road.notes
    observed = run("", "xd XD_Identification.csv readings.csv --min-observed 50")
    assert observed.segments["readings"].tolist() == [3, 0]


def test_the_mainline_is_the_branch_that_leads_on(run):
    assert round(run("gmns-mainline-follows-exit", "gmns net --road I-40").miles, 1) == 5.6


def test_speeds_in_metres_a_second_and_in_no_known_unit(run, cli):
    assert set(run("gmns-metres-per-second", "gmns .").segments["ffs_mph"]) == {65}
    Path("config.csv").write_text("long_length,speed\nmeter,knots\n")
    result = cli("import", "gmns", ".", "--demand-vphpl", 1500, "--out", "never")
    assert result.code == 2
    assert "'knots'" in result.err


def test_ramps_do_not_outvote_the_mainlines_speed(run):
    assert set(run("gmns-osm2gmns-speed", "gmns net").segments["ffs_mph"]) == {65}


def test_projected_coordinates_correct_the_unit_of_length(run):
    road = run("gmns-wrong-config-length", "gmns net")
    assert round(road.miles, 2) == 0.06
    assert "though config.csv says mile" in road.notes


def test_a_link_with_lanes_backward_runs_both_ways(run):
    run("osm-untagged-two-way-link", "osm map.osm")
    corridor = pipeline.load_corridor("out")
    benefits = pipeline.link_benefits(corridor)
    one = corridor.sites["name"].str.startswith("I 1").to_numpy()
    other = corridor.sites["name"].str.startswith("I 2").to_numpy()
    assert benefits.loc[one, other].notna().any(axis=None)
    assert benefits.loc[other, one].notna().any(axis=None)
    assert set(corridor.segments.query("part == 'connector'")["lanes"]) == {1}


def test_a_trunk_road_built_as_a_freeway(run):
    run("osm-untagged-two-way-link", "osm map.osm")
    miles = run("", "osm map.osm").miles
    Path("trunk.osm").write_text(Path("map.osm").read_text().replace("motorway", "trunk"))
    assert run("", "osm trunk.osm").miles == miles


def test_the_driver_populations_speed_factor(run):
    assert set(run("freeval-driver-speed", "freeval seed.txt").segments["ffs_mph"]) == {60.2}


def test_both_directions_share_sites_where_they_run_side_by_side(run):
    run("xd-exit-number-taken-as-road", "npmrds XD_Identification.csv --road I-25 --direction both")
    corridor = pipeline.load_corridor("out")
    assert [len(nodes) for nodes in corridor.site_nodes.values()] == [2, 2, 2]
    assert corridor.segments["length_m"].sum() == pytest.approx(3200, abs=1)
    assert np.isfinite(pipeline.link_benefits(corridor).to_numpy()).sum() == 6
