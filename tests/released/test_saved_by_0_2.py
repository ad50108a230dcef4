"""What readerplan 0.2.0 printed under each goal, it still prints, and what it saved still opens."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import pipeline
from tests.released.pinned import SAVED, assert_holds, pinned

GOALS = ["benefit", "accuracy", "coverage"]
PRINTED = pinned("0.2.0", "printed")
EXAMPLES = pinned("0.2.0", "examples")
SLOW_EXAMPLES = ["i5 benefit", "i5 coverage"]
# Release 0.2.0 sent no trip over bypass-1, which carries 2,400 veh/h. These figures rested on that.
CORRECTED = {"network benefit": {"error_s"}, "network coverage": {"sites", "objective", "error_s"}}


@pytest.fixture
def saved(cli):
    shutil.copytree(SAVED["0.2.0"], ".", dirs_exist_ok=True)


@pytest.mark.parametrize("command", PRINTED)
def test_json_keeps_its_keys_and_values(command, cli, saved):
    words = command.split()
    if words[0] == "plan":
        words.append("--no-report")
    assert_holds(cli(*words).json(), PRINTED[command])


@pytest.mark.parametrize("goal", GOALS)
def test_a_saved_plan_opens_whole(goal):
    record = pinned("0.2.0", f"{goal}/plan")
    plan = pipeline.load_plan(SAVED["0.2.0"] / goal)
    assert (plan.sites, plan.objective, plan.goal) == (record["sites"], record["objective"], goal)
    assert {key: plan.record[key] for key in record} == record


@pytest.mark.slow
def test_a_saved_history_is_carried_on_under_each_goal(cli, saved, monkeypatch):
    roads = [str(Path(goal, "road").absolute()) for goal in GOALS]
    with closing(sqlite3.connect("history/history.sqlite")) as database, database:
        for goal, road in zip(GOALS, roads, strict=True):
            database.execute("UPDATE corridors SET path = ? WHERE path LIKE ?", (road, f"%/{goal}/road"))
    monkeypatch.setenv("PREFECT_HOME", str(Path("prefect").absolute()))

    command = [sys.executable, "-m", "pipeline", "reoptimize", *roads, "--history", "history", "--json"]
    outcomes = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    before = {each["corridor"]: each for each in PRINTED["history history --json --current"]}
    assert len(outcomes) == len(GOALS)
    for outcome in outcomes:
        assert outcome["status"] in ("unchanged", "kept")
        assert outcome["sites"] == before[outcome["corridor"]]["sites"]
        assert set((outcome["difference"] or {}).get("settings", ())) <= {"version"}
    assert len(cli("history", "history", "--json").json()) == 3


@pytest.mark.parametrize(
    "case",
    [pytest.param(case, marks=[pytest.mark.slow] if case in SLOW_EXAMPLES else []) for case in EXAMPLES],
)
def test_a_shipped_example_gives_the_plan_it_gave(case, examples):
    name, goal = case.split()
    plan = pipeline.plan(pipeline.load_corridor(examples / name, goal=goal))
    still_right = {key: value for key, value in EXAMPLES[case].items() if key not in CORRECTED.get(case, ())}
    assert_holds({"sites": plan.sites, "objective": plan.objective, "error_s": plan.error_s}, still_right)
    assert len(plan.sites) == len(EXAMPLES[case]["sites"])
