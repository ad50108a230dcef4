"""What it costs the tabu search to break a siting rule. A group's fine grows for as long as it is broken."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.compiled import Groups, step
from pipeline.solve.problem import Floats


class Penalties(NamedTuple):
    held: Floats  # for each group: its readers,
    fine: Floats  # the fine for each reader too few or too many,
    up: Floats  # and what one more, or one fewer, would add to its fines
    down: Floats
    adding: Floats  # for each site: `up` and `down` summed over its groups
    dropping: Floats
    refund: Floats  # scratch, all zero between uses

    @classmethod
    def of(cls, fines: Floats, sites: int) -> Penalties:
        held, up, down = np.zeros((3, len(fines)))
        return cls(held, fines.copy(), up, down, *np.zeros((3, sites + 1)))


@step
def is_broken(groups: Groups, penalties: Penalties, group: int) -> bool:
    return (penalties.held[group] < groups.low[group]) | (penalties.held[group] > groups.high[group])


@step
def recount(groups: Groups, penalties: Penalties, site: int, change: float) -> int:
    """Add or drop a reader in the site's groups. Returns the change in the number of broken groups."""
    broken = 0
    for membership in range(groups.memberships[site], groups.memberships[site + 1]):
        group = groups.member_of[membership]
        broken -= is_broken(groups, penalties, group)
        penalties.held[group] += change
        broken += is_broken(groups, penalties, group)
    return broken


@step
def reprice(groups: Groups, penalties: Penalties, group: int) -> None:
    """Pass a change in the group's count or fine on to its sites."""
    held, low, high = penalties.held[group], groups.low[group], groups.high[group]
    up = penalties.fine[group] * (int(held >= high) - int(held < low))
    down = penalties.fine[group] * (int(held <= low) - int(held > high))
    more_up, more_down = up - penalties.up[group], down - penalties.down[group]
    if more_up != 0 or more_down != 0:
        penalties.up[group], penalties.down[group] = up, down
        for run in range(groups.runs[group], groups.runs[group + 1]):
            for site in range(np.uint64(groups.first[run]), np.uint64(groups.end[run])):
                penalties.adding[site] += more_up
                penalties.dropping[site] += more_down


@step
def reprice_around(groups: Groups, penalties: Penalties, site: int) -> None:
    for membership in range(groups.memberships[site], groups.memberships[site + 1]):
        reprice(groups, penalties, groups.member_of[membership])


@step
def raise_fines(groups: Groups, penalties: Penalties, factor: float, ceiling: float) -> None:
    for group in range(len(groups.low)):
        if is_broken(groups, penalties, group):
            penalties.fine[group] = min(penalties.fine[group] * factor, ceiling)
            reprice(groups, penalties, group)


@step
def lower_fines(groups: Groups, penalties: Penalties, factor: float, floor: float) -> None:
    for group in range(len(groups.low)):
        penalties.fine[group] = max(penalties.fine[group] * factor, floor)
        reprice(groups, penalties, group)


@step
def mark_refunds(groups: Groups, penalties: Penalties, reader: int) -> tuple[int, int]:
    """A reader that moves within a group leaves its count alone, so that group's fines are refunded.

    Leaves in `refund` the differences from one site to the next, and returns the range of sites they span.
    """
    first, end = len(penalties.refund), 0
    for membership in range(groups.memberships[reader], groups.memberships[reader + 1]):
        group = groups.member_of[membership]
        refund = penalties.up[group] + penalties.down[group]
        if refund > 0:
            for run in range(groups.runs[group], groups.runs[group + 1]):
                penalties.refund[groups.first[run]] += refund
                penalties.refund[groups.end[run]] -= refund
                first, end = min(first, groups.first[run]), max(end, groups.end[run])
    return first, end
