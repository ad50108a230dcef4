"""Runs readerplan from a checkout with nothing installed but Python. The first run sets up .venv.

python run.py web                   the page
python run.py plan corridors/hcm    any readerplan command
python run.py test                  the tests; further arguments go to pytest
"""

import signal
import sys

if __name__ == "__main__":  # before the slower imports
    signal.signal(signal.SIGINT, lambda *_: sys.exit(130))

import hashlib
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extra: str) -> None:
    """Install the project, unless that was done here for this same pyproject.toml."""
    stamp = ENVIRONMENT / f"installed{extra}"
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print(f"Setting up {ENVIRONMENT}. This takes a few minutes, once.", file=sys.stderr)
    for command in (
        [sys.executable, "-m", "venv", str(ENVIRONMENT)],
        [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".{extra}"],
    ):
        if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
            sys.exit("The set-up failed, for the reason above. Run the same command to try again.")
    stamp.write_text(wanted, encoding="ascii")


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an older Python meets first)
        sys.exit("readerplan needs Python 3.11 or newer.")
    testing = arguments[:1] == ["test"]
    set_up({"test": "[test]", "web": "[web]"}.get("".join(arguments[:1]), ""))
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the command too, and is its to answer
    if testing:
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "--numprocesses", "auto", "--maxprocesses", "4", *arguments[1:]],
            cwd=ROOT,
        )
    return subprocess.call([str(PYTHON.with_stem("readerplan")), *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
