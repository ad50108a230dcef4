"""What readerplan 0.1.0 printed, it still prints, and what it saved still opens."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from tests.released import pinned
from tests.released.pinned import assert_holds

SAVED = pinned.SAVED["0.1.0"]
PRINTED = pinned.pinned("0.1.0", "printed")
EXAMPLES = pinned.pinned("0.1.0", "examples")


@pytest.fixture
def saved(cli):
    shutil.copytree(SAVED, ".", dirs_exist_ok=True)


def test_exit_codes(cli, saved):
    assert cli("check", "road").code == 0
    assert cli("plan", "road", "--out", "plan.json").code == 1
    assert cli("plan", "absent").code == cli("plan", "road", "--no-such-flag").code == 2
    assert cli("plan", "road", "--budget", 1).code == 3


@pytest.mark.parametrize("command", PRINTED)
def test_json_keeps_its_keys_and_values(command, cli, saved):
    assert_holds(cli(*command.split()).json(), PRINTED[command])


@pytest.mark.parametrize(("command", "file"), [("segments", "segment_statistics"), ("benefits", "benefits")])
def test_a_saved_corridor_and_its_tables_give_what_they_gave(command, file, cli, saved):
    old = pd.read_csv(f"{file}.csv", keep_default_na=False)
    pd.testing.assert_frame_equal(cli(command, "road").csv()[list(old)], old, check_dtype=False)


def test_written_files_keep_their_names_and_columns(cli, saved):
    for command in (["plan"], ["compare"], ["sweep", "--readers", "2:3"]):
        assert cli(*command, "road", "--out", "out").code == 0
    columns = {
        "readers": "site name status distance_mi cost benefit_lost substitute "
        "benefit_lost_with_substitute lat lon",
        "links": "from_site to_site benefit",
        "segment_statistics": "segment from_node to_node period type length_m mean_s std_s source",
        "compare": "plan sites cost broken_rules benefit_b1 benefit_b2 loss_b1 loss_b2",
        "sweep": "readers budget feasible objective cost upper_bound gap optimal sites note",
    }
    for name, wanted in columns.items():
        assert set(wanted.split()) <= set(pd.read_csv(f"out/{name}.csv")), name
    assert all(Path("out", name).exists() for name in ("report.html", "plan.geojson", "sweep.png"))
    assert_holds(json.loads(Path("out/plan.json").read_text()), json.loads(Path("plan.json").read_text()))


def test_a_saved_grid_file_finds_its_runs_done(cli, saved):
    assert cli("tables", "check", "road/my_tables").code == 0
    assert "Nothing to simulate" in cli("tables", "simulate", "road/my_tables/grid.toml").out


def test_a_saved_plan_opens_whole():
    record = json.loads((SAVED / "plan.json").read_text(encoding="utf-8"))
    plan = pipeline.load_plan(SAVED / "plan.json")
    assert (plan.sites, plan.objective, plan.goal) == (record["sites"], record["objective"], "benefit")
    assert {key: plan.record[key] for key in record} == record


@pytest.mark.slow
def test_a_saved_history_is_carried_on(cli, saved, monkeypatch):
    with closing(sqlite3.connect("history/history.sqlite")) as db, db:
        db.execute("UPDATE corridors SET path = ? WHERE id = 1", (str(Path("road").absolute()),))
    monkeypatch.setenv("PREFECT_HOME", str(Path("prefect").absolute()))
    command = [sys.executable, "-m", "pipeline", "reoptimize", "road", "--history", "history", "--json"]
    (outcome,) = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    old = PRINTED["history history --json"][1]["corridors"][0]
    assert outcome["status"] in ("unchanged", "kept") and outcome["sites"] == old["sites"]
    assert set(old) <= set(outcome)
    assert set((outcome["difference"] or {}).get("settings", ())) <= {"version"}
    assert len(cli("history", "history", "--json").json()) == 3


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_shipped_example_gives_the_plan_it_gave(name, examples):
    corridor = pipeline.load_corridor(examples / name)
    sites = pipeline.plan(corridor).sites
    if name in ("hcm", "synthetic22"):  # their weaves were looked up 1,000 ft too long, which is corrected
        assert len(sites) == len(EXAMPLES[name])
    else:
        assert sites == EXAMPLES[name]


def test_stored_deployments_and_installed_scripts_find_their_entry_points():
    flow = import_module("pipeline.flows").reoptimize
    assert (flow.fn.__module__, flow.fn.__name__) == ("pipeline.flows", "reoptimize")
    assert entry_points(group="console_scripts")["readerplan"].load() is import_module("pipeline.cli").main


def test_a_formulation_package_is_found(cli, saved, monkeypatch):
    Path("their_package.py").write_text("def count(links):\n    return links.sum(1.0) + 0 * links.max(1.0)")
    Path("theirs-1.dist-info").mkdir()
    Path("theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1")
    Path("theirs-1.dist-info/entry_points.txt").write_text(
        "[readerplan.formulations]\ncount = their_package:count"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    assert cli("benefits", "road", "--formulation", "count").csv()["benefit"].max() == 4
