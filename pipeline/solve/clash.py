"""Why no plan exists: the rules that clash, and the least changes that work. Every statement is proven."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from pipeline.solve.check import money
from pipeline.solve.feasibility import find_plan
from pipeline.solve.model import reduce
from pipeline.solve.problem import Chromosome, Loosening, Problem, Rule
from pipeline.solve.run import OutOfTimeError, SolverRun


@dataclass(frozen=True)
class Setting:
    name: str  # "readers", "max_readers" or "budget"
    value: float

    @property
    def text(self) -> str:
        return f"{self.name} = {money(self.value) if self.name == 'budget' else self.value}"


Constraint = Rule | Setting


def explain(problem: Problem, run: SolverRun) -> str:
    """The message for a problem known to have no plan. A time limit only makes it say less."""
    if run.quick:
        return "The rules clash."
    trials = Trials(problem, run)
    constraints = _constraints(problem)
    clash, remedies = constraints, []
    with suppress(OutOfTimeError):
        for constraint in reversed(constraints):
            if not trials.works(rest := _without(clash, constraint)):
                clash = rest
        for constraint in reversed(clash):
            if trials.works(rest := _without(constraints, constraint)):
                remedies.append(_remedy(constraint, trials.loosen(constraint, rest)))
        if not remedies:
            return (
                f"{_describe(clash, problem)}, and that is not the only clash. "
                f"{_mend_all(constraints, trials)}"
            )

    facts = _describe(clash, problem)
    remedies = [remedy for remedy in remedies if remedy != "plan 0 readers"] or remedies
    if remedies and remedies[0].startswith("raise the budget") and _is_only_cost(clash, trials):
        remedies[0] = remedies[0].replace("the budget", "it")
        facts = _describe_cost(clash, trials)
    return f"{facts}: {', or '.join(remedies)}." if remedies else f"{facts}."


@dataclass(frozen=True)
class Trials:
    """The problem's sites under other constraints than its own."""

    problem: Problem
    run: SolverRun

    def plan(self, constraints: Sequence[Constraint], *, cheapest: bool = False) -> Chromosome | None:
        settings = {
            constraint.name: constraint.value for constraint in constraints if isinstance(constraint, Setting)
        }
        rules = tuple(constraint for constraint in constraints if isinstance(constraint, Rule))
        model = reduce(Problem(self.problem.objective, self.problem.cost, rules=rules, **settings))  # type: ignore[arg-type]
        if model is None or (plan := find_plan(model, self.run, cheapest=cheapest)) is None:
            return None
        return model.chromosome(plan)

    def works(self, constraints: Sequence[Constraint]) -> bool:
        return self.plan(constraints) is not None

    def least_cost(self, constraints: Sequence[Constraint]) -> float:
        return math.fsum(self.problem.cost[self.plan(constraints, cheapest=True)])

    def loosen(self, constraint: Constraint, rest: Sequence[Constraint]) -> Constraint | None:
        """The nearest setting of a constraint that works with the rest, which work alone.

        None: it has to go.
        """
        if isinstance(constraint, Rule):
            return self._nearest_step(constraint.loosening, rest) if constraint.loosening else None
        if constraint.name == "budget":
            return replace(constraint, value=self.least_cost(rest))
        return replace(constraint, value=self._nearest_count(int(constraint.value), rest))

    def _nearest_step(self, loosening: Loosening, rest: Sequence[Constraint]) -> Rule | None:
        """Searched in doubling steps from the near end, since a far step may be a very large rule."""

        def works_at(step: int) -> bool:
            return self.works([*rest, loosening.at(step)])

        low, high = 1, 1
        while high <= loosening.steps and not works_at(high):
            low, high = high + 1, 2 * high
        first = low + bisect_left(range(low, min(high, loosening.steps + 1)), True, key=works_at)
        return loosening.at(first) if first <= loosening.steps else None

    def _nearest_count(self, wanted: int, rest: Sequence[Constraint]) -> int:
        sites = self.problem.sites
        wanted = min(wanted, sites)

        def works_within(distance: int) -> bool:
            low, high = max(wanted - distance, 0), wanted + distance
            return self.works([*rest, Rule.over("", [range(sites)], sites, low, high)])

        distance = bisect_left(range(sites + 1), True, key=works_within)
        fewer = wanted - distance
        return fewer if fewer >= 0 and self.works([*rest, Setting("readers", fewer)]) else wanted + distance


def _constraints(problem: Problem) -> list[Constraint]:
    """Everything asked of a plan, from the hardest to change to the easiest."""
    rules = sorted(problem.rules, key=lambda rule: rule.loosening is not None)
    names = ("readers", "max_readers", "budget")
    return [
        *rules,
        *(Setting(name, value) for name in names if (value := getattr(problem, name)) is not None),
    ]


def _without(constraints: Sequence[Constraint], constraint: Constraint) -> list[Constraint]:
    return [other for other in constraints if other is not constraint]


def _mend_all(constraints: Sequence[Constraint], trials: Trials) -> str:
    """Where no one change is enough: keep each constraint in turn, loosened as far as those
    before it need.
    """
    kept: list[Constraint] = []
    changes = []
    for constraint in constraints:
        if trials.works([*kept, constraint]):
            kept.append(constraint)
            continue
        looser = trials.loosen(constraint, kept)
        changes.append(_remedy(constraint, looser))
        kept += [looser] if looser else []
    return f"These changes work together: {_and(changes)}."


def _remedy(constraint: Constraint, looser: Constraint | None) -> str:
    if looser is None:
        return f"drop {constraint.text}"
    if isinstance(looser, Setting) and looser.name == "budget":
        return f"raise the budget to {money(looser.value)}"
    if isinstance(looser, Setting) and looser.name == "readers":
        return f"plan {_readers(looser.value)}"
    return f"set {looser.text}"


def _describe(clash: Sequence[Constraint], problem: Problem) -> str:
    if len(clash) > 1:
        return f"No plan can meet {_and([constraint.text for constraint in clash])} together"
    if isinstance(clash[0], Setting) and clash[0].name == "readers":
        return (
            f"No plan can meet {clash[0].text} with only {problem.sites:,} site{'s' * (problem.sites != 1)}"
        )
    return f"No plan can meet {clash[0].text}"


def _is_only_cost(clash: Sequence[Constraint], trials: Trials) -> bool:
    return [getattr(constraint, "name", "") for constraint in clash] == [
        "readers",
        "budget",
    ] and not trials.problem.rules


def _describe_cost(clash: Sequence[Constraint], trials: Trials) -> str:
    readers, budget = trials.problem.readers or 0, trials.problem.budget or 0.0
    cost = f"cost{'s' * (readers == 1)} at least {money(trials.least_cost(clash[:1]))}"
    return f"{_readers(readers)} {cost} and the budget is {money(budget)}"


def _readers(count: float) -> str:
    return f"{count} reader{'s' * (count != 1)}"


def _and(texts: Sequence[str]) -> str:
    return f"{', '.join(texts[:-1])} and {texts[-1]}" if len(texts) > 1 else texts[0]
