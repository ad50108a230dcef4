"""What is cleared away, and what is not: databases, servers and half-written files."""

import json
import os
import signal
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import pytest

import pipeline
from pipeline.files import atomic

URL = "sqlite+aiosqlite:///theirs.db"
VACUUM = "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED"
NAMED_IN = {
    "prefect.toml": f'[server.database]\nconnection_url = "{URL}"',
    "pyproject.toml": f'[tool.prefect.server.database]\nconnection_url = "{URL}"',
    ".env": f"PREFECT_API_DATABASE_CONNECTION_URL={URL}",
    "home/profiles.toml": f'active = "a"\n[profiles.a]\nPREFECT_SERVER_DATABASE_CONNECTION_URL = "{URL}"',
}


@pytest.mark.parametrize("file", [None, *NAMED_IN])
def test_only_our_own_database_is_cleared(file, tmp_path, monkeypatch):
    deployments = import_module("pipeline.flows").deployments
    monkeypatch.chdir(tmp_path)
    (home := tmp_path / "home").mkdir()
    if file:
        Path(file).write_text(NAMED_IN[file])
    settings = deployments.own_server_settings(home)
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    assert deployments.Settings().server.services.db_vacuum.enabled_vacuum_types == (
        set() if file else {"events", "flow_runs", "orphans"}
    )


def environment(home):
    return {name: value for name, value in os.environ.items() if "PREFECT" not in name} | {
        "PREFECT_HOME": str(home)
    }


@pytest.mark.slow
def test_the_embedded_server_starts_under_a_users_own_profile(examples, tmp_path):
    (tmp_path / "profiles.toml").write_text(
        'active = "work"\n[profiles.work]\nPREFECT_LOGGING_LEVEL = "WARNING"'
    )
    command = [
        sys.executable,
        "-m",
        "pipeline",
        "reoptimize",
        examples / "i35",
        "--history",
        tmp_path / "runs",
        "--json",
    ]
    assert json.loads(subprocess.check_output(command, env=environment(tmp_path)))[0]["status"] == "new"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")
def test_the_embedded_server_ends_when_we_are_killed(tmp_path):
    code = """import os, pipeline.flows
from prefect.server.api.server import SubprocessASGIServer
(server := SubprocessASGIServer()).start()
print(server.server_process.pid, flush=True)
os.kill(os.getpid(), 9)"""
    with subprocess.Popen(
        [sys.executable, "-c", code], env=environment(tmp_path), stdout=subprocess.PIPE
    ) as killed:
        server = Path("/proc", killed.stdout.readline().decode().strip(), "cwd")
    deadline = time.monotonic() + 60
    while server.exists() and time.monotonic() < deadline:
        time.sleep(0.2)
    assert killed.returncode == -signal.SIGKILL and not server.exists()


def test_a_killed_write_shows_and_is_cleared_by_the_next(tmp_path):
    code = """import os, sys, pathlib
from pipeline.files.atomic import write_files
replace = pathlib.Path.replace
pathlib.Path.replace = lambda *paths: (replace(*paths), os._exit(9))
write_files(pathlib.Path(sys.argv[1]), {"report.html": "new", "plan.json": "new"})"""
    files = {"report.html": "old", "plan.json": '{"format_version": 1, "sites": []}'}
    atomic.write_files(tmp_path, files)
    (tmp_path / ".mine.12345678.new").touch()
    subprocess.run([sys.executable, "-c", code, tmp_path], check=False)
    with pytest.raises(pipeline.InputError, match="killed"):
        pipeline.load_plan(tmp_path)
    atomic.write_files(tmp_path, files)
    assert {path.name for path in tmp_path.iterdir()} == {*files, ".mine.12345678.new"}


def test_ctrl_c_during_the_first_imports_is_quiet():
    code = """import sys
class Interrupt:
    def find_spec(name, *_):
        if name in ("typer", "difflib"):
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupt)
from pipeline.cli import main
main()"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (130, b"")
