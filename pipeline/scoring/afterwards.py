"""The error of trip times worked out afterwards, when every section's time is known exactly.

Each segment is estimated by least squares (linear regression) from the sections that hold it:

    estimate = mean + slope x (the section's time - its mean),    slope = cov(segment, section) / var(section)

A segment in several sections is regressed on all of them, and one in none is taken at its mean.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from pipeline.network.router import Section
from pipeline.scoring.variation import Variation

# An error is the root of a difference of large sums, so rounding leaves up to about this where 0 is right.
ROUNDING_S = 1e-3
_SINGULAR = 1e-10  # of the largest singular value: overlapping sections often add up to one another


class SectionFigures(NamedTuple):
    """A section's time, and the error of the time from its start to a node inside it, in seconds."""

    mean_s: float
    std_s: float
    error_s: float


def trip_error(periods: Sequence[Variation], sections: Sequence[Section]) -> float:
    """Return the root mean square of estimate minus truth, in seconds, over trips, intervals and periods."""
    holds = section_matrix(sections, len(periods[0].mean))
    total = 0.0
    for period in periods:
        slopes = regression_slopes(holds, period.covariance_with(holds))
        total += period.weight * period.mean_square(holds, slopes)
    return without_rounding(math.sqrt(total))


def without_rounding(seconds: float) -> float:
    """Return an error, or 0 if it is no more than the root of what rounding leaves in a sum of squares."""
    return seconds if abs(seconds) >= ROUNDING_S else 0.0


def section_matrix(sections: Sequence[Section], segment_count: int) -> csr_array:
    """Return sections x segments, with 1 where the section holds the segment."""
    starts = np.cumsum([0, *map(len, sections)])
    segments = np.fromiter(chain.from_iterable(sections), int)
    holds = csr_array((np.ones(len(segments)), segments, starts), (len(sections), segment_count))
    holds.sort_indices()
    return holds


def regression_slopes(holds: csr_array, covariance: np.ndarray) -> csr_array:
    """Return sections x segments: the slope of each segment's time on that of each section that holds it.

    `covariance` is that of each section's time (row) with each segment's (column).
    """
    among_sections = holds @ covariance.T
    slopes = holds.tocsc()
    section = slopes.indices
    segment = np.repeat(np.arange(slopes.shape[1]), np.diff(slopes.indptr))

    variance = among_sections.diagonal()[section]
    slopes.data = covariance[section, segment] / np.where(variance > 0, variance, np.inf)

    # A segment in several sections needs the normal equations of a multiple regression.
    for rows, members in _segments_in_several_sections(slopes).items():
        left = among_sections[np.ix_(rows, rows)]
        right = covariance[np.ix_(rows, members)]
        entries = slopes.indptr[members] + np.arange(len(rows))[:, None]
        slopes.data[entries] = np.linalg.lstsq(left, right, rcond=_SINGULAR)[0]
    return slopes.tocsr()


def section_figures(periods: Sequence[Variation], section: Section) -> SectionFigures:
    """Return a section's figures, weighted over the periods."""
    path = np.array(section)
    mean = 0.0
    variance = 0.0
    mean_square = 0.0
    for period in periods:
        squares, period_variance = period.squares_along(path)
        mean += period.weight * period.mean[path].sum()
        variance += period.weight * max(period_variance, 0.0)
        if len(path) > 1:  # the last node is the reader's own, where there is no error
            mean_square += period.weight * squares[:-1].mean()
    return SectionFigures(
        mean, without_rounding(math.sqrt(variance)), without_rounding(math.sqrt(mean_square))
    )


def _segments_in_several_sections(holds: csc_array) -> dict[tuple[int, ...], list[int]]:
    """Return those segments, grouped under the sections that hold them."""
    groups: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for segment in np.flatnonzero(np.diff(holds.indptr) > 1).tolist():
        sections = holds.indices[holds.indptr[segment] : holds.indptr[segment + 1]]
        groups[tuple(sections.tolist())].append(segment)
    return groups
