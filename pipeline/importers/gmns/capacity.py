"""The lanes and capacities of a GMNS network, each checked against the other.

By the specification, `capacity` is that of one lane in an hour. Many files give the whole link's, and some
of those write 1 for `lanes`, so that a program which multiplies the two still gets it right.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.errors import counted, listing
from pipeline.importers.gmns.units import MOST_VPHPL, VOLUMES

_FULL_LANE_VPH = 2400  # the most that the Highway Capacity Manual gives a freeway's lane (chapter 12)
_LEAST_VPHPL = 100  # a smaller capacity is in some other unit
_LEAST_FREEWAY_VPHPL = 1000  # a capacity that leaves each lane less is not that of all of them
_MOST_LANES = 8
_NO_LIMIT = (9_999, 99_999, 999_999)  # what modellers write where capacity is not to bind
_MOST_LOAD = 1.5  # a modelled hour's volume over capacity; a day's is about 10


def stated_capacities(written: pd.Series) -> pd.Series:
    """Return the capacities with NaN for those that stand for none."""
    return written.where((written > 0) & ~written.isin(_NO_LIMIT))


def lanes_from_capacity(links: pd.DataFrame, freeway: pd.Index) -> tuple[pd.Series, list[str]]:
    """Return each link's lanes, and a note if some come from its capacity.

    A freeway link with one lane or none, and a capacity that no one lane has, gets the fewest lanes that
    could carry it: capacity / 2,400, rounded up. A stated lane is overruled only if no freeway link has
    more, or the link's hourly volume needs more too.
    """
    lanes = links["lanes"].where(links["lanes"] > 0)
    capacity = stated_capacities(links["capacity"])
    is_of_several = capacity.between(MOST_VPHPL, _MOST_LANES * _FULL_LANE_VPH, inclusive="right")
    lanes_are_placeholders = not (lanes[freeway] > 1).any()
    is_overruled = (lanes == 1) & (_volume_needs_lanes(links, freeway, capacity) | lanes_are_placeholders)
    mended = links.index.isin(freeway) & is_of_several & (lanes.isna() | is_overruled)
    if not mended.any():
        return lanes, []
    note = (
        f"{counted(mended.sum(), 'link')} with 1 lane or none, but a capacity that no one lane has "
        f"(row {listing(mended.index[mended])}). Their lanes are taken from the capacity, at up to "
        f"{_FULL_LANE_VPH:,} veh/h each. If that is wrong, correct lanes in link.csv."
    )
    return lanes.mask(mended, np.ceil(capacity / _FULL_LANE_VPH)), [note]


def _volume_needs_lanes(links: pd.DataFrame, freeway: pd.Index, capacity: pd.Series) -> pd.Series:
    """Mark the links with an hourly volume that no one lane carries."""
    for column in VOLUMES:
        volume = links[column].where(links[column] > 0)
        load = (volume / capacity)[freeway].dropna()
        if len(load) and load.median() <= _MOST_LOAD:
            return volume > MOST_VPHPL
    return pd.Series(False, links.index)


def are_of_whole_links(links: pd.DataFrame, freeway: pd.Index) -> bool:
    """Say whether the freeway's capacities are those of all lanes, judged by its links with several."""
    wide = links.loc[freeway].query("lanes > 1")
    capacity = stated_capacities(wide["capacity"]).dropna()
    return bool(len(capacity) and capacity.median() > MOST_VPHPL)


def capacities_a_lane(written: pd.Series, lanes: pd.Series, of_whole_links: bool) -> pd.Series:
    """Return the vehicles an hour that one lane carries, and NaN where the figure cannot be one."""
    capacity = stated_capacities(written)
    shared = capacity / lanes
    is_whole = (capacity > MOST_VPHPL) | ((shared >= _LEAST_FREEWAY_VPHPL) & of_whole_links)
    per_lane = capacity.mask(is_whole, shared)
    return per_lane.where(per_lane.between(_LEAST_VPHPL, MOST_VPHPL))


def capacity_notes(freeway: pd.DataFrame, of_whole_links: bool) -> list[str]:
    """Return notes on how the freeway links' `capacity` became their `capacity_vphpl`."""
    notes = []
    is_used = freeway["capacity_vphpl"].notna()
    if is_used.any():
        whose = "that of a lane, as GMNS defines it"
        if of_whole_links:
            whose = "that of all a link's lanes, being too high for one"
        notes.append(
            f"capacity is read as {whose}. It gives capacity_vph, "
            "but a weave keeps the Highway Capacity Manual's if that is lower."
        )
    is_dropped = (freeway["capacity"] > 0) & ~is_used
    if is_dropped.any():
        notes.append(
            f"The capacity of {counted(is_dropped.sum(), 'link')} is not used, since it does not fit "
            f"the lanes as an hour's (row {listing(is_dropped.index[is_dropped])})."
        )
    return notes
