"""Planning one corridor again, from its last plan. This touches no disk, so it runs on any machine."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from pipeline.corridor import Corridor
from pipeline.history.outcome import Difference, Outcome, Record
from pipeline.history.survey import Job
from pipeline.loading import check_inputs
from pipeline.planning import Plan, earlier_stages, plan, solve_as_set
from pipeline.report.record import plan_record, rounded
from pipeline.siting.problem import chromosome_of, make_problem
from pipeline.siting.rules import max_moves
from pipeline.solve import Problem, Solution, broken_rules
from pipeline.solve.problem import Chromosome
from pipeline.solve.run import TOLERANCE


def replan(job: Job) -> Outcome:
    """Raises InputError or InfeasibleError, as planning does."""
    corridor = check_inputs(job.inputs)
    if job.last is None:
        return Outcome(job.path, corridor.name, "new", plan_record(plan(corridor)))
    statistics, benefits = earlier_stages(corridor)
    problem = make_problem(corridor, benefits)

    last, sites = job.last["sites"], set(corridor.sites["site"])
    old = chromosome_of(corridor, sites.intersection(last))
    old_objective = problem.objective(old)
    broken = [f"site {site} is gone" for site in last if site not in sites] + broken_rules(problem, old)

    def worth_changing(to: Solution) -> bool:
        return bool(broken) or _gains_enough(old_objective, to.objective, corridor.settings.min_gain)

    best = solve_as_set(corridor, problem, old)
    new = _within_moves(corridor, problem, last, old, best) if worth_changing(best) else best
    changed = worth_changing(new)
    chosen = _measured_against(best, problem, new.chromosome if changed else old)
    record = plan_record(Plan(corridor, statistics, benefits, problem, chosen))
    difference = Difference(
        added=[site for site in record["sites"] if site not in last],
        dropped=[site for site in last if site not in record["sites"]],
        old_objective=rounded(old_objective) or 0.0,
        new_objective=rounded(new.objective) or 0.0,
        unlimited_objective=rounded(best.objective) if best.objective > new.objective else None,
        broken_rules=broken,
        inputs=_changed_inputs(job.last["inputs"], record["inputs"]),
        settings=_changed_settings(job.last, record),
    )
    return Outcome(job.path, corridor.name, "changed" if changed else "kept", record, difference)


def _gains_enough(old: float, new: float, min_gain: float) -> bool:
    """A tie is no gain, even where min_gain is 0; a gain of exactly min_gain is enough."""
    return new > old * (1 + TOLERANCE) and new >= old * (1 + min_gain - TOLERANCE)


def _within_moves(
    corridor: Corridor, problem: Problem, last: list[str], old: Chromosome, best: Solution
) -> Solution:
    """`best`, or if that drops too many of the last plan's sites, the best plan that does not."""
    if (moves := corridor.settings.max_moves) is None:
        return best
    limited = dataclasses.replace(problem, rules=(*problem.rules, max_moves(corridor.sites, last, moves)))
    return solve_as_set(corridor, limited, old) if broken_rules(limited, best.chromosome) else best


def _measured_against(best: Solution, problem: Problem, chromosome: Chromosome) -> Solution:
    """The plan with the bound of the unhindered search, so that its gap shows what holding still costs."""
    objective = problem.objective(chromosome)
    optimal = best.optimal and objective * (1 + TOLERANCE) >= best.objective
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


def _changed_settings(*records: Record) -> dict[str, list[Any]]:
    old, new = ({**record["settings"], "version": record["version"]} for record in records)
    return {name: [old.get(name), value] for name, value in new.items() if old.get(name) != value}
