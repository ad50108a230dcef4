"""ADMM on the table of the factors' products, which must be non-negative and positive semidefinite.

One matrix holds the whole state: its positive entries are the products, and its negative ones the prices.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from pipeline.solve.problem import Floats, Integers
from pipeline.solve.proof.semidefinite.factors import Factors

OVERSHOOT = 1.8  # each step goes this much further than the method's own, which converges below 2
WHOLE_SITES = 60  # above this, only the leading eigenvectors are followed
DOUBLE_PRECISION_SITES = 150
SPARE_VECTORS = 6


class Resting(NamedTuple):
    """Where a branch's iterations ended, with no weights, for the branches below it to go on from."""

    ids: Integers
    products: Floats
    prices: Floats

    @property
    def nbytes(self) -> int:
        return self.products.nbytes + self.prices.nbytes


class Splitting:
    def __init__(self, factors: Factors, benefit: Floats, pace: float, start: Resting | None) -> None:
        """`benefit` is a quadratic form in (1, y). `pace` is the size of a price's step."""
        self.factors, self._pace = factors, pace
        dtype = np.float64 if factors.sites <= DOUBLE_PRECISION_SITES else np.float32
        # Facial reduction: with the count fixed, the matrix is sought among those that keep it.
        face = np.column_stack([np.append(1, factors.centre()), np.pad(factors.basis(), ((1, 0), (0, 0)))])
        spanned = factors.rows @ face
        face = solve_triangular(np.linalg.cholesky(spanned.T @ spanned), face.T, lower=True).T
        self._span = (factors.rows @ face).astype(dtype)  # orthonormal
        self._benefit = (face.T @ benefit @ face / pace).astype(dtype)
        self._state: Floats = (
            _first_state(factors) if start is None else _carried(factors, start, pace)
        ).astype(dtype)
        site = 1 + np.arange(factors.sites)
        self._zeros = (
            np.append(site, site + factors.sites),
            np.append(site + factors.sites, site),
        )  # y (1 - y)
        self._vectors: Floats | None = None

    @property
    def iteration_work(self) -> int:
        """In steps of about a nanosecond."""
        vectors = 25 if self._vectors is None else self._vectors.shape[1]
        return 250_000 + self._state.size * (30 + vectors) // 8 + 150 * vectors**2

    def iterate(self, iterations: int) -> None:
        products, reflected = np.empty((2, *self._state.shape), self._state.dtype)
        for _ in range(iterations):
            self._products(products)
            np.abs(self._state, out=reflected)
            reflected[self._zeros] = -self._state[self._zeros]
            reflected[0, 0] = 2 * products[0, 0] - self._state[0, 0]
            values, vectors = self._leading(reflected)
            root = self._span @ (vectors[:, values > 0] * np.sqrt(values[values > 0]))
            np.matmul(root, root.T.copy(), out=reflected)
            reflected -= products
            reflected *= OVERSHOOT
            self._state += reflected

    def _products(self, out: Floats | None = None) -> Floats:
        products = np.maximum(self._state, 0, out=out)
        products[self._zeros], products[0, 0] = 0, self.factors.weight[0] ** 2
        return products

    def _leading(self, reflected: Floats) -> tuple[Floats, Floats]:
        """Eigenpairs that take in the positive ones.

        Those of the last iteration need only a step to follow.
        """

        def applied(vectors: Floats) -> Floats:
            return np.asarray(self._span.T @ (reflected @ (self._span @ vectors)) + self._benefit @ vectors)

        size, old = len(self._benefit), self._vectors
        if old is None or size <= max(WHOLE_SITES, 3 * old.shape[1]):
            values, vectors = np.linalg.eigh(self._span.T @ reflected @ self._span + self._benefit)
        else:
            image = applied(old)
            basis = np.linalg.qr(np.hstack([old, image]))[0]
            basis[:, : old.shape[1]] = old
            values, mixes = np.linalg.eigh(basis.T @ np.hstack([image, applied(basis[:, old.shape[1] :])]))
            vectors = basis @ mixes
        kept = int((values > 0).sum()) + SPARE_VECTORS
        self._vectors = np.ascontiguousarray(vectors[:, -kept:])
        return values[-kept:], self._vectors

    def prices(self) -> Floats:
        """Of the weighted factors' products. None is negative, but where the product is always the same."""
        prices = (self._products() - self._state).astype(float)
        return np.asarray((prices + prices.T) * (self._pace / 2))

    def fractions(self) -> Floats:
        """Each y."""
        return np.asarray(self._state[0, 1 : 1 + self.factors.sites].clip(0) / self.factors.weight[0])

    def resting(self) -> Resting:
        weights = np.outer(self.factors.weight, self.factors.weight)
        return Resting(self.factors.ids, self._products() / weights, self.prices() * weights)


def _first_state(factors: Factors) -> Floats:
    even = factors.rows @ np.append(1, np.full(factors.sites, factors.most / factors.sites))
    return np.outer(even, even)


def _carried(factors: Factors, start: Resting, pace: float) -> Floats:
    """A factor that has become a constant leaves its prices to the number 1."""
    _, new, old = np.intersect1d(factors.ids, start.ids, return_indices=True)
    prices, constants = start.prices.copy(), factors.constants[start.ids]
    prices[0] = constants @ prices
    prices[:, 0] = prices @ constants
    weights, state = np.outer(factors.weight[new], factors.weight[new]), _first_state(factors)
    kept = np.ix_(old, old)
    state[np.ix_(new, new)] = start.products[kept] * weights - prices[kept] / weights / pace
    return state
