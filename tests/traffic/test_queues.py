"""Queues against hand calculation, conservation of vehicles, and the manual's example. Roads are made up."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeline
from pipeline.traffic import traffic_of
from pipeline.traffic.queues.model import QueueModel
from pipeline.traffic.queues.transmission import DayFactors
from tests.traffic import hcm_examples


def lane_drop(*demands, **columns):
    """Six miles of three lanes, whose fifth takes only 4,000 vehicles an hour."""
    road = pd.DataFrame(
        {"type": "basic", "length_mi": 1, "lanes": 3, "capacity_vph": [None] * 4 + [4000, None]}
    )
    return pd.concat(road.assign(period=at, demand_vph=vph, **columns) for at, vph in enumerate(demands, 1))


def seconds(segments, **settings):
    corridor = pipeline.make_corridor(segments, **{"traffic": "queues"} | settings)
    return pipeline.segment_statistics(corridor)["mean_s"].to_numpy().reshape(len(corridor.periods), -1)


def test_below_capacity_the_tables_serve():
    assert seconds(lane_drop(3000, 3900)) == pytest.approx(seconds(lane_drop(3000, 3900), traffic="tables"))


@pytest.mark.parametrize("drop", [0, 0.1])
def test_the_delay_is_that_of_a_queue_by_hand_and_stands_upstream(drop):
    served = 4000 * (1 - drop)
    corridor = pipeline.make_corridor(lane_drop(4600), traffic="queues", capacity_drop=drop)
    model = QueueModel(corridor, corridor.segments, 1800)
    outcome = model.run(DayFactors(np.zeros(1, int), np.ones(1), np.ones(1), np.ones((1, 6)), model.steps))
    vehicle_hours = (outcome.delay * outcome.flow).sum() * 0.5 / 3600
    assert vehicle_hours == pytest.approx((4600 - served) * 0.5**2 / 2, rel=0.02)
    assert outcome.delay[0, 3] > outcome.delay[0, 2] > 0 and not outcome.delay[0, 4:].any()
    assert outcome.flow[0, 5] == pytest.approx(served, rel=0.01)


def test_a_queue_carries_over_and_then_clears():
    trips = seconds(lane_drop(5000, 3000, 1000, 1000, 3000)).sum(axis=1)
    assert trips[1] > 1.3 * trips[4] and trips[4] == pytest.approx(seconds(lane_drop(3000)).sum())


def test_trucks_take_room():
    road = lane_drop(6500).drop(columns="capacity_vph")
    assert seconds(road.assign(truck_pct=[0, 0, 0, 0, 20, 0]))[0, 3] > 1.5 * seconds(road)[0, 3]


def test_a_full_branch_holds_up_the_trunk_and_starves_its_sibling():
    rows = [("a", "b", 3, 5000), ("b", "c", 1, 3000), ("b", "d", 2, 2000)]
    road = pd.DataFrame(rows, columns=["from_node", "to_node", "lanes", "demand_vph"])
    traffic = traffic_of(pipeline.make_corridor(road.assign(type="basic", length_mi=2), traffic="queues"))
    assert list(traffic.statistics["source"]) == ["queues", "shipped/basic.csv", "shipped/basic.csv"]
    assert list(traffic.congestion.bottlenecks["segment"]) == ["2"]
    assert "beyond the start" in traffic.warnings[-1]


def test_a_ring_with_no_ramps_has_its_queue():
    ring = lane_drop(4600).assign(from_node=range(6), to_node=[1, 2, 3, 4, 5, 0])
    assert seconds(ring, period_minutes=15) == pytest.approx(
        seconds(lane_drop(4600), period_minutes=15), rel=0.01
    )


def test_a_light_feeder_keeps_flowing_at_a_full_merge():
    rows = [("a", "c", 2, 4400), ("b", "c", 2, 900), ("c", "d", 2, 5300)]
    road = pd.DataFrame(rows, columns=["from_node", "to_node", "lanes", "demand_vph"])
    heavy, light, _ = seconds(road.assign(type="basic", length_mi=3))[0]
    assert heavy > 1.5 * light and light == pytest.approx(3 / 65 * 3600, rel=0.05)


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_vehicles_are_conserved_on_any_network(seed):
    rng = np.random.default_rng(seed)
    ends = np.array([rng.choice(6, 2, replace=False) for _ in range(rng.integers(1, 12))])
    road = pd.DataFrame(ends, columns=["from_node", "to_node"]).assign(
        segment=range(len(ends)),
        type="basic",
        length_m=rng.uniform(30, 2000, len(ends)),
        lanes=rng.integers(1, 4, len(ends)),
    )
    road = pd.concat(road.assign(period=at, demand_vph=rng.uniform(2400, 6000, len(ends))) for at in "12")
    corridor = pipeline.make_corridor(road, traffic="queues")
    model = QueueModel(corridor, corridor.segments, 300)
    incident = rng.uniform(0.3, 1, (4, len(ends)))
    incident[0, 0] = 0.1
    day = DayFactors(
        np.array([0, 0, 1, 1]), rng.uniform(0.8, 1.3, 4), rng.uniform(0.8, 1, 4), incident, model.steps
    )
    outcome = model.run(day)
    arrived, left, there = outcome.balance
    assert arrived == pytest.approx((model.cells.entering[day.period].T * day.demand).sum() * day.steps)
    assert arrived == pytest.approx(left + there, abs=1e-6) and left >= -1e-6
    assert (outcome.delay >= 0).all() and (outcome.flow >= 0).all()
    assert (outcome.flow <= model.capacity.max(axis=0) + 1e-6).all()


def test_measured_values_win_and_the_queue_passes_through():
    road = lane_drop(5500).assign(
        mean_s=[None, None, None, 61, None, None], std_s=[None] * 3 + [2, None, None]
    )
    times = seconds(road, period_minutes=30)[0]
    assert times[3] == 61 and times[2] > 100


def test_periods_named_am_and_pm_are_apart_unless_given_a_length():
    road = lane_drop(5000, 3000).replace({"period": {1: "AM peak", 2: "pm"}})
    evening = seconds(road)[1]
    assert evening == pytest.approx(seconds(lane_drop(3000))[0])
    assert seconds(road, period_minutes=15)[1].sum() > 1.3 * evening.sum()


def test_a_bad_capacity_is_named():
    with pytest.raises(pipeline.InputError, match=r"(?s)row 2.*capacity_vph.*from 100"):
        seconds(lane_drop(3000).assign(capacity_vph=0.9))


def test_the_warning_of_the_tables_leads_to_a_report_of_the_bottleneck(cli, folder):
    road = folder(segments=lane_drop(4800, 3000).to_csv(index=False), toml="readers = 3")
    assert "--traffic queues" in cli("plan", road, "--no-report").err
    done = cli("plan", road, "--traffic", "queues", "--out", "out")
    assert (
        "Bottleneck at segment 5: demand reaches 120% of capacity" in done.out and "exceeds" not in done.err
    )
    assert "Where the queues stand" in Path("out/report.html").read_text("utf-8")


def test_the_manuals_oversaturated_example():
    published = hcm_examples.EXAMPLE_2_SPEEDS
    published_trips_s = (hcm_examples.LENGTHS_FT / 5280 * 3600 / published).sum(axis=1)
    ours_s = seconds(hcm_examples.facility(hcm_examples.EXAMPLE_2_FLOWS))
    assert ours_s.sum(axis=1) == pytest.approx(published_trips_s, rel=0.1)
    ours = hcm_examples.speeds_mph(ours_s)
    assert ours[published < 40].max() < 35
    assert ours[:, 7:].min() > 48  # from the bottleneck on, traffic flows


def test_the_manuals_oversaturated_example_flows_once_it_is_widened():
    segments = hcm_examples.facility(hcm_examples.EXAMPLE_2_FLOWS)
    segments.loc[segments["segment"] >= 7, "lanes"] = 4
    assert hcm_examples.speeds_mph(seconds(segments)).min() > 44


def test_capacities_and_trucks_are_read_as_people_write_them():
    plain = lane_drop(5000, truck_pct=7.5)
    written = plain.assign(capacity_vph=["", "-", "N/A", None, "4,000", None], truck_pct="7.5%")
    assert seconds(written) == pytest.approx(seconds(plain))
    with pytest.raises(pipeline.InputError) as refusal:
        seconds(plain.assign(capacity_vph=["", "", "low", "", "4,000", ""]))
    assert [(finding.row, finding.value) for finding in refusal.value.findings] == [(4, "low")]


@pytest.mark.parametrize("header", ["Capacity", "capacity_vphpl", "% Trucks"])
def test_a_column_that_looks_meant_for_queues_is_named(header):
    road = lane_drop(3000).drop(columns="capacity_vph").assign(**{header: 10})
    warnings = traffic_of(pipeline.make_corridor(road, traffic="queues")).warnings
    assert any("The queue model does not use the column" in warning for warning in warnings)


def test_periods_an_hour_apart_by_their_names_ask_for_a_length():
    road = lane_drop(3000, 3000).replace({"period": {1: "07:00", 2: "08:00"}})
    (warning,) = traffic_of(pipeline.make_corridor(road, traffic="queues")).warnings
    assert "60 minutes apart" in warning
