"""The kernel behind a long road's table of section errors."""

from __future__ import annotations

from pipeline.solve.compiled import kernel
from pipeline.solve.problem import Floats


@kernel
def fill_explained(covariance: Floats, usage: Floats, c: Floats, d: Floats, g: Floats, out: Floats) -> None:
    """out[i, j] = c'Wc / sum(c) for the segments i to j - 1, where c is each one's covariance with their sum.

    Sections grow a segment at a time. Row i of the scratch arrays holds c and d = Wc for the one from i.
    """
    for new in range(len(usage)):
        g[:] = 0.0
        own = 0.0
        for first in range(new, -1, -1):
            shared = covariance[first, new]
            own += shared
            if first < new:
                for other in range(new):
                    g[other] += usage[first, other] * shared
            cs, ds, gs = c[first, first:new], d[first, first:new], g[first:new]
            links, weights = covariance[new, first:new], usage[new, first:new]
            last, product, variance = usage[new, new] * own, 0.0, own
            for at in range(len(cs)):
                one, two = cs[at] + links[at], ds[at] + gs[at] + weights[at] * own
                cs[at], ds[at] = one, two
                last, product, variance = last + weights[at] * one, product + one * two, variance + one
            c[first, new], d[first, new] = own, last
            out[first, new + 1] = (product + own * last) / variance if variance > 0 else 0.0
