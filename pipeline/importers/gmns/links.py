"""GMNS, the General Modeling Network Specification: a folder with link.csv, node.csv and perhaps more."""

from __future__ import annotations

import re
from contextlib import suppress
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
from pipeline.importers.freeway import Link, LinkGraph, Role, freeway_draft
from pipeline.importers.gmns import units as gmns_units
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
        **{name: number() for name in ("lanes", "free_speed", *gmns_units.VOLUMES)},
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
_YES, _NO = ("1", "1.0", "true", "yes"), ("0", "0.0", "false", "no")


def read(request: Request, progress: ReadProgress) -> Draft:
    folder = request.inventory.parent if request.inventory.is_file() else request.inventory
    sheet, node_sheet = _sheet(folder, "link"), _sheet(folder, "node")
    roles, notes = _roles(sheet)
    ends = sheet.cells[["from_node_id", "to_node_id"]].replace(r"\.0+$", "", regex=True)
    # A street that meets the freeway is a ramp, whatever it is called.
    streets = roles.isna() & ends.isin(set(ends[roles.notna() & (roles != Role.RAMP)].stack())).any(axis=1)
    links = typed(sheet, _SCHEMAS["link"], roles.index[roles.notna() | streets])
    used = node_sheet.cells["node_id"].map(clean_id).isin(set(links[ends.columns].stack()))
    nodes = typed(node_sheet, _SCHEMAS["node"], used.index[used]).set_index("node_id")
    for end in ends:
        refuse(
            sheet.findings(
                ~links[end].isin(nodes.index), end, "Not in node.csv", "Add the node, or correct it"
            )
        )
    links["shape"] = _shapes(links, nodes, folder)

    config = _optional(folder, "config").head(1).reindex(columns=list(_COLUMNS["config"])).fillna("")
    stated: dict[str, str] = next(iter(config.to_dict("records")), {})
    links["length_m"], geographic, more = gmns_units.lengths(links, stated, request, sheet.name)
    fast = links[roles[links.index].isin([Role.MAINLINE, Role.EITHER])]
    links["ffs_mph"], speed_notes = gmns_units.speeds(links, fast, stated, request)
    links["volume_vph"], volume_notes = gmns_units.volumes(links, fast, request)
    notes += [*sheet_notes(sheet), *more, *speed_notes, *volume_notes]
    if (loops := links["from_node_id"] == links["to_node_id"]).any():
        notes.append(f"{counted(loops.sum(), 'link')} left out for having the same node at both ends.")
    if two_way := links["directed"].str.lower().isin(_NO).sum():
        notes.append(f"{counted(two_way, 'undirected link')}, given the same lanes and volume each way.")
    if _path(folder, "segment"):
        notes.append("segment.csv is not read, so lanes added along part of a link are not seen.")

    directed = _directed(links[~loops].assign(role=roles.fillna(Role.RAMP)))
    terminals = set(ends[roles.isna()].stack())
    network = LinkGraph(sheet.name, directed, geographic, nodes["name"].dropna().to_dict(), terminals)
    draft = freeway_draft(network, stated.get("dataset_name") or folder.resolve().name, request, notes)
    return _with_demand(draft, folder, sheet, node_sheet, roles.notna()) if _path(folder, "demand") else draft


def _with_demand(draft: Draft, folder: Path, links: Sheet, nodes: Sheet, on_freeway: pd.Series) -> Draft:
    """Trips are routed over all links, streets too. Only the links' times relative to each other matter."""
    rows, zone_column = typed(links, _SCHEMAS["link"]), "zone_id" if "zone_id" in nodes.cells else "node_id"
    zones = nodes.cells[zone_column].map(clean_id).set_axis(nodes.cells["node_id"].map(clean_id))
    length, speed = (rows[name].where(rows[name] > 0) for name in ("length", "free_speed"))
    speed = speed.fillna(on_freeway.map({True: 1.0, False: 0.5}) * np.nan_to_num(speed.max(), nan=1.0))
    time = rows["length"].fillna(length.mean()).fillna(1.0).clip(lower=1e-9) / speed
    there = pd.DataFrame({"start": rows["from_node_id"], "end": rows["to_node_id"], "time": time})
    back = there[rows["directed"].str.lower().isin(_NO)].rename(columns={"start": "end", "end": "start"})
    demand = _sheet(folder, "demand")
    trips, notes = freeway_trips(
        typed(demand, DEMAND), pd.concat([there, back]), zones[zones != ""], draft.link_nodes
    )
    if length.isna().any() or not (rows["free_speed"] > 0).all():
        notes.append(
            "For routing, a link with no length has the mean one; a street with no speed, half the top one."
        )
    return replace(draft, trips=trips, notes=[*draft.notes, *sheet_notes(demand), *notes])


