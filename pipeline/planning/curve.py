"""The error at other reader counts or budgets, which shows what more or less money would buy."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from pipeline.errors import ReaderplanError
from pipeline.planning.choice import Choice
from pipeline.planning.scoring import Evaluation, Scorer
from pipeline.siting.posing import chromosome_of
from pipeline.solve import Solution
from pipeline.study import Study

_SHARES = (0.3, 0.45, 0.6, 0.8, 1.25, 1.5, 2.0)  # of the plan's own count or cost
_FEW_SHARES = (0.5, 0.75, 1.5)
_MANY_SITES, _TOO_MANY_SITES = 300, 2_000
_SECONDS = 20  # a safeguard: rules can be slow to check


def replanning(choice: Choice, solution: Solution) -> Choice | None:
    """Only the goal accuracy is planned again at each point of the curve."""
    return choice if choice.goal.name == "accuracy" and not solution.stopped else None


def error_curve(
    study: Study, choice: Choice | None, cost: float, scorer: Scorer, own: Evaluation
) -> pd.DataFrame:
    """Rows of readers, cost, even_error_s and error_s."""
    corridor, readers = study.corridor, len(own.sites)
    usable, settings = int((corridor.sites["status"] != "forbidden").sum()), corridor.settings
    rows = [(readers, cost, own.even_error_s, own.error_s)]
    shares = _SHARES if usable <= _MANY_SITES else _FEW_SHARES if usable <= _TOO_MANY_SITES else ()
    counts = sorted({min(max(round(share * max(readers, 3)), 2), usable) for share in shares} - {readers})
    by_budget = (
        choice is not None and settings.budget is not None and choice.problem.readers is None and cost > 0
    )
    if choice is None:
        rows += [(count, np.nan, scorer.even_error(count), np.nan) for count in counts]
    else:
        points = [{"budget": share * cost, "max_readers": None} for share in shares]
        for point in points if by_budget else [{"readers": count, "budget": None} for count in counts]:
            with suppress(ReaderplanError):  # no plan there: the rules need more readers, or allow fewer
                other = choice.under(**point, max_error=None, solver="auto", time_limit=_SECONDS)
                chromosome = other.solve(chromosome_of(corridor, own.sites), quick=True).chromosome
                sites = choice.sites(chromosome)
                rows.append(
                    (len(sites), choice.cost(chromosome), scorer.even_error(len(sites)), scorer.error(sites))
                )
    across = "cost" if by_budget else "readers"
    curve = pd.DataFrame(rows, columns=["readers", "cost", "even_error_s", "error_s"])
    curve = curve.drop_duplicates(across).sort_values(across, ignore_index=True)
    curve.attrs["across"] = across
    return curve
