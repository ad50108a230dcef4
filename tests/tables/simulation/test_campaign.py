"""The bookkeeping round the runs, with a stand-in for SUMO."""

import itertools
import json
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from pipeline import InputError
from pipeline.files import limits
from pipeline.traffic.tables.simulation import campaign
from pipeline.traffic.tables.simulation.campaign import on_threads, simulate_tables
from pipeline.traffic.tables.simulation.grid import AXES, WantedCells
from pipeline.traffic.tables.simulation.sumo_run import Timings


def request(demands=(600, 1200), seeds=2, kind="basic"):
    shares = [[0.1]] * (len(AXES[kind]) - 4)
    return WantedCells(
        kind, AXES[kind], tuple(itertools.product([2], [100, 500], [65], demands, *shares)), seeds
    )


def times(length, demand, seed):
    return length / 25 * np.random.default_rng([int(demand), seed]).uniform(1, 1 + seed, 50 * seed)


class StandIn:
    def __init__(self, fails=lambda run: False, stop_after=None):
        self.runs = []
        self.fails = fails
        self.stop_after = stop_after

    def __call__(self, function, runs):
        for run in reversed(runs):
            if len(self.runs) == self.stop_after:
                raise KeyboardInterrupt
            self.runs.append(run)
            samples = np.array([times(length, run.demand_vphpl, run.seed) for length in run.lengths_m])
            figures = samples.shape[1], tuple(samples.mean(axis=1)), tuple(samples.std(axis=1))
            yield (
                Timings(run, error="crashed")
                if self.fails(run)
                else Timings(run, *figures, simulator="stand-in")
            )


def test_a_cell_is_all_its_seeds_vehicles_as_one_sample(tmp_path):
    seen = []
    summary = simulate_tables([request(seeds=3)], tmp_path, StandIn(), lambda *step: seen.append(step))
    assert (summary.runs, seen[0], seen[-1]) == (6, (0, 6), (6, 6))
    table = pd.read_csv(tmp_path / "basic.csv")
    assert len(table) == 4
    for row in table.itertuples():
        pooled = np.concatenate([times(row.length_m, row.demand_vphpl, seed) for seed in (1, 2, 3)])
        assert (row.mean_s, row.std_s) == pytest.approx((pooled.mean(), pooled.std()), rel=1e-3)
        assert (row.runs, row.vehicles) == (3, 300)
    record = json.loads((tmp_path / "simulation.json").read_text(encoding="utf-8"))
    assert [setup["simulator"] for setup in record["setups"]] == ["stand-in"]
    assert record["tables"]["basic.csv"]["seeds"] == [1, 2, 3]
    assert record["tables"]["basic.csv"]["grid"]["demand_vphpl"] == [600, 1200]


def test_only_a_weave_needs_a_run_for_each_length(tmp_path):
    simulate_tables([request([600], 1, "merge"), request([600], 1, "weave")], tmp_path, stand_in := StandIn())
    assert sorted((run.type, run.lengths_m) for run in stand_in.runs) == [
        ("merge", (100, 500)),
        ("weave", (100,)),
        ("weave", (500,)),
    ]


