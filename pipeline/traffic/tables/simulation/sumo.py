"""One run of SUMO: a road and its trips in, the time each vehicle passed each station out."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import re
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from pipeline.errors import ReaderplanError, missing_extra
from pipeline.traffic.tables.simulation.drivers import Departures, routes_xml
from pipeline.traffic.tables.simulation.geometry import RoadPart
from pipeline.traffic.tables.simulation.sumo_files import detectors_xml, network_xml

OPTIONS = {
    "step-length": "1",
    "extrapolate-departpos": "true",  # departures fall between steps
    "time-to-teleport": "-1",  # a vehicle that is stuck stays stuck, and the run fails
    "collision.action": "none",
    "xml-validation": "never",
    "no-step-log": "true",
    "no-warnings": "true",
}
_LOG_FILE = "passages.xml"
_PASSAGE = re.compile(
    rb'id="(\d+)_\d+" time="([\d.]+)" state="enter" vehID="(\d+)"'
)  # station, time, vehicle


class SimulationError(ReaderplanError):
    """A run gave no usable result."""


@cache
def simulator_version() -> str:
    return f"Eclipse SUMO {importlib.metadata.version('eclipse-sumo')}"


def passage_times(
    road: Sequence[RoadPart], trips: Departures, stations_m: Sequence[float], seed: int, until_s: float
) -> np.ndarray:
    """Return the second at which each vehicle (row) passed each station (column).

    It is NaN where the vehicle had not passed by `until_s`. Raise SimulationError if SUMO fails.
    """
    inputs = {
        "net-file": network_xml(road),
        "route-files": routes_xml(road, trips),
        "additional-files": detectors_xml(road, stations_m, output=_LOG_FILE),
    }
    log = _run_sumo(inputs, options={"seed": str(seed), "end": f"{until_s:.0f}"})
    station, time_s, vehicle = np.array(_PASSAGE.findall(log), dtype=float).reshape(-1, 3).T
    times = np.full((len(trips.due_s), len(stations_m)), np.nan)
    # A vehicle that changes lane over a station is logged twice, and the earlier time counts.
    np.fmin.at(times, (vehicle.astype(int), station.astype(int)), time_s)
    return times


def _run_sumo(inputs: dict[str, str], options: dict[str, str]) -> bytes:
    """Run SUMO in a scratch folder, and return its detectors' log. `inputs` are files' texts by option."""
    file_names = {option: f"{option}.xml" for option in inputs}
    arguments = [f"--{option}={value}" for option, value in (OPTIONS | file_names | options).items()]
    with tempfile.TemporaryDirectory(prefix="readerplan-") as folder:
        for option, text in inputs.items():
            Path(folder, file_names[option]).write_text(text, encoding="utf-8")
        command = [str(_program()), *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
        if done.returncode != 0:
            first_line, _, _ = done.stderr.strip().partition("\n")
            raise SimulationError(f"SUMO stopped with exit code {done.returncode}. {first_line}".strip())
        return Path(folder, _LOG_FILE).read_bytes()


def _program() -> Path:
    """Find SUMO's program without importing its package, which would set variables for the whole process."""
    package = importlib.util.find_spec("sumo")
    if package is None or package.origin is None:
        raise missing_extra("Simulating", "sumo")
    return Path(package.origin).parent / "bin" / "sumo"
