"""Made-up corridors of any size for the solver benchmarks, and the Markdown tables they print."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from pipeline.solve import PairSum, Problem, Rule, solve

SEGMENT_SECONDS = (15, 90)  # the range of a segment's mean time
MEAN_SEGMENT_S = sum(SEGMENT_SECONDS) / 2
CONGESTED_SHARE = 0.15  # of the segments
CONGESTED_CV = (0.5, 1.5)
FREE_FLOW_CV = (0.06, 0.35)
SITE_COSTS = (1, 10)
BUDGET_A_READER = 4.0  # below the mean cost, so that the budget binds


def corridor_like(sites: int, readers: int, seed: int = 0, spacing: float = 0, gap: float = 0) -> Problem:
    """Return one road with Eq. 6 benefits and a budget. `spacing` and `gap` are in average segments."""
    rng = np.random.default_rng(seed)
    segments = sites - 1
    mean = rng.uniform(*SEGMENT_SECONDS, segments)
    congested = rng.random(segments) < CONGESTED_SHARE
    cv = np.where(congested, rng.uniform(*CONGESTED_CV, segments), rng.uniform(*FREE_FLOW_CV, segments))
    variances = _sums_between_sites((mean * cv) ** 2)
    squared_means = _sums_between_sites(mean**2) + np.eye(sites)  # the diagonal would be 0 / 0

    return Problem(
        PairSum(np.sqrt(variances / squared_means)),
        cost=rng.uniform(*SITE_COSTS, sites),
        readers=readers,
        budget=BUDGET_A_READER * readers,
        rules=_rules(np.append(0, mean.cumsum()), spacing, gap),
    )


def _sums_between_sites(of_segments: np.ndarray) -> np.ndarray:
    """Return sites x sites: the sum over the segments between the two."""
    so_far = np.append(0, of_segments.cumsum())
    return np.abs(so_far[:, None] - so_far)


def _rules(place: np.ndarray, spacing: float, gap: float) -> tuple[Rule, ...]:
    """Return the rules for sites that lie so many seconds along the road. A setting of 0 makes none."""
    sites = len(place)
    rules = []
    if spacing:
        ends = place.searchsorted(place + spacing * MEAN_SEGMENT_S)
        windows = [range(site, end) for site, end in enumerate(ends)]
        rules.append(Rule.over("min_spacing", windows, sites, most=1))
    if gap:
        ends = place.searchsorted(place + gap * MEAN_SEGMENT_S, "right")
        windows = [range(site + 1, end) for site, end in enumerate(ends) if end < sites]
        rules.append(Rule.over("max_gap", windows, sites, least=1))
    return tuple(rules)


def size_label(sites: int, readers: int, rules: dict[str, float]) -> str:
    """Name a problem in a table's first column."""
    label = f"{sites:,}, {readers}"
    if rules:
        label += ", with rules"
    return label


def warm_up() -> None:
    """Load the compiled code, so that no timing includes that."""
    solve(corridor_like(40, 10, spacing=1, gap=8))


def print_table(header: list[str], rows: Iterable[Iterable[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print("\n| " + " | ".join(header) + " |")
    print("| --- " * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
