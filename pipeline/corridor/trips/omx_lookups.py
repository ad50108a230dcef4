"""The zones of an Open Matrix file: which of its lookups names the rows, and which the columns.

A lookup is a list with a value for each row or column. Its attribute `dim` may say that it is only for
the rows (0) or the columns (1). Its attribute `NA` is the value that it gives to those it does not name.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipeline.errors import Findings, listing
from pipeline.files.reading import File, clean_id

_SIDES = ("rows", "columns")  # by the number of their axis
_AXIS_CALLED = {"0": 0, "row": 0, "1": 1, "col": 1}

Ids = tuple[str | None, ...]  # None for a row or column that is no zone


@dataclass(frozen=True)
class _Lookup:
    """A lookup that gives no two zones one id."""

    name: str
    ids: Ids
    axis: int | None  # None if it may serve for both


def attribute(owner: Any, name: str) -> list[Any]:
    """Return the values of an HDF5 attribute, whose name may be in any case. An absent one has none."""
    for key in owner.attrs:
        if key.lower() == name.lower():
            return list(np.ravel(owner.attrs[key]))
    return []


def zone_ids(
    file: File, datasets: dict[str, Any], shape: tuple[int, ...], places: Collection[str], found: Findings
) -> tuple[pd.Index, pd.Index]:
    """Return the id of each row's zone and of each column's, with NaN for one that is no zone.

    Without a lookup, the zones of a square matrix count from 1.
    """
    lookups = _lookups_of_ids(file, datasets, shape)
    rows = _best_lookup(file, lookups, 0, shape[0], places, found)
    columns = _best_lookup(file, lookups, 1, shape[1], places, found)
    if rows and columns:
        return pd.Index(rows.ids, dtype="str"), pd.Index(columns.ids, dtype="str")

    if shape[0] != shape[1]:
        remedy = "Give a row and a column to each zone, or export it with a lookup for each side"
        raise file.error(f"The matrix is not square, but {shape[0]:,} by {shape[1]:,}", remedy)
    only = rows or columns
    if only:
        message = f"Only one side has a list of zone ids, so {only.name!r} is taken for the other too"
        ids = pd.Index(only.ids, dtype="str")
    else:
        message = f"It has no list of zone ids, so they are taken as 1 to {shape[0]:,}"
        ids = pd.Index(np.arange(1, shape[0] + 1), dtype="str")
    found.warnings += file.error(message, "If they are others, export it with a lookup").findings
    return ids, ids


def _lookups_of_ids(file: File, datasets: dict[str, Any], shape: tuple[int, ...]) -> list[_Lookup]:
    """Return the lookups that fit a side of the matrix. One that repeats a value groups zones, and is not."""
    lookups = []
    for name, dataset in datasets.items():
        if dataset.shape not in [(side,) for side in shape]:
            continue
        no_zone = {_as_id(value) for value in attribute(dataset, "NA")}
        written = [_as_id(value) for value in dataset[:]]
        named = [zone for zone in written if zone not in no_zone]
        if named and len(set(named)) == len(named):
            ids = tuple(None if zone in no_zone else zone for zone in written)
            lookups.append(_Lookup(name, ids, _axis_of(file, name, dataset)))
    return lookups


def _axis_of(file: File, name: str, dataset: Any) -> int | None:
    """Return the one axis that a lookup says it is for, or None if it does not say."""
    said = "".join(_as_id(value) for value in attribute(dataset, "dim")).lower()
    if said in ("", "-1"):
        return None
    if said not in _AXIS_CALLED:
        remedy = "Export it with dim 0 for the rows, or 1 for the columns"
        raise file.error(f"The lookup {name!r} is for the dimension {said!r}", remedy)
    return _AXIS_CALLED[said]


def _best_lookup(
    file: File, lookups: list[_Lookup], axis: int, count: int, places: Collection[str], found: Findings
) -> _Lookup | None:
    """Return the lookup that names the most `places` along one axis. Of equals, one for that axis wins."""
    fitting = [lookup for lookup in lookups if lookup.axis in (None, axis) and len(lookup.ids) == count]
    if not fitting:
        return None

    def rank(lookup: _Lookup) -> tuple[int, bool]:
        return len(set(lookup.ids).intersection(places)), lookup.axis == axis

    best = max(fitting, key=rank)
    rivals = [lookup for lookup in fitting if lookup.ids != best.ids]  # those with the same ids count as one
    if any(rank(rival) == rank(best) for rival in rivals):
        names = listing(lookup.name for lookup in fitting)
        raise file.error(f"The lookups {names} could each name the zones", "Export it with one")
    if best.axis is not None:
        found.remarks.append(f"{file.name}: the {_SIDES[axis]} are named by its lookup {best.name!r}.")
    elif rivals:
        found.remarks.append(f"{file.name}: the zones are named by its lookup {best.name!r}.")
    return best


def _as_id(value: object) -> str:
    return clean_id(value.decode() if isinstance(value, bytes) else str(value))
