"""The Highway Capacity Manual's formulas, worked by hand."""

import numpy as np
import pandas as pd
import pytest

from pipeline.traffic.capacity import basic_pcphpl, capacity_vph, capacity_vphpl, weaving_length_m

FOOT_M = 0.3048
PLAIN = {"type": "basic", "lanes": 4, "ffs_mph": 60, "length_m": 2640 * FOOT_M}


def point(on=0.0, off=0.0, **columns):
    return pd.DataFrame([PLAIN | {"on_ramp_share": on, "off_ramp_share": off} | columns])


def test_basic_capacities_are_the_published_ones():
    assert basic_pcphpl(pd.Series([55, 60, 65, 70, 75])).tolist() == [2250, 2300, 2350, 2400, 2400]


def test_a_weave_loses_500_ft_at_each_end_but_keeps_100_m():
    assert weaving_length_m(pd.Series([1000.0, 350.0])).tolist() == pytest.approx([695.2, 100])


def test_a_light_weave_is_limited_by_density():
    # VR = 0.1 x 0.9 + 0.1 x 0.9 = 0.18, so a lane carries 2300 - 571.06 + 0.0765 x 1640 + 239.6.
    assert capacity_vph(point(0.1, 0.1, type="weave")).item() == pytest.approx(4 * 2094.0, abs=0.1)


@pytest.mark.parametrize(("on", "off", "weaving_share"), [(0.4, 0.2, 0.44), (1.0, 0.0, 1.0)])
def test_no_more_than_2400_cars_an_hour_can_weave(on, off, weaving_share):
    assert capacity_vph(point(on, off, type="weave")).item() * weaving_share == pytest.approx(2400)


def test_a_long_weave_is_no_better_than_a_basic_segment():
    assert capacity_vph(point(type="weave", length_m=5000)).item() == 4 * 2300


@pytest.mark.parametrize(
    ("truck_pct", "cars"), [(25, 1.25), (0, 1), (None, 1), ("many", 1), (-5, 1), (150, 2)]
)
def test_a_truck_counts_as_two_cars(truck_pct, cars):
    assert capacity_vph(point(0.4, truck_pct=truck_pct)).item() == pytest.approx(9200 / cars)


def test_a_truck_may_count_as_more():
    assert capacity_vph(point(truck_pct=25), truck_cars=3).item() == pytest.approx(9200 / 1.5)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (point(0.2, type="merge"), 2300),
        (point(type="weave", capacity_vph=9000), 2250),
        (point(0.2, 0.1, type="weave", lanes=3), 2 * 2300 / 0.9 / 3),  # 90% of it is in two through lanes
        (point(0.2, 0.1, type="weave", lanes=2), 2300 / 0.9 / 2),
        (point(0.4, 0.2, type="weave"), 2400 / 0.44 / 4),
        (point(type="toll_plaza"), np.nan),
    ],
)
def test_capacity_in_a_lane_as_the_tables_take_it(row, expected):
    assert capacity_vphpl(row).item() == pytest.approx(expected, nan_ok=True)
