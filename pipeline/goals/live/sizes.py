"""How large a corridor the goal live takes, and how much of its timeline the search can afford."""

from __future__ import annotations

import numpy as np

from pipeline.files import limits
from pipeline.files.units import METRES
from pipeline.study import Study

# A longer section counts as unmeasured on a road: its time is most of an hour old, and slow to work out.
_LONGEST_SECTION_M = 50 * METRES["mi"]
_MOST_SECTION_SEGMENTS = 400

_MOST_INTERVALS = 4_500
_FEWEST_INTERVALS = 500
_NETWORK_INTERVALS = 1_500
_PRODUCTS = 4e10  # intervals x the sum over nodes of their reach squared: some seconds of matrix products
_STEPS = 2e8  # intervals x the sum of their reach: some seconds of following vehicles back


def enforce_sizes(study: Study) -> None:
    """Raise InputError if the corridor is past a limit of this goal."""
    segments = len(study.network.segments)
    periods = sum(1 for weight in study.corridor.periods.values() if weight)
    most_sites = limits.LIVE_NETWORK_SITES if study.network.roads is None else limits.LIVE_SITES
    sizes = {
        "sites": (len(study.corridor.sites), most_sites),
        "segments": (segments, limits.LIVE_SEGMENTS),
        "periods x segments x segments": (periods * segments**2, limits.ACCURACY_CELLS),
    }
    for what, (count, limit) in sizes.items():
        limits.enforce(count, limit, f"{what} under the goal live", study.corridor.name, "Plan it in parts")


def earliest_starts(metres: np.ndarray) -> np.ndarray:
    """Return, for each node of a road with these lengths, the first from which a section may reach it."""
    along = np.append(0.0, metres.cumsum())
    nodes = np.arange(len(along))
    earliest = np.maximum(along.searchsorted(along - _LONGEST_SECTION_M), nodes - _MOST_SECTION_SEGMENTS)
    return np.asarray(np.minimum(earliest, nodes - 1).clip(0))  # one segment is always a section


def intervals_to_search(study: Study) -> int:
    """Return how many intervals the search uses. A node's *reach* is the segments of its longest section."""
    network = study.network
    if network.roads is None:
        return _NETWORK_INTERVALS
    metres = network.segments["length_m"].to_numpy()
    reach = np.concatenate(
        [np.arange(len(road) + 1) - earliest_starts(metres[road]) for road in network.roads]
    )
    affordable = min(_PRODUCTS / (reach**2).sum(), _STEPS / reach.sum())
    return int(np.clip(affordable, _FEWEST_INTERVALS, _MOST_INTERVALS))
