"""GMNS, the General Modeling Network Specification: a folder with link.csv, node.csv and perhaps more."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.schemas import NOT_NEGATIVE, number, text
from pipeline.errors import Finding, InputError, counted, listing
from pipeline.files import limits
from pipeline.files.reading import Sheet, clean_id, read_file, snake_case
from pipeline.importers.draft import Draft
from pipeline.importers.freeway import SHORTEST_LINK_M, Link, LinkGraph, LinkRole, freeway_draft
from pipeline.importers.gmns import units
from pipeline.importers.gmns.demand import DEMAND, freeway_trips
from pipeline.importers.request import ReadProgress, Request
from pipeline.importers.source_tables import read_inventory, refuse, sheet_notes, typed

_COLUMNS = {
    "link": {
        "link_id": text(id=True),
        "from_node_id": text(required=True, blank=False, id=True),
        "to_node_id": text(required=True, blank=False, id=True),
        "geometry_id": text(id=True),
        **{name: text() for name in ("name", "directed", "geometry", "is_link")},
        **{name: text() for name in ("facility_type", "link_type_name", "link_type")},
        "length": number(NOT_NEGATIVE),
        **{name: number() for name in ("lanes", "free_speed", *units.VOLUMES)},
    },
    "node": {
        "node_id": text(required=True, blank=False, unique=True, id=True),
        "name": text(),
        "zone_id": text(id=True),
        "x_coord": number(required=True, blank=False),
        "y_coord": number(required=True, blank=False),
    },
    "geometry": {"geometry_id": text(required=True, id=True), "geometry": text(required=True)},
    "config": {name: text() for name in ("dataset_name", "long_length", "speed", "crs", "version_number")},
}
_SCHEMAS = {
    name: pa.DataFrameSchema(columns, name=name, metadata={"keys": list(columns)[:2]})
    for name, columns in _COLUMNS.items()
} | {"demand": DEMAND}
_RAMP = r"ramp|_link$|^(?:freeway|fwy|system)_.*connector"
_FREEWAY = r"freeway|motorway|interstate|expressway|^fwy|^1(?:_0)?$"  # osm2gmns and DTALite number it 1
_YES = ("1", "1.0", "true", "yes")
_NO = ("0", "0.0", "false", "no")
_ENDS = ["from_node_id", "to_node_id"]
_STREET_SPEED_SHARE = 0.5  # of the top speed, for routing over a street that has none
_LEAST_ROUTING_LENGTH = 1e-9  # in a sparse matrix, a time of 0 could pass for no link
_WIDEST_LINE = 50  # times the distance between a link's nodes; a wider line is in other coordinates


def read(request: Request, progress: ReadProgress) -> Draft:
    """Return the freeways of a network, cut into segments, and the trips on them if it has a demand."""
    folder = request.inventory.parent if request.inventory.is_file() else request.inventory
    link_sheet = _sheet(folder, "link")
    node_sheet = _sheet(folder, "node")
    roles, notes = _roles(link_sheet)
    ends = link_sheet.cells[_ENDS].replace(r"\.0+$", "", regex=True)
    links = typed(link_sheet, _SCHEMAS["link"], _freeway_rows(roles, ends))
    nodes = _nodes_of(links, link_sheet, node_sheet)
    links["shape"] = _shapes(links, nodes, folder)

    config = _config(folder)
    links["length_m"], geographic, length_notes = units.lengths(links, config, request, link_sheet.name)
    freeway = links[roles[links.index].isin([LinkRole.MAINLINE, LinkRole.EITHER])]
    links["ffs_mph"], speed_notes = units.speeds(links, freeway, config, request)
    links["volume_vph"], volume_notes = units.volumes(links, freeway, request)
    notes += [*sheet_notes(link_sheet), *length_notes, *speed_notes, *volume_notes]

    loops = links["from_node_id"] == links["to_node_id"]
    if loops.any():
        notes.append(f"{counted(loops.sum(), 'link')} left out for having the same node at both ends.")
    undirected = _is_undirected(links).sum()
    if undirected:
        notes.append(f"{counted(undirected, 'undirected link')}, given the same lanes and volume each way.")
    if _path(folder, "segment"):
        notes.append("segment.csv is not read, so lanes added along part of a link are not seen.")

    network = LinkGraph(
        file=link_sheet.name,
        links=_directed(links[~loops].assign(role=roles.fillna(LinkRole.RAMP))),
        geographic=geographic,
        node_names=nodes["name"].dropna().to_dict(),
        terminals=set(ends[roles.isna()].stack()),
    )
    draft = freeway_draft(network, config.get("dataset_name") or folder.resolve().name, request, notes)
    if _path(folder, "demand"):
        return _with_demand(draft, folder, link_sheet, node_sheet, on_freeway=roles.notna())
    return draft


def _freeway_rows(roles: pd.Series, ends: pd.DataFrame) -> pd.Index:
    """Return the rows of the freeway and its ramps. A street that meets the freeway counts as a ramp."""
    is_mainline = roles.notna() & (roles != LinkRole.RAMP)
    meets_mainline = ends.isin(set(ends[is_mainline].stack())).any(axis=1)
    return roles.index[roles.notna() | meets_mainline]


def _nodes_of(links: pd.DataFrame, link_sheet: Sheet, node_sheet: Sheet) -> pd.DataFrame:
    """Return the nodes at the links' ends, by id. Raises InputError if node.csv lacks any."""
    used = node_sheet.cells["node_id"].map(clean_id).isin(set(links[_ENDS].stack()))
    nodes = typed(node_sheet, _SCHEMAS["node"], used.index[used]).set_index("node_id")
    for end in _ENDS:
        unknown = ~links[end].isin(nodes.index)
        refuse(link_sheet.findings(unknown, end, "Not in node.csv", "Add the node, or correct it"))
    return nodes


