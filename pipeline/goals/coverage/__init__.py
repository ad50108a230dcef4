"""The goal of Teodorovic et al.: a weighted mix of tag readings and origin-destination pairs covered."""

from __future__ import annotations

from pipeline.errors import InputError
from pipeline.goals.coverage.routes import passing_sites
from pipeline.goals.goal import Goal, Posed
from pipeline.study import Study


class Coverage(Goal):
    name = measure = "coverage"
    purpose = "Read many vehicles, and time some part of as many origin-destination pairs as can be."
    axis_label = "Coverage (share)"
    loss_column, loss_heading = "coverage_lost", "Coverage lost without it"

    def pose(self, study: Study) -> Posed:
        from pipeline.solve.covering.objective import RouteCover

        study.require_road(self.name)
        routes, weight = study.once(passing_sites), study.corridor.settings.coverage_weight
        own = weight * routes.readings / (routes.readings.sum() or 1.0)
        passing = routes.passing if weight < 1 else routes.passing[:0]
        objective = RouteCover(own, passing, (1 - weight) * routes.share_of_pairs[: passing.shape[0]])
        return Posed(objective, study.trip_warnings)

    def fits(self, study: Study) -> bool:
        try:
            study.once(passing_sites)
        except InputError:
            return False
        return True

    def text(self, score: float) -> str:
        return f"{score:.2%}"
