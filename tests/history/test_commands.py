"""`readerplan history`, and what the other two commands refuse before Prefect starts."""

import pytest

from pipeline.operations.history.wording import key_of, outcome_markdown


@pytest.fixture
def six_runs(corridor, run):
    for rival in (0.5, 0.5, 0.5, 1.005, 2.0, -1.0):
        run(corridor(toml='name = "I-5 <north>"\nreaders = 2', ab=1.0, bc=rival))
    return run


def test_history_tells_what_changed_and_why(six_runs, cli):
    out = cli("history", six_runs.folder).out
    for line in [
        "Runs 2 to 3, ",
        "benefit is 1.000 and the best new plan's 1.005 (+0.50%), too little for min_gain = 0.01.",
        "The plan: sites a, b; benefit 1.000, gap 0.50%.",
        "Add site c; drop site a.",
        "the old plan's benefit is 1.000 and the new plan's 2.000 (+100.00%).",
        "Inputs: benefits.csv changed.",
        "The last good plan stays: sites b, c.",
    ]:
        assert line in out


def test_history_as_json(six_runs, cli):
    runs = cli("history", six_runs.folder, "--json").json()
    seen = [(run["run"], each["status"], "".join(each["sites"])) for run in runs for each in run["corridors"]]
    statuses = ["new", "unchanged", "unchanged", "kept", "changed", "failed"]
    assert seen == list(zip(range(1, 7), statuses, ["ab"] * 4 + ["bc"] * 2, strict=True))
    assert {"benefits.csv", "sites.csv", "corridor.toml"} < runs[0]["corridors"][0]["plan"]["inputs"].keys()
    assert cli("history", six_runs.folder, "--json", "--last", 2).json() == runs[-2:]


def test_the_current_plan_outlives_a_failure(six_runs, cli):
    [current] = cli("history", six_runs.folder, "--current", "--json").json()
    assert (current["corridor"], current["status"]) == ("I-5 <north>", "failed")
    assert (current["plan"]["sites"], current["plan"]["objective"]) == (["b", "c"], 2.0)


def test_artifacts_keep_names_as_text_and_namesakes_apart(six_runs):
    assert "<north>" not in outcome_markdown(*six_runs.published[-1])
    assert key_of("plan", "/north/Ø 5") != key_of("plan", "/south/Ø 5")


def test_history_of_a_folder_without_one(cli, corridor, tmp_path):
    (tmp_path / "empty").mkdir()
    assert cli("history", "empty", "--json").json() == []
    for wrong in (corridor(), "absent"):
        result = cli("history", wrong)
        assert (result.code, "There is no history here" in result.err) == (2, True)
    assert not (tmp_path / "absent").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["schedule"], "one of --cron and --every"),
        (["schedule", "--every", 5, "--cron", "* * * * *"], "one of --cron and --every"),
        (["schedule", "--every", 0], "out of range"),
        (["schedule", "--every", "nan"], "out of range"),
        (["schedule", "--every", 5, "--timezone", "America/Chicgo"], "Did you mean 'America/Chicago'?"),
        (["reoptimize", "--min-gain", -1], "min_gain = -1"),
        (["reoptimize", "--max-moves", -1], "max_moves = -1"),
    ],
)
def test_bad_flags_are_refused_and_make_no_history(cli, tmp_path, arguments, message):
    result = cli(*arguments, "road", "--history", "history")
    assert (result.code, message in result.err) == (2, True)
    assert not (tmp_path / "history").exists()


def test_dask_without_its_extra_is_refused_before_a_schedule_starts(cli, monkeypatch):
    monkeypatch.setattr("pipeline.cli.scheduling.find_spec", lambda name: None)
    result = cli("schedule", "road", "--history", "history", "--every", 60, "--dask", "tcp://127.0.0.1:1")
    assert (result.code, 'pip install ".[dask]"' in result.err) == (1, True)
