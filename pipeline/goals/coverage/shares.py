"""How much of the travel a set of readers times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.goals.coverage.routes import routes_in_parts, sites_passed
from pipeline.study import Study

_LISTED = 10


@dataclass(frozen=True, eq=False)
class Shares:
    """Each from 0 to 1, of what has a route. A trip is timed from the first reader it passes to the last."""

    pairs: float
    trips: float
    vehicle_miles: float
    readings: float  # of those with a reader at every site
    missed: pd.DataFrame  # origin, destination, trips and readers of the largest pairs that are not timed
    segments: pd.DataFrame  # by id: the trips on each, and those `timed` there


def shares_timed(study: Study, sites: list[str]) -> Shares:
    network, chosen = study.network, study.corridor.sites["site"].isin(sites).to_numpy()
    read = network.nodes.isin(network.nodes_read(sites))
    on_segment, parts = np.zeros((2, study.router.segments)), []
    for pairs, trees, rows, routes in routes_in_parts(study):
        passed, trips = sites_passed(study, pairs, routes), pairs["trips"].to_numpy()
        readers = passed @ chosen.astype(int)
        pair, segment = routes.nonzero()
        seconds, at_reader = trees.seconds[rows[pair], segment], read[network.end[segment]]
        first, last = np.where(read[pairs["start"]], 0.0, np.inf), np.zeros(len(pairs))
        np.minimum.at(first, pair[at_reader], seconds[at_reader])
        np.maximum.at(last, pair[at_reader], seconds[at_reader])
        timed = (readers[pair] >= 2) & (seconds > first[pair]) & (seconds <= last[pair])
        on_segment += [np.bincount(segment, trips[pair] * each, len(on_segment[0])) for each in (1, timed)]
        parts.append(pairs.assign(readers=readers, sites=np.diff(passed.indptr)))
    pairs = pd.concat(parts)
    covered, miles = pairs["readers"] >= 2, on_segment @ network.segments["length_m"].to_numpy()
    missed = pairs[~covered].nlargest(_LISTED, "trips")
    return Shares(
        pairs=float(covered.mean()),
        trips=float(np.average(covered, weights=pairs["trips"])),
        vehicle_miles=float(miles[1] / miles[0]),
        readings=float(pairs["trips"] @ pairs["readers"] / (pairs["trips"] @ pairs["sites"] or 1.0)),
        missed=missed[["origin", "destination", "trips", "readers"]].reset_index(drop=True),
        segments=pd.DataFrame(on_segment.T, network.segments["segment"], ["trips", "timed"]),
    )
