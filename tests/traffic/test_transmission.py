"""The cell transmission model on a few cells, step by step and by hand. Flows are vehicles a step."""

import numpy as np
import pytest

from pipeline.traffic.queues.transmission import DayFactors, RoadCells, empty_state, empty_totals, run_day


def offsets(counts):
    return np.cumsum([0, *counts], dtype=np.int64)


def road(capacity, entering, turns=(), cells=1, jam=100.0, ramp_capacity=100.0, discharge_share=1.0):
    """Return segments that meet at one junction. Each turn is (from, to, share), in the order of `to`."""
    segments = range(len(capacity))
    fed = [to for _, to, _ in turns]
    before = [segment for segment in segments if segment not in fed]
    after = [segment for segment in segments if segment in fed]

    def for_each(values):
        return np.full((1, len(capacity)), values, dtype=float)

    return RoadCells(
        first_cell=offsets([cells] * len(capacity)),
        capacity=for_each(capacity),
        jam=for_each(jam),
        entering=for_each(entering),
        ramp_capacity=for_each(ramp_capacity),
        ramp_share=for_each(0.25),
        first_turn=offsets([fed.count(segment) for segment in segments]),
        feeder=np.array([feeder for feeder, _, _ in turns], dtype=np.int64),
        turn_share=np.array([[share for _, _, share in turns]], dtype=float),
        first_starting=offsets([len(before), len(after), 0]),
        starting=np.array(before + after, dtype=np.int64),
        first_ending=offsets([0, len(before), len(after)]),
        ending=np.array(before + after, dtype=np.int64),
        discharge_share=discharge_share,
    )


def run(cells, steps=1, demand=1.0, weather=1.0, incident=1.0):
    """Return the totals of a day that has a slice for each step."""
    segments = len(cells.starting)
    day = DayFactors(
        period=np.zeros(steps, np.int64),
        demand=np.full(steps, demand, dtype=float),
        weather=np.full(steps, weather, dtype=float),
        incident=np.full((steps, segments), incident, dtype=float),
        steps=1,
    )
    totals = empty_totals(steps, segments)
    run_day(cells, day, 0, empty_state(cells), totals)
    return totals


def test_a_bottleneck_passes_its_capacity_and_the_rest_is_held_before_it():
    totals = run(road([10, 6], [8, 0], [(0, 1, 1)]), steps=3)
    assert totals.passed == pytest.approx(np.full((3, 2), 6))
    assert pytest.approx(np.array([[2, 4, 6], [0, 0, 0]])) == totals.lost.T
    assert totals.holding.T.tolist() == [[0, 0, 0], [1, 1, 1]]
    assert totals.balance == pytest.approx([24, 18, 6])


def test_flow_at_capacity_is_no_queue():
    totals = run(road([10, 10], [10, 0], [(0, 1, 1)], cells=2, discharge_share=0.5), steps=2)
    assert totals.passed == pytest.approx(np.full((2, 2), 20))
    assert not totals.holding.any()


def test_capacity_drops_once_a_queue_stands():
    totals = run(road([10, 6], [8, 0], [(0, 1, 1)], discharge_share=0.5), steps=3)
    assert totals.passed[:, 1] == pytest.approx([6, 3, 3])


def test_a_filling_cell_receives_less_and_is_not_the_head_of_the_queue():
    # It holds 2, then 4, and so has room for 10 (1 - 4 / 10) = 6 of the 8 that come.
    totals = run(road([10, 6], [8, 0], [(0, 1, 1)], jam=10), steps=4)
    assert totals.lost[:, 0] == pytest.approx([2, 4, 4, 4])
    assert totals.waiting[:, 0] == pytest.approx([0, 0, 2, 4])
    assert not totals.holding[:, 0].any()
    assert totals.balance == pytest.approx([32, 24, 8])


def test_a_queue_leaves_no_faster_than_its_own_segments_capacity():
    totals = run(road([10, 20], [10, 0], [(0, 1, 1)]), steps=2, incident=[[1, 0.1], [1, 1]])
    assert totals.passed[:, 0] == pytest.approx([2, 10])


@pytest.mark.parametrize(("mainline", "ramp", "admitted"), [(8, 4, 2.5), (7, 4, 3), (10, 1, 1)])
def test_at_a_full_merge_the_ramp_gets_its_share_or_what_the_mainline_leaves(mainline, ramp, admitted):
    totals = run(road([10, 10], [mainline, ramp], [(0, 1, 1)]))
    assert totals.waiting[0] == pytest.approx([0, ramp - admitted])
    assert totals.passed[0] == pytest.approx([10 - admitted, 10])


def test_a_ramps_queue_clears_at_the_ramps_capacity():
    totals = run(road([10], [11], ramp_capacity=5), steps=4, demand=[2, 0, 0, 0])
    assert totals.waiting[:, 0] == pytest.approx([12, 7, 2, 0])


@pytest.mark.parametrize(
    ("capacity", "entering", "turns", "passed"),
    [
        # Heavy feeders share by capacity what a light one leaves.
        ([10, 20, 10, 16], [10, 20, 1, 0], [(0, 3, 1), (1, 3, 1), (2, 3, 1)], [5, 10, 1, 16]),
        # Only the part of a feeder's flow that turns takes room.
        ([10, 10, 6], [2, 10, 0], [(0, 2, 0.5), (1, 2, 1)], [2, 5, 6]),
        ([10, 10, 6], [10, 10, 0], [(0, 2, 0.5), (1, 2, 1)], [4, 4, 6]),
        ([10, 10, 6], [10, 10, 0], [(0, 2, 0), (1, 2, 1)], [10, 6, 6]),
        ([10, 6], [10, 0], [(0, 1, 0.5)], [10, 5]),
        # A full branch holds up the traffic for the other too.
        ([10, 3, 10], [10, 0, 0], [(0, 1, 0.6), (0, 2, 0.4)], [5, 3, 2]),
    ],
)
def test_junctions_share_their_room(capacity, entering, turns, passed):
    assert run(road(capacity, entering, turns)).passed[0] == pytest.approx(passed)


def test_an_incident_stands_in_a_segments_middle_and_its_queue_grows_backward():
    # The second of four cells passes 5 and holds 3, 6 and 8. At 6 it has room for 10 (1 - 6 / 20) = 7.
    totals = run(road([10], [8], cells=4, jam=20), steps=3, incident=0.5)
    assert totals.passed[:, 0] == pytest.approx([8 + 3 * 5, 8 + 3 * 5, 7 + 3 * 5])
    assert totals.lost[:, 0] == pytest.approx([3, 6, 1 + 8])


def test_capacity_drops_at_an_incident_too():
    totals = run(road([10], [8], cells=4, jam=20, discharge_share=0.8), steps=2, incident=0.5)
    assert totals.passed[:, 0] == pytest.approx([8 + 3 * 5, 8 + 3 * 4])


def test_weather_and_an_incident_both_cut_the_capacity_of_a_single_cell():
    assert run(road([10], [8]), weather=0.8, incident=0.05).passed.item() == pytest.approx(0.4)
    assert run(road([10], [8], cells=2), incident=0.05).passed.item() == pytest.approx(2 * 0.5)
