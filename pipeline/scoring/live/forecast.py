"""The forecast: a sign's usual time, corrected by how far the sections near it are from theirs.

An *anomaly* is a time less its usual value at that time of day. A sign's anomaly is regressed on six terms:

    its own latest anomaly (its sections', each by the share of it that the sign covers)
    the same one interval earlier, which gives the trend
    the anomalies of its first and its last section
    those of the sections just upstream and just downstream, from where queues come

It is ridge regression, with no penalty on the first term. So with little to learn from, it tends to
`usual + slope x (latest - usual latest)`. All terms are sums of sections' anomalies, so the result is one
slope for each sign and section, and one for the interval before.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeline.network.graph import Network
from pipeline.network.router import Section
from pipeline.scoring.live.signs import Signs

_OWN, _TREND, _FIRST, _LAST, _UPSTREAM, _DOWNSTREAM = range(6)
_TERMS = 6
# Of each term's variance, or of the first term's if that is greater. Otherwise a section that hardly varied
# while fitting could get a huge slope, and its first incident would throw the sign far off.
_PENALTY = 0.03
_LEAST_VARIANCE = 1e-9  # square seconds, so that a term that never varies gets the slope 0


class Slopes(NamedTuple):
    """Signs x sections: the slopes on each section's latest anomaly, and on the one before it."""

    latest: np.ndarray
    previous: np.ndarray


def forecast_terms(
    network: Network, signs: Signs, sections: Sequence[Section], owner: np.ndarray, covered: np.ndarray
) -> np.ndarray:
    """Return signs x terms x (2 x sections): each term as a sum of the latest and the previous anomalies.

    `owner` is the section of each segment, or -1. `covered` is signs x sections: the share that is covered.
    """
    count = len(sections)
    terms = np.zeros((len(signs), _TERMS, 2 * count))
    terms[:, _OWN, :count] = covered
    terms[:, _TREND, count:] = covered

    starts = [network.start[section[0]] for section in sections]
    ends = [network.end[section[-1]] for section in sections]
    starting_at = {node: position for position, node in enumerate(starts)}
    ending_at = {node: position for position, node in enumerate(ends)}
    for sign, segments in enumerate(signs.segments):
        own = owner[segments]
        own = own[own >= 0]
        if not len(own):
            continue
        near = {
            _FIRST: own[0],
            _LAST: own[-1],
            _UPSTREAM: ending_at.get(starts[own[0]]),
            _DOWNSTREAM: starting_at.get(ends[own[-1]]),
        }
        for term, section in near.items():
            if section is not None:
                terms[sign, term, section] = 1.0
    return terms


def fit_slopes(terms: np.ndarray, latest: np.ndarray, previous: np.ndarray, truth: np.ndarray) -> Slopes:
    """Return the slopes that best give `truth` from the sections' anomalies.

    `latest` and `previous` are sections x intervals. `truth` is the signs' anomalies, signs x intervals, with
    NaN where a trip's time is unknown.
    """
    anomalies = np.vstack([latest, previous])
    among_sections = anomalies @ anomalies.T / max(anomalies.shape[1], 1)
    known = np.maximum((~np.isnan(truth)).sum(axis=1, keepdims=True), 1)
    with_truth = np.where(np.isnan(truth), 0, truth) @ anomalies.T.astype(truth.dtype) / known

    # The normal equations of every sign at once: (M S M' + penalty) b = M c.
    left = np.tensordot(terms, among_sections, axes=1) @ terms.transpose(0, 2, 1)
    right = terms @ with_truth[:, :, None]
    variance = left.diagonal(axis1=1, axis2=2)
    penalty = _PENALTY * np.maximum(variance, variance[:, [_OWN]])
    penalty[:, _OWN] = 0.0
    left += (penalty + _LEAST_VARIANCE)[:, :, None] * np.eye(_TERMS)
    coefficients = np.linalg.solve(left, right)

    slopes = (coefficients * terms).sum(axis=1)
    return Slopes(latest=slopes[:, : len(latest)], previous=slopes[:, len(latest) :])
