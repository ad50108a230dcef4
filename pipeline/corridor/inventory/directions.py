"""Directions as people write them, and which way the mileposts run in each."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.errors import Finding, Findings, InputError, Question, suggest
from pipeline.files.reading import Sheet, snake_case

BOTH = "both"
COMPASS = {"NB": "north", "SB": "south", "EB": "east", "WB": "west"}
_SPELLINGS = {
    spelling: short
    for short, word in COMPASS.items()
    for spelling in (word[0], short.lower(), word, f"{word}bound")
}
_SPELLINGS |= dict.fromkeys(["i", "inc", "incr", "increasing", "pos", "positive", "+"], "increasing")
_SPELLINGS |= dict.fromkeys(["d", "dec", "decr", "decreasing", "neg", "negative", "-"], "decreasing")
_SPELLINGS |= dict.fromkeys(
    ["b", "both", "bothways", "bothdirections", "twoway", "bidirectional", "median", "all"], BOTH
)
_SPELLINGS |= {
    one + other: BOTH
    for pair in ("n s", "e w", "nb sb", "eb wb")
    for one, other in (pair.split(), pair.split()[::-1])
}
_USUAL = {"NB": 1, "EB": 1, "SB": -1, "WB": -1}  # mileposts rise to the north and the east
_STATED = {"increasing": 1, "decreasing": -1, "rising": 1, "falling": -1}


def direction_of(text: str) -> str:
    """`N`, `North` and `Northbound` are all `NB`. What is not known stays as it is."""
    return _SPELLINGS.get(snake_case(text).replace("_", "") or text, text)


def route_key(route: str) -> str:
    """`I-70`, `i 070` and `Interstate 70` are one route."""
    key = re.sub(r"(?<!\d)0+(?=\d)", "", "".join(filter(str.isalnum, route)).casefold())
    return re.sub(r"^(?:interstate|ih)(?=\d)", "i", key)


def road_label(route: str, direction: str) -> str:
    return f"{route} {direction}".strip()


def ways_of_travel(
    sheet: Sheet, rows: pd.DataFrame, settled: Mapping[str, str], is_plain: bool, found: Findings
) -> pd.Series:
    """For each row, 1 where mileposts rise in the direction of travel, and -1 where they fall.

    `rows` has route, direction, begin, end, and for one period the flows, which may tell too.
    A table that `is_plain` is complete without its mileposts, so its rows may be in driving order.
    """
    roads = dict(list(rows.groupby(["route", "direction"], sort=False)))
    said = _settled_ways(settled, list(roads), found)
    listed = {road: _as_listed(each) for road, each in roads.items()}
    signs = pd.Series(0, rows.index)
    for (route, direction), each in roads.items():
        label, own = road_label(route, direction), listed[route, direction]
        others = {way for (other, its), way in listed.items() if other == route and its != direction}
        usual, by_flows = _USUAL.get(direction, 0), _by_flows(each)
        stated = said.get((route, direction), direction)
        if stated in _STATED:
            way = _STATED[stated]
        elif own and (
            others == {-own} or not direction or (not others and (own == usual or own < 0 or not usual))
        ):
            way = own if by_flows != -own else 0  # each is listed as it is driven
        else:
            way = by_flows or (usual if others or not own else 0)
            if way:
                why = "its ramps' flows show" if by_flows else "mileposts usually rise to the north and east"
                found.remarks.append(
                    f"{label} is taken to run by {'rising' if way > 0 else 'falling'} milepost, "
                    f"since {why} ([travel] in corridor.toml)."
                )
        if not way and is_plain and len(roads) == 1 and not by_flows and own == 1:
            way, message = own, f"{label} is taken as listed, by rising milepost, which is unusual"
            remedy = f'Confirm it in corridor.toml: under [travel], "{label}" = "rising" or "falling"'
            found.warnings.append(sheet.finding(message, remedy, each.index[0], "direction"))
        if not way:
            key = label or "all"
            message = (
                f"It cannot be told whether {label or 'the road'} is driven by rising or by falling milepost"
            )
            remedy = Question(
                "Say so in corridor.toml, in a folder with this file: under [travel], "
                f'"{key}" = "rising" or "falling"',
                {f"By {each} milepost": {"travel": {key: each}} for each in ("rising", "falling")},
            )
            raise InputError(sheet.finding(message, remedy, each.index[0], "direction"))
        signs[each.index] = way
    return signs


def _settled_ways(
    settled: Mapping[str, str], roads: list[tuple[str, str]], found: Findings
) -> dict[tuple[str, str], str]:
    """What [travel] says of each road: by its route and direction, or else its direction, or `all`."""
    ways: dict[tuple[str, str], str] = {}
    for name in sorted(settled, key=lambda name: (name.lower() != "all", " " in name)):
        route, _, direction = name.rpartition(" ")
        spellings = (route_key(name), route_key(route + direction_of(direction)))
        meant = [
            road for road in roads if any(route_key(each) in spellings for each in ("".join(road), road[1]))
        ]
        if not (meant := roads if name.lower() == "all" else meant):
            remedy = suggest(name, [road_label(*road) or "all" for road in roads])
            found.errors.append(Finding(f"[travel] names {name!r}, which is no road of the segments", remedy))
        ways |= dict.fromkeys(meant, settled[name])
    return ways


def _as_listed(rows: pd.DataFrame) -> int:
    """1 if each row rises, -1 if each falls, and 0 for a mix, or rising rows that come in falling order."""
    ways = set(np.sign(rows["end"] - rows["begin"]))
    in_falling_order = len(starts := rows["begin"].unique()) > 2 and (np.diff(starts) < 0).all()
    return (
        0
        if len(ways) > 1 or (ways == {1} and in_falling_order and rows["direction"].iloc[0])
        else int(ways.pop())
    )


def _by_flows(rows: pd.DataFrame) -> int:
    """The way in which the ramps plainly explain the changes in volume, if there is one."""
    rows = rows.assign(low=rows[["begin", "end"]].min(axis=1)).drop_duplicates("low").sort_values("low")
    misfit = {}
    for way in (1, -1):
        flow, on, off = (
            rows[name].to_numpy()[::way] for name in ("demand_vph", "on_ramp_vph", "off_ramp_vph")
        )
        on, off, step = np.nan_to_num(on), np.nan_to_num(off), np.diff(flow)
        misfit[way] = min(np.nansum(np.abs(step + off[:-1] - gained)) for gained in (on[:-1], on[1:]))
    return next((way for way in misfit if misfit[-way] > 5 * misfit[way] + 100), 0)
