"""What more or less buys: the best plan at each reader count, or at each budget."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import Finding, InfeasibleError, InputError, Notice, ReaderplanError
from pipeline.files import limits
from pipeline.planning.choice import Choice
from pipeline.planning.result import gap_between
from pipeline.siting.posing import counts_and_budget
from pipeline.solve import Solution
from pipeline.study import Study

_COLUMNS = [
    "readers",
    "budget",
    "feasible",
    "objective",
    "cost",
    "upper_bound",
    "gap",
    "optimal",
    "sites",
    "note",
]


def sweep(
    corridor: Corridor,
    *,
    readers: Iterable[int] | None = None,
    budgets: Iterable[float] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Plan at each reader count, or at each budget. Each point starts from the plan before it.

    Args:
        corridor: Its other settings hold at every point.
        readers: The counts.
        budgets: In place of `readers`.
        progress: Called with the points done and their total.

    Returns:
        A row for each point, ascending. One with no plan has `feasible` false and the reason in `note`.
        `attrs` hold the "warnings", the "goal", and the setting that was "swept".

    Raises:
        InputError: Both `readers` and `budgets` are given, or neither.
    """
    if (readers is None) == (budgets is None):
        raise InputError(Finding("A sweep varies either the readers or the budget", "Give one of the two"))
    given: Any = budgets if readers is None else readers
    swept, values = "budget" if readers is None else "readers", sorted(set(np.array(list(given)).tolist()))
    limits.enforce(len(values), limits.SWEEP_POINTS, "points", "sweep", "Take a larger step")
    choice, start = Choice.of(Study(corridor)), None
    points = [choice.under(**{swept: value}, max_error=None) for value in values]
    bound = "upper_bound" if choice.goal.more_is_better else "lower_bound"
    rows: list[dict[str, Any]] = []
    warnings = list(choice.warnings)
    if choice.goal.name == "accuracy" and choice.study.traffic.basis == "tables":
        warnings.append(
            Notice(
                "These errors come from the lookup tables. They rank plans, but are far below the road's.",
                "tables",
            )
        )
    for point in points:
        row = counts_and_budget(point.study.corridor)
        try:
            solution = point.solve(start)
        except ReaderplanError as error:  # the other kind is a time limit, met with neither plan nor proof
            feasible = False if isinstance(error, InfeasibleError) else None
            rows.append(row | {"feasible": feasible, "optimal": False, "sites": [], "note": str(error)})
        else:
            start = solution.chromosome
            rows.append(row | _figures(point, solution) | {bound: point.shown(solution.upper_bound)})
            if solution.stopped == "interrupted":
                warnings.append(Notice(f"Interrupted after {len(rows)} of {len(points)} points.", "search"))
                break
        if progress:
            progress(len(rows), len(points))
    table = pd.DataFrame(rows, columns=list(dict.fromkeys([*_COLUMNS, bound])))
    numbers = dict.fromkeys(["budget", "objective", "cost", "upper_bound", bound, "gap"], float)
    table = table.astype({"readers": "Int64", "feasible": "boolean"} | numbers)
    table.attrs = {"swept": swept, "goal": choice.goal.name, "warnings": tuple(warnings)}
    return table


def _figures(choice: Choice, solution: Solution) -> dict[str, Any]:
    score, sites = choice.goal.score(solution.objective), choice.sites(solution.chromosome)
    return {
        "readers": len(sites),
        "feasible": True,
        "objective": score,
        "cost": choice.cost(solution.chromosome),
        "gap": gap_between(score, choice.shown(solution.upper_bound)),
        "optimal": solution.optimal,
        "sites": sites,
        "note": solution.stopped or "",
    }
