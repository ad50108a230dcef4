"""The alternating direction method of multipliers (ADMM), on the table F Z F' of the factors' products.

The table must be non-negative, and it must come from a positive semidefinite Z. Each is easy to bring about
alone, and ADMM alternates between them. Oliveira, Wolkowicz and Xu (2018) treat the quadratic assignment
problem so. In its Douglas-Rachford form, one matrix S holds the whole state:

    P = max(S, 0), with the known products put right        the products
    T = the semidefinite table that is nearest to 2P - S, moved toward more benefit
    S = S + OVER_RELAXATION (T - P)

The multipliers are then penalty (P - S): the negative entries of S, with their sign changed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from pipeline.solve.arrays import Floats, Integers
from pipeline.solve.proof.semidefinite.factors import Factors

OVER_RELAXATION = 1.8  # each step goes so many times as far as the method's own, which converges below 2
WHOLE_SITES = 60  # above this, only the leading eigenvectors are followed
DOUBLE_PRECISION_SITES = 150  # above this the iterations are in single precision; the certificate never is
SPARE_VECTORS = 6  # followed besides those with positive eigenvalues, in case theirs turn positive
USUAL_VECTORS = 25  # for counting the work before the first iteration


class AdmmWarmStart(NamedTuple):
    """Where a branch's iterations ended, with no weights, for the branches below it to go on from."""

    ids: Integers  # of its factors
    products: Floats
    multipliers: Floats

    @property
    def nbytes(self) -> int:
        return self.products.nbytes + self.multipliers.nbytes


class Admm:
    """The iterations of one branch. Its tables are factors x factors."""

    def __init__(
        self, factors: Factors, benefit: Floats, penalty: float, warm_start: AdmmWarmStart | None
    ) -> None:
        """`benefit` is a quadratic form in (1, y). `penalty` is the length of the multipliers' steps."""
        self._factors = factors
        self._penalty = penalty
        dtype = np.float64 if factors.sites <= DOUBLE_PRECISION_SITES else np.float32

        # Z is sought as face R face', with R semidefinite. The table is then span R span'.
        face = _face(factors)
        self._span: Floats = (factors.rows @ face).astype(dtype)  # its columns are orthonormal
        self._benefit: Floats = (face.T @ benefit @ face / penalty).astype(dtype)

        state = _cold_state(factors) if warm_start is None else _warm_state(factors, warm_start, penalty)
        self._state: Floats = state.astype(dtype)

        # The entries of y (1 - y) and of (1 - y) y, which are 0 in every plan.
        presence = factors.presence_rows
        absence = factors.absence_rows
        self._zeros = (np.append(presence, absence), np.append(absence, presence))
        self._vectors: Floats | None = None  # the leading eigenvectors of the last iteration

    @property
    def iteration_work(self) -> int:
        """In steps of about a nanosecond: an overhead, passes over the table, and a small eigenproblem."""
        vectors = USUAL_VECTORS if self._vectors is None else self._vectors.shape[1]
        return 250_000 + self._state.size * (30 + vectors) // 8 + 150 * vectors**2

    def iterate(self, iterations: int) -> None:
        """Take so many steps. The tables are large, so each step works in the same two."""
        state = self._state
        products, table = np.empty((2, *state.shape), state.dtype)
        for _ in range(iterations):
            self._products(out=products)

            # 2P - S is the absolute value of S, but for the known products.
            np.abs(state, out=table)
            table[self._zeros] = -state[self._zeros]
            table[0, 0] = 2 * products[0, 0] - state[0, 0]

            # The nearest semidefinite matrix is the one without the negative eigenvalues.
            values, vectors = self._leading_eigenpairs(table)
            positive = values > 0
            root = self._span @ (vectors[:, positive] * np.sqrt(values[positive]))
            np.matmul(root, root.T.copy(), out=table)

            table -= products
            table *= OVER_RELAXATION
            state += table

    def multipliers(self) -> Floats:
        """Return the symmetric multipliers of the weighted products.

        None is negative, but those of the products that are the same in every plan.
        """
        difference = (self._products() - self._state).astype(float)
        return np.asarray((difference + difference.T) * (self._penalty / 2))

    def fractions(self) -> Floats:
        """Return each site's y, which is its product with the number 1."""
        weighted = self._state[0, 1 : 1 + self._factors.sites].clip(0)
        return np.asarray(weighted / self._factors.weight[0])

    def warm_start(self) -> AdmmWarmStart:
        """Return the state in a form that suits a branch with other factors and other weights."""
        weights = np.outer(self._factors.weight, self._factors.weight)
        return AdmmWarmStart(
            ids=self._factors.ids,
            products=self._products() / weights,
            multipliers=self.multipliers() * weights,
        )

    def _products(self, out: Floats | None = None) -> Floats:
        """Return P."""
        products = np.maximum(self._state, 0, out=out)
        products[self._zeros] = 0
        products[0, 0] = self._factors.weight[0] ** 2
        return products

    def _leading_eigenpairs(self, table: Floats) -> tuple[Floats, Floats]:
        """Return the greatest eigenvalues of span' table span + benefit, ascending, and their vectors.

        They take in the positive ones, and a few to spare.
        """
        previous = self._vectors
        # Following k vectors takes an eigenproblem of size 2k, which pays only in a much larger matrix.
        if previous is None or len(self._benefit) <= max(WHOLE_SITES, 3 * previous.shape[1]):
            values, vectors = np.linalg.eigh(self._span.T @ table @ self._span + self._benefit)
        else:
            values, vectors = self._followed_eigenpairs(table, previous)
        kept = int((values > 0).sum()) + SPARE_VECTORS
        self._vectors = np.ascontiguousarray(vectors[:, -kept:])
        return values[-kept:], self._vectors

    def _followed_eigenpairs(self, table: Floats, previous: Floats) -> tuple[Floats, Floats]:
        """Return approximate eigenpairs, by one Rayleigh-Ritz step from the last iteration's vectors.

        They are sought among those vectors and their images. The matrix changes little, so that is enough.
        """

        def applied(vectors: Floats) -> Floats:
            return np.asarray(self._span.T @ (table @ (self._span @ vectors)) + self._benefit @ vectors)

        count = previous.shape[1]
        image = applied(previous)
        basis: Floats = np.linalg.qr(np.hstack([previous, image])).Q
        basis[:, :count] = previous  # QR may have changed their signs, and `image` is to be used again
        basis_image = np.hstack([image, applied(basis[:, count:])])
        values, mixes = np.linalg.eigh(basis.T @ basis_image)
        return values, basis @ mixes


