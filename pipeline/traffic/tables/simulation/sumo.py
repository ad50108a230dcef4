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
PASSAGE = re.compile(rb'id="(\d+)_\d+" time="([\d.]+)" state="enter" vehID="(\d+)"')


class SimulationError(ReaderplanError):
    """A run gave no usable result."""


@cache
def simulator_version() -> str:
    return f"Eclipse SUMO {importlib.metadata.version('eclipse-sumo')}"


def passage_times(
    road: Sequence[RoadPart], trips: Departures, stations_m: Sequence[float], seed: int, until_s: float
) -> np.ndarray:
    """When each vehicle (row) passed each station (column), in seconds; NaN where it had not by `until_s`."""
    inputs = {
        "net-file": network_xml(road),
        "route-files": routes_xml(road, trips),
        "additional-files": detectors_xml(road, stations_m, output="passages.xml"),
    }
    options = (
        OPTIONS | {name: f"{name}.xml" for name in inputs} | {"seed": str(seed), "end": f"{until_s:.0f}"}
    )
    with tempfile.TemporaryDirectory(prefix="readerplan-") as folder:
        for name, text in inputs.items():
            Path(folder, f"{name}.xml").write_text(text, encoding="utf-8")
        command = [str(_program()), *(f"--{name}={value}" for name, value in options.items())]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
        if done.returncode != 0:
            said = done.stderr.strip().partition("\n")[0]
            raise SimulationError(f"SUMO stopped with exit code {done.returncode}. {said}".strip())
        log = Path(folder, "passages.xml").read_bytes()
    station, time_s, vehicle = np.array(PASSAGE.findall(log), dtype=float).reshape(-1, 3).T
    times = np.full((len(trips.due_s), len(stations_m)), np.nan)
    # A vehicle that changes lane over a station is logged twice.
    np.fmin.at(times, (vehicle.astype(int), station.astype(int)), time_s)
    return times


def _program() -> Path:
    # Importing the package would set environment variables for the whole process.
    package = importlib.util.find_spec("sumo")
    if package is None or package.origin is None:
        raise missing_extra("Simulating", "sumo")
    return Path(package.origin).parent / "bin" / "sumo"
