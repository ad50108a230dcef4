"""A study under its goal: the choice of sites that is to be made, and making it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from threading import Event
from typing import Any

import numpy as np

from pipeline.corridor.sites import enforce_site_limit
from pipeline.errors import InfeasibleError, Notice, ReaderplanError, notices
from pipeline.goals import find_goal
from pipeline.goals.goal import Goal, Posed, Target
from pipeline.siting.posing import counts_and_budget, make_problem
from pipeline.solve import PaperSettings, Problem, Solution, broken_rules, solve
from pipeline.solve.cheapest import cheapest_reaching
from pipeline.solve.run import Progress
from pipeline.study import Study

_LEAST_SECONDS = 1e-3  # for a solver once the time limit is used up, since 0 would mean no limit
_ROUNDED_UP = 1.005  # a score is shown to three digits, and the one that we suggest must be within reach


@dataclass(frozen=True, eq=False)
class Choice:
    """A goal's objective with the corridor's count, budget and rules: all that a solver needs."""

    study: Study
    goal: Goal
    posed: Posed
    problem: Problem

    @classmethod
    def of(cls, study: Study) -> Choice:
        """Pose the corridor's goal. Raise InputError if it lacks an input or is past a limit."""
        corridor = study.corridor
        enforce_site_limit(len(corridor.sites), corridor.name)  # before any time is spent
        goal = find_goal(corridor.settings.goal)
        if goal.needs_road and not study.has_road:
            remedy = "Give segments.csv, or use the goal benefit"
            raise corridor.inputs.files["benefits"].error(f"The goal {goal.name} needs segments", remedy)
        posed = goal.pose(study)
        network = study.network if study.has_road else None
        return cls(study, goal, posed, make_problem(corridor, network, posed.objective))

    def under(self, **limits: Any) -> Choice:
        """Return the same choice with another reader count or budget."""
        study = self.study.under(**limits)
        return replace(self, study=study, problem=replace(self.problem, **counts_and_budget(study.corridor)))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return notices([*self.study.warnings, *self.posed.warnings])

    @property
    def target(self) -> Target | None:
        """What is good enough, where the cheapest plan that reaches it is wanted."""
        return self.goal.target(self.study.corridor.settings)

    def solve(
        self,
        start: np.ndarray | None = None,
        progress: Progress | None = None,
        cancel: Event | None = None,
        quick: bool = False,
    ) -> Solution:
        """Return the best plan or, with a target, the cheapest that reaches it."""
        solver = _Solver(self, progress, cancel)
        target = self.target
        if target is None:
            return solver(self.problem, start, quick)
        every_site = np.ones(self.problem.sites, bool)
        best = solver(self.problem, every_site, quick)
        if best.objective < target.value:
            raise self._out_of_reach(target, best)
        return cheapest_reaching(self.problem, target.value, best, solver)

    def broken_rules(self, chromosome: np.ndarray) -> list[str]:
        """Return the limits and rules that a plan breaks, its target among them."""
        broken = broken_rules(self.problem, chromosome)
        target = self.target
        if target is not None and self.problem.objective(chromosome) < target.value:
            broken.append(target.text)
        return broken

    def score(self, chromosome: np.ndarray) -> float:
        return self.goal.score(self.problem.objective(chromosome))

    def shown(self, value: float | None) -> float | None:
        """Return one of the solver's values, which may be unknown, as a score."""
        return None if value is None else self.goal.score(value)

    def cost(self, chromosome: np.ndarray) -> float:
        return float(f"{self.problem.cost[chromosome].sum():.15g}")  # 28.9, not 28.900000000000002

    def sites(self, chromosome: np.ndarray) -> list[str]:
        return list(self.study.corridor.sites["site"][chromosome])

    def _out_of_reach(self, target: Target, best: Solution) -> ReaderplanError:
        reached = self.goal.text(self.goal.score(best.objective) * _ROUNDED_UP)
        remedy = (
            f"the best plan within the sites, count, budget and rules has {reached}. "
            "Allow that, or more readers or sites."
        )
        if best.upper_bound is not None and best.upper_bound < target.value:
            return InfeasibleError(f"{target.text} is out of reach: {remedy}")
        return ReaderplanError(f"{target.text} was not reached: {remedy}")


@dataclass(eq=False)
class _Solver:
    """The corridor's solver and seed. All calls share the one time limit."""

    choice: Choice
    progress: Progress | None
    cancel: Event | None
    seconds_spent: float = 0.0

    def __call__(self, problem: Problem, start: np.ndarray | None, quick: bool) -> Solution:
        settings = self.choice.study.corridor.settings
        seconds_left = None
        if settings.time_limit is not None:
            seconds_left = max(settings.time_limit - self.seconds_spent, _LEAST_SECONDS)
        solution = solve(
            problem,
            settings.solver,
            seed=settings.seed,
            time_limit=seconds_left,
            start=start,
            paper_ga=PaperSettings(**settings.paper_ga.model_dump()),
            progress=self._report if self.progress else None,
            cancel=self.cancel,
            quick=quick,
        )
        self.seconds_spent += solution.seconds
        return solution

    def _report(self, stage: str, best: float | None, bound: float | None) -> None:
        assert self.progress is not None
        self.progress(stage, self.choice.shown(best), self.choice.shown(bound))
