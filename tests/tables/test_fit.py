import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.files import limits
from pipeline.traffic.tables.fit import at_grid_point, automatic_grid, fit_tables, nearest_on
from pipeline.traffic.tables.observations import read_observations


@pytest.fixture
def fit(tmp_path):
    def from_frame(frame, grids=None, **reading):
        frame.to_csv(tmp_path / "seen.csv", index=False)
        by_type, _ = read_observations(tmp_path / "seen.csv", **reading)
        return {each.kind: each for each in fit_tables(by_type, grids)}

    return from_frame


def seen(count, mean_s, std_s, **attributes):
    rng = np.random.default_rng([count, int(np.mean(mean_s))])
    return pd.DataFrame({"type": "basic", **attributes, "travel_time_s": rng.normal(mean_s, std_s, count)})


def test_known_means_and_deviations_are_recovered(fit):
    truth = {(2, 0): (40, 3), (2, 20): (48, 6), (3, 0): (38, 2), (3, 20): (44, 5)}
    frame = pd.concat(
        seen(4000, *values, lanes=lanes, truck_pct=trucks) for (lanes, trucks), values in truth.items()
    )
    rows = fit(frame)["basic"].rows.set_index(["lanes", "truck_pct"])
    for cell, (mean_s, std_s) in truth.items():
        assert rows.at[cell, "mean_s"] == pytest.approx(mean_s, rel=0.01)
        assert rows.at[cell, "std_s"] == pytest.approx(std_s, rel=0.04)
        assert rows.at[cell, "vehicles"] == 4000


def test_a_cell_of_exact_values_has_the_plain_sample_figures(fit):
    frame = seen(40, 30, 4, lanes=2)
    (row,) = fit(frame)["basic"].rows.itertuples()
    assert (row.mean_s, row.std_s) == pytest.approx(
        tuple(frame["travel_time_s"].agg(["mean", "std"])), rel=1e-5
    )


@pytest.mark.parametrize("grids", [None, {"demand_vphpl": [500, 1250, 2000], "length_km": [0.4, 1.2]}])
def test_a_trend_across_a_cell_is_neither_bias_nor_deviation(fit, grids):
    rng = np.random.default_rng(0)
    demand, length = rng.uniform(500, 2000, 30_000), rng.uniform(400, 1200, 30_000)

    def mean_s(length, demand):
        return length / 30 * (1 + demand / 2000)

    frame = seen(30_000, mean_s(length, demand), length / 1000, length_m=length, demand_vphpl=demand)
    rows = fit(frame, grids)["basic"].rows
    assert (rows["demand_vphpl"].min(), rows["demand_vphpl"].max()) == (500, 2000)
    np.testing.assert_allclose(rows["mean_s"], mean_s(rows["length_m"], rows["demand_vphpl"]), rtol=0.01)
    np.testing.assert_allclose(rows["std_s"], rows["length_m"] / 1000, rtol=0.1)


def test_flows_become_the_derived_axes_and_ids_are_no_axes(fit):
    frame = seen(50, 20, 2, length_ft=1500, lanes=3, demand_vph=3600, on_ramp_vph=900, off_ramp_vph=None)
    frame = frame.assign(type="On-Ramp", segment=7, vehicle_id=range(50), weather="dry", speed_mph=range(50))
    rows = fit(frame, ignore=["speed_mph"])["merge"].rows.drop(columns=["mean_s", "std_s"])
    assert rows.to_dict("records") == [
        {"length_m": 457.2, "lanes": 3, "demand_vphpl": 1500, "on_ramp_share": 0.2, "vehicles": 50}
    ]


def test_a_thin_cell_is_reported_and_left_to_the_table_beneath(fit, tmp_path):
    counts = {600: 100, 1200: 5, 1800: 100}
    fitted = fit(
        pd.concat(seen(n, 90, 5, length_m=1000, lanes=3, demand_vphpl=d) for d, n in counts.items())
    )["basic"]
    (warning,) = fitted.warnings
    assert "5 of the 30" in warning
    assert "demand_vphpl 1200" in warning

    (tmp_path / "field").mkdir()
    (tmp_path / "field" / "basic.csv").write_text(fitted.to_csv(), encoding="utf-8")
    segments = pd.DataFrame({"type": "basic", "length_m": 1000, "lanes": 3, "demand_vph": [1800, 3600, 5400]})
    statistics = pipeline.segment_statistics(
        pipeline.make_corridor(segments, tables=[str(tmp_path / "field")])
    )
    assert statistics["source"].tolist() == ["field/basic.csv", "shipped/basic.csv", "field/basic.csv"]


