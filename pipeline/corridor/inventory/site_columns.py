"""A list of sites under an agency's headers, to one under ours, with where each site stands."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

import pandas as pd

from pipeline.corridor.inventory import agency_headers as headers
from pipeline.corridor.inventory.mileposts import Mileposts, node_name, posts_in
from pipeline.corridor.schemas import POLES, SITES
from pipeline.corridor.settings import Settings
from pipeline.errors import Findings
from pipeline.files.reading import Sheet, clean_id, snake_case, validate_known
from pipeline.files.reading.sheet import NOT_USED, likely_columns

NUMBER = r"-?\d+(?:\.\d+)?"
_AT_ITS_NODE = 0.051  # a milepost noted beside a node's id may be rounded to a tenth


def with_our_names(
    sheet: Sheet, nodes: Sequence[str], mileposts: Mileposts | None, settings: Settings, found: Findings
) -> tuple[Sheet, pd.DataFrame, list[str]]:
    """The sheet under our column names; the values that place its sites, with `post`; and their columns."""
    written = set(sheet.cells)
    sheet = headers.as_settled(sheet, settings.columns, [*SITES.columns, *POLES.columns])
    sheet = headers.adopt(sheet, headers.SITE_HEADERS)
    is_ours = set(sheet.cells) == written
    if mileposts and mileposts.numbered and is_ours and _are_nodes(sheet, nodes, mileposts):
        mileposts = None
    if mileposts:
        sheet, used = headers.adopt(sheet, headers.POLE_HEADERS), list(POLES.columns)
    elif is_ours:
        used = ["nodes", "zone"]
    else:
        sheet = headers.adopt(sheet, {name: headers.POLE_HEADERS[name] for name in ("name", "existing")})
        used = ["nodes", "zone", "existing"]
    if set(sheet.cells) != written:
        headers.say_how_read(sheet, [*SITES.columns, *used], found)
    placing = [name for name in used if name in sheet.cells]
    poles = validate_known(dataclasses.replace(sheet, cells=sheet.cells[placing]), POLES)
    poles["post"] = _posts(sheet, poles, mileposts) if mileposts else float("nan")
    if mileposts:
        sheet = _with_ids_and_costs(sheet, poles, found)
    likely = likely_columns(dataclasses.replace(sheet, cells=sheet.cells.drop(columns=placing)), SITES)
    others = [warning for warning in sheet.warnings if warning.message != NOT_USED]
    return dataclasses.replace(sheet, warnings=(*others, *likely)), poles, placing


def _are_nodes(sheet: Sheet, nodes: Sequence[str], mileposts: Mileposts) -> bool:
    """Poles may be numbered 1, 2, ... as the nodes are. Their mileposts tell them apart."""
    if "site" not in sheet.cells or not (ids := sheet.cells["site"].map(clean_id)).isin(nodes).all():
        return False
    for name in sheet.cells.filter(["milepost", "km"]):
        away = pd.to_numeric(sheet.cells[name], errors="coerce") - ids.map(mileposts.nodes["milepost"])
        if (name == "km") == (mileposts.unit == "km") and (away.abs() > _AT_ITS_NODE).any():
            return False
    return True


def _posts(sheet: Sheet, poles: pd.DataFrame, mileposts: Mileposts) -> pd.Series:
    """With no mileposts, a `site` that is a number is one; a `Pole No` is not."""
    posts = posts_in(mileposts.unit, poles)
    if posts.notna().any() or mileposts.numbered or snake_case(sheet.headers.get("site", "")) != "site":
        return posts
    if any(re.search(r"mile|post|(?:^|_)(?:mp|km)(?:_|$)", name) for name in sheet.cells):
        return posts
    ids = sheet.cells["site"]
    return ids.where(ids.str.fullmatch(NUMBER)).astype(float)


def _with_ids_and_costs(sheet: Sheet, poles: pd.DataFrame, found: Findings) -> Sheet:
    cells = sheet.cells
    if "site" not in cells and poles["post"].notna().all():
        places = poles[["route", "direction", "post"]].fillna("").to_numpy()
        cells = cells.assign(site=[node_name(*place) for place in places])
    if not any("cost" in name for name in cells):
        cells = cells.assign(cost="1")
        found.warnings.append(
            sheet.finding("There is no cost column, so every site costs 1", "Add one", sheet.header_row)
        )
    return dataclasses.replace(sheet, cells=cells, headers={name: name for name in cells} | sheet.headers)
