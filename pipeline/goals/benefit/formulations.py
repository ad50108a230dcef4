"""Formulations: the ways of turning a link's segments into its benefit factor."""

from __future__ import annotations

from collections.abc import Callable
from importlib.metadata import entry_points

import numpy as np
from numpy.typing import ArrayLike

from pipeline.errors import Finding, InputError, suggest
from pipeline.goals.benefit.links import Links, measured_moments

Formulation = Callable[[Links], ArrayLike]

_PLUG_INS = "readerplan.formulations"  # the entry-point group in which other packages list theirs


def b1(links: Links) -> np.ndarray:
    """Eq. 6 of Arafeh and Rakha."""
    mean, std = links.segments["mean_s"], links.segments["std_s"]
    # A part of a cut segment counts for its share of the whole one's terms, so that cutting changes nothing.
    return np.sqrt(links.sum(std**2) / links.sum(mean**2 / links.segments.get("cut_share", 1.0)))


def b2(links: Links) -> np.ndarray:
    """Eq. 7 of Arafeh and Rakha: the link's CV if its segments were independent."""
    mean, std = links.segments["mean_s"], links.segments["std_s"]
    return np.sqrt(links.sum(std**2)) / links.sum(mean)


def measured(links: Links) -> np.ndarray:
    """The CV of the link's own measured travel time, with the correlation between its segments."""
    mean, variance = measured_moments(links)
    return np.sqrt(variance) / mean


_BUILT_IN: dict[str, Formulation] = {"b1": b1, "b2": b2, "measured": measured}
_registered = dict(_BUILT_IN)


def register_formulation(function: Formulation, name: str | None = None) -> Formulation:
    """Let settings choose `function` by its name, and have `compare` include it. Also a decorator.

    Args:
        function: Takes `Links` and returns a benefit for each: finite, and 0 or more.
        name: By default, the function's.

    Returns:
        The function.

    Raises:
        InputError: The name is that of a built-in formulation.
    """
    name = name or function.__name__
    if name in (*_BUILT_IN, "given"):
        raise InputError(Finding(f"The formulation {name!r} is built in", "Give yours another name"))
    _registered[name] = function
    return function


def formulation_names() -> list[str]:
    """Built in, registered, and offered by installed packages."""
    return list(dict.fromkeys([*_registered, *sorted(entry_points(group=_PLUG_INS).names)]))


def find_formulation(name: str, file: str = "") -> Formulation:
    if function := _registered.get(name) or _BUILT_IN.get(name.lower()):
        return function
    if name in (plug_ins := entry_points(group=_PLUG_INS)).names:
        return plug_ins[name].load()
    raise InputError(
        Finding(f"formulation = {name!r}: No such formulation", suggest(name, formulation_names()), file)
    )
