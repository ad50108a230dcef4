"""A whole segment's traffic, shared out among the parts that sites have cut it into."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from pipeline.corridor import Corridor
from pipeline.corridor.cuts import shared_out
from pipeline.traffic.measured.samples import Samples
from pipeline.traffic.source import Traffic


class SharedSamples(Mapping[str, Samples]):
    """Samples by period, in which each part takes its share of the whole segment's time in every interval."""

    def __init__(self, whole: Mapping[str, Samples], corridor: Corridor) -> None:
        assert corridor.segments is not None
        parts = corridor.segments.drop_duplicates("segment")
        self._whole = whole
        self._column_of_whole, _ = pd.factorize(parts["cut_from"])
        self._share = parts["cut_share"].to_numpy()

    def __iter__(self) -> Iterator[str]:
        return iter(self._whole)

    def __len__(self) -> int:
        return len(self._whole)

    def __getitem__(self, period: str) -> Samples:
        whole = self._whole[period]
        return Samples(whole.times[:, self._column_of_whole] * self._share, whole.stamps)


def among_cuts(whole: Traffic, corridor: Corridor) -> Traffic:
    """Return the traffic of the corridor's parts. Each has its share, by length, of the mean and variance."""
    assert corridor.segments is not None
    parts = corridor.segments[["segment", "from_node", "to_node", "period", "cut_from", "cut_share"]]
    wholes = whole.statistics.rename(columns={"segment": "cut_from"}).drop(columns=["from_node", "to_node"])
    statistics = shared_out(parts.merge(wholes, how="left"))
    statistics = statistics[[*whole.statistics, "cut_share"]]
    statistics.attrs = whole.statistics.attrs
    return replace(whole, statistics=statistics, samples=SharedSamples(whole.samples, corridor))
