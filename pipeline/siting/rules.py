"""The siting rules, each turned into groups of sites with a least and a most number of readers.

To add a rule, write a function like these and list it in `siting_rules`. No solver changes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator

import networkx as nx
import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import Finding, InputError, listing
from pipeline.files import limits
from pipeline.files.units import Distance
from pipeline.network.graph import LENGTH_TOLERANCE, Network
from pipeline.network.stretches import beginnings, paths_from
from pipeline.solve import Loosening, Rule

FIXED = ["required", "existing"]
_STEP = {"mi": 0.01, "km": 0.01, "ft": 10.0, "m": 1.0}  # in which a looser distance is suggested


def siting_rules(corridor: Corridor, network: Network | None) -> tuple[Rule, ...]:
    sites, settings = corridor.sites, corridor.settings
    rules = list(statuses(sites))
    if network and settings.min_spacing:
        rules.append(min_spacing(network, sites, settings.min_spacing))
    if network and settings.max_gap:
        rules.append(max_gap(network, sites, settings.max_gap))
    return tuple(rules)


def statuses(sites: pd.DataFrame) -> Iterator[Rule]:
    for status in (*FIXED, "forbidden"):
        if (sites["status"] == status).any():
            yield _status(sites, status)


def _status(sites: pd.DataFrame, status: str) -> Rule:
    """A reader at each fixed site, or at no forbidden one. The loosening frees ever more of them."""
    chosen, fixed = np.flatnonzero(sites["status"] == status), status in FIXED
    text = f"{status} site{'s' * (len(chosen) > 1)} {listing(sites['site'].iloc[chosen])}"

    def freeing(some: int) -> Rule:
        least, most = (len(chosen) - some, None) if fixed else (0, some)
        which = text if some == len(chosen) else f"{some} of the {text}"
        return Rule.over(f"{which} to candidate", [chosen.tolist()], len(sites), least, most)

    least, most = (1, None) if fixed else (0, 0)
    return Rule.over(text, chosen[:, None], len(sites), least, most, Loosening(len(chosen), freeing))


def min_spacing(network: Network, sites: pd.DataFrame, spacing: Distance) -> Rule:
    """No two readers nearer than `spacing` along the road, unless both are fixed."""
    reach = spacing.metres * (1 - LENGTH_TOLERANCE)
    ahead = []  # a site, then those within reach of one of its nodes
    for site, nodes in enumerate(network.site_nodes.values()):
        for node in nodes:
            reached = nx.single_source_dijkstra_path_length(network.graph, node, reach)
            near_sites = (other for each in reached for other in network.sites_at.get(each, ()))
            ahead.append(list(dict.fromkeys([site, *near_sites])))
    clash = np.zeros((len(sites), len(sites)), dtype=bool)
    for site, *near in ahead:
        clash[site, near] = clash[near, site] = True
    fixed = np.flatnonzero(sites["status"].isin(FIXED))
    clash[np.ix_(fixed, fixed)] = False
    np.fill_diagonal(clash, True)

    groups = []
    for site, *others in ahead:
        if others and clash[np.ix_([site, *others], [site, *others])].all():
            groups.append([site, *others])  # one group says more to a solver than all its pairs
        else:
            groups += [[site, other] for other in others if clash[site, other]]
    loosening = _loosening(spacing, 0.0, lambda looser: min_spacing(network, sites, looser))
    return Rule.over(f"min_spacing = {spacing}", groups, len(sites), most=1, loosening=loosening)


def max_gap(network: Network, sites: pd.DataFrame, gap: Distance) -> Rule:
    """Every path longer than `gap` passes a reader between its ends."""
    graph, sites_at = network.graph, network.sites_at
    reach, whole = gap.metres * (1 + LENGTH_TOLERANCE), graph.size(weight="longest")
    groups: dict[frozenset[int], None] = {}
    starts = beginnings(graph, sites_at) if reach < whole else []
    paths = (path for start in starts for path in paths_from(graph, start, lambda _, length: length <= reach))
    blamed = ""
    for steps, (path, end, length) in enumerate(paths):
        if steps > limits.ROUTE_STEPS:
            remedy = "Set a shorter max_gap, list fewer sites, or plan the network in parts"
            raise InputError(Finding(f"max_gap = {gap} spans too many different routes to list", remedy))
        if length > reach:
            if not blamed and not any(node in sites_at for node in path[1:]):
                blamed = _without_sites(network, path, end, length, gap)
            groups[frozenset(site for node in path[1:] for site in sites_at.get(node, ()))] = None
    loosening = _loosening(gap, whole, lambda looser: max_gap(network, sites, looser))
    return Rule.over(
        f"max_gap = {gap}{blamed}", map(sorted, groups), len(sites), least=1, loosening=loosening
    )


def _without_sites(network: Network, path: list[str], end: str, metres: float, gap: Distance) -> str:
    """Names a drive that is too long and on which no reader could stand."""
    rows = network.segments[(network.segments["from_node"] == path[0]) & (network.segments["to_node"] == end)]
    what = "the road"
    if len(path) == 1:
        longest = rows.loc[rows["length_m"].idxmax()]
        what = f"segment {longest['segment']} (row {longest['row']})"
    return (
        f" ({what} runs {metres / Distance(1, gap.unit).metres:.3g} {gap.unit} from {path[0]} to {end} "
        "with no site on the way)"
    )


def max_moves(sites: pd.DataFrame, last: Collection[str], moves: int) -> Rule:
    """At most `moves` of the last plan's sites are dropped. Those no longer sites count as dropped."""
    kept = np.flatnonzero(sites["site"].isin(last)).tolist()
    loosening = Loosening(max(len(last) - moves, 0), lambda step: max_moves(sites, last, moves + step))
    return Rule.over(
        f"max_moves = {moves}", [kept], len(sites), least=max(len(last) - moves, 0), loosening=loosening
    )


def _loosening(distance: Distance, loosest_m: float, rule: Callable[[Distance], Rule]) -> Loosening:
    """Round steps from `distance` to `loosest_m`, at which the rule no longer binds."""
    step = _STEP[distance.unit]
    here, there = distance.value / step, loosest_m / Distance(step, distance.unit).metres
    if loosest_m > 0:
        steps = range(math.floor(here + 1e-6) + 1, math.ceil(there) + 1)
    else:
        steps = range(math.ceil(here - 1e-6) - 1, -1, -1)
    return Loosening(len(steps), lambda at: rule(Distance(round(steps[at - 1] * step, 2), distance.unit)))