def _config(folder: Path) -> dict[str, str]:
    """Return the first row of config.csv, with "" for what it does not say. With no file, it is empty."""
    config = _optional(folder, "config")
    if config.empty:
        return {}
    return config.head(1).fillna("").iloc[0].to_dict()


def _is_undirected(links: pd.DataFrame) -> pd.Series:
    return links["directed"].str.lower().isin(_NO)


def _with_demand(
    draft: Draft, folder: Path, link_sheet: Sheet, node_sheet: Sheet, on_freeway: pd.Series
) -> Draft:
    """Return the draft with the trips of demand.csv, which are routed over all links, streets too."""
    links = typed(link_sheet, _SCHEMAS["link"])
    time = _routing_times(links, on_freeway)
    there = pd.DataFrame({"start": links["from_node_id"], "end": links["to_node_id"], "time": time})
    back = there[_is_undirected(links)].rename(columns={"start": "end", "end": "start"})

    zone_column = "zone_id" if "zone_id" in node_sheet.cells else "node_id"
    zones = node_sheet.cells[zone_column].map(clean_id).set_axis(node_sheet.cells["node_id"].map(clean_id))
    demand = _sheet(folder, "demand")
    trips, notes = freeway_trips(
        typed(demand, DEMAND), pd.concat([there, back]), zones[zones != ""], draft.link_nodes
    )
    if not (links[["length", "free_speed"]] > 0).all(axis=None):
        notes.append(
            "For routing, a link with no length has the mean one; a street with no speed, half the top one."
        )
    return replace(draft, trips=trips, notes=[*draft.notes, *sheet_notes(demand), *notes])


def _routing_times(links: pd.DataFrame, on_freeway: pd.Series) -> pd.Series:
    """Return each link's length over its speed. The unit does not matter, as times are only compared."""
    speed = links["free_speed"].where(links["free_speed"] > 0)
    top_speed = np.nan_to_num(speed.max(), nan=1.0)
    speed = speed.fillna(on_freeway.map({True: 1.0, False: _STREET_SPEED_SHARE}) * top_speed)
    mean_length = links["length"].where(links["length"] > 0).mean()
    length = links["length"].fillna(mean_length).fillna(1.0)
    return length.clip(lower=_LEAST_ROUTING_LENGTH) / speed


def _path(folder: Path, table: str) -> Path | None:
    """Return the file of a table, whose name may be in the plural or in any case, or None."""
    files = {path.name.lower(): path for path in folder.glob("*")}
    for name in (f"{table}.csv", f"{table}.xlsx", f"{table}s.csv", f"{table}s.xlsx"):
        if name in files:
            return files[name]
    return None


def _sheet(folder: Path, table: str) -> Sheet:
    path = _path(folder, table)
    if not path:
        what = f"There is no {table}.csv in this folder" if folder.is_dir() else "There is no such folder"
        raise InputError(Finding(what, "Give the folder that holds link.csv and node.csv", str(folder)))
    return read_inventory(read_file(path, limits.INVENTORY_FILE), _SCHEMAS[table], f"a GMNS {table}.csv")


