"""The goal coverage against its definition, worked out the slow way, and trip tables as planners
hold them.
"""

import random
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.files import limits
from pipeline.solve.covering import bounds, objective
from tests.goals.oracles import allowed_plans, random_corridor, routes

ROAD = "length_mi,mean_s,std_s\n" + "1,60,5\n" * 4


def by_definition(corridor, sites):
    ways, weight = routes(corridor), corridor.settings.coverage_weight
    trips = [(set(ways[a, b][0]), count) for a, b, count in corridor.trips.to_numpy() if (a, b) in ways]

    def readings(readers):
        return sum(count * len(nodes & set(readers)) for nodes, count in trips)

    covered = sum(len(nodes & set(sites)) >= 2 for nodes, _ in trips)
    return weight * readings(sites) / readings(corridor.sites["site"]) + (1 - weight) * covered / len(trips)


@pytest.mark.parametrize("weight", [0, 0.5, 1])
@pytest.mark.parametrize("seed", range(10))
def test_each_solver_equals_brute_force(seed, weight, monkeypatch):
    monkeypatch.setattr(objective, "PLANS_TO_TRY", 1)
    monkeypatch.setattr(bounds, "PRICING_ROUNDS", 30)
    monkeypatch.setattr(objective, "STALLED_GENERATIONS", 2)
    for solver in ("auto", "ga"):
        settings = {"goal": "coverage", "coverage_weight": weight, "solver": solver}
        corridor = random_corridor(random.Random(seed), ["network", "ring"][seed % 2], **settings)
        if not (plans := allowed_plans(corridor)):
            with pytest.raises(pipeline.InfeasibleError):
                pipeline.plan(corridor)
            return
        plan = pipeline.plan(corridor)
        assert plan.objective == pytest.approx(max(by_definition(corridor, sites) for sites, _ in plans))
        assert plan.objective == pytest.approx(by_definition(corridor, plan.sites))
        assert plan.objective == pytest.approx(
            weight * plan.coverage.readings + (1 - weight) * plan.coverage.pairs
        )
        assert plan.optimal or solver == "ga"


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_by_prices_holds_whatever_the_search_found(seed, monkeypatch):
    monkeypatch.setattr(objective, "PLANS_TO_TRY", 1)
    monkeypatch.setattr(objective, "evolve", lambda *_, **__: None)
    monkeypatch.setattr(bounds, "AUTO_ROUTES", -1)
    corridor = random_corridor(
        random.Random(seed), "network", goal="coverage", min_spacing=None, max_gap=None
    )
    for sites, _ in sorted(allowed_plans(corridor), key=lambda each: by_definition(corridor, each[0]))[-1:]:
        assert pipeline.plan(corridor).upper_bound >= by_definition(corridor, sites) - 1e-12


def test_the_shares_by_hand(cli, folder):
    sites = "site,cost,status\n1,1,\n2,1,required\n3,1,\n4,1,required\n5,1,"
    trips = "from_node,to_node,trips\n1,5,100\n1,3,50\n2,4,10\n5,1,7"
    record = cli(
        "plan",
        folder(segments=ROAD, sites=sites, trips=trips),
        "--goal",
        "coverage",
        "--readers",
        2,
        "--json",
    ).json()
    missed = record["coverage"].pop("missed")
    shares = {"pairs": 2 / 3, "trips": 110 / 160, "vehicle_miles": 220 / 520, "readings": 270 / 680}
    assert record["coverage"] == pytest.approx(shares)
    assert missed == [{"origin": "1", "destination": "3", "trips": 50, "readers": 1}]
    assert "7 trips" in str(record["warnings"]) and "5 to 1" in str(record["warnings"])


def test_a_site_with_two_nodes_on_a_route_is_one_reader(folder):
    road = folder(
        segments=ROAD, sites="site,cost,nodes\nA,1,1;2\nB,1,5", trips="from_node,to_node,trips\n1,5,9"
    )
    plan = pipeline.plan(pipeline.load_corridor(road, goal="coverage", readers=1))
    assert (plan.objective, plan.coverage.pairs) == (0.25, 0)


