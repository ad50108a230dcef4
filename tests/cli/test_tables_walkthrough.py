"""The walk-through in docs/tables.md: its files are written, and its commands print what it shows."""

import re
import shlex
from pathlib import Path

import pytest

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "tables.md").read_text(encoding="utf-8")
BLOCK = re.compile(r"(?:`([^`\n]+)`:\n\n)?```\w+\n(.*?)```", re.DOTALL)


def follow(cli, until):
    """Returns how many commands it ran."""
    commands = 0
    for name, text in BLOCK.findall(PAGE[PAGE.index("## Walk-through") : PAGE.index(until)]):
        if name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text, encoding="utf-8")
            continue
        for step in text.split("$ readerplan ")[1:]:
            command, *shown = step.splitlines()
            result = cli(*shlex.split(command))
            assert result.code == 0, result.err
            for line in shown:
                assert line in result.out + result.err
            commands += 1
    return commands


def test_adding_a_type_an_axis_and_observations(cli):
    assert follow(cli, until="### Simulate trucks") == 7


@pytest.mark.slow
def test_simulating_trucks_and_grade(cli):
    pytest.importorskip("sumo", reason="needs the sumo extra")
    assert follow(cli, until="## Commands") == 10
    rows = cli("segments", "road").csv().query("type == 'basic'").set_index("segment")
    assert set(rows["source"]) == {"my_tables/basic.csv"}
    assert (rows["std_s"] / rows["mean_s"]).idxmax() == "5"  # the hill
