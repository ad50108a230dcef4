"""Running whatever some requests still need, and saving the tables as they grow."""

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

# Like the built-in `map`, but the outcomes may come in any order. It is called once a seed.
RunMap = Callable[[Callable[[SumoRun], Timings], Sequence[SumoRun]], Iterable[Timings]]
SAVE_EVERY_S = 5.0


@dataclass(frozen=True)
class Summary:
    runs: int  # those that succeeded
    failures: tuple[Timings, ...]
    tables: tuple[Path, ...]  # those that changed


def on_threads(jobs: int | None = None) -> RunMap:
    """A map over this machine's cores. Threads are enough: each only waits for its own SUMO process."""

    def map_runs(function: Callable[[SumoRun], Timings], runs: Sequence[SumoRun]) -> Iterator[Timings]:
        pool = ThreadPoolExecutor(jobs or os.cpu_count())
        try:
            for future in as_completed([pool.submit(function, run) for run in runs]):
                yield future.result()
        finally:
            pool.shutdown(cancel_futures=True)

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
    tallies = {request.kind: Tally(request, folder) for request in requests}
    seeds = range(1, max((request.seeds for request in requests), default=0) + 1)
    total = sum(len(tally.runs_for(seed)) for seed in seeds for tally in tallies.values())
    saver, succeeded, failures = _Saver(folder), 0, []
    progress(0, total)
    try:
        for seed in seeds:
            runs = [run for tally in tallies.values() for run in tally.next_runs(seed)]
            for outcome in (map_runs or on_threads())(simulate, runs) if runs else ():
                if outcome.error:
                    failures.append(outcome)
                else:
                    tallies[outcome.run.type].add(outcome)
                    saver.note(tallies[outcome.run.type], outcome.simulator)
                    succeeded += 1
                progress(succeeded + len(failures), total)
    finally:
        saver.save()
    return Summary(succeeded, tuple(failures), tuple(folder / name for name in saver.changed))


class _Saver:
    """Writes the changed tables: at once, to find out early if it cannot, then every few seconds."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.earlier = provenance.read_provenance(folder)
        self.changed: dict[str, Tally] = {}
        self.unsaved: set[str] = set()
        self.simulators: set[str] = set()
        self.due = 0.0

    def note(self, tally: Tally, simulator: str) -> None:
        self.changed[tally.name] = tally
        self.unsaved.add(tally.name)
        self.simulators.add(simulator)
        if time.monotonic() >= self.due:
            self.save()

    def save(self) -> None:
        if self.unsaved:
            record = provenance.provenance_json(self.earlier, self.simulators, self.changed.values())
            tables = {name: self.changed[name].to_csv() for name in self.unsaved}
            write_files(self.folder, {**tables, provenance.NAME: record})
        self.unsaved, self.due = set(), time.monotonic() + SAVE_EVERY_S
