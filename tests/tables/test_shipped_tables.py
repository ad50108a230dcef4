"""The tables in lookup_tables/, against their grid, their provenance and the Highway Capacity Manual."""

import json

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.corridor.inputs import read_table_folders
from pipeline.files import shipped
from pipeline.traffic.tables.simulation.campaign import simulate_tables
from pipeline.traffic.tables.simulation.grid import WantedCells, read_grid
from pipeline.traffic.tables.simulation.provenance import setup_of
from pipeline.traffic.tables.simulation.sumo import simulator_version
from pipeline.traffic.tables.simulation.tally import Tally
from pipeline.traffic.tables.table import read_table
from tests.traffic import hcm_examples

REQUESTS = {request.kind: request for request in read_grid(shipped.TABLES / "grid.toml")}
(SETUP,) = json.loads((shipped.TABLES / "simulation.json").read_text(encoding="utf-8"))["setups"]


@pytest.mark.parametrize("kind", ["basic", "merge", "diverge", "weave"])
def test_a_table_is_its_whole_grid_with_every_seed(kind):
    samples = Tally(REQUESTS[kind], shipped.TABLES).cells
    assert set(samples) == set(REQUESTS[kind].cells)
    assert min(sample.runs for sample in samples.values()) == REQUESTS[kind].seeds


@pytest.mark.parametrize("kind", ["basic", "merge", "diverge", "weave"])
def test_light_traffic_runs_near_free_flow_speed_and_longer_takes_longer(kind):
    table = pd.read_csv(shipped.TABLES / f"{kind}.csv").query("demand_vphpl == 50")
    table = table.rename(columns={"weaving_length_m": "length_m"})
    share = table["length_m"] / table["mean_s"] / 0.44704 / table["ffs_mph"]
    assert share.between(0.65, 1.05).all()
    others = [axis for axis in REQUESTS[kind].axes if axis != "length_m"]
    assert (table.sort_values("length_m").groupby(others)["mean_s"].diff().dropna() > 0).all()


def test_the_hcm_facility_runs_at_its_published_speeds():
    statistics = pipeline.segment_statistics(pipeline.load_corridor(shipped.EXAMPLES / "hcm", strict=True))
    published = hcm_examples.EXAMPLE_1_SPEEDS
    ours = hcm_examples.speeds_mph(statistics["mean_s"].to_numpy().reshape(published.shape))
    error = pd.Series(np.abs(ours / published - 1).ravel())
    assert error.mean() < 0.05
    assert error.groupby(statistics["type"]).mean().max() < 0.10


def test_they_were_made_with_todays_parameters():
    assert setup_of(SETUP["simulator"]) == SETUP


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["basic", "merge", "diverge", "weave"])
def test_simulating_again_gives_the_shipped_rows(kind, tmp_path):
    pytest.importorskip("sumo", reason="needs the sumo extra")
    if simulator_version() != SETUP["simulator"]:
        pytest.skip(f"the tables were made with {SETUP['simulator']}")
    table = pd.read_csv(shipped.TABLES / f"{kind}.csv").rename(columns={"weaving_length_m": "length_m"})
    demand = table["demand_vphpl"].unique()[1]
    rows = table.query(f"lanes == 2 and ffs_mph == 75 and demand_vphpl == {demand}")
    for share in rows.filter(like="share"):
        rows = rows[rows[share] == 0.4]
    axes = REQUESTS[kind].axes
    cells = tuple(map(tuple, rows[list(axes)].to_numpy()))
    simulate_tables([WantedCells(kind, axes, cells, int(rows["runs"].max()))], tmp_path)
    again = pd.read_csv(tmp_path / f"{kind}.csv")
    # Exact on the system that made them; another system's arithmetic may send vehicles other ways.
    assert again["mean_s"].tolist() == pytest.approx(rows["mean_s"].tolist(), rel=0.02)
    assert again["vehicles"].tolist() == rows["vehicles"].tolist()


def test_the_quick_reading_of_them_gives_what_the_checked_one_does():
    for kind, file in read_table_folders([])[0].files.items():
        quick, checked = (read_table(file, kind, folder) for folder in ("shipped", "mine"))
        pd.testing.assert_frame_equal(
            quick.rows, checked.rows, check_like=True, check_names=False, check_index_type=False
        )
        assert not checked.warnings and list(quick.axes) == list(checked.axes)
