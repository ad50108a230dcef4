"""The formats, and the way from a request to a folder."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from pipeline.errors import Finding, InputError, listing, suggest
from pipeline.importers import freeval, osm, pems
from pipeline.importers.draft import Draft
from pipeline.importers.folder import check_destination, write_folder
from pipeline.importers.gmns import links as gmns
from pipeline.importers.npmrds import tmcs as npmrds
from pipeline.importers.request import ReadProgress, Request, flag, parse_periods
from pipeline.importers.roads import two_way

_ROAD = ("road", "direction", "demand_vphpl")
_READINGS = ("readings", "period", "days", "timezone")
_DIRECTIONS = {"pems": pems.directions, "npmrds": npmrds.directions}  # these are read a direction at a time
_ALIASES = {"xd": "npmrds", "inrix": "npmrds"}

# Each format's reader, and the fields of a Request that it heeds.
FORMATS: dict[str, tuple[Callable[[Request, ReadProgress], Draft], tuple[str, ...]]] = {
    "freeval": (freeval.read, ()),
    "pems": (pems.read, (*_ROAD, *_READINGS, "min_observed", "ramp_share")),
    "npmrds": (npmrds.read, (*_ROAD, *_READINGS, "min_observed", "k_factor", "d_factor")),
    "gmns": (gmns.read, (*_ROAD, "ramp_share", "k_factor", "length_unit", "speed_unit")),
    "osm": (osm.read, (*_ROAD, "ramp_share")),
}


def import_corridor(
    format_name: str, files: Sequence[str | PathLike[str]], out: str | PathLike[str], **flags: Any
) -> list[str]:
    """Make a corridor folder from an agency's files, as `readerplan import` does.

    Args:
        format_name: "freeval", "pems", "npmrds", "gmns" or "osm".
        files: The inventory, then any readings.
        out: A new or empty folder.
        **flags: The command's, like `road="I-5"` or `period=["pm=15:00-19:00"]`.

    Returns:
        The notes: every assumption made.

    Raises:
        InputError: The files cannot be used, or the flags do not say which road to take.
    """
    inventory, *readings = map(Path, files)
    flags["period"] = parse_periods(flags.get("period") or ())
    return run_import(format_name, Request(inventory, tuple(readings), **flags), Path(out)).all_notes


def run_import(
    format_name: str,
    request: Request,
    out: Path,
    force: bool = False,
    progress: ReadProgress = lambda *_: None,
) -> Draft:
    """Write the corridor folder `out`, whole or not at all."""
    if (key := _ALIASES.get(format_name.lower(), format_name.lower())) not in FORMATS:
        raise InputError(Finding(f"There is no format {format_name!r}", suggest(key, FORMATS)))
    read, heeded = FORMATS[key]
    unheeded = [
        field.name
        for field in dataclasses.fields(request)[1:]
        if field.name not in heeded and getattr(request, field.name) != field.default
    ]
    if "readings" in unheeded:
        raise InputError(Finding(f"{key} takes no readings", "Give one FILE", str(request.readings[0])))
    sources = (request.inventory, *request.readings)
    check_destination(out, sources, force)

    if (request.direction or "").lower() != "both" or key == "freeval":
        draft = read(request, progress)
    elif key in _DIRECTIONS:
        directions = _DIRECTIONS[key](request)
        first, second = (read(dataclasses.replace(request, direction=each), progress) for each in directions)
        draft = two_way.by_milepost(first, second, directions)
    else:
        draft = two_way.with_shared_sites(read(dataclasses.replace(request, direction=None), progress))
    notes = [f"Imported as {key} from {listing(path.resolve().name for path in sources)}.", *draft.notes]
    if unheeded:
        notes.append(f"Not used by the {key} format: {', '.join(map(flag, unheeded))}.")
    draft = dataclasses.replace(draft, notes=notes)
    write_folder(draft, out)
    return draft
