"""A workbook that keeps each direction's segments on a sheet of its own."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.inventory.agency_headers import INVENTORY_HEADERS
from pipeline.corridor.inventory.centreline import together
from pipeline.corridor.inventory.directions import COMPASS, direction_of
from pipeline.errors import InputError, listing
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, read_sheet, snake_case

BETWEEN_TITLES = "/"  # which no sheet's title may hold


def are_a_pair(titles: Sequence[str]) -> bool:
    return sorted(map(_direction_in, titles)) in (["NB", "SB"], ["EB", "WB"])


def read_segment_sheets(file: File, schema: pa.DataFrameSchema) -> Sheet:
    """The one sheet of segments, or a pair of them as one table with a `direction`."""
    titles = file.sheet.split(BETWEEN_TITLES)
    if not are_a_pair(titles):
        return read_sheet(file, schema, limits.SEGMENTS_FILE)
    one, other = (
        read_sheet(dataclasses.replace(file, sheet=title), schema, limits.SEGMENTS_FILE) for title in titles
    )
    if odd := sorted(set(one.cells) ^ set(other.cells)):
        headers = listing((one.headers | other.headers)[name] for name in odd)
        message = f"Only one of the sheets {listing(titles)} has {headers}"
        raise InputError(other.finding(message, "Give both the same columns", other.header_row))
    both = dataclasses.replace(
        one, name=f"{file.name} (sheet {' or '.join(titles)})", warnings=(*one.warnings, *other.warnings)
    )
    added = {"direction": one.headers.get("direction", "direction")}
    return together(both, _with_direction(one, titles[0]), _with_direction(other, titles[1]), added)


def _direction_in(title: str) -> str:
    named = {direction_of(word) for word in snake_case(title).split("_")} & set(COMPASS)
    return named.pop() if len(named) == 1 else ""


def _with_direction(sheet: Sheet, title: str) -> pd.DataFrame:
    if any(re.fullmatch(INVENTORY_HEADERS["direction"], name) for name in sheet.cells):
        return sheet.cells
    return sheet.cells.assign(direction=_direction_in(title))
