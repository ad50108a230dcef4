import itertools
import os
import re
import signal
import socket
import sys
from pathlib import Path

import pytest

from pipeline.operations.history.store import open_history

pytestmark = pytest.mark.slow
posix = pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
DOCS = Path(__file__).parents[2] / "docs" / "scheduling.md"


def finished(site, history="history"):
    if not (site.folder / history).exists():
        return []
    with open_history(site.folder / history) as stored:
        return [run for run in stored.runs() if run.finished]


def with_status(site, status):
    return [each for run in finished(site) for each in run.outcomes if each.status == status]


def port_of(site, process):
    return int(site.until(lambda: re.search(r"http://127\.0\.0\.1:(\d+)", process.out()), process)[1])


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@posix
def test_an_installed_schedule_notices_an_edit_and_outlives_a_failure(alone, installed_wheel):
    alone.command = [installed_wheel / "readerplan"]
    alone.env.pop("PYTHONPATH", None)
    for decoy in ("flows.py", "pipeline.py"):
        (alone.folder / decoy).write_text("raise SystemExit('the user has a file of this name')")
    alone.run("init", "road", "--example", "hcm")
    process = alone.start("schedule", "road", "--history", "history", "--every", 2, "--port", 0)
    port = port_of(alone, process)
    alone.until(lambda: with_status(alone, "unchanged"), process)
    alone.edit("road/segments.csv", ",4505,", ",-1,")
    alone.until(lambda: with_status(alone, "failed"), process)
    alone.edit("road/segments.csv", ",-1,", ",5600,")
    [edited] = alone.until(lambda: with_status(alone, "kept") + with_status(alone, "changed"), process)
    assert edited.difference.inputs == {"segments.csv": "changed"}
    assert edited.difference.old_objective != with_status(alone, "new")[0].plan["objective"]

    # Runs take longer than the interval, yet neither overlap nor pile up.
    assert all(one.finished <= after.started for one, after in itertools.pairwise(finished(alone)))
    assert "Waiting for another run" not in process.err()
    alone.api_url = f"http://127.0.0.1:{port}/api"
    runs = alone.ask("flow_runs", sort="EXPECTED_START_TIME_ASC")
    last_start = max(run["expected_start_time"] for run in runs if run["start_time"])
    assert not [
        run for run in runs if run["state_type"] == "SCHEDULED" and run["expected_start_time"] < last_start
    ]

    process.terminate()
    assert (process.wait(120), is_open(port)) == (0, False)


@posix
def test_its_own_server_comes_back_after_a_crash_and_never_outlives_it(alone):
    psutil = pytest.importorskip("psutil")
    command = ["schedule", alone.example("i35"), "--history", "history", "--every", 3, "--port", 0]
    process = alone.start(*command)
    port = port_of(alone, process)
    assert "Another schedule is running" in alone.run(*command, code=1).err()
    alone.until(lambda: finished(alone), process)
    for child in psutil.Process(process.pid).children():
        if any(each.status == "LISTEN" and each.laddr.port == port for each in child.net_connections()):
            child.kill()
    alone.until(lambda: "Starting it again" in process.err(), process)
    before = len(finished(alone))
    alone.until(lambda: len(finished(alone)) > before + 1, process)  # one may have been under way
    process.kill()
    alone.until(lambda: not is_open(port))

    before = len(finished(alone))
    process = alone.start(*command, start_new_session=True)
    port = port_of(alone, process)
    alone.until(lambda: len(finished(alone)) > before, process)
    os.killpg(process.pid, signal.SIGINT)  # as Ctrl-C does
    assert (process.wait(120), is_open(port)) == (0, False)
    assert len(with_status(alone, "new")) == 1


@posix
def test_a_cron_schedule_on_a_shared_server_has_its_time_zone_and_is_paused_on_exit(site):
    command = ["schedule", site.example("i35"), "--history", "weekly", "--timezone", "Asia/Kolkata"]
    assert "cannot be read" in site.run(*command, "--cron", "Mondays", code=2).err()
    process = site.start(*command, "--cron", "0 3 * * 1")
    ours = {"name": {"like_": "history-weekly-"}}
    runs = site.until(lambda: site.ask("flow_runs", deployments=ours), process)
    assert {run["expected_start_time"][11:16] for run in runs} == {"21:30"}  # 03:00 at UTC+5:30
    assert site.api_url in process.out()
    process.terminate()
    assert process.wait(120) == 0
    assert [each["paused"] for each in site.ask("deployments", deployments=ours)] == [True]


def test_the_schedule_outlasts_an_outage_of_a_shared_server(alone, start_server):
    server = start_server(alone.folder / "server")
    try:
        alone.env |= {"PREFECT_API_URL": server.api_url, "PREFECT_CLIENT_MAX_RETRIES": "0"}
        process = alone.start("schedule", alone.example("i35"), "--history", "history", "--every", 5)
        alone.until(lambda: finished(alone), process)
        server.stop()
        alone.until(lambda: "Trying again" in process.err(), process)
        before = len(finished(alone))
        server = start_server(server.home, server.port)
        alone.until(lambda: len(finished(alone)) > before, process)
        assert finished(alone)[-1].outcomes[0].status == "unchanged"
    finally:
        alone.close()
        server.stop()


def test_the_documented_work_pool_runs_on_a_process_worker(site):
    [script] = re.findall(r"```python\n(# deploy\.py.*?)```", DOCS.read_text("utf-8"), re.DOTALL)
    (site.folder / "deploy.py").write_text(script.replace("/data", site.folder.as_posix()))
    for name in ("north", "south"):
        site.example("i35", name)
    prefect = [sys.executable, "-m", "prefect"]
    site.run("work-pool", "create", "readers", "--type", "process", command=prefect)
    site.run("deploy.py", command=[sys.executable])
    site.run("deployment", "run", "readerplan-reoptimize/weekly", command=prefect)
    site.run("worker", "start", "--pool", "readers", "--limit", 1, "--run-once", command=prefect)
    assert [each.plan["sites"] for each in with_status(site, "new")] == [["2", "3", "4", "5"]] * 2
    assert site.flow_states() == ["COMPLETED"]
