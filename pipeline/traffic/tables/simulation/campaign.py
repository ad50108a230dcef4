"""Running whatever the wanted cells still need, and saving the tables as they grow."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

from pipeline.files.atomic import write_files
from pipeline.traffic.tables.simulation import provenance
from pipeline.traffic.tables.simulation.grid import WantedCells
from pipeline.traffic.tables.simulation.sumo_run import SumoRun, Timings, simulate
from pipeline.traffic.tables.simulation.tally import Tally

# Like the built-in `map`, but the timings may come in any order. It is called once a seed.
RunMap = Callable[[Callable[[SumoRun], Timings], Sequence[SumoRun]], Iterable[Timings]]
SAVE_EVERY_S = 5.0


@dataclass(frozen=True)
class Summary:
    """What one call of `simulate_tables` did."""

    runs: int  # those that succeeded
    failures: tuple[Timings, ...]
    tables: tuple[Path, ...]  # those that changed


def on_threads(jobs: int | None = None) -> RunMap:
    """Return a map over this machine's cores. Threads are enough: each only waits for its SUMO process."""

    def map_runs(function: Callable[[SumoRun], Timings], runs: Sequence[SumoRun]) -> Iterator[Timings]:
        pool = ThreadPoolExecutor(jobs or os.cpu_count())
        try:
            futures = [pool.submit(function, run) for run in runs]
            for future in as_completed(futures):
                yield future.result()
        finally:
            pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the rest

    return map_runs


def simulate_tables(
    requests: Sequence[WantedCells],
    folder: Path,
    map_runs: RunMap | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Summary:
    """Add the requested cells that `folder`'s tables lack, one seed of every cell before the next seed.

    Stopped at any point, it goes on from there when called again. A failed run leaves its cell as it was.
    """
    map_runs = map_runs or on_threads()
    tallies = {request.kind: Tally(request, folder) for request in requests}
    last_seed = max((request.seeds for request in requests), default=0)
    seeds = range(1, last_seed + 1)
    total = sum(len(tally.runs_for(seed)) for seed in seeds for tally in tallies.values())

    saver = _Saver(folder)
    succeeded = 0
    failures = []
    progress(0, total)
    try:
        for seed in seeds:
            runs = [run for tally in tallies.values() for run in tally.next_runs(seed)]
            if not runs:
                continue
            for timings in map_runs(simulate, runs):
                if timings.error:
                    failures.append(timings)
                else:
                    tally = tallies[timings.run.type]
                    tally.add(timings)
                    saver.note_change(tally, timings.simulator)
                    succeeded += 1
                progress(succeeded + len(failures), total)
    finally:
        saver.save()
    changed = tuple(folder / name for name in saver.changed)
    return Summary(runs=succeeded, failures=tuple(failures), tables=changed)


class _Saver:
    """Writes the changed tables: at once, to find out early if it cannot, then every few seconds."""

    def __init__(self, folder: Path) -> None:
        self.changed: dict[str, Tally] = {}  # by file name
        self._folder = folder
        self._earlier_record = provenance.read_provenance(folder)
        self._unsaved: set[str] = set()
        self._simulators: set[str] = set()
        self._save_due = 0.0

    def note_change(self, tally: Tally, simulator: str) -> None:
        """Remember that `simulator` has added to a table, and save if it is time to."""
        self.changed[tally.name] = tally
        self._unsaved.add(tally.name)
        self._simulators.add(simulator)
        if time.monotonic() >= self._save_due:
            self.save()

    def save(self) -> None:
        """Write the tables that have changed since the last save, together with their provenance."""
        if self._unsaved:
            record = provenance.provenance_json(self._earlier_record, self._simulators, self.changed.values())
            tables = {name: self.changed[name].to_csv() for name in self._unsaved}
            write_files(self._folder, {**tables, provenance.NAME: record})
        self._unsaved = set()
        self._save_due = time.monotonic() + SAVE_EVERY_S
