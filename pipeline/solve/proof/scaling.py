"""The units in which the bounds work, so that their iterations behave alike at any scale."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.arrays import Floats
from pipeline.solve.pair_model import PairModel


def typical_pair(model: PairModel, best: float) -> float:
    """Return the unit of benefit, given the value of the best plan so far.

    It is that plan's average pair. Where most pairs are worth nothing, it is a typical one of the others:
    sum(b^2) / sum(b) over all pairs.
    """
    benefit = model.benefit
    diagonal = benefit.diagonal()
    total = benefit.sum() - diagonal.sum()
    typical = 0.0
    if total > 0:
        squares = np.einsum("ij,ij", benefit, benefit) - (diagonal**2).sum()
        typical = squares / total
    average = 2 * (best - model.base) / model.most**2
    return float(max(average, typical)) or 1.0


class ScaledBudget(NamedTuple):
    """The budget as `cost . y <= limit`, with costs of about 1."""

    cost: Floats  # (the model's cost - centre) / spread
    limit: float
    centre: float
    spread: float

    @classmethod
    def of(cls, model: PairModel) -> ScaledBudget:
        """Scale the model's costs.

        With the count fixed, they can be measured from the budget's average for each reader. Then the rows
        of the count and of the budget do not pull alike.
        """
        centre = model.budget / model.most if model.fewest == model.most else 0.0
        spread = np.abs(model.cost - centre).mean() or 1.0
        return cls(
            cost=(model.cost - centre) / spread,
            limit=(model.budget - centre * model.most) / spread,
            centre=centre,
            spread=spread,
        )
