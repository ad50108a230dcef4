import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.traffic.tables.fit import fit_tables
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
