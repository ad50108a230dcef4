"""The whole way from a Corridor to a Plan."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pipeline.benefits import link_benefits, road_graph
from pipeline.corridor import Corridor
from pipeline.corridor.sites import enforce_site_limit
from pipeline.errors import InfeasibleError, ReaderplanError
from pipeline.lookup.statistics import segment_statistics
from pipeline.siting.problem import chromosome_of, make_problem
from pipeline.siting.stretches import Stretch, longest_stretch
from pipeline.solve import PaperSettings, Problem, Solution, solve

Progress = Callable[[str, float | None, float | None], None]  # stage, best benefit so far, upper bound


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Where the readers go, how good that is, and what it was worked out from."""

    corridor: Corridor
    statistics: pd.DataFrame | None  # None where benefits.csv stands in for segments
    benefits: pd.DataFrame
    _problem: Problem
    _solution: Solution

    @property
    def sites(self) -> list[str]:
        """In the order of sites.csv."""
        return list(self.corridor.sites["site"][self._solution.chromosome])

    @property
    def chromosome(self) -> str:
        return "".join("01"[int(gene)] for gene in self._solution.chromosome)

    @property
    def objective(self) -> float:
        """Eq. 3."""
        return self._solution.objective

    @property
    def cost(self) -> float:
        return float(
            f"{self._problem.cost[self._solution.chromosome].sum():.15g}"
        )  # 28.9, not 28.900000000000002

    @property
    def upper_bound(self) -> float | None:
        """No plan within the rules has a greater objective. None where the solver computes no bound."""
        return self._solution.upper_bound

    @property
    def gap(self) -> float | None:
        """upper_bound / objective - 1; None without a bound, or where that divides by zero."""
        if self.upper_bound is None or self.upper_bound > self.objective == 0:
            return None
        return self.upper_bound / self.objective - 1 if self.objective else 0.0

    @property
    def optimal(self) -> bool:
        """True only when proven."""
        return self._solution.optimal

    @property
    def formulation(self) -> str:
        return str(self.benefits.attrs.get("formulation", "given"))

    @cached_property
    def longest_stretch(self) -> Stretch | None:
        """The longest drive that passes no reader; None where there are no segments."""
        if self.corridor.segments is None:
            return None
        return longest_stretch(road_graph(self.corridor.segments, longest=True), self.sites)

    @property
    def warnings(self) -> list[str]:
        return [*stage_warnings(self.corridor, self.statistics, self.benefits), *_doubts(self)]

    def __repr__(self) -> str:
        return f"Plan(sites={self.sites}, objective={self.objective:.6g}, optimal={self.optimal})"


def plan(
    corridor: Corridor,
    statistics: pd.DataFrame | None = None,
    benefits: pd.DataFrame | None = None,
    *,
    start: Collection[str] | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Choose the sites. Stages that are not given are worked out from the corridor.

    `start` is a plan's sites to begin from: if it meets the rules, the answer is no worse.
    Raises InfeasibleError if no plan can meet them.
    """
    statistics, benefits = earlier_stages(corridor, statistics, benefits)
    problem = make_problem(corridor, benefits)
    chromosome = None if start is None else chromosome_of(corridor, start)
    return Plan(
        corridor, statistics, benefits, problem, solve_as_set(corridor, problem, chromosome, progress)
    )


def earlier_stages(
    corridor: Corridor, statistics: pd.DataFrame | None = None, benefits: pd.DataFrame | None = None
) -> tuple[pd.DataFrame | None, pd.DataFrame]:
    enforce_site_limit(len(corridor.sites), corridor.name)  # before any time is spent
    if statistics is None and corridor.segments is not None:
        statistics = segment_statistics(corridor)
    return statistics, link_benefits(corridor, statistics) if benefits is None else benefits


def solve_as_set(
    corridor: Corridor, problem: Problem, start: np.ndarray | None = None, progress: Progress | None = None
) -> Solution:
    """Solve with the corridor's solver, seed and time limit."""
    settings = corridor.settings
    return solve(
        problem,
        settings.solver,
        seed=settings.seed,
        time_limit=settings.time_limit,
        start=start,
        paper_ga=settings.paper_ga,
        progress=progress,
    )


def clash(corridor: Corridor, benefits: pd.DataFrame) -> str | None:
    """Why no plan can meet the rules, if a few seconds can show that."""
    problem = make_problem(corridor, benefits)
    try:
        solve(problem, "paper-ga", time_limit=5, paper_ga=PaperSettings(2, generations=1))
    except InfeasibleError as error:
        return str(error)
    except ReaderplanError:  # out of time, with neither plan nor proof
        pass
    return None


def stage_warnings(corridor: Corridor, *stages: pd.DataFrame | None) -> list[str]:
    later = (stage.attrs.get("warnings", ()) for stage in stages if stage is not None)
    return [*corridor.warnings, *(warning for warnings in later for warning in warnings)]


def _doubts(plan: Plan) -> Iterator[str]:
    problem = plan._problem
    if problem.readers is None and problem.max_readers is None and problem.budget is None:
        yield "No reader count or budget is set, so nothing limits the plan. Give --readers or --budget."
    if not plan.objective:
        yield "The plan has no benefit: no link whose travel time varies has a reader at both ends."
    if stopped := plan._solution.stopped:
        yield f"The search was cut short ({stopped}), so the same seed may give another plan."
