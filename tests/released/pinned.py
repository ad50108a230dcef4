"""What each release saved, and comparing today's output with it.

saved/ was written by readerplan 0.1.0 and saved_0_2/ by 0.2.0. Never edit those files: a later release
adds a folder of its own.
"""

import json
from pathlib import Path

import pytest

SAVED = {"0.1.0": Path(__file__).parent / "saved", "0.2.0": Path(__file__).parent / "saved_0_2"}
FREE_TO_CHANGE = {"version", "solve_seconds", "warnings", "note", "inputs"}


def pinned(release, name):
    return json.loads((SAVED[release] / f"{name}.json").read_text(encoding="utf-8"))


def assert_holds(new, old, where=""):
    """Check that every key of `old` is in `new`, with the same value."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{where}.{key}"
            if key not in FREE_TO_CHANGE:
                assert_holds(new[key], value, f"{where}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for position, (one, other) in enumerate(zip(new, old, strict=True)):
            assert_holds(one, other, f"{where}[{position}]")
    elif isinstance(old, float):
        assert new == pytest.approx(old), where
    else:
        assert new == old, where
