"""An installed readerplan works with no checkout in sight."""

import json
import os
import subprocess
import time
import tomllib
from urllib.request import urlopen

import pytest

from tests.web.serving import served

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_then_plan_directly_and_as_a_flow(source, request, fresh_install, examples, tmp_path):
    if source == "git" and not (examples.parent / ".git").exists():
        pytest.skip("not a git checkout")
    scripts = (
        request.getfixturevalue("installed_wheel")
        if source == "wheel"
        else fresh_install(f"git+{examples.parent.as_uri()}", "nicegui>=4.2,<5")
    )
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    environment["PREFECT_HOME"] = str(tmp_path / "prefect")
    (tmp_path / "flows.py").write_text("raise SystemExit('the wrong flows.py')")

    def run(*arguments):
        done = subprocess.run(
            [scripts / "readerplan", *arguments],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    run("init", "road", "--example", "hcm")
    direct, flow = (json.loads(run("plan", "road", "--json", *flag)) for flag in ([], ["--flow"]))
    assert len(direct["sites"]) == 4 and direct["optimal"]
    assert (flow["sites"], flow["objective"]) == (direct["sites"], direct["objective"])
    assert (tmp_path / "plans/road/report.html").exists()
    with served("road", command=[scripts / "readerplan"], cwd=tmp_path) as address, urlopen(address) as page:
        assert b"drawPlan" in page.read()


def test_the_lowest_declared_versions_plan_reoptimize_and_schedule(fresh_install, examples, tmp_path):
    project = tomllib.loads((examples.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    scripts = fresh_install(examples.parent, *(each.replace(">=", "==") for each in project["dependencies"]))
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    options = {"cwd": tmp_path, "env": environment | {"PREFECT_HOME": str(tmp_path / "prefect")}}

    def run(*arguments):
        return json.loads(subprocess.check_output([scripts / "readerplan", *arguments, "--json"], **options))

    for goal in ("benefit", "accuracy"):
        assert len(run("plan", examples / "i5", "--goal", goal)["sites"]) == 15
    assert run("reoptimize", examples / "hcm", "--history", "runs")[0]["status"] == "new"
    command = [
        scripts / "readerplan",
        "schedule",
        examples / "hcm",
        "--history",
        "runs",
        "--every",
        "5",
        "--port",
        "0",
    ]
    with subprocess.Popen(command, **options) as schedule:
        try:
            deadline = time.monotonic() + 300
            while len(run("history", "runs")) < 2 and time.monotonic() < deadline:
                time.sleep(5)
        finally:
            schedule.terminate()
    assert len(run("history", "runs")) >= 2
