"""One run of re-optimization: read, plan what changed, record, publish."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pipeline.errors import ReaderplanError, listing
from pipeline.operations.history.database import locked
from pipeline.operations.history.outcome import Outcome
from pipeline.operations.history.store import History, open_history
from pipeline.operations.history.survey import Job, failed, survey
from pipeline.operations.history.wording import tally

# Runs `replan` on each job. The results, or what was raised in their place, may come in any order.
PlanJobs = Callable[[Iterable[Job]], Iterable[tuple[Job, Outcome | BaseException]]]
Publish = Callable[[list[tuple[int, Outcome]]], None]  # each outcome with the number of its run


class CorridorsFailedError(ReaderplanError):
    """Some corridors failed. `outcomes` holds those of all corridors, and all are recorded."""

    def __init__(self, outcomes: list[Outcome]) -> None:
        paths = [each.path for each in outcomes if each.failure]
        super().__init__(f"{len(paths)} of {len(outcomes)} corridors failed: {listing(paths)}")
        self.outcomes = outcomes
        self.exit_code = min(each.failure.exit_code for each in outcomes if each.failure)

    def __reduce__(self) -> tuple[Any, ...]:
        """Prefect stores each failed flow's error on disk, for good: spare it every corridor's plan."""
        return ReaderplanError, self.args


def run(
    corridors: Sequence[str | Path],
    folder: Path,
    settings: Mapping[str, Any],
    plan_jobs: PlanJobs,
    publish: Publish,
    log: Callable[[str], None],
) -> list[Outcome]:
    """The outcomes, in the order given. If any is a failure they come in a CorridorsFailedError."""
    with (
        open_history(folder, create=True) as history,
        locked(folder / "run.lock", lambda: log(f"Waiting for another run on {folder} to finish.")),
        history.new_run() as number,
    ):
        plans = history.register(corridors)
        by_path = _plan_and_record(history, number, survey(plans, settings, log), plan_jobs)
        if news := history.unpublished():
            publish(news)
            history.mark_published()
    outcomes = [by_path[path] for path in plans]
    log(f"Run {number}: {tally(outcomes)}.")
    if failures := [f"{each.path} failed. {each.failure.message}" for each in outcomes if each.failure]:
        log("\n".join(failures))
        raise CorridorsFailedError(outcomes)
    return outcomes


def _plan_and_record(
    history: History, number: int, found: Iterable[Job | Outcome], plan_jobs: PlanJobs
) -> dict[str, Outcome]:
    """Plans are recorded as they come, so a killed run keeps them; the rest go in one write at the end."""
    settled: list[Outcome] = []
    planned: list[Outcome] = []
    gone = [each for each in history.current() if each.plan and not Path(each.path).exists()]

    def jobs() -> Iterator[Job]:
        for each in found:
            if isinstance(each, Job):
                yield each
            else:
                settled.append(each)

    for job, result in plan_jobs(jobs()):
        outcome = result if isinstance(result, Outcome) else failed(job.path, job.last, result, job.inputs)
        if outcome.status == "new":
            _note_move(outcome, gone)
        history.record(number, [outcome])
        planned.append(outcome)
    history.record(number, settled)
    return {outcome.path: outcome for outcome in (*planned, *settled)}


def _note_move(outcome: Outcome, gone: list[Outcome]) -> None:
    """Corridors are known by their path, so one that was moved looks new."""
    assert outcome.plan is not None

    def own_files(each: Outcome) -> set[str]:
        return {sha for name, sha in (each.plan or {})["inputs"].items() if not name.startswith("tables/")}

    alike = [each for each in gone if each.name == outcome.name or own_files(each) & own_files(outcome)]
    if paths := listing(each.path for each in alike or gone):
        outcome.plan["warnings"].append(
            "This starts a new history, with no last plan to hold to. "
            f"If the corridor was moved from {paths}, "
            "which is gone, leave a link there and give that path to carry its history on."
        )
