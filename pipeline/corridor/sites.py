"""sites.csv: where readers may go, what each would cost, and which nodes it would read."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from pipeline.corridor.cuts import Cuts
from pipeline.corridor.inventory.mileposts import Mileposts
from pipeline.corridor.inventory.poles import place_poles, sites_at_mileposts
from pipeline.corridor.inventory.site_columns import NUMBER, with_our_names
from pipeline.corridor.schemas import SITES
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
    workbook,
)

_YES, _NO = ("y", "yes", "true", "1", "x", "t", "existing"), ("", "f", "n_a", "n", "no", "false", "0", "none")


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
    sheet, poles, placing = with_our_names(written, nodes or (), mileposts, settings, found)
    frame, faults = validate(dataclasses.replace(sheet, cells=sheet.cells.drop(columns=placing)), SITES)
    found.errors += faults
    found.warnings += sheet.warnings
    if "site" not in frame:
        return None
    sites = _completed(frame)
    sites["status"] = sites["status"].mask(_existing(sheet, poles, sites["status"], found), "existing")

    read = {row: _listed_nodes(text, nodes or ()) for row, text in poles["nodes"].dropna().items()}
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
    found.errors += _blanks(sheet, sites, unreadable={fault.row for fault in faults})
    if nodes is not None:
        found.errors += _unknown_nodes(sheet, sites, read, [*nodes, *cuts], road)
    return SiteTable(
        sites.reset_index(drop=True),
        {sites.at[row, "site"]: each for row, each in read.items()},
        cuts,
        mileposts,
        dict(zip(sites["site"], poles.loc[sites.index, "zone"].fillna(""), strict=True)),
        _currency(file, sheet, found),
        tuple(written.headers.values()),
    )


def _listed_nodes(text: str, nodes: Sequence[str]) -> tuple[str, ...]:
    """A comma parts them too, unless it is in a node's name."""
    parts = [clean_id(part) for part in text.split(";")]
    listed = (
        node for part in parts for node in (part.split(",") if "," in part and part not in nodes else [part])
    )
    return tuple(dict.fromkeys(clean_id(node) for node in listed if node.strip()))


def _blanks(sheet: Sheet, sites: pd.DataFrame, unreadable: set[int | None]) -> list[Finding]:
    faults = []
    if "cost" in sheet.cells:
        to_pay = sites["status"].isin(["candidate", "required"]) & ~sites.index.isin(list(unreadable))
        faults += sheet.findings(
            to_pay & sites["cost"].isna(), "cost", "The cell is blank", "Give the site's cost"
        )
    for absent, other in (("lat", "lon"), ("lon", "lat")):
        blank = sheet.cells.loc[sites.index, absent] == "" if absent in sheet.cells else True
        faults += sheet.findings(
            sites[other].notna() & blank, absent, f"{other} is given alone", "Give both, or neither"
        )
    return faults


def _existing(sheet: Sheet, poles: pd.DataFrame, status: pd.Series, found: Findings) -> pd.Series:
    said = poles["existing"].fillna("").map(snake_case)
    found.errors += sheet.findings(
        ~said.isin([*_YES, *_NO]), "existing", "Neither yes nor no", "Write Y or N"
    )
    found.errors += sheet.findings(
        said.isin(_YES) & (status == "forbidden"),
        "existing",
        "The site has a reader, but its status is forbidden",
        "Correct one of the two",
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
        return 'Give it a milepost; under [columns] in corridor.toml, any header may be read as "milepost"'
    if not re.fullmatch(NUMBER, site) or not road or road.rows is None:
        return suggest(site, nodes)
    if same := [node for node in nodes if re.fullmatch(NUMBER, node) and float(node) == float(site)]:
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
    text = " ".join([sheet.headers["cost"], *sheet.cells["cost"]]).lower()
    signs = set(re.findall("[$€£]", text.replace("usd", "$").replace("eur", "€").replace("gbp", "£")))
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
    """[status] in corridor.toml has the last word. Only then may a blank cost count as nothing."""
    for site in statuses.keys() - set(sites["site"]):
        found.errors.append(
            Finding(f"[status] names {site!r}, which is no site", suggest(site, sites["site"]))
        )
    costless = sites["site"][sites["cost"].isna()]
    for site in costless[costless.map(statuses).isin(["candidate", "required"])]:
        message = f"Site {site} has no cost, so it cannot be {statuses[site]}"
        found.errors.append(Finding(message, "Give it a cost, or leave it existing or forbidden"))
    status = sites["site"].map(statuses).fillna(sites["status"]) if statuses else sites["status"]
    return sites.assign(cost=sites["cost"].fillna(0.0), status=status.astype("str"))


def enforce_site_limit(count: int, file: str) -> None:
    remedy = "List fewer in sites.csv, or plan the network in parts"
    limits.enforce(count, limits.SITES, "sites", file, remedy)


def _completed(frame: pd.DataFrame) -> pd.DataFrame:
    sites = frame.reindex(columns=list(SITES.columns)).astype({"status": "str", "name": "str"})
    return sites.fillna({"status": "candidate", "name": ""})
