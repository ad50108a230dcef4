"""The stages before the search, for those who want to look at them or edit them."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import InfeasibleError, Notice, ReaderplanError
from pipeline.goals import study_of
from pipeline.goals.benefit.formulations import Formulation
from pipeline.goals.benefit.matrix import benefit_matrix
from pipeline.network.distances import Road
from pipeline.planning.choice import Choice
from pipeline.scoring.live.listed_signs import listed_signs
from pipeline.solve import PaperSettings, solve

_CLASH_SECONDS = 5  # `check` looks this long for a clash of rules


def segment_statistics(corridor: Corridor) -> pd.DataFrame:
    """Work out each segment's travel time.

    Args:
        corridor: One with segments.

    Returns:
        A row for each segment and period, with `mean_s`, `std_s` and their `source`. Warnings are in
        `attrs["warnings"]`.

    Raises:
        InputError: No table serves a segment or, under `strict`, one is off every grid.
    """
    return study_of(corridor).traffic.statistics


def link_benefits(
    corridor: Corridor, statistics: pd.DataFrame | None = None, formulation: str | Formulation | None = None
) -> pd.DataFrame:
    """Work out each link's benefit factor.

    Args:
        corridor: Its sites are the links' ends.
        statistics: From `segment_statistics`, perhaps edited. By default they are worked out.
        formulation: A name or a function. By default, the corridor's setting.

    Returns:
        A square table like the paper's Table 2: row = from, column = to, NaN = no link. Its `attrs` hold
        the "formulation" and any "warnings".

    Raises:
        InputError: The statistics do not fit the corridor, or the formulation fails.
    """
    return benefit_matrix(study_of(corridor, statistics=statistics), formulation)


def check(corridor: Corridor) -> tuple[list[Notice], Road | None]:
    """Return the warnings of every stage, with a clash of rules if a few seconds show one, and the road."""
    choice = Choice.of(study_of(corridor))
    warnings = list(choice.warnings)
    if corridor.signs is not None:
        choice.study.once(listed_signs)  # a sign with no route is an error
    shortest_search = PaperSettings(population=2, generations=1)  # any plan at all will do
    try:
        solve(choice.problem, "paper-ga", time_limit=_CLASH_SECONDS, paper_ga=shortest_search)
    except InfeasibleError as error:  # only a warning, since flags may yet change the rules
        warnings.append(Notice(str(error), "rules"))
    except ReaderplanError:  # out of time, with neither plan nor proof
        pass
    return warnings, choice.study.road if choice.study.has_road else None


def stage_warnings(corridor: Corridor, stages: Iterable[pd.DataFrame | None]) -> list[str]:
    """Return the corridor's warnings, then those that the stages' tables carry."""
    warnings: list[str] = list(corridor.warnings)
    for stage in stages:
        if stage is not None:
            warnings += stage.attrs.get("warnings", ())
    return warnings
