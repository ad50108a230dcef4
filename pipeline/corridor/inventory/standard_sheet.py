"""A table of segments as an agency keeps it, to one under our own column names, with nodes."""

from __future__ import annotations

import dataclasses
import re
from dataclasses import dataclass

import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.inventory import agency_headers as headers
from pipeline.corridor.inventory import centreline, mileposts, stand_ins
from pipeline.corridor.inventory.mileposts import Mileposts
from pipeline.corridor.inventory.ramp_list import typed_by_ramps
from pipeline.corridor.schemas import INVENTORY
from pipeline.corridor.settings import Settings
from pipeline.errors import Findings
from pipeline.files.reading import File, Sheet, snake_case, validate_known
from pipeline.files.reading.sheet import NOT_USED, likely_columns
from pipeline.files.units import METRES, spellings

_POSTS = ["begin_mp", "end_mp", "begin_km", "end_km"]
_DAILY = {"aadt", "directional_aadt"}
_FOR_DEMAND = {*_DAILY, "k_factor", "d_factor"}
_POSTED = {"posted_mph", "posted_kmh"}
_ONLY_FOR_LOOKUP = r"(?i)volume|flow|demand|aadt|limit|posted"
_CLASSES_OF_ROAD = {"freeway", "interstate", "expressway", "motorway"}  # which say nothing of ramps


@dataclass(eq=False)
class _Rewrite:
    """An inventory on its way to being a plain table."""

    sheet: Sheet
    rows: pd.DataFrame  # the sheet's values, typed
    used: set[str]  # the inventory's columns that go into the plain table
    is_plain: bool  # one road from end to end under our own names, which keeps its lengths and node numbers
    columns: list[str]  # those of `rows` that the plain table takes
    places: Mileposts | None = None

    @property
    def lengths(self) -> list[str]:
        return [name for name in spellings("length_m") if name in self.sheet.cells]


def standard_sheet(
    sheet: Sheet, schema: pa.DataFrameSchema, ramps: File | None, settings: Settings, found: Findings
) -> tuple[Sheet, Mileposts | None]:
    written = set(sheet.cells)
    sheet = headers.as_settled(
        sheet, settings.columns, [*schema.columns, *INVENTORY.columns, "capacity_vph", "truck_pct"]
    )
    has_nodes, measured = "from_node" in sheet.cells or "to_node" in sheet.cells, "mean_s" in sheet.cells
    if not has_nodes:
        sheet = centreline.from_paired_columns(sheet, schema, found)
    needed = {
        name: each
        for name, each in headers.SEGMENT_HEADERS.items()
        if "type" in sheet.cells or not measured or "length" in name
    }
    sheet = headers.adopt(sheet, needed, keep=has_nodes)
    is_ours = set(sheet.cells) == written and bool(
        written & {"demand_vph", "mean_s"} or ("type" not in written and not ramps)
    )
    places, used = None, set(schema.columns)
    if not has_nodes and (rewrite := _as_inventory(sheet, schema, is_ours, settings, found)):
        sheet = _plain_sheet(rewrite, ramps, settings, found)
        places, used = rewrite.places, used | rewrite.used
        headers.say_how_read(rewrite.sheet, used, found)
    elif set(sheet.cells) != written:
        headers.say_how_read(sheet, used, found)
    if ramps and "ramps" not in used:
        found.warnings += ramps.error(
            "The list of ramps is not used", "It gives types to an inventory by milepost that has none"
        ).findings
    return _with_unused_named(sheet, schema, used), places


def _with_unused_named(sheet: Sheet, schema: pa.DataFrameSchema, used: set[str]) -> Sheet:
    """Which columns look meant and are not used can be told only once all are adopted."""
    taken = {sheet.headers[name] for name in sheet.cells if name in used}
    likely = [
        each
        for each in likely_columns(sheet, schema)
        if each.column not in taken
        and not ("mean_s" in sheet.cells and re.search(_ONLY_FOR_LOOKUP, each.column))
    ]
    others = [warning for warning in sheet.warnings if warning.message != NOT_USED]
    return dataclasses.replace(sheet, warnings=(*others, *likely))