def _optional(folder: Path, table: str) -> pd.DataFrame:
    return typed(_sheet(folder, table), _SCHEMAS[table]) if _path(folder, table) else pd.DataFrame()


def _roles(sheet: Sheet) -> tuple[pd.Series, list[str]]:
    """Return each link's role, which is blank for a street, and a note on how they were told."""
    cells = sheet.cells
    roles = pd.Series(None, cells.index, dtype=object)
    present = [name for name in ("facility_type", "link_type_name", "link_type") if name in cells]
    filled = [name for name in present if (cells[name] != "").any()]
    if not filled:
        note = "link.csv has no facility_type, so every link is taken as freeway."
        return roles.fillna(LinkRole.EITHER), [note]

    column = filled[0]
    types = cells[column].map({name: snake_case(name) for name in cells[column].unique()})
    ramp = types.str.contains(_RAMP)
    freeway = types.str.contains(_FREEWAY)
    if "is_link" in cells:
        ramp |= freeway & cells["is_link"].str.lower().isin(_YES)
    if not (freeway & ~ramp).any():
        message = f"No link is a freeway; there are {listing(cells[column].value_counts().index, 20)}"
        remedy = "Write freeway for the mainline and ramp for its ramps"
        raise InputError(sheet.finding(message, remedy, sheet.header_row, column))

    # A type like primary_link does not show that the freeway's own ramps are marked.
    marks_its_ramps = (ramp & (freeway | types.str.contains("ramp"))).any()
    roles[freeway] = LinkRole.MAINLINE if marks_its_ramps else LinkRole.EITHER
    roles[ramp] = LinkRole.RAMP
    note = f"By {column}, these are taken as freeway: {listing(cells[column][freeway & ~ramp].unique())}."
    return roles, [note]


def _shapes(links: pd.DataFrame, nodes: pd.DataFrame, folder: Path) -> pd.Series:
    """Return each link's line, from its first node to its last, as an array of points (x, y)."""
    lines = links["geometry"]
    if lines.isna().any():
        shared = _optional(folder, "geometry")
        if len(shared):
            line_by_id = dict(shared[["geometry_id", "geometry"]].to_numpy())
            lines = lines.fillna(links["geometry_id"].map(line_by_id))
    starts = nodes.loc[links["from_node_id"], ["x_coord", "y_coord"]].to_numpy()
    ends = nodes.loc[links["to_node_id"], ["x_coord", "y_coord"]].to_numpy()
    shapes = [_shape(wkt, start, end) for wkt, start, end in zip(lines.fillna(""), starts, ends, strict=True)]
    return pd.Series(shapes, links.index)


def _shape(wkt: str, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the points of a line in well-known text (WKT), or the straight line if that is of no use."""
    straight = np.array([start, end])
    points = re.sub(r"^[^(]*|[()]", " ", wkt).split(",")
    try:
        line = np.array([point.split()[:2] for point in points], float)
    except ValueError:
        return straight
    if line.shape[0] < 2 or line.shape[1] != 2:
        return straight

    # dir_flag should say which way the line is drawn, but is often wrong.
    line = min(line, line[::-1], key=lambda way: np.abs(way[[0, -1]] - straight).sum())
    stays_near = np.abs(line - start).max() <= _WIDEST_LINE * np.abs(end - start).max()
    return line if stays_near else straight


def _directed(links: pd.DataFrame) -> list[Link]:
    """Return a Link for each row, and for an undirected one a second that leads back."""
    links = links.assign(
        lanes=links["lanes"].where(links["lanes"] > 0),
        name=links["name"].fillna(""),
        undirected=_is_undirected(links),
    )
    directed = []
    for row in links.itertuples():
        link = Link(
            start=row.from_node_id,
            end=row.to_node_id,
            role=row.role,
            length_m=max(row.length_m, SHORTEST_LINK_M),
            shape=row.shape,
            lanes=row.lanes,
            ffs_mph=row.ffs_mph,
            volume_vph=row.volume_vph,
            names=tuple(name.strip() for name in row.name.split(";") if name.strip()),
        )
        directed.append(link)
        if row.undirected:
            directed.append(replace(link, start=link.end, end=link.start, shape=link.shape[::-1]))
    return directed
