"""A corridor and a goal's objective to the Problem that solvers take."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

from pipeline.corridor import Corridor
from pipeline.errors import Finding, InputError, suggest
from pipeline.network.graph import Network
from pipeline.siting.rules import siting_rules
from pipeline.solve import Objective, Problem


def make_problem(corridor: Corridor, network: Network | None, objective: Objective) -> Problem:
    """Return the objective with the corridor's costs, limits and rules.

    `network` is None where benefits.csv stands in for segments.
    """
    return Problem(
        objective=objective,
        cost=site_costs(corridor),
        rules=siting_rules(corridor, network),
        **counts_and_budget(corridor),
    )


def site_costs(corridor: Corridor) -> np.ndarray:
    """Return the cost of a reader at each site: cost + years x upkeep. One that exists is bought already."""
    sites = corridor.sites
    settings = corridor.settings
    purchase = sites["cost"].mask(sites["status"] == "existing", 0.0)
    upkeep = sites["upkeep"].fillna(settings.upkeep or 0.0)
    return (purchase + (settings.years or 0.0) * upkeep).to_numpy(float, copy=True)


def upkeep_years(corridor: Corridor) -> float:
    """Return the years of upkeep that the costs include, which is 0 if they include none."""
    settings = corridor.settings
    has_upkeep = settings.upkeep or corridor.sites["upkeep"].any()
    return (settings.years or 0.0) if has_upkeep else 0.0


def counts_and_budget(corridor: Corridor) -> dict[str, Any]:
    """Return a Problem's `readers`, `max_readers` and `budget`, each None if it is not set.

    A Problem counts the existing readers too, so they are added to the setting `new_readers`.
    """
    settings = corridor.settings
    readers = settings.readers
    if settings.new_readers is not None:
        existing = int((corridor.sites["status"] == "existing").sum())
        readers = settings.new_readers + existing
    return {"readers": readers, "max_readers": settings.max_readers, "budget": settings.budget}


def chromosome_of(corridor: Corridor, sites: Collection[object]) -> np.ndarray:
    """Return, for each of the corridor's sites, whether it is one of these.

    Raises:
        InputError: It has a finding for each id that is not a site.
    """
    ids = corridor.sites["site"]
    known = set(ids)
    chosen = [str(site) for site in sites]
    findings = [
        Finding(f"{site!r} is not a site of this corridor", suggest(site, ids))
        for site in chosen
        if site not in known
    ]
    if findings:
        raise InputError(*findings)
    return ids.isin(chosen).to_numpy(bool, copy=True)
