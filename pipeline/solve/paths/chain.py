"""Roads laid end to end as one chain of stops, through which a plan is a path."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.solve.arrays import Chromosome, Floats, Integers

BORDER = -1  # the site of a stop that stands before, between or after the roads


class _Stretch(NamedTuple):
    """One road's part of a chain, from the border before it to the border after it."""

    arcs: Floats
    lone: Floats

    def reversed(self) -> _Stretch:
        return _Stretch(self.arcs[::-1, ::-1].T, self.lone[::-1])


@dataclass(frozen=True, eq=False)
class Chain:
    """A plan is a path from the first stop to the last, by way of every border and its readers' stops.

    Two roads with the sites 0, 1 and 2, 3 give the stops `BORDER 0 1 BORDER 2 3 BORDER`.
    """

    site: Integers  # of each stop
    arcs: Floats  # stops x stops: the cost of going straight to a later stop; infinite where that is barred
    lone: Floats  # the surcharge on each stop when it is the only one between two borders

    @classmethod
    def of(cls, roads: Sequence[tuple[Integers, Floats]]) -> Chain:
        """Join roads into a chain. Each is given as its n sites in driving order, and its section costs.

        The costs are an (n + 2) x (n + 2) table over the road's start, its sites and its end. Entry [i, j],
        for i < j, is the cost of the road from i to j with no reader between them. The rest is ignored.

        A road costs the sum of its sections, with one exception. A lone reader measures nothing, so a road
        with one reader never costs less than with none:

            max(costs[start, reader] + costs[reader, end], costs[start, end])

        Roads with the same sites, like two directions read from the same poles, become one.
        Raises ValueError if a cost is negative or not finite, or a site stands twice on one road.
        """
        stretches = _merged_stretches(roads)
        stop_sites = [BORDER]
        for sites in stretches:
            stop_sites += [*sites, BORDER]

        arcs = np.full((len(stop_sites), len(stop_sites)), np.inf)
        lone = np.zeros(len(stop_sites))
        first = 0
        for stretch in stretches.values():
            stops = len(stretch.arcs)
            span = slice(first, first + stops)
            is_backward = np.tri(stops, dtype=bool)
            arcs[span, span] = np.where(is_backward, np.inf, stretch.arcs)
            lone[span] = stretch.lone
            first += stops - 1  # a road's last border is the next one's first
        return cls(np.array(stop_sites), arcs, lone)

    def path(self, chromosome: Chromosome) -> Integers:
        """Return the stops of a plan's path, in order."""
        is_visited = np.append(chromosome, True)  # BORDER, as an index, reads this last entry
        return np.flatnonzero(is_visited[self.site])

    def cost(self, path: Integers) -> float:
        """Return the cost of the path's arcs, with the surcharges on its lone readers."""
        is_border = self.site[path] == BORDER
        lone_stops = path[1:-1][is_border[:-2] & is_border[2:]]
        return float(self.arcs[path[:-1], path[1:]].sum() + self.lone[lone_stops].sum())


def _merged_stretches(roads: Sequence[tuple[Integers, Floats]]) -> dict[tuple[int, ...], _Stretch]:
    """Return a stretch for each row of sites. Roads that share a row, in either direction, are summed."""
    stretches: dict[tuple[int, ...], _Stretch] = {}
    for road_sites, costs in roads:
        sites = tuple(road_sites.tolist())
        _check_road(sites, costs)
        stretch = _Stretch(costs, _lone_surcharges(costs))
        if sites not in stretches and sites[::-1] in stretches:
            sites = sites[::-1]
            stretch = stretch.reversed()
        if sites in stretches:
            other = stretches[sites]
            stretch = _Stretch(stretch.arcs + other.arcs, stretch.lone + other.lone)
        stretches[sites] = stretch
    return stretches


def _check_road(sites: tuple[int, ...], costs: Floats) -> None:
    """Refuse a road on which the bounds would not hold."""
    stops = len(sites) + 2
    if costs.shape != (stops, stops):
        raise ValueError(f"A road with {len(sites)} sites needs {stops} x {stops} costs, not {costs.shape}.")
    if len(set(sites)) < len(sites):
        raise ValueError("A site stands twice on one road.")
    is_sound = np.isfinite(costs) & (costs >= 0)
    if np.triu(~is_sound, 1).any():
        raise ValueError("A section's cost must be finite and not negative.")


def _lone_surcharges(costs: Floats) -> Floats:
    """Return, for each stop of a road, what brings its cost as the only reader up to that of no readers."""
    seeming_gain = costs[0, -1] - costs[0, 1:-1] - costs[1:-1, -1]
    return np.pad(seeming_gain.clip(0), 1)
