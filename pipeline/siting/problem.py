"""A corridor and its link benefits to the Problem that solvers take."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from pipeline.benefits.matrix import BENEFIT_MATRIX
from pipeline.corridor import Corridor
from pipeline.corridor.stage import checked
from pipeline.errors import Finding, InputError, listing, suggest
from pipeline.siting.rules import siting_rules
from pipeline.solve import Problem

_ROWS = 256  # made symmetric at a time, so that no third matrix is ever held


def make_problem(corridor: Corridor, benefits: pd.DataFrame) -> Problem:
    sites, settings = corridor.sites, corridor.settings
    return Problem(
        benefit=pair_benefits(corridor, benefits),
        cost=sites["cost"].mask(sites["status"] == "existing", 0.0).to_numpy(float, copy=True),
        readers=settings.readers,
        max_readers=settings.max_readers,
        budget=settings.budget,
        rules=siting_rules(corridor),
    )


def pair_benefits(corridor: Corridor, benefits: pd.DataFrame) -> np.ndarray:
    """b_ij + b_ji for each two sites, and each site's own benefit on the diagonal."""
    ids = pd.Index(corridor.sites["site"])
    if len(lacking := ids.difference(checked(benefits, BENEFIT_MATRIX).index)):
        raise InputError(
            Finding(f"The benefits lack site {listing(lacking)}", "Label rows and columns with ids as text")
        )
    directed = benefits.reindex(index=ids, columns=ids).to_numpy(float)
    pairs = np.empty(directed.shape)
    for first in range(0, len(ids), _ROWS):
        block = slice(first, first + _ROWS)
        pairs[block] = np.nan_to_num(directed[block]) + np.nan_to_num(directed[:, block]).T
    np.fill_diagonal(pairs, np.nan_to_num(directed.diagonal()))
    return pairs


def chromosome_of(corridor: Corridor, sites: Collection[object]) -> np.ndarray:
    ids, chosen = corridor.sites["site"], [str(site) for site in sites]
    known = set(ids)
    if unknown := [site for site in chosen if site not in known]:
        raise InputError(
            *(Finding(f"{site!r} is not a site of this corridor", suggest(site, ids)) for site in unknown)
        )
    return ids.isin(chosen).to_numpy(bool, copy=True)
