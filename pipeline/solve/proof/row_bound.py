"""A first upper bound, which needs nothing compiled and is exact where all pairs are worth the same."""

from __future__ import annotations

import numpy as np

from pipeline.solve.pair_model import PairModel

BLOCK = 256  # rows at a time, so that the benefits are never copied whole


def row_bound(model: PairModel) -> float:
    """Give each site half the benefit of its best partners, and add up the best sites."""
    worth = model.own.copy()
    if (partners := model.most - 1) > 0:
        for first in range(0, model.sites, BLOCK):
            rows = model.benefit[first : first + BLOCK].copy()
            np.fill_diagonal(rows[:, first:], 0.0)
            rows.partition(-partners, axis=1)
            worth[first : first + BLOCK] += rows[:, -partners:].sum(axis=1) / 2
    return model.base + float(np.sort(worth)[::-1][: model.most].sum())
