import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from pipeline.errors import InputError
from pipeline.operations.history.database import HistoryError, locked
from pipeline.operations.history.outcome import Outcome
from pipeline.operations.history.store import open_history

WRITER = """
import sys
from pathlib import Path
from pipeline.operations.history.database import locked
from pipeline.operations.history.outcome import Outcome
from pipeline.operations.history.store import open_history

folder = Path(sys.argv[1])
with open_history(folder, create=True) as history, locked(folder / "run.lock", sys.exit):
    while True:
        with history.new_run() as run:
            paths = history.register(["a", "b"])
            plan = {"corridor": "road", "run": run, "padding": "x" * 20_000}
            history.record(run, [Outcome(path, "road", "new", plan) for path in paths])
        print(run, flush=True)
"""


def change(folder, statement):
    with closing(sqlite3.connect(folder / "history.sqlite")) as db:
        return db.execute(statement).fetchall()


def test_a_kill_in_the_middle_of_writing_loses_no_finished_run_and_frees_the_lock(tmp_path):
    rng = random.Random(0)
    told = set()
    for _ in range(20):
        with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], stdout=subprocess.PIPE) as writer:
            told.add(int(writer.stdout.readline()))
            time.sleep(rng.uniform(0, 0.03))
            writer.kill()
            told.update(map(int, writer.stdout))
        with open_history(tmp_path) as history:
            runs = history.runs()
        assert told <= {run.number for run in runs if run.finished}
        for run in runs:
            assert [each.plan["run"] for each in run.outcomes] in ([], [run.number] * 2)
    assert change(tmp_path, "PRAGMA integrity_check") == [("ok",)]


@pytest.mark.parametrize("room", [0, 4_096, 20_000])
def test_a_full_disk_loses_no_earlier_run(corridor, run, room):
    resource = pytest.importorskip("resource", reason="needs a limit on file size")
    run(corridor(ab=1.0))
    with open_history(run.folder) as history:
        before = history.runs()
    more = [corridor(f"road{number}", cd=1.0) for number in range(30)]
    limit = resource.getrlimit(resource.RLIMIT_FSIZE)
    size = room and (run.folder / "history.sqlite").stat().st_size + room
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limit[1]))
    try:
        with pytest.raises(HistoryError, match="disk has room"):
            run(*more)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    with open_history(run.folder) as history:
        assert history.runs()[:1] == before
    assert [outcome.plan["sites"] for outcome in run(*more)] == [["c", "d"]] * 30


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 2", "newer format version 2"),
        ("PRAGMA application_id = 0", "not a readerplan"),
    ],
)
def test_a_newer_or_foreign_database_is_refused_and_left_alone(corridor, run, cli, statement, message):
    folder = corridor(ab=1.0)
    run(folder)
    change(run.folder, statement)
    content = (run.folder / "history.sqlite").read_bytes()
    for command in (
        ["history"],
        ["reoptimize", folder, "--history"],
        ["schedule", folder, "--every=9", "--history"],
    ):
        result = cli(*command, run.folder)
        assert result.code == 2
        assert message in result.err
    assert (run.folder / "history.sqlite").read_bytes() == content


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "history.sqlite").write_text("not a database, though long enough to be one" * 9)
    with pytest.raises(InputError, match=r"history\.sqlite: The history is damaged"), open_history(tmp_path):
        pass


def test_an_unchanged_corridor_adds_a_few_bytes(tmp_path):
    sizes = []
    with open_history(tmp_path, create=True) as history:
        paths = history.register(f"road{number}" for number in range(100))
        for status in ["new", *["unchanged"] * 50]:
            with history.new_run() as run:
                history.record(run, [Outcome(path, "road", status, {"corridor": "road"}) for path in paths])
            sizes.append((tmp_path / "history.sqlite").stat().st_size)
    assert sizes[-1] - sizes[0] < 50 * 100 * 40


def test_the_lock_is_held_against_others_until_the_block_ends(tmp_path):
    def refuse():
        raise BlockingIOError

    with locked(tmp_path / "lock", refuse), pytest.raises(BlockingIOError), locked(tmp_path / "lock", refuse):
        pass
    with locked(tmp_path / "lock", refuse):
        pass
