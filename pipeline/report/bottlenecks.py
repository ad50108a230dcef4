"""The bottlenecks, in words."""

from __future__ import annotations

from pipeline.planning.result import Plan

_NAMED = 5


def bottleneck_sentences(plan: Plan) -> list[str]:
    """None where queues were not modelled."""
    if plan.congestion is None or plan.road is None:
        return []
    rows, drawn = plan.congestion.bottlenecks, plan.congestion.days > 1
    if rows.empty:
        return [f"No bottleneck holds a queue{' on as many as 5% of the modelled days' * drawn}."]
    sentences = []
    for row in rows.head(_NAMED).itertuples():
        place = plan.road.place(row.from_node)
        where = f"segment {row.segment}" + f", from {place}" * (place != row.from_node)
        when = f"on {row.share_of_days:.0%} of the modelled days, " * drawn
        sentences.append(
            f"Bottleneck at {where}: {when}demand reaches {row.load:.0%} of capacity, and a queue stands "
            f"behind it for {row.minutes:,.0f} minutes."
        )
    return sentences + [f"There are {len(rows) - _NAMED} lesser bottlenecks."] * (len(rows) > _NAMED)