@pytest.mark.parametrize("stop_after", [1, 2, 3])
def test_stopping_and_resuming_repeats_nothing_and_changes_nothing(tmp_path, stop_after):
    simulate_tables([request()], tmp_path / "whole", StandIn())
    with pytest.raises(KeyboardInterrupt):
        simulate_tables([request()], tmp_path / "parts", StandIn(stop_after=stop_after))
    assert simulate_tables([request()], tmp_path / "parts", StandIn()).runs == 4 - stop_after
    for name in ("basic.csv", "simulation.json"):
        assert (tmp_path / "parts" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_a_wider_grid_runs_only_its_new_cells(tmp_path):
    simulate_tables([request()], tmp_path, StandIn())
    simulate_tables([request([1200, 1800])], tmp_path, stand_in := StandIn())
    assert [(run.demand_vphpl, run.seed) for run in stand_in.runs] == [(1800, 1), (1800, 2)]
    assert set(pd.read_csv(tmp_path / "basic.csv")["demand_vphpl"]) == {600, 1200, 1800}


def test_a_failed_run_never_becomes_a_number_and_is_tried_again(tmp_path):
    summary = simulate_tables(
        [request()], tmp_path, StandIn(lambda run: (run.demand_vphpl, run.seed) == (1200, 1))
    )
    assert [failure.error for failure in summary.failures] == ["crashed"]
    assert set(pd.read_csv(tmp_path / "basic.csv")["demand_vphpl"]) == {600}
    assert simulate_tables([request()], tmp_path, StandIn()).runs == 2


def test_rows_that_a_person_added_are_kept_as_they_are(tmp_path):
    rows = ["lanes,length_m,ffs_mph,demand_vphpl,mean_s,std_s,note", '2,100,65,600,4.123456,0.5,"radar, May"']
    (tmp_path / "basic.csv").write_text("\n".join([*rows, "2,500,65,600,,,"]), encoding="utf-8")
    simulate_tables([request([600])], tmp_path, StandIn())
    measured, simulated = pd.read_csv(tmp_path / "basic.csv").itertuples()
    assert (measured.mean_s, measured.note, simulated.runs) == (4.123456, "radar, May", 2)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("basic.csv", "lanes,mean_s,std_s\n2,4,1", "Its axes are lanes"),
        (
            "basic.csv",
            "lanes,length_m,ffs_mph,demand_vphpl,mean_s,std_s,who\n2,100,65,600,4,1,Ops",
            "would lose",
        ),
        (
            "basic.tsv",
            "lanes\tlength_m\tffs_mph\tdemand_vphpl\tmean_s\tstd_s\n2\t9\t65\t600\t4\t1",
            "would lose",
        ),
        (
            "basic.csv",
            "lanes,weaving_length_m,ffs_mph,demand_vphpl,mean_s,std_s\n2,9,65,600,4,1",
            "Its lengths",
        ),
        ("simulation.json", "[]", "not a record"),
        ("simulation.json", "{", "not a record"),
        ("simulation.json", '{"format_version": 2, "setups": [], "tables": {}}', "not a record"),
        ("simulation.json", '{"format_version": 1, "setups": {}, "tables": {}}', "not a record"),
    ],
)
def test_files_that_cannot_be_added_to_are_left_alone(tmp_path, name, text, said):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=said):
        simulate_tables([request()], tmp_path, StandIn())
    assert [(path.name, path.read_text(encoding="utf-8")) for path in tmp_path.iterdir()] == [(name, text)]


def test_the_thread_map_gives_every_result():
    assert sorted(on_threads(3)(abs, range(-20, 0))) == list(range(1, 21))


def test_each_request_has_its_own_seeds_and_the_summary_names_what_changed(tmp_path):
    (tmp_path / "grid.toml").write_text("", encoding="utf-8")
    weave = replace(request([600], seeds=1, kind="weave"), gore_to_gore=True)
    summary = simulate_tables([request([600], seeds=2), weave], tmp_path, StandIn())
    assert (summary.runs, summary.tables) == (4, (tmp_path / "weave.csv", tmp_path / "basic.csv"))
    assert list(pd.read_csv(tmp_path / "basic.csv")) == [
        *AXES["basic"],
        "mean_s",
        "std_s",
        "runs",
        "vehicles",
    ]
    assert pd.read_csv(tmp_path / "weave.csv")["weaving_length_m"].tolist() == [100, 500]
    assert json.loads((tmp_path / "simulation.json").read_text(encoding="utf-8"))["format_version"] == 1


def test_progress_counts_failures_and_only_the_runs_that_are_left(tmp_path):
    simulate_tables([request(seeds=1)], tmp_path, StandIn())
    seen = []
    simulate_tables(
        [request(seeds=2)], tmp_path, StandIn(fails=lambda run: True), lambda *step: seen.append(step)
    )
    assert seen == [(0, 2), (1, 2), (2, 2)]


def test_a_row_with_no_runs_or_no_count_of_vehicles_is_not_pooled_with(tmp_path):
    header = "lanes,length_m,ffs_mph,demand_vphpl,mean_s,std_s,runs,vehicles"
    (tmp_path / "basic.csv").write_text(
        f"{header}\n2,100,65,600,4,1,0,50\n2,500,65,600,20,1,1,", encoding="utf-8"
    )
    assert simulate_tables([request([600])], tmp_path, StandIn()).runs == 0


def test_tables_are_saved_at_once_then_every_five_seconds_and_at_the_end(tmp_path, monkeypatch):
    stand_in = StandIn()
    saved_after = []
    monkeypatch.setattr(campaign, "time", SimpleNamespace(monotonic=lambda: 2.0 * len(stand_in.runs) - 2))
    monkeypatch.setattr(campaign, "write_files", lambda *_: saved_after.append(len(stand_in.runs)))
    simulate_tables([request(seeds=4)], tmp_path, stand_in)
    assert saved_after == [1, 4, 7, 8]


def test_a_grid_past_the_limit_is_refused_before_any_run(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "GRID_CELLS", 3)
    with pytest.raises(InputError, match="4 cells in the grid"):
        simulate_tables([request()], tmp_path, StandIn())


def test_the_thread_map_drops_the_runs_that_are_waiting_when_it_is_stopped():
    started = []

    def run(number):
        started.append(number)
        time.sleep(0.005)

    results = on_threads(1)(run, range(200))
    next(results)
    results.close()
    assert len(started) < 200
