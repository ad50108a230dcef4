"""trips.csv: how many trips go from where to where, as long rows or as a square matrix."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence

import pandas as pd

from pipeline.corridor.schemas import TRIPS, ZONES
from pipeline.corridor.sites import SiteTable
from pipeline.corridor.square_matrix import read_matrix
from pipeline.corridor.trips.omx import read_omx
from pipeline.errors import Finding, Findings, InputError, listing, suggest
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, clean_id, read_sheet, validate, validate_known

_ENDS = ["from_node", "to_node"]
_ZONES = "Match zones to nodes by a `zone` column in sites.csv, or in zones.csv"


def trip_ends(
    nodes: Collection[str], sites: SiteTable | None, zones: File | None, found: Findings
) -> dict[str, tuple[str, ...]]:
    """The nodes of each site and zone. A name that is a node's too means the zone, but not the site."""
    if sites is None:
        return {}
    known, zoned = set(nodes), defaultdict[str, list[str]](list)
    for site, names in sites.zones.items():
        for zone in filter(None, map(clean_id, names.split(";"))):
            zoned[zone] += sites.nodes.get(site, (site,))
    if zones:
        with found.gathering():
            sheet = read_sheet(zones, ZONES, limits.SEGMENTS_FILE)
            rows = validate_known(sheet, ZONES).dropna()
            found.errors += _unknown(
                sheet, rows["node"], [*known, *sites.nodes], "Not a node or site of this corridor"
            )
            for node, zone in rows[["node", "zone"]].to_numpy():
                zoned[zone] += (node,) if node in known else sites.nodes.get(node, ())
    ends = {site: read for site, read in sites.nodes.items() if site not in known}
    return ends | {zone: tuple(each) for zone, each in zoned.items()}


def read_trips(
    file: File, places: Collection[str], periods: list[str], matrices: Sequence[str], found: Findings
) -> pd.DataFrame:
    """Rows of from_node, to_node, trips and perhaps period. Each end must be one of `places`."""
    if file.name.lower().endswith(".omx"):
        return _among(read_omx(file, matrices, places, found), places, file.name)
    sheet = read_sheet(file, TRIPS, limits.TRIPS_FILE, matrix=True)
    found.warnings += sheet.warnings
    if not sheet.cells.columns.isin(TRIPS.columns).any():
        return _stacked(read_matrix(sheet, "node", [*_ENDS, "trips"], found), places, sheet.name)
    rows, faults = validate(sheet, TRIPS)
    if faults:
        raise InputError(*faults)
    rows = rows[rows["trips"] > 0]
    for end in _ENDS:
        found.errors += _unknown(sheet, rows[end], places, "Not a node, site or zone of this corridor")
    if "period" in rows and rows["period"].notna().any():
        found.errors += sheet.findings(
            rows["period"].isna(), "period", "The cell is blank", "Name the period"
        )
        spelling = {period.casefold(): period for period in periods}
        rows["period"] = rows["period"].str.casefold().map(spelling).fillna(rows["period"])
        if len(periods) > 1 or periods[0] != "all":
            found.errors += _unknown(
                sheet, rows["period"].dropna(), periods, "The segments have no such period"
            )
            return _summed(rows, [*_ENDS, "period"], sheet, found)
        found.warnings.append(
            sheet.finding("The segments name no periods, so the trips of all are added up", "")
        )
        rows = rows.groupby(_ENDS, as_index=False, sort=False)["trips"].sum()
    return _summed(rows, _ENDS, sheet, found)


def _summed(rows: pd.DataFrame, keys: list[str], sheet: Sheet, found: Findings) -> pd.DataFrame:
    if len(again := rows.index[rows.duplicated(keys)]):
        message = f"A pair comes more than once (in {len(again):,} rows), and its trips are added up"
        found.warnings.append(sheet.finding(message, "", again[0]))
    return rows.groupby(keys, as_index=False, sort=False)["trips"].sum()


def _unknown(sheet: Sheet, names: pd.Series, known: Collection[str], message: str) -> list[Finding]:
    distinct = names.drop_duplicates()
    return sheet.at_rows(
        distinct.index[~distinct.isin(list(known))],
        lambda row: sheet.finding(message, suggest(names[row], known), row, str(names.name)),
    )


def _stacked(matrix: pd.DataFrame, places: Collection[str], file: str) -> pd.DataFrame:
    rows = matrix.rename_axis(index=_ENDS[0], columns=_ENDS[1]).stack().rename("trips").reset_index()
    return _among(rows[rows["trips"] > 0], places, file)


def _among(rows: pd.DataFrame, places: Collection[str], file: str) -> pd.DataFrame:
    if unknown := sorted({*rows[_ENDS[0]].unique(), *rows[_ENDS[1]].unique()}.difference(places)):
        message = f"Not a node, site or zone of this corridor: {listing(unknown)}"
        raise InputError(Finding(message, f"{_ZONES}. {suggest(unknown[0], places)}", file))
    return rows
