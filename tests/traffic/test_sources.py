"""Choosing a source of traffic, a caller's own statistics, and sharing traffic among cut segments."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.corridor import with_settings
from pipeline.errors import Notice
from pipeline.files import limits
from pipeline.traffic import Traffic, traffic_of

ROAD = pd.DataFrame(
    {
        "segment": ["a", "b"] * 3,
        "period": ["am", "am", "md", "md", "pm", "pm"],
        "length_mi": 1,
        "lanes": 2,
        "demand_vph": 1000,
        "mean_s": [60, 70, 80, 90, 100, 110],
        "std_s": 4,
    }
)
READINGS = pd.DataFrame(
    [("b", "am", "2025-03-03", 72), ("a", "am", "2025-03-04", 64), ("a", "pm", "2025-03-03", 99)],
    columns=["segment", "period", "timestamp", "travel_time_s"],
)


@pytest.fixture(scope="module")
def corridor():
    return pipeline.make_corridor(ROAD, travel_times=READINGS)


@pytest.fixture(scope="module")
def statistics(corridor):
    return traffic_of(corridor).statistics


@pytest.fixture(scope="module")
def cut_corridor():
    """The same road, with a site a quarter of the way along its first segment."""
    road = ROAD.assign(from_mp=[0, 1] * 3, to_mp=[1, 2] * 3)
    sites = pd.DataFrame({"site": ["x", "y", "z"], "milepost": [0, 0.25, 2], "cost": 1})
    return pipeline.make_corridor(road, sites, travel_times=READINGS)


def by_hand(sources, lengths_m):
    rows = {"segment": range(len(sources)), "source": sources, "length_m": lengths_m, "period": "all"}
    return Traffic(pd.DataFrame(rows), {"all": 1.0}, {}, method=("It is made up.",))


def test_the_basis_is_what_most_of_the_length_rests_on(corridor):
    assert by_hand(["measured", "t.csv", "t.csv"], [2, 1, 1]).basis == "deviations"
    assert by_hand(["measured", "measured", "t.csv"], [1, 1, 2.1]).basis == "tables"
    assert traffic_of(corridor).basis == "deviations"  # one reading a segment shows no variation


def test_provenance_counts_each_sources_segments_in_the_roads_order():
    provenance = by_hand(["t.csv", "measured", "t.csv"], 1).provenance
    assert provenance == ("Travel times: t.csv (2 segments), measured (1 segment).", "It is made up.")


def test_usual_seconds_are_weighted_over_the_periods_that_count(statistics):
    traffic = Traffic(statistics, {"am": 0.75, "md": 0.0, "pm": 0.25}, {})
    assert traffic.weights == {"am": 0.75, "pm": 0.25}
    assert traffic.usual_seconds.tolist() == [70, 80]
    assert traffic.of_period("pm").equals(statistics[4:].set_axis([0, 1]))
    mean, std = traffic.moments("md")
    assert (mean.tolist(), std.tolist()) == ([80, 90], [4, 4])
    assert mean.flags.writeable


def test_a_warning_is_added_to_a_copy():
    traffic = by_hand(["measured"], 1)
    warned = traffic.with_warning(Notice("One.")).with_warning(Notice("Two."))
    assert warned.warnings == warned.statistics.attrs["warnings"] == ("One.", "Two.")
    assert not traffic.statistics.attrs


def test_readings_are_laid_out_by_period_interval_and_segment(corridor, monkeypatch):
    samples = traffic_of(corridor).samples
    assert list(samples) == ["am", "md", "pm"]
    assert "night" not in samples
    np.testing.assert_array_equal(samples["am"].times, [[np.nan, 72], [64, np.nan]])
    monkeypatch.setattr(limits, "MEASURED_CELLS", 3)
    with pytest.raises(pipeline.InputError, match="4 intervals x segments"):
        traffic_of(corridor).samples["am"]


@pytest.mark.parametrize("kind", ["queues", "days"])
def test_a_model_changes_nothing_where_all_is_measured_and_read(corridor, kind):
    traffic = traffic_of(with_settings(corridor, traffic=kind))
    assert traffic.warnings == (f"Every segment is measured, so traffic = '{kind}' changes nothing.",)
    assert traffic.congestion is None


def test_days_still_give_samples_to_a_measured_road_with_no_readings(corridor, statistics):
    unread = with_settings(replace(corridor, travel_times=None), traffic="days", days={"count": 4})
    traffic = traffic_of(unread, statistics.assign(mean_s=1))
    assert (traffic.sampled, traffic.congestion.days) == ("modelled days", 4)
    assert set(traffic.statistics["mean_s"]) == {1}


def test_a_corridor_of_benefits_has_no_traffic():
    benefits = pd.DataFrame([[0, 1], [0, 0]], index=["a", "b"], columns=["a", "b"])
    with pytest.raises(pipeline.InputError, match="no segments"):
        traffic_of(pipeline.make_corridor(benefits=benefits))


def test_edited_statistics_stand_in_the_corridors_order(corridor, statistics):
    traffic = traffic_of(corridor, statistics[::-1].assign(std_s=0, mean_s=0.5, length_m=0.5, type=None))
    assert traffic.statistics["segment"].tolist() == ["a", "b"] * 3
    assert set(traffic.statistics["mean_s"]) == {0.5}
    assert (traffic.periods, traffic.warnings) == (corridor.periods, ())


def test_numbers_written_as_text_are_read(corridor, statistics):
    written = statistics.astype({"length_m": str, "mean_s": str, "std_s": str})
    assert traffic_of(corridor, written).statistics.equals(statistics)


def test_the_other_periods_share_the_weight_of_one_that_is_left_out(corridor, statistics):
    traffic = traffic_of(corridor, statistics[2:])
    assert traffic.periods == pytest.approx({"md": 0.5, "pm": 0.5})
    assert traffic.warnings == ("The statistics lack period am, so the other periods share its weight.",)


@pytest.mark.parametrize(
    ("edit", "messages"),
    [
        (lambda rows: rows.replace({"period": {"pm": "eve"}}), ["The corridor has no period eve"]),
        (lambda rows: rows[1:], ["Segment a (period am) lacks its row"]),
        (
            lambda rows: rows[:2].replace({"segment": {"b": "c"}}),
            ["Segment b (period am) lacks its row", "Segment c (period am) is not the corridor's"],
        ),
        (lambda rows: rows[:0], ["No period with a weight is left"]),
    ],
)
def test_statistics_of_another_road_are_refused(corridor, statistics, edit, messages):
    with pytest.raises(pipeline.InputError) as refusal:
        traffic_of(corridor, edit(statistics))
    assert [finding.message for finding in refusal.value.findings] == messages


def test_the_parts_of_a_cut_segment_share_its_mean_variance_and_readings(cut_corridor):
    traffic = traffic_of(cut_corridor)
    morning = traffic.of_period("am")
    assert morning["mean_s"].tolist() == pytest.approx([15, 45, 70])
    assert (morning["std_s"] ** 2).tolist() == pytest.approx([4, 12, 16])
    assert traffic.moments("am")[1] == pytest.approx([1, 3, 4])
    for samples in (traffic.samples, traffic_of(cut_corridor, traffic.statistics).samples):
        assert len(samples) == len(list(samples)) == 3
        np.testing.assert_allclose(samples["am"].times, [[np.nan, np.nan, 72], [16, 48, np.nan]])
