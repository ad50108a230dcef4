"""Interpolation in small made-up tables, and beside a cell that has broken down, worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pipeline.traffic.tables.interpolate import axis_values, for_segments, interpolate, look_up
from pipeline.traffic.tables.table import Table

AXES = {"length_m": np.array([100.0, 400.0]), "demand_vphpl": np.array([1000.0, 1500.0, 2000.0])}
SHORT_CAPACITY = 2000 / 1.1  # its last cell has 63 - 1.3 x 10 = 50 s of delay, a tenth of 500 s
LONG_CAPACITY = 2000 * 1.02  # it never breaks down


def table(last_mean=63, last_std=5, name="shipped/basic.csv", **fields):
    """Return a table in which the short segment breaks down at the greatest demand, and the long one not."""
    means = [[10, 12, last_mean], [40, 44, 48]]
    stds = [[1, 3, last_std], [4, 8, 16]]
    plain = Table("basic", name, name, pd.DataFrame(), AXES, np.array([means, stds], float), ())
    return replace(plain, **fields)


def point(length_m, demand):
    return pd.DataFrame({"length_m": [length_m], "demand_vphpl": [demand]}, dtype=float)


def times(table, length_m, demand, **options):
    values, _ = interpolate(table, point(length_m, demand), **options)
    return values[0].tolist()


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        (1250, [11, 2]),
        (1500, [12, 3]),
        (1800, [12, 3]),  # still under capacity
        ((SHORT_CAPACITY + 2000) / 2, [12 + 51 / 2, np.hypot(3, 4 / 2)]),
        (2000, [63, 5]),
        (2500, [63, 5]),
    ],
)
def test_a_queue_begins_at_the_lines_own_capacity(demand, expected):
    assert times(table(), 100, demand) == pytest.approx(expected)


def test_away_from_a_queue_it_is_multilinear():
    assert times(table(), 400, 1750) == pytest.approx([46, 12])
    assert times(table(), 250, 1500) == pytest.approx([28, 5.5])
    assert times(table(), 175, 1250) == pytest.approx([0.75 * 11 + 0.25 * 42, 0.75 * 2 + 0.25 * 6])


def test_a_users_table_is_multilinear_throughout():
    assert times(table(name="mine/basic.csv"), 100, 1750) == pytest.approx([37.5, 4])


@pytest.mark.parametrize(("last_mean", "expected"), [(20.9, (12 + 20.9) / 2), (21.1, 12)])
def test_a_queue_is_over_8_s_beyond_130_percent_of_the_lightest_mean(last_mean, expected):
    assert times(table(last_mean), 100, 1750)[0] == pytest.approx(expected)


def test_capacity_is_no_less_than_a_demand_that_flowed():
    assert times(table(last_mean=512), 100, 1750)[0] == pytest.approx(12 + 500 / 2)
    assert times(table(last_mean=512), 250, 0.9 * (1500 + LONG_CAPACITY) / 2)[0] == pytest.approx(
        250 * (11.4 / 100 + 46.688 / 400) / 2
    )


def test_a_queued_cell_that_varies_little_is_read_back():
    assert times(table(last_std=2), 100, 2000) == pytest.approx([63, 2])


def test_neighbouring_lines_are_read_at_the_same_share_of_their_capacities():
    # At 90% the long line has a demand of 1,836, which is 0.672 of the way from 1,500 to 2,000.
    mean, std = times(table(), 250, 0.9 * (SHORT_CAPACITY + LONG_CAPACITY) / 2)
    assert mean == pytest.approx(250 * (12 / 100 + 46.688 / 400) / 2)
    assert std == pytest.approx(250 * np.sqrt(3 / 100 * 13.376 / 400))


def test_a_line_that_is_read_past_its_grid_gets_the_delay_of_its_overload():
    # At 102% the short line is a fifth of the way into its queue, and the long one has 2% of 500 s.
    mean, std = times(table(), 250, 1.02 * (SHORT_CAPACITY + LONG_CAPACITY) / 2)
    assert mean == pytest.approx(250 * 0.12 + (51 / 5 + 10) / 2)
    assert std == pytest.approx(np.hypot(250 * np.sqrt(0.03 * 0.04), (4 / 5 + 0.6 * 10) / 2))


def test_a_weave_has_a_steeper_delay_and_its_first_metres_count_most():
    weave = table(last_mean=83, kind="weave", gore_to_gore=True)  # 70 s is a tenth of 700 s
    halfway_m = ((100**-0.5 + 400**-0.5) / 2) ** -2
    mean, _ = times(weave, halfway_m, 1.02 * (SHORT_CAPACITY + LONG_CAPACITY) / 2)
    assert mean == pytest.approx(halfway_m * 0.12 + (71 / 5 + 14) / 2)


def test_the_delay_can_be_left_out_and_is_never_stretched():
    assert times(table(), 100, 2000, queues=False) == pytest.approx([12, 3])
    assert times(table(), 50, 2000) == pytest.approx([6 + 51, np.hypot(1.5, 4)])
    values, _ = for_segments(table(gore_to_gore=True), point(404.8, 2000))
    assert values[0, 0] == pytest.approx(12 * 4.048 + 51)


def test_rounding_puts_no_point_outside_and_one_that_lacks_an_axis_gets_nothing():
    points = pd.concat([point(400.0003, 999), point(400.0006, 1000), point(100, np.nan)])
    values, outside = interpolate(table(), points)
    assert outside.tolist() == [[False, True], [True, False], [False, False]]
    assert np.isnan(values).tolist() == [[False, False], [False, False], [True, True]]


def test_derived_axes_count_the_on_ramp_and_survive_an_empty_road():
    flows = {"demand_vph": [3000, 0], "on_ramp_vph": [1000, 0], "off_ramp_vph": [400, 0], "lanes": 2}
    derived = axis_values(pd.DataFrame(flows))[["demand_vphpl", "on_ramp_share", "off_ramp_share"]]
    assert derived.to_numpy().tolist() == [[2000, 0.25, 0.1], [0, 0, 0]]


def test_only_the_segments_that_are_off_the_grid_are_listed_for_each_axis():
    flows = {"lanes": 1, "demand_vph": [1000, 900], "on_ramp_vph": 0, "off_ramp_vph": 0}
    segments = pd.DataFrame({"type": "basic", "length_m": [800, 100], **flows})
    _, off_grid = look_up(segments, {"basic": [table()]})
    listed = {off.axis: off.values.to_dict() for off in off_grid}
    assert listed == {"length_m": {0: 800}, "demand_vphpl": {1: 900}}


def test_the_latest_table_serves_within_its_grid_and_the_earliest_beyond():
    flows = {"lanes": 1, "demand_vph": [1000, 1000, 2000], "on_ramp_vph": 0, "off_ramp_vph": 0}
    segments = pd.DataFrame({"type": ["basic", "basic", "weave"], "length_m": [100, 800, 100], **flows})
    tables = {"basic": [table(name="early"), table(name="late")], "weave": [table()]}
    found, (off_grid,) = look_up(segments, tables)
    assert found.to_numpy().tolist() == [[10, 1, "late"], [80, 8, "early"], [63, 5, "shipped/basic.csv"]]
    assert (off_grid.table.name, off_grid.axis, off_grid.values.to_dict()) == ("early", "length_m", {1: 800})


def test_the_first_queued_cell_gives_the_capacity_though_more_follow():
    means = [[10, 63, 300], [40, 44, 48]]
    early = table(values=np.array([means, [[3, 5, 9], [4, 8, 16]]], float))
    assert times(early, 100, (1500 / 1.1 + 1500) / 2)[0] == pytest.approx(10 + 53 / 2)
