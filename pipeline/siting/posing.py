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
    """Return the cost of a reader at each site. One that exists already costs nothing."""
    sites = corridor.sites
    return sites["cost"].mask(sites["status"] == "existing", 0.0).to_numpy(float, copy=True)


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
