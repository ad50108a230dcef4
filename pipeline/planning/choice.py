"""A study under its goal: the choice of sites that is to be made, and making it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

import numpy as np

from pipeline.corridor.sites import enforce_site_limit
from pipeline.errors import Notice, notices
from pipeline.goals import find_goal
from pipeline.goals.goal import Goal, Posed
from pipeline.goals.study import Study
from pipeline.siting.even import evenly_spaced
from pipeline.siting.posing import counts_and_budget, make_problem
from pipeline.solve import PaperSettings, Problem, Solution, solve

Progress = Callable[[str, float | None, float | None], None]  # stage, best objective so far, bound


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
        self, start: np.ndarray | None = None, progress: Progress | None = None, cancel: Event | None = None
    ) -> Solution:
        """With the corridor's solver, seed and time limit."""
        settings = self.study.corridor.settings
        return solve(
            self.problem,
            settings.solver,
            seed=settings.seed,
            time_limit=settings.time_limit,
            start=start,
            paper_ga=PaperSettings(**settings.paper_ga.model_dump()),
            progress=progress
            and (lambda stage, best, bound: progress(stage, self.shown(best), self.shown(bound))),
            cancel=cancel,
        )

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
