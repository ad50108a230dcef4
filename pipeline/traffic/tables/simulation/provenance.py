"""simulation.json: how the tables beside it were made."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

from pipeline.files.reading import read_file
from pipeline.traffic.tables.simulation import drivers, geometry, sumo, sumo_run
from pipeline.traffic.tables.simulation.tally import Tally

NAME = "simulation.json"
FORMAT_VERSION = 1


def read_provenance(folder: Path) -> dict[str, Any]:
    """The folder's record so far, or an empty one."""
    if not (folder / NAME).exists():
        return {"format_version": FORMAT_VERSION, "setups": [], "tables": {}}
    file = read_file(folder / NAME)
    try:
        record = json.loads(file.decode()[0])
        layout = record["format_version"], type(record["setups"]), type(record["tables"])
    except (ValueError, KeyError, TypeError):
        layout = None
    if layout != (FORMAT_VERSION, list, dict):
        raise file.error(
            "This is not a record that this version wrote", "Move it away, or upgrade readerplan"
        )
    return dict(record)


def provenance_json(earlier: dict[str, Any], simulators: Iterable[str], tallies: Iterable[Tally]) -> str:
    """`earlier`, with these tables' grids and seeds, and every setup that has added rows to the folder."""
    setups = [setup for setup in map(_setup, sorted(simulators)) if setup not in earlier["setups"]]
    tables = earlier["tables"] | {tally.name: _grid(tally) for tally in tallies}
    return json.dumps(earlier | {"setups": earlier["setups"] + setups, "tables": tables}, indent=2) + "\n"


def _setup(simulator: str) -> dict[str, Any]:
    return {
        "simulator": simulator,
        "options": sumo.OPTIONS,
        "car": drivers.CAR,
        "truck": drivers.TRUCK,
        "scenario": _constants(geometry) | _constants(drivers) | _constants(sumo_run),
    }


def _constants(module: ModuleType) -> dict[str, float]:
    numbers = {name: value for name, value in vars(module).items() if isinstance(value, int | float)}
    return {name.lower(): value for name, value in numbers.items() if name.isupper() and "_PER_" not in name}


def _grid(tally: Tally) -> dict[str, Any]:
    runs = [int(sample.runs) for sample in tally.samples.values() if not math.isnan(sample.runs)]
    values = (sorted(set(column)) for column in zip(*tally.samples, strict=True))
    return {
        "seeds": list(range(1, max(runs) + 1)),
        "grid": dict(zip(tally.request.axes, values, strict=True)),
    }
