"""A first upper bound, which needs nothing compiled and is exact where all pairs are worth the same."""

from __future__ import annotations

import numpy as np

from pipeline.solve.pair_model import PairModel

BLOCK = 256  # rows at a time, so that the benefits are never copied whole


def row_bound(model: PairModel) -> float:
    """Return a bound of the Gilmore-Lawler kind. It relies on no benefit being negative.

    With at most R readers, a site is worth at most its own benefit plus half that of its R - 1 best
    partners. No plan is worth more than the R best sites.
    """
    worth = model.own.copy()
    partners = model.most - 1
    if partners > 0:
        for first in range(0, model.sites, BLOCK):
            rows = model.benefit[first : first + BLOCK].copy()
            np.fill_diagonal(rows[:, first:], 0.0)
            rows.partition(-partners, axis=1)
            worth[first : first + BLOCK] += rows[:, -partners:].sum(axis=1) / 2
    best_sites = np.sort(worth)[::-1][: model.most]
    return model.base + float(best_sites.sum())
