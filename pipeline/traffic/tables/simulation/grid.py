"""Which cells to simulate, as a grid file says."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.corridor.schemas import DEFAULT_FFS_MPH, segment_type
from pipeline.corridor.settings import read_toml
from pipeline.errors import Finding, Findings, InputError, suggest
from pipeline.files import limits
from pipeline.files.reading import File, read_file
from pipeline.files.units import spellings, standard
from pipeline.traffic.tables.table import WEAVING_LENGTH, as_written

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
_LEAST_WEAVE_LANES = 2  # one of them is the auxiliary lane
_WHOLE_NUMBERS = ("lanes", "seeds")
_DEFAULTS = {"ffs_mph": [DEFAULT_FFS_MPH], "seeds": [1.0]}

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
    """Return the cells that each section of a grid file wants. Raise InputError with every fault in it."""
    file = read_file(path, limits.SETTINGS_FILE)
    sections = read_toml(file)[0]
    if sections.pop("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise file.error(f"This version reads format_version {FORMAT_VERSION} only", "Upgrade readerplan")
    if not sections:
        remedy = "Add a section like [basic], with a list for each axis"
        raise file.error("There is nothing to simulate", remedy)

    found = Findings()
    wanted: dict[str, WantedCells] = {}
    for name, section in sections.items():
        with found.gathering():
            kind = segment_type(name)
            if not isinstance(section, dict):
                raise file.error(f"{name} stands outside any section", "Move it under a type, like [basic]")
            if kind not in AXES:
                raise file.error(f"[{name}] is not a type that can be simulated", suggest(kind, AXES))
            if kind in wanted:
                raise file.error(f"[{name}] is a second section for {kind}", "Keep one")
            wanted[kind] = _wanted_cells(kind, section, file)
    found.raise_errors()
    return list(wanted.values())


def why_unfit(kind: str, axis: str, value: Any) -> str:
    """Say why `value` cannot be simulated, or return "" if it can."""
    low, high = _RANGES[axis]
    if kind == "weave" and axis == "lanes":
        low = _LEAST_WEAVE_LANES
    if not _is_number(value):
        return "is not a number"
    if not low <= value <= high:
        return f"is outside {axis} {low:,} to {high:,}"
    if axis in _WHOLE_NUMBERS and value % 1:
        return "is not a whole number"
    return ""


def as_cell(values: Iterable[float]) -> Cell:
    """Round the values as a table is written, so that a cell read back is the same cell."""
    return tuple(as_written(value) for value in values)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _wanted_cells(kind: str, section: Mapping[str, Any], file: File) -> WantedCells:
    """Return every combination of a section's values."""
    values = _values_by_axis(kind, section, file)
    axes = tuple(axis for axis in (*AXES[kind], *OPTIONAL_AXES) if axis in values)
    grids = [sorted(set(as_cell(values[axis]))) for axis in axes]
    most_cells = limits.TABLE_FILE.rows - 1  # less the header
    limits.enforce(
        math.prod(map(len, grids)), most_cells, f"cells in [{kind}]", file.name, "Give fewer values"
    )
    (seeds,) = values["seeds"]
    return WantedCells(
        kind=kind,
        axes=axes,
        cells=tuple(itertools.product(*grids)),
        seeds=int(seeds),
        gore_to_gore=any(standard(key)[0] == WEAVING_LENGTH for key in section),
    )


def _values_by_axis(kind: str, section: Mapping[str, Any], file: File) -> dict[str, list[float]]:
    """Return a section's values in standard units, with the defaults. Raise InputError with its faults."""
    known = (*AXES[kind], *OPTIONAL_AXES, "seeds")
    given: dict[str, list[float]] = {}
    faults = []  # each is a message and a remedy
    for key, written in section.items():
        axis, factor = standard(key)
        if kind == "weave" and axis == WEAVING_LENGTH:
            axis = "length_m"
        values = written if isinstance(written, list) and axis != "seeds" else [written]
        if axis not in known:
            known_spellings = [name for each in known for name in spellings(each)]
            faults.append((f"has no axis {key}", suggest(key, known_spellings)))
        elif axis in given or not values:
            faults.append((f"needs one list of values for {axis}", "Give one, with at least one value"))
        else:
            given[axis] = [value * factor if _is_number(value) else value for value in values]
            remedy = "Give how many, like seeds = 3" if axis == "seeds" else "Correct it"
            for value, converted in zip(values, given[axis], strict=True):
                if why := why_unfit(kind, axis, converted):
                    faults.append((f"{key}: {value!r} {why}", remedy))

    given = _DEFAULTS | given
    faults += [(f"lacks {axis}", "Add a list of its values") for axis in AXES[kind] if axis not in given]
    if faults:
        raise InputError(*(Finding(f"[{kind}] {message}", remedy, file.name) for message, remedy in faults))
    return given
