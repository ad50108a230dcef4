"""Outcomes and runs in words, the same in the terminal, in artifacts and in events."""

from __future__ import annotations

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

from pipeline.errors import counted, listing
from pipeline.goals import find_goal
from pipeline.goals.goal import Goal
from pipeline.operations.history.outcome import Difference, Outcome, PlanRecord, RecordedRun, outcome_record
from pipeline.report.markdown import document
from pipeline.report.sentences import share_text


def sentences(outcome: Outcome) -> list[str]:
    """What the plan is and, where it was looked at again, why it changed or did not."""
    plan = outcome.plan
    if outcome.failure:
        stays = f"The last good plan stays: {_sites(plan['sites'])}." if plan else "It has no plan yet."
        return [*outcome.failure.message.splitlines(), stays]
    assert plan is not None
    if outcome.difference is None:
        return [_plan(plan)]
    return [*_decision(outcome.difference, plan), _causes(outcome.difference), _plan(plan)]


def outcome_lines(outcomes: Iterable[Outcome]) -> Iterator[str]:
    for outcome in outcomes:
        yield f"{outcome.status:<10}{outcome.name} ({outcome.path})"
        yield from (f"{'':<10}{sentence}" for sentence in sentences(outcome))


def run_lines(runs: Iterable[RecordedRun]) -> Iterator[str]:
    """Unchanged corridors are only counted, and runs in a row that say the same share an entry."""
    for _, group in groupby(runs, _gist):
        first, *others = group
        if others:
            heading = f"Runs {first.number} to {others[-1].number}, {_time(first)} to {_time(others[-1])}"
        else:
            heading = f"Run {first.number}, {_time(first)}"
        ending = f" (stopped: {first.error})" if first.error else "" if first.finished else " (not finished)"
        yield f"{heading}: {tally(first.outcomes)}{ending}"
        news = (outcome for outcome in first.outcomes if outcome.status != "unchanged")
        yield from (f"  {line}" for line in outcome_lines(news))


def tally(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(outcome.status for outcome in outcomes)
    return ", ".join(f"{counts[status]:,} {status}" for status in sorted(counts)) or "no corridors"


def outcome_markdown(run: int, outcome: Outcome) -> str:
    said = [*sentences(outcome), f"Run {run} of {outcome.path}."]
    return document(
        f"{outcome.name}: {outcome.status}", said, warnings=(outcome.plan or {}).get("warnings", ())
    )


def event_payload(run: int, outcome: Outcome) -> dict[str, Any]:
    record = {key: value for key, value in outcome_record(outcome).items() if key not in ("plan", "error")}
    return {**record, "run": run, "summary": " ".join(sentences(outcome))}


def key_of(kind: str, path: str) -> str:
    """A name that Prefect accepts for a folder. The hash keeps apart those that are called the same."""
    words = re.findall("[a-z0-9]+", Path(path).name.lower()[:60])
    return "-".join([kind, *words, hashlib.sha256(path.encode()).hexdigest()[:8]])


def _decision(difference: Difference, plan: PlanRecord) -> Iterator[str]:
    goal = _goal(plan)
    old, new = difference.old_objective, difference.new_objective
    moves = {"add": difference.added, "drop": difference.dropped}
    gain = f" ({new / old - 1:+.2%})" if old else ""
    against = f"On the new data the old plan's {goal.measure} is {goal.text(old)}"
    if steps := "; ".join(f"{verb} {_sites(sites)}" for verb, sites in moves.items() if sites):
        yield f"{steps[0].upper()}{steps[1:]}."
        if difference.broken_rules:
            yield f"The old plan is no longer allowed: {listing(difference.broken_rules)}."
        yield f"{against} and the new plan's {goal.text(new)}{gain}."
    elif goal.gain(old, new) > 0:
        least = f"min_gain = {plan['settings']['min_gain']:g}"
        yield f"{against} and the best new plan's {goal.text(new)}{gain}, too little for {least}."
    else:
        yield f"{against}, and no better plan was found."
    if difference.unlimited_objective is not None:
        limit = f"max_moves = {plan['settings']['max_moves']}"
        yield f"Without {limit} it could reach {goal.text(difference.unlimited_objective)}."


def _causes(difference: Difference) -> str:
    files = (f"{name} {how}" for name, how in difference.inputs.items())
    settings = (
        f"{name} from {_value(old)} to {_value(new)}" for name, (old, new) in difference.settings.items()
    )
    return f"Inputs: {listing([*files, *settings], 20)}."


def _plan(plan: PlanRecord) -> str:
    goal = _goal(plan)
    gap = "" if plan["gap"] is None else f", gap {share_text(plan['gap'])}"
    quality = ", proven the best" if plan["optimal"] else gap
    return f"The plan: {_sites(plan['sites'])}; {goal.measure} {goal.text(plan['objective'])}{quality}."


def _goal(plan: PlanRecord) -> Goal:
    return find_goal(plan.get("goal", "benefit"))


def _sites(sites: Sequence[str]) -> str:
    return f"site{'s' * (len(sites) > 1)} {listing(sites, 25)}" if sites else counted(0, "site")


def _value(setting: object) -> str:
    return "unset" if setting is None else json.dumps(setting, ensure_ascii=False)


def _gist(run: RecordedRun) -> object:
    if any(outcome.planned for outcome in run.outcomes):
        return run.number
    return run.error, run.finished is None, [(outcome.path, outcome.failure) for outcome in run.outcomes]


def _time(run: RecordedRun) -> str:
    return f"{datetime.fromisoformat(run.started):%Y-%m-%d %H:%M:%S} UTC"
