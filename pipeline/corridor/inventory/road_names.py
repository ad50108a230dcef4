"""Routes as people write them, and which of the segments' roads a row of another table means."""

from __future__ import annotations

import re
from collections.abc import Sequence

import pandas as pd

from pipeline.corridor.inventory.directions import BOTH, COMPASS, direction_of, route_key
from pipeline.errors import Findings, suggest
from pipeline.files.reading import Sheet

# I-35E is a route of its own, so a single letter counts only after a space.
_WITH_DIRECTION = r"(?i)(.*\d)(?:[\s_-]*([nsew]b|(?:north|south|east|west)(?: ?bound)?)|\s+([nsew]))"


def with_direction_apart(rows: pd.DataFrame) -> pd.DataFrame:
    """Routes and directions in one spelling, blank for none. `I-5 NB` gives both."""
    pairs = []
    for route, direction in rows[["route", "direction"]].fillna("").to_numpy():
        both = re.fullmatch(_WITH_DIRECTION, route)
        named = direction_of(both[2] or both[3]) if both else ""
        if both and direction_of(direction) in ("", named):
            pairs.append((both[1], named))
        else:
            pairs.append((route, direction_of(direction)))
    return pd.DataFrame(pairs, rows.index, ["route", "direction"], dtype="str")


def on_known_roads(sheet: Sheet, rows: pd.DataFrame, roads: pd.DataFrame, found: Findings) -> pd.DataFrame:
    """The route and direction of each row as `roads` spells them, or blank for any.

    A list of assets may hold other routes too, and the other direction of a road planned one way.
    Those keep their names, and any other that is unknown is an error.
    """
    routes, directions = ([each for each in roads[name].unique() if each] for name in ("route", "direction"))
    asked = with_direction_apart(rows)
    route = asked["route"].map(lambda text: _route_among(text, routes))
    direction = asked["direction"].mask(
        asked["direction"].isin([BOTH, "N/A", "NA", "n/a"]) | (not directions), ""
    )
    elsewhere = ~route.isin(["", *routes])
    by_compass = direction.isin(list(COMPASS)) & (set(directions) <= set(COMPASS))
    for name, values, known, unknown in (
        ("route", route, routes, elsewhere & (not route.isin(routes).any())),
        ("direction", direction, directions, ~(elsewhere | by_compass | direction.isin(["", *directions]))),
    ):
        for row in unknown.index[unknown][:20]:
            remedy = suggest(values[row], known)
            found.errors.append(sheet.finding(f"The segments have no such {name}", remedy, row, name))
    return pd.DataFrame({"route": route, "direction": direction})


def _route_among(text: str, routes: Sequence[str]) -> str:
    """A bare number means the one route that has it."""
    if not text or not routes:
        return ""
    key = route_key(text)
    same = [route for route in routes if route_key(route) == key] or [
        route for route in routes if key == _number(route_key(route)) or route_key(route) == _number(key)
    ]
    return same[0] if len(same) == 1 else text


def _number(key: str) -> str:
    return re.sub(r"^\D+", "", key)
