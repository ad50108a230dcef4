"""Commands run as processes of their own, against one real Prefect server on loopback."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest

from pipeline.operations.hosting.server import LocalServer

PATIENCE = 600  # seconds: the machine may be busy


class Site:
    """A working folder with its own Prefect home, and the processes started in it."""

    def __init__(self, folder, examples, api_url):
        self.folder, self.examples, self.api_url, self.started = folder, examples, api_url, []
        self.command = [sys.executable, "-P", "-m", "pipeline"]
        self.env = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        self.env |= {"PREFECT_HOME": str(folder / "prefect"), "PREFECT_RUNNER_POLL_FREQUENCY": "2"}
        self.env |= {"DO_NOT_TRACK": "1"} | ({"PREFECT_API_URL": api_url} if api_url else {})

    def example(self, name, to=None):
        return Path(shutil.copytree(self.examples / name, self.folder / (to or name)))

    def edit(self, file, old, new):
        """As an upstream job should: by renaming a whole new file into place."""
        path = self.folder / file
        assert old in path.read_text()
        (self.folder / "edited").write_text(path.read_text().replace(old, new))
        (self.folder / "edited").replace(path)

    def start(self, *arguments, command=None, **options):
        name = self.folder / f"process{len(self.started)}"
        out, err = name.with_suffix(".out"), name.with_suffix(".err")
        line = [*(command or self.command), *map(str, arguments)]
        with out.open("wb") as stdout, err.open("wb") as stderr:
            process = subprocess.Popen(
                line, stdout=stdout, stderr=stderr, cwd=self.folder, env=self.env, **options
            )
        process.out, process.err = (lambda: out.read_text("utf-8")), (lambda: err.read_text("utf-8"))
        self.started.append(process)
        return process

    def run(self, *arguments, code=0, command=None):
        process = self.start(*arguments, command=command)
        assert process.wait(PATIENCE) == code, process.err()
        assert "Traceback" not in process.err()
        return process

    def json(self, *arguments, **options):
        return json.loads(self.run(*arguments, "--json", **options).out())

    def until(self, condition, process=None, pause=0.5):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, process and process.err()
            assert process is None or process.poll() is None, process.err()
            time.sleep(pause)
        return result

    def ask(self, what, **body):
        """What the server holds of artifacts, events, flow_runs and so on."""
        return self.post(f"{what}/filter", body)

    def post(self, route, body):
        answer = httpx.post(f"{self.api_url}/{route}", json=body, timeout=PATIENCE, trust_env=False)
        return answer.raise_for_status().json()

    def artifacts(self, text):
        return [each["data"] for each in self.ask("artifacts", sort="CREATED_DESC") if text in each["data"]]

    def flow_states(self):
        """Of the runs whose parameters name this folder, oldest first."""
        started = {"start_time": {"is_null_": False}}
        runs = self.ask("flow_runs", flow_runs=started, sort="START_TIME_DESC")[::-1]
        return [run["state_type"] for run in runs if self.folder.name in json.dumps(run["parameters"])]

    def close(self):
        for process in reversed(self.started):
            process.terminate()
            try:
                process.wait(60)
            finally:
                process.kill()


@pytest.fixture(scope="session")
def start_server():
    def start(home, port=0):
        server = LocalServer(home, port)
        with pytest.MonkeyPatch.context() as patch:
            for name in [name for name in os.environ if name.startswith("PREFECT_")]:
                patch.delenv(name)
            server.start()
        return server

    return start


@pytest.fixture(scope="session")
def server(start_server, tmp_path_factory):
    server = start_server(tmp_path_factory.mktemp("server"))
    yield server
    server.stop()


@pytest.fixture
def site(server, tmp_path, examples):
    site = Site(tmp_path, examples, server.api_url)
    yield site
    site.close()


@pytest.fixture
def alone(tmp_path, examples):
    """A site without PREFECT_API_URL."""
    site = Site(tmp_path, examples, None)
    yield site
    site.close()
