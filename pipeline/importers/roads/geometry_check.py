"""The one check of what a source says (order, direction, length) against where its coordinates lie.

Points are rows of (lon, lat), NaN where unknown.
"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipeline.errors import listing
from pipeline.files.units import METRES
from pipeline.importers.roads.geography import metres_between

TOUCHING_M = 30  # points nearer than this are one point, drawn twice
HEADINGS = {"northbound": 1j, "southbound": -1j, "eastbound": 1, "westbound": -1}
_PLACED_WITHIN_M = 1_600  # a station's coordinates may be this far from its postmile
_NEIGHBOURS = 3


def offset(start: np.ndarray, end: np.ndarray) -> complex:
    """From one point to another, in metres, as east + north * 1j."""
    return 111_195 * complex((end[0] - start[0]) * math.cos(math.radians(start[1])), end[1] - start[1])


def strays(points: np.ndarray, along_m: np.ndarray) -> np.ndarray:
    """The points that are further from most of their neighbours than the road between them is long."""
    known = np.flatnonzero(~np.isnan(points).any(axis=1))
    agree, asked = np.zeros((2, len(points)))
    for step in range(1, _NEIGHBOURS + 1):
        one, other = known[:-step], known[step:]
        fits = (
            metres_between(points[one], points[other])
            <= 1.1 * np.abs(along_m[one] - along_m[other]) + _PLACED_WITHIN_M
        )
        for side in (one, other):
            agree[side] += fits
            asked[side] += 1
    return np.asarray(agree < asked / 2)


def runs_against(direction: str, points: np.ndarray) -> bool:
    """Whether points, in order, plainly lead the opposite way to a direction like "eastbound"."""
    known = points[~np.isnan(points).any(axis=1)]
    if direction not in HEADINGS or len(known) < 2:
        return False
    way = offset(known[0], known[-1])
    return abs(way) > 10 * TOUCHING_M and (way / HEADINGS[direction]).real < -0.5 * abs(way)


def out_of_order(points: np.ndarray) -> np.ndarray:
    """The points from which the road steps well back, against the way it came and then goes on."""
    known, back = np.flatnonzero(~np.isnan(points).any(axis=1)), np.zeros(len(points), bool)
    for before, here, after, beyond in zip(known, known[1:], known[2:], known[3:], strict=False):
        way, step = offset(points[before], points[beyond]), offset(points[here], points[after])
        back[here] = abs(step) > 500 and (step * way.conjugate()).real < -0.8 * abs(step) * abs(way)
    return back


def too_short(stated_m: np.ndarray | float, straight_m: np.ndarray) -> np.ndarray:
    """No road is shorter than the straight line between its ends."""
    return np.asarray(straight_m > 1.25 * stated_m + 3 * TOUCHING_M)


def length_notes(ids: pd.Series, stated_m: ArrayLike, drawn_m: ArrayLike) -> list[str]:
    stated, drawn = np.asarray(stated_m, float), np.asarray(drawn_m, float)
    odd = too_short(stated, drawn) | (stated > 3 * drawn + METRES["mi"])
    named = (
        f"{name} ({one / METRES['mi']:.2f} mi, but {other / METRES['mi']:.2f} on the map)"
        for name, one, other in zip(np.asarray(ids)[odd], stated[odd], drawn[odd], strict=True)
    )
    return [f"These lengths do not fit the coordinates, and are used as given: {listing(named)}."] * bool(
        odd.any()
    )


def lies_on(point: np.ndarray, starts: np.ndarray, ends: np.ndarray, lengths_m: np.ndarray) -> np.ndarray:
    """For each piece of road, whether it is long enough to pass through the point on its way."""
    chords = metres_between(starts, ends)
    detour = metres_between(point, starts) + metres_between(point, ends)
    return np.asarray(detour <= np.clip(lengths_m, chords, 1.1 * chords) + TOUCHING_M / 3)
