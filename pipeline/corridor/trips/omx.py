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


def read_omx(file: File, wanted: Sequence[str], places: Collection[str], found: Findings) -> pd.DataFrame:
    """Rows of from_node, to_node and trips: the sum of the `wanted` matrices, or the only one."""
    try:
        import h5py  # and not PyTables, which unpickles a file's attributes and so could run its code
    except ImportError:
        raise missing_extra("Reading OMX", "omx") from None
    try:
        with h5py.File(io.BytesIO(file.content)) as omx:
            matrices, lookups = (_arrays(omx, group) for group in ("data", "lookup"))
            trips = _summed(file, matrices, wanted, found)
            zones = _zones(file, lookups, len(trips), places, found)
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise file.error(f"Not a whole OMX file ({error})", "Export it again, or as CSV") from None
    if len(wrong := np.argwhere(~np.isfinite(trips) | (trips < 0))):
        start, end = wrong[0]
        message = f"From zone {zones[start]} to {zones[end]} there are {trips[start, end]:g} trips"
        raise file.error(message, "Give a number, 0 or more")
    start, end = np.nonzero(trips)
    limits.enforce(len(start), limits.TRIPS_FILE.cells, "pairs", file.name, "Combine zones")
    return pd.DataFrame({"from_node": zones[start], "to_node": zones[end], "trips": trips[start, end]})


def _arrays(omx: Any, group: str) -> dict[str, Any]:
    """Only those held in the file itself: HDF5 can point to other files."""
    import h5py

    def held(parent: Any, name: str) -> bool:
        return isinstance(parent.get(name, getlink=True), h5py.HardLink)

    members = (
        {name: omx[group][name] for name in omx[group] if held(omx[group], name)} if held(omx, group) else {}
    )
    return {
        name: each
        for name, each in members.items()
        if isinstance(each, h5py.Dataset) and not each.external and not each.is_virtual
    }


def _summed(file: File, matrices: dict[str, Any], wanted: Sequence[str], found: Findings) -> np.ndarray:
    if not matrices:
        raise file.error("It holds no matrix", "Export it again, or as CSV")
    if not wanted and len(matrices) > 1:
        remedy = (
            f'Name those that hold trips in corridor.toml, like trip_matrices = ["{next(iter(matrices))}"]'
        )
        raise file.error(f"It holds the matrices {listing(matrices, 30)}", remedy)
    names = list(dict.fromkeys(wanted or matrices))
    for name in names:
        if name not in matrices:
            raise file.error(f"trip_matrices: there is no matrix {name!r}", suggest(name, matrices))
        if matrices[name].shape != matrices[names[0]].shape[:1] * 2:
            raise file.error(f"The matrix {name!r} is not square", "Give a row and a column to each zone")
        limits.enforce(matrices[name].size, limits.OMX_CELLS, "cells", file.name, "Combine zones")
    if unused := [name for name in matrices if name not in names]:
        found.remarks.append(f"{file.name}: read {listing(names)}. Not used: {listing(unused)}.")
    return np.asarray(sum(matrices[name].astype(float)[:] for name in names))


def _zones(
    file: File, lookups: dict[str, Any], count: int, places: Collection[str], found: Findings
) -> pd.Index:
    def text(value: object) -> str:
        return clean_id(value.decode() if isinstance(value, bytes) else str(value))

    ids = {name: tuple(map(text, each[:])) for name, each in lookups.items() if each.shape == (count,)}
    ids = {name: zones for name, zones in ids.items() if len(set(zones)) == count}
    if not ids:
        message = f"It has no list of zone ids, so they are taken as 1 to {count:,}"
        found.warnings += file.error(message, "If they are others, export it with a lookup").findings
        return pd.Index(np.arange(1, count + 1), dtype="str")
    matched = {zones: len(set(zones).intersection(places)) for zones in ids.values()}
    best = [zones for zones, matches in matched.items() if matches == max(matched.values())]
    if len(best) > 1:
        raise file.error(f"The lookups {listing(ids)} could each name the zones", "Export it with one")
    if len(matched) > 1:
        name = next(name for name, zones in ids.items() if zones == best[0])
        found.remarks.append(f"{file.name}: the zones are named by its lookup {name!r}.")
    return pd.Index(best[0], dtype="str")