def _as_inventory(
    sheet: Sheet, schema: pa.DataFrameSchema, is_ours: bool, settings: Settings, found: Findings
) -> _Rewrite | None:
    """None for a table that is plain already."""
    spare = _spare(sheet)
    patterns = {name: each for name, each in headers.INVENTORY_HEADERS.items() if name not in spare}
    sheet = headers.adopt(sheet, patterns, keep=is_ours)
    if (
        is_ours
        and not settings.columns
        and sheet.column_for("length_m") in sheet.cells
        and _are_only_remarks(sheet)
    ):
        return None
    used = {name for name in INVENTORY.columns if name in sheet.cells} - spare
    if is_ours and "mean_s" in sheet.cells:
        used -= _FOR_DEMAND
    roads = sheet.cells.filter(["route", "direction"])
    several_roads = not roads.empty and len(roads.drop_duplicates()) > 1
    if not (several_roads or used & {*_POSTS, *_DAILY} or (used and not is_ours)):
        return None
    sheet = _without_totals(sheet, found)
    if used.intersection(_POSTS):
        sheet = centreline.from_rows_for_both(sheet, settings, found)
    extra = validate_known(dataclasses.replace(sheet, cells=sheet.cells[list(used)]), INVENTORY)
    rows = mileposts.with_roads(sheet, validate_known(sheet, schema).join(extra))
    columns = [name for name in schema.columns if name in sheet.cells and name not in spellings("length_m")]
    return _Rewrite(sheet, rows, used, is_ours, columns)


def _are_only_remarks(sheet: Sheet) -> bool:
    """Whether the roads and posts beside a complete table in driving order are too loose to place its rows.

    Half a pair of posts, Caltrans' `R12.3` and the names of the streets along the way are.
    """
    cells = sheet.cells
    if ("direction" in cells and cells["direction"].nunique() > 1) or not {"demand_vph", "mean_s"} & set(
        cells
    ):
        return False
    routes = set(cells["route"]) if snake_case(sheet.headers.get("route", "")) == "route" else set()
    if len(routes) > 1 and "" not in routes:
        return False
    if "demand_vph" in cells and _DAILY & set(cells) and (cells["demand_vph"] == "").any():
        return False
    posts = cells.filter(_POSTS)
    return len(posts.columns) < 2 or bool(posts.stack().str.fullmatch(r"(?i)[a-z]\d.*|.*\d[a-z]").any())


def _spare(sheet: Sheet) -> set[str]:
    """An inventory's columns that stand in for what the table has already."""
    cells, spare = sheet.cells, set()
    if "demand_vph" in cells and (cells["demand_vph"] != "").all():
        spare |= _FOR_DEMAND
    if any(name in cells for name in spellings("ffs_mph")):
        spare |= _POSTED
    if "lanes" in cells:
        spare.add("total_lanes")
    return spare


def _without_totals(sheet: Sheet, found: Findings) -> Sheet:
    """A row with no mileposts is a total if it says so, or if it holds nothing but a length."""
    posts = sheet.cells.filter(_POSTS)
    if posts.empty:
        return sheet
    unplaced = sheet.cells[(posts == "").all(axis=1)]
    only_length = (unplaced.drop(columns=list(spellings("length_m")), errors="ignore") == "").all(axis=1)
    labelled = [bool(re.search(r"(?i)\b(?:sub)?totals?\b", " ".join(row))) for row in unplaced.to_numpy()]
    totals = unplaced.index[only_length.to_numpy() | labelled] if len(unplaced) else unplaced.index
    if len(totals) == len(posts):
        return sheet
    found.warnings += sheet.at_rows(totals, lambda row: sheet.finding("Left out as a totals row", "", row))
    return dataclasses.replace(sheet, cells=sheet.cells.drop(totals))


