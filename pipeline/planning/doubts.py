"""Warnings that only matter once there is a plan: on costs, on the data, and on the search."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import Notice, counted, listing
from pipeline.planning.choice import Choice
from pipeline.solve import Solution
from pipeline.study import Study

_IMPUTED_PCT = 20  # of the whole road's data, from which it is a warning
_TOO_NEAR_M = 30  # a reader's own range is longer than this


def plan_doubts(choice: Choice, solution: Solution) -> Iterator[Notice]:
    study, problem = choice.study, choice.problem
    corridor, sites = study.corridor, choice.sites(solution.chromosome)
    limits = (problem.readers, problem.max_readers, problem.budget, choice.goal.enough(corridor.settings))
    if all(limit is None for limit in limits):
        yield Notice(
            "No reader count or budget is set, so nothing limits the plan. Give --readers or --budget.",
            "plan",
        )
    yield from _placeholder_costs(corridor)
    if study.has_road:
        yield from data_doubts(study)
        yield from _too_near(study, sites)
    yield from choice.goal.doubts(study, sites, choice.goal.score(solution.objective))
    if solution.stopped:
        yield Notice(
            f"The search was cut short ({solution.stopped}), so the same seed may give another plan.",
            "search",
        )


def has_placeholder_costs(corridor: Corridor) -> bool:
    return bool(
        (corridor.sites.loc[corridor.sites["status"].isin(["candidate", "required"]), "cost"] == 1).all()
    )


def _placeholder_costs(corridor: Corridor) -> Iterator[Notice]:
    imported = any("every site costs 1" in note.lower() for note in corridor.notes)
    budgeted = corridor.settings.budget is not None
    if has_placeholder_costs(corridor) and (imported or budgeted):
        effect = (
            "the budget only counts readers" if budgeted else "the plan's cost is only its number of readers"
        )
        yield Notice(
            f"Every site has the placeholder cost 1, so {effect}. Put real costs in sites.csv.", "costs"
        )


def data_doubts(study: Study) -> Iterator[Notice]:
    segments = study.corridor.segments
    if segments is None or "imputed_pct" not in segments:
        return
    imputed = pd.to_numeric(segments["imputed_pct"], errors="coerce").fillna(0.0)
    if (overall := np.average(imputed, weights=segments["length_m"])) >= _IMPUTED_PCT:
        mostly = segments.loc[imputed > 50, "segment"].nunique()
        yield Notice(
            f"The source imputed {overall:.0f}% of the travel times, by length of road, and over half on "
            f"{counted(mostly, 'segment')}. Imputed times are smoother than real ones, "
            "so errors there are understated.",
            "readings",
        )


def _too_near(study: Study, sites: list[str]) -> Iterator[Notice]:
    network, length = study.network, study.network.segments["length_m"].to_numpy()
    readers = network.positions_read(sites)
    starts = readers.intersection(network.start[length < _TOO_NEAR_M].tolist())
    sections = (section for start in sorted(starts) for section in study.router.sections_from(start, readers))
    near = [
        f"{network.nodes[network.start[each[0]]]} and {network.nodes[network.end[each[-1]]]} ({metres:.0f} m)"
        for each in sections
        if (metres := length[list(each)].sum()) < _TOO_NEAR_M
    ]
    if near:
        yield Notice(
            f"Readers this near each other cannot time a trip: {listing(near, 5)}. Set min_spacing, "
            'like "0.25 mi".',
            "plan",
        )
