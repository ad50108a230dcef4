"""Travel times for a corridor's segments, from whichever source: `traffic_of` is the one way to them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import Notice
from pipeline.traffic.sharing import SharedSamples, among_cuts
from pipeline.traffic.source import Traffic
from pipeline.traffic.statistics import edited_traffic
from pipeline.traffic.tables.lookup import from_tables

__all__ = ["Traffic", "traffic_of"]


def traffic_of(
    corridor: Corridor, statistics: pd.DataFrame | None = None, progress: Callable[[str], None] | None = None
) -> Traffic:
    """`statistics` are a caller's own, which are checked against the corridor and then stand."""
    if corridor.segments is None:
        raise corridor.inputs.files["benefits"].error(
            "This corridor has no segments", "Give segments.csv instead"
        )
    if statistics is not None and corridor.settings.traffic == "tables":
        return _edited(corridor, statistics)
    whole = _whole(corridor.whole, progress or (lambda _: None))
    traffic = whole if corridor.uncut is None else among_cuts(whole, corridor)
    if statistics is None:
        return traffic
    edited = edited_traffic(corridor, statistics)
    return replace(edited, samples=traffic.samples, sampled=traffic.sampled, congestion=traffic.congestion)


def _edited(corridor: Corridor, statistics: pd.DataFrame) -> Traffic:
    edited = edited_traffic(corridor, statistics)
    return (
        edited if corridor.uncut is None else replace(edited, samples=SharedSamples(edited.samples, corridor))
    )


def _whole(corridor: Corridor, progress: Callable[[str], None]) -> Traffic:
    assert corridor.segments is not None
    kind = corridor.settings.traffic
    if kind == "tables":
        return from_tables(corridor)
    if corridor.segments["mean_s"].notna().all() and (kind == "queues" or corridor.travel_times is not None):
        said = Notice(f"Every segment is measured, so traffic = {kind!r} changes nothing.", "queues")
        return from_tables(corridor).with_warning(said)
    from pipeline.traffic.queues import days, one_day  # they load numba

    return days.from_days(corridor, progress) if kind == "days" else one_day.from_queues(corridor)
