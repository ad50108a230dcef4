"""A trip table in the Open Matrix format: an HDF5 file with matrices under /data, and ids under /lookup."""

from __future__ import annotations

import io
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pipeline.errors import Findings, listing, missing_extra, suggest
from pipeline.files import limits
from pipeline.files.reading import File, clean_id

_EXPORT_AGAIN = "Export it again, or as CSV"
_MOST_LISTED = 30  # names of matrices in a message


def read_omx(file: File, wanted: Sequence[str], places: Collection[str], found: Findings) -> pd.DataFrame:
    """Return rows of from_node, to_node and trips, from the sum of the `wanted` matrices or the only one."""
    try:
        import h5py  # and not PyTables, which unpickles a file's attributes and so could run its code
    except ImportError:
        raise missing_extra("Reading OMX", "omx") from None
    try:
        with h5py.File(io.BytesIO(file.content)) as omx:
            matrices = _own_datasets(omx, "data")
            lookups = _own_datasets(omx, "lookup")
            trips = _sum_of_matrices(file, matrices, wanted, found)
            zones = _zone_ids(file, lookups, len(trips), places, found)
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise file.error(f"Not a whole OMX file ({error})", _EXPORT_AGAIN) from None

    faulty_cells = np.argwhere(~np.isfinite(trips) | (trips < 0))
    if len(faulty_cells):
        start, end = faulty_cells[0]
        message = f"From zone {zones[start]} to {zones[end]} there are {trips[start, end]:g} trips"
        raise file.error(message, "Give a number, 0 or more")
    starts, ends = np.nonzero(trips)
    limits.enforce(len(starts), limits.TRIPS_FILE.cells, "pairs", file.name, "Combine zones")
    return pd.DataFrame({"from_node": zones[starts], "to_node": zones[ends], "trips": trips[starts, ends]})


def _own_datasets(omx: Any, group: str) -> dict[str, Any]:
    """Return a group's arrays by name, but only those in the file itself: HDF5 can point to other files."""
    import h5py

    def is_held(parent: Any, name: str) -> bool:
        return isinstance(parent.get(name, getlink=True), h5py.HardLink)

    if not is_held(omx, group):
        return {}
    datasets = {}
    for name in omx[group]:
        if not is_held(omx[group], name):
            continue
        member = omx[group][name]
        if isinstance(member, h5py.Dataset) and not member.external and not member.is_virtual:
            datasets[name] = member
    return datasets


def _sum_of_matrices(
    file: File, matrices: dict[str, Any], wanted: Sequence[str], found: Findings
) -> np.ndarray:
    """Return the trips as a zones x zones array. Each matrix's size is checked before any is loaded."""
    if not matrices:
        raise file.error("It holds no matrix", _EXPORT_AGAIN)
    if not wanted and len(matrices) > 1:
        example = next(iter(matrices))
        remedy = f'Name those that hold trips in corridor.toml, like trip_matrices = ["{example}"]'
        raise file.error(f"It holds the matrices {listing(matrices, _MOST_LISTED)}", remedy)

    names = list(dict.fromkeys(wanted or matrices))
    for name in names:
        if name not in matrices:
            raise file.error(f"trip_matrices: there is no matrix {name!r}", suggest(name, matrices))
        side = matrices[names[0]].shape[:1]
        if matrices[name].shape != (*side, *side):
            raise file.error(f"The matrix {name!r} is not square", "Give a row and a column to each zone")
        limits.enforce(matrices[name].size, limits.OMX_CELLS, "cells", file.name, "Combine zones")

    unused = [name for name in matrices if name not in names]
    if unused:
        found.remarks.append(f"{file.name}: read {listing(names)}. Not used: {listing(unused)}.")
    return np.asarray(sum(matrices[name].astype(float)[:] for name in names))


def _zone_ids(
    file: File, lookups: dict[str, Any], count: int, places: Collection[str], found: Findings
) -> pd.Index:
    """Return the zones' ids from the lookup that names the most `places`, or 1 to `count` without one."""
    id_lists = _lists_of_ids(lookups, count)
    if not id_lists:
        message = f"It has no list of zone ids, so they are taken as 1 to {count:,}"
        found.warnings += file.error(message, "If they are others, export it with a lookup").findings
        return pd.Index(np.arange(1, count + 1), dtype="str")

    # Lookups that hold the same ids count as one.
    matches = {ids: len(set(ids).intersection(places)) for ids in id_lists.values()}
    most = max(matches.values())
    best = [ids for ids, matched in matches.items() if matched == most]
    if len(best) > 1:
        raise file.error(f"The lookups {listing(id_lists)} could each name the zones", "Export it with one")
    if len(matches) > 1:
        name = next(name for name, ids in id_lists.items() if ids == best[0])
        found.remarks.append(f"{file.name}: the zones are named by its lookup {name!r}.")
    return pd.Index(best[0], dtype="str")


def _lists_of_ids(lookups: dict[str, Any], count: int) -> dict[str, tuple[str, ...]]:
    """Return the lookups that give each of `count` zones a value of its own, as text."""
    id_lists = {}
    for name, lookup in lookups.items():
        if lookup.shape != (count,):
            continue
        ids = tuple(_as_id(value) for value in lookup[:])
        if len(set(ids)) == count:
            id_lists[name] = ids
    return id_lists


def _as_id(value: object) -> str:
    return clean_id(value.decode() if isinstance(value, bytes) else str(value))
