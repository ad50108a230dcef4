"""The table of segment statistics, and checking one that a caller has edited."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.corridor import Corridor
from pipeline.corridor.checks.edited_frames import checked
from pipeline.errors import Finding, InputError, Notice, listing, notices
from pipeline.traffic.measured.samples import ReadingsByPeriod
from pipeline.traffic.source import Traffic

_IDS = ["segment", "from_node", "to_node", "period"]
_FINITE = pa.Check(np.isfinite)
STATISTICS = pa.DataFrameSchema(
    {
        **{name: pa.Column() for name in _IDS},
        "type": pa.Column(nullable=True),
        "length_m": pa.Column(float, [pa.Check.gt(0), _FINITE], coerce=True),
        "mean_s": pa.Column(float, [pa.Check.gt(0), _FINITE], coerce=True),
        "std_s": pa.Column(float, [pa.Check.ge(0), _FINITE], coerce=True),
        "source": pa.Column(),
    },
    unique=["segment", "period"],
    name="segment statistics",
)


def edited_traffic(corridor: Corridor, edited: pd.DataFrame) -> Traffic:
    """Return a caller's statistics as traffic, in the corridor's order. Raise InputError if they do not fit.

    Whole periods may be left out, and the others then share their weight. The road must be the same.
    """
    assert corridor.segments is not None
    statistics = checked(edited, STATISTICS).astype(dict.fromkeys(_IDS, "str"))
    given_periods = set(statistics["period"])
    expected = corridor.segments.loc[corridor.segments["period"].isin(given_periods), _IDS]
    if faults := _mismatches(statistics, expected, corridor.periods):
        raise InputError(*faults)

    periods, reweighting = _reweighted(corridor.periods, given_periods)
    warnings = notices(edited.attrs.get("warnings", ())) + reweighting
    statistics = expected.merge(statistics, how="left")[list(statistics)]
    statistics.attrs = {**edited.attrs, "warnings": warnings}
    return Traffic(
        statistics=statistics,
        periods=periods,
        samples=ReadingsByPeriod(corridor.whole),
        warnings=warnings,
        method=edited.attrs.get("method", ()),
    )


def _mismatches(
    statistics: pd.DataFrame, expected: pd.DataFrame, periods: Mapping[str, float]
) -> list[Finding]:
    """Return a finding for unknown periods, for rows that are missing, and for rows that do not belong."""
    faults = []
    unknown = sorted(set(statistics["period"]) - periods.keys())
    if unknown:
        faults.append(_fault(f"The corridor has no period {listing(unknown)}", f"Use {listing(periods)}"))

    rows = expected.merge(statistics, how="outer", indicator="side")
    rows = rows[~rows["period"].isin(unknown)]
    for side, problem in (("left_only", "lacks its row"), ("right_only", "is not the corridor's")):
        wrong = rows[rows["side"] == side]
        if len(wrong):
            named = listing(f"{row.segment} (period {row.period})" for row in wrong.itertuples())
            faults.append(_fault(f"Segment {named} {problem}", "Keep every segment with its id and nodes"))
    return faults


def _reweighted(
    periods: Mapping[str, float], kept: set[str]
) -> tuple[Mapping[str, float], tuple[Notice, ...]]:
    """Return the weights of the kept periods, which sum to 1, and a warning if any has grown."""
    kept_weight = sum(periods[period] for period in kept)
    if not kept_weight:
        raise InputError(_fault("No period with a weight is left", "Keep one"))
    lacking = [period for period, weight in periods.items() if weight and period not in kept]
    if not lacking:
        return periods, ()
    weights = {period: weight / kept_weight for period, weight in periods.items() if period in kept}
    message = f"The statistics lack period {listing(lacking)}, so the other periods share its weight."
    return weights, (Notice(message, "periods"),)


def _fault(message: str, remedy: str) -> Finding:
    return Finding(message, remedy, file=str(STATISTICS.name))
