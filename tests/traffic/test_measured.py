"""Readings: their dates, their moments, and parting them into earlier and later days."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from pipeline import InputError
from pipeline.files import limits
from pipeline.traffic import Traffic
from pipeline.traffic.measured.moments import Readings, pairwise_correlation
from pipeline.traffic.measured.samples import Samples, as_dates
from pipeline.traffic.measured.splitting import split_days

NAN = np.nan
WEEK = pd.date_range("2025-03-03 08:00", periods=5)


def traffic_with(times, stamps=None, **fields):
    """Return one period's traffic, whose statistics give every segment 50 s and a deviation of 5 s."""
    times = np.array(times, float)
    segments = list("abcd"[: times.shape[1]])
    statistics = pd.DataFrame({"segment": segments, "period": "am", "mean_s": 50.0, "std_s": 5.0})
    samples = Samples(times, pd.Index(range(len(times)) if stamps is None else stamps))
    return Traffic(statistics, {"am": 1.0}, {"am": samples}, **fields)


def readings_of(times):
    traffic = traffic_with(times)
    return Readings(traffic, traffic.statistics, "am")


@pytest.mark.parametrize(
    ("stamps", "dates"),
    [
        (["2025-03-04 08:00", "2025.3.5"], ["2025-03-04", "2025-03-05"]),
        (["10/01/2025", "10/09/2025"], ["2025-10-01", "2025-10-09"]),
        (["01/10/25", "09/10/25"], ["2025-10-01", "2025-10-09"]),
        (["31/01/25"], ["2025-01-31"]),
        (["45/01/02"], ["2045-01-02"]),
        (["03/04/2025"], ["2025-03-04"]),
    ],
)
def test_dates_are_read_in_the_order_that_keeps_them_closest(stamps, dates):
    assert list(as_dates(pd.Index(stamps)).strftime("%Y-%m-%d")) == dates


@pytest.mark.parametrize("stamps", [[1, 2], ["2025-03-04", "noon"], ["13/13/2025"]])
def test_stamps_that_are_no_dates(stamps):
    assert as_dates(pd.Index(stamps)) is None


def test_days_are_counted_by_the_local_clock():
    evening = pd.DatetimeIndex(["2025-03-03 08:00", "2025-03-03 23:00"], tz="America/New_York")
    assert Samples(np.ones((2, 1)), evening).days == 1
    assert Samples(np.ones((3, 1)), pd.Index([7, 7, 8])).days == 2


def test_pairwise_correlation_agrees_with_pandas():
    rng = np.random.default_rng(0)
    values = rng.normal(1, 1, (9, 8))
    values[rng.random(values.shape) < 0.4] = NAN
    expected = pd.DataFrame(values).corr(min_periods=3).to_numpy()
    assert np.isnan(expected).any()
    assert pairwise_correlation(values) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([[1, 5], [2, 3]], -1),
        ([[1, 5]], NAN),
        ([[1, 5], [2, 3], [3, NAN]], NAN),
        ([[1, 5], [2, 5], [3, 5]], 0),
    ],
)
def test_correlations_of_few_or_constant_readings(values, expected):
    assert pairwise_correlation(np.array(values, float))[0, 1] == pytest.approx(expected, nan_ok=True)


def test_moments_of_complete_readings_are_the_sample_ones():
    times = np.random.default_rng(0).uniform(40, 60, (30, 3))
    readings = readings_of(times)
    assert readings.moments.mean == pytest.approx(times.mean(axis=0))
    assert readings.moments.variance == pytest.approx(times.var(axis=0, ddof=1))
    assert readings.moments.running == pytest.approx(np.c_[np.zeros(3), np.cov(times.T).cumsum(axis=1)])
    assert readings.warnings == []


def test_an_unread_segment_gets_its_statistics_and_the_average_correlation():
    readings = readings_of([[1, 2, 70], [2, 6, NAN], [3, 4, NAN]])  # a and b have the correlation 0.5
    assert readings.moments.mean.tolist() == [2, 4, 50]
    assert np.diff(readings.moments.running[2]) == pytest.approx([0.5 * 5 * 1, 0.5 * 5 * 2, 25])
    assert readings.traffic.statistics["mean_s"].tolist() == [50, 50, 50]
    assert readings.warnings == [
        "Segment c (period am) has no readings, so its mean_s and std_s stand in.",
        "Segment a, b (period am) has under 30 readings, so its measured variation is rough.",
    ]


