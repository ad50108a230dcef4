"""Filling the holes in readings, so that a vehicle can be followed through them."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from pipeline.scoring.live.timeline import run_ends


def fill_short_holes(times: np.ndarray, number: np.ndarray, longest: int) -> None:
    """Draw a straight line across each hole of at most `longest` intervals that lies inside a run.

    `times` is segments x intervals with NaN for no reading, and is changed in place.
    """
    first, _ = run_ends(number)
    for series in times:
        missing = np.flatnonzero(np.isnan(series))
        read = np.flatnonzero(~np.isnan(series))
        if not len(missing) or len(read) < 2:
            continue
        place = read.searchsorted(missing).clip(1, len(read) - 1)
        before = read[place - 1]
        after = read[place]
        is_inside = (before < missing) & (missing < after) & (first[before] == first[after])
        short = missing[is_inside & (after - before - 1 <= longest)]
        series[short] = np.interp(short, read, series[read])


def fill_from_neighbours(times: np.ndarray, mean: np.ndarray, turns: csr_array) -> None:
    """Fill each hole with its segment's mean, times the ratio of time to mean on the nearest road read.

    A segment without readings then varies as its neighbours do, and is not taken to be steady. `times` and
    `mean` are segments x intervals, and `times` is changed in place.
    """
    neighbours = csr_array(turns + turns.T)
    ratio = times / mean
    holed = np.flatnonzero(np.isnan(ratio).any(axis=1))
    while len(holed):
        beside = neighbours[holed]
        sources = np.unique(beside.indices)
        known = ~np.isnan(ratio[sources])
        count = beside[:, sources] @ known
        total = beside[:, sources] @ np.nan_to_num(ratio[sources])
        reached = np.isnan(ratio[holed]) & (count > 0)
        if not reached.any():
            break
        ratio[holed] = np.where(reached, total / np.maximum(count, 1), ratio[holed])
        holed = holed[np.isnan(ratio[holed]).any(axis=1)]

    missing = np.isnan(times)
    times[missing] = mean[missing] * np.nan_to_num(ratio[missing], nan=1.0)
