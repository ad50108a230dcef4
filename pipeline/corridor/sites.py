"""sites.csv: where readers may go, what each would cost, and which nodes it would read."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from pipeline.corridor import agency_headers as headers
from pipeline.corridor.cuts import Cuts
from pipeline.corridor.mileposts import Mileposts, node_name
from pipeline.corridor.poles import place_poles, sites_at_mileposts
from pipeline.corridor.schemas import POLES, SITES
from pipeline.corridor.segments import SegmentTable
from pipeline.corridor.settings import Settings
from pipeline.errors import Finding, Findings, InputError, suggest
from pipeline.files import limits
from pipeline.files.reading import (
    File,
    Sheet,
    clean_id,
    read_sheet,
    snake_case,
    validate,
    validate_known,
    workbook,
)
from pipeline.files.reading.sheet import NOT_USED, likely_columns
from pipeline.files.units import METRES

_YES, _NO = ("y", "yes", "true", "1", "x", "existing"), ("", "n", "no", "false", "0", "none")
_NUMBER = r"-?\d+(?:\.\d+)?"


@dataclass(frozen=True, eq=False)
class SiteTable:
    rows: pd.DataFrame
    nodes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # of the sites that are not nodes
    cuts: Cuts = field(default_factory=dict)
    mileposts: Mileposts | None = None
    zones: Mapping[str, str] = field(default_factory=dict)  # by site
    currency: str = ""
    headers: tuple[str, ...] = ()


def read_sites(
    file: File, nodes: Sequence[str] | None, road: SegmentTable | None, settings: Settings, found: Findings
) -> SiteTable | None:
    """The sites in the file's order. `nodes` are the ids that a site may read, where those are known."""
    written = read_sheet(file, SITES, limits.SITES_FILE)
    enforce_site_limit(len(written.cells), written.name)
    mileposts = road.mileposts if road else None
    sheet, poles = _with_our_names(written, nodes or (), mileposts, settings, found)
    frame, faults = validate(sheet, SITES)
    found.errors += faults
    found.warnings += sheet.warnings
    if "site" not in frame:
        return None
    sites = _completed(frame)
    sites["status"] = sites["status"].mask(_existing(sheet, poles, found), "existing")
    if "cost" in frame:
        unpriced = (
            frame["cost"].isna()
            & ~frame.index.isin([fault.row for fault in faults])
            & sites["status"].isin(["candidate", "required"])
        )
        found.errors += sheet.findings(unpriced, "cost", "The cell is blank", "Give the site's cost")
    for absent, other in (("lat", "lon"), ("lon", "lat")):
        alone = sites[other].notna() & (sheet.cells[absent] == "" if absent in frame else True)
        found.errors += sheet.findings(alone, absent, f"{other} is given alone", "Give both, or neither")

    read = {
        row: tuple(dict.fromkeys(clean_id(node) for node in text.split(";") if node.strip()))
        for row, text in poles["nodes"].dropna().items()
    }
    cuts: Cuts = {}
    by_post = poles["post"].notna() & poles["nodes"].isna()
    if mileposts and road and road.rows is not None and by_post.any():
        placed = place_poles(sheet, poles[by_post], road.rows, mileposts, found)
        read, cuts, mileposts = read | placed.nodes, placed.cuts, placed.mileposts
        sites = sites[~by_post | sites.index.isin(list(read))]
        if sites.empty:
            raise InputError(
                sheet.finding("No site lies on the listed roads", "Check routes, directions and mileposts")
            )
    if nodes is not None:
        found.errors += _unknown_nodes(sheet, sites, read, [*nodes, *cuts], road)
    return SiteTable(
        sites.assign(cost=sites["cost"].fillna(0.0)).reset_index(drop=True),
        {sites.at[row, "site"]: each for row, each in read.items()},
        cuts,
        mileposts,
        dict(zip(sites["site"], poles.loc[sites.index, "zone"].fillna(""), strict=True)),
        _currency(file, sheet, found),
        tuple(written.headers.values()),
    )


def _with_our_names(
    sheet: Sheet, nodes: Sequence[str], mileposts: Mileposts | None, settings: Settings, found: Findings
) -> tuple[Sheet, pd.DataFrame]:
    """The sheet under our column names, and the columns that place its sites."""
    written = set(sheet.cells)
    sheet = headers.as_settled(sheet, settings.columns, [*SITES.columns, *POLES.columns])
    sheet = headers.adopt(sheet, headers.SITE_HEADERS)
    are_nodes = "site" in sheet.cells and sheet.cells["site"].map(clean_id).isin(nodes).all()
    if mileposts and (not mileposts.numbered or not are_nodes or set(sheet.cells) != written):
        sheet, used = headers.adopt(sheet, headers.POLE_HEADERS), list(POLES.columns)
    elif set(sheet.cells) != written:
        sheet = headers.adopt(sheet, {name: headers.POLE_HEADERS[name] for name in ("name", "existing")})
        used, mileposts = ["nodes", "zone", "existing"], None
    else:
        used, mileposts = ["nodes", "zone"], None
    headers.say_how_read(sheet, [*SITES.columns, *used] if set(sheet.cells) != written else [], found)
    poles = validate_known(dataclasses.replace(sheet, cells=sheet.cells.filter(used)), POLES)
    poles["post"], cells = float("nan"), sheet.cells
    if mileposts:
        in_km = mileposts.unit == "km"
        poles["post"] = poles["milepost"].fillna(poles["km"] * (1 if in_km else 1000 / METRES["mi"]))
        if "site" not in cells and poles["post"].notna().all():
            cells = cells.assign(
                site=[
                    node_name(*place) for place in poles[["route", "direction", "post"]].fillna("").to_numpy()
                ]
            )
        elif "site" in cells and not mileposts.numbered:  # an id that is a number is a milepost too
            poles["post"] = poles["post"].fillna(
                cells["site"]
                .where(cells["site"].str.fullmatch(_NUMBER) & poles["post"].isna().all())
                .astype(float)
            )
        if "cost" not in cells and not any("cost" in name for name in cells):
            cells = cells.assign(cost="1")
            found.warnings.append(
                sheet.finding("There is no cost column, so every site costs 1", "Add one", sheet.header_row)
            )
    cells = cells.drop(columns=[name for name in used if name in cells and name not in ("milepost",)])
    plain = dataclasses.replace(sheet, cells=cells, headers={name: name for name in cells} | sheet.headers)
    others = [warning for warning in sheet.warnings if warning.message != NOT_USED]
    return dataclasses.replace(plain, warnings=(*others, *likely_columns(plain, SITES))), poles


