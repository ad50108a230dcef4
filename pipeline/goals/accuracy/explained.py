"""The kernel behind a long road's table of section errors. `search_error.py` has the plain form."""

from __future__ import annotations

from pipeline.solve.arrays import Floats
from pipeline.solve.compiled import kernel


@kernel
def fill_explained(
    covariance: Floats, usage: Floats, links: Floats, weighted: Floats, growth: Floats, explained: Floats
) -> None:
    """Set explained[i, j] = c'Wc / sum(c) for the section S of the segments i to j - 1.

    Here C is the covariance, W the usage and c = C[S, S] @ 1. Every section grows by one segment at a time,
    so c and Wc are updated and not worked out afresh. That takes n^3 steps for n segments, in place of n^4.

    The other arrays are scratch. Row i of `links` holds c of the section from segment i, and row i of
    `weighted` its Wc. `growth` is W times the new segment's covariances with the section's earlier ones.
    """
    for new in range(len(usage)):
        growth[:] = 0.0
        new_link = 0.0  # the new segment's entry of c
        for first in range(new, -1, -1):
            shared = covariance[first, new]
            new_link += shared
            if first < new:
                for other in range(new):
                    growth[other] += usage[first, other] * shared

            # These views start at the section's first segment, so that the loop over them is vectorised.
            old_links = links[first, first:new]
            old_weighted = weighted[first, first:new]
            old_growth = growth[first:new]
            new_covariance = covariance[new, first:new]
            new_usage = usage[new, first:new]

            new_weighted = usage[new, new] * new_link  # the new segment's entry of Wc
            product = 0.0  # c'Wc over the earlier segments
            variance = new_link  # sum(c)
            for at in range(len(old_links)):
                link = old_links[at] + new_covariance[at]
                weighted_link = old_weighted[at] + old_growth[at] + new_usage[at] * new_link
                old_links[at] = link
                old_weighted[at] = weighted_link
                new_weighted += new_usage[at] * link
                product += link * weighted_link
                variance += link

            links[first, new] = new_link
            weighted[first, new] = new_weighted
            if variance > 0:
                explained[first, new + 1] = (product + new_link * new_weighted) / variance
            else:
                explained[first, new + 1] = 0.0
