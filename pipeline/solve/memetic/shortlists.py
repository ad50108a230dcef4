"""The tabu search's candidate lists: the best readers to take out, and the best sites to move into.

A site's score is what flipping it alone is worth: the change in benefit, less the change in fines, less
`price` for each unit of cost. To spare sorting, a list takes every site whose score passes a cut.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.compiled import step
from pipeline.solve.memetic.walk import FLAGS_A_WORD, Landscape, Walk

TABU = -1e300  # the score of a site that may not be flipped
ANY_SCORE = TABU / 2  # a cut that every other site passes
LONGEST_LIST = 64

ATTEMPTS = 5  # at a cut that gives a list neither empty nor too long
CAUTIOUS_ATTEMPTS = 2  # after so many empty lists, every site is taken
CUT_DROP = 4  # each attempt lowers the cut by so many more widths than the one before

# After each move, a list's width is multiplied by one of these, and kept within a range, in units.
NARROWER = 0.9
WIDER = 1.1
LEAST_WIDTH = 1e-9
GREATEST_WIDTH = 1e3


class Shortlist(NamedTuple):
    """The sites that score within `width` of the top. The last move's top is the guess at this one's.

    The sites themselves are in the Walk's `leaving` or `entering`.
    """

    length: int
    top: float
    width: float


@step
def shortlist(
    land: Landscape, walk: Walk, price: float, move: int, luck: float, out: Shortlist, into: Shortlist
) -> tuple[Shortlist, Shortlist]:
    """Score every site, and return the two new lists. `luck`, from 0 to 1, breaks ties."""
    out_cut = max(out.top - out.width, ANY_SCORE)
    into_cut = max(into.top - into.width, ANY_SCORE)
    for attempt in range(ATTEMPTS):
        _score(land, walk, price, move, out_cut, into_cut)
        listed = _collect(walk, luck)
        out, into = _divide(walk, listed, out.width, into.width)

        next_out_cut = _better_cut(out, out_cut, attempt)
        next_into_cut = _better_cut(into, into_cut, attempt)
        if next_out_cut == out_cut and next_into_cut == into_cut:
            break
        out_cut = next_out_cut
        into_cut = next_into_cut
    return out, into


@step
def refit(listed: Shortlist, wanted: float, unit: float) -> Shortlist:
    """Return the list with its width nudged toward one that gives the wanted length."""
    width = listed.width * (NARROWER if listed.length > wanted else WIDER)
    width = min(max(width, LEAST_WIDTH * unit), GREATEST_WIDTH * unit)
    return Shortlist(listed.length, listed.top, width)


@step
def _score(land: Landscape, walk: Walk, price: float, move: int, out_cut: float, into_cut: float) -> None:
    """Fill `walk.score`, and flag in `walk.listed` the sites that pass their cut."""
    for site in range(len(walk.sign)):  # kept free of branches and of max(), so that it is vectorised
        sign = walk.sign[site]
        adding = walk.penalties.adding[site]
        dropping = walk.penalties.dropping[site]
        fines = adding if sign > 0 else dropping
        score = sign * (walk.gain[site] - price * land.cost[site]) - fines
        score = score if walk.tabu_until[site] <= move else TABU
        cut = into_cut if sign > 0 else out_cut
        walk.score[site] = score
        walk.listed[site] = score >= cut


@step
def _collect(walk: Walk, luck: float) -> int:
    """Put all flagged sites in `walk.entering`, and return their number.

    It starts at a random place and wraps round, which breaks ties at random. Unsigned indices spare numba's
    test for negative ones.
    """
    words = len(walk.listed_words)
    start = int(luck * words)
    listed = 0
    for turn in range(start, start + words):
        word = turn if turn < words else turn - words
        if walk.listed_words[word]:
            first = FLAGS_A_WORD * word
            for site in range(np.uint64(first), np.uint64(first + FLAGS_A_WORD)):
                # Every site is written, and the next overwrites it unless it is flagged.
                walk.entering[np.uint64(listed)] = site
                listed += walk.listed[site]
    return listed


@step
def _divide(walk: Walk, listed: int, out_width: float, into_width: float) -> tuple[Shortlist, Shortlist]:
    """Move the readers among the collected sites to `walk.leaving`, and return the two lists."""
    outs = 0
    ins = 0
    out_top = TABU
    into_top = TABU
    for position in range(listed):
        site = walk.entering[position]
        if walk.sign[site] > 0:
            walk.entering[ins] = site
            ins += 1
            into_top = max(into_top, walk.score[site])
        else:
            walk.leaving[outs] = site
            outs += 1
            out_top = max(out_top, walk.score[site])
    return Shortlist(outs, out_top, out_width), Shortlist(ins, into_top, into_width)


@step
def _better_cut(listed: Shortlist, cut: float, attempt: int) -> float:
    """Return a lower cut if the list is empty, a higher one if it is too long, and otherwise the same."""
    if listed.length == 0:
        if attempt < CAUTIOUS_ATTEMPTS:
            return cut - listed.width * (1 + CUT_DROP * attempt)
        return ANY_SCORE
    if listed.length > LONGEST_LIST:
        return max(cut, listed.top - listed.width)
    return cut
