"""What each reader of a plan is worth, and what to do if it cannot be built."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.planning.choice import Choice
from pipeline.solve import Problem, broken_rules

_ROUNDING = 1e-11  # of the objective: a difference this small is a tie


def readers_table(choice: Choice, chromosome: np.ndarray) -> pd.DataFrame:
    """A row for each reader. A substitute is the best single swap that keeps every rule."""
    study, problem, sites = choice.study, choice.problem, choice.study.corridor.sites
    chosen = np.flatnonzero(chromosome)
    table = sites.loc[chosen, ["site", "name", "status"]]
    if study.has_road:
        road = study.road
        table[f"distance_{road.unit}"] = road.sites_along(table["site"])
        if road.mileposts is not None:
            read = [road.mileposts.loc[list(road.site_nodes[site])] for site in table["site"]]
            table["route"] = pd.array([each["route"].iloc[0] for each in read], dtype="str")
            table["direction"] = pd.array(
                [" and ".join(each["direction"].unique()) for each in read], dtype="str"
            )
            table["milepost" if road.unit == "mi" else "km"] = table[f"distance_{road.unit}"]
    table["cost"] = problem.cost[chosen]

    tracker = problem.objective.tracker(chromosome)
    value, goal = tracker.value, choice.goal

    def loss(after: float) -> float:
        tie = abs(after - value) <= _ROUNDING * abs(value)
        return 0.0 if tie else goal.gain(goal.score(after), goal.score(value))

    held = [rule.groups @ chromosome.astype(int) for rule in problem.rules]
    losses, substitutes, swap_losses = [], [], []
    for site in chosen.tolist():
        tracker.flip(site)
        candidates = np.flatnonzero(_may_replace(problem, chromosome, held, site))
        gains = tracker.gains(candidates)
        ranked = np.argsort(-gains, kind="stable")
        best = next((at for at in ranked if _swap_is_sound(problem, chromosome, site, candidates[at])), None)
        losses.append(loss(tracker.value))
        substitutes.append(None if best is None else sites.at[candidates[best], "site"])
        swap_losses.append(np.nan if best is None else loss(tracker.value + gains[best]))
        tracker.flip(site)
    table[goal.loss_column], table["substitute"] = np.array(losses), pd.array(substitutes, dtype="str")
    table[f"{goal.loss_column}_with_substitute"] = np.array(swap_losses)
    if sites["lat"].notna().any():
        table[["lat", "lon"]] = sites.loc[chosen, ["lat", "lon"]]
    return table.reset_index(drop=True)


def _may_replace(
    problem: Problem, chromosome: np.ndarray, held: list[np.ndarray], leaving: int
) -> np.ndarray:
    """The sites that could take the place of `leaving`. Generous with the budget: a swap is checked after."""
    allowed = ~chromosome
    if problem.budget is not None:
        others = problem.cost[chromosome].sum() - problem.cost[leaving]
        allowed &= others + problem.cost <= problem.budget * (1 + 1e-6)
    alone = np.eye(1, problem.sites, leaving, dtype=int)[0]
    for rule, readers in zip(problem.rules, held, strict=True):
        left = readers - rule.groups @ alone
        short = (left < rule.least).astype(int)
        allowed &= short @ rule.groups == short.sum()
        if rule.most is not None:
            allowed &= (left >= rule.most).astype(int) @ rule.groups == 0
    return allowed


def _swap_is_sound(problem: Problem, chromosome: np.ndarray, leaving: int, entering: int) -> bool:
    swapped = chromosome.copy()
    swapped[[leaving, entering]] = False, True
    return not broken_rules(problem, swapped)
