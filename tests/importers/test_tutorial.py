import re
import shlex
import shutil
from pathlib import Path

import pytest

TUTORIAL = (Path(__file__).resolve().parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")
COMMANDS = [shlex.split(line) for line in re.findall(r"^readerplan (.*)$", TUTORIAL, re.MULTILINE)]


def run_all(cli, commands):
    for command in commands:
        result = cli(*command)
        assert result.code == 0, result.err
    assert commands[-1][0] == "sweep"
    assert Path("plans/i5/report.html").exists()


@pytest.mark.slow
def test_from_the_download(cli, data):
    Path("readings").mkdir()
    for file in (data / "pems_i5").rglob("*.*"):
        shutil.copyfile(file, file.relative_to(data / "pems_i5"))
    run_all(cli, COMMANDS)
    assert "PeMS imputed 26%" in Path("i5/notes.txt").read_text(encoding="utf-8")


@pytest.mark.slow
def test_from_the_example(cli):
    start = shlex.split(re.findall(r"`readerplan (init .*?)`", TUTORIAL)[0])
    run_all(cli, [start, *(command for command in COMMANDS[1:] if "measured" not in command)])
