"""The one list of flags that override corridor.toml."""

import subprocess
import sys

import pytest
import typer

from pipeline.cli.app import app
from pipeline.cli.setting_flags import SETTING_FLAGS, with_setting_flags
from pipeline.corridor import Settings


def test_every_flag_is_a_setting():
    assert set(SETTING_FLAGS) <= set(Settings.model_fields)


@pytest.mark.parametrize(
    ("command", "lacking"), [("plan", []), ("evaluate", []), ("compare", []), ("sweep", ["max_error"])]
)
def test_the_planning_commands_take_the_whole_list(command, lacking):
    taken = [each.name for each in typer.main.get_command(app).commands[command].params]
    assert [name for name in SETTING_FLAGS if name not in taken] == lacking


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", {}),
        ("--seed 0 --time-limit 1.5", {"seed": 0, "time_limit": 1.5}),
        ("--strict --tables one --tables two", {"strict": True, "tables": ["one", "two"]}),
    ],
)
def test_a_command_receives_only_the_flags_that_were_given(arguments, expected):
    received = []
    toy = typer.Typer()

    @toy.command()
    @with_setting_flags()
    def command(road: str, *, settings):
        received.append((road, settings))

    toy(["I-5", *arguments.split()], standalone_mode=False)
    assert received == [("I-5", expected)]


def test_help_loads_no_slow_library():
    command = [sys.executable, "-X", "importtime", "-m", "pipeline", "plan", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("| ")[2].strip() for line in done.stderr.splitlines()}
    assert "--max-gap" in done.stdout
    assert not imported & {"numpy", "pandas", "prefect"}
