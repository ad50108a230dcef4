"""What it costs the tabu search to break a siting rule. A group's fine grows for as long as it is broken."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.arrays import Floats
from pipeline.solve.compiled import Groups, step


class Penalties(NamedTuple):
    """The first four arrays have an entry for each group, and the rest one for each site and one more."""

    held: Floats  # the group's readers
    fine: Floats  # for each reader too few or too many
    one_more: Floats  # what one more reader would add to the group's fines
    one_fewer: Floats  # and what one fewer would
    adding: Floats  # `one_more` summed over the site's groups
    dropping: Floats  # `one_fewer` summed likewise
    refund: Floats  # scratch, all zero between uses

    @classmethod
    def of(cls, fines: Floats, sites: int) -> Penalties:
        """Return the arrays of a plan with no readers. Each group must be repriced before they are used."""
        held, one_more, one_fewer = np.zeros((3, len(fines)))
        adding, dropping, refund = np.zeros((3, sites + 1))
        return cls(
            held=held,
            fine=fines.copy(),
            one_more=one_more,
            one_fewer=one_fewer,
            adding=adding,
            dropping=dropping,
            refund=refund,
        )


@step
def is_broken(groups: Groups, penalties: Penalties, group: int) -> bool:
    """Return whether the group has too few readers or too many."""
    held = penalties.held[group]
    return (held < groups.low[group]) | (held > groups.high[group])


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
    held = penalties.held[group]
    low = groups.low[group]
    high = groups.high[group]

    # A change adds a fine if it leads away from the allowed range, and saves one if it leads toward it.
    one_more = penalties.fine[group] * (int(held >= high) - int(held < low))
    one_fewer = penalties.fine[group] * (int(held <= low) - int(held > high))
    adding_change = one_more - penalties.one_more[group]
    dropping_change = one_fewer - penalties.one_fewer[group]
    if adding_change != 0 or dropping_change != 0:
        penalties.one_more[group] = one_more
        penalties.one_fewer[group] = one_fewer
        for run in range(groups.runs[group], groups.runs[group + 1]):
            for site in range(np.uint64(groups.first[run]), np.uint64(groups.end[run])):
                penalties.adding[site] += adding_change
                penalties.dropping[site] += dropping_change


@step
def reprice_around(groups: Groups, penalties: Penalties, site: int) -> None:
    """Reprice each of the site's groups."""
    for membership in range(groups.memberships[site], groups.memberships[site + 1]):
        reprice(groups, penalties, groups.member_of[membership])


@step
def raise_fines(groups: Groups, penalties: Penalties, factor: float, ceiling: float) -> None:
    """Multiply the fine of each broken group by the factor, up to the ceiling."""
    for group in range(len(groups.low)):
        if is_broken(groups, penalties, group):
            penalties.fine[group] = min(penalties.fine[group] * factor, ceiling)
            reprice(groups, penalties, group)


@step
def lower_fines(groups: Groups, penalties: Penalties, factor: float, floor: float) -> None:
    """Multiply every group's fine by the factor, down to the floor."""
    for group in range(len(groups.low)):
        penalties.fine[group] = max(penalties.fine[group] * factor, floor)
        reprice(groups, penalties, group)


@step
def mark_refunds(groups: Groups, penalties: Penalties, reader: int) -> tuple[int, int]:
    """Mark the fines that a move of this reader is spared, because it stays within a group.

    It leaves in `refund` the differences from one site to the next, and returns the range that they span.
    """
    first = len(penalties.refund)
    end = 0
    for membership in range(groups.memberships[reader], groups.memberships[reader + 1]):
        group = groups.member_of[membership]
        refund = penalties.one_more[group] + penalties.one_fewer[group]
        if refund > 0:
            for run in range(groups.runs[group], groups.runs[group + 1]):
                penalties.refund[groups.first[run]] += refund
                penalties.refund[groups.end[run]] -= refund
                first = min(first, groups.first[run])
                end = max(end, groups.end[run])
    return first, end
