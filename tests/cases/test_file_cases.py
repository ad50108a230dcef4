"""Workbooks, trip lists and GMNS networks that once went wrong without a word, each with its right result."""

import pandas as pd
import pytest

import pipeline


@pytest.mark.parametrize("network", ["plain", "rail", "centroid"])
def test_trips_take_no_railway_and_cross_no_centroid(network, case):
    case("gmns-demand-shortcuts")
    pipeline.import_corridor("gmns", [network], "out", demand_vphpl=1400)
    assert pd.read_csv("out/trips.csv").to_numpy().tolist() == [[1, 3, 4000]]
    assert set(pd.read_csv("out/segments.csv")["capacity_vph"]) == {3 * 1500}


def test_type_1_is_no_freeway_at_35_mph(case, cli):
    case("gmns-type-1-is-arterial")
    notes = cli("import", "gmns", "net", "--out", "out").err
    assert "taken as freeway: 2" in notes
    assert "--freeway-types" in notes
    assert set(pd.read_csv("out/segments.csv")["ffs_mph"]) == {65}

    assert cli("import", "gmns", "net", "--freeway-types", 1, "--out", "chosen").code == 0
    assert set(pd.read_csv("chosen/segments.csv")["ffs_mph"]) == {35}


def test_one_lane_with_the_capacity_of_several(case):
    case("gmns-one-lane-whole-capacity")
    notes = pipeline.import_corridor("gmns", ["net"], "out")
    segments = pd.read_csv("out/segments.csv")
    assert set(zip(segments["capacity_vph"], segments["lanes"], strict=True)) == {(9000, 4), (5400, 3)}
    assert any("lanes are taken from the capacity" in note for note in notes)


def test_a_list_headed_o_d_veh(case):
    case("trips-o-d-taken-as-matrix")
    corridor = pipeline.load_corridor(".")
    assert corridor.trips.to_numpy().tolist() == [
        ["1", "3", 120],
        ["1", "5", 340],
        ["2", "4", 90],
        ["2", "5", 60],
    ]
    assert not corridor.warnings


@pytest.mark.parametrize("ending", ["xls", "xlsx"])
def test_an_error_cell_is_refused_at_its_cell(ending, case):
    case("xls-error-cells")
    with pytest.raises(
        pipeline.InputError, match=r"row \d, column ffs_mph, value '#N/A': Not a finite number"
    ):
        pipeline.load_corridor(ending)


@pytest.mark.parametrize("ending", ["ods", "xlsx"])
def test_merges_side_by_side_keep_their_own_values(ending, case):
    case("ods-adjacent-merges")
    assert set(pipeline.load_corridor(ending).segments["demand_vph"]) == {5400}


def test_rows_hidden_by_a_filter_are_warned_of(case):
    case("filtered-rows-read")
    warnings = pipeline.load_corridor("inventory.xlsx").warnings
    (warning,) = [each for each in warnings if "hidden by a filter" in each]
    assert "delete them" in warning