def _path(folder: Path, table: str) -> Path | None:
    names = (f"{stem}{ending}" for stem in (table, f"{table}s") for ending in (".csv", ".xlsx"))
    files = {path.name.lower(): path for path in folder.glob("*")}
    return next((files[name] for name in names if name in files), None)


def _sheet(folder: Path, table: str) -> Sheet:
    if not (path := _path(folder, table)):
        what = f"There is no {table}.csv in this folder" if folder.is_dir() else "There is no such folder"
        raise InputError(Finding(what, "Give the folder that holds link.csv and node.csv", str(folder)))
    return read_inventory(read_file(path, limits.INVENTORY_FILE), _SCHEMAS[table], f"a GMNS {table}.csv")


def _optional(folder: Path, table: str) -> pd.DataFrame:
    return typed(_sheet(folder, table), _SCHEMAS[table]) if _path(folder, table) else pd.DataFrame()


def _roles(sheet: Sheet) -> tuple[pd.Series, list[str]]:
    """Each link's role; blank for a street."""
    cells, roles = sheet.cells, pd.Series(None, sheet.cells.index, dtype=object)
    columns = [name for name in ("facility_type", "link_type_name", "link_type") if name in cells]
    if not (column := next((name for name in columns if (cells[name] != "").any()), None)):
        return roles.fillna(Role.EITHER), [
            "link.csv has no facility_type, so every link is taken as freeway."
        ]
    types = cells[column].map({name: snake_case(name) for name in cells[column].unique()})
    ramp, freeway = types.str.contains(_RAMP), types.str.contains(_FREEWAY)
    if "is_link" in cells:
        ramp |= freeway & cells["is_link"].str.lower().isin(_YES)
    if not (freeway & ~ramp).any():
        message = f"No link is a freeway; there are {listing(cells[column].value_counts().index, 20)}"
        remedy = "Write freeway for the mainline and ramp for its ramps"
        raise InputError(sheet.finding(message, remedy, sheet.header_row, column))
    roles[freeway] = Role.MAINLINE if (ramp & (freeway | types.str.contains("ramp"))).any() else Role.EITHER
    roles[ramp] = Role.RAMP
    note = f"By {column}, these are taken as freeway: {listing(cells[column][freeway & ~ramp].unique())}."
    return roles, [note]


def _shapes(links: pd.DataFrame, nodes: pd.DataFrame, folder: Path) -> pd.Series:
    """Each link's line, from its first node to its last. A link with none is straight."""
    lines = links["geometry"]
    if lines.isna().any() and len(shared := _optional(folder, "geometry")):
        lines = lines.fillna(links["geometry_id"].map(dict(shared[["geometry_id", "geometry"]].to_numpy())))
    starts, ends = (
        nodes.loc[links[end], ["x_coord", "y_coord"]].to_numpy() for end in ("from_node_id", "to_node_id")
    )
    return pd.Series(
        [_shape(*each) for each in zip(lines.fillna(""), starts, ends, strict=True)], links.index
    )


def _shape(wkt: str, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    straight = np.array([start, end])
    with suppress(ValueError):
        line = np.array([point.split()[:2] for point in re.sub(r"^[^(]*|[()]", " ", wkt).split(",")], float)
        if line.shape[0] > 1 and line.shape[1] == 2:
            # dir_flag should say which way the line is drawn, but is often wrong.
            line = min(line, line[::-1], key=lambda way: np.abs(way[[0, -1]] - straight).sum())
            if np.abs(line - start).max() <= 50 * np.abs(end - start).max():  # in the nodes' coordinates
                return line
    return straight


def _directed(links: pd.DataFrame) -> list[Link]:
    directed = []
    for row in links.assign(lanes=links["lanes"].where(links["lanes"] > 0)).fillna({"name": ""}).itertuples():
        ends, names = (
            (row.from_node_id, row.to_node_id),
            tuple(filter(None, map(str.strip, row.name.split(";")))),
        )
        for step in (1, -1) if str(row.directed).lower() in _NO else (1,):
            start, end = ends[::step]
            numbers = (row.lanes, row.ffs_mph, row.volume_vph)
            directed.append(
                Link(start, end, row.role, max(row.length_m, 0.1), row.shape[::step], *numbers, names)
            )
    return directed
