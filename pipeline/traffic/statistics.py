"""The table of segment statistics, and checking one that a caller has edited."""

from __future__ import annotations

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
    """Whole periods may be left out, and the others then share their weight. The road must be the same."""
    assert corridor.segments is not None
    statistics = checked(edited, STATISTICS).astype(dict.fromkeys(_IDS, "str"))
    given = set(statistics["period"])
    expected = corridor.segments.loc[corridor.segments["period"].isin(given), _IDS]
    rows = expected.merge(statistics, how="outer", indicator="side")
    faults = []
    if unknown := sorted(given - corridor.periods.keys()):
        faults.append((f"The corridor has no period {listing(unknown)}", f"Use {listing(corridor.periods)}"))
    for side, message in (("left_only", "lacks its row"), ("right_only", "is not the corridor's")):
        wrong = rows[(rows["side"] == side) & ~rows["period"].isin(unknown)]
        if len(wrong):
            named = listing(f"{row.segment} (period {row.period})" for row in wrong.itertuples())
            faults.append((f"Segment {named} {message}", "Keep every segment with its id and nodes"))
    total = sum(corridor.periods.get(period, 0.0) for period in given)
    if not faults and not total:
        faults.append(("No period with a weight is left", "Keep one"))
    if faults:
        raise InputError(*(Finding(*fault, str(STATISTICS.name)) for fault in faults))

    periods, warnings = corridor.periods, notices(edited.attrs.get("warnings", ()))
    if lacking := [period for period, weight in periods.items() if weight and period not in given]:
        periods = {period: weight / total for period, weight in periods.items() if period in given}
        message = f"The statistics lack period {listing(lacking)}, so the other periods share its weight."
        warnings += (Notice(message, "periods"),)
    statistics = expected.merge(statistics, how="left")[list(statistics)]
    statistics.attrs = {**edited.attrs, "warnings": warnings}
    return Traffic(
        statistics, periods, ReadingsByPeriod(corridor.whole), warnings, edited.attrs.get("method", ())
    )
