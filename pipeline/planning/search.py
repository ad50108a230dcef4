"""The whole way from a Corridor to a Plan."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from threading import Event

import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import notices
from pipeline.files.units import METRES
from pipeline.goals.coverage.shares import shares_timed
from pipeline.network.stretches import Stretch, longest_stretch
from pipeline.planning.choice import Choice
from pipeline.planning.curve import error_curve, replanning
from pipeline.planning.doubts import has_placeholder_costs, plan_doubts
from pipeline.planning.result import Plan, SearchRecord
from pipeline.planning.scoring import Scorer
from pipeline.planning.substitutes import readers_table
from pipeline.siting.posing import chromosome_of
from pipeline.solve import Solution
from pipeline.solve.run import Progress
from pipeline.study import Study

_BUNCHED = 2.5  # times the stretch that evenly spaced readers would leave


def plan(
    corridor: Corridor,
    statistics: pd.DataFrame | None = None,
    benefits: pd.DataFrame | None = None,
    *,
    start: Collection[str] | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Plan:
    """Choose the sites.

    Args:
        corridor: Its settings give the goal, the reader count, the budget and the rules.
        statistics: From `segment_statistics`, perhaps edited. By default they are worked out.
        benefits: From `link_benefits`, likewise. Only the goal `benefit` uses them.
        start: Sites to begin from. If they meet the rules, the answer is no worse.
        progress: Called every few seconds with the stage, the best objective so far and the bound.
        cancel: Set it from another thread to stop the search and get the best plan so far.

    Returns:
        The plan.

    Raises:
        InputError: An edited stage does not fit the corridor, or the goal lacks an input.
        InfeasibleError: No plan can meet the rules.
    """
    choice = Choice.of(Study(corridor, statistics, benefits, progress))
    chromosome = None if start is None else chromosome_of(corridor, start)
    solution = choice.solve(chromosome, progress, cancel)
    result, study, again = _searched(choice, solution), choice.study, replanning(choice, solution)
    del choice  # its matrix is as large as the benefits
    return _on_the_road(result, study, again)


def plan_of(choice: Choice, solution: Solution) -> Plan:
    return _on_the_road(_searched(choice, solution), choice.study, replanning(choice, solution))


def _searched(choice: Choice, solution: Solution) -> Plan:
    study, goal, sites = choice.study, choice.goal, choice.sites(solution.chromosome)
    score, progress = goal.score(solution.objective), tuple(map(goal.score, solution.progress))
    return Plan(
        corridor=study.corridor,
        statistics=None,
        benefits=choice.posed.benefits,
        goal=goal.name,
        sites=sites,
        objective=score,
        cost=choice.cost(solution.chromosome),
        bound=choice.shown(solution.upper_bound),
        optimal=solution.optimal,
        readers=readers_table(choice, solution.chromosome),
        warnings=[*choice.warnings, *plan_doubts(choice, solution)],
        search=SearchRecord(solution.solver, solution.seconds, solution.stopped, progress),
        periods=study.corridor.periods,
        placeholder_costs=has_placeholder_costs(study.corridor),
    )


def _on_the_road(result: Plan, study: Study, again: Choice | None) -> Plan:
    if not study.has_road:
        return result
    sites = result.sites
    stretch, scorer = _longest_stretch(study, sites), Scorer(study)
    evaluation = scorer.evaluation(sites)
    return replace(
        result,
        statistics=study.traffic.statistics,
        periods=study.traffic.periods,
        road=study.road,
        evaluation=evaluation,
        curve=error_curve(study, again, result.cost, scorer, evaluation),
        warnings=list(notices([*evaluation.warnings, *result.warnings])),
        longest_stretch=stretch,
        suggested_gap=_suggested_gap(study, sites, stretch) if result.goal == "benefit" else None,
        provenance=study.traffic.provenance,
        coverage=shares_timed(study, sites) if result.goal == "coverage" else None,
        congestion=study.traffic.congestion,
    )


def _longest_stretch(study: Study, sites: Collection[str]) -> Stretch:
    return longest_stretch(study.network.graph, study.network.nodes_read(sites))


def _suggested_gap(study: Study, sites: list[str], stretch: Stretch) -> str | None:
    """Half as much again as even spacing, if the plan leaves far more.

    It is never less than even spacing plus the longest gap between sites, which one road can always meet.
    """
    corridor, road = study.corridor, study.road
    even, longest = (
        road.length / (len(study.network.nodes_read(sites)) + 1),
        stretch.length_m / METRES[road.unit],
    )
    if (
        corridor.settings.max_gap
        or len(sites) < 2
        or longest < min(_BUNCHED * even, max(1.5 * even, road.length / 2))
    ):
        return None
    allowed = corridor.sites["site"][corridor.sites["status"] != "forbidden"]
    unavoidable = _longest_stretch(study, list(allowed)).length_m / METRES[road.unit]
    gap = math.ceil(10 * max(1.5 * even, even + unavoidable) - 1e-9) / 10
    return f"{gap:g} {road.unit}" if gap < longest else None
