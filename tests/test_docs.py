"""The manual's examples run, its links lead somewhere, and its reference is complete."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import pipeline
from pipeline.benefits import formulations
from pipeline.corridor import Settings, schemas

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), flags=re.DOTALL | re.MULTILINE)


@pytest.fixture
def checkout(cli, examples, monkeypatch):
    shutil.copytree(examples, "corridors")
    monkeypatch.setattr(formulations, "_registered", dict(formulations._registered))


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md"])
def test_commands_run(page, cli, checkout):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [shlex.split(line.replace("python run.py", "readerplan"), comments=True)[1:] for line in lines]
    assert len(commands) > 5
    for command in commands:
        if command != ["test"]:
            result = cli(*command)
            assert result.code == 0, result.err


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_python_runs(page, checkout):
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert names["plan"].optimal


def test_the_reference_names_every_column_setting_key_and_function(cli, examples):
    tables = (schemas.SEGMENTS, schemas.SITES, schemas.BENEFITS, schemas.TRAVEL_TIMES)
    keys = cli("plan", examples / "i35", "--json", "--no-report").json()
    names = [*(column for table in tables for column in table.columns), *Settings.model_fields, *keys]
    assert [name for name in names if not re.search(rf"`\[?{name}\]?`", text("docs/formats.md"))] == []
    assert [name for name in pipeline.__all__ if name not in text("docs/python.md")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(linked), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
