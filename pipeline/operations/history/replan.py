"""Planning one corridor again, from its last plan. This touches no disk, so it runs on any machine.

The rule is hysteresis, which keeps a plan from flapping as the data wobble. The last plan stays unless it
now breaks a rule, or a new one gains at least `min_gain`. A new plan drops at most `max_moves` of its sites.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from pipeline.corridor.settings import with_new_defaults
from pipeline.goals import study_of
from pipeline.operations.history.outcome import Difference, Outcome, PlanRecord
from pipeline.operations.history.survey import Job
from pipeline.planning.choice import Choice
from pipeline.planning.loading import check_inputs
from pipeline.planning.search import plan, plan_of
from pipeline.report.figures import rounded
from pipeline.report.record import plan_record
from pipeline.siting.posing import chromosome_of
from pipeline.siting.rules import max_moves
from pipeline.solve import Solution, broken_rules
from pipeline.solve.arrays import Chromosome
from pipeline.solve.run import TOLERANCE


def replan(job: Job) -> Outcome:
    """Plan the job's corridor, and return an outcome whose status is new, kept or changed.

    Raise InputError or InfeasibleError, as planning does.
    """
    corridor = check_inputs(job.inputs)
    if job.last is None:
        return Outcome(job.path, corridor.name, "new", plan_record(plan(corridor)))

    choice = Choice.of(study_of(corridor))
    last_sites = job.last["sites"]
    todays_sites = set(corridor.sites["site"])
    old = chromosome_of(corridor, todays_sites.intersection(last_sites))
    broken = [f"site {site} is gone" for site in last_sites if site not in todays_sites]
    broken += choice.broken_rules(old)

    def is_worth_changing_to(solution: Solution) -> bool:
        return bool(broken) or _gains_enough(choice, old, solution.chromosome)

    # If even the best plan gains too little, so does any within max_moves, and that search is spared.
    best = choice.solve(old)
    proposed = best
    if is_worth_changing_to(best):
        proposed = _best_within_max_moves(choice, last_sites, old, best)
    is_changed = is_worth_changing_to(proposed)

    adopted = proposed.chromosome if is_changed else old
    record = plan_record(plan_of(choice, _measured_against(best, choice, adopted)))
    was_held_back = best.objective > proposed.objective
    difference = Difference(
        added=[site for site in record["sites"] if site not in last_sites],
        dropped=[site for site in last_sites if site not in record["sites"]],
        old_objective=rounded(choice.score(old)) or 0.0,
        new_objective=rounded(choice.shown(proposed.objective)) or 0.0,
        unlimited_objective=rounded(choice.shown(best.objective)) if was_held_back else None,
        broken_rules=broken,
        inputs=_changed_inputs(job.last["inputs"], record["inputs"]),
        settings=_changed_settings(job.last, record),
    )
    return Outcome(job.path, corridor.name, "changed" if is_changed else "kept", record, difference)


def _gains_enough(choice: Choice, old: Chromosome, new: Chromosome) -> bool:
    """Return whether `new` is better than `old` by at least the share `min_gain` of what `old` has.

    A tie is no gain, even where min_gain is 0. A gain of exactly min_gain is enough.
    """
    if choice.has_target:
        # Both plans are good enough, so only money can be gained.
        before = choice.cost(old)
        gain = before - choice.cost(new)
    else:
        before = choice.score(old)
        gain = choice.goal.gain(before, choice.score(new))

    min_gain = choice.study.corridor.settings.min_gain
    is_gain = gain > before * TOLERANCE
    return is_gain and gain >= before * (min_gain - TOLERANCE)


def _best_within_max_moves(
    choice: Choice, last_sites: list[str], old: Chromosome, best: Solution
) -> Solution:
    """Return `best`, or if that drops too many of the last plan's sites, the best plan that does not."""
    corridor = choice.study.corridor
    moves = corridor.settings.max_moves
    if moves is None:
        return best
    rule = max_moves(corridor.sites, last_sites, moves)
    limited = dataclasses.replace(choice.problem, rules=(*choice.problem.rules, rule))
    if not broken_rules(limited, best.chromosome):
        return best
    return dataclasses.replace(choice, problem=limited).solve(old)


def _measured_against(best: Solution, choice: Choice, adopted: Chromosome) -> Solution:
    """Return the adopted plan as a solution, with the bound of the search that found `best`.

    That search knew neither min_gain nor max_moves, so the plan's gap shows what holding still costs.
    """
    objective = choice.problem.objective(adopted)
    is_as_good = objective + abs(objective) * TOLERANCE >= best.objective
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
