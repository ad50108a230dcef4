"""Runs into and out of the history. Each write is one transaction, so a kill leaves it whole."""

from __future__ import annotations

import dataclasses
import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from pipeline.operations.history.database import connect
from pipeline.operations.history.outcome import Difference, Failure, Outcome, PlanRecord, RecordedRun

_CURRENT_PLAN = "SELECT max(id) FROM plans WHERE corridor = ?"


@contextmanager
def open_history(folder: Path, create: bool = False) -> Iterator[History]:
    with connect(folder, create) as db:
        yield History(db)


class History:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def register(self, corridors: Iterable[str | Path]) -> dict[str, PlanRecord | None]:
        """The path under which each corridor is known, once each, with its current plan.

        A path is kept as given, so that a link which upstream jobs point elsewhere keeps its history.
        """
        ids = dict(self._db.execute("SELECT path, id FROM corridors"))
        places = {os.path.realpath(path): path for path in ids}
        plans = {}
        with self._db:
            for path in map(corridor_path, corridors):
                path = path if path in ids else places.setdefault(os.path.realpath(path), path)
                if path not in ids:
                    ids[path] = self._insert("corridors", path=path)
                plans[path] = self._plan(self._value(_CURRENT_PLAN, ids[path]))
        return plans

    @contextmanager
    def new_run(self) -> Iterator[int]:
        """The number of a run that lasts as long as the block."""
        with self._db:
            run = self._insert("runs", started=_now())
        try:
            yield run
        except Exception as error:
            with suppress(sqlite3.Error):  # the full disk may be the very reason
                self._finish(run, str(error) or repr(error))
            raise
        self._finish(run, None)

    def record(self, run: int, outcomes: Iterable[Outcome]) -> None:
        with self._db:
            for outcome in outcomes:
                corridor = self._value("SELECT id FROM corridors WHERE path = ?", outcome.path)
                if outcome.planned:
                    self._insert("plans", corridor=corridor, record=json.dumps(outcome.plan))
                    self._insert("unpublished", run=run, corridor=corridor)
                self._insert(
                    "outcomes",
                    run=run,
                    corridor=corridor,
                    status=outcome.status,
                    plan=self._value(_CURRENT_PLAN, corridor),
                    name=outcome.name if outcome.failure else None,  # otherwise the plan has it
                    difference=_json(outcome.difference),
                    failure=_json(outcome.failure),
                )

    def unpublished(self) -> list[tuple[int, Outcome]]:
        """With their runs, the plans that nobody has been told of: a killed run may have left some."""
        return list(self._outcomes("(run, corridor) IN (SELECT run, corridor FROM unpublished)"))

    def mark_published(self) -> None:
        with self._db:
            self._db.execute("DELETE FROM unpublished")

    def runs(self, last: int | None = None) -> list[RecordedRun]:
        """Oldest first."""
        query = "SELECT id, started, finished, error FROM runs ORDER BY id DESC LIMIT ?"
        rows = self._db.execute(query, (-1 if last is None else last,)).fetchall()[::-1]
        runs = {row[0]: RecordedRun(row[0], row[1], row[2], row[3], []) for row in rows}
        for run, outcome in self._outcomes("run BETWEEN ? AND ?", min(runs, default=0), max(runs, default=0)):
            runs[run].outcomes.append(outcome)
        return list(runs.values())

    def current(self) -> list[Outcome]:
        """Each corridor's latest outcome, which holds its current plan."""
        latest = "(run, corridor) IN (SELECT max(run), corridor FROM outcomes GROUP BY corridor)"
        return sorted((outcome for _, outcome in self._outcomes(latest)), key=lambda outcome: outcome.path)

    def _outcomes(self, condition: str, *values: object) -> Iterator[tuple[int, Outcome]]:
        query = f"""SELECT run, path, status, plan, name, difference, failure FROM outcomes
            JOIN corridors ON corridors.id = corridor WHERE {condition} ORDER BY run, corridor"""
        plan_of = cache(self._plan)
        for run, path, status, plan, name, difference, failure in self._db.execute(query, values).fetchall():
            record = plan_of(plan)
            yield (
                run,
                Outcome(
                    path,
                    name or (record or {}).get("corridor", path),
                    status,
                    record,
                    difference and Difference(**json.loads(difference)),
                    failure and Failure(**json.loads(failure)),
                ),
            )

    def _plan(self, plan: int | None) -> PlanRecord | None:
        return (
            None if plan is None else json.loads(self._value("SELECT record FROM plans WHERE id = ?", plan))
        )

    def _finish(self, run: int, error: str | None) -> None:
        with self._db:
            self._db.execute("UPDATE runs SET finished = ?, error = ? WHERE id = ?", (_now(), error, run))

    def _insert(self, table: str, **row: object) -> int:
        statement = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
        return self._db.execute(statement, tuple(row.values())).lastrowid or 0

    def _value(self, query: str, *values: object) -> Any:
        return self._db.execute(query, values).fetchall()[0][0]


def corridor_path(corridor: str | Path) -> str:
    """Absolute, with links left as they are. A corridor.toml stands for its folder."""
    path = Path(os.path.normpath(Path(corridor).absolute()))
    return str(path.parent if path.name.lower() == "corridor.toml" else path)


def _json(detail: Difference | Failure | None) -> str | None:
    return None if detail is None else json.dumps(dataclasses.asdict(detail))


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
