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
from pipeline.importers.roads.geography import DEGREE_M, metres_between

TOUCHING_M = 30  # points nearer than this are one point, drawn twice
HEADINGS = {"northbound": 1j, "southbound": -1j, "eastbound": 1, "westbound": -1}
_PLACED_WITHIN_M = 1_600  # a station's coordinates may be this far from its postmile
_NEIGHBOURS = 3  # on each side, that a point is compared with
_POSTMILE_SLACK = 1.1  # postmiles may understate a distance by a tenth

# A road runs against its direction if its ends are far enough apart, and it is over 120 degrees off.
_SHORTEST_HEADING_M = 10 * TOUCHING_M
_AGAINST_COSINE = -0.5

# A step leads back if it is long enough, and over 143 degrees off the way of the road.
_SHORTEST_STEP_BACK_M = 500
_BACK_COSINE = -0.8

# A stated length fits the map if it is within these factors of it, give or take some slack.
_MOST_DRAWN_OVER_STATED = 1.25
_MOST_STATED_OVER_DRAWN = 3

_MOST_WINDING = 1.1  # a piece of road is taken to be at most this much longer than its chord
_BESIDE_ROAD_M = TOUCHING_M / 3  # of detour, for a point that is drawn just off the road


def touches(point: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Say for each of the others whether it is the same point."""
    return metres_between(point, others) <= TOUCHING_M


def offset(start: np.ndarray, end: np.ndarray) -> complex:
    """Return the way from one point to another, in metres, as east + north * 1j."""
    east = (end[0] - start[0]) * math.cos(math.radians(start[1]))
    north = end[1] - start[1]
    return DEGREE_M * complex(east, north)


def strays(points: np.ndarray, along_m: np.ndarray) -> np.ndarray:
    """Say which points are further from most of their neighbours than the road between them is long."""
    known = _known(points)
    agreeing = np.zeros(len(points))
    compared = np.zeros(len(points))
    for step in range(1, _NEIGHBOURS + 1):
        one = known[:-step]
        other = known[step:]
        furthest_m = _POSTMILE_SLACK * np.abs(along_m[one] - along_m[other]) + _PLACED_WITHIN_M
        fits = metres_between(points[one], points[other]) <= furthest_m
        for side in (one, other):
            agreeing[side] += fits
            compared[side] += 1
    return np.asarray(agreeing < compared / 2)


def runs_against(direction: str, points: np.ndarray) -> bool:
    """Say whether points, in order, plainly lead the opposite way to a direction like "eastbound"."""
    known = points[_known(points)]
    if direction not in HEADINGS or len(known) < 2:
        return False
    way = offset(known[0], known[-1])
    progress_m = (way / HEADINGS[direction]).real
    return abs(way) > _SHORTEST_HEADING_M and progress_m < _AGAINST_COSINE * abs(way)


def out_of_order(points: np.ndarray) -> np.ndarray:
    """Say from which points the road steps well back, against the way it came and then goes on."""
    known = _known(points)
    back = np.zeros(len(points), bool)
    for before, here, after, beyond in zip(known, known[1:], known[2:], known[3:], strict=False):
        way = offset(points[before], points[beyond])
        step = offset(points[here], points[after])
        dot_product = (step * way.conjugate()).real
        back[here] = abs(step) > _SHORTEST_STEP_BACK_M and dot_product < _BACK_COSINE * abs(step) * abs(way)
    return back


def too_short(stated_m: np.ndarray | float, straight_m: np.ndarray) -> np.ndarray:
    """Say which stated lengths are well under the straight line between their ends, as no road can be."""
    return np.asarray(straight_m > _MOST_DRAWN_OVER_STATED * stated_m + 3 * TOUCHING_M)


def length_notes(ids: pd.Series, stated_m: ArrayLike, drawn_m: ArrayLike) -> list[str]:
    """Return a note that names the lengths that do not fit the map, if there are any."""
    stated = np.asarray(stated_m, float)
    drawn = np.asarray(drawn_m, float)
    odd = too_short(stated, drawn) | (stated > _MOST_STATED_OVER_DRAWN * drawn + METRES["mi"])
    if not odd.any():
        return []
    named = (
        f"{name} ({one / METRES['mi']:.2f} mi, but {other / METRES['mi']:.2f} on the map)"
        for name, one, other in zip(np.asarray(ids)[odd], stated[odd], drawn[odd], strict=True)
    )
    return [f"These lengths do not fit the coordinates, and are used as given: {listing(named)}."]


def lies_on(point: np.ndarray, starts: np.ndarray, ends: np.ndarray, lengths_m: np.ndarray) -> np.ndarray:
    """Say for each piece of road whether it is long enough to pass through the point on its way."""
    chords = metres_between(starts, ends)
    by_way_of_point = metres_between(point, starts) + metres_between(point, ends)
    return np.asarray(by_way_of_point <= np.clip(lengths_m, chords, _MOST_WINDING * chords) + _BESIDE_ROAD_M)


def _known(points: np.ndarray) -> np.ndarray:
    """Return the positions of the points that have both coordinates."""
    return np.flatnonzero(~np.isnan(points).any(axis=1))
