"""Planning one corridor again, from its last plan. This touches no disk, so it runs on any machine."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from pipeline.corridor.settings import with_new_defaults
from pipeline.goals import study_of
from pipeline.operations.history.decision import Decision, decide
from pipeline.operations.history.gains import score_gain, score_of
from pipeline.operations.history.outcome import Difference, Outcome, PlanRecord
from pipeline.operations.history.survey import Job
from pipeline.planning.choice import Choice
from pipeline.planning.loading import check_inputs
from pipeline.planning.search import plan, plan_of
from pipeline.planning.value_for_money import enough_plan
from pipeline.report.figures import rounded
from pipeline.report.record import plan_record
from pipeline.solve import Solution
from pipeline.solve.arrays import Chromosome


def replan(job: Job) -> Outcome:
    """Plan the job's corridor, and return an outcome whose status is new, kept or changed.

    Raise InputError or InfeasibleError, as planning does.
    """
    corridor = check_inputs(job.inputs)
    if job.last is None:
        return Outcome(job.path, corridor.name, "new", plan_record(plan(corridor)))

    choice = Choice.of(study_of(corridor))
    decision = decide(choice, job.last["sites"])
    adopted = plan_of(choice, _measured_against(decision.best, choice, decision.adopted))
    if choice.seeks_enough:
        # What is enough is what the search found, and a plan that was held still may be more or less.
        adopted = dataclasses.replace(adopted, enough=enough_plan(choice, decision.best))
    record = plan_record(adopted)
    difference = _difference(choice, decision, job.last, record)
    return Outcome(job.path, corridor.name, "changed" if decision.is_changed else "kept", record, difference)


def _difference(choice: Choice, decision: Decision, last: PlanRecord, record: PlanRecord) -> Difference:
    """Return the figures behind the decision, and how the plan in `record` and its inputs differ."""
    old = decision.last.chromosome
    old_score = score_of(choice, old)
    new_score = score_of(choice, decision.proposed)
    if not score_gain(choice, old, decision.proposed):
        new_score = old_score  # they differ only by rounding

    unlimited_score = None
    unlimited_cost = None
    if decision.was_held_back:
        unlimited_score = score_of(choice, decision.best.chromosome)
        unlimited_cost = choice.cost(decision.best.chromosome)

    return Difference(
        added=[site for site in record["sites"] if site not in last["sites"]],
        dropped=[site for site in last["sites"] if site not in record["sites"]],
        old_objective=rounded(old_score) or 0.0,
        new_objective=rounded(new_score) or 0.0,
        unlimited_objective=rounded(unlimited_score),
        broken_rules=decision.last.broken_rules,
        inputs=_changed_inputs(last["inputs"], record["inputs"]),
        settings=_changed_settings(last, record),
        decided_on="cost" if choice.has_target else "objective",
        old_cost=choice.cost(old),
        new_cost=choice.cost(decision.proposed),
        unlimited_cost=unlimited_cost,
        noise=decision.noise,
    )


def _measured_against(best: Solution, choice: Choice, adopted: Chromosome) -> Solution:
    """Return the adopted plan as a solution, with the bound of the search that found `best`.

    That search knew nothing of the last plan's hold, so the plan's gap shows what holding still costs.
    """
    objective = choice.problem.objective(adopted)
    is_as_good = score_gain(choice, adopted, best.chromosome) <= 0
    if choice.has_target and choice.cost(adopted) > choice.cost(best.chromosome):
        # The bound holds for plans that cost what `best` does, and says nothing of a dearer one.
        optimal = False
        bound = None
    elif best.optimal and is_as_good:
        optimal = True
        bound = objective
    else:
        optimal = False
        bound = best.upper_bound
    return dataclasses.replace(
        best, chromosome=adopted, objective=objective, upper_bound=bound, optimal=optimal
    )


def _changed_inputs(old_hashes: Mapping[str, str], new_hashes: Mapping[str, str]) -> dict[str, str]:
    """Return "added", "removed" or "changed" for each file that differs, in order of name."""
    changes = {}
    for name in sorted({*old_hashes, *new_hashes}):
        if name not in old_hashes:
            changes[name] = "added"
        elif name not in new_hashes:
            changes[name] = "removed"
        elif old_hashes[name] != new_hashes[name]:
            changes[name] = "changed"
    return changes


def _changed_settings(old_plan: PlanRecord, new_plan: PlanRecord) -> dict[str, list[Any]]:
    """Return [old value, new value] for each setting that differs. The version counts as a setting."""
    old = _settings_and_version(old_plan)
    new = _settings_and_version(new_plan)
    return {name: [old.get(name), value] for name, value in new.items() if old.get(name) != value}


def _settings_and_version(record: PlanRecord) -> dict[str, Any]:
    return with_new_defaults(record["settings"]) | {"version": record["version"]}
