"""A table in the making. It is also the record of what has been run: `runs` = n means the seeds 1 to n."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pipeline.corridor.inputs import read_table_folder
from pipeline.errors import InputError, listing
from pipeline.files import limits
from pipeline.files.reading import File
from pipeline.traffic.tables.simulation.grid import Cell, WantedCells, as_cell
from pipeline.traffic.tables.simulation.sumo_run import SumoRun, Timings
from pipeline.traffic.tables.table import NOT_AXES, WEAVING_LENGTH, Table, read_table, table_csv


@dataclass(frozen=True)
class PooledRuns:
    """The vehicles of a cell's runs so far. A row that was not simulated has NaN for its `runs`."""

    mean_s: float = math.nan
    std_s: float = math.nan
    runs: float = 0
    vehicles: float = 0
    note: str = ""

    def with_run(self, mean_s: float, std_s: float, vehicles: int) -> PooledRuns:
        """Return the figures of all the runs' vehicles as one sample, by the law of total variance.

        With w the new run's share of the vehicles, and d its mean less the earlier one:
            mean     = earlier mean + w d
            variance = (1 - w) earlier variance + w new variance + w (1 - w) d^2
        """
        total = self.vehicles + vehicles
        if self.runs:
            share = vehicles / total
            shift = mean_s - self.mean_s
            variance = (1 - share) * self.std_s**2 + share * std_s**2 + share * (1 - share) * shift**2
            mean_s = self.mean_s + share * shift
            std_s = math.sqrt(variance)
        # Rounded now as it will be in the file, so that stopping and resuming changes nothing.
        return PooledRuns(
            mean_s=float(f"{mean_s:.5g}"),
            std_s=float(f"{std_s:.4g}"),
            runs=self.runs + 1,
            vehicles=total,
            note=self.note,
        )


class Tally:
    """The cells that a folder's table already has, and the runs that a request still needs."""

    def __init__(self, request: WantedCells, folder: Path) -> None:
        self.request = request
        self.name = f"{request.kind}.csv"
        file = _existing_table(folder, request.kind)
        self.cells = _read_cells(file, request) if file else {}

        grid = self.grid_of([*request.cells, *self.cells])
        size = math.prod(len(values) for values in grid.values())
        remedy = "Simulate a grid file with a few values on each axis, in a folder of its own"
        limits.enforce(size, limits.GRID_CELLS, "cells in the grid", str(folder / self.name), remedy)

    def grid_of(self, cells: Iterable[Cell]) -> dict[str, list[float]]:
        """Return the values that the cells have on each axis, ascending."""
        columns = zip(*cells, strict=True)
        return {axis: sorted(set(column)) for axis, column in zip(self.request.axes, columns, strict=False)}

    def runs_for(self, seed: int) -> list[SumoRun]:
        """Return the runs of the cells that have yet to see this seed."""
        return self._runs(seed, [cell for cell in self.request.cells if self._pooled(cell).runs < seed])

    def next_runs(self, seed: int) -> list[SumoRun]:
        """Return the runs of the cells whose next seed this is. To skip a failed seed would bias a cell."""
        return self._runs(seed, [cell for cell in self.request.cells if self._pooled(cell).runs == seed - 1])

    def add(self, timings: Timings) -> None:
        """Pool a run's timings into the cell of each of its lengths."""
        run = timings.run
        for length_m, mean_s, std_s in zip(run.lengths_m, timings.means_s, timings.stds_s, strict=True):
            values = {**vars(run), "length_m": length_m}
            cell = as_cell(values[axis] for axis in self.request.axes)
            self.cells[cell] = self._pooled(cell).with_run(mean_s, std_s, timings.vehicles)

    def to_csv(self) -> str:
        """Return the text of the table's file, with its cells in order."""
        rows = [
            (*cell, *(getattr(pooled, name) for name in NOT_AXES))
            for cell, pooled in sorted(self.cells.items())
        ]
        frame = pd.DataFrame(rows, columns=[*self.request.axes, *NOT_AXES])
        if not frame["note"].any():
            frame = frame.drop(columns="note")
        if self.request.gore_to_gore:
            frame = frame.rename(columns={"length_m": WEAVING_LENGTH})
        return table_csv(frame)

    def _pooled(self, cell: Cell) -> PooledRuns:
        return self.cells.get(cell) or PooledRuns()

    def _runs(self, seed: int, cells: list[Cell]) -> list[SumoRun]:
        """Return the fewest runs that time these cells: those that differ in length alone share one."""
        if seed > self.request.seeds:
            return []
        kind = self.request.kind
        lengths_by_road = defaultdict(list)
        for cell in cells:
            values = dict(zip(self.request.axes, cell, strict=True))
            length_m = values.pop("length_m")
            # A weave's length is the distance between its ramps, so each needs a road of its own.
            between_ramps_m = length_m if kind == "weave" else None
            lengths_by_road[tuple(values.items()), between_ramps_m].append(length_m)

        runs = []
        for (items, _), lengths_m in lengths_by_road.items():
            values = dict(items)
            lanes = int(values.pop("lanes"))
            runs.append(SumoRun(kind, tuple(lengths_m), lanes, seed=seed, **values))
        return runs


def _existing_table(folder: Path, kind: str) -> File | None:
    """Return the folder's table for this type, if it has one."""
    if not folder.is_dir() or not any(folder.iterdir()):
        return None
    try:
        return read_table_folder(folder, folder.name).files.get(kind)
    except InputError:  # the folder may hold no table yet, but only a grid file
        if (folder / f"{kind}.csv").exists():
            raise
        return None


def _read_cells(file: File, request: WantedCells) -> dict[Cell, PooledRuns]:
    """Return an existing table's cells. A hole counts as not yet run, and a user's own row is never run."""
    table = read_table(file, request.kind, folder="")
    _require_extendable(table, file, request)
    rows = table.rows.reindex(columns=[*request.axes, *NOT_AXES])
    rows = rows.astype({"note": object}).fillna({"note": ""})
    nothing_to_pool_with = rows["vehicles"].isna() | (rows["runs"] == 0)
    rows.loc[nothing_to_pool_with, "runs"] = math.nan
    rows.loc[rows["mean_s"].isna(), ["runs", "vehicles"]] = 0

    cells = map(as_cell, rows[list(request.axes)].to_numpy())
    figures = rows[NOT_AXES].to_dict("records")
    return {cell: PooledRuns(**row) for cell, row in zip(cells, figures, strict=True)}


def _require_extendable(table: Table, file: File, request: WantedCells) -> None:
    """Raise InputError unless the table can be written again with the request's cells, and lose nothing."""
    remedy = "Simulate into another folder with --out"
    if set(table.axes) != set(request.axes):
        raise file.error(f"Its axes are {listing(table.axes)}, and not {listing(request.axes)}", remedy)
    if table.gore_to_gore != request.gore_to_gore:
        raise file.error(f"Its lengths are {table.written('length_m')}, and the new ones are not", remedy)
    if table.warnings or Path(file.name).name != f"{request.kind}.csv":
        raise file.error("Adding rows to this table would lose some of what is in it", remedy)
