"""Readings with other marks for "no data" than those of the listed cases."""

import pytest

import pipeline

TIMES = [60 + index % 7 for index in range(40)]


@pytest.fixture
def load(folder):
    def loaded(times):
        rows = "".join(f"\nt{index:02},1,{time}" for index, time in enumerate(times))
        path = folder(
            segments="segment,length_mi\n1,1", travel_times="timestamp,segment,travel_time_s" + rows
        )
        return pipeline.load_corridor(path, outliers="drop")

    return loaded


@pytest.mark.parametrize("marks", [[9999] * 50, [86400] * 3, [2147483647] * 2, ["-", "--", "No Data"]])
def test_marks_are_no_travel_times_however_many(marks, load):
    assert sorted(load(marks[::2] + TIMES + marks[1::2]).travel_times["travel_time_s"]) == sorted(TIMES)


def test_a_long_standstill_is_kept(load):
    assert not load([*TIMES, 2400, 3700, 3000, *TIMES]).warnings


def test_minutes_given_as_seconds(load):
    assert "over 134 mph" in load([time / 60 for time in TIMES]).warnings[0]
