"""Telling mainline from ramps, and choosing the carriageways and the connectors between them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import networkx as nx
import numpy as np

from pipeline.errors import Finding, InputError, listing
from pipeline.importers.freeway.turns import Link, LinkGraph, Role, is_sharp
from pipeline.importers.roads import road_choice
from pipeline.importers.roads.geometry_check import HEADINGS

LinkChain = list[Link]  # links that follow one another; a carriageway is a run of mainline

_LONGEST_RAMP_M = 2000
_FEWEST_LANES = 1.8  # on average: a freeway seldom narrows to one lane, while a collector road often does
_LEAST_PROGRESS = 0.2  # toward a compass point, as a share of the straight line between a carriageway's ends


def mainline(network: LinkGraph, turns: nx.DiGraph) -> list[LinkChain]:
    """Where the source does not say, a run that branches off another is a ramp if short or narrow.

    So is a short one that branches off none, if there are long ones: it is a piece of an interchange.
    """
    runs = through_runs([link for link in network.links if link.role != Role.RAMP], turns)
    run_of = {link: position for position, run in enumerate(runs) for link in run}
    has_long = any(sum(link.length_m for link in run) >= _LONGEST_RAMP_M for run in runs)

    def is_ramp(position: int, run: LinkChain) -> bool:
        if run[0].role == Role.MAINLINE:
            return False
        lengths, lanes = np.array([(link.length_m, link.lanes) for link in run]).T
        short = bool(lengths.sum() < _LONGEST_RAMP_M)
        touched = (*turns.predecessors(run[0]), *turns.successors(run[-1]))
        if all(run_of.get(link, position) == position for link in touched):
            return short and has_long
        return short or bool(np.average(lanes, weights=lengths) < _FEWEST_LANES)

    return [run for position, run in enumerate(runs) if not is_ramp(position, run)]


def through_runs(links: Sequence[Link], turns: nx.DiGraph) -> list[LinkChain]:
    """At a fork, a run goes on by its own name; or else where it leads on, by the most lanes, or
    straightest.
    """
    among = set(links)

    def is_stub(link: Link, rivals: Iterable[Link], graph: Mapping[Link, Iterable[Link]]) -> bool:
        others = [rival for rival in rivals if rival is not link and rival in among]
        return bool(others) and 2 * _reach(link, graph, among) < max(
            _reach(each, graph, among) for each in others
        )

    def rank(turn: tuple[Link, Link]) -> tuple[bool, bool, bool, float, float]:
        link, onward = turn
        lanes = np.nan_to_num(np.minimum(link.lanes, onward.lanes), nan=2)
        keeps_name = bool(set(link.names[:1]) & set(onward.names)) and lanes > 1
        stub = is_stub(onward, turns.succ[link], turns.succ) or is_stub(link, turns.pred[onward], turns.pred)
        return (
            not keeps_name,
            lanes <= 1,
            stub and onward.role == Role.EITHER,
            -lanes,
            turns.edges[turn]["angle"],
        )

    following: dict[Link, Link] = {}
    followed: set[Link] = set()
    for link, onward in sorted(((a, b) for a in links for b in turns[a] if b in among), key=rank):
        if link not in following and onward not in followed and not is_sharp(turns[link][onward]):
            following[link] = onward
            followed.add(onward)
    return [_from_plain_road(run, turns) if run[-1] in following else run for run in _walk(links, following)]


def _reach(link: Link, graph: Mapping[Link, Iterable[Link]], among: set[Link]) -> float:
    """How far one can drive from the start of a link, up to twice the longest ramp."""
    waiting, seen, farthest = [(link, link.length_m)], {link}, 0.0
    while waiting and farthest < 2 * _LONGEST_RAMP_M:
        here, metres = waiting.pop()
        farthest, onward = (
            max(farthest, metres),
            [each for each in graph[here] if each in among and each not in seen],
        )
        seen.update(onward)
        waiting += [(each, metres + each.length_m) for each in onward]
    return min(farthest, 2 * _LONGEST_RAMP_M)


def _from_plain_road(ring: LinkChain, turns: nx.DiGraph) -> LinkChain:
    """A ring, begun where no ramp meets it: a carriageway's ends have no influence areas."""
    plain = (
        at for at, link in enumerate(ring) if turns.in_degree(link) == turns.out_degree(ring[at - 1]) == 1
    )
    first = next(plain, 0)
    return ring[first:] + ring[:first]


