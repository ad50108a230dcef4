import pytest

from pipeline.files import atomic

FORMATS = ["freeval", "pems", "npmrds", "gmns", "osm"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", FORMATS)
def test_every_import_plans_at_once(cli, imported, samples, name):
    files, flags = samples[name]
    corridor = imported(name, *(files[:1] if name == "gmns" else files), *flags)
    plan = cli("plan", corridor.path, "--json", "--no-report").json()
    assert len(plan["sites"]) == 3
    assert all("placeholder" in each or "imputed" in each for each in plan["warnings"])


def test_an_existing_folder_needs_force(cli, samples, write):
    out = write("out/mine.txt", "mine").parent
    result = cli("import", "freeval", *samples["freeval"][0], "--out", out)
    assert (result.code, contents(out)) == (2, {"mine.txt": b"mine"})
    assert "--force" in result.err


def test_force_replaces_the_corridor_and_nothing_else(imported, samples, write):
    out = imported("pems", *samples["pems"][0]).path
    write("out/mine.txt", "mine")
    imported("freeval", *samples["freeval"][0])
    assert sorted(contents(out)) == ["corridor.toml", "mine.txt", "notes.txt", "segments.csv", "sites.csv"]


@pytest.mark.parametrize("name", ["notes.txt", "travel_times.parquet", "benefits.csv", "segments.xlsx"])
def test_force_spares_files_that_no_import_wrote(cli, samples, write, name):
    out = write(f"out/{name}", "mine").parent
    result = cli("import", "pems", *samples["pems"][0], "--out", out, "--force")
    assert (result.code, contents(out)) == (2, {name: b"mine"})


def test_force_spares_the_source(cli, samples, write):
    source = write("out/segments.csv", samples["npmrds"][0][0].read_bytes())
    result = cli("import", "npmrds", source, "--demand-vphpl", 1000, "--out", source.parent, "--force")
    assert (result.code, source.read_bytes()) == (2, samples["npmrds"][0][0].read_bytes())


def test_a_failure_leaves_the_earlier_folder_whole(cli, imported, samples, write, monkeypatch):
    out = imported("pems", *samples["pems"][0]).path
    before = contents(out)
    assert cli("import", "freeval", write("bad.txt", "no"), "--out", out, "--force").code == 2

    def full(path, content):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(atomic, "_write", full)
    for folder in (out, out.with_name("new")):
        assert cli("import", "freeval", *samples["freeval"][0], "--out", folder, "--force").code == 1
    assert contents(out) == before
    assert not out.with_name("new").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--period", "pm=15:00"], "pm=15:00-19:00"),
        (["--period", "pm=25:00-26:00"], "24-hour clock"),
        (["--period", "a=1-2", "--period", "A=2-3"], "same name"),
        (["--days", "weekday"], "Did you mean 'weekdays'"),
        (["--demand-vphpl", "nan"], "out of range"),
        (["--k-factor", "9"], "out of range"),
        (["--timezone", "Mars"], "America/Chicago"),
    ],
)
def test_bad_flags(refused, samples, flags, message):
    assert message in refused("npmrds", *samples["npmrds"][0], *flags)


def test_flags_that_a_format_ignores_are_named(imported, refused, samples):
    assert (
        "Not used by the freeval format: --road."
        in imported("freeval", *samples["freeval"][0], "--road", "5").notes
    )
    assert "Did you mean 'npmrds'" in refused("nprmds", "any.csv")
