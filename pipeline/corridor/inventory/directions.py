"""Directions as people write them."""

from __future__ import annotations

from collections.abc import Iterable

from pipeline.files.reading import snake_case

BOTH = "both"
COMPASS = ("NB", "SB", "EB", "WB")

# Spellings are in lower case, without spaces or punctuation, so `NB/SB` is `nbsb`.
_SPELLINGS = {
    "NB": ("n", "nb", "north", "northbound"),
    "SB": ("s", "sb", "south", "southbound"),
    "EB": ("e", "eb", "east", "eastbound"),
    "WB": ("w", "wb", "west", "westbound"),
    "increasing": ("i", "inc", "incr", "increasing", "pos", "positive", "+"),
    "decreasing": ("d", "dec", "decr", "decreasing", "neg", "negative", "-"),
    BOTH: (
        *("b", "both", "bothways", "bothdirections", "twoway", "bidirectional", "median", "all"),
        *("ns", "sn", "ew", "we", "nbsb", "sbnb", "ebwb", "wbeb"),
    ),
}
_BY_SPELLING = {spelling: direction for direction, spellings in _SPELLINGS.items() for spelling in spellings}


def direction_of(text: str) -> str:
    """Return a direction's standard name: `NB` for `N`, `North` or `Northbound`. Other text is kept."""
    letters = snake_case(text).replace("_", "")
    return _BY_SPELLING.get(letters or text, text)  # `+` and `-` have no letters


def are_opposite(directions: Iterable[str]) -> bool:
    """Tell whether these are exactly two opposite compass directions."""
    return sorted(directions) in (["NB", "SB"], ["EB", "WB"])