def test_segments_that_are_never_read_together_are_taken_as_independent():
    readings = readings_of([[1, NAN], [3, NAN], [NAN, 2], [NAN, 6]])
    assert readings.moments.running == pytest.approx(np.array([[0, 2, 2], [0, 0, 8]]))
    assert readings.warnings[-1].startswith("Segment a, b (period am) shares too few intervals")


def test_moments_need_readings_within_the_limit(monkeypatch):
    with pytest.raises(InputError, match="No segment has two readings in period 'am'"):
        _ = readings_of([[1, 2]]).moments
    statistics = traffic_with([[1]]).statistics
    with pytest.raises(InputError, match="needs readings"):
        _ = Readings(Traffic(statistics, {"am": 1.0}, {}), statistics, "am").moments
    monkeypatch.setattr(limits, "MEASURED_SEGMENTS", 1)
    with pytest.raises(InputError, match="2 segments under `measured`"):
        _ = readings_of([[1, 2], [3, 4]]).moments


FIVE_DAYS = [[10, 7], [14, NAN], [30, 1], [40, 2], [50, 3]]


def test_the_later_half_of_the_days_is_kept_back_and_no_statistic_knows_of_it():
    traffic = traffic_with(FIVE_DAYS, WEEK.tz_localize("Asia/Tokyo"))
    split = split_days(traffic, None)
    assert split.text == "Fitted on the 2 days before 2025-03-05, and tested on the 3 from then on."
    assert split.later["am"].times[:, 0].tolist() == [30, 40, 50]
    assert list(split.later["am"].stamps.day) == [5, 6, 7]
    assert list(split.earlier.samples["am"].stamps.day) == [3, 4]
    assert split.earlier.statistics["mean_s"].tolist() == [12, 50]
    assert split.earlier.statistics["std_s"].tolist() == pytest.approx([8**0.5, 5])
    assert traffic.statistics["mean_s"].tolist() == [50, 50]


def test_each_period_is_parted_at_the_same_day_and_a_part_keeps_its_share_of_variance():
    statistics = pd.DataFrame({"period": ["am", "pm"], "mean_s": 1.0, "std_s": 1.0, "cut_share": 0.25})
    samples = {
        "am": Samples(np.array([[1.0], [2], [3], [8], [9]]), pd.Index([1, 1, 1, 2, 2])),
        "pm": Samples(np.array([[7.0], [4], [7], [6]]), pd.Index([2, 1, 2, 1])),
    }
    split = split_days(Traffic(statistics, {"am": 0.5, "pm": 0.5}, samples), None)
    assert split.earlier.statistics["mean_s"].tolist() == [2, 5]
    assert split.earlier.statistics["std_s"].tolist() == pytest.approx([2, 2 * 2**0.5])
    assert "1 numbered days or intervals before number 2" in split.text


@pytest.mark.parametrize("test_from", ["2025-03-06", date(2025, 3, 6), pd.Timestamp("2025-03-06")])
def test_the_first_day_tested_may_be_given(test_from):
    assert len(split_days(traffic_with(FIVE_DAYS, WEEK), test_from).later["am"].times) == 2


def test_modelled_days_are_called_so():
    assert "2 modelled days" in split_days(traffic_with(FIVE_DAYS, sampled="modelled days"), None).text


@pytest.mark.parametrize(
    ("stamps", "test_from", "said"),
    [
        (
            WEEK,
            "2025-03-04",
            "two intervals before 2025-03-04. The readings run from 2025-03-03 to 2025-03-07",
        ),
        (WEEK, "2025-03-07", "two intervals from 2025-03-07"),
        (WEEK, "Friday", "--test-from Friday is not a date"),
        (None, "2025-03-05", "tell no dates"),
        (["one", "2", "3", "4", "5"], None, "value 'one': The stamps tell no dates"),
    ],
)
def test_days_that_cannot_be_parted(stamps, test_from, said):
    with pytest.raises(InputError, match=said):
        split_days(traffic_with(FIVE_DAYS, stamps), test_from)
