"""The table of chosen sites: what each is worth, and what to do if it cannot be built."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.planning import Plan
from pipeline.report.sentences import benefit_text
from pipeline.siting.road import Road
from pipeline.solve import Problem, broken_rules


def readers_table(plan: Plan, road: Road | None) -> pd.DataFrame:
    """A row for each reader. A substitute is the best single swap that keeps every rule."""
    problem, chromosome, sites = plan._problem, plan._solution.chromosome, plan.corridor.sites
    chosen = np.flatnonzero(chromosome)
    worth = _site_worth(plan)
    table = sites.loc[chosen, ["site", "name", "status"]]
    if road:
        table[f"distance_{road.unit}"] = road.along[table["site"]].to_numpy()
    table["cost"], table["benefit_lost"] = problem.cost[chosen], worth[chosen]

    held = [rule.groups @ chromosome.astype(int) for rule in problem.rules]
    substitutes, losses = [], []
    for site in chosen.tolist():
        gain = worth - problem.benefit[site]
        best = _best_swap(problem, chromosome, site, gain, _keeps_rules(problem, held, site) & ~chromosome)
        substitutes.append(None if best is None else sites.at[best, "site"])
        losses.append(np.nan if best is None else worth[site] - gain[best])
    table["substitute"], table["benefit_lost_with_substitute"] = (
        pd.array(substitutes, dtype="str"),
        np.array(losses),
    )
    if sites["lat"].notna().any():
        table[["lat", "lon"]] = sites.loc[chosen, ["lat", "lon"]]
    return table.reset_index(drop=True)


def _site_worth(plan: Plan) -> np.ndarray:
    """Each site's own benefit, plus that of its links with the plan's readers."""
    benefit, chromosome = plan._problem.benefit, plan._solution.chromosome
    return np.asarray(benefit[chromosome].sum(axis=0) + np.where(chromosome, 0, benefit.diagonal()))


def _keeps_rules(problem: Problem, held: list[np.ndarray], leaving: int) -> np.ndarray:
    """The sites that could take the place of `leaving` as far as the siting rules go."""
    allowed = np.ones(problem.sites, dtype=bool)
    alone = np.eye(1, problem.sites, leaving, dtype=int)[0]
    for rule, readers in zip(problem.rules, held, strict=True):
        left = readers - rule.groups @ alone
        short = (left < rule.least).astype(int)
        allowed &= short @ rule.groups == short.sum()
        if rule.most is not None:
            allowed &= (left >= rule.most).astype(int) @ rule.groups == 0
    return allowed


def _best_swap(
    problem: Problem, chromosome: np.ndarray, leaving: int, gain: np.ndarray, allowed: np.ndarray
) -> int | None:
    if problem.budget is not None:  # generously: broken_rules has the last word
        allowed &= problem.cost[chromosome].sum() - problem.cost[leaving] + problem.cost <= problem.budget * (
            1 + 1e-6
        )
    candidates = np.flatnonzero(allowed)
    for site in candidates[np.argsort(-gain[candidates], kind="stable")]:
        swapped = chromosome.copy()
        swapped[[leaving, site]] = False, True
        if not broken_rules(problem, swapped):
            return int(site)
    return None


def for_people(table: pd.DataFrame) -> pd.DataFrame:
    """The readers table as text under readable headings, without the columns that say nothing."""
    shown = {"Site": table["site"]}
    if (table["name"] != "").any():
        shown["Name"] = table["name"]
    if (table["status"] != "candidate").any():
        shown["Status"] = table["status"]
    for column in table.filter(like="distance_"):
        shown[f"Along road ({column.removeprefix('distance_')})"] = table[column].map("{:,.2f}".format)
    shown["Cost"] = table["cost"].map("{:,.2f}".format)
    shown["Benefit lost without it"] = table["benefit_lost"].map(benefit_text)
    shown["Best substitute"] = pd.Series(
        [
            "none within the rules"
            if pd.isna(site)
            else f"{site} ({'loses' if lost >= 0 else 'gains'} {benefit_text(abs(lost))})"
            for site, lost in zip(table["substitute"], table["benefit_lost_with_substitute"], strict=True)
        ],
        dtype="str",
    )
    return pd.DataFrame(shown, dtype="str")
