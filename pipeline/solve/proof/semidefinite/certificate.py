"""From any prices to a bound that holds, however far the method is from converging."""

from __future__ import annotations

import numpy as np

from pipeline.solve.problem import Floats
from pipeline.solve.proof.semidefinite.factors import Factors

_SHIFTS = np.geomspace(1e-9, 10, 60)  # above the greatest eigenvalue, as shares of the matrix's size
_ROUNDING = 8 * np.finfo(float).eps


def certify(factors: Factors, benefit: Floats, prices: Floats) -> tuple[float, Floats, Floats]:
    """The bound; and for each site, the bound with a reader and without.

    The benefit plus the priced products is no less than the benefit. Adding s (y - y^2) at every site changes
    no plan's value, and makes that sum concave once s passes its greatest eigenvalue. Its peak is the bound.
    """
    prices[0, 0] = 0.0
    rows, basis, centre = factors.rows, factors.basis(), factors.centre()
    form = benefit + rows.T @ (rows.T @ prices).T
    values, vectors = np.linalg.eigh(basis.T @ form[1:, 1:] @ basis)
    vectors, origin = basis @ vectors, np.append(1, centre)
    size = np.linalg.norm(form) or 1.0
    room = (_SHIFTS * size)[:, None] + (values[-1] - values)
    shifts = values[-1] + _SHIFTS * size
    slope = (form[1:] @ origin) @ vectors + np.outer(shifts / 2, (1 - 2 * centre) @ vectors)
    rise = (slope**2 / room).sum(axis=1)
    peaks = origin @ form @ origin + shifts * (centre @ (1 - centre)) + rise

    # Rounding disturbs the form by a share of the terms that went into it, since those may cancel.
    terms = np.linalg.norm(benefit) + (rows.data**2).sum() * np.linalg.norm(prices)
    peaks += _ROUNDING * len(prices) * ((terms + np.abs(shifts)) * (1 + factors.most) + rise)

    best, give = centre + (slope / room) @ vectors.T, (1 / room) @ (vectors**2).T
    site = 1 + np.arange(factors.sites)
    with_reader, without = (
        (peaks[:, None] - (1 - 1e-6) * (value - best) ** 2 / give).min(axis=0)
        - _least_paid(factors, prices, row)
        for value, row in ((1, site), (0, site + factors.sites))
    )
    return float(peaks.min()), with_reader, without


def _least_paid(factors: Factors, prices: Floats, row: np.ndarray) -> Floats:
    """Where one of these factors is 1, its products with the sites' own overstate a plan by at least this."""
    sites, weight = factors.sites, factors.weight
    paid = 2 * weight[row, None] * prices[row, : 1 + 2 * sites] * weight[: 1 + 2 * sites]
    present, absent = paid[:, 1 : 1 + sites], paid[:, 1 + sites :]
    np.fill_diagonal(present, 0.0)
    np.fill_diagonal(absent, 0.0)
    extra = np.sort(present - absent, axis=1)
    least = extra[:, : factors.fewest].sum(axis=1) + extra[:, factors.fewest : factors.most].clip(max=0).sum(
        axis=1
    )
    return np.asarray(paid[:, 0] + absent.sum(axis=1) + least - 1e-9 * paid.sum(axis=1)).clip(0)
