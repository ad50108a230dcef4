"""What the branch and bound asks of a bound. The linear and the semidefinite bound both provide it.

Work is counted in steps of about a nanosecond, so that the search does not depend on the clock.
"""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

from pipeline.solve.arrays import Chromosome, Floats, Integers


class Certificate(NamedTuple):
    """Upper bounds on a branch's plans, which hold however far its iterations are from converging."""

    bound: float  # on all of them
    with_reader: Floats  # for each free site: on those that have a reader there
    without_reader: Floats  # and on those that have none


class TreeSettings(NamedTuple):
    """How the tree works with one kind of bound."""

    setup_work: int  # of making a branch
    patience: int  # a branch is split if its bound, falling as it last did, needs more rounds than this
    root_patience: int  # the same before the first split, where a better bound helps every branch
    most_rounds: int  # for one branch
    shrink_share: float  # with this share of its sites decided, a branch goes on without them, unsplit


class Branch(Protocol):
    """A branch is the plans with some sites decided, and an iterative method that bounds them."""

    sites: Integers  # those still free; the arrays below have an entry for each

    @property
    def iteration_work(self) -> int:
        """The work of one iteration."""

    @property
    def certify_work(self) -> int:
        """The work of one call of `certify`."""

    def iterate(self, iterations: int) -> None:
        """Move toward the optimum of the relaxation."""

    def certify(self) -> Certificate:
        """Return the bounds that the present multipliers prove."""

    def fractions(self) -> Floats:
        """Return each site's y in the relaxation, from about 0 to about 1."""

    def branching_scores(self) -> Floats:
        """Return how much there is to gain by deciding each site."""

    def warm_start(self) -> Any:
        """Return the state from which the branches below go on. It must have an `nbytes`."""


class Bounding(Protocol):
    """A kind of bound, made ready for one model."""

    @property
    def settings(self) -> TreeSettings:
        """How the tree should work with it."""

    def branch(self, fixed: Chromosome, free: Chromosome, warm_start: Any) -> Branch:
        """Return the branch whose plans have the fixed readers, and others only at the free sites."""
