"""Formulations side by side: where they agree, and what following the wrong one would lose."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.benefits import formulation_names, link_benefits
from pipeline.corridor import Corridor, with_settings
from pipeline.lookup.statistics import segment_statistics
from pipeline.planning import Plan, Progress, plan
from pipeline.siting.even import evenly_spaced
from pipeline.siting.problem import chromosome_of
from pipeline.siting.road import measure_road
from pipeline.solve import broken_rules

EVEN, YOURS = "evenly spaced", "your sites"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    corridor: Corridor
    plans: Mapping[str, Plan]  # by formulation
    choices: pd.DataFrame  # sites, cost and broken_rules of each of those plans, and of the baselines
    scores: pd.DataFrame  # each choice (row) scored by each formulation (column)
    against_measured: (
        pd.DataFrame | None
    )  # each formulation's link CVs against the readings', if there are any

    @property
    def losses(self) -> pd.DataFrame:
        """The share of a formulation's own best benefit (column) that a choice (row) gives up."""
        best = pd.Series({name: each.objective for name, each in self.plans.items()})
        return (1 - self.scores / best.where(best > 0)).fillna(0.0).round(12) + 0.0

    @property
    def agreed_sites(self) -> list[str]:
        """The sites in every formulation's plan."""
        first, *others = (each.sites for each in self.plans.values())
        shared = set(first).intersection(*others)
        return [site for site in first if site in shared]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for each in self.plans.values() for warning in each.warnings))


def compare(
    corridor: Corridor, sites: Collection[str] | None = None, *, progress: Progress | None = None
) -> Comparison:
    """Plan under every formulation that applies, and score each plan by all of them.

    An evenly spaced plan with as many readers is scored too, and so are `sites` if given.
    """
    yours = {} if sites is None else {YOURS: chromosome_of(corridor, sites)}
    plans = _plans(corridor, progress)
    own = plans.get(corridor.settings.formulation) or next(iter(plans.values()))
    even = evenly_spaced(corridor.sites, measure_road(corridor), len(own.sites))
    chosen = {name: each._solution.chromosome for name, each in plans.items()}
    chosen |= {EVEN: chromosome_of(corridor, even), **yours}
    choices = pd.DataFrame(
        {
            "sites": [list(corridor.sites["site"][genes]) for genes in chosen.values()],
            "cost": [own._problem.cost[genes].sum() for genes in chosen.values()],
            "broken_rules": [broken_rules(own._problem, genes) for genes in chosen.values()],
        },
        index=list(chosen),
    )
    scores = {
        name: [each._problem.objective(genes) for genes in chosen.values()] for name, each in plans.items()
    }
    accuracy = _against_measured(plans) if "measured" in plans else None
    return Comparison(corridor, plans, choices, pd.DataFrame(scores, choices.index), accuracy)


def _plans(corridor: Corridor, progress: Progress | None) -> dict[str, Plan]:
    if corridor.segments is None:
        return {"given": plan(corridor, progress=progress)}
    statistics, plans = segment_statistics(corridor), {}
    for name in formulation_names():
        if name != "measured" or corridor.travel_times is not None:
            plans[name] = plan(with_settings(corridor, formulation=name), statistics, progress=progress)
            if plans[name]._solution.stopped == "interrupted":
                raise KeyboardInterrupt  # half a comparison would mislead
    return plans


def _against_measured(plans: Mapping[str, Plan]) -> pd.DataFrame | None:
    """Over links of two segments or more: on one segment, Eq. 6 and 7 are its measured CV by definition."""
    measured = plans["measured"]
    segments = link_benefits(measured.corridor, measured.statistics, lambda links: links.sum(1.0)).to_numpy()
    truth = measured.benefits.to_numpy()
    links = (segments > 1.5) & (truth > 0)
    if not links.any():
        return None
    rows = {}
    for name, each in plans.items():
        if name != "measured":
            ratio = each.benefits.to_numpy()[links] / truth[links]
            low, median, high = np.quantile(ratio, [0.1, 0.5, 0.9])
            rows[name] = {
                "links": int(links.sum()),
                "median_ratio": median,
                "ratio_p10": low,
                "ratio_p90": high,
                "median_error": np.median(np.abs(ratio - 1)),
            }
    return pd.DataFrame.from_dict(rows, orient="index")
