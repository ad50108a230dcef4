"""What the queue model makes of a corridor's periods and columns, with a stand-in for the corridor."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from pipeline import InputError
from pipeline.traffic.queues.clock import Clock, clock_of, timing_warnings
from pipeline.traffic.queues.inputs import complete_segments

NAN = np.nan


def corridor(periods=("all",), period_minutes=None, **columns):
    plain = {"segment": list("abc"), "row": [2, 3, 4], "period": "all", "lanes": 2, "demand_vph": 1000}
    return SimpleNamespace(
        periods=dict.fromkeys(periods, 1),
        settings=SimpleNamespace(period_minutes=period_minutes, traffic="queues"),
        segments=pd.DataFrame(plain | {"on_ramp_vph": 0, "off_ramp_vph": 0} | columns),
        inputs=SimpleNamespace(files={"segments": SimpleNamespace(name="segments.csv")}),
    )


@pytest.mark.parametrize(
    ("names", "runs"),
    [
        (["AM", "MD", "PM", "NT"], 4),
        (["AMPK", "PMPK"], 2),
        (["AM (6-9)", "PM (15-19)"], 2),
        (["7-9 AM", "4-6 PM"], 2),
        (["AM", "midday"], 2),
        (["AM", "game"], 1),
        (["peak", "off peak"], 1),
        (["6-7 AM", "7-8 AM"], 1),
        (["7:00-7:15 AM", "7:15-7:30 AM"], 1),
    ],
)
def test_the_times_of_day_of_a_demand_model_are_apart(names, runs):
    assert len(clock_of(corridor(names)).runs) == runs


@pytest.mark.parametrize(
    ("names", "minutes", "clock", "text"),
    [
        (["all"], None, Clock(((0,),), 60, True), "The traffic lasts 60 minutes"),
        (["all"], 60, Clock(((0,),), 60, True), "The traffic lasts 60 minutes"),
        (["all"], 30, Clock(((0,),), 30, False), "The traffic lasts 30 minutes"),
        (["1", "2"], None, Clock(((0, 1),), 15, False), "The periods run in order, each for 15 minutes"),
        (["am", "pm"], 60, Clock(((0, 1),), 60, False), "The periods run in order, each for 60 minutes"),
        (["am", "pm"], None, Clock(((0,), (1,)), 60, True), "Each period is taken as a peak hour"),
    ],
)
def test_the_clock_and_its_sentence(names, minutes, clock, text):
    assert clock_of(corridor(names, minutes)) == clock
    assert clock.text.startswith(text)


def test_a_period_is_cut_into_the_fewest_slices_that_are_short_enough():
    assert [Clock(((0,),), minutes, False).slices(15) for minutes in (10, 30, 31)] == [1, 2, 3]


@pytest.mark.parametrize(
    ("names", "minutes", "said"),
    [
        (["07:00", "08:00", "08:30"], None, "their names are 30, 60 minutes apart"),
        (["p2", "p1"], None, "run as they are listed (p2, p1)"),
        (["12:45", "1:00"], None, "run as they are listed"),
        (["07:00", "08:00"], 30, None),
        (["07:45", "08:00"], None, None),
        (["07:00 north", "07:00 south"], None, None),
        (["07:00", "08:00", "late"], None, None),
        (["7-9 AM", "4-6 PM"], None, None),
        (["p9", "p10"], None, None),
    ],
)
def test_names_that_belie_the_clock_are_warned_of(names, minutes, said):
    warnings = timing_warnings(corridor(names, minutes))
    assert [said in warning for warning in warnings] == ([] if said is None else [True])


def test_a_row_with_no_lanes_or_flow_takes_what_the_one_before_hands_on():
    given = corridor(
        lanes=[NAN, 3, 2], demand_vph=[1000, 1000, NAN], on_ramp_vph=[0, 300, 0], off_ramp_vph=100
    )
    segments, (warning,) = complete_segments(given)
    assert segments["lanes"].tolist() == [3, 3, 2]
    assert segments["demand_vph"].tolist() == [1000, 1000, 1200]
    assert warning.startswith("Segment a, c: no lanes or no flow is given")


def test_a_period_borrows_nothing_from_another():
    with pytest.raises(InputError, match="traffic = 'queues' needs lanes"):
        complete_segments(corridor(period=["am", "am", "pm"], lanes=[2, 2, NAN]))


@pytest.mark.parametrize(
    ("column", "values", "rows"),
    [
        ("capacity_vph", [99, 100, 50_001], [2, 4]),
        ("capacity_vph", [50_000, None, "low"], [4]),
        ("truck_pct", [-1, 0, 101], [2, 4]),
    ],
)
def test_values_out_of_range_are_refused_by_row(column, values, rows):
    with pytest.raises(InputError) as refusal:
        complete_segments(corridor(**{column: values}))
    assert [(each.row, each.column) for each in refusal.value.findings] == [(row, column) for row in rows]


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"truck_pct": [0, 0.1, 0.4]}, "write 5 for 5%"),
        ({"truck_pct": [0, 0.1, 0.5]}, None),
        ({"truck_pct": 0}, None),
        ({"capacity_vph": [1799, 1800, 2500]}, "Segment a: capacity_vph is taken for all lanes together"),
        ({"capacity_vph": [1799, 1800, 2501]}, None),
        ({"capacity_vph": 1800}, None),
        ({"hgv": 5}, "does not use the column hgv. It reads truck_pct"),
        ({"hgv": 5, "truck_pct": 5}, None),
    ],
)
def test_columns_that_look_misread_are_warned_of(columns, said):
    _, warnings = complete_segments(corridor(**columns))
    assert [said in warning for warning in warnings] == ([] if said is None else [True])


def test_at_most_100_faults_of_a_column_are_listed():
    many = corridor(segment=range(101), row=range(101), truck_pct=-1)
    with pytest.raises(InputError) as refusal:
        complete_segments(many)
    assert len(refusal.value.findings) == 100
