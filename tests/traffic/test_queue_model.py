"""Cutting a corridor into cells, and what is made of the model's results. Roads are made up."""

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.corridor import with_settings
from pipeline.files import limits
from pipeline.traffic import traffic_of
from pipeline.traffic.queues.congestion import bottlenecks, minutes_holding, queues_off_the_road
from pipeline.traffic.queues.model import QueueModel
from pipeline.traffic.queues.one_day import with_delay
from pipeline.traffic.queues.transmission import DayFactors

STEPS_AN_HOUR = 240
THREE_LANES_VPH = 7050  # at 65 mph


@pytest.fixture(scope="module")
def corridor():
    """Three lanes that carry 5,000 vehicles an hour to a bottleneck of 4,000, with a ramp beyond it."""
    road = pd.DataFrame(
        {
            "type": ["basic", "basic", "basic", "merge"],
            "length_mi": [0.25, 0.01, 1, 1],
            "lanes": 3,
            "demand_vph": 5000,
            "on_ramp_vph": [0, 0, 0, 480],
            "capacity_vph": [None, None, 4000, None],
            "truck_pct": [0, 0, 25, 0],
        }
    )
    return pipeline.make_corridor(road, traffic="queues", capacity_drop=0)


def day_for(model, demand, weather=1.0, incident=1.0):
    slices = len(demand)
    return DayFactors(
        period=np.zeros(slices, np.int64),
        demand=np.array(demand, float),
        weather=np.full(slices, weather),
        incident=np.full((slices, model.segment_count), incident),
        steps=model.steps,
    )


def test_cells_are_about_100_m_long_and_hold_at_least_one_steps_flow(corridor):
    cells = QueueModel(corridor, corridor.segments, slice_s=60).cells
    step_flow = THREE_LANES_VPH / STEPS_AN_HOUR
    assert np.diff(cells.first_cell).tolist() == [4, 1, 16, 16]
    assert cells.capacity[0] * STEPS_AN_HOUR == pytest.approx([7050, 7050, 4000, 7050])
    assert cells.jam[0] == pytest.approx([570 * 0.25 / 4, step_flow, 570 / 1.25 / 16, 570 / 16])
    assert cells.entering[0] * STEPS_AN_HOUR == pytest.approx([5000, 0, 0, 480])
    assert cells.ramp_capacity[0] * STEPS_AN_HOUR == pytest.approx([7050, 2000, 2000, 2000])
    assert cells.ramp_share[0] == pytest.approx(1 / 6)
    assert cells.starting.tolist() == cells.ending.tolist() == [0, 1, 2, 3]


def test_a_thinner_jam_needs_longer_cells_and_steps_divide_the_slice(corridor):
    thin = with_settings(corridor, jam_density=100)
    assert np.diff(QueueModel(thin, thin.segments, slice_s=60).cells.first_cell).tolist() == [2, 1, 14, 10]
    assert QueueModel(corridor, corridor.segments, slice_s=40).steps == 3


def test_the_delay_in_a_standing_queue_is_its_density_over_its_flow(corridor):
    model = QueueModel(corridor, corridor.segments, slice_s=900)
    result = model.run(day_for(model, demand=[0.5, 1, 1]))
    held_in_a_mile = 570 * (1 - 4000 / THREE_LANES_VPH)
    assert result.delay[2] == pytest.approx(held_in_a_mile / 4000 * 3600 * np.array([0.25, 0.01, 0, 0]))
    assert result.flow[0] == pytest.approx([2500, 2500, 2500, 2740])
    assert result.flow[2] == pytest.approx([4000, 4000, 4000, 4480])
    assert result.holding[2].tolist() == [0, 0, 1, 0]
    assert result.balance[0] == pytest.approx(5480 / 2)  # the first slice needs no model


def test_no_delay_is_longer_than_a_crawl_at_half_a_mile_an_hour(corridor):
    model = QueueModel(corridor, corridor.segments, slice_s=900)
    result = model.run(day_for(model, demand=[0.5] * 3, incident=[1, 1, 0.001, 1]))
    assert result.delay[2, 0] == pytest.approx(1800)


