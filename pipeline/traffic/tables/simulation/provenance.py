"""simulation.json: how the tables beside it were made."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pipeline.files.reading import read_file
from pipeline.traffic.tables.simulation import drivers, geometry, sumo, sumo_run
from pipeline.traffic.tables.simulation.tally import Tally

NAME = "simulation.json"
FORMAT_VERSION = 1


def read_provenance(folder: Path) -> dict[str, Any]:
    """Return the folder's record so far, or an empty one. Raise InputError if the file is something else."""
    if not (folder / NAME).exists():
        return {"format_version": FORMAT_VERSION, "setups": [], "tables": {}}
    file = read_file(folder / NAME)
    try:
        record = json.loads(file.decode()[0])
    except ValueError:
        record = None
    if not _is_record(record):
        remedy = "Move it away, or upgrade readerplan"
        raise file.error("This is not a record that this version wrote", remedy)
    return dict(record)


def _is_record(record: Any) -> bool:
    return (
        isinstance(record, dict)
        and record.get("format_version") == FORMAT_VERSION
        and isinstance(record.get("setups"), list)
        and isinstance(record.get("tables"), dict)
    )


def provenance_json(earlier: dict[str, Any], simulators: Iterable[str], tallies: Iterable[Tally]) -> str:
    """Return `earlier` as JSON, with these tables' grids and seeds, and any setup that is new to it."""
    setups = [setup_of(simulator) for simulator in sorted(simulators)]
    new_setups = [setup for setup in setups if setup not in earlier["setups"]]
    record = earlier | {
        "setups": earlier["setups"] + new_setups,
        "tables": earlier["tables"] | {tally.name: _seeds_and_grid(tally) for tally in tallies},
    }
    return json.dumps(record, indent=2) + "\n"


def setup_of(simulator: str) -> dict[str, Any]:
    """Return the simulator's version with the parameters of its runs. A new parameter belongs here too."""
    return {
        "simulator": simulator,
        "options": sumo.OPTIONS,
        "car": drivers.CAR,
        "truck": drivers.TRUCK,
        "scenario": {
            "ramp_speed_mph": geometry.RAMP_SPEED_MPH,
            "ramp_length_m": geometry.RAMP_LENGTH_M,
            "speed_change_lane_m": geometry.SPEED_CHANGE_LANE_M,
            "slow_lane_speed": geometry.SLOW_LANE_SPEED,
            "least_headway_s": drivers.LEAST_HEADWAY_S,
            "most_exiting_in_a_lane": drivers.MOST_EXITING_IN_A_LANE,
            "warm_up_s": sumo_run.WARM_UP_S,
            "period_s": sumo_run.PERIOD_S,
            "least_vehicles": sumo_run.LEAST_VEHICLES,
            "clearing_s": sumo_run.CLEARING_S,
            "crawl_mps": sumo_run.CRAWL_MPS,
            "approach_m": sumo_run.APPROACH_M,
            "run_out_m": sumo_run.RUN_OUT_M,
            "queue_speed": sumo_run.QUEUE_SPEED,
        },
    }


def _seeds_and_grid(tally: Tally) -> dict[str, Any]:
    most_runs = max(int(pooled.runs) for pooled in tally.cells.values() if not math.isnan(pooled.runs))
    return {"seeds": list(range(1, most_runs + 1)), "grid": tally.grid_of(tally.cells)}
