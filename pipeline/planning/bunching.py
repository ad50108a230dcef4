"""Whether a plan's readers crowd together, and the max_gap that would spread them."""

from __future__ import annotations

import math
from collections.abc import Collection

from pipeline.files.units import METRES
from pipeline.network.stretches import Stretch, longest_stretch
from pipeline.study import Study

_BUNCHED = 2.5  # times the stretch that evenly spaced readers would leave
_TOLERABLE = 1.5  # times that stretch: the gap that is suggested
_ROUNDING = 1e-9


def longest_stretch_without(study: Study, sites: Collection[str]) -> Stretch:
    """Return the longest drive that passes no reader at these sites."""
    return longest_stretch(study.network.graph, study.network.nodes_read(sites))


def suggested_gap(study: Study, sites: list[str], stretch: Stretch) -> str | None:
    """Return a max_gap like "4.5 mi" if the plan's longest stretch is far longer than even spacing's.

    It is never less than even spacing plus the longest gap between sites, which one road can always meet.
    """
    road = study.road
    if study.corridor.settings.max_gap or len(sites) < 2:
        return None
    even = road.length / (len(study.network.nodes_read(sites)) + 1)
    longest = stretch.length_m / METRES[road.unit]
    leaves_half_the_road = longest >= road.length / 2 and longest >= _TOLERABLE * even
    if longest < _BUNCHED * even and not leaves_half_the_road:
        return None

    unavoidable = longest_stretch_without(study, study.usable_sites).length_m / METRES[road.unit]
    gap = max(_TOLERABLE * even, even + unavoidable)
    gap = math.ceil(10 * gap - _ROUNDING) / 10  # up to a tenth
    return f"{gap:g} {road.unit}" if gap < longest else None
