"""How a search asks what a set of sites is worth."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Protocol

from pipeline.solve.arrays import Chromosome, Floats, Integers


class Tracker(Protocol):
    """A tracker holds one plan, and knows what each change to it would be worth."""

    @property
    def value(self) -> float:
        """The value of the plan as it now stands."""

    def flip(self, site: int) -> None:
        """Add a reader at the site, or drop the one that is there."""

    def gains(self, sites: Integers) -> Floats:
        """Return what flipping each of these sites, alone, would add to the value. It may be negative."""


class Scorer(ABC):
    """A scorer gives each set of sites a value. More is better, so an error is given with a minus sign."""

    @abstractmethod
    def __call__(self, chromosome: Chromosome) -> float:
        """Return the value of the plan."""

    @abstractmethod
    def tracker(self, chromosome: Chromosome) -> Tracker:
        """Return a tracker that starts at this plan."""
