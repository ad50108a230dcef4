"""The goal of Arafeh and Rakha: the greatest sum of benefit factors over links with a reader at both ends."""

from __future__ import annotations

from pipeline.errors import Notice, notices
from pipeline.goals.benefit.matrix import benefit_matrix, edited_matrix, pair_benefits
from pipeline.goals.goal import Goal, Posed
from pipeline.goals.study import Study
from pipeline.solve import PairSum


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
        message = "The plan has no benefit: no link whose travel time varies has a reader at both ends."
        return [] if score else [Notice(message, "plan")]