def _face(factors: Factors) -> Floats:
    """Return columns that span every plan's (1, y), chosen so that the factors times them are orthonormal.

    This is facial reduction: with the count fixed, Z is sought only among the matrices that keep it.
    """
    centre = np.append(1, factors.centre())
    directions = np.pad(factors.basis(), ((1, 0), (0, 0)))
    face = np.column_stack([centre, directions])
    spanned = factors.rows @ face
    triangle = np.linalg.cholesky(spanned.T @ spanned)
    return solve_triangular(triangle, face.T, lower=True).T


def _cold_state(factors: Factors) -> Floats:
    """Return the state with the readers spread evenly over the sites, and no multipliers."""
    y = np.full(factors.sites, factors.most / factors.sites)
    values = factors.rows @ np.append(1, y)
    return np.outer(values, values)


def _warm_state(factors: Factors, start: AdmmWarmStart, penalty: float) -> Floats:
    """Return the state that goes on from a branch above. A factor which that one lacked starts cold."""
    # A factor that has become a constant leaves its multipliers to the number 1.
    multipliers = start.multipliers.copy()
    constants = factors.constants[start.ids]
    multipliers[0] = constants @ multipliers
    multipliers[:, 0] = multipliers @ constants

    _, here, there = np.intersect1d(factors.ids, start.ids, return_indices=True)
    weights = np.outer(factors.weight[here], factors.weight[here])
    shared = np.ix_(there, there)
    state = _cold_state(factors)
    state[np.ix_(here, here)] = start.products[shared] * weights - multipliers[shared] / weights / penalty
    return state
