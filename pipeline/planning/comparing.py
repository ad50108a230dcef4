"""Formulations side by side: where they agree, and what following the wrong one would lose."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import Notice
from pipeline.goals import GOALS, find_goal
from pipeline.goals.benefit.formulations import formulation_names
from pipeline.goals.benefit.matrix import benefit_matrix
from pipeline.planning.choice import Choice, even_sites
from pipeline.planning.result import Plan
from pipeline.planning.search import plan_of
from pipeline.siting.posing import chromosome_of
from pipeline.solve.run import Progress
from pipeline.study import Study

EVEN, YOURS = "evenly spaced", "your sites"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Several plans of one corridor, each scored by the others' measures.

    Attributes:
        plans: By formulation, or by goal for the goals other than benefit.
        choices: The sites, cost and broken rules of each plan and baseline.
        scores: Each choice (row) by each measure (column).
        losses: The same, as the share by which it is worse than that measure's own plan.
        agreed_sites: The sites in every formulation's plan.
        against_measured: Each formulation's link CVs against those of the readings, if there are any.
    """

    corridor: Corridor
    plans: Mapping[str, Plan]
    choices: pd.DataFrame
    scores: pd.DataFrame
    against_measured: pd.DataFrame | None

    @property
    def losses(self) -> pd.DataFrame:
        """The share by which a choice (row) is worse than a measure's own plan (column)."""
        best = pd.Series({name: each.objective for name, each in self.plans.items()})
        sign = pd.Series({name: find_goal(each.goal).gain(0, 1) for name, each in self.plans.items()})
        return (sign * (1 - self.scores / best.where(best > 0))).fillna(0.0).round(12) + 0.0

    @property
    def agreed_sites(self) -> list[str]:
        """The sites in every formulation's plan."""
        first, *others = (each.sites for each in self.plans.values() if each.goal == "benefit")
        shared = set(first).intersection(*others)
        return [site for site in first if site in shared]

    @property
    def warnings(self) -> list[Notice]:
        return list(dict.fromkeys(warning for each in self.plans.values() for warning in each.warnings))


def compare(
    corridor: Corridor, sites: Collection[str] | None = None, *, progress: Progress | None = None
) -> Comparison:
    """Plan under every formulation that applies, and score each plan by all of them.

    The other goals take part too if the corridor has one of them, or has trips.

    Args:
        corridor: Its reader count, budget and rules hold for every plan.
        sites: Your own choice, to score beside the plans and an evenly spaced one with as many readers.
        progress: As for `plan`.

    Returns:
        The comparison.

    Raises:
        InputError: One of `sites` is not the corridor's.
        InfeasibleError: No plan can meet the rules.
    """
    yours = {} if sites is None else {YOURS: chromosome_of(corridor, sites)}
    study = Study(corridor, progress=progress)
    rivals: dict[str, Choice] = {}
    plans: dict[str, Plan] = {}
    own_name, studies = _rivals(study)
    for name in sorted(studies, key=lambda name: name != own_name):
        each = studies[name]
        if plans and corridor.settings.max_error:  # the others get what that cost
            each = each.under(budget=plans[own_name].cost, max_error=None)
        choice = rivals[name] = Choice.of(each)
        plans[name] = plan_of(choice, choice.solve(progress=progress))
        if plans[name].search.stopped == "interrupted":
            raise KeyboardInterrupt  # half a comparison would mislead
    rivals, plans = {name: rivals[name] for name in studies}, {name: plans[name] for name in studies}
    own, even = rivals[own_name], even_sites(study, len(plans[own_name].sites))
    chosen = {name: chromosome_of(corridor, each.sites) for name, each in plans.items()}
    chosen |= {EVEN: chromosome_of(corridor, even), **yours}
    choices = pd.DataFrame(
        {
            "sites": [own.sites(genes) for genes in chosen.values()],
            "cost": [own.cost(genes) for genes in chosen.values()],
            "broken_rules": [own.broken_rules(genes) for genes in chosen.values()],
        },
        index=list(chosen),
    )
    scores = {name: [each.score(genes) for genes in chosen.values()] for name, each in rivals.items()}
    ratios = _against_measured(study, plans) if "measured" in plans else None
    return Comparison(corridor, plans, choices, pd.DataFrame(scores, choices.index), ratios)


def _rivals(study: Study) -> tuple[str, dict[str, Study]]:
    """The name of the corridor's own plan, and the studies of all.

    The goals other than benefit take part where the corridor has chosen one, or gives trips.
    """
    settings = study.corridor.settings
    if not study.has_road:
        return "given", {"given": study}
    names = [name for name in formulation_names() if name != "measured" or study.traffic.samples]
    studies = {name: study.under(goal="benefit", formulation=name, max_error=None) for name in names}
    if settings.goal != "benefit" or study.corridor.trips is not None:
        for name, goal in GOALS.items():
            if name == settings.goal != "benefit":
                studies[name] = study
            elif name != "benefit" and goal.fits(study):
                studies[name] = study.under(goal=name, max_error=None)
    own = settings.formulation if settings.goal == "benefit" else settings.goal
    return own if own in studies else names[0], studies


def _against_measured(study: Study, plans: Mapping[str, Plan]) -> pd.DataFrame | None:
    """Over links of two segments or more: on one segment, Eq. 6 and 7 are its measured CV by definition."""
    benefits = {name: each.benefits.to_numpy() for name, each in plans.items() if each.benefits is not None}
    segments = benefit_matrix(study, lambda links: links.sum(1.0)).to_numpy()
    truth = benefits.pop("measured")
    links = (segments > 1.5) & (truth > 0)
    if not links.any():
        return None
    rows = {}
    for name, matrix in benefits.items():
        ratio = matrix[links] / truth[links]
        low, median, high = np.quantile(ratio, [0.1, 0.5, 0.9])
        rows[name] = {
            "links": int(links.sum()),
            "median_ratio": median,
            "ratio_p10": low,
            "ratio_p90": high,
            "median_error": np.median(np.abs(ratio - 1)),
        }
    return pd.DataFrame.from_dict(rows, orient="index")
