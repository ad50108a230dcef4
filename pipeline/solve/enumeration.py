"""Complete enumeration of a small problem. It needs nothing compiled.

All plans are held at once, as an array of bit masks. Bit j of a mask is the gene of site j.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.model import Model
from pipeline.solve.pair_model import PairModel
from pipeline.solve.run import SolverRun

Masks = NDArray[np.int64]

ALWAYS_SITES = 22  # 4 million plans at most
MASK_SITES = 62  # as many as fit in a mask
FEW_PLANS = 100_000
BLOCK_SITES = 11  # a table for two blocks then has 4 million entries at most
PLANS_BETWEEN_TICKS = 500


class Block(NamedTuple):
    """A few consecutive sites, whose part of a sum is worked out once for each pattern of their genes."""

    sites: slice
    patterns: Floats  # the patterns that occur x the block's sites, as 0 and 1
    pattern_of: Integers  # for each mask, its row of `patterns`


def is_small(model: Model) -> bool:
    """Return whether the model has few enough plans for `best_plan` and `cheapest_plan`."""
    if model.sites <= ALWAYS_SITES:
        return True
    return model.sites <= MASK_SITES and model.count_plans(FEW_PLANS) < FEW_PLANS


def best_plan(model: PairModel) -> Chromosome:
    """Return the plan of greatest benefit, and of those the cheapest. The model must allow some plan."""
    masks = _allowed_masks(model)
    values = _benefits(model, masks)
    return _cheapest(model, masks[values == values.max()])


def try_every_plan(model: Model, run: SolverRun, most: int) -> bool:
    """Prove the best plan under any objective by scoring each, if there are at most `most` of them.

    Returns whether it did so.
    """
    if model.sites > MASK_SITES:
        return False
    if model.sites > ALWAYS_SITES and model.count_plans(most + 1) > most:
        return False
    masks = _allowed_masks(model)
    if len(masks) > most:
        return False

    for first in range(0, len(masks), PLANS_BETWEEN_TICKS):
        run.tick("trying every plan")
        for plan in _genes(masks[first : first + PLANS_BETWEEN_TICKS], model.sites):
            if model.objective(plan) >= run.best:
                run.offer(model, plan)
    run.tighten(run.best)
    return True


def cheapest_plan(model: Model) -> Chromosome | None:
    """Return the cheapest allowed plan, or None if no plan is allowed."""
    masks = _allowed_masks(model)
    if not len(masks):
        return None
    return _cheapest(model, masks)


def _genes(masks: Masks, sites: int) -> Chromosome:
    """Return the masks' first so many bits, with a row for each mask."""
    return ((masks[:, None] >> np.arange(sites)) & 1).astype(bool)


def _allowed_masks(model: Model) -> Masks:
    """Return every allowed plan.

    The sites are decided one by one, and a partial plan is dropped as soon as it cannot be completed.
    """
    members = model.groups @ (1 << np.arange(model.sites))
    groups = set(zip(members.tolist(), model.low.tolist(), model.high.tolist(), strict=True))
    every_site = (1 << model.sites) - 1
    groups.add((every_site, model.fewest, model.most))

    masks = np.zeros(1, np.int64)
    spent = np.zeros(1)
    for site in range(model.sites):
        bit = 1 << site
        can_take = spent + model.cost[site] <= model.budget
        can_skip = np.ones(len(masks), bool)
        for group, low, high in groups:
            if group & bit:
                held = np.bitwise_count(masks & group)
                still_to_come = (group >> (site + 1)).bit_count()
                can_take &= held < high
                can_skip &= held >= low - still_to_come
        masks = np.concatenate([masks[can_skip], masks[can_take] | bit])
        spent = np.concatenate([spent[can_skip], spent[can_take] + model.cost[site]])
    return masks


def _benefits(model: PairModel, masks: Masks) -> Floats:
    """Return Eq. 3 of each mask, summed from a table for each block of sites and each pair of blocks."""
    pairs = np.triu(model.benefit, 1) + np.diag(model.own)
    blocks = _blocks(model.sites, masks)
    values = np.zeros(len(masks))
    for position, block in enumerate(blocks):
        within = (block.patterns @ pairs[block.sites, block.sites] * block.patterns).sum(axis=1)
        values += within[block.pattern_of]
        for earlier in blocks[:position]:
            between = earlier.patterns @ pairs[earlier.sites, block.sites] @ block.patterns.T
            values += between[earlier.pattern_of, block.pattern_of]
    return values


def _cheapest(model: Model, masks: Masks) -> Chromosome:
    """Return the plan of the cheapest of these masks."""
    totals = np.zeros(len(masks))
    for block in _blocks(model.sites, masks):
        pattern_costs = block.patterns @ model.true_cost[block.sites]
        totals += pattern_costs[block.pattern_of]
    return _genes(masks[[totals.argmin()]], model.sites)[0]


def _blocks(sites: int, masks: Masks) -> list[Block]:
    """Cut the sites into blocks, and find the patterns that the masks have in each."""
    blocks = []
    for first in range(0, sites, BLOCK_SITES):
        width = min(BLOCK_SITES, sites - first)
        bits = (masks >> first) & ((1 << width) - 1)
        occurs = np.bincount(bits) > 0
        patterns = _genes(np.flatnonzero(occurs), width).astype(np.float64)
        row_of_bits = occurs.cumsum() - 1
        blocks.append(Block(slice(first, first + width), patterns, row_of_bits[bits]))
    return blocks
