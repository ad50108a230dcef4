import errno
import hashlib
import os
from collections import Counter
from pathlib import Path

import pytest

from pipeline.corridor import read_inputs
from pipeline.errors import Finding, InfeasibleError, InputError
from pipeline.operations.history import survey


def test_content_decides_and_not_file_time(corridor, run):
    folder = corridor(ab=1.0, cd=0.5)
    run(folder)
    file = folder / "benefits.csv"
    os.utime(file, (1, 1))
    assert (run(folder)[0].status, len(run.planned)) == ("unchanged", 1)
    file.write_text(file.read_text().replace("0.5", "2.5"))
    os.utime(file, (1, 1))
    assert run(folder)[0].status == "changed"


def test_a_flag_or_a_new_version_plans_again(corridor, run, monkeypatch):
    folder = corridor(ab=1.0)
    run(folder)
    assert run(folder, max_moves=1)[0].difference.settings == {"max_moves": [None, 1]}
    for module in ("pipeline.operations.history.survey", "pipeline.report.record"):
        monkeypatch.setattr(f"{module}.__version__", "99")
    assert run(folder, max_moves=1)[0].difference.settings["version"][1] == "99"
    assert run(folder, max_moves=1)[0].status == "unchanged"


def test_a_changed_table_plans_again(folder, run):
    table = "length_m,mean_s,std_s\n100,10,1\n200,20,{}\n"
    road = folder(
        segments="type,length_m,lanes,demand_vph\nplaza,100,2,900\nplaza,200,2,900",
        toml='readers = 2\ntables = ["own"]',
        **{"own/plaza.csv": table.format(1)},
    )
    assert run(road)[0].plan["sites"] == ["1", "2"]
    (road / "own" / "plaza.csv").write_text(table.format(8))
    [changed] = run(road)
    assert (changed.plan["sites"], changed.difference.inputs) == (
        ["2", "3"],
        {"tables/own/plaza.csv": "changed"},
    )


def test_each_input_is_read_once_and_its_hash_is_of_the_bytes_planned_on(corridor, run, monkeypatch):
    folder = corridor(ab=1.0)
    planned_on = (folder / "benefits.csv").read_bytes()
    reads = Counter()
    read_bytes = Path.read_bytes

    def replaced_after_reading(path):
        content = read_bytes(path)
        reads[path] += 1
        if path.name == "benefits.csv":
            corridor(cd=1.0)
        return content

    monkeypatch.setattr(Path, "read_bytes", replaced_after_reading)
    [new] = run(folder)
    assert set(reads.values()) == {1}
    assert new.plan["sites"] == ["a", "b"]
    assert new.plan["inputs"]["benefits.csv"] == hashlib.sha256(planned_on).hexdigest()
    assert run(folder)[0].plan["sites"] == ["c", "d"]


@pytest.mark.parametrize(("faults", "status", "waits"), [(2, "new", 2), (99, "failed", 3)])
def test_io_errors_are_retried_for_a_while(corridor, run, monkeypatch, pauses, faults, status, waits):
    left = [OSError(errno.EIO, "Input/output error")] * faults
    read_bytes = Path.read_bytes

    def flaky(path):
        if path.parent.name == "road" and left:
            raise left.pop()
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", flaky)
    outcomes = run(corridor(ab=1.0), corridor("other", ab=1.0))
    assert ([outcome.status for outcome in outcomes], len(pauses)) == ([status, "new"], waits)


def test_bad_input_is_never_retried(corridor, run, pauses, tmp_path):
    run(corridor(ab=1.0))
    outcomes = run(corridor(ab=-1.0), corridor("other", toml="readers = ", ab=1.0), tmp_path / "misspelt")
    assert [outcome.failure.exit_code for outcome in outcomes] == [2, 2, 2]
    assert (pauses, len(run.planned)) == ([], 3)


@pytest.mark.parametrize("name", ["benefits.csv", "sites.csv", "corridor.toml", "."])
def test_a_file_that_is_briefly_absent_changes_nothing(corridor, run, monkeypatch, tmp_path, name):
    folder = corridor(ab=1.0, cd=0.5)
    run(folder)
    aside = (folder / name).rename(tmp_path / "aside")
    monkeypatch.setattr(survey, "sleep", lambda _: aside.rename(folder / name))
    assert run(folder)[0].status == "unchanged"


def test_a_file_that_stays_away_is_reported_as_removed(corridor, run, pauses):
    folder = corridor(ab=1.0)
    run(folder)
    (folder / "sites.csv").unlink()
    assert run(folder)[0].difference.inputs == {"sites.csv": "removed"}
    assert (run(folder)[0].status, len(pauses)) == ("unchanged", 3)


def test_a_corridor_that_is_gone_is_read_again_after_1_2_and_5_seconds(tmp_path, pauses):
    path = str(tmp_path / "gone")
    logged = []
    [outcome] = survey.survey({path: {"corridor": "I-5"}}, {}, logged.append)
    assert (outcome.status, outcome.name, outcome.failure.inputs) == ("failed", "I-5", {})
    assert pauses == [1, 2, 5]
    assert len(logged) == 3
    assert logged[2].startswith(f"Reading {path} again in 5 s. {path}: There is no such corridor.")


def test_a_crash_in_reading_is_not_retried(monkeypatch, pauses):
    monkeypatch.setattr(survey, "read_inputs", lambda *_: 1 / 0)
    [outcome] = survey.survey({"/road": {"corridor": "I-5"}}, {}, print)
    assert (outcome.status, pauses) == ("failed", [])


@pytest.mark.parametrize(
    ("error", "message", "exit_code"),
    [
        (InfeasibleError("Too few sites."), "No plan can meet the rules. Too few sites.", 3),
        (InputError(Finding("Bad row")), "Bad row.", 2),
        (KeyError("x"), "Unexpected KeyError('x')", 1),
    ],
)
def test_each_kind_of_error_has_its_message_and_exit_code(error, message, exit_code):
    outcome = survey.failed("/data/road", None, error)
    assert (outcome.name, outcome.failure.message, outcome.failure.exit_code) == ("road", message, exit_code)


@pytest.mark.parametrize(
    ("toml", "name"),
    [
        ('name = "Renamed"', "Renamed"),
        ("readers = 2", "road"),
        ('name = "Renamed"\nreaders = -1', "As last time"),
        ("not toml", "As last time"),
    ],
)
def test_a_failed_corridor_goes_by_its_newest_name_that_can_be_read(corridor, toml, name):
    inputs = read_inputs(corridor(toml=toml, ab=1.0))
    outcome = survey.failed("/elsewhere", {"corridor": "As last time"}, KeyError(), inputs)
    assert outcome.name == name
    assert outcome.failure.inputs["corridor.toml"] == hashlib.sha256(toml.encode()).hexdigest()


def test_a_bad_flag_fails_a_corridor_whose_files_are_unchanged(corridor, run):
    folder = corridor(ab=1.0)
    run(folder)
    assert run(folder, min_gain=-1)[0].status == "failed"
