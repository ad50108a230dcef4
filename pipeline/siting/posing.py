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
    """`network` is None where benefits.csv stands in for segments."""
    return Problem(
        objective, site_costs(corridor), **counts_and_budget(corridor), rules=siting_rules(corridor, network)
    )


def site_costs(corridor: Corridor) -> np.ndarray:
    sites = corridor.sites
    return sites["cost"].mask(sites["status"] == "existing", 0.0).to_numpy(float, copy=True)


def counts_and_budget(corridor: Corridor) -> dict[str, Any]:
    limits = {name: getattr(corridor.settings, name) for name in ("readers", "max_readers", "budget")}
    if (new := corridor.settings.new_readers) is not None:
        limits["readers"] = new + int((corridor.sites["status"] == "existing").sum())
    return limits


def chromosome_of(corridor: Corridor, sites: Collection[object]) -> np.ndarray:
    ids, chosen = corridor.sites["site"], [str(site) for site in sites]
    known = set(ids)
    if unknown := [site for site in chosen if site not in known]:
        raise InputError(
            *(Finding(f"{site!r} is not a site of this corridor", suggest(site, ids)) for site in unknown)
        )
    return ids.isin(chosen).to_numpy(bool, copy=True)
