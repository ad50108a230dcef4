"""Where trips start and end when the flows do not say.

A flow that is only carried along would make every trip drive the whole way, and two readers would then seem
to time everything. So a stretch on which nobody joins or leaves is called steady if it is long: a third of
its road, but at least 3 miles and at most 8, or else the whole road. Trips start and end evenly along it.

Here a road is all the segments that traffic connects, so each direction is one, and so is a whole network.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from pipeline.files.units import METRES
from pipeline.network.graph import LENGTH_TOLERANCE, Network
from pipeline.network.junction_flows import Turning, ratio
from pipeline.network.route_choice import loops_of
from pipeline.network.trip_chain import factorized

_NO_RAMP = 0.01  # a flow that changes by less than this share has been rounded, and has met no ramp
_STEADY_SHARE = 1 / 3  # of its road: one ramp or two always leave a stretch as long as this
_STEADY_LEAST_M = 3 * METRES["mi"]  # real interchanges are often this far apart
_STEADY_MOST_M = 8 * METRES["mi"]  # and seldom this far
_MOSTLY = 2 / 3  # a plain road with this share steady has too few ramps to tell anything by
_MEAN_TRIP_M = 15 * METRES["mi"]  # on steady road and loops: the longest trip that gets a sign by default
_TRIPS_A_LAP = 4  # at least so many trips, end to end, go once round a loop, so that few drive a lap


def road_at_nodes(network: Network) -> np.ndarray:
    """Return the metres of road that each node stands for: the mean length of the segments that touch it."""
    touched_nodes = np.concatenate([network.start, network.end])
    lengths = np.tile(_lengths(network), 2)
    return np.asarray(np.bincount(touched_nodes, weights=lengths) / np.bincount(touched_nodes))


def steady_segments(network: Network, turning: Turning) -> np.ndarray:
    """Return whether each segment is part of a steady stretch. A single segment is no stretch."""
    nobody_leaves = turning.leaving <= _NO_RAMP * turning.flow
    nobody_joins = turning.entering <= _NO_RAMP * turning.flow
    quiet_turns = _diagonal(nobody_leaves) @ turning.turns @ _diagonal(nobody_joins)
    stretch = _connected(quiet_turns)

    lengths = _lengths(network)
    road_m = _total_of_group(_connected(turning.turns), lengths)
    long_m = np.minimum((_STEADY_SHARE * road_m).clip(_STEADY_LEAST_M, _STEADY_MOST_M), road_m)
    is_long = _total_of_group(stretch, lengths) >= long_m * (1 - LENGTH_TOLERANCE)
    return np.asarray(is_long & (np.bincount(stretch)[stretch] > 1))


def on_even_roads(network: Network, turning: Turning, is_steady: np.ndarray) -> np.ndarray:
    """Return whether each segment is on a road that is mostly steady, and has no fork, merge or loop."""
    road = _connected(turning.turns)
    is_in_loop = loops_of(turning.turns > 0) >= 0
    is_plain = _total_of_group(road, _ends_at_junction(turning) | is_in_loop) == 0

    lengths = _lengths(network)
    steady_share = _total_of_group(road, lengths * is_steady) / _total_of_group(road, lengths)
    return np.asarray(is_plain & (steady_share >= _MOSTLY))


def with_even_roads(network: Network, turning: Turning, is_even: np.ndarray) -> Turning:
    """Return the flows, but on the roads marked `is_even` those of the trips that they have without flows.

    Each of those roads counts by its mean flow, and together they keep their vehicle-miles.
    """
    if not is_even.any():
        return turning
    lengths = _lengths(network)
    road = _connected(turning.turns)
    vehicle_metres = turning.flow * lengths * is_even
    mean_flow = _total_of_group(road, vehicle_metres) / _total_of_group(road, lengths)
    even = _even_turning(network, mean_flow, chances=_diagonal(is_even) @ (turning.turns > 0))
    scale = vehicle_metres.sum() / (even.flow @ lengths)
    return Turning(
        flow=np.where(is_even, scale * even.flow, turning.flow),
        turns=csr_array(scale * even.turns + _diagonal(~is_even) @ turning.turns),
        entering=np.where(is_even, scale * even.entering, turning.entering),
        leaving=np.where(is_even, scale * even.leaving, turning.leaving),
    )


def with_turnover(network: Network, turning: Turning, is_steady: np.ndarray, *, few_laps: bool) -> Turning:
    """Return the same flows, with some traffic leaving after each steady segment, and as much joining.

    Trips end there at one rate a metre, so the share that stays on is exp(-rate * length). Forks and merges
    are left alone, since the flows do say what happens there. With `few_laps`, trips also end on each loop
    at whatever rate keeps them from going round and round.
    """
    rate = (is_steady & ~_ends_at_junction(turning)) / _MEAN_TRIP_M
    if few_laps:
        rate = np.maximum(rate, _rate_lacking_on_loops(network, turning))
    if not rate.any():
        return turning
    replaced = _diagonal(-np.expm1(-rate * _lengths(network))) @ turning.turns
    return Turning(
        flow=turning.flow,
        turns=csr_array(turning.turns - replaced),
        entering=turning.entering + replaced.sum(axis=0),
        leaving=turning.leaving + replaced.sum(axis=1),
    )


def _rate_lacking_on_loops(network: Network, turning: Turning) -> np.ndarray:
    """Return, for each segment, how many more trips must end a metre if few are to drive a lap of a loop."""
    lengths = _lengths(network)
    loop = loops_of(turning.turns > 0)
    turns = turning.turns.tocoo()
    within_loop = turns.data * (loop[turns.row] == loop[turns.col])
    leaving_loop = turning.flow - np.bincount(turns.row, weights=within_loop, minlength=len(loop))
    rate = ratio(_total_of_group(loop, leaving_loop), _total_of_group(loop, turning.flow * lengths))
    return np.asarray((_least_rate(loop, lengths) - rate).clip(0))


def _least_rate(loop: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Return, for each segment, the share of trips that must end a metre. It is 0 off the loops of `loop`."""
    longest_mean_m = np.minimum(_total_of_group(loop, lengths) / _TRIPS_A_LAP, _MEAN_TRIP_M)
    return np.where(loop >= 0, 1 / longest_mean_m, 0.0)


