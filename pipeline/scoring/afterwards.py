"""The error of a plan in full: each segment estimated from all the sections that hold it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from pipeline.network.router import Section
from pipeline.scoring.variation import Variation


def trip_error(periods: Sequence[Variation], sections: Sequence[Section]) -> float:
    """The root mean square of estimate minus truth, in seconds, over trips, intervals and periods."""
    starts, segments = np.cumsum([0, *map(len, sections)]), np.fromiter(chain.from_iterable(sections), int)
    holds = csr_array(
        (np.ones(len(segments)), segments, starts), (len(sections), len(periods[0].mean))
    ).tocsc()
    shared = defaultdict(list)  # the segments that lie in several sections, by those sections
    for segment in np.flatnonzero(np.diff(holds.indptr) > 1):
        shared[tuple(holds.indices[holds.indptr[segment] : holds.indptr[segment + 1]].tolist())].append(
            segment
        )
    columns = np.repeat(np.arange(holds.shape[1]), np.diff(holds.indptr))
    total, by_row = 0.0, holds.tocsr()
    for period in periods:
        links = period.covariance_with(by_row)
        among, slopes = by_row @ links.T, holds.copy()
        variance = among.diagonal()[holds.indices]
        slopes.data = links[holds.indices, columns] / np.where(variance > 0, variance, np.inf)
        for rows, members in shared.items():
            solved = np.linalg.lstsq(among[np.ix_(rows, rows)], links[np.ix_(rows, members)], rcond=1e-10)[0]
            slopes.data[holds.indptr[members] + np.arange(len(rows))[:, None]] = solved
        total += period.weight * period.mean_square(by_row, slopes.tocsr())
    return math.sqrt(total)


def section_figures(periods: Sequence[Variation], section: Section) -> tuple[float, float, float]:
    """Its mean and standard deviation, and the error of the time from its start to a node inside it."""
    path, mean, variance, square = np.array(section), 0.0, 0.0, 0.0
    for period in periods:
        squares, spread = period.squares_along(path)
        mean += period.weight * period.mean[path].sum()
        variance += period.weight * max(spread, 0.0)
        square += period.weight * (squares[:-1].mean() if len(path) > 1 else 0.0)
    return mean, math.sqrt(variance), math.sqrt(square)
