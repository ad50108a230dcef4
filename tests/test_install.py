"""An installed readerplan works with no checkout in sight."""

import json
import os
import subprocess

import pytest

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_then_plan_directly_and_as_a_flow(source, request, fresh_install, examples, tmp_path):
    if source == "git" and not (examples.parent / ".git").exists():
        pytest.skip("not a git checkout")
    scripts = (
        request.getfixturevalue("installed_wheel")
        if source == "wheel"
        else fresh_install(f"git+{examples.parent.as_uri()}")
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
