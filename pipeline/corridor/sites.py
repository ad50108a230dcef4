"""sites.csv: where a reader may go, and at what cost."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from pipeline.corridor.schemas import SITES
from pipeline.errors import Finding, Findings, suggest
from pipeline.files import limits
from pipeline.files.reading import File, read_sheet, validate


def read_sites(file: File, nodes: Sequence[str] | None, among: str, found: Findings) -> pd.DataFrame | None:
    """The sites in the file's order. Each must be one of `nodes` (where known), which `among` names."""
    sheet = read_sheet(file, SITES, limits.SITES_FILE)
    enforce_site_limit(len(sheet.cells), sheet.name)
    frame, faults = validate(sheet, SITES)
    found.errors += faults
    found.warnings += sheet.warnings
    if "site" not in frame:
        return None
    sites = _completed(frame)
    if "cost" in frame:
        unpriced = (sheet.cells["cost"] == "") & sites["status"].isin(["candidate", "required"])
        found.errors += sheet.findings(unpriced, "cost", "The cell is blank", "Give the site's cost")
    for absent, other in (("lat", "lon"), ("lon", "lat")):
        alone = sites[other].notna() & (sheet.cells[absent] == "" if absent in frame else True)
        found.errors += sheet.findings(alone, absent, f"{other} is given alone", "Give both, or neither")
    if nodes is not None:

        def unknown(row: int) -> Finding:
            return sheet.finding(f"Not one of {among}", suggest(sites.at[row, "site"], nodes), row, "site")

        found.errors += sheet.at_rows(
            sites.index[sites["site"].notna() & ~sites["site"].isin(nodes)], unknown
        )
    return sites.assign(cost=sites["cost"].fillna(0.0)).reset_index(drop=True)


def every_node(nodes: Sequence[str]) -> pd.DataFrame:
    """The sites of a corridor with no sites.csv."""
    return _completed(pd.DataFrame({"site": pd.array(nodes, dtype="str"), "cost": 1.0}))


def enforce_site_limit(count: int, file: str) -> None:
    remedy = "List fewer in sites.csv, or plan the network in parts"
    limits.enforce(count, limits.SITES, "sites", file, remedy)


def _completed(frame: pd.DataFrame) -> pd.DataFrame:
    sites = frame.reindex(columns=list(SITES.columns)).astype({"status": "str", "name": "str"})
    return sites.fillna({"status": "candidate", "name": ""})
