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
from pipeline.solve.problem import Chromosome, Ladder, Problem, Rule
from pipeline.solve.run import OutOfTimeError, Run


@dataclass(frozen=True)
class Setting:
    name: str  # "readers", "max_readers" or "budget"
    value: float

    @property
    def text(self) -> str:
        return f"{self.name} = {money(self.value) if self.name == 'budget' else self.value}"


Demand = Rule | Setting


def explain(problem: Problem, run: Run) -> str:
    """The message for a problem known to have no plan. A time limit only makes it say less."""
    trials = Trials(problem, run)
    demands = _demands(problem)
    clash, remedies = demands, []
    with suppress(OutOfTimeError):
        for demand in reversed(demands):
            if not trials.works(rest := _without(clash, demand)):
                clash = rest
        for demand in reversed(clash):
            if trials.works(rest := _without(demands, demand)):
                remedies.append(_remedy(demand, trials.loosen(demand, rest)))
        if not remedies:
            return (
                f"{_describe(clash, problem)}, and that is not the only clash. {_mend_all(demands, trials)}"
            )

    facts = _describe(clash, problem)
    remedies = [remedy for remedy in remedies if remedy != "plan 0 readers"] or remedies
    if remedies and remedies[0].startswith("raise the budget") and _is_only_cost(clash, trials):
        remedies[0] = remedies[0].replace("the budget", "it")
        facts = _describe_cost(clash, trials)
    return f"{facts}: {', or '.join(remedies)}." if remedies else f"{facts}."


@dataclass(frozen=True)
class Trials:
    """The problem's sites under other demands than its own."""

    problem: Problem
    run: Run

    def plan(self, demands: Sequence[Demand], *, cheapest: bool = False) -> Chromosome | None:
        settings = {demand.name: demand.value for demand in demands if isinstance(demand, Setting)}
        rules = tuple(demand for demand in demands if isinstance(demand, Rule))
        model = reduce(Problem(self.problem.benefit, self.problem.cost, rules=rules, **settings))  # type: ignore[arg-type]
        if model is None or (plan := find_plan(model, self.run, cheapest=cheapest)) is None:
            return None
        return model.chromosome(plan)

    def works(self, demands: Sequence[Demand]) -> bool:
        return self.plan(demands) is not None

    def least_cost(self, demands: Sequence[Demand]) -> float:
        return math.fsum(self.problem.cost[self.plan(demands, cheapest=True)])

    def loosen(self, demand: Demand, rest: Sequence[Demand]) -> Demand | None:
        """The nearest setting of a demand that works with the rest, which work alone. None: it has to go."""
        if isinstance(demand, Rule):
            return self._nearest_rung(demand.ladder, rest) if demand.ladder else None
        if demand.name == "budget":
            return replace(demand, value=self.least_cost(rest))
        return replace(demand, value=self._nearest_count(int(demand.value), rest))

    def _nearest_rung(self, ladder: Ladder, rest: Sequence[Demand]) -> Rule | None:
        """Searched in doubling steps from the near end, since a far rung may be a very large rule."""

        def works_at(rung: int) -> bool:
            return self.works([*rest, ladder.rung(rung)])

        low, high = 1, 1
        while high <= ladder.rungs and not works_at(high):
            low, high = high + 1, 2 * high
        first = low + bisect_left(range(low, min(high, ladder.rungs + 1)), True, key=works_at)
        return ladder.rung(first) if first <= ladder.rungs else None

    def _nearest_count(self, wanted: int, rest: Sequence[Demand]) -> int:
        sites = self.problem.sites
        wanted = min(wanted, sites)

        def works_within(distance: int) -> bool:
            low, high = max(wanted - distance, 0), wanted + distance
            return self.works([*rest, Rule.over("", [range(sites)], sites, low, high)])

        distance = bisect_left(range(sites + 1), True, key=works_within)
        fewer = wanted - distance
        return fewer if fewer >= 0 and self.works([*rest, Setting("readers", fewer)]) else wanted + distance


def _demands(problem: Problem) -> list[Demand]:
    """Everything asked of a plan, from the hardest to change to the easiest."""
    rules = sorted(problem.rules, key=lambda rule: rule.ladder is not None)
    names = ("readers", "max_readers", "budget")
    return [
        *rules,
        *(Setting(name, value) for name in names if (value := getattr(problem, name)) is not None),
    ]


def _without(demands: Sequence[Demand], demand: Demand) -> list[Demand]:
    return [other for other in demands if other is not demand]


def _mend_all(demands: Sequence[Demand], trials: Trials) -> str:
    """Where no one change is enough: keep each demand in turn, loosened as far as those before it need."""
    kept: list[Demand] = []
    changes = []
    for demand in demands:
        if trials.works([*kept, demand]):
            kept.append(demand)
            continue
        looser = trials.loosen(demand, kept)
        changes.append(_remedy(demand, looser))
        kept += [looser] if looser else []
    return f"These changes work together: {_and(changes)}."


def _remedy(demand: Demand, looser: Demand | None) -> str:
    if looser is None:
        return f"drop {demand.text}"
    if isinstance(looser, Setting) and looser.name == "budget":
        return f"raise the budget to {money(looser.value)}"
    if isinstance(looser, Setting) and looser.name == "readers":
        return f"plan {_readers(looser.value)}"
    return f"set {looser.text}"


def _describe(clash: Sequence[Demand], problem: Problem) -> str:
    if len(clash) > 1:
        return f"No plan can meet {_and([demand.text for demand in clash])} together"
    if isinstance(clash[0], Setting) and clash[0].name == "readers":
        return (
            f"No plan can meet {clash[0].text} with only {problem.sites:,} site{'s' * (problem.sites != 1)}"
        )
    return f"No plan can meet {clash[0].text}"


def _is_only_cost(clash: Sequence[Demand], trials: Trials) -> bool:
    return [getattr(demand, "name", "") for demand in clash] == [
        "readers",
        "budget",
    ] and not trials.problem.rules


def _describe_cost(clash: Sequence[Demand], trials: Trials) -> str:
    readers, budget = trials.problem.readers or 0, trials.problem.budget or 0.0
    cost = f"cost{'s' * (readers == 1)} at least {money(trials.least_cost(clash[:1]))}"
    return f"{_readers(readers)} {cost} and the budget is {money(budget)}"


def _readers(count: float) -> str:
    return f"{count} reader{'s' * (count != 1)}"


def _and(texts: Sequence[str]) -> str:
    return f"{', '.join(texts[:-1])} and {texts[-1]}" if len(texts) > 1 else texts[0]
