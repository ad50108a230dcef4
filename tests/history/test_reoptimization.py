import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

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
    north, south = corridor("north/road", toml, ab=1.0), corridor("south/road", toml, cd=1.0)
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
    folder, publishing = corridor(ab=1.0), threading.Event()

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


def test_a_moved_corridor_says_that_it_starts_a_new_history(run, corridor):
    path = corridor(ab=1.0)
    for each in (path, corridor("other", ab=1.0)):
        assert "new history" not in str(run(each)[0].plan["warnings"])
    (moved,) = run(path.rename(path.with_name("moved")))
    assert (
        moved.status == "new"
        and "new history" in moved.plan["warnings"][-1]
        and str(path) in moved.plan["warnings"][-1]
    )
