"""A trip table in the Open Matrix format: an HDF5 file with matrices under /data, and ids under /lookup."""

from __future__ import annotations

import io
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pipeline.corridor.trips.omx_lookups import attribute, zone_ids
from pipeline.errors import Findings, counted, listing, missing_extra, suggest
from pipeline.files import limits
from pipeline.files.reading import File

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
            matrices = _chosen_matrices(file, _own_datasets(omx, "data"), wanted, found)
            shape = _checked_shape(file, omx, matrices)
            origins, destinations = zone_ids(file, _own_datasets(omx, "lookup"), shape, places, found)
            trips = np.zeros(shape)
            for name, matrix in matrices.items():
                trips += _trips_in(file, name, matrix, found)
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise file.error(f"Not a whole OMX file ({error})", _EXPORT_AGAIN) from None
    return _between_zones(file, trips, origins, destinations, found)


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


def _chosen_matrices(
    file: File, matrices: dict[str, Any], wanted: Sequence[str], found: Findings
) -> dict[str, Any]:
    """Return the `wanted` matrices by name, or the only one. None is loaded yet."""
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
    unused = [name for name in matrices if name not in names]
    if unused:
        found.remarks.append(f"{file.name}: read {listing(names)}. Not used: {listing(unused)}.")
    return {name: matrices[name] for name in names}


def _checked_shape(file: File, omx: Any, matrices: dict[str, Any]) -> tuple[int, ...]:
    """Return the rows and columns that all matrices have. The file's attribute SHAPE must agree."""
    stated = tuple(int(side) for side in attribute(omx, "SHAPE"))
    shape = stated or next(iter(matrices.values())).shape
    for name, matrix in matrices.items():
        if matrix.ndim != 2:
            raise file.error(f"The matrix {name!r} is not a table of rows and columns", _EXPORT_AGAIN)
        if matrix.shape != shape:
            whose = "the file's SHAPE" if stated else "the first"
            message = f"The matrix {name!r} is {_by(matrix.shape)}, but {whose} is {_by(shape)}"
            raise file.error(message, _EXPORT_AGAIN)
        limits.enforce(matrix.size, limits.OMX_CELLS, "cells", file.name, "Combine zones")
    return shape


def _by(shape: tuple[int, ...]) -> str:
    return " by ".join(f"{side:,}" for side in shape)


def _trips_in(file: File, name: str, matrix: Any, found: Findings) -> np.ndarray:
    """Return a matrix's values, with 0 in the cells that its attribute NA marks as having none."""
    trips = matrix.astype(float)[:]
    marker = _missing_marker(matrix)
    if marker is None or marker == 0:
        return trips
    is_missing = np.isnan(trips) if np.isnan(marker) else trips == marker
    if is_missing.any():
        cells = counted(int(is_missing.sum()), "cell")
        found.remarks.append(f"{file.name}: {name!r} has no value (NA, {marker:g}) in {cells}, so no trips.")
    trips[is_missing] = 0.0
    return trips


def _missing_marker(matrix: Any) -> float | None:
    """Return the number that stands for no value in a matrix, or None if it names no such number."""
    try:
        (written,) = attribute(matrix, "NA")
        marker = float(written)
    except (TypeError, ValueError):
        return None
    if matrix.dtype.kind == "f":  # the cells may hold it with fewer digits than the attribute does
        return float(matrix.dtype.type(marker))
    return marker


def _between_zones(
    file: File, trips: np.ndarray, origins: pd.Index, destinations: pd.Index, found: Findings
) -> pd.DataFrame:
    """Return a row for each pair of zones with trips. Raises InputError if a cell is no number of trips."""
    starts, ends = np.nonzero(trips)
    limits.enforce(len(starts), limits.TRIPS_FILE.cells, "pairs", file.name, "Combine zones")
    rows = pd.DataFrame(
        {"from_node": origins[starts], "to_node": destinations[ends], "trips": trips[starts, ends]}
    )

    has_no_zone = rows["from_node"].isna() | rows["to_node"].isna()
    if has_no_zone.any():
        lost = rows.loc[has_no_zone, "trips"].sum()
        message = f"{lost:,.6g} trips are left out, since the lookup gives their row or column no id (NA)"
        found.warnings += file.error(message, "If they belong, export it with an id for every zone").findings
        rows = rows[~has_no_zone].reset_index(drop=True)

    faulty = rows[~np.isfinite(rows["trips"]) | (rows["trips"] < 0)]
    if len(faulty):
        start, end, count = faulty.iloc[0]
        raise file.error(f"From zone {start} to {end} there are {count:g} trips", "Give a number, 0 or more")
    return rows
