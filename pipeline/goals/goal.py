"""The interface through which plan, compare, sweep, re-optimization and the report know a goal."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import pandas as pd

from pipeline.corridor import Settings
from pipeline.errors import Notice
from pipeline.solve import Objective
from pipeline.study import Study


@dataclass(frozen=True, eq=False)
class Posed:
    """A goal applied to one corridor."""

    objective: Objective  # scores sets of sites, searches for the best and bounds it
    warnings: tuple[Notice, ...] = ()
    benefits: pd.DataFrame | None = None  # of each link, for a goal that has such a thing


class Goal(ABC):
    name: str  # as the `goal` setting gives it
    purpose: str  # in a sentence, for people choosing one
    measure: str  # the score's name in a sentence: "the benefit is ..."
    axis_label: str
    loss_column: str  # of readers.csv: how much worse the score is without a reader
    loss_heading: str
    more_is_better = True

    @abstractmethod
    def pose(self, study: Study) -> Posed:
        """Raises InputError if the corridor lacks what the goal needs, or is past its limits."""

    @abstractmethod
    def text(self, score: float) -> str:
        """A score, or a difference of two, for a person."""

    def score(self, value: float) -> float:
        """The plan's `objective` for a value of the solver's, which always takes more to be better."""
        return value

    def gain(self, old: float, new: float) -> float:
        """By how much the score `new` is better than `old`."""
        return new - old if self.more_is_better else old - new

    def fits(self, study: Study) -> bool:
        """Whether a corridor with segments is within the goal's limits."""
        return True

    def enough(self, settings: Settings) -> tuple[float, str] | None:
        """Where the settings ask for the cheapest plan that is good enough: the solver's value, and
        in words.
        """
        return None

    def doubts(self, study: Study, sites: list[str], score: float) -> list[Notice]:
        """Warnings about a plan."""
        return []
