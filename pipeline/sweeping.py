"""What more or less buys: the best plan at each reader count, or at each budget."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from pipeline.corridor import Corridor, with_settings
from pipeline.errors import Finding, InfeasibleError, InputError, ReaderplanError
from pipeline.planning import Plan, earlier_stages, solve_as_set, stage_warnings
from pipeline.siting.problem import make_problem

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
    """A row for each of `readers` or of `budgets`, ascending, under the corridor's other settings.

    Each point starts from the plan before it, so the benefit never falls as the budget rises. A point
    with no plan has `feasible` false and the reason in `note`. `attrs` hold the "warnings", and the
    setting that was "swept". `progress` is called with the points done and their total.
    """
    if (readers is None) == (budgets is None):
        raise InputError(Finding("A sweep varies either the readers or the budget", "Give one of the two"))
    swept, values = ("budget", budgets or ()) if readers is None else ("readers", readers)
    points = [with_settings(corridor, **{swept: value}) for value in sorted(set(values))]
    statistics, benefits = earlier_stages(corridor)
    problem, start = make_problem(corridor, benefits), None
    rows: list[dict[str, Any]] = []
    warnings = stage_warnings(corridor, statistics, benefits)
    for point in points:
        limits = {name: getattr(point.settings, name) for name in ("readers", "max_readers", "budget")}
        problem = dataclasses.replace(problem, **limits)
        try:
            solution = solve_as_set(point, problem, start)
        except ReaderplanError as error:  # the other kind is a time limit, met with neither plan nor proof
            feasible = False if isinstance(error, InfeasibleError) else None
            rows.append(limits | {"feasible": feasible, "optimal": False, "sites": [], "note": str(error)})
        else:
            start = solution.chromosome
            rows.append(limits | _figures(Plan(point, statistics, benefits, problem, solution)))
            if solution.stopped == "interrupted":
                warnings.append(f"Interrupted after {len(rows)} of {len(points)} points.")
                break
        if progress:
            progress(len(rows), len(points))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table = table.astype(
        {"readers": "Int64", "feasible": "boolean"} | dict.fromkeys(["budget", "upper_bound", "gap"], float)
    )
    table.attrs = {"swept": swept, "warnings": tuple(warnings)}
    return table


def _figures(plan: Plan) -> dict[str, Any]:
    figures = {
        name: getattr(plan, name) for name in ("objective", "cost", "upper_bound", "gap", "optimal", "sites")
    }
    return figures | {"readers": len(plan.sites), "feasible": True, "note": plan._solution.stopped or ""}
