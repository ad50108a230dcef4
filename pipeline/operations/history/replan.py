"""Planning one corridor again, from its last plan. This touches no disk, so it runs on any machine."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from pipeline.corridor.settings import with_new_defaults
from pipeline.operations.history.outcome import Difference, Outcome, PlanRecord
from pipeline.operations.history.survey import Job
from pipeline.planning.choice import Choice
from pipeline.planning.loading import check_inputs
from pipeline.planning.search import plan, plan_of
from pipeline.report.record import plan_record, rounded
from pipeline.siting.posing import chromosome_of
from pipeline.siting.rules import max_moves
from pipeline.solve import Solution, broken_rules
from pipeline.solve.problem import Chromosome
from pipeline.solve.run import TOLERANCE
from pipeline.study import Study


def replan(job: Job) -> Outcome:
    """Raises InputError or InfeasibleError, as planning does."""
    corridor = check_inputs(job.inputs)
    if job.last is None:
        return Outcome(job.path, corridor.name, "new", plan_record(plan(corridor)))
    choice = Choice.of(Study(corridor))

    last, sites = job.last["sites"], set(corridor.sites["site"])
    old = chromosome_of(corridor, sites.intersection(last))
    broken = [f"site {site} is gone" for site in last if site not in sites] + choice.broken_rules(old)

    def worth_changing(to: Solution) -> bool:
        return bool(broken) or _gains_enough(choice, old, to.chromosome)

    best = choice.solve(old)
    new = _within_moves(choice, last, old, best) if worth_changing(best) else best
    changed = worth_changing(new)
    record = plan_record(plan_of(choice, _measured_against(best, choice, new.chromosome if changed else old)))
    difference = Difference(
        added=[site for site in record["sites"] if site not in last],
        dropped=[site for site in last if site not in record["sites"]],
        old_objective=rounded(choice.score(old)) or 0.0,
        new_objective=rounded(choice.shown(new.objective)) or 0.0,
        unlimited_objective=rounded(choice.shown(best.objective)) if best.objective > new.objective else None,
        broken_rules=broken,
        inputs=_changed_inputs(job.last["inputs"], record["inputs"]),
        settings=_changed_settings(job.last, record),
    )
    return Outcome(job.path, corridor.name, "changed" if changed else "kept", record, difference)


def _gains_enough(choice: Choice, old: Chromosome, new: Chromosome) -> bool:
    """A tie is no gain, even where min_gain is 0; a gain of exactly min_gain is enough."""
    settings, before = choice.study.corridor.settings, choice.score(old)
    gain, min_gain = choice.goal.gain(before, choice.score(new)), settings.min_gain
    if choice.goal.enough(settings):  # both are good enough, so only money can be gained
        before, gain = choice.cost(old), choice.cost(old) - choice.cost(new)
    return gain > before * TOLERANCE and gain >= before * (min_gain - TOLERANCE)


def _within_moves(choice: Choice, last: list[str], old: Chromosome, best: Solution) -> Solution:
    """`best`, or if that drops too many of the last plan's sites, the best plan that does not."""
    corridor, problem = choice.study.corridor, choice.problem
    if (moves := corridor.settings.max_moves) is None:
        return best
    limited = dataclasses.replace(problem, rules=(*problem.rules, max_moves(corridor.sites, last, moves)))
    if not broken_rules(limited, best.chromosome):
        return best
    return dataclasses.replace(choice, problem=limited).solve(old)


def _measured_against(best: Solution, choice: Choice, chromosome: Chromosome) -> Solution:
    """The plan with the bound of the unhindered search, so that its gap shows what holding still costs."""
    objective = choice.problem.objective(chromosome)
    optimal = best.optimal and objective + abs(objective) * TOLERANCE >= best.objective
    if choice.goal.enough(choice.study.corridor.settings) and choice.cost(chromosome) > choice.cost(
        best.chromosome
    ):
        best, optimal = dataclasses.replace(best, upper_bound=None), False
    bound = objective if optimal else best.upper_bound
    return dataclasses.replace(
        best, chromosome=chromosome, objective=objective, upper_bound=bound, optimal=optimal
    )


def _changed_inputs(old: Mapping[str, str], new: Mapping[str, str]) -> dict[str, str]:
    return {
        name: "added" if name not in old else "removed" if name not in new else "changed"
        for name in sorted({*old, *new})
        if old.get(name) != new.get(name)
    }


def _changed_settings(*records: PlanRecord) -> dict[str, list[Any]]:
    old, new = ({**with_new_defaults(record["settings"]), "version": record["version"]} for record in records)
    return {name: [old.get(name), value] for name, value in new.items() if old.get(name) != value}
