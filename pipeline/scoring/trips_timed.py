"""How much of the travel a set of readers times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.network.graph import Network
from pipeline.scoring.passing import READERS_TO_TIME, RoutedPairs, routed_batches, sites_passed
from pipeline.study import Study

_MISSED_PAIRS_LISTED = 10


@dataclass(frozen=True, eq=False)
class Shares:
    """What a plan times. Each share is from 0 to 1, of the travel that has a route.

    A trip is timed from the first reader that it passes to the last.

    Attributes:
        pairs: The share of origin-destination pairs whose route passes two readers.
        trips: The share of trips that do.
        vehicle_miles: The share of the distance driven that is timed.
        readings: The readings, as a share of those with a reader at every site.
        missed: The `origin`, `destination`, `trips` and `readers` of the largest pairs that are not timed.
        segments: For each segment, by id, the `trips` on it and those that are `timed` there.
    """

    pairs: float
    trips: float
    vehicle_miles: float
    readings: float
    missed: pd.DataFrame
    segments: pd.DataFrame


def shares_timed(study: Study, sites: list[str]) -> Shares:
    """Return what readers at these sites time."""
    network = study.network
    has_reader = study.corridor.sites["site"].isin(sites).to_numpy(int)
    is_read = network.nodes.isin(network.nodes_read(sites))

    on_segments = np.zeros((2, study.router.segments))
    parts = []
    for batch in routed_batches(study):
        passed = sites_passed(study, batch)
        readers = passed @ has_reader
        on_segments += _trips_on_segments(network, batch, is_read, is_covered=readers >= READERS_TO_TIME)
        parts.append(batch.pairs.assign(readers=readers, sites=np.diff(passed.indptr)))
    pairs = pd.concat(parts)

    is_covered = pairs["readers"] >= READERS_TO_TIME
    driven_m, timed_m = on_segments @ network.segments["length_m"].to_numpy()
    readings = pairs["trips"] @ pairs["readers"]
    possible_readings = pairs["trips"] @ pairs["sites"]
    missed = pairs[~is_covered].nlargest(_MISSED_PAIRS_LISTED, "trips")
    return Shares(
        pairs=float(is_covered.mean()),
        trips=float(np.average(is_covered, weights=pairs["trips"])),
        vehicle_miles=float(timed_m / driven_m),
        readings=float(readings / possible_readings) if possible_readings else 0.0,
        missed=missed[["origin", "destination", "trips", "readers"]].reset_index(drop=True),
        segments=pd.DataFrame(on_segments.T, index=network.segments["segment"], columns=["trips", "timed"]),
    )


def _trips_on_segments(
    network: Network, batch: RoutedPairs, is_read: np.ndarray, is_covered: np.ndarray
) -> np.ndarray:
    """Return 2 x segments: the batch's trips on each segment, and those that are timed there.

    `is_read` says whether each node has a reader, and `is_covered` whether each pair passes two. A segment is
    timed if the trip ends it after the moment of its first reading, and no later than that of its last.
    """
    # These arrays have an item for each segment of each pair's route.
    pair, segment = batch.routes.nonzero()
    seconds = batch.trees.seconds[batch.tree_rows[pair], segment]
    ends_at_reader = is_read[network.end[segment]]

    first_reading = np.where(is_read[batch.pairs["start"]], 0.0, np.inf)
    last_reading = np.zeros(len(batch.pairs))
    np.minimum.at(first_reading, pair[ends_at_reader], seconds[ends_at_reader])
    np.maximum.at(last_reading, pair[ends_at_reader], seconds[ends_at_reader])
    is_timed = is_covered[pair] & (seconds > first_reading[pair]) & (seconds <= last_reading[pair])

    trips = batch.pairs["trips"].to_numpy()[pair]
    segment_count = len(network.segments)
    driving = np.bincount(segment, weights=trips, minlength=segment_count)
    timed = np.bincount(segment, weights=trips * is_timed, minlength=segment_count)
    return np.array([driving, timed])