def _plain_sheet(table: _Rewrite, ramps: File | None, settings: Settings, found: Findings) -> Sheet:
    sheet, rows = table.sheet, table.rows
    rows["demand_vph"] = rows["demand_vph"].fillna(stand_ins.peak_hour(sheet, rows, settings, found))
    rows["lanes"] = rows["lanes"].fillna(stand_ins.lanes_each_way(sheet, rows))
    table.columns += [name for name in ("demand_vph", "lanes") if rows[name].notna().any()]
    if table.used.intersection(_POSTS):
        _place_by_milepost(table, ramps, settings, found)
    else:
        _place_in_order(table, found)
    if table.is_plain and not settings.columns:
        table.used -= _POSTED
    elif table.rows[list(_POSTED)].notna().any(axis=None):
        metric = bool(table.places and table.places.unit == "km")
        table.rows["ffs_mph"] = stand_ins.free_flow_speed(sheet, table.rows, metric, found)
        table.columns.append("ffs_mph")
    gone = table.lengths if table.is_plain else [*table.lengths, *table.used - {"route", "direction"}]
    return mileposts.as_sheet(sheet, table.rows, list(dict.fromkeys(table.columns)), gone)


def _place_by_milepost(table: _Rewrite, ramps: File | None, settings: Settings, found: Findings) -> None:
    rows, lengths = table.rows, table.lengths
    rows["given_length"] = rows[lengths[0]] if lengths else 0.0
    rows["segment"] = _ids(rows)
    listed = rows.drop_duplicates("segment").index
    rows, unit = mileposts.located(table.sheet, rows, settings, table.is_plain and bool(lengths), found)
    in_driving_order = rows["piece"].max() == 1 and rows.drop_duplicates("segment").index.equals(listed)
    table.is_plain &= bool(lengths) and in_driving_order
    if ramps and set(rows["type"].dropna()) <= _CLASSES_OF_ROAD:
        rows = typed_by_ramps(rows, unit, ramps, settings, found)
        table.columns += ["type", "lanes", "on_ramp_vph", "off_ramp_vph"]
        table.used.add("ramps")
    table.rows, table.places = mileposts.with_nodes(rows, unit, numbered=bool(table.is_plain))
    length = lengths[0] if table.is_plain else f"length_{unit}"
    if not table.is_plain:
        table.rows[length] = table.rows["length_m"] / METRES[unit]
    table.columns += ["segment", "from_node", "to_node", length]


def _ids(rows: pd.DataFrame) -> pd.Series:
    """The table's own, with the route or direction added where each counts its segments anew."""
    if rows["segment"].isna().all():
        spans = rows.groupby(["route", "direction", *_POSTS], sort=False, dropna=False)
        return (spans.ngroup() + 1).astype("str")
    ids = rows["segment"]
    for name, within in (("route", []), ("direction", [rows["route"]])):
        if (rows[name].groupby([rows["segment"], *within]).nunique() > 1).any():
            ids = ids + " " + rows[name]
    return ids


def _place_in_order(table: _Rewrite, found: Findings) -> None:
    rows = table.rows
    table.columns += table.lengths
    road = (rows["route"] + " " + rows["direction"]).str.strip()
    if road.nunique() > 1:
        place = rows.groupby([road, "period"], dropna=False).cumcount()
        rows["from_node"], rows["to_node"] = (road + " " + (place + step).astype("str") for step in (1, 2))
        table.columns += ["from_node", "to_node"]
        said = "Each route and direction is a road of its own, with its rows in driving order"
        if table.is_plain and rows["direction"].nunique() == 1:
            remedy = 'If they are one road, set route = "ignore" under [columns] in corridor.toml'
            found.warnings.append(table.sheet.finding(said, remedy, table.sheet.header_row, "route"))
        else:
            found.remarks.append(f"{said}.")
