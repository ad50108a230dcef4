"""What the rebuilding GA needs of an objective that can only score whole plans."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from pipeline.solve.arrays import Chromosome, Floats, Integers

# A gain takes a whole score, so a reader that moves is tried only at some sites.
NEAR_SITES = 10  # the nearest to where it was
RANDOM_SITES = 5


class RescoringTracker:
    """A Tracker that scores the whole plan when asked, and remembers that until a flip."""

    def __init__(self, score: Callable[[Chromosome], float], chromosome: Chromosome) -> None:
        self._score = score
        self.genes = chromosome.copy()
        self._value: float | None = None

    @property
    def value(self) -> float:
        if self._value is None:
            self._value = self._score(self.genes)
        return self._value

    def flip(self, site: int) -> None:
        self.genes[site] ^= True
        self._value = None

    def gains(self, sites: Integers) -> Floats:
        before = self.value
        gains = np.empty(len(sites))
        for position, site in enumerate(sites.tolist()):
            self.flip(site)
            gains[position] = self.value - before
            self.flip(site)
        self._value = before
        return gains


def sites_near(seconds_apart: Floats, sites: Integers, dropped: Integers, rng: Generator) -> Integers:
    """Return those of the sites that are nearest to the dropped readers, and a few at random."""
    if len(sites) <= NEAR_SITES + RANDOM_SITES:
        return sites
    distance = seconds_apart[dropped[:, None], sites].min(axis=0) if len(dropped) else rng.random(len(sites))
    nearest = sites[np.argpartition(distance, NEAR_SITES)[:NEAR_SITES]]
    return np.append(nearest, rng.choice(sites, RANDOM_SITES))
