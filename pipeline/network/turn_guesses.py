"""Guessing which turns change over between the two directions of a divided road.

Where each direction has nodes of its own, a turn from one into the other closes a loop of one-way segments.
Only those loops, and what meets them at their ends, are looked at. So no site has a say, and neither has
any road further on.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import networkx as nx

from pipeline.network.u_turns import Turn

# The two directions of a road differ in length by less than the first of these factors. Where that leaves
# a choice, as between the halves of a beltway, the second may settle it.
_TWIN_LENGTH_RATIOS = (1.25, 1.02)


@dataclass(frozen=True)
class _Leg:
    """A piece of road in one direction, with the metres driven to each of its nodes."""

    nodes: tuple[str, ...]
    driven_m: tuple[float, ...]

    @property
    def length_m(self) -> float:
        return self.driven_m[-1]

    def turn_at(self, place: int) -> Turn:
        """Return the turn at one of the nodes. At place 0 the leg must be a loop."""
        before = self.nodes[place - 1] if place else self.nodes[-2]
        return before, self.nodes[place], self.nodes[place + 1]

    def turn_into(self, other: _Leg) -> Turn:
        return self.nodes[-2], self.nodes[-1], other.nodes[1]

    def halves_at(self, place: int) -> bool:
        """Say whether the road up to a node and the road after it could be a road's two directions."""
        there_m = self.driven_m[place]
        return _are_alike(there_m, self.length_m - there_m, _TWIN_LENGTH_RATIOS[0])

    def far_end(self, graph: nx.DiGraph) -> int:
        """Return the place at which a loop would turn back, if it were a road's two directions.

        That is the node nearest to half way, but a junction that is about half way comes first.
        """
        inner = range(1, len(self.nodes) - 1)
        junctions = [each for each in inner if self.halves_at(each) and graph.degree(self.nodes[each]) > 2]
        return min(junctions or inner, key=lambda each: abs(self.driven_m[each] - self.length_m / 2))


@dataclass(frozen=True)
class GuessedRing:
    """A loop that is read as a ring.

    Attributes:
        nodes: Its nodes, in driving order.
        ends: The turns at the two nodes that are likeliest to be its ends, if it is really a divided road.
    """

    nodes: tuple[str, ...]
    ends: tuple[Turn, Turn]


@dataclass
class TurnGuesses:
    """What the shape of a network leaves in doubt.

    Attributes:
        u_turns: The turns that are taken for U-turns.
        undecided: Turns that lead back to where the driver came from, but are allowed.
        rings: The loops that meet no other loop, and are allowed all the way round.
    """

    u_turns: list[Turn] = field(default_factory=list)
    undecided: list[Turn] = field(default_factory=list)
    rings: list[GuessedRing] = field(default_factory=list)


def guess_turns(graph: nx.DiGraph) -> TurnGuesses:
    """Return the guesses for a graph like a Network's."""
    guesses = TurnGuesses()
    for loops in _one_way_loops(graph):
        if loops.number_of_edges() == len(loops):
            _guess_lone_loop(graph, loops, guesses)
        else:
            _guess_joined_loops(graph, loops, guesses)
    return guesses


def _one_way_loops(graph: nx.DiGraph) -> list[nx.DiGraph]:
    """Return the strongly connected components of the edges that have no reverse, in the graph's order."""
    one_way = nx.DiGraph(edge for edge in graph.edges if not graph.has_edge(edge[1], edge[0]))
    component_of = {}
    for number, nodes in enumerate(nx.strongly_connected_components(one_way)):
        component_of.update(dict.fromkeys(nodes, number))

    components: dict[int, nx.DiGraph] = defaultdict(nx.DiGraph)
    for start, end in one_way.edges:
        if component_of[start] == component_of[end]:
            components[component_of[start]].add_edge(start, end, weight=graph.edges[start, end]["weight"])
    return list(components.values())


