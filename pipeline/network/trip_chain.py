"""Trips that turn and leave as the flows do: an absorbing Markov chain on the segments.

A vehicle on segment a turns into b with the chance P[a, b] = turns[a, b] / flow[a], and leaves with the
chance leaving[a] / flow[a]. The fundamental matrix N = (I - P)^-1 says how often a vehicle on a drives b from
then on (Kemeny and Snell, Finite Markov Chains). So all trips together put just its flow on each segment.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack

from pipeline.network.drives import Drives, laid_out
from pipeline.network.graph import Network
from pipeline.network.junction_flows import Turning, ratio

if TYPE_CHECKING:
    from scipy.sparse.linalg import SuperLU

# A trace of traffic is lost on each segment, or a ring with no way off would make the equations singular.
_SHARE_KEPT = 1 - 1e-12
_NO_SHARE = 1e-9  # an option with a smaller share is rounding error
_NO_STEP = -1


def factorized(chances: csr_array) -> SuperLU:
    """Return the LU factors of (I - P)', where P is `chances`. Their `solve(e)` gives N'e."""
    from scipy.sparse.linalg import splu

    return splu((eye_array(chances.shape[0]) - chances).T.tocsc())


class TripChain:
    """The trips that one period's turning flows make.

    Attributes:
        starting: For each node, the trips that start there.
    """

    def __init__(self, network: Network, turning: Turning) -> None:
        self._network = network
        self._turning = turning
        self._chances = diags_array(ratio(_SHARE_KEPT, turning.flow)) @ turning.turns
        self._factors = factorized(self._chances)

        each_segment = np.arange(len(turning.flow))
        shape = (len(turning.flow), len(network.nodes))
        self._entries = csr_array((turning.entering, (each_segment, network.start)), shape).tocsc()
        exit_chance = ratio(turning.leaving, turning.flow)
        self._exit_chances = csr_array((exit_chance, (each_segment, network.end)), shape)
        self.starting: np.ndarray = self._entries.sum(axis=0)

    def rows(self, origins: np.ndarray) -> np.ndarray:
        """Return origins x nodes: the trips from each of these nodes to every node."""
        return np.asarray(self._traffic_from(origins) @ self._exit_chances)

    def _traffic_from(self, origins: np.ndarray) -> np.ndarray:
        """Return origins x segments: x = N'e, where e is the traffic that the origin puts on the road."""
        return np.asarray(self._factors.solve(self._entries[:, origins].toarray()).T.clip(0))

    def joint_usage(self) -> np.ndarray:
        """Return segments x segments: the share of the trips that drive both.

        A trip that goes round a loop counts each time that it drives them, as its travel time does.

            leading[a, b] = flow[a] * N[a, b]
            usage         = (leading + leading' - diag(flow)) / all trips
        """
        flow = self._turning.flow
        leading = self._factors.solve(np.diag(flow)).T.clip(0)
        return np.asarray((leading + leading.T - np.diag(flow)) / self.starting.sum())

    def drives(
        self, start: np.ndarray, end: np.ndarray, parts: np.ndarray, rng: np.random.Generator
    ) -> Drives:
        """Return the routes from each node of `start` to its node of `end`. Each pair must have trips.

        Routes are followed backwards from their ends. With x the origin's traffic, a vehicle on b came from a
        with the chance x[a] * P[a, b] / x[b], by Bayes' rule, and otherwise began on b. `split_or_draw` says
        when all those ways are followed, and what a pair's `parts` are.
        """
        origins, origin_of_pair = np.unique(start, return_inverse=True)
        traffic = self._traffic_from(origins)
        ways_in, chances = self._ways_in
        no_node = np.full(len(self._network.nodes), -1)
        begins_at = np.concatenate([self._network.start, no_node])
        entering = np.concatenate([self._turning.entering, np.zeros(len(no_node))])

        # These four have an item for each route that has not reached its origin yet.
        pair = np.arange(len(start))
        share = np.ones(len(start))
        place = len(self._turning.flow) + end
        step = np.full(len(start), _NO_STEP)

        tree = _RouteTree()
        while len(pair):
            began_here = np.where(begins_at[place] == start[pair], entering[place], 0.0)
            came_from = traffic[origin_of_pair[pair, None], ways_in[place]] * chances[place]
            options = np.column_stack([began_here, came_from])
            route, option, part = split_or_draw(options, share * parts[pair], rng)
            share = share[route] * part

            is_whole = option == 0
            whole = route[is_whole]
            tree.finish(pair[whole], share[is_whole], step[whole])

            going_on = route[~is_whole]
            pair = pair[going_on]
            share = share[~is_whole]
            place = ways_in[place[going_on], option[~is_whole] - 1]
            step = tree.add(place, following=step[going_on])
        return tree.drives()

    @cached_property
    def _ways_in(self) -> tuple[np.ndarray, np.ndarray]:
        """Two tables, with a row for each segment and then for each node at which a trip can end.

        The first has the segments that lead there, and the second the chance that a vehicle on each of them
        goes there. Short rows are padded with the chance 0.
        """
        into = csr_array(hstack([self._chances, self._exit_chances]).T)
        counts = np.diff(into.indptr)
        is_filled = np.arange(counts.max()) < counts[:, None]
        segments = np.zeros(is_filled.shape, int)
        segments[is_filled] = into.indices
        chances = np.zeros(is_filled.shape)
        chances[is_filled] = into.data
        return segments, chances


def split_or_draw(
    weights: np.ndarray, parts: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Share out each row among its options, and return the row, the option and the share of every piece.

    `weights` is rows x options. A row that is worth more than 1 of `parts` is split exactly. Any other goes
    whole to one option, drawn by weight. That is right on average, and it bounds the number of routes, which
    would otherwise double at each fork.
    """
    shares = ratio(weights, weights.sum(axis=1, keepdims=True))
    shares[shares < _NO_SHARE] = 0

    drawing = np.flatnonzero((parts <= 1) & (np.count_nonzero(shares, axis=1) > 1))
    running_total = shares[drawing].cumsum(axis=1)
    marks = rng.random(len(drawing)) * running_total[:, -1]
    drawn = (running_total > marks[:, None]).argmax(axis=1)
    shares[drawing] = 0
    shares[drawing, drawn] = 1

    row, option = np.nonzero(shares)
    return row, option, shares[row, option]


class _RouteTree:
    """Routes that grow from their ends. A step is a segment, with the number of the step that follows it."""

    def __init__(self) -> None:
        self._segments: list[np.ndarray] = []
        self._following: list[np.ndarray] = []
        self._finished: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._step_count = 0

    def add(self, segments: np.ndarray, following: np.ndarray) -> np.ndarray:
        """Add some steps, and return their numbers."""
        self._segments.append(segments)
        self._following.append(following)
        first = self._step_count
        self._step_count += len(segments)
        return np.arange(first, self._step_count)

    def finish(self, pair: np.ndarray, share: np.ndarray, first_step: np.ndarray) -> None:
        """Record some whole routes."""
        self._finished.append((pair, share, first_step))

    def drives(self) -> Drives:
        """Return the whole routes."""
        segment_of = np.concatenate(self._segments)
        following = np.concatenate(self._following)
        pair, share, step = map(np.concatenate, zip(*self._finished, strict=True))

        route = np.arange(len(pair))
        steps = []
        while len(route):
            steps.append((route, segment_of[step]))
            step = following[step]
            route = route[step != _NO_STEP]
            step = step[step != _NO_STEP]
        lengths, segments = laid_out(steps, len(pair), backwards=False)
        return Drives(pair=pair, share=share, lengths=lengths, segments=segments)
