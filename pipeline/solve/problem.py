"""The reader location problem (Eq. 3 to 5) as arrays, and the answer to it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.sparse import csr_array

if TYPE_CHECKING:
    from pipeline.solve.model import Model
    from pipeline.solve.run import SolverRun

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Chromosome = NDArray[np.bool_]  # one gene a site: True where there is a reader (Eq. 2)


@dataclass(frozen=True)
class Loosening:
    """Ever looser settings of one rule: `at(1)` is the nearest, `at(steps)` the loosest."""

    steps: int
    at: Callable[[int], Rule]


@dataclass(frozen=True, eq=False)
class Rule:
    """A siting rule in the one form solvers know: each group of sites holds `least` to `most` readers."""

    text: str  # as the user would say it: "max_gap = 4 mi"
    groups: csr_array  # groups x sites, ones where the site is in the group
    least: int = 0
    most: int | None = None
    loosening: Loosening | None = None  # searched for the least change that works, when rules clash

    @classmethod
    def over(
        cls,
        text: str,
        groups: Iterable[Sequence[int]],
        sites: int,
        least: int = 0,
        most: int | None = None,
        loosening: Loosening | None = None,
    ) -> Rule:
        """A rule over groups given as lists of site positions."""
        members = [np.asarray(group, dtype=np.int32) for group in groups]
        starts = np.cumsum([0, *map(len, members)])
        columns = np.concatenate([np.empty(0, np.int32), *members])
        matrix = csr_array((np.ones(len(columns), np.int32), columns, starts), shape=(len(members), sites))
        return cls(text, matrix, least, most, loosening)


class Tracker(Protocol):
    """One plan, and what each change to it would be worth."""

    @property
    def value(self) -> float: ...

    def flip(self, site: int) -> None:
        """Add a reader at the site, or drop the one that is there."""

    def gains(self, sites: Integers) -> Floats:
        """What flipping each of these sites, alone, would add to the value."""


class Objective(ABC):
    """What a set of sites is worth. More is better, so an error is given with a minus sign."""

    @abstractmethod
    def __call__(self, chromosome: Chromosome) -> float: ...

    @abstractmethod
    def tracker(self, chromosome: Chromosome) -> Tracker: ...

    @abstractmethod
    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        """Offer better plans to `run` and tighten its bound, as the solver "auto", "ga" or "exact" should."""

    def prepare(self, model: Model) -> Model:
        """The model, with whatever this objective's methods need added to it."""
        return model


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose sites so that the objective is greatest, within the reader count, the budget and the rules."""

    objective: Objective
    cost: Floats
    readers: int | None = None  # exactly this many (Eq. 4)
    max_readers: int | None = None
    budget: float | None = None  # Eq. 5
    rules: tuple[Rule, ...] = ()

    @property
    def sites(self) -> int:
        return len(self.cost)


@dataclass(frozen=True, eq=False)
class Solution:
    chromosome: Chromosome
    objective: float
    solver: str
    upper_bound: float | None = None
    optimal: bool = False  # true only when proven
    progress: tuple[float, ...] = ()  # the best objective after each generation
    stopped: str | None = None  # "time limit" or "interrupted", where the run was cut short
    seconds: float = 0.0