def test_observations_far_from_a_given_grid_are_left_out(fit):
    frame = pd.concat([seen(50, 30, 1, demand_vphpl=1000), seen(60, 300, 1, demand_vphpl=2400)])
    fitted = fit(frame, {"demand_vphpl": [500, 1000]})["basic"]
    assert fitted.rows["vehicles"].tolist() == [50]
    assert "60 observations are left out" in fitted.warnings[0]


@pytest.mark.parametrize(
    ("column", "value", "said"),
    [
        ("travel_time_s", -4, "row 4, column travel_time_s"),
        ("truck_pct", "many", "row 4, column truck_pct"),
        ("lanes", None, "row 4, column lanes"),
        ("type", None, "row 4, column type"),
    ],
)
def test_a_bad_cell_is_refused_with_its_row(fit, column, value, said):
    frame = seen(40, 30, 1, lanes=2, truck_pct=5).astype(object)
    frame.loc[2, column] = value
    with pytest.raises(pipeline.InputError, match=said):
        fit(frame)


def test_unknown_names_get_a_suggestion(fit):
    frame = seen(40, 30, 1, truck_pct=5)
    with pytest.raises(pipeline.InputError, match="Did you mean 'truck_pct'"):
        fit(frame, {"trucks_pct": [0, 5]})
    with pytest.raises(pipeline.InputError, match="Did you mean 'truck_pct'"):
        fit(frame, ignore=["trucks_pct"])


@pytest.mark.parametrize(
    ("values", "grid"),
    [
        (np.arange(12) * 7, np.arange(12) * 7),
        (103 + np.arange(13) * 41, [100, 230, 350, 470, 600]),
        (3 + np.arange(13) * 41, [3, 130, 250, 370, 500]),  # not rounded down to nothing
        ([0.1 + 0.2, 0.3], [0.3]),
    ],
)
def test_an_axis_keeps_up_to_12_values_or_gets_round_quartiles(values, grid):
    assert automatic_grid(pd.Series(values, dtype=float)).tolist() == list(grid)


def test_a_value_goes_to_the_nearest_within_half_a_step_or_a_tenth_of_a_lone_one():
    found = nearest_on(np.array([10.0, 20, 60]), pd.Series([4.9, 5, 14, 16, 41, 80, 81]))
    np.testing.assert_array_equal(found, [np.nan, 10, 10, 20, 60, 60, np.nan])
    found = nearest_on(np.array([100.0]), pd.Series([89, 91, 109, 111]))
    np.testing.assert_array_equal(found, [np.nan, 100, 100, np.nan])


SCATTER = np.array(
    [1, -1, -1, 1, 1, -1, -1, 1, 0, 0]
)  # it has no mean and no trend, and its squares sum to 8


@pytest.mark.parametrize(("first_offset", "mean"), [(-2, 50), (2, 50), (3, 57.5), (-11, 50), (-12, 42.5)])
def test_a_trend_is_taken_out_if_the_grid_point_is_within_a_quarter_of_the_spread(first_offset, mean):
    offsets = first_offset + np.arange(10.0)
    times = 50 + offsets + 4 * SCATTER
    assert at_grid_point(times, offsets[:, None])[0] == pytest.approx(np.clip(mean, times.min(), times.max()))


def test_a_slope_takes_a_degree_of_freedom_and_needs_ten_observations():
    offsets = np.arange(10.0)[:, None] - 2
    times = 50 + offsets[:, 0] + SCATTER
    assert at_grid_point(times, offsets) == (50, 1)
    assert at_grid_point(times[:9], offsets[:9]) == pytest.approx((52, times[:9].std(ddof=1)), rel=1e-5)


