"""What a weave's length means, and the shipped tables beside a jammed cell."""

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.files import shipped
from pipeline.traffic.tables.simulation.lacking import lacking_cells

WEAVE = {"type": "weave", "lanes": 4, "demand_vph": 3740, "on_ramp_vph": 660, "off_ramp_vph": 660}
CELL = "lanes == 4 and ffs_mph == 65 and demand_vphpl == 1100 and on_ramp_share == off_ramp_share == 0.15"


def looked_up(rows, **settings):
    return pipeline.segment_statistics(pipeline.make_corridor(pd.DataFrame(rows), **settings))


def test_a_weave_is_looked_up_by_the_length_between_its_gores():
    cell = pd.read_csv(shipped.TABLES / "weave.csv").query(f"{CELL} and weaving_length_m == 300").iloc[0]
    (ours,) = looked_up([WEAVE | {"length_m": 604.8}]).itertuples()
    assert (ours.mean_s, ours.std_s) == pytest.approx(cell[["mean_s", "std_s"]].to_numpy() * 604.8 / 300)


def test_a_users_own_weave_table_keeps_its_meaning(tmp_path):
    (tmp_path / "weave.csv").write_text("length_m,mean_s,std_s\n300,10,1\n900,40,7\n")
    assert list(looked_up([WEAVE | {"length_m": 600}], tables=[tmp_path]).loc[0, ["mean_s", "std_s"]]) == [
        25,
        4,
    ]


def test_a_weave_with_no_room_between_its_gores_is_doubted():
    rows = [WEAVE | {"length_ft": 900}, WEAVE | {"length_ft": 1400}]
    (warning,) = looked_up(rows).attrs["warnings"]
    assert warning.startswith("Segment 1: ") and "gore to gore" in warning


def test_a_lacking_weave_is_simulated_between_its_gores():
    (wanted,), _ = lacking_cells(pipeline.make_corridor(pd.DataFrame([WEAVE | {"length_m": 2304.8}])))
    assert wanted.gore_to_gore and wanted.cells[0][1] == 2000


def test_a_point_that_still_flows_gets_no_part_of_a_queue():
    demands = np.arange(1000, 2700, 25) * 4
    rows = [WEAVE | {"length_m": 604.8, "demand_vph": 0.85 * vph} for vph in demands]
    times = looked_up(pd.DataFrame(rows).assign(on_ramp_vph=0.15 * demands, off_ramp_vph=0.15 * demands))[
        "mean_s"
    ]
    line = pd.read_csv(shipped.TABLES / "weave.csv").query(
        CELL.replace("demand_vphpl == 1100", "weaving_length_m == 300")
    )
    flows = line.loc[line["mean_s"] < 25, "demand_vphpl"].max()
    assert times[demands == 4 * (flows + 25)].item() < 1.05 * times[demands == 4 * flows].item()
    assert times.iloc[-1] > 5 * times.iloc[0] and (times.diff().dropna() > -1e-9).all()


def test_a_one_lane_connector_is_on_the_grid():
    row = {"type": "basic", "length_m": 500, "lanes": 1, "demand_vph": 1200}
    assert not looked_up([row], strict=True).attrs["warnings"]
