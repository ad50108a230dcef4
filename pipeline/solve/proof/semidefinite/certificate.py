"""From any multipliers to a bound that holds, however far the iterations are from converging.

1. Add the products of the factors, times their multipliers, to the benefit. No plan's value falls.
   That gives the Lagrangian z'Lz, with L = Q + F'MF and z = (1, y).
2. Add s (y - y^2) at every site. No plan's value changes, and once the shift s passes the greatest eigenvalue
   the sum is concave. This is the eigenvalue convexification of Hammer and Rubin (1970).
3. The peak of that concave function, over all real y, is a bound. With eigenvalues e_k, and g_k as half the
   gradient at the centre along each eigenvector, it is

       the value at the centre + sum_k g_k^2 / (s - e_k)

Every such s gives a bound, so many are tried at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.arrays import Floats, Integers
from pipeline.solve.proof.bounding import Certificate
from pipeline.solve.proof.semidefinite.factors import Factors

_MARGINS = np.geomspace(1e-9, 10, 60)  # of the shifts above the greatest eigenvalue, as shares of |L|
_ROUNDING = 8 * np.finfo(float).eps  # of each term of a sum
# The two amounts that are taken off a site's bound are first lessened by these shares, for rounding.
_DROP_ROUNDING = 1e-6
_SURPLUS_ROUNDING = 1e-9


class _Peaks(NamedTuple):
    """The peak of the concave function under each shift. Each array has a row for each shift."""

    height: Floats
    place: Floats  # shifts x sites: y at the peak
    flatness: Floats  # shifts x sites: to hold y_i at a distance d from there costs d^2 / flatness

    def with_gene(self, gene: int) -> Floats:
        """Return, for each site, the lowest peak when its y is held at `gene`."""
        drop = (1 - _DROP_ROUNDING) * (gene - self.place) ** 2 / self.flatness
        return (self.height[:, None] - drop).min(axis=0)


def certify(factors: Factors, benefit: Floats, multipliers: Floats) -> Certificate:
    """Return bounds on z'Qz, where Q is `benefit`. The multipliers' first entry is set to 0 in place."""
    multipliers[0, 0] = 0.0  # the product 1 x 1 would only add a constant
    peaks = _peaks(factors, benefit, multipliers)
    return Certificate(
        bound=float(peaks.height.min()),
        with_reader=peaks.with_gene(1) - _least_surplus(factors, multipliers, factors.presence_rows),
        without_reader=peaks.with_gene(0) - _least_surplus(factors, multipliers, factors.absence_rows),
    )


def _peaks(factors: Factors, benefit: Floats, multipliers: Floats) -> _Peaks:
    """Carry out the three steps, in double precision."""
    rows = factors.rows
    lagrangian = benefit + rows.T @ (rows.T @ multipliers).T

    # Only the directions in which y can move matter. Eigenvalues come in ascending order.
    basis = factors.basis()
    eigenvalues, eigenvectors = np.linalg.eigh(basis.T @ lagrangian[1:, 1:] @ basis)
    directions = basis @ eigenvectors
    margins = _MARGINS * (np.linalg.norm(lagrangian) or 1.0)
    shifts = eigenvalues[-1] + margins
    curvature = margins[:, None] + (eigenvalues[-1] - eigenvalues)  # s - e_k, with no cancellation

    centre = factors.centre()
    z = np.append(1, centre)
    at_centre = z @ lagrangian @ z + shifts * (centre @ (1 - centre))
    slope = (lagrangian[1:] @ z) @ directions + np.outer(shifts / 2, (1 - 2 * centre) @ directions)
    rise = (slope**2 / curvature).sum(axis=1)
    height = at_centre + rise

    # Rounding disturbs the form by a share of the terms that went into it, since those may cancel.
    terms = np.linalg.norm(benefit) + (rows.data**2).sum() * np.linalg.norm(multipliers)
    greatest_square = 1 + factors.most  # of the length of a plan's z
    height += _ROUNDING * len(multipliers) * ((terms + np.abs(shifts)) * greatest_square + rise)

    return _Peaks(
        height=height,
        place=centre + (slope / curvature) @ directions.T,
        flatness=(1 / curvature) @ (directions**2).T,
    )


def _least_surplus(factors: Factors, multipliers: Floats, held_rows: Integers) -> Floats:
    """Return, for each site, the least by which step 1 overstates a plan in which its held factor is 1.

    `held_rows` are the rows of each y, or of each 1 - y. Where that factor is 1, its product with the
    number 1 is 1. For every other site, so is its product with either y or 1 - y.
    """
    sites = factors.sites
    weight = factors.weight
    plain = slice(1 + 2 * sites)  # the number 1, each y and each 1 - y
    added = 2 * weight[held_rows, None] * multipliers[held_rows, plain] * weight[plain]
    if_present = added[:, 1 : 1 + sites]
    if_absent = added[:, 1 + sites :]
    np.fill_diagonal(if_present, 0.0)
    np.fill_diagonal(if_absent, 0.0)

    # Start with no readers, and then place them where they add least.
    extra = np.sort(if_present - if_absent, axis=1)
    needed = extra[:, : factors.fewest].sum(axis=1)
    optional = extra[:, factors.fewest : factors.most].clip(max=0).sum(axis=1)
    least = added[:, 0] + if_absent.sum(axis=1) + (needed + optional)
    return np.asarray(least - _SURPLUS_ROUNDING * added.sum(axis=1)).clip(0)