def choose(
    network: LinkGraph, runs: list[LinkChain], turns: nx.DiGraph, road: str | None, direction: str | None
) -> list[LinkChain]:
    if road is not None:
        counts = Counter(name for run in runs for link in run for name in link.names)
        if not (names := road_choice.matching_roads(road, counts)):
            known = listing((name for name, _ in counts.most_common()), road_choice.LISTED) or "no names"
            remedy = f"Leave --road out for the whole network, or use one that the mainline has: {known}"
            raise InputError(Finding(f"No one road matches {road!r}", remedy, network.file))
        runs = through_runs([link for run in runs for link in _named_part(run, names)], turns)
    if direction is not None:
        heads = [_headings(network, run) for run in runs]
        runs = [
            run for run, own in zip(runs, heads, strict=True) if road_choice.direction_name(direction) in own
        ]
        if not runs:
            remedy = f"Leave --direction out, or use one of: {listing(sorted(set().union(*heads)))}"
            raise InputError(Finding(f"No carriageway runs in direction {direction!r}", remedy, network.file))
    return runs


def connectors(network: LinkGraph, carriageways: list[LinkChain], turns: nx.DiGraph) -> list[LinkChain]:
    """The ramps on the way from one carriageway to another, in runs from fork to fork."""
    run_of = {link: position for position, run in enumerate(carriageways) for link in run}
    ramps = [link for link in network.links if link not in run_of and link.role != Role.MAINLINE]
    sources, targets = (_reaching(graph, ramps, run_of) for graph in (turns, turns.reverse(copy=False)))
    kept = [
        link for link in ramps if sources[link] and targets[link] and len(sources[link] | targets[link]) > 1
    ]
    among = turns.subgraph([*run_of, *kept])
    following = {
        link: onward
        for link in kept
        for onward in among[link]
        if onward not in run_of and among.out_degree(link) == among.in_degree(onward) == 1
    }
    return _walk(kept, following)


def _reaching(turns: nx.DiGraph, ramps: Iterable[Link], run_of: dict[Link, int]) -> dict[Link, set[int]]:
    """For each ramp, the carriageways from which ramps alone lead to it."""
    reached: dict[Link, set[int]] = defaultdict(set)
    among, waiting = set(ramps), list(run_of.items())
    while waiting:
        link, run = waiting.pop()
        for onward in turns[link]:
            if onward in among and run not in reached[onward]:
                reached[onward].add(run)
                waiting.append((onward, run))
    return reached


def _walk(links: Sequence[Link], following: dict[Link, Link]) -> list[LinkChain]:
    """Rings, which have no first link, come last."""
    runs, seen, followed = [], set(), set(following.values())
    for first in sorted(links, key=followed.__contains__):
        run: LinkChain = []
        link: Link | None = first
        while link is not None and link not in seen:
            seen.add(link)
            run.append(link)
            link = following.get(link)
        runs.append(run)
    return [run for run in runs if run]


def _named_part(run: LinkChain, names: set[str]) -> LinkChain:
    """From the first link with the name to the last, bridges and all, and on while no other name shows."""
    named = [at for at, link in enumerate(run) if names.intersection(link.names)]
    if not named:
        return []
    other = [at for at, link in enumerate(run) if link.names]
    first = max((at + 1 for at in other if at < named[0]), default=0)
    return run[first : min((at for at in other if at > named[-1]), default=len(run))]


def _headings(network: LinkGraph, run: LinkChain) -> set[str]:
    """A carriageway that runs north-east is both northbound and eastbound. A ring has a sense."""
    if run[0].start == run[-1].end:
        x, y = np.concatenate([link.shape for link in run]).T
        return {"clockwise" if np.diff(x) @ (y[1:] + y[:-1]) > 0 else "counterclockwise"}
    way = network.offset(run[0].shape[0], run[-1].shape[-1])
    return {name for name, unit in HEADINGS.items() if (way / unit).real > _LEAST_PROGRESS * abs(way)}