def test_without_a_table_trips_follow_the_flows(examples):
    plan = pipeline.plan(pipeline.load_corridor(examples / "hcm", goal="coverage", readers=12, budget=None))
    assert (plan.objective, plan.coverage.vehicle_miles) == pytest.approx((1, 1))


def test_the_example_is_drawn_and_compared_with_the_other_goals(cli, examples):
    assert "of the vehicle-miles" in cli("plan", examples / "region", "--out", "out").out
    assert "The largest flows that are not timed" in Path("out/report.html").read_text("utf-8")
    comparison = pipeline.compare(pipeline.load_corridor(examples / "region"))
    assert {"b1", "accuracy", "coverage"} <= set(comparison.scores) & set(comparison.scores.index)
    assert comparison.scores["coverage"].idxmax() == "coverage"
    curve = pipeline.sweep(pipeline.load_corridor(examples / "region", budget=None), readers=[2, 4, 6])
    assert curve["objective"].is_monotonic_increasing


def test_the_limit_on_pairs_is_enforced(examples, monkeypatch):
    monkeypatch.setattr(limits, "COVERAGE_PAIRS", 10)
    with pytest.raises(pipeline.InputError, match="72 pairs"):
        pipeline.plan(pipeline.load_corridor(examples / "region"))


def test_omx_with_zones(folder):
    road = folder(segments=ROAD, zones="node,zone\n1,101\n3,102\n5,103")
    with h5py.File(road / "trips.omx", "w") as omx:
        omx["data/car"], omx["data/truck"] = np.triu(np.ones((3, 3)), 1) * 10, np.triu(np.ones((3, 3)), 2)
        omx["lookup/taz"], omx["lookup/county"] = [101, 102, 103], [1, 1, 2]
        omx["data/elsewhere"] = h5py.ExternalLink("other.h5", "/data/car")
    with pytest.raises(pipeline.InputError, match=r"matrices car, truck\..*trip_matrices"):
        pipeline.load_corridor(road)
    trips = pipeline.load_corridor(road, trip_matrices=["car", "truck"]).trips
    assert trips.to_numpy().tolist() == [["101", "102", 10], ["101", "103", 11], ["102", "103", 10]]
    (road / "trips.omx").write_bytes((road / "trips.omx").read_bytes()[:900])
    with pytest.raises(pipeline.InputError, match="Not a whole OMX"):
        pipeline.load_corridor(road)


def test_gmns_demand_is_routed_onto_the_freeway(cli, folder):
    source = folder(
        node="node_id,x_coord,y_coord,zone_id\n1,0,0,1\n2,3000,0,\n3,6000,0,2\n4,2500,-300,\n5,2000,-900,3\n6,0,-900,4",
        link="""link_id,from_node_id,to_node_id,length,facility_type,lanes,free_speed
        1,1,2,3000,freeway,3,110\n2,2,3,3000,freeway,3,110\n3,4,2,590,ramp,1,60\n4,5,4,790,arterial,1,50\n5,6,5,2000,arterial,1,50""",
        config="long_length,speed\nmeter,kph",
        demand="o_zone_id,d_zone_id,volume\n1,2,900\n3,2,200\n4,2,50\n4,3,30\n2,1,5\n9,1,2",
    )
    assert cli("import", "gmns", source, "--demand-vphpl", 1500, "--out", "road").code == 0
    assert pd.read_csv("road/trips.csv").to_numpy().tolist() == [[1, 4, 900], [2, 4, 250]]
    notes = Path("road/notes.txt").read_text()
    assert (
        "1,150 of its 1,187" in notes
        and "5 trips of demand.csv have no route" in notes
        and "zone_id 9" in notes
    )
    (source / "demand.csv").unlink()
    assert cli("import", "gmns", source, "--demand-vphpl", 1500, "--out", "road", "--force").code == 0
    assert not Path("road/trips.csv").exists()


def test_omx_with_no_zone_ids_is_warned_of(folder):
    road = folder(segments=ROAD, zones="node,zone\n1,101\n3,102\n5,103")
    with h5py.File(road / "trips.omx", "w") as omx:
        omx["data/car"] = np.triu(np.ones((3, 3)), 1)
    assert any("no list of zone ids" in warning for warning in pipeline.load_corridor(road).warnings)
