"""The goal of publishing accurate travel times: the least error over trips."""

from __future__ import annotations

import math

from pipeline.corridor import Settings
from pipeline.errors import Notice
from pipeline.files import limits
from pipeline.goals.goal import Goal, Posed
from pipeline.study import Study


class Accuracy(Goal):
    name, measure, more_is_better = "accuracy", "error", False
    purpose = "Publish trip times that are as near the truth as can be."
    axis_label = "Error of trip times (s)"
    loss_column, loss_heading = "error_added_s", "Error added without it"

    def pose(self, study: Study) -> Posed:
        from pipeline.goals.accuracy.search_error import search_objective

        study.require_road(self.name)
        for count, limit, what in _sizes(study):
            remedy = "Plan the road in parts, or use the goal benefit"
            limits.enforce(count, limit, f"{what} under the goal accuracy", study.corridor.name, remedy)
        objective = search_objective(study)
        warnings = list(study.trip_warnings)
        if study.corridor.settings.max_error and study.traffic.basis == "tables":
            message = (
                "Errors from the lookup tables are far below the road's, so this plan will not keep within "
                "max_error. Give readings, or measured mean_s and std_s."
            )
            warnings.append(Notice(message, "tables"))
        return Posed(objective, tuple(warnings))

    def fits(self, study: Study) -> bool:
        return all(count <= limit for count, limit, _ in _sizes(study))

    def score(self, value: float) -> float:
        return math.sqrt(max(-value, 0.0)) + 0.0

    def text(self, score: float) -> str:
        return f"{score:,.0f} s" if score >= 100 else f"{score:.3g} s"

    def enough(self, settings: Settings) -> tuple[float, str] | None:
        target = settings.max_error
        return None if target is None else (-(target.seconds**2) * (1 + 1e-12), f"max_error = {target}")


def _sizes(study: Study) -> list[tuple[int, int, str]]:
    segments, periods = len(study.network.segments), sum(map(bool, study.corridor.periods.values()))
    return [
        (len(study.corridor.sites), limits.ACCURACY_SITES, "sites"),
        (segments, limits.ACCURACY_SEGMENTS, "segments"),
        (periods * segments**2, limits.ACCURACY_CELLS, "periods x segments x segments"),
    ]
