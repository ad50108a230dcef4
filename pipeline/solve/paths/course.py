"""A chain within a model's rules: the graph on which the bound and the proof work."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pipeline.solve.arrays import Chromosome, Flags, Floats, Integers
from pipeline.solve.model import Model
from pipeline.solve.paths.chain import BORDER, Chain

COMPULSORY = -1  # the site of a stop that every path visits: a border, or a fixed reader


@dataclass(frozen=True, eq=False)
class Course:
    """A relaxation of the model: every allowed plan is a path here, but a path need not be an allowed plan.

    Forbidden sites have no stop. A site that stands on several roads has a stop on each, and a path may visit
    some of them and not the others.
    """

    site: Integers  # of each stop: its place among the model's free sites, or COMPULSORY
    arcs: Floats  # as in Chain, with those that break a rule barred too
    lone: Floats  # as in Chain
    is_border: Flags
    count: Floats  # the share of its site's reader that each stop counts for
    spending: Floats  # the same share of its site's cost
    fewest: int  # readers that the path must count

    @classmethod
    def within(cls, chain: Chain, model: Model) -> Course:
        """Keep the stops of the free and the fixed sites, and bar the arcs that the rules exclude."""
        # Each of these arrays has one more entry at its end, which BORDER or COMPULSORY reads as an index.
        free_place = np.full(len(model.fixed) + 1, COMPULSORY)
        free_place[model.free] = np.arange(model.sites)
        is_compulsory = np.append(model.fixed, True)
        site_cost = np.append(model.cost, 0.0)

        kept = np.flatnonzero(is_compulsory[chain.site] | (free_place[chain.site] != COMPULSORY))
        site = free_place[chain.site[kept]]
        arcs = chain.arcs[np.ix_(kept, kept)]
        arcs[_barred_arcs(site, model)] = np.inf

        is_free = site != COMPULSORY
        stops_of_site = np.bincount(site[is_free], minlength=model.sites)
        count = np.zeros(len(site))
        count[is_free] = 1 / stops_of_site[site[is_free]]

        # A site on no road can make up an exact count, which pays where another reader would do harm.
        off_the_roads = int(np.count_nonzero(stops_of_site == 0))
        return cls(
            site=site,
            arcs=arcs,
            lone=chain.lone[kept],
            is_border=chain.site[kept] == BORDER,
            count=count,
            spending=count * site_cost[site],
            fewest=max(model.fewest - off_the_roads, 0),
        )

    @property
    def is_simple(self) -> bool:
        """Whether no site has several stops, so that every path stands for one set of sites."""
        return bool((self.count[self.site != COMPULSORY] == 1).all())

    def plan(self, path: Integers, sites: int) -> Chromosome:
        """Return the plan, of so many free sites, that has a reader wherever the path stops."""
        return np.isin(np.arange(sites), self.site[path])


def _barred_arcs(site: Integers, model: Model) -> Flags:
    """Return, as stops x stops, the arcs that no allowed plan uses.

    An arc may not jump over a compulsory stop, or over the whole of a group that needs a reader. Nor may it
    stay within a run of stops whose group holds one reader at most. Whatever else the rules ask is left out,
    which can only lower the cost of the best path.
    """
    stops = np.arange(len(site))
    nearest = stops + 1  # the arcs from stop i may end at nearest[i] to farthest[i]
    farthest = np.full(len(site), len(site))
    compulsory = np.flatnonzero(site == COMPULSORY)[1:]
    farthest[compulsory - 1] = compulsory

    groups = model.groups
    for group, (low, high) in enumerate(zip(model.low, model.high, strict=True)):
        members = groups.indices[groups.indptr[group] : groups.indptr[group + 1]]
        for first, end in _runs_of_stops(site, members, model.sites):
            is_whole_group = end - first == len(members)
            if low > 0 and is_whole_group:
                farthest[first - 1] = min(farthest[first - 1], end - 1)
            if high == 1:
                nearest[first:end] = np.maximum(nearest[first:end], end)

    # What may not be jumped from one stop may not be jumped from an earlier one.
    farthest = np.minimum.accumulate(farthest[::-1])[::-1]
    return (stops > farthest[:, None]) | (stops < nearest[:, None])


def _runs_of_stops(site: Integers, members: Integers, sites: int) -> Integers:
    """Return a row for each run of consecutive stops at these sites: its first stop, and the one after it."""
    is_member = np.zeros(sites + 1, bool)  # COMPULSORY reads the last entry
    is_member[members] = True
    changes = np.flatnonzero(np.diff(is_member[site])) + 1
    return changes.reshape(-1, 2)
