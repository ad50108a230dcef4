"""Choosing the tabu search's next move: add a reader, drop one, or swap one for another.

A move is worth its change in benefit, less the change in fines, less `price` for each unit of cost over the
budget. Scores charge the price on every unit, so a move that ends under budget is charged for the slack too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.compiled import step
from pipeline.solve.memetic.penalties import mark_refunds
from pipeline.solve.memetic.walk import Landscape, Totals, Walk

NOBODY = -1
TABU = -1e300
ANY_SCORE = TABU / 2
LONGEST_LIST = 64
ATTEMPTS = 5


class Move(NamedTuple):
    worth: float
    leaving: int
    entering: int


class Shortlist(NamedTuple):
    """The sites that score within `width` of the top. The last move's top is the guess at this one's."""

    length: int
    top: float
    width: float


@step
def shortlist(
    land: Landscape, walk: Walk, price: float, move: int, luck: float, out: Shortlist, into: Shortlist
) -> tuple[Shortlist, Shortlist]:
    """Score every site, and list the best readers to take out and the best sites to move into."""
    out_cut, into_cut = max(out.top - out.width, ANY_SCORE), max(into.top - into.width, ANY_SCORE)
    for attempt in range(ATTEMPTS):
        _score(land, walk, price, move, out_cut, into_cut)
        out, into = _collect(walk, luck, out.width, into.width)
        cuts = _better_cut(out, out_cut, attempt), _better_cut(into, into_cut, attempt)
        if cuts[0] == out_cut and cuts[1] == into_cut:
            break
        out_cut, into_cut = cuts
    return out, into


@step
def refit(listed: Shortlist, wanted: float, unit: float) -> Shortlist:
    """Nudge the width toward a list of the wanted length."""
    width = listed.width * (0.9 if listed.length > wanted else 1.1)
    return Shortlist(listed.length, listed.top, min(max(width, 1e-9 * unit), 1e3 * unit))


@step
def best_listed_move(land: Landscape, walk: Walk, totals: Totals, price: float, outs: int, ins: int) -> Move:
    best = Move(ANY_SCORE, NOBODY, NOBODY)
    slack = land.budget - totals.spent
    if totals.readers < land.most:
        for position in range(ins):
            site = walk.entering[position]
            worth = walk.score[site] - price * max(slack - land.cost[site], 0.0)
            if worth > best.worth:
                best = Move(worth, NOBODY, site)
    for out in range(outs):
        reader = walk.leaving[out]
        score, room = walk.score[reader], slack + land.cost[reader]
        if totals.readers > land.fewest and score - price * max(room, 0.0) > best.worth:
            best = Move(score - price * max(room, 0.0), reader, NOBODY)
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
    refunds, sites, looked_at = walk.penalties.refund, len(walk.sign), 0
    start = int(luck * sites)
    for turn in range(start, start + sites):
        if looked_at > 2000 + 3 * sites:  # more moves pay better than a look at every reader
            break
        reader = turn if turn < sites else turn - sites
        if walk.sign[reader] > 0 or walk.score[reader] < ANY_SCORE:
            continue
        first, end = mark_refunds(land.groups, walk.penalties, reader)
        score, room = walk.score[reader], land.budget - totals.spent + land.cost[reader]
        for site in range(np.uint64(first), np.uint64(end)):
            score += refunds[site]
            refunds[site] = 0.0
            worth = score + walk.score[site] - price * max(room - land.cost[site], 0.0)
            if worth > best.worth and walk.sign[site] > 0 and worth - land.benefit[reader, site] > best.worth:
                best = Move(worth - land.benefit[reader, site], reader, np.int64(site))  # type: ignore[arg-type]
        refunds[end] = 0.0
        looked_at += max(end - first, 0) + 2 * (
            land.groups.memberships[reader + 1] - land.groups.memberships[reader]
        )
    return best, looked_at


@step
def _score(land: Landscape, walk: Walk, price: float, move: int, out_cut: float, into_cut: float) -> None:
    for site in range(len(walk.sign)):  # kept free of branches and of max(), so that it is vectorised
        sign, adding, dropping = walk.sign[site], walk.penalties.adding[site], walk.penalties.dropping[site]
        score = sign * (walk.gain[site] - price * land.cost[site]) - (adding if sign > 0 else dropping)
        score = score if walk.tabu_until[site] <= move else TABU
        walk.score[site] = score
        walk.listed[site] = score >= (into_cut if sign > 0 else out_cut)


@step
def _collect(walk: Walk, luck: float, out_width: float, into_width: float) -> tuple[Shortlist, Shortlist]:
    eights = len(walk.listed_by_eights)
    start, listed = int(luck * eights), 0  # starting anywhere breaks ties at random
    for turn in range(start, start + eights):
        eight = turn if turn < eights else turn - eights
        if walk.listed_by_eights[eight]:
            for site in range(np.uint64(8 * eight), np.uint64(8 * eight + 8)):
                walk.entering[np.uint64(listed)] = site
                listed += walk.listed[site]
    outs, ins, out_top, into_top = 0, 0, TABU, TABU
    for position in range(listed):
        found = walk.entering[position]
        if walk.sign[found] > 0:
            walk.entering[ins] = found
            ins, into_top = ins + 1, max(into_top, walk.score[found])
        else:
            walk.leaving[outs] = found
            outs, out_top = outs + 1, max(out_top, walk.score[found])
    return Shortlist(outs, out_top, out_width), Shortlist(ins, into_top, into_width)


@step
def _better_cut(listed: Shortlist, cut: float, attempt: int) -> float:
    if listed.length == 0:
        return cut - listed.width * (1 + 4 * attempt) if attempt < ATTEMPTS - 3 else ANY_SCORE
    return max(cut, listed.top - listed.width) if listed.length > LONGEST_LIST else cut
