"""signs.csv: the travel times that the agency publishes, each from one place to another."""

from __future__ import annotations

from collections.abc import Collection

import pandas as pd

from pipeline.corridor.inventory.mileposts import Mileposts
from pipeline.corridor.inventory.road_names import on_known_roads
from pipeline.corridor.schemas import SIGNS
from pipeline.errors import Finding, Findings, InputError, suggest
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, read_sheet, validate_known
from pipeline.files.units import METRES

ENDS = ("from", "to")
PLACE_COLUMNS = tuple(f"{end}_{kind}" for end in ENDS for kind in ("node", "mp", "km"))
_HOW_TO_PLACE = "Give from_node and to_node (nodes or sites), or from_mp and to_mp"


def read_signs(
    file: File, places: Collection[str], mileposts: Mileposts | None, found: Findings
) -> pd.DataFrame | None:
    """Return a row for each sign, or None if the table is some other list of signs.

    The columns are `sign`, `weight`, `row`, `route`, `direction` and, for each end, either `from_node`
    (a node or a site) or `from_post` (in the road's unit).
    """
    try:
        sheet = read_sheet(file, SIGNS, limits.SITES_FILE)
    except InputError as error:  # a corridor may hold an unrelated file of this name
        found.warnings += error.findings
        sheet = None
    if sheet is None or not sheet.cells.columns.isin(PLACE_COLUMNS).any():
        message = "Not read, since it does not say where each sign's trip starts and ends"
        found.warnings.append(Finding(message, _HOW_TO_PLACE, file.name))
        return None
    limits.enforce(len(sheet.cells), limits.SIGNS, "signs", sheet.name, "Keep those that matter most")
    found.warnings += sheet.warnings
    rows = validate_known(sheet, SIGNS)

    signs = pd.DataFrame({"sign": rows["sign"], "weight": _weights(sheet, rows, found), "row": rows.index})
    for end in ENDS:
        signs[f"{end}_node"] = rows[f"{end}_node"]
        signs[f"{end}_post"] = _posts(sheet, rows, end, mileposts, found)
        found.errors += _unknown_places(sheet, rows[f"{end}_node"].dropna(), f"{end}_node", places)
    if mileposts is None:
        signs = signs.assign(route="", direction="")
    else:
        signs = signs.join(on_known_roads(sheet, rows, mileposts.nodes, found))
    return signs.reset_index(drop=True)


def _weights(sheet: Sheet, rows: pd.DataFrame, found: Findings) -> pd.Series:
    """Return each sign's weight. They count alike unless all of them have one."""
    weight = rows["weight"]
    if weight.isna().all():
        return weight.fillna(1.0)
    found.errors += sheet.findings(weight.isna(), "weight", "The cell is blank", "Weight every sign, or none")
    if not weight.sum():
        found.errors.append(sheet.finding("Every weight is 0", "Give some sign a weight", None, "weight"))
    return weight


def _posts(
    sheet: Sheet, rows: pd.DataFrame, end: str, mileposts: Mileposts | None, found: Findings
) -> pd.Series:
    """Return the post of this end of each sign in the road's unit, or NaN where a node is given instead."""
    node = rows[f"{end}_node"]
    milepost = rows[f"{end}_mp"]
    km = rows[f"{end}_km"]
    by_post = node.isna() & (milepost.notna() | km.notna())
    columns = [name for name in (f"{end}_node", f"{end}_mp", f"{end}_km") if name in sheet.cells]
    column = columns[0] if columns else f"{end}_node"
    message = f"The sign has no place to be timed {end}"
    found.errors += sheet.findings(node.isna() & ~by_post, column, message, _HOW_TO_PLACE)
    if mileposts is None:
        remedy = f"Name a node or a site under {end}_node"
        column = columns[-1] if columns else column
        found.errors += sheet.findings(by_post, column, "The segments have no mileposts", remedy)
        return milepost
    return milepost.fillna(km * METRES["km"] / METRES[mileposts.unit]).where(by_post)


def _unknown_places(sheet: Sheet, names: pd.Series, column: str, places: Collection[str]) -> list[Finding]:
    def unknown(row: int) -> Finding:
        return sheet.finding("Not a node or site of this corridor", suggest(names[row], places), row, column)

    return sheet.at_rows(names.index[~names.isin(list(places))], unknown)
