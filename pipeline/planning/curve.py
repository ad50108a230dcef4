"""The error at other reader counts or budgets, which shows what more or less money would buy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipeline.errors import ReaderplanError
from pipeline.planning.choice import Choice
from pipeline.scoring.evaluation import ErrorScorer, Evaluation
from pipeline.siting.posing import chromosome_of
from pipeline.study import Study

# The curve's points, as multiples of the plan's own count or cost. Larger corridors get fewer.
_MULTIPLES = (0.3, 0.45, 0.6, 0.8, 1.25, 1.5, 2.0)
_FEW_MULTIPLES = (0.5, 0.75, 1.5)
_MANY_SITES = 300
_TOO_MANY_SITES = 2_000
_SMALLEST_BASE = 3  # multiples of fewer readers than this would give hardly any other count
_SECONDS = 20  # for each point. It is only a safeguard, since rules can be slow to check.


class _Point(NamedTuple):
    readers: int
    cost: float
    even_error_s: float
    error_s: float
    even_live_error_s: float
    live_error_s: float


def error_curve(
    study: Study, replanner: Choice | None, cost: float, scorer: ErrorScorer, own: Evaluation
) -> pd.DataFrame:
    """Return the plan's own point and others around it. `attrs["across"]` is the column that is varied.

    `replanner` plans each other point. Without one, those points have only the error of even spacing.
    """
    usable = len(study.usable_sites)
    multiples = _multiples(usable)
    counts = _other_counts(len(own.sites), multiples, usable)
    points = [_own_point(own, cost)]

    across = "readers"
    if replanner is None:
        points += [_even_point(count, scorer) for count in counts]
    elif replanner.problem.budget is not None and replanner.problem.readers is None and cost > 0:
        across = "cost"
        budgets = [{"budget": multiple * cost, "max_readers": None} for multiple in multiples]
        points += _planned(replanner, budgets, own.sites, scorer)
    else:
        exact_counts = [{"readers": count, "budget": None} for count in counts]
        points += _planned(replanner, exact_counts, own.sites, scorer)

    curve = pd.DataFrame(points).drop_duplicates(across).sort_values(across, ignore_index=True)
    curve.attrs["across"] = across
    return curve


def _own_point(own: Evaluation, cost: float) -> _Point:
    live = own.live
    return _Point(
        readers=len(own.sites),
        cost=cost,
        even_error_s=own.even_error_s,
        error_s=own.error_s,
        even_live_error_s=live.even_error_s if live else np.nan,
        live_error_s=live.error_s if live else np.nan,
    )


def _even_point(readers: int, scorer: ErrorScorer) -> _Point:
    """Return a point with no plan of its own."""
    return _Point(
        readers=readers,
        cost=np.nan,
        even_error_s=scorer.even_error(readers),
        error_s=np.nan,
        even_live_error_s=scorer.live.even_error(readers) if scorer.live else np.nan,
        live_error_s=np.nan,
    )


def _multiples(usable_sites: int) -> tuple[float, ...]:
    if usable_sites <= _MANY_SITES:
        return _MULTIPLES
    if usable_sites <= _TOO_MANY_SITES:
        return _FEW_MULTIPLES
    return ()


def _other_counts(readers: int, multiples: tuple[float, ...], usable_sites: int) -> list[int]:
    """Return the counts, each at least the two readers that make a section and at most the sites."""
    base = max(readers, _SMALLEST_BASE)
    counts = {min(max(round(multiple * base), 2), usable_sites) for multiple in multiples}
    return sorted(counts - {readers})


def _planned(
    choice: Choice, each_limits: list[dict[str, Any]], start: list[str], scorer: ErrorScorer
) -> Iterator[_Point]:
    """Yield the point of a quick plan under each set of limits that has one."""
    for limits in each_limits:
        try:
            other = choice.under(**limits, max_error=None, solver="auto", time_limit=_SECONDS)
            chromosome = other.solve(chromosome_of(choice.study.corridor, start), quick=True).chromosome
        except ReaderplanError:  # the rules need more readers, or allow fewer
            continue
        sites = choice.sites(chromosome)
        yield _even_point(len(sites), scorer)._replace(
            cost=choice.cost(chromosome),
            error_s=scorer.error(sites),
            live_error_s=scorer.live.error(sites) if scorer.live else np.nan,
        )
