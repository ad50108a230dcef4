"""A table in the making. It is also the record of what has been run: `runs` = n means the seeds 1 to n."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pipeline.corridor.inputs import read_table_folder
from pipeline.errors import InputError, listing
from pipeline.files import limits
from pipeline.files.reading import File
from pipeline.traffic.tables.simulation.grid import Cell, WantedCells, as_cell
from pipeline.traffic.tables.simulation.sumo_run import SumoRun, Timings
from pipeline.traffic.tables.table import NOT_AXES, WEAVING_LENGTH, read_table


@dataclass(frozen=True)
class Sample:
    """The vehicles of a cell's runs so far. A row that was not simulated has NaN for its counts."""

    mean_s: float = math.nan
    std_s: float = math.nan
    runs: float = 0
    vehicles: float = 0
    note: str = ""

    def with_run(self, mean_s: float, std_s: float, vehicles: int) -> Sample:
        """As if the vehicles of all the runs had been one sample."""
        total = self.vehicles + vehicles
        if self.runs:
            share, shift = vehicles / total, mean_s - self.mean_s
            variance = (1 - share) * self.std_s**2 + share * std_s**2 + share * (1 - share) * shift**2
            mean_s, std_s = self.mean_s + share * shift, math.sqrt(variance)
        # Rounded now as it will be in the file, so that stopping and resuming changes nothing.
        return Sample(float(f"{mean_s:.5g}"), float(f"{std_s:.4g}"), self.runs + 1, total, self.note)


class Tally:
    """The rows that a folder's table already has, and the runs that a request still needs."""

    def __init__(self, request: WantedCells, folder: Path) -> None:
        self.request = request
        self.name = f"{request.kind}.csv"
        file = _existing(folder, request.kind)
        self.samples = _samples(file, request) if file else {}
        size = math.prod(len(set(values)) for values in zip(*request.cells, *self.samples, strict=True))
        remedy = "Simulate a grid file with a few values on each axis, in a folder of its own"
        limits.enforce(size, limits.GRID_CELLS, "cells in the grid", str(folder / self.name), remedy)

    def runs_for(self, seed: int) -> list[SumoRun]:
        """The runs of the cells that have yet to see this seed."""
        return self._runs(seed, [cell for cell in self.request.cells if self._sample(cell).runs < seed])

    def next_runs(self, seed: int) -> list[SumoRun]:
        """The same, but for cells where an earlier seed failed: skipping it would bias the cell."""
        return self._runs(seed, [cell for cell in self.request.cells if self._sample(cell).runs == seed - 1])

    def add(self, outcome: Timings) -> None:
        run = outcome.run
        for length, mean_s, std_s in zip(run.lengths_m, outcome.means_s, outcome.stds_s, strict=True):
            cell = as_cell(length if axis == "length_m" else getattr(run, axis) for axis in self.request.axes)
            self.samples[cell] = self._sample(cell).with_run(mean_s, std_s, outcome.vehicles)

    def to_csv(self) -> str:
        rows = [(*cell, *vars(sample).values()) for cell, sample in sorted(self.samples.items())]
        frame = pd.DataFrame(rows, columns=[*self.request.axes, *vars(Sample())])
        frame = frame if frame["note"].any() else frame.drop(columns="note")
        frame = frame.rename(columns={"length_m": WEAVING_LENGTH} if self.request.gore_to_gore else {})
        return str(frame.to_csv(index=False, float_format="%.12g", lineterminator="\n"))

    def _sample(self, cell: Cell) -> Sample:
        return self.samples.get(cell) or Sample()

    def _runs(self, seed: int, cells: list[Cell]) -> list[SumoRun]:
        if seed > self.request.seeds:
            return []
        kind, lengths = self.request.kind, defaultdict(list)
        for cell in cells:
            values = dict(zip(self.request.axes, cell, strict=True))
            length = values.pop("length_m")
            # A weave's length is the distance between its ramps, so each needs a road of its own.
            lengths[tuple(values.items()), length if kind == "weave" else None].append(length)
        return [_run(kind, tuple(shared), seed, **dict(values)) for (values, _), shared in lengths.items()]


def _run(kind: str, lengths_m: tuple[float, ...], seed: int, lanes: float, **values: float) -> SumoRun:
    return SumoRun(kind, lengths_m, int(lanes), seed=seed, **values)


def _existing(folder: Path, kind: str) -> File | None:
    if not folder.is_dir() or not any(folder.iterdir()):
        return None
    try:
        return read_table_folder(folder, folder.name).files.get(kind)
    except InputError:
        if (folder / f"{kind}.csv").exists():
            raise
        return None


def _samples(file: File, request: WantedCells) -> dict[Cell, Sample]:
    table, remedy = read_table(file, request.kind, ""), "Simulate into another folder with --out"
    if set(table.axes) != set(request.axes):
        raise file.error(f"Its axes are {listing(table.axes)}, and not {listing(request.axes)}", remedy)
    if table.gore_to_gore != request.gore_to_gore:
        raise file.error(f"Its lengths are {table.written('length_m')}, and the new ones are not", remedy)
    if table.warnings or Path(file.name).name != f"{request.kind}.csv":
        raise file.error("Adding rows to this table would lose some of what is in it", remedy)
    rows = (
        table.rows.reindex(columns=[*request.axes, *NOT_AXES]).astype({"note": object}).fillna({"note": ""})
    )
    rows.loc[rows["vehicles"].isna() | (rows["runs"] == 0), "runs"] = math.nan  # nothing to pool with
    rows.loc[rows["mean_s"].isna(), ["runs", "vehicles"]] = 0
    cells = map(as_cell, rows[list(request.axes)].to_numpy())
    return {cell: Sample(**row) for cell, row in zip(cells, rows[NOT_AXES].to_dict("records"), strict=True)}
