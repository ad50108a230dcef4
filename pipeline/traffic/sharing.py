"""A whole segment's traffic, shared out among the parts that sites have cut it into."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from pipeline.corridor import Corridor
from pipeline.corridor.cuts import shared_out
from pipeline.traffic.measured.samples import Samples
from pipeline.traffic.source import Traffic

_OWN = ["segment", "from_node", "to_node"]


class SharedSamples(Mapping[str, Samples]):
    """Each part takes its share of the whole segment's time in every interval."""

    def __init__(self, whole: Mapping[str, Samples], corridor: Corridor) -> None:
        assert corridor.segments is not None
        parts = corridor.segments.drop_duplicates("segment")
        self._whole, self._parent, self._share = (
            whole,
            pd.factorize(parts["cut_from"])[0],
            parts["cut_share"].to_numpy(),
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self._whole)

    def __len__(self) -> int:
        return len(self._whole)

    def __getitem__(self, period: str) -> Samples:
        whole = self._whole[period]
        return Samples(whole.times[:, self._parent] * self._share, whole.stamps)


def among_cuts(whole: Traffic, corridor: Corridor) -> Traffic:
    assert corridor.segments is not None
    parts = corridor.segments[[*_OWN, "period", "cut_from", "cut_share"]]
    rows = whole.statistics.rename(columns={"segment": "cut_from"}).drop(columns=_OWN[1:])
    statistics = shared_out(parts.merge(rows, how="left"))[[*whole.statistics, "cut_share"]]
    statistics.attrs = whole.statistics.attrs
    return replace(whole, statistics=statistics, samples=SharedSamples(whole.samples, corridor))
