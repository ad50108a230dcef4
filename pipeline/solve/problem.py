"""The reader location problem (Eq. 3 to 5) as arrays, and the answer to it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Chromosome = NDArray[np.bool_]  # one gene a site: True where there is a reader (Eq. 2)


@dataclass(frozen=True)
class Ladder:
    """Ever looser settings of one rule: `rung(1)` is the nearest, `rung(rungs)` the loosest."""

    rungs: int
    rung: Callable[[int], Rule]


@dataclass(frozen=True, eq=False)
class Rule:
    """A siting rule in the one form solvers know: each group of sites holds `least` to `most` readers."""

    text: str  # as the user would say it: "max_gap = 4 mi"
    groups: csr_array  # groups x sites, ones where the site is in the group
    least: int = 0
    most: int | None = None
    ladder: Ladder | None = None  # searched for the least change that works, when rules clash

    @classmethod
    def over(
        cls,
        text: str,
        groups: Iterable[Sequence[int]],
        sites: int,
        least: int = 0,
        most: int | None = None,
        ladder: Ladder | None = None,
    ) -> Rule:
        """A rule over groups given as lists of site positions."""
        members = [np.asarray(group, dtype=np.int32) for group in groups]
        starts = np.cumsum([0, *map(len, members)])
        columns = np.concatenate([np.empty(0, np.int32), *members])
        matrix = csr_array((np.ones(len(columns), np.int32), columns, starts), shape=(len(members), sites))
        return cls(text, matrix, least, most, ladder)


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose sites so that the benefit is greatest, within the reader count, the budget and the rules."""

    benefit: Floats  # symmetric: b_ij + b_ji at [i, j] and [j, i]; a site's own benefit at [i, i]
    cost: Floats
    readers: int | None = None  # exactly this many (Eq. 4)
    max_readers: int | None = None
    budget: float | None = None  # Eq. 5
    rules: tuple[Rule, ...] = ()

    @property
    def sites(self) -> int:
        return len(self.cost)

    def objective(self, chromosome: Chromosome) -> float:
        """Eq. 3: each pair of readers counts once, and so does each reader's own benefit."""
        among = self.benefit[np.ix_(chromosome, chromosome)]
        return float((among.sum() + among.trace()) / 2)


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
