import json
import random
import re
import time
from pathlib import Path

import pytest

from pipeline.operations.history.store import open_history

pytestmark = pytest.mark.slow
DOCS = Path(__file__).parents[2] / "docs" / "scheduling.md"


def statuses(outcomes):
    return [outcome["status"] for outcome in outcomes]


def test_differences_are_published_and_a_bad_corridor_fails_alone(site):
    for name in ("a", "b", "c"):
        site.example("i35", name)
    [trigger] = re.findall(r"```json\n(.*?)```", DOCS.read_text("utf-8"), re.DOTALL)
    automation = {"name": "tell me", "trigger": json.loads(trigger), "actions": [{"type": "do-nothing"}]}
    site.post("automations/", automation)
    command = ["reoptimize", "a", "b", "c", "--history", "history"]
    assert statuses(site.json(*command)) == ["new"] * 3
    site.edit("a/corridor.toml", "readers = 4", "readers = 5")
    site.edit("b/corridor.toml", "budget = 30.0", "budget = 10.0")
    a, b, c = site.json(*command, code=3)

    # The paper's plans for five and for four readers.
    assert (a["corridor"], a["status"], a["sites"]) == (
        "I-35 northbound",
        "changed",
        ["1", "3", "4", "5", "6"],
    )
    assert (b["status"], b["sites"], c["status"]) == ("failed", ["2", "3", "4", "5"], "unchanged")
    assert "13.70" in b["error"]
    assert site.flow_states() == ["COMPLETED", "FAILED"]
    artifact = site.artifacts(site.folder.name.replace("_", "&#95;"))[0]
    for text in ("Add sites 1, 6; drop site 2.", "5.079", "7.411", "readers from 4 to 5"):
        assert text in artifact

    def events():
        found = site.ask("events", filter={"event": {"name": ["readerplan.plan.changed"]}})["events"]
        return [event["payload"] for event in found if site.folder.name in event["payload"]["path"]]

    [payload] = site.until(events)
    assert (payload["path"], payload["difference"]["added"]) == (a["path"], ["1", "6"])
    assert payload["summary"].startswith("Add sites 1, 6")
    fired = {"event": {"name": ["prefect.automation.triggered"]}}
    assert site.until(lambda: site.ask("events", filter=fired)["events"])


def test_two_runs_at_once_take_turns(site):
    corridors = [site.example("i35", f"road{number}") for number in range(10)]
    both = [site.start("reoptimize", *corridors, "--history", "history", "--json") for _ in range(2)]
    assert [process.wait(600) for process in both] == [0, 0]
    assert sorted(statuses(json.loads(process.out())) for process in both) == [
        ["new"] * 10,
        ["unchanged"] * 10,
    ]


def test_the_history_is_whole_after_twenty_kills(site):
    corridors = [site.example("i35", f"road{number}") for number in range(6)]
    command = ["reoptimize", *corridors, "--history", "history"]
    plans = {4: ["2", "3", "4", "5"], 5: ["1", "3", "4", "5", "6"]}

    def start(readers):
        for corridor in corridors:
            (corridor / "corridor.toml").write_text(f"readers = {readers}\nbudget = 30")
        process = site.start(*command)
        site.until(lambda: "Beginning flow run" in process.err(), process, pause=0.01)
        return process, time.monotonic()

    process, began = start(4)
    site.until(lambda: "Run 1: 6 new" in process.err(), pause=0.01)
    seconds, rng, before = time.monotonic() - began, random.Random(0), []
    assert process.wait(600) == 0
    for attempt in range(20):
        process, _ = start(5 - attempt % 2)
        time.sleep(rng.uniform(0, seconds))
        process.kill()
        process.wait()
        with open_history(site.folder / "history") as history:
            runs = history.runs()
        assert runs[: len(before)] == before
        for outcome in runs[-1].outcomes:
            assert outcome.plan["sites"] == plans[outcome.plan["settings"]["readers"]]
        before = runs
    assert any(run.finished is None for run in runs)
    assert [outcome["sites"] for outcome in site.json(*command)] == [plans[4]] * 6
