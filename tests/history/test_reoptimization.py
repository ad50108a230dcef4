import os
import pickle
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from pipeline.errors import ReaderplanError
from pipeline.operations.history import reoptimization
from pipeline.operations.history.outcome import Outcome
from pipeline.operations.history.store import open_history

needs_links = pytest.mark.skipif(os.name == "nt", reason="links need special rights on Windows")


def statuses(outcomes):
    return [outcome.status for outcome in outcomes]


def test_a_bad_corridor_fails_alone_and_keeps_its_last_good_plan(corridor, run):
    run(corridor("bad", ab=1.0), corridor("good", ab=1.0))
    bad, good = run(corridor("bad", ab=-1.0), corridor("good", cd=1.0))
    assert (bad.status, bad.plan["sites"], good.status) == ("failed", ["a", "b"], "changed")
    assert "benefits.csv, row 2" in bad.failure.message
    assert run.error.exit_code == 2
    with open_history(run.folder) as history:
        assert history.current() == history.runs()[-1].outcomes == [bad, good]


def test_a_failed_corridor_is_tried_again_and_recovers_when_reverted(corridor, run):
    seen = [run(corridor(ab=benefit))[0].status for benefit in (1.0, -1.0, -1.0, 1.0)]
    assert (seen, len(run.planned)) == (["new", "failed", "failed", "unchanged"], 3)


def test_a_crash_in_planning_fails_one_corridor_and_passes(corridor, run, monkeypatch):
    folder = corridor(ab=1.0)
    with monkeypatch.context() as patch:
        patch.setattr("pipeline.operations.history.replan.plan", lambda _: 1 / 0)
        [failed] = run(folder)
    assert (failed.plan, run.error.exit_code) == (None, 1)
    assert "ZeroDivisionError" in failed.failure.message
    assert statuses(run(folder)) == ["new"]


def test_corridors_with_the_same_name_do_not_share_a_history(corridor, run):
    toml = 'name = "I-5"\nreaders = 2'
    north = corridor("north/road", toml, ab=1.0)
    south = corridor("south/road", toml, cd=1.0)
    assert statuses([*run(north), *run(south)]) == ["new", "new"]
    assert [(each.status, each.plan["sites"]) for each in run(south, north)] == [
        ("unchanged", ["c", "d"]),
        ("unchanged", ["a", "b"]),
    ]


def test_every_spelling_of_a_path_is_the_same_corridor(corridor, run, monkeypatch):
    folder = corridor(ab=1.0)
    run(folder)
    monkeypatch.chdir(folder)
    assert statuses(run(".", "../road/", "corridor.toml", folder)) == ["unchanged"]


@needs_links
def test_a_link_that_is_pointed_at_a_new_release_keeps_its_history(corridor, run, tmp_path):
    link = tmp_path / "current"
    link.symlink_to(corridor("release1", ab=1.0))
    run(link)
    assert statuses(run(tmp_path / "release1")) == ["unchanged"]
    link.unlink()
    link.symlink_to(corridor("release2", cd=1.0))
    assert statuses(run(link)) == ["changed"]


def test_a_change_that_could_not_be_published_is_published_by_the_next_run(corridor, run):
    def server_down(news):
        raise ConnectionError("no server")

    run(corridor(ab=1.0))
    folder = corridor(cd=1.0)
    with pytest.raises(ConnectionError):
        run(folder, publish=server_down)
    assert statuses([*run(folder), *run(folder)]) == ["unchanged", "unchanged"]
    assert [(number, each.status) for number, each in run.published] == [(1, "new"), (2, "changed")]
    with open_history(run.folder) as history:
        assert [each.error for each in history.runs()] == [None, "no server", None, None]


def test_a_second_run_waits_for_the_first(corridor, run):
    folder = corridor(ab=1.0)
    publishing = threading.Event()

    def until_the_second_waits(news):
        publishing.set()
        for _ in range(600):
            if run.logged:
                return
            threading.Event().wait(0.05)

    with ThreadPoolExecutor() as pool:
        first = pool.submit(run, folder, publish=until_the_second_waits)
        assert publishing.wait(60)
        assert statuses([*run(folder), *first.result()]) == ["unchanged", "new"]
    assert run.logged[0].startswith("Waiting for another run")