def test_load_rises_with_demand_and_bad_weather(corridor):
    model = QueueModel(corridor, corridor.segments, slice_s=60)
    assert model.load(day_for(model, demand=[1.2], weather=0.5))[0, 2] == pytest.approx(3)


@pytest.mark.parametrize(("limit", "count"), [("QUEUE_RESULTS", "240"), ("QUEUE_WORK", "8,880")])
def test_an_hour_of_4_segments_and_37_cells_is_counted_against_the_limits(
    corridor, monkeypatch, limit, count
):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(pipeline.InputError, match=f": {count} "):
        traffic_of(corridor)


def test_a_day_as_given_reports_its_bottleneck_speeds_and_overflow(corridor):
    traffic = traffic_of(with_settings(corridor, period_minutes=29.5))
    congestion = traffic.congestion
    assert congestion.bottlenecks.to_numpy().tolist() == [["3", "3", 1.25, pytest.approx(29.5), 1]]
    assert (congestion.days, congestion.speed_mph.shape) == (1, (30, 4))
    assert traffic.statistics["source"][:3].tolist() == ["queues", "queues", "shipped/basic.csv"]
    # In the queue a mile takes 222 s of delay, and about 59 s of driving.
    assert congestion.speed_mph.iloc[-1, 0] == pytest.approx(3600 / (222 + 59), rel=0.02)
    # Of the 491.7 vehicles too many, the 0.25 mi hold 61.6 and the short segment's cell 12.5.
    assert "at segment 1, by up to 418 vehicles" in traffic.warnings[-1]
    assert traffic.method[0].startswith("The traffic lasts 29.5 minutes (period_minutes). Queues are")


def test_delay_is_averaged_over_vehicles_and_names_the_source_from_two_percent_on():
    statistics = pd.DataFrame({"mean_s": [50.0, 50.0, 50.0], "std_s": 3.0, "source": "table"})
    flow = np.array([[[800.0, 1, 1], [200, 1, 1]]])
    delay = np.array([[[0, 0.9, 1.1], [10, 0.9, 1.1]]])
    rows = with_delay(statistics, flow, delay)
    assert rows["mean_s"].tolist() == pytest.approx([52, 50.9, 51.1])
    assert rows["std_s"].tolist() == pytest.approx([5, 3, 3])  # the first delay has the deviation 4
    assert rows["source"].tolist() == ["queues", "table", "queues"]


def test_bottlenecks_are_overloaded_and_head_a_queue_often_and_long_enough():
    segments = pd.DataFrame({"segment": list("abcdefg"), "from_node": 0})
    load = np.zeros((40, 7))
    minutes = np.zeros((40, 7))
    load[:2] = [[1.1, 1.2, 1.5, 1.0, 1.5, 1.5, 1.5], [1.3, 1.2, 0.9, 1.0, 1.5, 1.5, 1.5]]
    minutes[:2] = [[30, 2, 60, 60, 0, 1.9, 20], [0.5, 2, 60, 60, 0, 1.9, 20]]
    load[2:10, 1] = 1.2
    minutes[2:10, 1] = 2
    table = bottlenecks(segments, load, minutes).set_index("segment")
    assert list(table.index) == ["g", "a", "b"]
    assert table.loc["a", ["load", "minutes", "share_of_days"]].tolist() == pytest.approx([1.2, 15.25, 0.05])


def test_a_moment_at_the_head_of_a_queue_does_not_count():
    assert minutes_holding(np.array([[0.1, 0.12], [1, 0]]), 15) == pytest.approx([15, 1.8])


def test_only_a_queue_of_over_50_vehicles_before_the_roads_start_is_warned_of():
    is_source = np.array([True, True, True, False])
    (warning,) = queues_off_the_road(list("abcd"), np.array([50, 51, 70, 900]), is_source)
    assert "at segment b, c, by up to 70 vehicles" in warning
    assert queues_off_the_road(list("abcd"), np.array([50, 0, 0, 900]), is_source) == []
