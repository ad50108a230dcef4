"""A study under its goal: the choice of sites that is to be made, and making it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from threading import Event
from typing import Any

import numpy as np

from pipeline.corridor.sites import enforce_site_limit
from pipeline.errors import InfeasibleError, Notice, ReaderplanError, notices
from pipeline.goals import find_goal
from pipeline.goals.goal import Goal, Posed
from pipeline.siting.even import evenly_spaced
from pipeline.siting.posing import counts_and_budget, make_problem
from pipeline.solve import PaperSettings, Problem, Solution, broken_rules, solve
from pipeline.solve.cheapest import cheapest_reaching
from pipeline.solve.run import Progress
from pipeline.study import Study


@dataclass(frozen=True, eq=False)
class Choice:
    study: Study
    goal: Goal
    posed: Posed
    problem: Problem

    @classmethod
    def of(cls, study: Study) -> Choice:
        corridor = study.corridor
        enforce_site_limit(len(corridor.sites), corridor.name)  # before any time is spent
        goal = find_goal(corridor.settings.goal)
        posed = goal.pose(study)
        network = study.network if study.has_road else None
        return cls(study, goal, posed, make_problem(corridor, network, posed.objective))

    def under(self, **limits: Any) -> Choice:
        """With another reader count or budget."""
        study = self.study.under(**limits)
        return replace(self, study=study, problem=replace(self.problem, **counts_and_budget(study.corridor)))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return notices([*self.study.warnings, *self.posed.warnings])

    def solve(
        self,
        start: np.ndarray | None = None,
        progress: Progress | None = None,
        cancel: Event | None = None,
        quick: bool = False,
    ) -> Solution:
        """With the corridor's solver, seed and time limit: the best plan, or the cheapest that is enough."""
        settings, spent = self.study.corridor.settings, [0.0]

        def attempt(problem: Problem, start: np.ndarray | None, quick: bool) -> Solution:
            solution = solve(
                problem,
                settings.solver,
                seed=settings.seed,
                time_limit=settings.time_limit and max(settings.time_limit - sum(spent), 1e-3),
                start=start,
                paper_ga=PaperSettings(**settings.paper_ga.model_dump()),
                progress=progress and (lambda stage, *values: progress(stage, *map(self.shown, values))),
                cancel=cancel,
                quick=quick,
            )
            spent.append(solution.seconds)
            return solution

        if (target := self.goal.enough(settings)) is None:
            return attempt(self.problem, start, quick)
        (enough, asked), everywhere = target, np.ones(self.problem.sites, bool)
        best = attempt(self.problem, everywhere, quick)
        if best.objective < enough:
            proven = best.upper_bound is not None and best.upper_bound < enough
            reached = self.goal.text(
                self.goal.score(best.objective) * 1.005
            )  # so that it is never rounded down
            raise (InfeasibleError if proven else ReaderplanError)(
                f"{asked} {'is out of reach' if proven else 'was not reached'}: "
                "the best plan within the sites, "
                f"count, budget and rules has {reached}. Allow that, or more readers or sites."
            )
        return cheapest_reaching(self.problem, enough, best, attempt)

    def broken_rules(self, chromosome: np.ndarray) -> list[str]:
        target = self.goal.enough(self.study.corridor.settings)
        short = [target[1]] if target and self.problem.objective(chromosome) < target[0] else []
        return broken_rules(self.problem, chromosome) + short

    def score(self, chromosome: np.ndarray) -> float:
        return self.goal.score(self.problem.objective(chromosome))

    def shown(self, value: float | None) -> float | None:
        """One of the solver's values as a plan gives it."""
        return None if value is None else self.goal.score(value)

    def cost(self, chromosome: np.ndarray) -> float:
        return float(f"{self.problem.cost[chromosome].sum():.15g}")  # 28.9, not 28.900000000000002

    def sites(self, chromosome: np.ndarray) -> list[str]:
        return list(self.study.corridor.sites["site"][chromosome])


def even_sites(study: Study, readers: int) -> list[str]:
    network, road = (study.network, study.road) if study.has_road else (None, None)
    return evenly_spaced(study.corridor.sites, readers, network, road)