def test_failures_are_logged_and_raised_with_the_lowest_exit_code(corridor, run):
    impossible = corridor("impossible", toml="readers = 2\nbudget = 1", ab=1.0)
    invalid = corridor("invalid", ab=-1.0)
    outcomes = run(impossible, corridor("good", ab=1.0), invalid)
    assert [outcomes[0].failure.exit_code, outcomes[2].failure.exit_code, run.error.exit_code] == [3, 2, 2]
    assert str(run.error) == f"2 of 3 corridors failed: {impossible}, {invalid}"
    assert run.logged[0] == "Run 1: 2 failed, 1 new."
    assert run.logged[1].startswith(f"{impossible} failed. No plan can meet the rules.")

    stored = pickle.loads(pickle.dumps(run.error))
    assert (type(stored), str(stored)) == (ReaderplanError, str(run.error))


def moved_from(outcome):
    """The paths that a plan's warning names as those it may have been moved from, or None."""
    found = re.search(
        "starts a new history.* moved from (.*), which is gone", "\n".join(outcome.plan["warnings"])
    )
    return found and found[1].split(", ")


def test_only_a_new_corridor_is_suspected_of_a_move(run, corridor):
    first = corridor("first", ab=1.0)
    run(first, corridor("second", ab=1.0))
    shutil.rmtree(first)
    assert moved_from(run(corridor("second", cd=1.0))[0]) is None


def test_a_moved_corridor_names_those_gone_that_are_like_it(run, corridor):
    north = corridor("north", "readers = 2", "abc", ab=1.0)
    south = corridor("south", "readers = 3", "abcd", ab=2.0)
    run(north, south)
    same_files = north.rename(north.with_name("moved"))
    shutil.rmtree(south)
    same_name = corridor("elsewhere/south", "readers = 4", "abcde", ab=3.0)
    unlike = corridor("east", "readers = 5", "abcdef", ab=4.0)
    assert [moved_from(outcome) for outcome in run(same_files, same_name, unlike)] == [
        [str(north)],
        [str(south)],
        [str(north), str(south)],
    ]


def test_a_table_in_common_does_not_make_corridors_alike():
    def planned(name, own_hash):
        inputs = {"segments.csv": own_hash, "tables/shipped/basic.csv": "shared"}
        return Outcome(f"/{name}", name, "new", {"inputs": inputs, "warnings": []})

    moved = planned("moved", "11")
    reoptimization._warn_of_possible_move(moved, [planned("north", "11"), planned("south", "22")])
    assert moved_from(moved) == ["/north"]


@pytest.fixture
def run_without_planning(run):
    """Gives every job an empty new plan, so that a test is of the run alone."""

    def plan_jobs(jobs):
        for job in jobs:
            yield job, Outcome(job.path, "road", "new", {"corridor": "road", "inputs": {}, "warnings": []})

    run.plan_jobs = plan_jobs
    return run


def test_a_run_records_publishes_once_and_logs(corridor, run_without_planning):
    run = run_without_planning
    road = corridor(ab=1.0)
    [new] = run(road)
    [failed] = run(road.with_name("misspelt"))
    assert run.published == [(1, new)]
    assert run.logged == [
        "Run 1: 1 new.",
        "Run 2: 1 failed.",
        f"{failed.path} failed. {failed.failure.message}",
    ]
    assert run.error.outcomes == [failed]
    with open_history(run.folder) as history:
        assert [each.outcomes for each in history.runs()] == [[new], [failed]]


def test_a_move_is_suspected_only_once_a_corridor_with_a_plan_is_gone(corridor, run_without_planning):
    run = run_without_planning
    first = corridor("first", ab=1.0)
    run(first, first.with_name("misspelt"))
    assert moved_from(run(corridor("second", ab=1.0))[0]) is None
    assert moved_from(run(first.rename(first.with_name("third")))[0]) == [str(first)]
