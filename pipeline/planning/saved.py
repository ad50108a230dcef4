"""Reading a plan.json."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from pipeline.corridor.settings import DEFAULT_GOAL
from pipeline.files.atomic import UNFINISHED
from pipeline.files.reading import read_file

FORMAT_VERSION = 1


@dataclass(frozen=True)
class SavedPlan:
    """A plan as plan.json holds it. `record` is the whole of the file, and each key is an attribute too."""

    sites: list[str]
    goal: str
    record: dict[str, Any] = field(repr=False)

    def __getattr__(self, key: str) -> Any:
        try:
            return vars(self)["record"][key]
        except KeyError:
            raise AttributeError(key) from None


def load_plan(path: str | PathLike[str]) -> SavedPlan:
    """Read a plan that this or an earlier release wrote.

    Args:
        path: A plan.json, or the folder that holds one.

    Returns:
        The plan. Its `sites` can be passed to `plan` as a start, or to `compare`.

    Raises:
        InputError: The file is no plan, or is of a later format.
    """
    file = read_file(Path(path, "plan.json") if Path(path).is_dir() else Path(path))
    if Path(file.name).with_name(UNFINISHED).exists():
        raise file.error("The run that last wrote here was killed part-way", "Plan again")
    not_a_plan = file.error("This is not a whole plan", "Name a plan.json that `readerplan plan` wrote")
    try:
        record = json.loads(file.decode()[0])
        version = int(record["format_version"])
        sites = record["sites"]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise not_a_plan from None
    if version > FORMAT_VERSION:
        raise file.error(f"This plan has the newer format version {version}", "Upgrade readerplan")
    if not isinstance(sites, list) or not all(isinstance(site, str) for site in sites):
        raise not_a_plan
    return SavedPlan(sites, record.get("goal", DEFAULT_GOAL), record)
