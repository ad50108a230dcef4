"""Roads laid end to end as one chain of stops, and prices that turn its limits into a bound."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome, Floats, Integers
from pipeline.solve.run import SolverRun

STAGE = "shortest path"
BORDER = -1  # the site of a stop that stands before, between or after the roads
_PRICE_ROUNDS = 80


@dataclass(frozen=True, eq=False)
class Chain:
    """A plan is a path from the first stop to the last, by way of every border and its readers' stops."""

    site: Integers  # of each stop
    arcs: Floats  # the cost of going from one stop straight to a later one; infinite where that is barred
    lone: Floats  # what a stop costs more when it is the only one between two borders

    @classmethod
    def of(cls, roads: Sequence[tuple[Integers, Floats]]) -> Chain:
        """Each road is its sites in order, and the arcs among its start, those sites and its end.

        Roads with the same sites, like two directions read from the same poles, become one.
        """
        merged: dict[tuple[int, ...], tuple[Floats, Floats]] = {}
        for sites, arcs in roads:
            lone = np.pad((arcs[0, -1] - arcs[0, 1:-1] - arcs[1:-1, -1]).clip(0), 1)
            key = tuple(sites.tolist())
            if key[::-1] in merged and key not in merged:
                key, arcs, lone = key[::-1], arcs[::-1, ::-1].T, lone[::-1]
            merged[key] = (arcs + merged[key][0], lone + merged[key][1]) if key in merged else (arcs, lone)
        site = np.array([BORDER, *(stop for key in merged for stop in (*key, BORDER))])
        whole, lones, first = np.full((len(site), len(site)), np.inf), np.zeros(len(site)), 0
        for arcs, lone in merged.values():
            span = slice(first, first + len(arcs))
            whole[span, span], lones[span] = np.where(np.tri(len(arcs), dtype=bool), np.inf, arcs), lone
            first += len(arcs) - 1
        return cls(site, whole, lones)

    def cost(self, stops: Integers) -> float:
        border = self.site[stops] == BORDER
        return float(
            self.arcs[stops[:-1], stops[1:]].sum() + self.lone[stops[1:-1][border[:-2] & border[2:]]].sum()
        )


@dataclass(frozen=True, eq=False)
class Course(Chain):
    """A chain within a model's rules. `site` counts free sites here, and every other stop is compulsory."""

    border: Chromosome
    share: Floats  # of its site's reader that each stop counts for: a site may stop on several roads
    price: Floats  # ... and of its cost

    @classmethod
    def within(cls, chain: Chain, model: Model) -> Course:
        """A rule over consecutive stops bars arcs. Any other is left out, which can only lower the cost."""
        gene = np.full(model.problem.sites + 1, BORDER)
        gene[model.free] = np.arange(model.sites)
        kept = np.flatnonzero(np.append(model.fixed, True)[chain.site] | (gene[chain.site] >= 0))
        site, arcs = gene[chain.site[kept]], chain.arcs[np.ix_(kept, kept)]
        stops = np.arange(len(site))
        farthest, nearest = np.full(len(site), len(site)), stops + 1
        farthest[np.flatnonzero(site < 0)[1:] - 1] = np.flatnonzero(site < 0)[1:]
        for group, (low, high) in enumerate(zip(model.low, model.high, strict=True)):
            members = model.groups.indices[model.groups.indptr[group] : model.groups.indptr[group + 1]]
            inside = np.zeros(model.sites + 1, bool)
            inside[members] = True
            for first, end in np.flatnonzero(np.diff(inside[site])).reshape(-1, 2) + 1:
                if low and end - first == len(members):
                    farthest[first - 1] = min(farthest[first - 1], end - 1)
                if high == 1:
                    nearest[first:end] = np.maximum(nearest[first:end], end)
        farthest = np.minimum.accumulate(farthest[::-1])[::-1]
        arcs[(stops > farthest[:, None]) | (stops < nearest[:, None])] = np.inf
        share = np.where(site < 0, 0.0, 1 / np.bincount(site + 1)[site + 1])
        price = share * np.append(model.cost, 0.0)[site]
        return cls(site, arcs, chain.lone[kept], chain.site[kept] == BORDER, share, price)

    @property
    def is_simple(self) -> bool:
        """Whether each site has one stop, so that every path is a plan."""
        return bool((self.share[self.site >= 0] == 1).all())

    def plan(self, stops: Integers, sites: int) -> Chromosome:
        return np.isin(np.arange(sites), self.site[stops])


@dataclass(frozen=True, eq=False)
class Prices:
    """With a toll at each stop, a plan costs at least its path with the tolls, less the refund."""

    tolls: Floats
    refund: float
    onward: Floats  # the cheapest way from each stop to the end, with the tolls after it

    @property
    def bound(self) -> float:
        return float(self.onward[0] - self.refund)


def cheapest_onward(arcs: Floats, tolls: Floats) -> tuple[Floats, Integers]:
    """From each stop to the last; and the stops of the cheapest path from the first."""
    tolled, after = tolls.copy(), [0] * len(tolls)
    for stop in range(len(tolls) - 2, -1, -1):
        options = arcs[stop, stop + 1 :] + tolled[stop + 1 :]
        after[stop] = stop + 1 + (best := int(options.argmin()))
        tolled[stop] += options[best]
    path = [0]
    while path[-1] < len(tolls) - 1:
        path.append(after[path[-1]])
    return tolled - tolls, np.array(path)


def best_prices(course: Course, model: Model, run: SolverRun) -> Prices:
    """The Lagrangian bound, by Kelley's cutting planes on prices for the count and the budget."""
    scale, budget = 1e6 / (-run.best or 1.0), model.budget or 1.0
    master = highspy.Highs()
    master.silent()
    master.addVars(4, np.array([0, 0, 0, -np.inf]), np.array([1e8, 1e8, 1e8 * bool(model.budget), 1e6]))
    master.changeColCost(3, -1.0)
    too_many = too_few = too_dear = 0.0
    best = None
    for _ in range(_PRICE_ROUNDS):
        run.tick(STAGE)
        tolls = (too_many - too_few) * course.share + too_dear * course.price / budget
        onward, path = cheapest_onward(course.arcs, tolls)
        prices = Prices(tolls, too_many * model.most - too_few * model.fewest + too_dear, onward)
        best = prices if best is None or prices.bound > best.bound else best
        run.offer(model, course.plan(path, model.sites))
        count, spent = course.share[path].sum(), course.price[path].sum() / budget
        row = np.array([model.most - count, count - model.fewest, 1 - spent, 1.0])
        master.addRow(
            -np.inf, scale * course.arcs[path[:-1], path[1:]].sum(), 4, np.arange(4, dtype=np.int32), row
        )
        master.run()
        too_many, too_few, too_dear, ceiling = np.array(master.getSolution().col_value) / scale
        too_many, too_few, too_dear = max(too_many, 0.0), max(too_few, 0.0), max(too_dear, 0.0)
        if ceiling <= best.bound * (1 + 1e-6):
            break
    assert best is not None
    return best