def test_two_slopes_need_twenty_observations_and_axes_that_move_together_share_one():
    offsets = np.tile(np.arange(10.0) - 2, 2)
    times = 50 + offsets + np.tile(SCATTER, 2)
    twins = np.c_[offsets, 2 * offsets]
    assert at_grid_point(times, twins) == pytest.approx((50, (16 / 18) ** 0.5), rel=1e-5)
    assert at_grid_point(times[:10], twins[:10])[0] == 52.5


def test_a_fit_describes_itself_and_lists_the_first_50_thin_cells():
    rows = pd.DataFrame({"booths": [*range(54), 0, 1], "travel_time_s": [10.0] * 54 + [12, 16]})
    (fitted,) = fit_tables({"plaza": rows}, {"booths": range(54)}, min_count=2)
    assert fitted.describe() == "2 cells from 4 observations (axes: booths)"
    assert fitted.to_csv().startswith("booths,mean_s,std_s,vehicles\n0,11,1.41421,2\n1,13,4.24264,2\n2,,,1\n")
    assert len(fitted.warnings) == 51
    assert fitted.warnings[-1].startswith("plaza: and 2 more thin cells")


def test_observations_with_no_attribute_make_one_cell():
    (fitted,) = fit_tables({"plaza": pd.DataFrame({"travel_time_s": [1.0, 2, 3]})}, min_count=3)
    assert fitted.rows.to_dict("records") == [{"mean_s": 2, "std_s": 1, "vehicles": 3}]
    assert fitted.describe().endswith("(axes: none)")


def test_times_are_scaled_to_the_length_of_their_cell():
    rows = pd.DataFrame({"length_m": [950.0, 1050], "travel_time_s": [38.0, 42]})
    (fitted,) = fit_tables({"basic": rows}, {"length_km": [1]}, min_count=2)
    assert fitted.rows.to_numpy().tolist() == [[1000, 40, 0, 2]]


@pytest.mark.parametrize(
    ("limit", "said"), [("GRID_CELLS", "4 cells for plaza"), ("AXES", "2 axes for plaza")]
)
def test_a_fit_past_the_limits_is_refused(monkeypatch, limit, said):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(pipeline.InputError, match=said):
        fit_tables({"plaza": pd.DataFrame({"lanes": [2, 3], "booths": [2, 3], "travel_time_s": 9.0})})


def observed(tmp_path, text, **options):
    (tmp_path / "seen.csv").write_text(text, encoding="utf-8")
    return read_observations(tmp_path / "seen.csv", **options)


def test_untimed_rows_are_left_out_and_rows_with_no_type_get_the_given_one(tmp_path):
    text = (
        "type,id,runs,height_ft,remark,on_ramp_share,demand_vph,travel_time_s\n"
        "basic,1,1,10,7,,900,30\n,2,1,20,wet,0.1,900,40\n,3,1,20,dry,0.1,900,\n,4,1,20,,,900,50"
    )
    by_type, warnings = observed(tmp_path, text, kind="On-Ramp")
    assert by_type["basic"].to_dict("list") == {
        "height_m": [3.048],
        "demand_vph": [900],
        "travel_time_s": [30],
    }
    assert by_type["merge"]["on_ramp_share"].tolist() == [0.1, 0]
    assert (warnings[-1].row, warnings[-1].column) == (4, "travel_time_s")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("lanes,travel_time_s\n2,30", "column type: The column is missing"),
        ("type,lanes\nbasic,2", "column travel_time_s: The column is missing"),
        ("type,travel_time_s\nbasic,30\n?,30", "row 3, column type"),
        (
            "type,height_m,height_ft,travel_time_s\nbasic,1,3,30",
            "column height_ft: This is there in two units",
        ),
    ],
)
def test_observations_that_cannot_make_a_table(tmp_path, text, said):
    with pytest.raises(pipeline.InputError, match=said):
        observed(tmp_path, text)


@pytest.mark.parametrize(("apart", "deviation"), [(0.15, 0), (0.05, 1)])
def test_two_axes_get_a_slope_each_once_they_differ_by_a_tenth(apart, deviation):
    together = np.tile([1.0, 1, -1, -1], 100)
    difference = np.tile([1.0, -1, 1, -1], 100)
    offsets = np.c_[together + apart * difference, together - apart * difference]
    assert at_grid_point(50 + difference, offsets) == pytest.approx((50, deviation), abs=0.01)
