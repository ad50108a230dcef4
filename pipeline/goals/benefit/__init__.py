"""The goal of Arafeh and Rakha: the greatest sum of benefit factors over links with a reader at both ends."""

from __future__ import annotations

from pipeline.errors import Notice, notices
from pipeline.goals.benefit.matrix import benefit_matrix, edited_matrix, pair_benefits
from pipeline.goals.goal import Goal, Posed
from pipeline.solve import PairSum
from pipeline.study import Study

_LIGHT_VPHPL = 300


class Benefit(Goal):
    name = measure = "benefit"
    purpose = "Time the links whose travel time varies most, by the method of Arafeh and Rakha."
    axis_label = "Benefit (sum of link factors, no unit)"
    loss_column, loss_heading = "benefit_lost", "Benefit lost without it"

    def pose(self, study: Study) -> Posed:
        benefits = (
            benefit_matrix(study) if study.benefits is None else edited_matrix(study.corridor, study.benefits)
        )
        warnings = notices(benefits.attrs.get("warnings", ()), "formulation")
        return Posed(PairSum(pair_benefits(study.corridor, benefits)), warnings, benefits)

    def text(self, score: float) -> str:
        return f"{score:,.3f}" if abs(score) >= 0.1 or not score else f"{score:.3g}"

    def doubts(self, study: Study, sites: list[str], score: float) -> list[Notice]:
        if not score:
            return [
                Notice(
                    "The plan has no benefit: no link whose travel time varies has a reader at both ends.",
                    "plan",
                )
            ]
        if study.has_road and (share := _light_share(study, sites)) > 0.5:
            message = (
                f"The plan rests on light traffic: {share:.0%} of the road between its readers has under "
                f"{_LIGHT_VPHPL} veh/h/ln. In the tables, vehicles on an empty road differ most, but few "
                "trips gain. --goal accuracy counts the trips."
            )
            return [Notice(message, "plan")]
        return []


def _light_share(study: Study, sites: list[str]) -> float:
    """Of the road in the plan's sections, that which is looked up and lightly used in every period."""
    segments, statistics = study.corridor.segments, study.traffic.statistics
    assert segments is not None
    per_lane = (segments["demand_vph"] + segments["on_ramp_vph"]) / segments["lanes"]
    light = (per_lane.groupby(segments["segment"], sort=False).max() < _LIGHT_VPHPL).to_numpy()
    light = (
        light
        & (statistics["source"] != "measured").groupby(statistics["segment"], sort=False).any().to_numpy()
    )
    if not light.any():
        return 0.0
    timed = list(
        {
            segment
            for section in study.router.sections(study.network.positions_read(sites))
            for segment in section
        }
    )
    length = study.network.segments["length_m"].to_numpy()[timed]
    return float(length @ light[timed] / (length.sum() or 1.0))
