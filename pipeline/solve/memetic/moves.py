"""Choosing the tabu search's next move: add a reader, drop one, or swap one for another.

A move is worth its change in benefit, less the change in fines, less `price` for each unit of cost over the
budget. The sites' scores need two corrections to give that:

- They charge the price on every unit of cost, so a move that ends under budget is charged for the slack too.
- In a swap, the new reader's score counts its pair with the one that leaves, so that benefit is taken off.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.compiled import step
from pipeline.solve.memetic.penalties import mark_refunds
from pipeline.solve.memetic.shortlists import ANY_SCORE
from pipeline.solve.memetic.walk import Landscape, Totals, Walk

NOBODY = -1
# `best_shift` looks at no more sites and groups than these allow, since more moves pay better than that.
SHIFT_LOOKS = 2000
SHIFT_LOOKS_A_SITE = 3


class Move(NamedTuple):
    worth: float
    leaving: int  # a site, or NOBODY
    entering: int


@step
def best_listed_move(land: Landscape, walk: Walk, totals: Totals, price: float, outs: int, ins: int) -> Move:
    """Return the best move of the first `outs` of `walk.leaving` and the first `ins` of `walk.entering`."""
    best = Move(ANY_SCORE, NOBODY, NOBODY)
    slack = land.budget - totals.spent

    # Add a reader.
    if totals.readers < land.most:
        for position in range(ins):
            site = walk.entering[position]
            worth = walk.score[site] - price * max(slack - land.cost[site], 0.0)
            if worth > best.worth:
                best = Move(worth, NOBODY, site)

    for out in range(outs):
        reader = walk.leaving[out]
        score = walk.score[reader]
        room = slack + land.cost[reader]

        # Drop this reader.
        if totals.readers > land.fewest:
            worth = score - price * max(room, 0.0)
            if worth > best.worth:
                best = Move(worth, reader, NOBODY)

        # Swap it. No benefit is negative, so the first test spares most reads of the matrix.
        for position in range(ins):
            site = walk.entering[position]
            worth = score + walk.score[site] - price * max(room - land.cost[site], 0.0)
            if worth > best.worth and worth - land.benefit[reader, site] > best.worth:
                best = Move(worth - land.benefit[reader, site], reader, site)
    return best


@step
def best_shift(
    land: Landscape, walk: Walk, totals: Totals, price: float, luck: float, best: Move
) -> tuple[Move, int]:
    """Improve on `best` by moving a reader within its groups. Also returns the sites and groups looked at.

    The shortlists miss these swaps: each half breaks a rule and scores badly, though the whole keeps it.
    """
    sites = len(walk.sign)
    refunds = walk.penalties.refund
    memberships = land.groups.memberships
    looked_at = 0
    start = int(luck * sites)
    for turn in range(start, start + sites):
        if looked_at > SHIFT_LOOKS + SHIFT_LOOKS_A_SITE * sites:
            break
        reader = turn if turn < sites else turn - sites
        if walk.sign[reader] > 0 or walk.score[reader] < ANY_SCORE:  # no reader, or a tabu one
            continue

        first, end = mark_refunds(land.groups, walk.penalties, reader)
        score = walk.score[reader]
        room = land.budget - totals.spent + land.cost[reader]
        for site in range(np.uint64(first), np.uint64(end)):
            score += refunds[site]  # so `score` holds the refund for a move to this site
            refunds[site] = 0.0
            worth = score + walk.score[site] - price * max(room - land.cost[site], 0.0)
            if worth > best.worth and walk.sign[site] > 0 and worth - land.benefit[reader, site] > best.worth:
                best = Move(worth - land.benefit[reader, site], reader, np.int64(site))  # type: ignore[arg-type]
        refunds[end] = 0.0

        groups_of_reader = memberships[reader + 1] - memberships[reader]
        looked_at += max(end - first, 0) + 2 * groups_of_reader
    return best, looked_at
