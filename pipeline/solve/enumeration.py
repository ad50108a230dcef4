"""Every plan of a small problem at once, as an array of bit masks. It needs nothing compiled."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from pipeline.solve.model import Model
from pipeline.solve.pair_model import PairModel
from pipeline.solve.problem import Chromosome, Floats
from pipeline.solve.run import SolverRun

Masks = NDArray[np.int64]

ALWAYS_SITES = 22  # 4 million plans at most
MASK_SITES = 62
FEW_PLANS = 100_000
TABLE_BITS = 11


def is_small(model: Model) -> bool:
    if model.sites <= ALWAYS_SITES:
        return True
    return model.sites <= MASK_SITES and model.count_plans(FEW_PLANS) < FEW_PLANS


def best_plan(model: PairModel) -> Chromosome:
    """The plan of greatest benefit, and of those the cheapest. The model must allow some plan."""
    masks = _allowed_masks(model)
    values = _benefits(model, masks)
    return _cheapest(model, masks[values == values.max()])


def try_every_plan(model: Model, run: SolverRun, most: int) -> bool:
    """For any objective: prove the best plan by scoring each, if there are at most so many."""
    if model.sites > MASK_SITES or (model.sites > ALWAYS_SITES and model.count_plans(most + 1) > most):
        return False
    if len(masks := _allowed_masks(model)) > most:
        return False
    for first in range(0, len(masks), 500):
        run.tick("trying every plan")
        for plan in (masks[first : first + 500, None] >> np.arange(model.sites) & 1).astype(bool):
            if model.objective(plan) >= run.best:
                run.offer(model, plan)
    run.tighten(run.best)
    return True


def cheapest_plan(model: Model) -> Chromosome | None:
    masks = _allowed_masks(model)
    return _cheapest(model, masks) if len(masks) else None


def _allowed_masks(model: Model) -> Masks:
    """Decide the sites one by one, dropping each partial plan as soon as it cannot be completed."""
    members = model.groups @ (1 << np.arange(model.sites))
    everywhere = ((1 << model.sites) - 1, model.fewest, model.most)
    groups = {everywhere, *zip(members.tolist(), model.low.tolist(), model.high.tolist(), strict=True)}
    masks, spent = np.zeros(1, np.int64), np.zeros(1)
    for site in range(model.sites):
        can_take = spent + model.cost[site] <= model.budget
        can_skip = np.ones(len(masks), bool)
        for group, low, high in groups:
            if group >> site & 1:
                held = np.bitwise_count(masks & group)
                can_take &= held < high
                can_skip &= held >= low - (group >> site + 1).bit_count()
        masks = np.concatenate([masks[can_skip], masks[can_take] | 1 << site])
        spent = np.concatenate([spent[can_skip], spent[can_take] + model.cost[site]])
    return masks


def _benefits(model: PairModel, masks: Masks) -> Floats:
    """Eq. 3 of each mask, summed from a table for each block of sites and each pair of blocks."""
    pairs = np.triu(model.benefit, 1) + np.diag(model.own)
    blocks = _blocks(model.sites, masks)
    values = np.zeros(len(masks))
    for position, (sites, genes, index) in enumerate(blocks):
        values += (genes @ pairs[sites, sites] * genes).sum(axis=1)[index]
        for other_sites, other_genes, other_index in blocks[:position]:
            values += (other_genes @ pairs[other_sites, sites] @ genes.T)[other_index, index]
    return values


def _cheapest(model: Model, masks: Masks) -> Chromosome:
    cost = model.problem.cost[model.free]
    totals = np.zeros(len(masks))
    for sites, genes, index in _blocks(model.sites, masks):
        totals += (genes @ cost[sites])[index]
    return (masks[totals.argmin()] >> np.arange(model.sites) & 1).astype(bool)


def _blocks(sites: int, masks: Masks) -> list[tuple[slice, Floats, Masks]]:
    """For each block of sites: its place, the settings of its genes that occur, and which each mask has."""
    blocks = []
    for first in range(0, sites, TABLE_BITS):
        width = min(TABLE_BITS, sites - first)
        settings = masks >> first & (1 << width) - 1
        occurs = np.bincount(settings) > 0
        genes = (np.flatnonzero(occurs)[:, None] >> np.arange(width) & 1).astype(np.float64)
        blocks.append((slice(first, first + width), genes, (occurs.cumsum() - 1)[settings]))
    return blocks
