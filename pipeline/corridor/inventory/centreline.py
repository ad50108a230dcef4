"""An inventory whose rows stand for both directions, to one with a row for each.

The second direction's index is its row's number plus a half, so that findings still name that row.
"""

from __future__ import annotations

import dataclasses
import re

import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.inventory import agency_headers as headers
from pipeline.corridor.inventory.directions import BOTH, direction_of
from pipeline.corridor.schemas import segment_type
from pipeline.corridor.settings import Settings
from pipeline.errors import Findings, InputError
from pipeline.files.reading import Sheet
from pipeline.files.reading.names import Vocabulary

_SIDE = r"(?:^|_)([nsew]b|(?:north|south|east|west)bound)(?=_|$)"
_RAMP_TYPES = ("merge", "diverge", "weave", "overlap")
_ONE_WAY_ONLY = ("demand_vph", "on_ramp_vph", "off_ramp_vph", "directional_aadt", "mean_s")
_ROW_EACH = "Give each direction a row, with its own lanes and volume"


def from_paired_columns(sheet: Sheet, schema: pa.DataFrameSchema, found: Findings) -> Sheet:
    """For a table by milepost with columns like `NB Lanes` and `SB Lanes`, and no lanes or times besides."""
    sides: dict[str, dict[str, str]] = {}
    for name in sheet.cells:
        if side := re.search(_SIDE, name):
            plain = Vocabulary(schema).column(re.sub(_SIDE, "", name))
            sides.setdefault(direction_of(side[1]), {})[name] = re.sub(
                r"^a?adt\w*", "directional_aadt", plain
            )
    begins = headers.any_of(headers.INVENTORY_HEADERS, "begin_mp", "begin_km")
    shared = sheet.cells.drop(columns=[name for names in sides.values() for name in names])
    if (
        set(sides) not in ({"NB", "SB"}, {"EB", "WB"})
        or len({frozenset(names.values()) for names in sides.values()}) > 1
        or not any(re.fullmatch(begins, name) for name in shared)
        or any(re.fullmatch(headers.INVENTORY_HEADERS["direction"], name) for name in shared)
        or {"demand_vph", "mean_s"} & set(shared)
    ):
        return sheet
    if "type" not in (own := next(iter(sides.values()))).values():
        _refuse_ramp_types(sheet, pd.Series(True, sheet.cells.index))
    one, other = (
        shared.assign(direction=side, **{plain: sheet.cells[name] for name, plain in names.items()})
        for side, names in sides.items()
    )
    found.remarks.append(f"Each row stands for {' and '.join(sides)}, as the headers say.")
    paired = {
        plain: " and ".join(
            sheet.headers[name] for names in sides.values() for name in names if names[name] == plain
        )
        for plain in own.values()
    }
    return together(sheet, one, other, {"direction": "direction", **paired})


def from_rows_for_both(sheet: Sheet, settings: Settings, found: Findings) -> Sheet:
    """Rows whose direction is `Both` become one `increasing` and one `decreasing`."""
    cells = sheet.cells
    if "direction" not in cells or not (both := cells["direction"].map(direction_of) == BOTH).any():
        return sheet
    if not both.all() or (cells.filter(_ONE_WAY_ONLY) != "").any(axis=None):
        raise InputError(*sheet.findings(both, "direction", "A segment runs one way", _ROW_EACH)[:3])
    _refuse_ramp_types(sheet, both)
    if "lanes" in cells and "lanes" not in settings.columns.values():
        header = sheet.headers["lanes"]
        if not re.search("(?i)dir", header):
            message = "The rows stand for both directions, so these could be the lanes of both or of each"
            remedy = headers.settle(header, "total_lanes", "lanes")
            raise InputError(sheet.finding(message, remedy, sheet.header_row, "lanes"))
    found.remarks.append("Each row stands for both directions, and each is planned at its own peak hour.")
    return together(sheet, cells.assign(direction="increasing"), cells.assign(direction="decreasing"), {})


def _refuse_ramp_types(sheet: Sheet, shared: pd.Series) -> None:
    if "type" in sheet.cells:
        at_ramps = shared & sheet.cells["type"].map(segment_type).isin(_RAMP_TYPES)
        remedy = f"{_ROW_EACH}; or leave out the types, and list the ramps"
        if faults := sheet.findings(at_ramps, "type", "A ramp serves only one direction", remedy):
            raise InputError(*faults[:3])


def together(sheet: Sheet, one: pd.DataFrame, other: pd.DataFrame, added: dict[str, str]) -> Sheet:
    """Two directions' cells as one sheet. `added` has the headers of columns that `sheet` lacks."""
    cells = pd.concat([one, other.set_axis(other.index + 0.5)]).sort_index()
    known = sheet.headers | added
    return dataclasses.replace(sheet, cells=cells, headers={name: known[name] for name in cells})
