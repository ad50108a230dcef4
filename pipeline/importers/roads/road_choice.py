"""Choosing a road and a direction by the names people use for them."""

from __future__ import annotations

import re
from collections.abc import Iterable

import pandas as pd

from pipeline.errors import Finding, InputError, Question, listing

COMPASS = {"N": "north", "S": "south", "E": "east", "W": "west"}
_DIRECTIONS = {
    spelling: f"{word}bound"
    for letter, word in COMPASS.items()
    for spelling in (letter.lower(), f"{letter.lower()}b", word, f"{word}bound")
} | {"cw": "clockwise", "ccw": "counterclockwise", "anticlockwise": "counterclockwise"}
LISTED = 60


def direction_name(text: str) -> str:
    """`N`, `NB` and `North` are all `northbound`."""
    word = re.sub(r"[\W_]", "", text.lower())
    return _DIRECTIONS.get(word, word if word in _DIRECTIONS.values() else text)


def matching_roads(asked: str, names: Iterable[str]) -> set[str]:
    """The names that `asked` stands for: `I95` for `I-95`, `Loop 101` for `AZ-101-LOOP`. None if in doubt."""
    wanted, words = _words(asked), {name: _words(name) for name in names if name}
    numbers = tuple(word for word in wanted if word[0].isdigit())
    if exact := {name for name, own in words.items() if wanted in (own, _road(name))}:
        return exact
    if bare := {name for name, own in words.items() if numbers == own != ()}:
        return bare
    partial = {name for name, own in words.items() if wanted and set(wanted) <= set(own)}
    return partial if len({_road(name) for name in partial}) == 1 else set()


def choose(
    roads: pd.Series, directions: pd.Series, road: str | None, direction: str | None, file: str
) -> tuple[pd.Index, str]:
    """The rows of one road in one direction, and its name. Failing that, an error that lists the choices."""
    rows = _of_road(roads, directions, road, file)
    if direction is not None:
        chosen = rows[rows["direction"].str.lower() == direction_name(direction).lower()]
        if chosen.empty:
            raise _choices(f"The road has no direction {direction!r}", rows, file)
        rows = chosen
    elif rows["direction"].nunique() > 1:
        raise _choices("The road has several directions", rows, file)
    return (
        rows.index,
        f"{min(rows['road'], key=lambda name: len(name) or 999)} {rows['direction'].iloc[0]}".strip(),
    )


def both_directions(roads: pd.Series, directions: pd.Series, road: str | None, file: str) -> list[str]:
    """The road's two directions, the one in which mileposts usually rise first."""
    rows = _of_road(roads, directions, road, file)
    if rows["direction"].nunique() != 2:
        raise _choices("The road does not have just two directions", rows, file)
    return sorted(rows["direction"].unique())


def _of_road(roads: pd.Series, directions: pd.Series, road: str | None, file: str) -> pd.DataFrame:
    rows = pd.DataFrame({"road": roads, "direction": directions.map(direction_name)})
    if road is not None:
        chosen = rows[roads.isin(matching_roads(road, roads.unique()))]
        if chosen.empty:
            raise _choices(f"No one road matches {road!r}", rows, file)
        rows = chosen
    elif len({_road(name) for name in roads.unique()} - {()}) > 1:
        raise _choices("There are several roads", rows, file)
    return rows


def _choices(message: str, rows: pd.DataFrame, file: str) -> InputError:
    """The roads with the most rows come first."""
    directions = rows.groupby("road")["direction"].unique()
    roads = [
        f"{name} ({listing(sorted(filter(None, directions[name])), 6) or 'no direction'})".lstrip()
        for name in rows["road"].value_counts().index
        if name or len(directions) == 1
    ]
    choices = {
        f"{name} {'both ways' if way == 'both' else way}".strip(): {
            "road": name or None,
            "direction": way or None,
        }
        for name in rows["road"].value_counts().index[:LISTED]
        for way in [*["both"] * (len(directions[name]) == 2), *sorted(directions[name])]
        if name or len(directions) == 1
    }
    remedy = Question(f"Choose with --road and --direction: {listing(roads, LISTED)}", choices)
    return InputError(Finding(message, remedy, file))


def _words(name: str) -> tuple[str, ...]:
    words = re.findall(r"\d+[a-z]?(?![a-z])|\d+|[^\W\d_]+", name.lower().replace("interstate", "i"))
    return tuple(word.lstrip("0") or "0" for word in words)


def _road(name: str) -> tuple[str, ...]:
    """`W ROOSEVELT RD` and `E ROOSEVELT RD` are one road, but `E 45` keeps its letter."""
    words = _words(name)
    return words[1:] if len(words) > 2 and words[0].upper() in COMPASS else words
