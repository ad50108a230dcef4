"""The bottlenecks, in words."""

from __future__ import annotations

from pipeline.planning.result import Plan

_MOST_NAMED = 5


def bottleneck_sentences(plan: Plan) -> list[str]:
    """Return a sentence for each of the worst bottlenecks, or none where queues were not modelled."""
    if plan.congestion is None or plan.road is None:
        return []
    bottlenecks = plan.congestion.bottlenecks
    has_many_days = plan.congestion.days > 1
    if bottlenecks.empty:
        how_often = " on as many as 5% of the modelled days" if has_many_days else ""
        return [f"No bottleneck holds a queue{how_often}."]

    sentences = []
    for row in bottlenecks.head(_MOST_NAMED).itertuples():
        where = f"segment {row.segment}"
        place = plan.road.place(row.from_node)
        if place != row.from_node:
            where += f", from {place}"
        when = f"on {row.share_of_days:.0%} of the modelled days, " if has_many_days else ""
        sentences.append(
            f"Bottleneck at {where}: {when}demand reaches {row.load:.0%} of capacity, and a queue stands "
            f"behind it for {row.minutes:,.0f} minutes."
        )
    if len(bottlenecks) > _MOST_NAMED:
        sentences.append(f"There are {len(bottlenecks) - _MOST_NAMED} lesser bottlenecks.")
    return sentences
