"""Travel times for a corridor's segments, from whichever source: `traffic_of` is the one way to them."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from pipeline.corridor import Corridor
from pipeline.traffic.sharing import SharedSamples, among_cuts
from pipeline.traffic.source import Traffic
from pipeline.traffic.statistics import edited_traffic
from pipeline.traffic.tables.lookup import from_tables

__all__ = ["Traffic", "traffic_of"]


def traffic_of(corridor: Corridor, statistics: pd.DataFrame | None = None) -> Traffic:
    """`statistics` are a caller's own, which are checked against the corridor and then stand."""
    if corridor.segments is None:
        raise corridor.inputs.files["benefits"].error(
            "This corridor has no segments", "Give segments.csv instead"
        )
    if statistics is not None:
        edited = edited_traffic(corridor, statistics)
        return (
            edited
            if corridor.uncut is None
            else replace(edited, samples=SharedSamples(edited.samples, corridor))
        )
    whole = from_tables(corridor.whole)
    return whole if corridor.uncut is None else among_cuts(whole, corridor)