def _existing(sheet: Sheet, poles: pd.DataFrame, found: Findings) -> pd.Series:
    said = poles["existing"].fillna("").map(snake_case)
    for row in said.index[~said.isin([*_YES, *_NO])][:100]:
        header, value = sheet.headers["existing"], poles.at[row, "existing"]
        found.errors.append(
            Finding("Neither yes nor no", "Write Y or N", sheet.name, int(row), header, value)
        )
    return said.isin(_YES)


def _unknown_nodes(
    sheet: Sheet,
    sites: pd.DataFrame,
    read: Mapping[int, tuple[str, ...]],
    nodes: list[str],
    road: SegmentTable | None,
) -> list[Finding]:
    known, among = set(nodes), "the segments' nodes" if road else "the ids in benefits.csv"
    unknown = {
        row: node
        for row, site in sites["site"].dropna().items()
        for node in read.get(row, (site,))
        if node not in known
    }

    def finding(row: int) -> Finding:
        named = f"{unknown[row]!r} is not" if row in read else "Not"
        return sheet.finding(
            f"{named} one of {among}", _where_instead(unknown[row], nodes, road), row, "site"
        )

    return sheet.at_rows(pd.Index(list(unknown)), finding)


def _where_instead(site: str, nodes: list[str], road: SegmentTable | None) -> str:
    """Where ids are numbers, the one most alike in spelling may be miles away."""
    if road and road.mileposts:
        return "Give it a milepost"
    if not re.fullmatch(_NUMBER, site) or not road or road.rows is None:
        return suggest(site, nodes)
    if same := [node for node in nodes if re.fullmatch(_NUMBER, node) and float(node) == float(site)]:
        return f"Ids are text, and the segments spell this one {same[0]!r}. Spell them alike, if they are one"
    ends = road.rows[["from_node", "to_node"]]
    numbers = ends.apply(pd.to_numeric, errors="coerce")
    around = ends[(numbers.min(axis=1) < float(site)) & (float(site) < numbers.max(axis=1))]
    if len(around) and (numbers % 1 > 0).any(axis=None):
        start, end = around.iloc[0]
        return (
            f"It lies between the nodes {start} and {end}. If those are mileposts, "
            "call their columns begin_mp and end_mp, and the segment is cut there"
        )
    return suggest(site, nodes)


def _currency(file: File, sheet: Sheet, found: Findings) -> str:
    if "cost" not in sheet.cells:
        return ""
    header = sheet.headers["cost"].lower().replace("usd", "$").replace("eur", "€").replace("gbp", "£")
    signs = set(re.findall("[$€£]", header + "".join(sheet.cells["cost"])))
    if len(signs) > 1:
        found.errors.append(
            sheet.finding("The costs are in several currencies", "Use one", sheet.header_row, "cost")
        )
    signs = signs or workbook.currency_signs(file)
    return signs.pop() if len(signs) == 1 else ""


def every_node(nodes: Sequence[str], mileposts: Mileposts | None) -> SiteTable:
    """The sites of a corridor with no sites.csv."""
    read = sites_at_mileposts(mileposts) if mileposts and not mileposts.numbered else {}
    rows = _completed(pd.DataFrame({"site": pd.array(list(read or nodes), dtype="str"), "cost": 1.0}))
    return SiteTable(rows, read, mileposts=mileposts)


def with_statuses(sites: pd.DataFrame, statuses: Mapping[str, str], found: Findings) -> pd.DataFrame:
    """[status] in corridor.toml has the last word."""
    for site in statuses.keys() - set(sites["site"]):
        found.errors.append(
            Finding(f"[status] names {site!r}, which is no site", suggest(site, sites["site"]))
        )
    return (
        sites.assign(status=sites["site"].map(statuses).fillna(sites["status"]).astype("str"))
        if statuses
        else sites
    )


def enforce_site_limit(count: int, file: str) -> None:
    remedy = "List fewer in sites.csv, or plan the network in parts"
    limits.enforce(count, limits.SITES, "sites", file, remedy)


def _completed(frame: pd.DataFrame) -> pd.DataFrame:
    sites = frame.reindex(columns=list(SITES.columns)).astype({"status": "str", "name": "str"})
    return sites.fillna({"status": "candidate", "name": ""})