def turning_without_flows(network: Network) -> Turning:
    """Return the flows, in no unit, of trips that start and end evenly and split evenly at each fork.

    On a loop, long trips are made rarer, or they would never end.
    """
    lengths = _lengths(network)
    staying = np.exp(-_least_rate(loops_of(network.turns), lengths) * lengths)
    chances = _diagonal(ratio(staying, network.turns.sum(axis=1))) @ network.turns
    ways_out = np.bincount(network.start)[network.start]
    return _even_turning(network, 1 / ways_out, chances)


def _even_turning(network: Network, weight: np.ndarray, chances: csr_array) -> Turning:
    """Return the flows if the route over the segments a, b, ..., z has this many trips:

        weight[a] * road[start of a] * chances[a, b] * ... * chances[y, z] * road[end of z]

    With `before` the sum over all routes up to a segment, and `after` the sum over all ways on from it, the
    flow on a segment is before * after, as in the forward-backward algorithm.
    """
    road = road_at_nodes(network)
    beginning = weight * road[network.start]
    ending = road[network.end]
    factors = factorized(chances)
    before = factors.solve(beginning)
    after = factors.solve(ending, trans="T")
    return Turning(
        flow=before * after,
        turns=csr_array(_diagonal(before) @ chances @ _diagonal(after)),
        entering=beginning * after,
        leaving=before * ending,
    )


def _ends_at_junction(turning: Turning) -> np.ndarray:
    """Return whether each segment's traffic forks or merges at its end."""
    is_turn = (turning.turns > 0).astype(int)
    follows_merge = is_turn.sum(axis=0) > 1
    return np.asarray((is_turn.sum(axis=1) > 1) | (is_turn @ follows_merge > 0))


def _lengths(network: Network) -> np.ndarray:
    return np.asarray(network.segments["length_m"], float)


def _diagonal(values: np.ndarray) -> csr_array:
    return csr_array(diags_array(values.astype(float)))


def _connected(turns: csr_array) -> np.ndarray:
    """Return a number for each segment, which is the same for those that traffic on these turns connects."""
    return np.asarray(connected_components(turns > 0, directed=False)[1])


def _total_of_group(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return, for each segment, the sum of `values` over all the segments that have its number in `group`."""
    _, position = np.unique(group, return_inverse=True)
    return np.bincount(position, weights=values)[position]
