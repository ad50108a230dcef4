"""Which cells to simulate, as a grid file says."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.corridor.schemas import DEFAULT_FFS_MPH, segment_type
from pipeline.corridor.settings import read_toml
from pipeline.errors import Finding, Findings, InputError, suggest
from pipeline.files import limits
from pipeline.files.reading import read_file
from pipeline.files.units import spellings, standard
from pipeline.traffic.tables.table import WEAVING_LENGTH

FORMAT_VERSION = 1
_EVERY_TYPE = ("lanes", "length_m", "ffs_mph", "demand_vphpl")
AXES = {
    "basic": _EVERY_TYPE,
    "merge": (*_EVERY_TYPE, "on_ramp_share"),
    "diverge": (*_EVERY_TYPE, "off_ramp_share"),
    "weave": (*_EVERY_TYPE, "on_ramp_share", "off_ramp_share"),
}
OPTIONAL_AXES = ("truck_pct", "grade_pct")
_RANGES = {
    "lanes": (1, 12),
    "length_m": (10, 100_000),
    "ffs_mph": (25, 90),
    "demand_vphpl": (10, 4_000),
    "on_ramp_share": (0, 1),
    "off_ramp_share": (0, 1),
    "truck_pct": (0, 100),
    "grade_pct": (-7, 7),
    "seeds": (1, 1_000),
}

Cell = tuple[float, ...]  # a value for each axis


@dataclass(frozen=True)
class WantedCells:
    """The cells wanted in one type's table. Each is to be run with the seeds 1 to `seeds`."""

    kind: str
    axes: tuple[str, ...]
    cells: tuple[Cell, ...]
    seeds: int
    gore_to_gore: bool = False  # whether the table is to call its lengths WEAVING_LENGTH


def read_grid(path: Path) -> list[WantedCells]:
    """A request for each section of a grid file. Raises InputError with every fault in it."""
    file = read_file(path, limits.SETTINGS_FILE)
    sections, found, requests = read_toml(file)[0], Findings(), {}
    if sections.pop("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise file.error(f"This version reads format_version {FORMAT_VERSION} only", "Upgrade readerplan")
    if not sections:
        raise file.error(
            "There is nothing to simulate", "Add a section like [basic], with a list for each axis"
        )
    for name, section in sections.items():
        with found.gathering():
            kind = segment_type(name)
            if not isinstance(section, dict):
                raise file.error(f"{name} stands outside any section", "Move it under a type, like [basic]")
            if kind not in AXES:
                raise file.error(f"[{name}] is not a type that can be simulated", suggest(kind, AXES))
            if kind in requests:
                raise file.error(f"[{name}] is a second section for {kind}", "Keep one")
            requests[kind] = _request(kind, section, file.name)
    found.raise_errors()
    return list(requests.values())


def unfit(kind: str, axis: str, value: Any) -> str:
    """Why `value` cannot be simulated, or nothing if it can."""
    low, high = _RANGES[axis]
    if (kind, axis) == ("weave", "lanes"):
        low = 2  # one of them is the auxiliary lane
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "is not a number"
    if not low <= value <= high:
        return f"is outside {axis} {low:,} to {high:,}"
    return "is not a whole number" if axis in ("lanes", "seeds") and value % 1 else ""


def as_cell(values: Any) -> Cell:
    """Rounded as a table is written, so that a cell read back is the same cell."""
    return tuple(float(f"{value:.12g}") for value in values)


def _request(kind: str, section: Mapping[str, Any], file: str) -> WantedCells:
    known = (*AXES[kind], *OPTIONAL_AXES, "seeds")
    given: dict[str, list[float]] = {}
    faults, gore_to_gore = [], False

    def fault(message: str, remedy: str) -> None:
        faults.append(Finding(f"[{kind}] {message}", remedy, file))

    for key, written in section.items():
        axis, factor = standard(key)
        if (kind, axis) == ("weave", WEAVING_LENGTH):
            axis, gore_to_gore = "length_m", True
        values = written if isinstance(written, list) and axis != "seeds" else [written]
        if axis not in known:
            fault(f"has no axis {key}", suggest(key, [name for each in known for name in spellings(each)]))
        elif axis in given or not values:
            fault(f"needs one list of values for {axis}", "Give one, with at least one value")
        else:
            given[axis] = [value * factor if type(value) in (int, float) else value for value in values]
            remedy = "Give how many, like seeds = 3" if axis == "seeds" else "Correct it"
            for value, converted in zip(values, given[axis], strict=True):
                if why := unfit(kind, axis, converted):
                    fault(f"{key}: {value!r} {why}", remedy)
    given = {"ffs_mph": [DEFAULT_FFS_MPH], "seeds": [1.0], **given}
    for axis in AXES[kind]:
        if axis not in given:
            fault(f"lacks {axis}", "Add a list of its values")
    if faults:
        raise InputError(*faults)
    axes = tuple(axis for axis in known[:-1] if axis in given)
    grids = [sorted(set(as_cell(given[axis]))) for axis in axes]
    count = math.prod(map(len, grids))
    limits.enforce(count, limits.TABLE_FILE.rows - 1, f"cells in [{kind}]", file, "Give fewer values")
    return WantedCells(kind, axes, tuple(itertools.product(*grids)), int(given["seeds"][0]), gore_to_gore)