def _guess_lone_loop(graph: nx.DiGraph, loop: nx.DiGraph, guesses: TurnGuesses) -> None:
    """A loop is a ring, unless it is the divided part of a two-way road, which goes on from both its ends."""
    on_two_way_road = [node for node in loop if _is_on_two_way_road(graph, node)]
    first = (on_two_way_road or list(loop))[0]
    [leg] = _legs(loop, [first])
    if len(on_two_way_road) == 2:
        second = leg.nodes.index(on_two_way_road[1])
        if leg.halves_at(second):
            guesses.u_turns += [leg.turn_at(0), leg.turn_at(second)]
            return
    guesses.rings.append(GuessedRing(leg.nodes[:-1], ends=(leg.turn_at(0), leg.turn_at(leg.far_end(graph)))))


def _guess_joined_loops(graph: nx.DiGraph, loops: nx.DiGraph, guesses: TurnGuesses) -> None:
    """Guess at each node that both directions may pass through, since it has two ways in and two ways out."""
    junctions = [node for node in loops if loops.in_degree(node) > 1 or loops.out_degree(node) > 1]
    shared = {node for node in junctions if loops.in_degree(node) > 1 and loops.out_degree(node) > 1}
    between = defaultdict(list)
    for leg in _legs(loops, junctions):
        between[leg.nodes[0], leg.nodes[-1]].append(leg)

    twins = []
    for (start, end), outward in between.items():
        if start == end:
            for leg in outward:
                _guess_road_end(graph, leg, guesses)
        elif start in shared or end in shared:
            returning = between.get((end, start), [])
            for there in outward:
                back = _twin(there, returning)
                if back is not None and _twin(back, outward) == there:
                    twins.append((there, back))
                else:
                    guesses.undecided += [there.turn_into(leg) for leg in returning]
    _guess_twins(graph, twins, guesses)


def _guess_road_end(graph: nx.DiGraph, leg: _Leg, guesses: TurnGuesses) -> None:
    """A leg that comes back to its start is a road out and back, if it has a node about half way."""
    far_end = leg.far_end(graph)
    if leg.halves_at(far_end):
        guesses.u_turns += [leg.turn_at(0), leg.turn_at(far_end)]
    else:
        guesses.undecided.append(leg.turn_at(0))


def _guess_twins(graph: nx.DiGraph, twins: list[tuple[_Leg, _Leg]], guesses: TurnGuesses) -> None:
    """Twins are a road's two directions if the road goes on both ways from an end. Others may be a ring."""
    pairs_at = Counter(there.nodes[-1] for there, _ in twins)
    pairs_at.update(node for _, node, _ in guesses.u_turns)
    for there, back in twins:
        ends = (there.nodes[0], there.nodes[-1])
        if any(pairs_at[node] > 1 or _is_on_two_way_road(graph, node) for node in ends):
            guesses.u_turns.append(there.turn_into(back))
        else:
            guesses.undecided.append(there.turn_into(back))


def _is_on_two_way_road(graph: nx.DiGraph, node: str) -> bool:
    return any(graph.has_edge(neighbour, node) for neighbour in graph.succ[node])


def _twin(leg: _Leg, opposite: list[_Leg]) -> _Leg | None:
    """Return the one opposite leg of about the same length, or None if there is none, or no single one."""
    for most_ratio in _TWIN_LENGTH_RATIOS:
        alike = [other for other in opposite if _are_alike(leg.length_m, other.length_m, most_ratio)]
        if len(alike) == 1:
            return alike[0]
    return None


def _are_alike(one_m: float, other_m: float, most_ratio: float) -> bool:
    return max(one_m, other_m) < most_ratio * min(one_m, other_m)


def _legs(loops: nx.DiGraph, leg_ends: list[str]) -> Iterator[_Leg]:
    """Yield each way from one of `leg_ends` to the next. Those must include every fork."""
    stops = set(leg_ends)
    for start in leg_ends:
        for second, first_edge in loops.succ[start].items():
            nodes = [start, second]
            driven_m = [0.0, first_edge["weight"]]
            while nodes[-1] not in stops:
                [(node, edge)] = loops.succ[nodes[-1]].items()
                nodes.append(node)
                driven_m.append(driven_m[-1] + edge["weight"])
            yield _Leg(tuple(nodes), tuple(driven_m))
