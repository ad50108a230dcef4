"""Made-up corridors of any size for the solver benchmarks, and the Markdown tables they print."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from pipeline.solve import PairSum, Problem, Rule, solve

MEAN_SEGMENT_S = 52.5


def corridor_like(sites: int, readers: int, seed: int = 0, spacing: float = 0, gap: float = 0) -> Problem:
    """A chain with Eq. 6 benefits and a budget that binds. `spacing` and `gap` are in average segments."""
    rng = np.random.default_rng(seed)
    mean = rng.uniform(15, 90, sites - 1)
    congested = rng.random(sites - 1) < 0.15
    cv = np.where(congested, rng.uniform(0.5, 1.5, sites - 1), rng.uniform(0.06, 0.35, sites - 1))
    variance, square, place = (np.append(0, part.cumsum()) for part in ((mean * cv) ** 2, mean**2, mean))
    benefit = np.sqrt(
        np.abs(variance[:, None] - variance) / (np.abs(square[:, None] - square) + np.eye(sites))
    )
    rules = []
    if spacing:
        ends = place.searchsorted(place + spacing * MEAN_SEGMENT_S)
        rules.append(Rule.over("min_spacing", map(range, range(sites), ends), sites, most=1))
    if gap:
        ends = place.searchsorted(place + gap * MEAN_SEGMENT_S, "right")
        rules.append(Rule.over("max_gap", map(range, range(1, sites), ends[ends < sites]), sites, least=1))
    return Problem(
        PairSum(benefit), rng.uniform(1, 10, sites), readers, budget=4.0 * readers, rules=tuple(rules)
    )


def warm_up() -> None:
    """Load the compiled code, so that no timing includes that."""
    solve(corridor_like(40, 10, spacing=1, gap=8))


def print_table(header: list[str], rows: Iterable[Iterable[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print("\n| " + " | ".join(header) + " |\n" + "| --- " * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
